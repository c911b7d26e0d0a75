"""Turn the replays of the shifts into a `Plan`."""

from collections.abc import Mapping, Sequence
from typing import Literal, NamedTuple

import numpy as np

from planner.arrays import Floats, Ints
from planner.evaluation.basis import Basis
from planner.evaluation.disclosure import (
    ALL_CALLS,
    Group,
    Withholding,
    shown_service,
    treats_priorities_apart,
    withheld_in_replay,
)
from planner.evaluation.history import history
from planner.evaluation.judge import ShiftReplay, all_responses
from planner.evaluation.kind_figures import plan_kinds, shift_kinds
from planner.evaluation.notes import scoring_notes, unplanned_notes
from planner.evaluation.requirements import busy_fraction, judge_requirements
from planner.evaluation.responses import Responses
from planner.evaluation.summary import summary
from planner.evaluation.survival import survivors_per_year
from planner.evaluation.workload import Workload, all_busy_chance, workload
from planner.model.plan import Method, Plan, PostPlan, Service, ShiftPlan
from planner.model.verdict import RequirementResult, Verdict, verdict_of, worst
from planner.replay.service import Orders
from planner.study import Study


class WholeVerdict(NamedTuple):
    verdict: Verdict
    part: str  # the shift or requirement that has it


class Driving(NamedTuple):
    """In 12 unit-hours."""

    moves: float  # of units that were already free
    km: float  # to posts


def shift_verdict(study: Study, responses: Responses) -> Verdict:
    return verdict_of(responses.figure, responses.interval(), study.config.standard.share)


def whole_verdict(
    study: Study, replays: Mapping[int, ShiftReplay], requirements: Sequence[RequirementResult]
) -> WholeVerdict:
    """The worst verdict of the shifts and the requirements."""
    parts = [(result.verdict, result.room, result.label) for result in requirements]
    if study.config.judges_shifts:
        for shift, replay in replays.items():
            room = replay.responses.figure - study.config.standard.share
            parts.append((shift_verdict(study, replay.responses), room, study.shifts[shift].name))
    return WholeVerdict(*worst(parts))


def requirements_of(study: Study, orders: Orders, replays: Mapping[int, ShiftReplay]) -> tuple[RequirementResult, ...]:
    return judge_requirements(study, replays, {shift: study.fleet(order) for shift, order in orders.items()})


def driving(study: Study, orders: Orders, replays: Mapping[int, ShiftReplay]) -> Driving:
    """Over the replayed shifts, each weighted by its hours in a week."""
    weekly_moves = 0.0
    weekly_km = 0.0
    for shift, replay in replays.items():
        replayed_hours = max(replay.hours, 1)
        weekly_moves += replay.moves / replayed_hours * study.shifts[shift].hours_per_week
        weekly_km += replay.km / replayed_hours * study.shifts[shift].hours_per_week
    unit_hours = max(study.unit_hours({shift: orders[shift] for shift in replays}), 1e-9)
    return Driving(moves=float(12 * weekly_moves / unit_hours), km=float(12 * weekly_km / unit_hours))


def describe(
    study: Study, orders: Orders, replays: Mapping[int, ShiftReplay], basis: Basis, method: Method | Literal["given"]
) -> Plan:
    """The plan that those orders make, with every figure that their replays give and that may be shown."""
    responses = all_responses(replays)
    withheld = withheld_in_replay(study, replays)
    week = _service(study, responses, withheld, ALL_CALLS)
    shifts = tuple(_shift_plan(study, shift, order, replays[shift], basis, withheld) for shift, order in orders.items())
    requirements = requirements_of(study, orders, replays)
    verdict, worst_part = whole_verdict(study, replays, requirements)
    driven = driving(study, orders, replays)
    unit_hours = study.unit_hours(orders)
    ceiling = responses.ceiling
    margin = _margin(week)
    survivors = survivors_per_year(study, replays)
    scoring = scoring_notes(study, basis, optimism=responses.mean(responses.optimism), margin=margin)
    return Plan(
        **vars(week),
        study=study.config.study.name,
        method=method,
        summary=summary(
            study,
            week,
            shifts,
            requirements,
            orders=orders,
            survivors=survivors,
            ceiling=ceiling,
            worst_part=worst_part,
        ),
        unit_hours_per_week=unit_hours,
        cost_per_week=study.cost(orders),
        kinds=plan_kinds(study, orders, replays),
        survivors_per_year=survivors,
        calls_per_hour=_calls_per_hour(shifts),
        in_reach=responses.share(responses.in_reach),
        ceiling=ceiling,
        met=verdict == "met",
        verdict=verdict,
        verdict_part=worst_part,
        shift_target=study.config.judges_shifts,
        shifts=shifts,
        calls=dict(study.log.counts),
        within_minutes=() if ALL_CALLS in withheld else responses.within_minutes(),
        priorities=_priorities(study, responses, withheld),
        history=history(study),
        policy=study.policy.name,
        slack=study.policy.slack,
        nearby_minutes=study.policy.nearby_minutes,
        closed=dict(study.closed),
        moves_per_12_unit_hours=driven.moves,
        km_per_12_unit_hours=driven.km,
        requirements=requirements,
        margin=margin if basis.fitted else None,
        notes=(*study.notes, *scoring, *unplanned_notes(study, orders)),
        settings=study.settings,
        checksums=dict(study.checksums),
    )


