"""The deployment that scenarios are set against."""

from dataclasses import dataclass, replace

from planner.evaluation.basis import basis_of
from planner.evaluation.deployments import deploy, has_todays_units
from planner.evaluation.judge import Judge
from planner.evaluation.notes import unplanned_notes
from planner.evaluation.sampler import Sampler
from planner.model.plan import Plan, Staffing, StaffingWithPolicy
from planner.model.records import Note
from planner.model.validation import ModelError
from planner.scenarios.answers import Replayed, Withholdings, answer, replayed
from planner.scenarios.provenance import why_given
from planner.scenarios.results import Answer
from planner.scenarios.scenario import kinds_by_post
from planner.study import Study


@dataclass(frozen=True, eq=False, kw_only=True)
class Baseline:
    """All that a worker needs to answer any scenario."""

    name: str
    judge: Judge  # of the study under the deployment
    replayed: Replayed
    answer: Answer  # against itself
    withheld: Withholdings
    why_given: str | None  # None for a plan that the default method made from this very study
    has_unmet_budget: bool
    today: "Baseline | None" = None  # where that is known, and is another deployment
    error: ModelError | None = None  # that the intervals of changes allow for

    @property
    def study(self) -> Study:
        return self.judge.study

    @property
    def is_optimised(self) -> bool:
        """Rearranging it could gain nothing by itself."""
        return self.why_given is None

    def allowing_for(self, error: ModelError | None) -> "Baseline":
        return replace(self, error=error, today=self.today.allowing_for(error) if self.today else None)

    def compared_with(self, scenario: Replayed) -> Answer:
        return answer(self.replayed, scenario, self.withheld, self.error)

    @property
    def is_beyond_target(self) -> bool:
        """Its ceiling or its budget rules the target out. Restoring then aims at its own service."""
        config = self.study.config
        return self.has_unmet_budget or (not config.requirements and self.answer.ceiling < config.standard.share)


def make_baseline(study: Study, plan: Plan | Staffing) -> Baseline:
    """With today's deployment beside it, unless that is only a guess."""
    baseline = _alone(study, plan)
    if not study.knows_today or _is_today(baseline.study, baseline.answer.deployment):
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
    withheld = Withholdings.of(before)
    return Baseline(
        name=_name(study, plan),
        judge=judge,
        replayed=before,
        answer=answer(before, before, withheld, None),
        withheld=withheld,
        why_given=why_given(plan, before),
        has_unmet_budget=isinstance(plan, Plan) and plan.budget is not None and not plan.met,
    )


def _is_today(deployed: Study, staffing: Staffing) -> bool:
    return deployed.policy == deployed.todays_policy and has_todays_units(deployed, staffing)


def _name(deployed: Study, plan: Plan | Staffing) -> str:
    if isinstance(plan, Plan):
        return "the given deployment" if plan.method == "given" else "the proposed plan"
    if (today := deployed.todays_units) is None or not _is_today(deployed, plan):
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
        posts = [
            post + (f" ({', '.join(kinds)})" if kinds else "") for post, kinds in kinds_by_post(study, closed).items()
        ]
        notes.append(Note("assumed", f"The baseline's own closures stay: {', '.join(posts)}."))
    if not baseline.is_optimised:
        text = f"The baseline {baseline.why_given}, so only displaced units are moved."
        notes.append(Note("assumed", text))
    if not baseline.answer.met and not baseline.is_beyond_target:
        notes.append(Note("warning", "The baseline itself misses the target, and restoring counts that shortfall too."))
    return notes
