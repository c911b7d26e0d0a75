"""The array types that the layers pass to each other."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.floating[Any]]
Ints: TypeAlias = NDArray[np.integer[Any]]
Bools: TypeAlias = NDArray[np.bool_]
Texts: TypeAlias = NDArray[Any]  # of Python strings; "" where there is no value
Times: TypeAlias = NDArray[np.datetime64]

ROWS_A_BATCH = 512  # few enough to be sorted within the processor's cache


def dot(one: NDArray[Any], other: NDArray[Any]) -> float:
    """Not `@`, whose last digits on long vectors depend on how many threads the machine gives it."""
    return float((one * other).sum())


def unwrapped(lon: Floats) -> Floats:
    """Longitudes that run on past 180, where a region lies on both sides of it."""
    return np.where(lon < 0, lon + 360, lon) if (lon > 90).any() and (lon < -90).any() else lon


def least_first(table: Floats, count: int) -> Ints:
    """By row of a float32 table: the columns of its least values, in order, and the earlier one first in a tie."""
    least = np.empty((len(table), min(count, table.shape[1])), np.int64)
    for start in range(0, len(table), ROWS_A_BATCH):
        batch = slice(start, start + ROWS_A_BATCH)
        least[batch] = _sorted_keys(table[batch])[:, :count] & 0xFFFF
    return least


def _sorted_keys(table: Floats) -> Ints:
    """One sort of whole numbers is far quicker than a stable argsort.

    The value goes in the high bits, and the column in the low 16. A float32's bits sort as it does, once those of a
    negative one are flipped.
    """
    bits = table.astype(np.float32, casting="safe", copy=False).view(np.int32)
    keys = np.where(bits < 0, bits ^ 0x7FFFFFFF, bits).astype(np.int64)
    keys <<= 16
    keys |= np.arange(table.shape[1])
    keys.sort(axis=1)
    return keys
