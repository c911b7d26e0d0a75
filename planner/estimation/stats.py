"""Small statistics that several of the fits use."""

import numpy as np

from planner.arrays import Floats, Ints


def count_known(values: Floats) -> int:
    return int(np.isfinite(values).sum())


def capped(values: Floats, quantile: float) -> Floats:
    """With the values above that quantile cut to it."""
    return np.minimum(values, np.quantile(values, quantile))


def mean_of_label(values: Floats, label: Ints) -> Floats:
    """For each entry, the mean of all the values that share its label."""
    means = np.bincount(label, values) / np.maximum(np.bincount(label), 1)
    return means[label]


def rank_correlation(first: Floats, second: Floats) -> float:
    """Spearman's, except that tied values all take their lowest rank; 0 if either is constant."""
    first_rank = np.searchsorted(np.sort(first), first)
    second_rank = np.searchsorted(np.sort(second), second)
    covariance = np.mean((first_rank - first_rank.mean()) * (second_rank - second_rank.mean()))
    return float(covariance / max(first_rank.std() * second_rank.std(), 1e-9))
