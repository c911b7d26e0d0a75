"""Levels for many stations or areas at once, each drawn towards zero by as much of their spread as is chance.

It is a linear mixed model:

    value = fixed @ b + sum over blocks of (design @ effects) + noise,  with each block's effects ~ N(0, spread^2)

The spreads are found by MacKay's iteration, which maximises the marginal likelihood. Where two blocks could explain the
same trips, as a station and the area around it can, the trips that tell them apart decide.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, diags_array, hstack

from planner.arrays import Floats, Ints
from planner.tuning.estimation import Effects


class Block(NamedTuple):
    design: csr_array  # values by effects
    usual_spread: float  # where the iteration starts
    least_spread: float  # under this, the effects are taken to be all zero


def indicator(label: Ints, labels: int, scale: Floats | float = 1.0) -> csr_array:
    """A design in which each value has the effect of its label, times `scale`; and none where the label is -1."""
    rows = np.flatnonzero(label >= 0)
    entries = np.broadcast_to(scale, len(label))[rows]
    return csr_array((entries, (rows, label[rows])), shape=(len(label), labels))


def fit_effects(value: Floats, weight: Floats, fixed: Floats, blocks: Sequence[Block]) -> list[Floats]:
    """Each block's effects. `weight` is in proportion to 1 over each value's variance; `fixed` is values by terms."""
    design = hstack([csr_array(fixed), *(block.design for block in blocks)]).tocsr()
    ends = np.cumsum([fixed.shape[1], *(block.design.shape[1] for block in blocks)])
    columns = [slice(start, end) for start, end in pairwise(ends)]
    weighted = design.T @ diags_array(weight)
    gram = (weighted @ design).toarray()
    spreads = [block.usual_spread for block in blocks]
    fitted = np.full(len(value), np.median(value))
    for _ in range(Effects.ITERATIONS):
        residual = _without_outliers(value - fitted, weight)
        noise_variance = max(float(np.mean(weight * residual**2)), Effects.LEAST_NOISE_VARIANCE)
        precision = Effects.FIXED_PULL * (1 + np.diag(gram) / noise_variance)
        for block_columns, spread in zip(columns, spreads, strict=True):
            precision[block_columns] = spread**-2
        covariance = np.linalg.inv(gram / noise_variance + np.diag(precision))
        coefficients = covariance @ (weighted @ (fitted + residual)) / noise_variance
        fitted = design @ coefficients
        determined = 1 - precision * np.diag(covariance)  # by coefficient: from 0 for the prior to 1 for the data
        spreads = [_spread(coefficients[part], determined[part]) for part in columns]
    return [
        coefficients[part]
        if _is_real(block, precision[part.start] ** -0.5, coefficients[part], covariance[part, part])
        else 0 * coefficients[part]
        for block, part in zip(blocks, columns, strict=True)
    ]


def _without_outliers(residual: Floats, weight: Floats) -> Floats:
    """Cut to a few deviations, so that late presses of a button count for no more than slow trips."""
    standardised = residual * np.sqrt(weight)
    limit = Effects.CLIP_DEVIATIONS * max(float(np.median(abs(standardised))), 1e-6)
    return np.clip(standardised, -limit, limit) / np.sqrt(weight)


def _spread(effects: Floats, determined: Floats) -> float:
    """spread^2 = sum(effects^2) / the number of them that the data determine"""
    return max(float(np.sqrt((effects**2).sum() / max(determined.sum(), 1e-9))), 1e-4)


def _is_real(block: Block, spread: float, effects: Floats, covariance: Floats) -> bool:
    """Whether the block beats having no effects at all by enough, in the logarithm of the Bayes factor.

    That factor is the prior's density at zero over the posterior's (Savage and Dickey).
    """
    _, log_determinant = np.linalg.slogdet(covariance / spread**2)
    log_factor = (effects @ np.linalg.solve(covariance, effects) + log_determinant) / 2
    return bool(spread >= block.least_spread and log_factor >= Effects.EVIDENCE)
