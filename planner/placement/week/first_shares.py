"""A first sharing of a budget between the shifts, for the trading to start from."""

from collections.abc import Mapping, Sequence

import numpy as np

from planner.errors import InputError
from planner.placement.limits import least_fleet, offered_load, post_bounds
from planner.study import Study
from planner.tuning.placement import FirstShares


class BudgetTooSmall(InputError):
    """It has the `least`, for callers whose budget is not the user's to raise."""

    def __init__(self, study: Study, budget: float, least: float) -> None:
        has_kinds = study.kinds.are_named
        amount = f"a cost of {budget:,g} is too little" if has_kinds else f"{budget:,g} unit-hours are too few"
        cause = f"{amount}: the least that the shifts can have is {least:,g}"
        super().__init__(cause, "Raise the budget.", where="--budget")
        self.least = float(least)


def budget_fleets(study: Study, shifts: Sequence[int], fixed: Mapping[int, int], budget: float) -> dict[int, int]:
    """By the square-root rule: each unit goes to the shift with the least (units - load) / sqrt(load).

    With kinds, every unit is reckoned at the highest cost, so that the trading starts within the budget.
    """
    given = {shift: int(study.given_units(shift).sum()) for shift in shifts}
    fixed = {shift: fleet - given[shift] for shift, fleet in fixed.items()}
    cheapest, dearest = study.kinds.cost[study.kinds.planned].min(), study.kinds.cost.max()
    free = [shift for shift in shifts if shift not in fixed]
    fleets = {shift: least_fleet(study, shift) for shift in free} | dict(fixed)
    hours = {shift: study.shifts[shift].hours_per_week for shift in fleets}
    least_hours = sum(fleets[shift] * hours[shift] for shift in fleets)
    if budget < cheapest * least_hours:
        raise BudgetTooSmall(study, budget, cheapest * least_hours)
    unspent = budget / dearest - least_hours

    load = {shift: offered_load(study, shift) for shift in free}
    most = {shift: _most_useful(study, shift, load[shift]) for shift in free}

    def reserve(shift: int) -> float:
        return (fleets[shift] - load[shift]) / np.sqrt(load[shift] + FirstShares.QUIET_LOAD)

    while takers := [shift for shift in free if hours[shift] <= unspent and fleets[shift] < most[shift]]:
        shift = min(takers, key=reserve)
        fleets[shift] += 1
        unspent -= hours[shift]
    return {shift: fleet + given[shift] for shift, fleet in fleets.items()}


def _most_useful(study: Study, shift: int, load: float) -> float:
    useful = FirstShares.MOST_FOR_LOAD * load + FirstShares.MOST_FOR_POST * len(study.posts)
    return min(int(post_bounds(study, shift).high.sum()), useful)
