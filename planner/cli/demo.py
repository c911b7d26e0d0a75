"""`planner demo`."""


def demo() -> None:
    raise NotImplementedError
