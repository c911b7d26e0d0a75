"""Service against the size of the fleet: in each shift, and over the week."""

import numpy as np

from planner.evaluation.judge import Judge
from planner.model.plan import BudgetPoint, FleetPoint, Plan
from planner.placement.limits import post_bounds
from planner.placement.problems import search_for
from planner.replay.service import Orders
from planner.tuning.placement import Curves


def fleet_curve(judge: Judge, shift: int, orders: Orders, *, far: bool = False) -> tuple[FleetPoint, ...]:
    """Service with fewer and more units than planned, placed by the quick model. `far` goes on towards the ceiling."""
    planned = orders[shift]
    search = search_for(judge, shift, post_bounds(judge.study, shift), orders)
    given = len(planned) - judge.study.fleet(planned)
    stride = int(np.ceil((len(planned) - given) / Curves.UNITS_A_STEP))
    smaller = [len(planned) + step * stride for step in reversed(Curves.STEPS) if step < 0]
    larger = [len(planned) + step * stride for step in Curves.STEPS if step > 0]
    if far:
        larger += [given + int(factor * (len(planned) - given)) for factor in Curves.FAR_FLEETS]

    by_size = {len(planned): planned}
    for sizes in (smaller, larger):  # outwards from the plan, each from the one before
        order = planned
        for size in sizes:
            if size > given and abs(size - len(planned)) > abs(len(order) - len(planned)):
                order = search.sketch(order, size)
                by_size.setdefault(len(order), order)
    return tuple(
        FleetPoint(units=size - given, on_time=max(search.figure(by_size[size]), 0)) for size in sorted(by_size)
    )


def budget_curve(plan: Plan) -> tuple[BudgetPoint, ...]:
    """The best mixes of the shifts' fleet curves.

    At a price for a unit-hour, each shift takes the fleet that maximises its part of the share on time, less
    price * unit-hours. As the price falls, those mixes trace the upper hull of all mixes.
    """
    calls = np.array([shift.calls_scored for shift in plan.shifts], float)
    curves = []
    for shift, share_of_calls in zip(plan.shifts, calls / calls.sum(), strict=True):
        hours = np.array([point.units * shift.hours_per_week for point in shift.fleet_curve])
        on_time = np.array([point.on_time * share_of_calls for point in shift.fleet_curve])
        curves.append((hours, on_time))

    on_time_by_hours = {}
    for price in np.geomspace(1, Curves.LOWEST_PRICE, Curves.PRICES) / plan.unit_hours_per_week:
        week_hours = week_on_time = 0.0
        for hours, on_time in curves:
            best = np.argmax(on_time - price * hours)
            week_hours += float(hours[best])
            week_on_time += float(on_time[best])
        on_time_by_hours[week_hours] = week_on_time
    return tuple(BudgetPoint(unit_hours_per_week=h, on_time=share) for h, share in sorted(on_time_by_hours.items()))
