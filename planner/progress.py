"""How long jobs tell their caller what they are doing, since the library prints nothing."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeAlias

Progress: TypeAlias = Callable[[str], None]

_compilers: list[None] = []  # an entry for each thread that compiles, or waits for a process that does


def silent(step: str) -> None:
    """The default: nobody is listening."""


@contextmanager
def compiling() -> Iterator[None]:
    """It may happen in any step of a first run, and is the usual reason for one to be slow."""
    _compilers.append(None)
    try:
        yield
    finally:
        _compilers.pop()


def is_compiling() -> bool:
    return bool(_compilers)