def _service(study: Study, responses: Responses, withheld: Withholding, group: Group) -> Service:
    return shown_service(responses.service(study.config.standard.backup_minutes), withheld.get(group))


def _margin(week: Service) -> float:
    """From the share on time down to the foot of its interval, rounded up to a tenth of a point."""
    low, _ = week.on_time_interval
    return float(np.ceil((week.on_time - low) * 1000) / 1000)


def _calls_per_hour(shifts: Sequence[ShiftPlan]) -> float:
    hours = [shift.hours_per_week for shift in shifts]
    return float(np.average([shift.calls_per_hour for shift in shifts], weights=hours))


def _shift_plan(
    study: Study, index: int, order: Ints, replay: ShiftReplay, basis: Basis, withheld: Withholding
) -> ShiftPlan:
    shift = study.shifts[index]
    responses = replay.responses
    units = study.units(order)
    work = workload(study, index, replay.staffed)
    verdict = shift_verdict(study, responses)
    return ShiftPlan(
        **vars(_service(study, responses, withheld, Group.of_shift(index))),
        **vars(shift),
        hours_per_week=shift.hours_per_week,
        calls_per_hour=study.calls_per_hour(index),
        turnaround_minutes=float(study.turnaround_minutes(index)),
        units=study.fleet(order),
        in_reach=responses.share(responses.in_reach),
        reachable=responses.share(responses.reachable),
        ceiling=responses.ceiling,
        met=verdict == "met",
        verdict=verdict,
        on_time_fitted=responses.share(responses.on_time) if basis.fitted else None,
        optimism=basis.optimism.get(index, 0.0),
        scored_on="logged" if replay.source == "logged" else "drawn",
        busy_fraction=busy_fraction(study, replay, study.fleet(order)),
        moves_per_12_unit_hours=driving(study, {index: order}, {index: replay}).moves,
        posts=_post_plans(study, units, work, replay, _districts(study, index, replay, withheld)),
        posting_order=study.ids_of(order),
        kinds=shift_kinds(study, order, replay),
    )


def _post_plans(
    study: Study, units: Ints, work: Workload, replay: ShiftReplay, districts: Mapping[int, Service]
) -> tuple[PostPlan, ...]:
    """Of the staffed posts. `units` is by post."""
    all_busy = all_busy_chance(work.load, units)
    busy = _busy_fractions(study, units, replay)
    is_ambulance = study.stands(study.kinds.ambulances)
    plans = []
    for index in np.flatnonzero(units).tolist():
        post = study.posts[index]
        plan = PostPlan(
            post_id=post.site_id,
            unit_kind=post.unit_kind or None,
            name=post.name,
            lon=post.lon,
            lat=post.lat,
            kind=post.kind,
            units=int(units[index]),
            backups=int(units[index]) - 1,
            calls_per_hour=float(work.calls_per_hour[index]),
            load=float(work.load[index]),
            all_busy_chance=float(all_busy[index]),
            busy_fraction=min(float(busy[index]), 1.0),
            district=districts.get(int(study.site_of_post[index])) if is_ambulance[index] else None,
        )
        plans.append(plan)
    return tuple(plans)


def _busy_fractions(study: Study, units: Ints, replay: ShiftReplay) -> Floats:
    """By post. Units that move up have no post of their own, and share the work."""
    own = replay.busy_hours / np.maximum(units * replay.hours, 1e-9)
    if study.policy.keeps_posts:
        return own
    kind = study.kind_of_post
    shared = np.bincount(kind, replay.busy_hours) / np.maximum(np.bincount(kind, units) * replay.hours, 1e-9)
    return np.where(study.is_planned, shared[kind], own)


def _districts(study: Study, shift: int, replay: ShiftReplay, withheld: Withholding) -> dict[int, Service]:
    """By post, for those whose first-due district has calls. A post's ambulances of all kinds share one."""
    districts = {}
    for post in np.flatnonzero(replay.staffed).tolist():
        in_district = replay.responses.district == post
        if in_district.any():
            group = Group("district", (shift, post))
            districts[int(study.site_of_post[post])] = _service(study, replay.responses[in_district], withheld, group)
    return districts


def _priorities(study: Study, responses: Responses, withheld: Withholding) -> dict[str, Service]:
    """The most urgent first."""
    if not treats_priorities_apart(study):
        return {}
    names, priority_of_call = study.demand.priorities
    priority_of_response = priority_of_call[responses.source]

    def rank(priority: int) -> int:
        first_call = np.argmax(priority_of_call == priority)
        return int(study.urgency.rank[first_call])

    services = {}
    for priority in sorted(np.unique(priority_of_response).tolist(), key=rank):
        name = str(names[priority]) or "none"
        with_priority = responses[priority_of_response == priority]
        services[name] = _service(study, with_priority, withheld, Group("priority", (priority,)))
    return services
