"""Means and their 95% intervals, allowing for calls that bunch by day and for copies of the same call.

An argument called `doubt` is further variance of the mean, from outside the calls themselves.
"""

from typing import NamedTuple, TypeAlias

import numpy as np
from scipy.special import stdtrit

from planner.arrays import Bools, Floats, Ints, dot
from planner.tuning.evaluation import Doubts, Grouping

Interval: TypeAlias = tuple[float, float]  # low and high; a plain pair, as plan.json has it

UPPER_QUANTILE = 0.975  # of a 95% interval
Z = 1.96  # the normal distribution's value there
SHARE_DIGITS = 12  # shares are rounded to so many, or a sum's last bit could put 95 calls of 100 under 95%


class Evidence(NamedTuple):
    """What lies behind each of some values. Its arrays, and those that its methods take, have an entry for each."""

    weight: Floats
    day: Ints
    source: Ints  # the logged call; drawing more copies of it adds no evidence

    @property
    def calls(self) -> float:
        """Kish's effective number, (sum of w)^2 / sum of w^2, with w the whole weight of each logged call."""
        weight = self._sum_by_call(self.weight)
        return float(weight.sum() ** 2 / dot(weight, weight))

    def mean(self, value: Bools | Floats) -> float:
        return float(dot(self.weight, value) / self.weight.sum())

    def variance(self, value: Floats) -> float:
        """Of the mean: the larger of that with days, and that with logged calls, as the independent clusters.

        Each is the sum over clusters of (sum of weight * (value - mean) / all weight)^2.
        """
        residual = self.weight * (value - self.mean(value)) / self.weight.sum()
        day = self.day - self.day.min()
        by_day = np.bincount(day, residual)
        by_call = self._sum_by_call(residual)
        days = np.count_nonzero(np.bincount(day))
        return float(max(dot(by_day, by_day) * _widening_for(days), dot(by_call, by_call)))

    def _sum_by_call(self, value: Floats) -> Floats:
        """With zeros, perhaps, for calls that are not among them."""
        call = self.source
        if Grouping.SPARSE_CALLS * len(call) < call.max():  # such as one district's, of a long log
            _, call = np.unique(call, return_inverse=True)
        return np.bincount(call, value).astype(float, copy=False)


def _widening_for(days: int | np.intp) -> float:
    """The factor on a variance from few clusters: Bessel's, and Student's t in place of Z. One day tells nothing."""
    if days <= 1:
        return 0
    student = stdtrit(days - 1, UPPER_QUANTILE)
    return float(days / (days - 1) * (student / Z) ** 2)


def share_interval(hit: Floats, evidence: Evidence, doubt: float = 0) -> Interval:
    """Wilson's interval for a share p, after Korn and Graubard: n is the calls whose binomial variance would be p's.

    (p + Z^2 / 2n  +-  Z * sqrt(p (1 - p) / n + Z^2 / 4n^2)) / (1 + Z^2 / n)
    """
    share = round(float(np.clip(evidence.mean(hit), 0, 1)), SHARE_DIGITS)
    call_variance = share * (1 - share)
    calls = evidence.calls
    if 0 < share < 1:
        variance = max(call_variance / calls, evidence.variance(hit)) + doubt
        calls = call_variance / variance
    shrinking = 1 + Z**2 / calls
    middle = (share + Z**2 / (2 * calls)) / shrinking
    half_width = Z * np.sqrt(call_variance / calls + Z**2 / (4 * calls**2)) / shrinking
    low = min(float(middle - half_width), share)
    high = max(float(middle + half_width), share)
    return max(0.0, low), min(1.0, high)


def mean_interval(value: Floats, evidence: Evidence, doubt: float = 0) -> Interval:
    mean = evidence.mean(value)
    half_width = Z * float(np.sqrt(evidence.variance(value) + doubt))
    return mean - half_width, mean + half_width


def change_interval(change: Floats, evidence: Evidence, doubt: float = 0) -> Interval:
    """Of paired differences in being on time. Where few calls change, a few more that might have are allowed for."""
    if change.any():
        doubt += Doubts.UNSEEN_CHANGES / evidence.calls**2
    low, high = mean_interval(change, evidence, doubt)
    return max(low, -1.0), min(high, 1.0)


def variance_beyond_chance(miss: Floats, chance: Floats) -> Floats:
    """Of the true misses behind some measured ones, a row for each, after DerSimonian and Laird.

    `chance` is the variance of each measurement. With w = 1 / chance, it is (sum of w * miss^2 - rows) / sum of w.
    """
    weight = 1 / np.maximum(chance, 1e-12)
    return np.maximum(((weight * miss**2).sum(axis=0) - len(miss)) / weight.sum(axis=0), 0)
