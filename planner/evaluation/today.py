"""Today's deployment beside a plan, on the plan's own calls."""

from collections.abc import Collection, Mapping, Sequence

import numpy as np

from planner.evaluation.basis import Basis
from planner.evaluation.deployments import deploy
from planner.evaluation.disclosure import withheld_areas
from planner.evaluation.judge import Judge, ShiftReplay, all_responses
from planner.evaluation.responses import Responses
from planner.evaluation.survival import survivors_per_year
from planner.model.plan import AreaChange, TodaysService
from planner.model.shifts import WEEKS_A_YEAR
from planner.model.validation import ModelError
from planner.replay.service import Orders
from planner.study import Study


def calls_a_year(study: Study, shifts: Sequence[int]) -> float:
    """Of emergencies, located or not."""
    weekly = sum(study.calls_per_hour(shift) * study.shifts[shift].hours_per_week for shift in shifts)
    with_an_ambulance = study.timed_calls().sum() / study.demand.scored.sum()
    return float(weekly * WEEKS_A_YEAR * study.calls.emergency.mean() * with_an_ambulance)


def todays_service(
    judge: Judge, basis: Basis, planned: Mapping[int, ShiftReplay], error: ModelError | None
) -> TodaysService | None:
    """None where today's deployment is not known. `basis` has the plan's calls, without the optimism of a fit."""
    if (deployment := judge.study.today) is None:
        return None
    study, all_orders, _ = deploy(judge.study, deployment)
    orders = {shift: all_orders[shift] for shift in planned}
    under_todays_policy = judge.under(judge.study.with_policy(study.policy))
    return beside_today(study, orders, under_todays_policy.with_basis(basis).replay(orders), planned, error)


def beside_today(
    study: Study,
    orders: Orders,
    replays: Mapping[int, ShiftReplay],
    planned: Mapping[int, ShiftReplay],
    error: ModelError | None,
) -> TodaysService:
    """The first three are today's."""
    assert study.todays_units is not None
    today = all_responses(replays)
    plan = all_responses(planned)
    change = plan.change_from(today, error)
    yearly_calls = calls_a_year(study, list(planned))
    return TodaysService(
        deployment=study.staffing_of(orders),
        source=study.todays_units.source,
        policy=study.policy.name,
        unit_hours_per_week=study.unit_hours(orders),
        on_time=today.figure,
        on_time_interval=today.interval(),
        on_time_by_shift={study.shifts[shift].name: replay.responses.figure for shift, replay in replays.items()},
        change_interval=change.interval,
        more_late_calls_per_year=-change.gain * yearly_calls,
        areas=area_changes(study, today, plan, yearly_calls, withheld_areas(study, replays), error),
        cost_per_week=study.cost(orders),
        survivors_per_year=survivors_per_year(study, replays),
    )


def area_changes(
    study: Study,
    today: Responses,
    plan: Responses,
    yearly_calls: float,
    withheld: Collection[int],
    error: ModelError | None,
) -> tuple[AreaChange, ...]:
    """By the nearest station, with the greatest loss of calls first. The `withheld` stations are left out."""
    areas = []
    for station in np.unique(today.area[today.area >= 0]).tolist():
        if station in withheld:
            continue
        in_area = today.area == station
        before = today[in_area]
        after = plan[in_area]
        area = AreaChange(
            post_id=study.posts[station].id,
            name=study.posts[station].name,
            calls_per_year=yearly_calls * today.share(in_area),
            on_time_today=before.figure,
            on_time=after.figure,
            change_interval=after.change_from(before, error).interval,
        )
        areas.append(area)
    return tuple(sorted(areas, key=lambda area: (area.on_time - area.on_time_today) * area.calls_per_year))
