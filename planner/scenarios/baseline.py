"""The deployment that scenarios are set against."""

from dataclasses import dataclass, replace

from planner.evaluation.basis import basis_of
from planner.evaluation.deployments import deploy, has_todays_units
from planner.evaluation.judge import Judge
from planner.evaluation.notes import unplanned_notes
from planner.evaluation.sampler import Sampler
from planner.model.plan import Plan, Staffing, StaffingWithPolicy
from planner.model.records import Note
from planner.scenarios.answers import Replayed, answer, replayed
from planner.scenarios.results import Answer
from planner.study import Study


@dataclass(frozen=True, eq=False, kw_only=True)
class Baseline:
    """All that a worker needs to answer any scenario."""

    name: str
    judge: Judge  # of the study under the deployment
    replayed: Replayed
    answer: Answer  # against itself
    is_optimised: bool  # by the default method, so that rearranging it could gain nothing by itself
    has_unmet_budget: bool
    today: "Baseline | None" = None  # where that is known, and is another deployment

    @property
    def study(self) -> Study:
        return self.judge.study

    @property
    def is_beyond_target(self) -> bool:
        """Its ceiling or its budget rules the target out. Restoring then aims at its own service."""
        config = self.study.config
        return self.has_unmet_budget or (not config.requirements and self.answer.ceiling < config.standard.share)


def make_baseline(study: Study, plan: Plan | Staffing) -> Baseline:
    """With today's deployment beside it, unless that is only a guess."""
    baseline = _alone(study, plan)
    if not study.estimate.known_today or _is_today(baseline.study, baseline.answer.deployment):
        return baseline
    whole_week: Staffing = study.today or {}
    in_its_shifts = {shift: whole_week[shift] for shift in baseline.answer.deployment}
    if not any(in_its_shifts.values()):
        return baseline
    today = StaffingWithPolicy(in_its_shifts, policy=study.todays_policy.name)
    return replace(baseline, today=_alone(baseline.study, today))  # that study has any posts that a scenario may name


def _alone(study: Study, plan: Plan | Staffing) -> Baseline:
    study, orders, _ = deploy(study, plan)
    judge = Judge(Sampler(study), basis_of(study, plan, orders))
    before = replayed(judge, orders)
    return Baseline(
        name=_name(study, plan),
        judge=judge,
        replayed=before,
        answer=answer(before, before),
        is_optimised=isinstance(plan, Plan) and plan.method == "expected",
        has_unmet_budget=isinstance(plan, Plan) and plan.budget is not None and not plan.met,
    )


def _is_today(deployed: Study, staffing: Staffing) -> bool:
    return deployed.policy == deployed.todays_policy and has_todays_units(deployed, staffing)


def _name(deployed: Study, plan: Plan | Staffing) -> str:
    if isinstance(plan, Plan):
        return "the given deployment" if plan.method == "given" else "the proposed plan"
    if (today := deployed.estimate.today) is None or not _is_today(deployed, plan):
        return "the given deployment"
    return "today's deployment (fitted to the log)" if today.source == "fitted" else "today's deployment"


def baseline_notes(baseline: Baseline) -> list[Note]:
    study = baseline.study
    notes = [
        *study.notes,
        *unplanned_notes(study, baseline.replayed.orders),
        Note("measured", f"The baseline is {baseline.name}. Every scenario replays its calls, with the same draws."),
    ]
    if closed := sorted({post for posts in study.closed.values() for post in posts}):
        notes.append(Note("assumed", f"The baseline's own closures stay: {', '.join(closed)}."))
    if not baseline.is_optimised:
        text = "The baseline was not made by the default method, so only displaced units are moved."
        notes.append(Note("assumed", text))
    if not baseline.answer.met and not baseline.is_beyond_target:
        notes.append(Note("warning", "The baseline itself misses the target, and restoring counts that shortfall too."))
    return notes
