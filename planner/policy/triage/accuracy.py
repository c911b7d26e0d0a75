"""How well a yes-or-no rule finds what it looks for, with 95% intervals."""

import math
from dataclasses import dataclass

import numpy as np

from planner.arrays import Bools, Floats

Z = 1.959964


@dataclass(frozen=True)
class Estimate:
    value: float
    low: float
    high: float


@dataclass(frozen=True)
class Accuracy:
    """A figure is None where it would divide by zero."""

    true_positives: int
    false_positives: int
    false_negatives: int
    true_negatives: int
    sensitivity: Estimate | None
    specificity: Estimate | None
    ppv: Estimate | None
    npv: Estimate | None
    positive_likelihood_ratio: Estimate | None
    negative_likelihood_ratio: Estimate | None


def proportion(hits: float, total: float) -> Estimate | None:
    """With Wilson's interval, which stays sound near 0 and 1."""
    if not total:
        return None
    share = hits / total
    middle = (hits + Z**2 / 2) / (total + Z**2)
    half = Z * math.sqrt(hits * max(1 - share, 0) + Z**2 / 4) / (total + Z**2)
    return Estimate(share, max(min(middle - half, share), 0), min(max(middle + half, share), 1))


def _ratio(hits: int, total: int, other_hits: int, other_total: int) -> Estimate | None:
    """Of two proportions, with the interval of its logarithm. Half a case stands in for none."""
    if not (total and other_hits):
        return None
    value, some = hits / total * other_total / other_hits, hits or 0.5
    spread = math.exp(Z * math.sqrt(1 / some - 1 / total + 1 / other_hits - 1 / other_total))
    return Estimate(value, value / spread, some / total * other_total / other_hits * spread)


def accuracy(flagged: Bools, actual: Bools) -> Accuracy:
    tn, fn, fp, tp = np.bincount(2 * flagged + actual, minlength=4).tolist()
    shares = proportion(tp, tp + fn), proportion(tn, tn + fp), proportion(tp, tp + fp), proportion(tn, tn + fn)
    ratios = _ratio(tp, tp + fn, fp, fp + tn), _ratio(fn, tp + fn, tn, fp + tn)
    return Accuracy(tp, fp, fn, tn, *shares, *ratios)


def area_under_curve(score: Floats, positives: Floats, negatives: Floats) -> float | None:
    """The area under the ROC curve by trapezoids, given the cases of each kind at each score."""
    if not (positives.sum() and negatives.sum()):
        return None
    step = np.unique(-score, return_inverse=True)[1]
    up, along = (np.bincount(step, cases) / cases.sum() for cases in (positives, negatives))
    return float(along @ (np.cumsum(up) - up / 2))
