"""The default method: in each shift, the fewest units for which the replay reaches the target."""

from collections.abc import Mapping

import numpy as np

from planner.arrays import Ints
from planner.evaluation.judge import Judge
from planner.evaluation.requirements import busy_fraction
from planner.model.plan import FleetPoint
from planner.parallel import on_threads
from planner.placement.bounds import Bounds, post_bounds
from planner.placement.search import search_for
from planner.progress import Progress
from planner.replay.service import Orders

CURVE_STEPS = (-10, -7, -5, -3, -2, -1, 1, 2, 4)  # in units, for a fleet of up to 40
FAR_STEPS = (1.4, 2, 3)  # times the fleet, towards the ceiling
MOST_ROUNDS = 30


def place_expected(
    judge: Judge, starts: Orders, fleets: Mapping[int, int], workers: int | None, progress: Progress
) -> dict[int, Ints]:
    """Plan each shift, then settle them together, as each inherits the calls of the one before."""
    study, bounds = judge.study, {shift: post_bounds(judge.study, shift) for shift in starts}

    def alone(shift: int) -> Ints:
        search = search_for(judge, shift, bounds[shift], starts)
        return search.polish(starts[shift]) if shift in fleets else search.fewest(starts[shift])

    found: dict[int, Ints] = {}
    for shift, order in on_threads(alone, list(starts), workers):
        found[shift] = order
        progress(f"Placed units in {study.shifts[shift].name} ({len(found)} of {len(starts)})")
    orders = {shift: found[shift] for shift in starts}
    progress("Settling the changes of shift")

    def follow(shift: int) -> Ints:
        search = search_for(judge, shift, bounds[shift], orders, polished=orders[shift])
        before = int(study.rules.shift[study.shifts[shift].week_minutes()[0] - 1])
        return search.finished(search.resemble(orders[shift], orders.get(before, orders[shift])))

    # Every other shift at a time, so that each sees the one before it as it will stay.
    in_turn = sorted(orders, key=lambda shift: study.shifts[shift].week_minutes()[0])
    for half in (in_turn[1::2], in_turn[::2]):
        orders |= dict(on_threads(follow, half, workers))
    return settle(judge, orders, {shift: own for shift, own in bounds.items() if shift not in fleets}, workers)


def settle(
    judge: Judge,
    orders: Orders,
    bounds: Mapping[int, Bounds],
    workers: int | None,
    targets: Mapping[int, float] | None = None,
) -> dict[int, Ints]:
    """Add units to the shifts in `bounds` until the very replay that is shown has them at their targets.

    A shift that cannot get there is left as it is.
    """
    study, orders, left = judge.study, dict(orders), set(bounds)
    goal = dict.fromkeys(bounds, study.config.standard.share + study.config.standard.margin) | dict(targets or {})
    most = study.config.service.max_busy_fraction

    def mend(shift: int) -> Ints | None:
        search = search_for(judge, shift, bounds[shift], orders, polished=orders[shift])
        search.target = goal[shift]
        more = search.add(orders[shift]) if shift in overworked or search.enough(orders[shift]) else None
        if more is None and search.attainable and search.enough(grown := search.grow(orders[shift])):
            more = grown
        return None if more is None or len(more) == len(orders[shift]) else search.finished(more)

    for _ in range(MOST_ROUNDS if left else 0):
        figures = judge.figures(orders)
        busy = {} if most is None else judge.replay(orders, left)
        overworked = {
            shift for shift, replay in busy.items() if busy_fraction(replay, len(orders[shift])) > (most or 1)
        }
        short = sorted(shift for shift in left if figures[shift] < goal[shift] or shift in overworked)
        mended = {shift: more for shift, more in on_threads(mend, short, workers) if more is not None}
        left -= set(short) - set(mended)
        if not mended:
            break
        orders |= mended
    return orders


def fleet_curve(judge: Judge, shift: int, orders: Orders, *, far: bool = False) -> tuple[FleetPoint, ...]:
    """Service with fewer and more units than planned, placed by the quick model. `far` goes on towards the ceiling."""
    order, search = orders[shift], search_for(judge, shift, post_bounds(judge.study), orders)
    steps = np.array(CURVE_STEPS) * -(-len(order) // 40)
    fleets = {len(order): order}
    for sizes in (
        len(order) + steps[steps < 0][::-1],
        np.r_[len(order) + steps[steps > 0], np.array(FAR_STEPS * far) * len(order)],
    ):
        last = order
        for size in sizes[sizes >= 1].astype(int).tolist():
            if abs(size - len(order)) > abs(len(last) - len(order)):
                last = search.sketch(last, size)
                fleets.setdefault(len(last), last)
    return tuple(FleetPoint(units=size, on_time=max(search.figure(fleets[size]), 0)) for size in sorted(fleets))
