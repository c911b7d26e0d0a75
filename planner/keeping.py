"""How a layer that touches no file asks for a slow result to be kept between runs. `loading/kept.py` keeps it."""

from collections.abc import Callable
from typing import Protocol, TypeVar

Result = TypeVar("Result")


class Keeper(Protocol):
    def __call__(self, name: str, make: Callable[[], Result]) -> Result:
        """What `make` gave under that name before, for the same inputs; or else what it gives now."""
        ...


def afresh(name: str, make: Callable[[], Result]) -> Result:
    """The default: nothing is kept."""
    return make()


def under(prefix: str, keep: Keeper) -> Keeper:
    """For one of several things that use the same names."""
    return _Prefixed(prefix, keep)


class _Prefixed:
    def __init__(self, prefix: str, keep: Keeper) -> None:
        self._prefix = prefix
        self._keep = keep

    def __call__(self, name: str, make: Callable[[], Result]) -> Result:
        return self._keep(f"{self._prefix}/{name}", make)
