"""Plan one step."""

import json
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple, Protocol, TypeVar

from planner.evaluation.deployments import deploy
from planner.evaluation.simulate import simulate
from planner.levers.results import Changes
from planner.levers.variants import Variants
from planner.model.plan import Plan
from planner.model.verdict import VERDICT_WORDS
from planner.placement.limits import post_bounds
from planner.placement.planning import plain_plan
from planner.progress import Progress
from planner.study import Study
from planner.tuning.evaluation import Drawing
from planner.tuning.levers import Alone

Result = TypeVar("Result")


class Finished(Protocol):
    """Keeps results, so that an interrupted run resumes."""

    def once(self, name: str, kind: type[Result], make: Callable[[], Result]) -> Result: ...


class NothingKept:
    def once(self, name: str, kind: type[Result], make: Callable[[], Result]) -> Result:
        return make()


class Stage(NamedTuple):
    changes: Changes
    study: Study  # under them
    plan: Plan

    @property
    def cost(self) -> float:
        return self.plan.cost_per_week or self.plan.unit_hours_per_week

    @property
    def is_full(self) -> bool:
        """Whether max_units leaves no room for another unit, in any shift."""
        under, orders, _ = deploy(self.study, self.plan)
        return all(len(order) >= post_bounds(under, shift).high.sum() for shift, order in orders.items())


@dataclass(frozen=True, eq=False)
class StagePlanner:
    variants: Variants
    finished: Finished
    workers: int | None
    drawn_calls: int | None = None  # for the search, if fewer than usual

    def rougher(self) -> "StagePlanner":
        return replace(self, drawn_calls=Drawing.CALLS // Alone.FEWER_CALLS)

    def planned(self, changes: Changes, budget: float | None, before: Stage | None, progress: Progress) -> Stage:
        """The most on time within the budget; or without one, the least cost that meets the target or still pays."""
        study = self.variants.under(changes)

        def make() -> Plan:
            plans = [self._fresh(study, budget, progress)]
            if before is not None and (kept := _carried_over(study, before.plan)):
                plans.append(kept)
            return min(plans, key=lambda plan: _merit(plan, budget))

        name = json.dumps(["plan", changes, budget, before and before.changes, self.drawn_calls])
        return Stage(changes, study, self.finished.once(name, Plan, make))

    def _fresh(self, study: Study, budget: float | None, progress: Progress) -> Plan:
        plan = plain_plan(study, budget, self.workers, progress, self.drawn_calls)
        _, best_hope = plan.on_time_interval
        if budget is None or plan.met or not plan.shift_target or best_hope < study.config.standard.share:
            return plan
        # A budget goes where it saves most calls, and may leave a quiet shift short of a target that it could pay for.
        for_the_target = plain_plan(study, None, self.workers, progress, self.drawn_calls)
        return for_the_target if for_the_target.met and _is_within(for_the_target, budget) else plan


def _carried_over(study: Study, plan: Plan) -> Plan | None:
    """The units of the step before, under these settings: a search may miss what an earlier one found."""
    policy = study.policy
    follows_the_study = replace(
        plan, policy=policy.name, slack=policy.slack, nearby_minutes=policy.nearby_minutes, settings=study.settings
    )
    return simulate(study, follows_the_study) if keeps_limits(study, follows_the_study) else None


def keeps_limits(study: Study, plan: Plan) -> bool:
    """The posts' min_units and max_units, which today's deployment may break."""
    under, orders, _ = deploy(study, plan)
    return all(post_bounds(under, shift).allows(order) for shift, order in orders.items())


def _is_within(plan: Plan, budget: float | None) -> bool:
    return budget is None or (plan.cost_per_week or 0) <= budget + 1e-6


def _merit(plan: Plan, budget: float | None) -> tuple[float, ...]:
    """Less is better. Of two that meet the target without a budget, the cheaper wins."""
    unmet_requirements = sum(not result.met for result in plan.requirements)
    last = plan.cost_per_week or 0 if plan.met and budget is None else -plan.on_time
    return not _is_within(plan, budget), list(VERDICT_WORDS).index(plan.verdict), unmet_requirements, last
