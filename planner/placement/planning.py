"""Make a plan: place the units, judge them on calls left out, and explain the result."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Literal, get_args

from planner.errors import InputError, suggest
from planner.evaluation.figures import describe, is_met, unit_hours
from planner.evaluation.responses import together
from planner.evaluation.sample import Staffing
from planner.evaluation.sampler import Sampler
from planner.model.plan import Method, MethodSummary, Plan, Solve
from planner.model.records import Note
from planner.parallel import on_threads
from planner.placement.advice import advise
from planner.placement.bounds import post_bounds
from planner.placement.classic import place_classic
from planner.placement.expected import fleet_curve, place_expected
from planner.placement.solver import Solution
from planner.progress import Progress, silent
from planner.study import Study

COMPARISON_SECONDS = 5  # for each integer program of the classic method, when it is only the yardstick


def make_plan(
    study: Study,
    *,
    method: Method = "expected",
    units: int | Mapping[str, int] | None = None,
    shifts: Sequence[str] = (),
    workers: int | None = None,
    progress: Progress = silent,
) -> Plan:
    """Plan the named shifts, or all of them. The other method runs too, for `Plan.methods`.

    `units` fixes the fleet of every planned shift, or of those it names. A target that cannot be met is
    no error: see `Plan.met` and `Plan.explanation`. The result does not depend on `workers`.
    """
    if method not in get_args(Method):
        raise InputError(f"there is no method {method!r}", suggest(method, get_args(Method)))
    planned = sorted(map(study.shift_index, study.shifts_named(*shifts))) or list(range(len(study.shifts)))
    fleets = _fleets(study, planned, units)
    progress("Fitting the density surfaces")
    sampler, seconds = Sampler(study), study.config.search.time_limit_seconds
    solutions: dict[Method, dict[int, Solution]] = {}
    solutions["expected"] = place_expected(sampler, planned, fleets, workers, progress)
    progress("Solving the classic covering programs")
    seconds = seconds if method == "classic" else min(seconds, COMPARISON_SECONDS)
    classic = dict(on_threads(lambda s: place_classic(study, s, fleets.get(s), seconds), planned, workers))
    solutions["classic"] = {shift: classic[shift] for shift in planned}
    staffings = {name: {s: each.units for s, each in found.items()} for name, found in solutions.items()}

    progress("Replaying the calls left out")
    staffing = staffings[method]
    plan = judged_plan(sampler, staffing, method, workers)
    curves = dict(on_threads(lambda s: fleet_curve(sampler, s, staffing), planned, workers))
    solves = {s: Solve(gap=found.gap, timed_out=found.timed_out) for s, found in solutions[method].items()}
    notes = []
    if slow := [study.shifts[shift].name for shift, solve in solves.items() if solve.timed_out]:
        text = f"The integer program ran out of time in {', '.join(slow)}, so the result may vary between runs. "
        notes.append(Note("warning", text + "Raise [search] time_limit_seconds."))
    risk = study.config.standard.backup_risk
    capped = {p.post_id for s in plan.shifts for p in s.posts if p.all_busy_chance > risk + 1e-9}
    if method == "classic" and capped and not fleets:
        text = f"max_units leaves these posts fewer backups than backup_risk asks for: {', '.join(sorted(capped))}."
        notes.append(Note("warning", text))
    return replace(
        plan,
        shifts=tuple(
            replace(each, fleet_curve=curves[s], solve=solves[s]) for s, each in zip(planned, plan.shifts, strict=True)
        ),
        methods=tuple(_summary(sampler, name, each) for name, each in staffings.items()),
        notes=(*plan.notes, *notes),
    )


def judged_plan(
    sampler: Sampler,
    staffing: Staffing,
    method: Method | Literal["given"],
    workers: int | None = None,
    *,
    remedies: bool = True,
) -> Plan:
    """A staffing's figures on the calls left out, with advice where it falls short."""
    plan = describe(
        sampler.study, staffing, sampler.judge(staffing, "left_out"), method, sampler.fitted_by_shift(staffing)
    )
    return advise(sampler, staffing, plan, workers, remedies)


def _fleets(study: Study, planned: Sequence[int], units: int | Mapping[str, int] | None) -> dict[int, int]:
    if units is None:
        return {}
    fleets = (
        {study.shift_index(name): u for given, u in units.items() for name in study.shifts_named(given)}
        if isinstance(units, Mapping)
        else dict.fromkeys(planned, units)
    )
    for shift, fleet in fleets.items():
        name = study.shifts[shift].name
        if shift not in planned:
            raise InputError(f"{name} is given a fleet but is not planned", f"Add --shift {name}.", where="--units")
        post_bounds(study).check_fleet(fleet, name)
    return fleets


def _summary(sampler: Sampler, method: Method, staffing: Staffing) -> MethodSummary:
    study, replays, fitted = sampler.study, sampler.judge(staffing, "left_out"), sampler.fitted_by_shift(staffing)
    responses = together(replay.responses for replay in replays.values())
    return MethodSummary(
        method=method,
        unit_hours_per_week=unit_hours(study, staffing),
        in_reach=responses.share(responses.in_reach),
        on_time=responses.share(responses.on_time),
        units={study.shifts[shift].name: int(units.sum()) for shift, units in staffing.items()},
        shifts_met=sum(is_met(study, replay.responses, fitted[shift]) for shift, replay in replays.items()),
    )
