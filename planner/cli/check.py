"""`planner check`."""


def check() -> None:
    raise NotImplementedError
