"""`planner plan`."""


def plan() -> None:
    raise NotImplementedError
