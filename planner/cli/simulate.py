"""`planner simulate`."""


def simulate() -> None:
    raise NotImplementedError
