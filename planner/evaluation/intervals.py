"""Shares and their 95% intervals, allowing for calls that bunch by day."""

import numpy as np
from scipy.special import stdtrit

from planner.arrays import Floats, Ints


def _spread(value: Floats, weight: Floats, day: Ints) -> tuple[float, float, float]:
    """The weighted mean, its variance with days as the independent units, and Student's t for them."""
    share = weight / weight.sum()
    mean = float(share @ value)
    by_day = np.bincount(np.unique(day, return_inverse=True)[1], share * (value - mean))
    days = len(by_day)
    if days < 2:
        return mean, 0.0, 1.96
    return mean, float(by_day @ by_day) * days / (days - 1), float(stdtrit(days - 1, 0.975))


def share_interval(hit: Floats, weight: Floats, day: Ints, copies: Floats) -> tuple[float, float]:
    """Wilson's interval on the effective number of calls, after Korn and Graubard.

    `copies` is how many replayed calls rest on one real call; drawing more adds no evidence.
    """
    p, variance, t = _spread(hit, weight, day)
    p, z = round(p, 12), 1.96
    n = weight.sum() ** 2 / (weight**2 @ copies)
    if variance > 1e-18:
        n = min(n, p * (1 - p) / variance * (z / t) ** 2)
    middle = (p + z**2 / (2 * n)) / (1 + z**2 / n)
    half = z * np.sqrt(p * (1 - p) / n + z**2 / (4 * n**2)) / (1 + z**2 / n)
    return max(0.0, min(float(middle - half), p)), min(1.0, max(float(middle + half), p))


def mean_change(change: Floats, weight: Floats, day: Ints, copies: Floats) -> tuple[float, tuple[float, float]]:
    """The mean of paired differences, and its interval."""
    mean, variance, t = _spread(change, weight, day)
    independent = (weight * (change - mean)) ** 2 @ copies / weight.sum() ** 2
    half = float(max(t * np.sqrt(variance), 1.96 * np.sqrt(independent)))
    return mean, (max(mean - half, -1.0), min(mean + half, 1.0))
