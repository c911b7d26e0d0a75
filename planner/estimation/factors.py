"""How much slower than the rest the trips of one priority, shift or sub-region are.

Each function takes, by trip, the logarithm of its travel over what was expected, and a label below `labels`. It gives
a factor for each label, which is 1 where there are too few trips.
"""

from typing import NamedTuple

import numpy as np

from planner.arrays import Bools, Floats, Ints
from planner.tuning.estimation import TravelFactors


def plain_factors(log_ratio: Floats, label: Ints, labels: int) -> Floats:
    """As measured: for labels that are expected to differ."""
    means = _label_means(log_ratio, label, labels)
    factors = np.ones(labels)
    if means.measured.sum() >= 2:
        factors[means.measured] = np.exp(means.log_ratio)
    return factors


def shrunk_factors(log_ratio: Floats, label: Ints, labels: int) -> Floats:
    """Drawn towards 1 by as much of their spread as is chance; all 1 unless they differ beyond chance."""
    means = _label_means(log_ratio, label, labels)
    factors = np.ones(labels)
    compared = means.measured.sum()
    if compared < 2:
        return factors
    # If the labels are alike, chi-squared has a mean of about k and a standard deviation of sqrt(2k), for k labels.
    chi_squared = np.sum(means.log_ratio**2 / means.chance_variance)
    beyond_chance = chi_squared > compared + TravelFactors.SIGNIFICANCE * np.sqrt(2 * compared)
    real_variance = np.mean(means.log_ratio**2 - means.chance_variance)
    if beyond_chance and real_variance > 0:
        # Empirical Bayes: a label keeps the share real / (real + chance) of its mean.
        factors[means.measured] = np.exp(means.log_ratio * real_variance / (real_variance + means.chance_variance))
    return factors


class _Means(NamedTuple):
    measured: Bools  # by label: it has enough trips
    log_ratio: Floats  # by measured label: its mean, less that of all trips
    chance_variance: Floats  # of that mean


def _label_means(log_ratio: Floats, label: Ints, labels: int) -> _Means:
    deviation = log_ratio - np.median(log_ratio)
    limit = TravelFactors.CLIP_DEVIATIONS * np.median(abs(deviation))
    clipped = np.clip(deviation, -limit, limit)
    centred = clipped - clipped.mean()
    trips = np.bincount(label, minlength=labels)
    measured = trips >= TravelFactors.FEWEST_TRIPS
    return _Means(
        measured=measured,
        log_ratio=np.bincount(label, centred, labels)[measured] / trips[measured],
        chance_variance=centred.var() / trips[measured] + TravelFactors.ROUGHNESS**2,
    )
