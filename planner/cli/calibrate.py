"""`planner calibrate`."""


def calibrate() -> None:
    raise NotImplementedError
