"""Make a plan: place the units, judge them, and explain the result."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Literal, TypeAlias

from planner.evaluation.deployments import deploy
from planner.evaluation.figures import describe
from planner.evaluation.judge import Judge
from planner.evaluation.notes import scoring_notes
from planner.evaluation.sampler import Sampler
from planner.evaluation.today import todays_service
from planner.evaluation.validation import agreement
from planner.model.plan import FleetPoint, Method, Objective, Plan
from planner.model.records import Note
from planner.model.validation import Agreement
from planner.parallel import meanwhile, on_threads
from planner.placement.advice import advise
from planner.placement.brief import make_brief
from planner.placement.comparison import method_summary, policy_costs
from planner.placement.curves import budget_curve, fleet_curve
from planner.placement.limits import has_large_fleet
from planner.placement.placer import Placed, Placer, is_out_of_reach, prepare
from planner.placement.survivors import survivors_trade
from planner.progress import Progress, silent
from planner.study import Study

Curve: TypeAlias = tuple[FleetPoint, ...]


def make_plan(
    study: Study,
    *,
    method: Method = "expected",
    units: int | Mapping[str, int] | None = None,
    shifts: Sequence[str] = (),
    budget: float | Literal["today"] | None = None,
    objective: Objective = "on_time",
    compare_policies: bool | None = None,
    workers: int | None = None,
    progress: Progress = silent,
) -> Plan:
    """Plan the named shifts, or all of them. The other method runs too, for `Plan.methods`.

    `units` fixes the fleet of every planned shift, or of those it names. `budget` is the unit-hours a week to make
    the best use of, or with kinds of unit their cost; `objective` is what it is spent on. `compare_policies` also
    plans under the other move-up policies; by default it does so where the study has one. A target that cannot be met
    is no error: see `Plan.verdict` and `Plan.explanation`.
    The result does not depend on `workers`.
    """
    brief = make_brief(study, method, shifts, units, budget, objective)
    with meanwhile(lambda: agreement(study), workers) as wait_for_agreement:
        placer = prepare(study, brief, workers, progress)
        placed: dict[Method, Placed] = {"expected": placer.expected()}
        if not study.kinds.are_named:
            placed["classic"] = placer.classic(yardstick=method != "classic")
        progress("Replaying today's service")
        checked = wait_for_agreement()

    progress("Replaying the plan")
    with meanwhile(lambda: _fleet_curves(placer, placed[method]), workers) as wait_for_curves:
        plan = _judged(placer, placed, method, checked)
        curves = wait_for_curves()
    plan = advise(placer.judge, placed[method].orders, plan, workers, remedies=True)
    plan = _with_curves(study, plan, placed[method], curves)
    if compare_policies is None:
        compare_policies = method == "expected" and not study.policy.keeps_posts
    if compare_policies:
        plan = replace(plan, policies=policy_costs(placer, placed["expected"].orders, progress))
    return replace(plan, notes=(*plan.notes, *_notes(study, plan, has_fixed_fleets=bool(brief.fleets))))


def plain_plan(
    study: Study,
    budget: float | None,
    workers: int | None,
    progress: Progress,
    drawn_calls: int | None = None,
    *,
    shifts: Sequence[str] = (),
) -> Plan:
    """The default method's, with nothing beside it. Without a budget, units are added for as long as they pay."""
    brief = replace(make_brief(study, "expected", shifts, None, budget), may_cost_more=True)
    placer = prepare(study, brief, workers, progress, drawn_calls)
    placed = placer.expected(price=False)
    replays = placer.judge.replay(placed.orders)
    plan = describe(study, placed.orders, replays, placer.judge.basis, "expected")
    plan = replace(plan, budget=budget, methods=(method_summary(study, "expected", placed.orders, replays),))
    return advise(placer.judge, placed.orders, plan, workers, remedies=False)


