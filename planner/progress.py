"""How long jobs tell their caller what they are doing, since the library prints nothing."""

from collections.abc import Callable
from typing import TypeAlias

Progress: TypeAlias = Callable[[str], None]


def silent(step: str) -> None:
    """The default: nobody is listening."""
