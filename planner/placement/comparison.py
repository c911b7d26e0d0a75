"""What the same brief takes by the other method, and under the other move-up policies."""

from collections.abc import Mapping

from planner.evaluation.figures import driving, requirements_of, shift_verdict, whole_verdict
from planner.evaluation.judge import Judge, ShiftReplay
from planner.evaluation.responses import together
from planner.evaluation.survival import survivors_per_year
from planner.model.plan import Method, MethodSummary, PolicyCost
from planner.placement.limits import has_large_fleet
from planner.placement.placer import Placer
from planner.progress import Progress
from planner.replay.service import Orders
from planner.simulation.policies import POLICIES
from planner.study import Study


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
    compared = {kind(slack, ours.nearby_minutes) for kind in kinds for slack in kind.compared_slacks} | {ours}
    costs = []
    for policy in sorted(compared, key=lambda policy: (policy.code, -policy.slack)):
        if policy == ours:
            costs.append(_cost(placer.judge, planned))
        else:
            progress(f"Planning for comparison, with move-ups: {policy.label}")
            other = placer.under(policy)
            costs.append(_cost(other.judge, other.expected(price=False).orders))
    return tuple(costs)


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
