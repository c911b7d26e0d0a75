"""Demand points, and the constraints that cover them.

Throughout the package, `covers[i, j]` says whether a unit at site j reaches point i in time, and `weight[i]` is the
demand at point i, in any unit.
"""

from typing import NamedTuple

import numpy as np

from planner.arrays import Bools, Floats, Ints
from planner.placement.solver.program import IntegerProgram, Terms, sum_of


class MergedPoints(NamedTuple):
    covers: Bools  # merged points by sites
    weight: Floats  # the sum over the points that each stands for


def merge_points(covers: Bools, weight: Floats) -> MergedPoints:
    """One point for each distinct set of covering sites, without the points that have no demand or no cover."""
    matters = covers.any(axis=1) & (weight > 0)
    covers = covers[matters]
    # As one string of bytes each, rows sort far faster than with np.unique(axis=0).
    packed = np.ascontiguousarray(np.packbits(covers, axis=1))
    keys = packed.view(f"V{packed.shape[1]}").ravel()
    _, first_point, merged_point = np.unique(keys, return_index=True, return_inverse=True)
    merged_weight = np.bincount(merged_point, weight[matters], len(first_point))
    return MergedPoints(covers[first_point], merged_weight.astype(float))


def covered_demand(covers: Bools, weight: Floats, units: Ints) -> float:
    """The weight of the points that at least one unit covers. `units` is by site."""
    return float(weight @ covers[:, units > 0].any(axis=1))


def add_cover(program: IntegerProgram, covers: Bools, worth: Floats, first_site: int = 0) -> Terms:
    """Add y[i, k], for "point i has more than k covering units", and return sum(worth[i, k] y[i, k]).

        sum(y[i, :]) <= sum(x[j] covering i),  0 <= y <= 1

    `worth` is points by depths of cover. It must fall with k, so that y fills in order without being binary.
    The units at site j are `program.x[first_site + j]`.
    """
    total_worth: Terms = []
    for point, (covering, worth_by_depth) in enumerate(zip(covers, worth.tolist(), strict=True)):
        point_worth = [
            (program.add_variable(f"y{first_site}_{point}_{depth}", high=1), value)
            for depth, value in enumerate(worth_by_depth)
            if value > 0
        ]
        depth_counted = sum_of(y for y, _ in point_worth)
        minus_covering_units = [(program.x[first_site + site], -1.0) for site in np.flatnonzero(covering).tolist()]
        program.at_most(depth_counted + minus_covering_units, 0)
        total_worth += point_worth
    return total_worth
