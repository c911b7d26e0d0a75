"""What the same brief takes by the other method, and under the other move-up policies."""

from collections.abc import Mapping

from planner.evaluation.figures import driving, requirements_of, shift_verdict, whole_verdict
from planner.evaluation.judge import Judge, ShiftReplay
from planner.evaluation.responses import together
from planner.evaluation.survival import survivors_per_year
from planner.model.plan import Method, MethodSummary, PolicyCost
from planner.parallel import at_once, on_threads
from planner.placement.limits import has_large_fleet
from planner.placement.placer import Placer
from planner.progress import Progress
from planner.replay.service import Orders
from planner.simulation.policies import POLICIES, MoveUpPolicy, policy_named
from planner.study import Study
from planner.tuning.placement import Searches


def method_summary(study: Study, method: Method, orders: Orders, replays: Mapping[int, ShiftReplay]) -> MethodSummary:
    responses = together(replay.responses for replay in replays.values())
    return MethodSummary(
        method=method,
        unit_hours_per_week=study.unit_hours(orders),
        in_reach=responses.share(responses.in_reach),
        on_time=responses.figure,
        units={study.shifts[shift].name: study.fleet(order) for shift, order in orders.items()},
        shifts_met=sum(shift_verdict(study, replay.responses) == "met" for replay in replays.values()),
        survivors_per_year=survivors_per_year(study, replays),
    )


def policy_costs(placer: Placer, planned: Orders, progress: Progress) -> tuple[PolicyCost, ...]:
    """All are judged on the same calls, from the least moving to the most. `planned` is under the study's own."""
    ours = placer.study.policy
    is_large = has_large_fleet(placer.study, planned)
    kinds = [kind for kind in POLICIES.values() if is_large or not kind.is_for_large_fleets]
    nearby_minutes = ours.nearby_minutes if ours.limits_moves else placer.study.config.move_ups.nearby_minutes
    others = {policy_named(kind.name, slack, nearby_minutes) for kind in kinds for slack in kind.compared_slacks}
    compared = sorted(others | {ours}, key=lambda policy: (policy.code, -policy.slack))

    def cost_under(policy: MoveUpPolicy) -> PolicyCost:
        if policy == ours:
            return _cost(placer.judge, planned)
        progress(f"Planning for comparison, with move-ups: {policy.label}")
        other = placer.under(policy)
        return _cost(other.judge, other.expected(price=False).orders)

    costs = dict(on_threads(cost_under, compared, _policies_at_once(placer)))
    return tuple(costs[policy] for policy in compared)


def _policies_at_once(placer: Placer) -> int:
    """A plan for few shifts often waits on one of them, so a second has cores to use. It needs memory of its own."""
    has_few_shifts = len(placer.brief.shifts) <= Searches.FEW_SHIFTS
    return at_once(2, placer.workers) if has_few_shifts else 1


def _cost(judge: Judge, orders: Orders) -> PolicyCost:
    study, replays = judge.study, judge.replay(orders)
    verdict, _ = whole_verdict(study, replays, requirements_of(study, orders, replays))
    moves, km = driving(study, orders, replays)
    return PolicyCost(
        policy=study.policy.name,
        slack=study.policy.slack,
        unit_hours_per_week=study.unit_hours(orders),
        verdict=verdict,
        met=verdict == "met",
        on_time=together(replay.responses for replay in replays.values()).figure,
        moves_per_12_unit_hours=moves,
        km_per_12_unit_hours=km,
        cost_per_week=study.cost(orders),
        survivors_per_year=survivors_per_year(study, replays),
    )
