"""The default method: in each shift, the fewest units for which the replay reaches the target."""

from collections.abc import Collection, Mapping
from functools import partial

from planner.arrays import Ints
from planner.evaluation.judge import Judge
from planner.evaluation.requirements import busy_fraction
from planner.parallel import on_threads
from planner.placement.limits import aimed_share, fleet_bounds
from planner.placement.problems import search_for, search_towards
from planner.placement.search.base import Search
from planner.placement.search.bounds import Bounds
from planner.progress import Progress
from planner.replay.service import Orders
from planner.tuning.placement import Settling


def place_expected(
    judge: Judge, starts: Orders, fixed: Collection[int], workers: int | None, progress: Progress
) -> dict[int, Ints]:
    """Plan each shift, then settle them together, as each inherits the calls of the one before.

    The shifts that are `fixed` keep the size of their start.
    """
    study = judge.study
    bounds = {shift: fleet_bounds(study, shift) for shift in starts}

    def place_alone(shift: int) -> Ints:
        search = search_for(judge, shift, bounds[shift], starts)
        return search.rebalanced(starts[shift]) if shift in fixed else search.fewest(starts[shift])

    orders = dict(starts)
    for done, (shift, order) in enumerate(on_threads(place_alone, list(starts), workers), 1):
        orders[shift] = order
        progress(f"Placed units in {study.shifts[shift].name} ({done} of {len(starts)})")
    progress("Settling the changes of shift")
    orders = _following_each_other(judge, orders, bounds, workers)
    free = {shift: bounds[shift] for shift in starts if shift not in fixed}
    return settle(judge, orders, free, dict.fromkeys(free, aimed_share(study)), workers)


def _following_each_other(
    judge: Judge, orders: Orders, bounds: Mapping[int, Bounds], workers: int | None
) -> dict[int, Ints]:
    """Where service is equal, a shift keeps the posts of the one before, so that crews need not move."""
    study = judge.study
    orders = dict(orders)
    first_minute = {shift: study.shifts[shift].week_minutes()[0] for shift in orders}

    def follow(shift: int) -> Ints:
        search = search_towards(aimed_share(study), judge, shift, bounds[shift], orders)
        previous = int(study.roster_rows.of_minute[first_minute[shift] - 1])
        return search.finished(search.resemble(orders[shift], orders.get(previous, orders[shift])))

    # Every other shift at a time, so that each sees the one before it as it will stay.
    in_turn = sorted(orders, key=first_minute.__getitem__)
    for half in (in_turn[1::2], in_turn[::2]):
        orders |= dict(on_threads(follow, half, workers))
    return orders


def settle(
    judge: Judge,
    orders: Orders,
    bounds: Mapping[int, Bounds],
    targets: Mapping[int, float | None],
    workers: int | None,
) -> dict[int, Ints]:
    """Add units to the shifts in `bounds` until the very replay that is shown has them at their targets.

    A search replays its shift alone, beside the others' earlier orders, so its figure may be a little off. A shift that
    passes `max_busy_fraction` gets units too. One that cannot be helped is left as it is.
    """
    orders = dict(orders)
    mendable = set(bounds)

    def mend(shift: int, overworked: Collection[int]) -> Ints | None:
        search = search_towards(targets[shift], judge, shift, bounds[shift], orders)
        return _with_more_units(search, orders[shift], is_overworked=shift in overworked)

    for _ in range(Settling.MOST_ROUNDS):
        if not mendable:
            break
        figures = judge.figures(orders)
        overworked = _overworked(judge, orders, mendable)
        short = {shift for shift in mendable if (target := targets[shift]) is not None and figures[shift] < target}
        tried = dict(on_threads(partial(mend, overworked=overworked), sorted(short | overworked), workers))
        mended = {shift: order for shift, order in tried.items() if order is not None}
        if not mended:
            break
        mendable -= tried.keys() - mended.keys()
        orders |= mended
    return orders


def _overworked(judge: Judge, orders: Orders, shifts: Collection[int]) -> set[int]:
    if (most_busy := judge.study.config.service.max_busy_fraction) is None:
        return set()
    study, replays = judge.study, judge.replay(orders, shifts)
    return {shift for shift in replays if busy_fraction(study, replays[shift], study.fleet(orders[shift])) > most_busy}


def _with_more_units(search: Search, order: Ints, *, is_overworked: bool) -> Ints | None:
    """For a shift that the shown replay finds wanting; None if units would not help."""
    more = None
    if is_overworked or search.is_enough(order):  # the search itself sees no shortfall, so it is given one unit
        more = search.add(order)
    if more is None and search.problem.is_attainable:
        grown = search.grow(order)
        if len(grown) > len(order) and search.is_enough(grown):
            more = grown
    return None if more is None else search.finished(more)
