"""Today's deployment beside a plan, on the plan's own calls."""

from collections.abc import Mapping, Sequence

import numpy as np

from planner.evaluation.deployments import deploy
from planner.evaluation.judge import Basis, Judge, ShiftReplay
from planner.evaluation.responses import together
from planner.model.plan import AreaChange, TodaysService
from planner.study import Study

WEEKS_A_YEAR = 365.25 / 7


def calls_a_year(study: Study, shifts: Sequence[int]) -> float:
    """Of emergencies, located or not."""
    weekly = sum(study.calls_per_hour(shift) * study.shifts[shift].hours_per_week for shift in shifts)
    return float(weekly * WEEKS_A_YEAR * study.calls.emergency.mean())


def todays_service(judge: Judge, basis: Basis, planned: Mapping[int, ShiftReplay]) -> TodaysService | None:
    """`basis` has the plan's calls, without the optimism of a fit."""
    if (deployment := judge.study.today) is None or (today := judge.study.estimate.today) is None:
        return None
    study, orders, _ = deploy(judge.study, deployment)
    orders = {shift: orders[shift] for shift in planned}
    replays = Judge(judge.under(judge.study.with_policy(study.policy)).sampler, basis).replay(orders)
    old, new = (together(replay.responses for replay in each.values()) for each in (replays, planned))
    (change, interval), calls, areas = new.change_from(old), calls_a_year(study, list(planned)), []
    area, logged = study.nearest(old.node, study.stations)[0], np.flatnonzero(study.demand.scored)
    logged_area = study.nearest(study.call_node[logged], study.stations)[0]
    for post in np.unique(area[area >= 0]):
        if study.places.are_a_crowd(logged[logged_area == post]):
            before, after = old[area == post], new[area == post]
            areas.append(
                AreaChange(
                    post_id=study.posts[post].id,
                    name=study.posts[post].name,
                    calls_per_year=calls * old.share(area == post),
                    on_time_today=before.figure,
                    on_time=after.figure,
                    change_interval=after.change_from(before)[1],
                )
            )
    return TodaysService(
        deployment=study.staffing_of(orders),
        source=today.source,
        policy=study.policy.name,
        unit_hours_per_week=study.unit_hours(orders),
        on_time=old.figure,
        on_time_interval=old.interval(),
        on_time_by_shift={study.shifts[shift].name: replay.responses.figure for shift, replay in replays.items()},
        change_interval=interval,
        more_late_calls_per_year=-change * calls,
        areas=tuple(sorted(areas, key=lambda each: (each.on_time - each.on_time_today) * each.calls_per_year)),
    )
