"""The formulas of queueing theory that the searches share. A load is in Erlangs: the mean number of units busy."""

import numpy as np
from scipy.special import bdtr, pdtr

from planner.arrays import Floats
from planner.tuning.placement import Erlang


def stable_fleet(load: float) -> int:
    """The square-root rule, load + sqrt(load). With fewer the queue hardly clears, and no one unit shows a gain."""
    return int(np.ceil(load + np.sqrt(load)))


def ample_fleet(load: float) -> int:
    """So many units that a call hardly ever waits."""
    return int(2 * load + 3 * load**0.5 + 2)


def poisson_busy_chances(load: float, count: int) -> Floats:
    """P(0), P(1), ... P(count - 1) units are busy, where there are always enough (M/G/infinity)."""
    return np.diff(pdtr(np.arange(count), load), prepend=0)


def erlang_b(load: Floats) -> Floats:
    """Loads by 0, 1, 2, ... units: the chance that all are busy. It ends where that is negligible for every load.

    B(0) = 1,  B(k) = load B(k - 1) / (k + load B(k - 1))
    """
    columns = [np.ones(len(load))]
    while columns[-1].max(initial=0) > Erlang.NEGLIGIBLE:
        units = len(columns)
        overflow = load * columns[-1]
        columns.append(overflow / (units + overflow))
    return np.column_stack(columns)


def with_units_away(all_busy: Floats, away_share: float) -> Floats:
    """A table of `erlang_b`, where each unit is also away by that chance. It grows by the units that this takes.

    B'(k) = sum over j of P(j of the k units are there) * B(j)
    """
    if not away_share:
        return all_busy
    there = np.arange(all_busy.shape[1])[:, None]
    units = np.arange(int(np.ceil(all_busy.shape[1] / (1 - away_share))) + 1)
    at_most_there = bdtr(np.minimum(there, units), units, 1 - away_share)
    return all_busy @ np.diff(at_most_there, axis=0, prepend=0)
