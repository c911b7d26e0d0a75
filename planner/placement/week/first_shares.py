"""A first sharing of a budget between the shifts, for the trading to start from."""

from collections.abc import Mapping, Sequence

import numpy as np

from planner.errors import InputError
from planner.placement.limits import offered_load, post_bounds
from planner.study import Study
from planner.tuning.placement import FirstShares


def least_fleet(study: Study, shift: int) -> int:
    return max(post_bounds(study, shift).fixed_ranks, 1)


def budget_fleets(study: Study, shifts: Sequence[int], fixed: Mapping[int, int], budget: float) -> dict[int, int]:
    """By the square-root rule: each unit goes to the shift with the least (units - load) / sqrt(load)."""
    free = [shift for shift in shifts if shift not in fixed]
    fleets = {shift: least_fleet(study, shift) for shift in free} | dict(fixed)
    hours = {shift: study.shifts[shift].hours_per_week for shift in fleets}
    unspent = budget - sum(fleets[shift] * hours[shift] for shift in fleets)
    if unspent < 0:
        cause = f"{budget:,g} unit-hours are too few: the least that the shifts can have is {budget - unspent:,g}"
        raise InputError(cause, "Raise the budget.", where="--budget")

    load = {shift: offered_load(study, shift) for shift in free}
    most = {shift: _most_useful(study, shift, load[shift]) for shift in free}

    def reserve(shift: int) -> float:
        return (fleets[shift] - load[shift]) / np.sqrt(load[shift] + FirstShares.QUIET_LOAD)

    while takers := [shift for shift in free if hours[shift] <= unspent and fleets[shift] < most[shift]]:
        shift = min(takers, key=reserve)
        fleets[shift] += 1
        unspent -= hours[shift]
    return fleets


def _most_useful(study: Study, shift: int, load: float) -> float:
    useful = FirstShares.MOST_FOR_LOAD * load + FirstShares.MOST_FOR_POST * len(study.posts)
    return min(int(post_bounds(study, shift).high.sum()), useful)
