"""The published method (Peleg and Pliskin, 2004): the fewest posts in reach, then Poisson-sized backups."""

import numpy as np

from planner.arrays import Bools, Floats, Ints
from planner.evaluation.workload import all_busy_chance, workload
from planner.placement.limits import aimed_share, post_bounds
from planner.placement.search.bounds import Bounds
from planner.placement.search.problem import Points
from planner.placement.solver import Solution, fewest_sites, greedy_cover, maximal_cover, merge_points
from planner.study import Study
from planner.tuning.placement import Classic


def poisson_units(load: Floats, risk: float) -> Ints:
    """The smallest c for which P(Poisson(load) >= c) <= risk."""
    units = np.ones(len(load), np.int64)
    while (too_few := all_busy_chance(load, units) > risk).any():
        units += too_few
    return units


def place_classic(study: Study, shift: int, fleet: int | None, *, yardstick: bool = False) -> Solution:
    """The units at each post. As a mere `yardstick` it takes short cuts, since proving the best takes seconds."""
    bounds = post_bounds(study, shift)
    points, sample_size = _points(study, shift, Classic.YARDSTICK_POINTS if yardstick else Classic.POINTS)
    sites = _choose_sites(study, points, bounds, fleet, yardstick)
    opened = (sites.units > 0) & (bounds.high > 0)
    if not opened.any():  # nothing is in reach, but calls still need a unit
        node, weight, _ = study.demand.surface.points(shift, sample_size)
        mean_drive = weight @ study.reach_minutes(node)
        opened[np.argmin(np.where(bounds.high > 0, mean_drive, np.inf))] = True

    load = workload(study, shift, opened).load
    if fleet is None:
        units = np.clip(poisson_units(load, study.config.standard.backup_risk) * opened, bounds.low, bounds.high)
    else:
        units = _share_out(fleet, opened, load, bounds)
    return Solution(units, sites.gap, sites.timed_out)


def _points(study: Study, shift: int, sample_size: int) -> tuple[Points, int]:
    """The demand, and the size of the sample that it is: a smaller one, if the program would be too large."""
    node, weight, off_road = study.demand.surface.points(shift, sample_size)
    ever_answers = study.response_rate[shift] > 0
    points = Points(*merge_points(study.covers(shift, node, off_road) & ever_answers, weight))
    if len(points.weight) > Classic.MOST_PATTERNS:
        return _points(study, shift, Classic.MOST_PATTERNS)
    return points, sample_size


def _choose_sites(study: Study, points: Points, bounds: Bounds, fleet: int | None, yardstick: bool) -> Solution:
    """The fewest posts that put the share in reach; or, if the fleet cannot staff so many, those that reach most."""
    covers, weight = points
    forced = bounds.low > 0
    most_sites = len(forced) if fleet is None else fleet - bounds.fixed_ranks + int(forced.sum())
    seconds = study.config.search.time_limit_seconds
    if yardstick:
        seconds = min(seconds, Classic.YARDSTICK_SECONDS)

    if yardstick and covers.size > Classic.LARGEST_YARDSTICK:
        sites = Solution(greedy_cover(covers, weight, forced, most_sites, aimed_share(study)), None, False)
    else:
        sites = fewest_sites(covers, weight, aimed_share(study), forced=forced, time_limit_seconds=seconds)
    if fleet is not None and np.maximum(sites.units, bounds.low).sum() > fleet:
        sites = maximal_cover(covers, weight, most_sites, forced=forced, time_limit_seconds=seconds)
    return sites


def _share_out(fleet: int, opened: Bools, load: Floats, bounds: Bounds) -> Ints:
    """Each unit beyond a post's first goes where most calls find every unit busy. Others open only as these fill."""
    units = np.maximum(opened, bounds.low)
    while units.sum() < fleet:
        turned_away = np.where(opened, all_busy_chance(load, units) * load, -1)
        units[np.argmax(np.where(units < bounds.high, turned_away, -np.inf))] += 1
    return units
