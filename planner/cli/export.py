"""`planner export`."""


def export() -> None:
    raise NotImplementedError
