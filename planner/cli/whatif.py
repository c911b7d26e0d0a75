"""`planner whatif`."""


def whatif() -> None:
    raise NotImplementedError
