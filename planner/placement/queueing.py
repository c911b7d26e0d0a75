"""A first deployment from an expected-covering program, with busy chances that differ from place to place.

The posts that reach a point are taken as one Erlang loss system, offered the load of their own districts.
With k units among them the point finds one free with chance 1 - B(k, load), so a busy centre needs more
units than a quiet edge for the same cover.
"""

import numpy as np

from planner.arrays import Floats
from planner.evaluation.workload import workload
from planner.placement.bounds import Bounds
from planner.placement.solver import Solution, expected_cover, merge_points
from planner.study import Study

POINTS = 20_000
# In demand points times units. A larger program takes minutes, and one on a sample is worse than the greedy answer.
LARGEST_PROGRAM = 200_000
NEGLIGIBLE = 0.003  # a chance of finding every unit busy that is not worth another level


def erlang_b(load: Floats) -> Floats:
    """The chance that all of 0, 1, 2, ... units are busy, one row for each load."""
    columns = [np.ones(len(load))]
    while columns[-1].max(initial=0) > NEGLIGIBLE:
        columns.append(load * columns[-1] / (len(columns) + load * columns[-1]))
    return np.column_stack(columns)


def first_deployment(study: Study, shift: int, bounds: Bounds, fleet: int | None) -> Solution:
    """Without a fleet, it takes as many units as the model says the target needs."""
    node, weight, off_road = study.demand.surface.points(shift, POINTS)
    covers, weight = merge_points(study.covers(shift, node, off_road), weight)
    load = workload(study, shift, bounds.high > 0).load
    blocked = erlang_b(covers @ load)
    worth = weight[:, None] * np.where(blocked[:, :-1] > NEGLIGIBLE, -np.diff(blocked), 0)
    padded, point = np.pad(worth, ((0, 0), (0, 1))), np.arange(len(weight))
    standard, search = study.config.standard, study.config.search
    # With fewer units than this the queue hardly clears, and no single unit shows a gain.
    stable = max(np.ceil(load.sum() + np.sqrt(load.sum())), bounds.fewest)
    units, reaches = bounds.low.copy(), covers * 1.0
    while (units < bounds.high).any():
        level = np.minimum(reaches @ units, worth.shape[1]).astype(np.int64)
        gains = padded[point, level] @ reaches + 1e-9 * load / (units + 1)
        best = np.argmax(np.where(units < bounds.high, gains, -1))
        enough = weight @ (1 - blocked[point, level]) >= standard.share + standard.margin
        if units.sum() >= (fleet or stable) and (fleet or enough or gains[best] < search.min_gain):
            break
        units[best] += 1
    if len(weight) * units.sum() > LARGEST_PROGRAM:
        return Solution(units, None, False)
    return expected_cover(
        covers, worth * 1e3, units, bounds.low, bounds.high, time_limit_seconds=search.time_limit_seconds
    )
