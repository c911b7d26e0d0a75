"""What a study allows and asks of each shift's fleet."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from planner.errors import InputError
from planner.placement.search.bounds import Bounds
from planner.study import Study
from planner.tuning.placement import Large, Searches, Settling


def site_bounds(study: Study) -> Bounds:
    """Each post's min_units and max_units. With kinds, they bound the planned units of all its stands together."""
    low = np.array([post.min_units for post in study.posts], np.int64)
    high = np.array([Searches.MOST_UNITS if p.max_units is None else p.max_units for p in study.posts], np.int64)
    if not high[study.site_of_post].any():
        raise InputError("every post has max_units 0", "Allow units at one.", file=study.config.posts.path)
    return Bounds(low, high)


def post_bounds(study: Study, shift: int) -> Bounds:
    """For each post that holds units. One that is closed in the shift holds none, and a given kind stays as it is."""
    bounds = site_bounds(study)
    if study.kinds.are_named:
        given = study.given_units(shift)
        high = np.minimum(bounds.high, bounds.high[study.site_of_post])
        bounds = Bounds(given, np.where(study.is_planned, high, given))
    return bounds.only(study.open_in(shift))


def fleet_bounds(study: Study, shift: int) -> Bounds:
    """The posts' bounds, and the least fleet that `max_busy_fraction` could allow: load / that fraction."""
    bounds = post_bounds(study, shift)
    if (most_busy := study.config.service.max_busy_fraction) is None:
        return bounds
    needed = int(np.ceil(Settling.WORKLOAD_SLACK * offered_load(study, shift) / most_busy))
    needed += int(study.given_units(shift).sum())
    return replace(bounds, fewest=max(min(needed, most_units(bounds)), 1))


def least_fleet(study: Study, shift: int) -> int:
    """Of planned units: those that posts must keep, and one for each kind that some need cannot do without."""
    kept = site_bounds(study).low[np.unique(study.site_of_post[study.open_in(shift)])].sum()
    if not study.kinds.are_named:
        return max(int(kept), 1)
    needed = np.zeros(len(study.kinds), np.int64)
    for need in sorted((study.asks.types[row] for row in np.unique(study.asks.need)), key=lambda need: len(need.kinds)):
        if study.kinds.planned[list(need.kinds)].all() and all(needed[k] <= need.keep_free[k] for k in need.kinds):
            needed[need.kinds[0]] = need.keep_free[need.kinds[0]] + 1
    return max(int(kept), int(needed.sum()), 1)


def most_units(bounds: Bounds) -> int:
    return min(int(bounds.high.sum()), Searches.MOST_UNITS)


def offered_load(study: Study, shift: int) -> float:
    """The mean number of units that the shift's calls keep busy."""
    return float(study.calls_per_hour(shift) * study.turnaround_minutes(shift) / 60)


def aimed_share(study: Study) -> float:
    """What a shift's figure is sized for."""
    return study.config.standard.share + study.config.standard.margin


def shift_target(study: Study) -> float | None:
    """None where only a contract's requirements count."""
    return aimed_share(study) if study.config.judges_shifts else None


def has_large_fleet(study: Study, shifts: Iterable[int]) -> bool:
    """In any of those shifts. Such a city is too wide for one unit to cover for any other."""
    return any(offered_load(study, shift) > Large.LOAD for shift in shifts)
