"""`planner attendance`."""


def attendance() -> None:
    raise NotImplementedError
