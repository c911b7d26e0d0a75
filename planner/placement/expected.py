"""The default method: the fewest units for which the replay reaches the target."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from planner.arrays import Ints
from planner.evaluation.sample import Staffing
from planner.evaluation.sampler import Sampler
from planner.model.plan import FleetPoint
from planner.model.shifts import week_table
from planner.parallel import on_threads
from planner.placement.bounds import Bounds, post_bounds
from planner.placement.queueing import first_deployment
from planner.placement.search import Search
from planner.placement.solver import Solution
from planner.progress import Progress

CURVE_BELOW, CURVE_ABOVE = 10, 4  # fleet sizes recorded on each side of the plan's
MOST_EXTRA = 3  # units added to a shift that the calls left out refute


def place_expected(
    sampler: Sampler, shifts: Sequence[int], fleets: Mapping[int, int], workers: int | None, progress: Progress
) -> dict[int, Solution]:
    """Plan each shift alone, then settle them together, as each inherits the calls of the one before."""
    study, bounds = sampler.study, post_bounds(sampler.study)

    def alone(shift: int) -> Solution:
        start = first_deployment(study, shift, bounds, fleets.get(shift))
        search = Search(sampler, shift, bounds)
        units = search.polish(start.units) if shift in fleets else search.fewest(start.units)
        return Solution(units, start.gap, start.timed_out)

    found = {}
    for shift, solution in on_threads(alone, shifts, workers):
        found[shift] = solution
        progress(f"Placed units in {study.shifts[shift].name} ({len(found)} of {len(shifts)})")
    staffing = {shift: found[shift].units for shift in shifts}
    progress("Settling the changes of shift")
    week = week_table(study.shifts)
    for shift in sorted(shifts, key=lambda shift: study.shifts[shift].week_minutes()[0]):
        search = Search(sampler, shift, bounds, staffing, polished=staffing[shift])
        if shift not in fleets:
            staffing[shift] = search.shrink(search.grow(staffing[shift]))
        before = week[study.shifts[shift].week_minutes()[0] - 1]
        staffing[shift] = search.resemble(staffing[shift], staffing.get(before, staffing[shift]))
    top_up(sampler, staffing, {shift: bounds for shift in shifts if shift not in fleets})
    return {shift: Solution(staffing[shift], found[shift].gap, found[shift].timed_out) for shift in shifts}


def top_up(sampler: Sampler, staffing: dict[int, Ints], shifts: Mapping[int, Bounds]) -> None:
    """Add to any shift where a later change to its neighbour made another unit worth having."""
    for shift, bounds in shifts.items():
        staffing[shift] = Search(sampler, shift, bounds, staffing, polished=staffing[shift]).grow(staffing[shift])
    _outlast_refutation(sampler, staffing, shifts)


def _outlast_refutation(sampler: Sampler, staffing: dict[int, Ints], shifts: Mapping[int, Bounds]) -> None:
    """Where only the calls left out deny a shift its target, add a few units if that settles it.

    They give a yes or a no and never choose a post, so their figure stays a fair estimate.
    """
    share, sample = sampler.study.config.standard.share, dict(staffing)

    def refuted(among: Iterable[int]) -> list[int]:
        replays = sampler.judge(sample, "left_out")
        return [shift for shift in among if replays[shift].responses.interval()[1] < share]

    fitted = sampler.fitted_by_shift(staffing) if shifts else {}
    reached = [shift for shift in shifts if fitted[shift] >= share]
    doubted = refuted(reached) if reached else []
    for _ in range(MOST_EXTRA):
        if not doubted:
            break
        for shift in doubted:
            more = Search(sampler, shift, shifts[shift], sample).add(sample[shift])
            sample[shift] = sample[shift] if more is None else more
        still = refuted(doubted)
        staffing.update({shift: sample[shift] for shift in doubted if shift not in still})
        doubted = still


def fleet_curve(sampler: Sampler, shift: int, staffing: Staffing) -> tuple[FleetPoint, ...]:
    """Service with fewer and more units than planned, dropping or adding the best one each time."""
    search = Search(sampler, shift, post_bounds(sampler.study), staffing)
    fleets = [staffing[shift]]
    for step, count in ((search.drop, CURVE_BELOW), (search.add, CURVE_ABOVE)):
        units = staffing[shift]
        for _ in range(count):
            if (following := step(units)) is None:
                break
            fleets.append(units := following)
    return tuple(FleetPoint(units=int(u.sum()), on_time=search.fitted(u)) for u in sorted(fleets, key=np.sum))