def todays_plan(study: Study, workers: int | None) -> Plan:
    """Today's deployment, which must be known, with the very figures that `make_plan` sets beside its own."""
    assert study.today is not None
    basis = prepare(study, make_brief(study, "expected", (), None, None), workers, silent).unfitted
    study, orders, _ = deploy(study, study.today)
    judge = Judge(Sampler(study), basis)
    plan = describe(study, orders, judge.replay(orders), basis, "given")
    notes = (*study.notes, *scoring_notes(study, replace(basis, fitted=False), optimism=0, margin=0))
    return advise(judge, orders, replace(plan, notes=notes, margin=None), workers, remedies=False)


def _judged(placer: Placer, placed: Mapping[Method, Placed], method: Method, checked: Agreement) -> Plan:
    """The chosen method's plan, beside the other's and today's service."""
    study, judge, chosen = placer.study, placer.judge, placed[method]
    replays = judge.replay(chosen.orders)
    todays = partial(todays_service, judge, placer.unfitted, replays, checked.model_error)
    with meanwhile(todays, placer.workers) as wait_for_today:
        plan = describe(study, chosen.orders, replays, judge.basis, method)
        summaries = [
            method_summary(study, name, other.orders, replays if name == method else judge.replay(other.orders))
            for name, other in placed.items()
        ]
        today = wait_for_today()
    return replace(
        plan,
        requirements=tuple(map(chosen.priced, plan.requirements)),
        budget=chosen.budget,
        objective=placer.brief.objective,
        trade=survivors_trade(judge, chosen.default, replays, checked.model_error) if chosen.default else None,
        methods=tuple(summaries),
        today=today,
        agreement=checked,
    )


def _fleet_curves(placer: Placer, placed: Placed) -> dict[int, Curve]:
    judge, shifts = placer.judge, placer.brief.shifts
    far = placed.budget is not None or is_out_of_reach(judge, shifts, placer.workers)
    return dict(on_threads(lambda shift: fleet_curve(judge, shift, placed.orders, far=far), shifts, placer.workers))


def _with_curves(study: Study, plan: Plan, placed: Placed, curves: Mapping[int, Curve]) -> Plan:
    with_curves = []
    for shift_plan in plan.shifts:
        shift = study.shift_index(shift_plan.name)
        with_curves.append(replace(shift_plan, fleet_curve=curves[shift], solve=placed.solves[shift]))
    plan = replace(plan, shifts=tuple(with_curves))
    return replace(plan, budget_curve=budget_curve(plan))


def _notes(study: Study, plan: Plan, *, has_fixed_fleets: bool) -> list[Note]:
    notes = []
    if slow := [shift.name for shift in plan.shifts if shift.solve and shift.solve.timed_out]:
        text = f"The integer program ran out of time in {', '.join(slow)}, so the result may vary between runs. "
        notes.append(Note("warning", text + "Raise [search] time_limit_seconds."))
    if plan.method == "classic":
        risk = study.config.standard.backup_risk
        capped = {post.post_id for shift in plan.shifts for post in shift.posts if post.all_busy_chance > risk + 1e-9}
        if capped and not has_fixed_fleets:
            text = f"max_units leaves these posts fewer backups than backup_risk asks for: {', '.join(sorted(capped))}."
            notes.append(Note("warning", text))
        if plan.requirements:
            notes.append(Note("warning", "The classic method does not plan for requirements; they are only reported."))
    sends_units_anywhere = not study.policy.keeps_posts and not study.policy.is_for_large_fleets
    if sends_units_anywhere and has_large_fleet(study, (study.shift_index(shift.name) for shift in plan.shifts)):
        text = f"In a service of this size, the policy '{study.policy.name}' may send units across the whole area. "
        notes.append(Note("warning", text + '[move_ups] policy = "nearby" often needs fewer units, and less driving.'))
    if plan.today and study.todays_units:
        notes.append(study.todays_units.note)
    return notes
