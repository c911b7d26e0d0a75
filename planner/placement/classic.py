"""The published method (Peleg and Pliskin, 2004): the fewest posts in reach, then Poisson-sized backups."""

import numpy as np

from planner.arrays import Floats, Ints
from planner.evaluation.workload import all_busy_chance, workload
from planner.placement.bounds import post_bounds
from planner.placement.solver import Solution, fewest_sites, greedy_cover, maximal_cover, merge_points
from planner.study import Study

LARGEST_YARDSTICK = 100_000  # demand points times posts
MOST_PATTERNS = 4_000  # beyond this many distinct demand points, the program sees an even sample


def poisson_units(load: Floats, risk: float) -> Ints:
    """The smallest c for which P(Poisson(load) >= c) <= risk."""
    units = np.ones(len(load), np.int64)
    while (short := all_busy_chance(load, units) > risk).any():
        units += short
    return units


def place_classic(
    study: Study, shift: int, fleet: int | None, time_limit_seconds: float, *, exact: bool = True
) -> Solution:
    """With a fixed fleet, each unit beyond a post's first goes where it is most often needed.

    Unless `exact`, posts are opened greedily in a large case, where proving the best takes seconds for each shift.
    """
    standard, bounds = study.config.standard, post_bounds(study)
    answers = np.array([post.response_rate_in(study.shifts[shift].name) > 0 for post in study.posts])
    for most in (50_000 if exact else 20_000, MOST_PATTERNS):
        node, weight, off_road = study.demand.surface.points(shift, most)
        covers, merged = merge_points(study.covers(shift, node, off_road) & answers, weight)
        if len(merged) <= MOST_PATTERNS:
            break
    forced, needed = bounds.low > 0, standard.share + standard.margin
    if not exact and covers.size > LARGEST_YARDSTICK:
        sites = len(forced) if fleet is None else int(fleet - bounds.low.sum() + forced.sum())
        solution = Solution(greedy_cover(covers, merged, forced, sites, needed), None, False)
    else:
        solution = fewest_sites(covers, merged, needed, forced=forced, time_limit_seconds=time_limit_seconds)
    if fleet is not None and np.maximum(solution.units, bounds.low).sum() > fleet:
        sites = int(fleet - bounds.low.sum() + forced.sum())
        solution = maximal_cover(covers, merged, sites, forced=forced, time_limit_seconds=time_limit_seconds)
    opened = (solution.units > 0) & (bounds.high > 0)
    if not opened.any():  # nothing is in reach, but calls still need a unit
        opened[np.argmin(np.where(bounds.high > 0, weight @ study.road_minutes[node], np.inf))] = True
    load = workload(study, shift, opened).load
    if fleet is None:
        units = np.clip(poisson_units(load, standard.backup_risk) * opened, bounds.low, bounds.high)
    else:
        units = np.maximum(opened, bounds.low)
        while units.sum() < fleet:
            need = np.where(opened, all_busy_chance(load, units) * load, -1)
            units[np.argmax(np.where(units < bounds.high, need, -2))] += 1
    return Solution(units, solution.gap, solution.timed_out)
