"""Means and their 95% intervals, allowing for calls that bunch by day and for copies of the same call."""

from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from planner.arrays import Bools, Floats, Ints, dot

Z = 1.96


class Evidence(NamedTuple):
    """What lies behind each value."""

    weight: Floats
    day: Ints
    source: Ints  # the real call; drawing more copies of it adds no evidence

    @property
    def calls(self) -> float:
        """The effective number."""
        by_call = self._by_call(self.weight)
        return float(by_call.sum() ** 2 / dot(by_call, by_call))

    def _by_call(self, value: Floats) -> Floats:
        few = 20 * len(self.source) < self.source.max()  # such as one district's, of a long log
        return np.bincount(np.unique(self.source, return_inverse=True)[1] if few else self.source, value) * 1.0

    def mean(self, value: Bools | Floats) -> float:
        return float(dot(self.weight, value) / self.weight.sum())

    def variance(self, value: Floats) -> float:
        """Of the mean: the larger of that with days, and that with real calls, as the independent units."""
        off = self.weight * (value - self.mean(value)) / self.weight.sum()
        day = self.day - self.day.min()
        by_day, by_call = np.bincount(day, off), self._by_call(off)
        days = np.count_nonzero(np.bincount(day))
        widening = days / (days - 1) * (stdtrit(days - 1, 0.975) / Z) ** 2 if days > 1 else 0
        return float(max(dot(by_day, by_day) * widening, dot(by_call, by_call)))


def share_interval(hit: Floats, evidence: Evidence, doubt: float = 0) -> tuple[float, float]:
    """Wilson's interval on the effective number of calls, after Korn and Graubard. `doubt` is further variance."""
    p, n = round(float(np.clip(evidence.mean(hit), 0, 1)), 12), evidence.calls
    if 0 < p < 1:
        n = p * (1 - p) / (max(p * (1 - p) / n, evidence.variance(hit)) + doubt)
    middle = (p + Z**2 / (2 * n)) / (1 + Z**2 / n)
    half = Z * np.sqrt(p * (1 - p) / n + Z**2 / (4 * n**2)) / (1 + Z**2 / n)
    return max(0.0, min(float(middle - half), p)), min(1.0, max(float(middle + half), p))


def mean_interval(value: Floats, evidence: Evidence, doubt: float = 0) -> tuple[float, float]:
    mean, half = evidence.mean(value), Z * float(np.sqrt(evidence.variance(value) + doubt))
    return mean - half, mean + half


def change_interval(change: Floats, evidence: Evidence, doubt: float = 0) -> tuple[float, float]:
    """Of paired differences in being on time. Where few calls change, two more that might have are allowed for."""
    low, high = mean_interval(change, evidence, doubt + 2 * bool(change.any()) / evidence.calls**2)
    return max(low, -1.0), min(high, 1.0)
