"""Make a plan: place the units, judge them, and explain the result."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Literal, get_args

import numpy as np

from planner.errors import InputError, suggest
from planner.evaluation.figures import describe, driving, requirements_of, shift_verdict, whole_verdict
from planner.evaluation.judge import ShiftReplay
from planner.evaluation.responses import together
from planner.evaluation.today import todays_service
from planner.evaluation.validation import agreement
from planner.model.plan import BudgetPoint, Method, MethodSummary, Plan, Policy, PolicyCost, Solve
from planner.model.records import Note
from planner.parallel import meanwhile, on_threads
from planner.placement.advice import advise
from planner.placement.bounds import post_bounds
from planner.placement.expected import fleet_curve
from planner.placement.methods import Brief, Placed, Placer, todays_hours
from planner.progress import Progress, silent
from planner.replay.service import Orders
from planner.study import Study

COMPARED: tuple[tuple[Policy, int], ...] = (("none", 0), ("on-clear", 0), ("full", 2), ("full", 0))


def make_plan(
    study: Study,
    *,
    method: Method = "expected",
    units: int | Mapping[str, int] | None = None,
    shifts: Sequence[str] = (),
    budget: float | Literal["today"] | None = None,
    compare_policies: bool | None = None,
    workers: int | None = None,
    progress: Progress = silent,
) -> Plan:
    """Plan the named shifts, or all of them. The other method runs too, for `Plan.methods`.

    `units` fixes the fleet of every planned shift, or of those it names. `budget` is the unit-hours a week to make
    the best use of. `compare_policies` also plans under the other move-up policies; by default it does so where the
    study has one. A target that cannot be met is no error: see `Plan.verdict` and `Plan.explanation`.
    The result does not depend on `workers`.
    """
    if method not in get_args(Method):
        raise InputError(f"there is no method {method!r}", suggest(method, get_args(Method)))
    planned = sorted(map(study.shift_index, study.shifts_named(*shifts))) or list(range(len(study.shifts)))
    if budget is not None and method == "classic":
        raise InputError("the classic method takes no budget", "Use the default method.", where="--budget")
    fleets = _fleets(study, planned, units)
    if budget is not None and len(fleets) == len(planned):
        raise InputError("every shift's fleet is fixed, so none can spend it", "Leave out --units.", where="--budget")
    brief = Brief(planned, _fleets(study, planned, units), _budget(study, planned, budget))
    with meanwhile(lambda: agreement(study), workers) as checking:
        placer = Placer(study, brief, workers, progress)
        placed: dict[Method, Placed] = {
            "expected": placer.expected(),
            "classic": placer.classic(thorough=method == "classic"),
        }
        progress("Replaying today's service")
        checked = checking()
    judge, chosen = placer.judge, placed[method]

    progress("Replaying the plan")
    orders, far = chosen.orders, chosen.budget is not None or placer.ceiling < study.config.standard.share
    curves = dict(on_threads(lambda s: fleet_curve(judge, s, orders, far=far), planned, workers))
    replays = judge.replay(orders)
    plan = describe(study, orders, replays, judge.basis, method)
    plan = replace(plan, requirements=chosen.priced(plan.requirements), budget=chosen.budget, agreement=checked)
    plan = advise(judge, orders, replace(plan, today=todays_service(judge, placer.unfitted, replays)), workers, True)
    solves = {s: Solve(gap=found.gap, timed_out=found.timed_out) for s, found in chosen.solutions.items()}
    plan = replace(
        plan,
        shifts=tuple(
            replace(each, fleet_curve=curves[s], solve=solves[s]) for s, each in zip(planned, plan.shifts, strict=True)
        ),
    )
    if compare_policies or (
        compare_policies is None and study.config.move_ups.policy != "none" and method == "expected"
    ):
        plan = replace(plan, policies=_policies(placer, placed["expected"].orders, progress))
    return replace(
        plan,
        budget_curve=_budget_curve(plan),
        methods=tuple(
            _summary(study, name, own.orders, replays if own is chosen else judge.replay(own.orders))
            for name, own in placed.items()
        ),
        notes=(*plan.notes, *_notes(study, plan, bool(placer.brief.fleets))),
    )


def _notes(study: Study, plan: Plan, fixed: bool) -> list[Note]:
    notes = []
    if slow := [shift.name for shift in plan.shifts if shift.solve and shift.solve.timed_out]:
        text = f"The integer program ran out of time in {', '.join(slow)}, so the result may vary between runs. "
        notes.append(Note("warning", text + "Raise [search] time_limit_seconds."))
    risk = study.config.standard.backup_risk
    capped = {p.post_id for s in plan.shifts for p in s.posts if p.all_busy_chance > risk + 1e-9}
    if plan.method == "classic" and capped and not fixed:
        text = f"max_units leaves these posts fewer backups than backup_risk asks for: {', '.join(sorted(capped))}."
        notes.append(Note("warning", text))
    if plan.method == "classic" and plan.requirements:
        notes.append(Note("warning", "The classic method does not plan for requirements; they are only reported."))
    if plan.today and study.estimate.today:
        notes.append(study.estimate.today.note)
    return notes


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


def _budget(study: Study, planned: Sequence[int], budget: float | str | None) -> float | None:
    if budget == "today":
        if (hours := todays_hours(study, planned)) is None:
            raise InputError("today's deployment is not known", "Give it under [posts] deployment.", where="--budget")
        return hours
    if isinstance(budget, str) or (budget is not None and not 0 < budget < np.inf):
        raise InputError(f"{budget!r} is not a budget", "Give the unit-hours a week, or today.", where="--budget")
    return budget


def _summary(study: Study, method: Method, orders: Orders, replays: Mapping[int, ShiftReplay]) -> MethodSummary:
    responses = together(replay.responses for replay in replays.values())
    return MethodSummary(
        method=method,
        unit_hours_per_week=study.unit_hours(orders),
        in_reach=responses.share(responses.in_reach),
        on_time=responses.figure,
        units={study.shifts[shift].name: len(order) for shift, order in orders.items()},
        shifts_met=sum(shift_verdict(study, replay.responses) == "met" for replay in replays.values()),
    )


def _policies(placer: Placer, own: Orders, progress: Progress) -> tuple[PolicyCost, ...]:
    """The same brief, planned under each policy and judged on the same calls."""
    moves, costs = placer.study.config.move_ups, []
    mine = moves.policy, moves.slack * (moves.policy == "full")
    for policy, slack in sorted({*COMPARED, mine}, key=lambda each: (get_args(Policy).index(each[0]), -each[1])):
        judge, orders = placer.judge, own
        if (policy, slack) != mine:
            progress(f"Planning for comparison, with move-ups: {policy}" + f", slack {slack}" * bool(slack))
            other = placer.under(policy, slack)
            judge, orders = other.judge, other.expected(price=False).orders
        study, replays = judge.study, judge.replay(orders)
        verdict = whole_verdict(study, replays, requirements_of(study, orders, replays))[0]
        moved, km = driving(study, orders, replays)
        costs.append(
            PolicyCost(
                policy=policy,
                slack=slack,
                unit_hours_per_week=study.unit_hours(orders),
                verdict=verdict,
                met=verdict == "met",
                on_time=together(replay.responses for replay in replays.values()).figure,
                moves_per_12_unit_hours=moved,
                km_per_12_unit_hours=km,
            )
        )
    return tuple(costs)


def _budget_curve(plan: Plan) -> tuple[BudgetPoint, ...]:
    """The best mix of the shifts' fleet curves, at each worth of a unit-hour."""
    calls = np.array([shift.calls_scored for shift in plan.shifts], float)
    curves = [
        np.array([(point.units * shift.hours_per_week, point.on_time * share) for point in shift.fleet_curve])
        for shift, share in zip(plan.shifts, calls / calls.sum(), strict=True)
    ]
    mixes = (
        np.sum([curve[np.argmax(curve[:, 1] - worth * curve[:, 0])] for curve in curves], axis=0)
        for worth in np.geomspace(1, 1e-4, 60) / plan.unit_hours_per_week
    )
    points = {float(hours): float(share) for hours, share in mixes}
    return tuple(BudgetPoint(unit_hours_per_week=hours, on_time=points[hours]) for hours in sorted(points))
