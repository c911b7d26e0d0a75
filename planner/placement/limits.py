"""What a study allows and asks of each shift's fleet."""

from dataclasses import replace

import numpy as np

from planner.errors import InputError
from planner.placement.search.bounds import Bounds
from planner.study import Study
from planner.tuning.placement import Searches, Settling


def post_bounds(study: Study, shift: int) -> Bounds:
    """Each post's min_units and max_units. One that is closed in the shift holds none."""
    low = np.array([post.min_units for post in study.posts], np.int64)
    high = np.array([Searches.MOST_UNITS if p.max_units is None else p.max_units for p in study.posts], np.int64)
    if not high.any():
        raise InputError("every post has max_units 0", "Allow units at one.", file=study.config.posts.path)
    return Bounds(low, high).only(study.open_in(shift))


def fleet_bounds(study: Study, shift: int) -> Bounds:
    """The posts' bounds, and the least fleet that `max_busy_fraction` could allow: load / that fraction."""
    bounds = post_bounds(study, shift)
    if (most_busy := study.config.service.max_busy_fraction) is None:
        return bounds
    needed = int(np.ceil(Settling.WORKLOAD_SLACK * offered_load(study, shift) / most_busy))
    return replace(bounds, fewest=max(min(needed, most_units(bounds)), 1))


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
