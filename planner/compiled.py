"""How the small functions inside compiled loops are declared."""

from collections.abc import Callable
from typing import Any, TypeVar

from numba import njit

Function = TypeVar("Function", bound=Callable[..., Any])
_OPTIONS: dict[str, Any] = {"_nrt": False, "forceinline": True, "error_model": "numpy"}


def step(function: Function) -> Function:
    """It allocates nothing, so it can do without Numba's reference counting, which would cost more than its work."""
    compiled: Any = njit(**_OPTIONS)(function)
    return compiled
