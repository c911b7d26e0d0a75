"""The array types that the layers pass to each other."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.floating[Any]]
Ints: TypeAlias = NDArray[np.integer[Any]]
Bools: TypeAlias = NDArray[np.bool_]
Texts: TypeAlias = NDArray[Any]  # of Python strings; "" where there is no value
Times: TypeAlias = NDArray[np.datetime64]


def dot(one: NDArray[Any], other: NDArray[Any]) -> float:
    """Not `@`, whose last digits on long vectors depend on how many threads the machine gives it."""
    return float((one * other).sum())


def unwrapped(lon: Floats) -> Floats:
    """Longitudes that run on past 180, where a region lies on both sides of it."""
    return np.where(lon < 0, lon + 360, lon) if (lon > 90).any() and (lon < -90).any() else lon
