"""Turn the replays of the shifts into a `Plan`."""

from collections.abc import Mapping, Sequence
from typing import Literal

import numpy as np

from planner.arrays import Ints
from planner.evaluation.history import history
from planner.evaluation.judge import Basis, ShiftReplay
from planner.evaluation.requirements import busy_fraction, judge_requirements
from planner.evaluation.responses import Responses, together
from planner.evaluation.summary import summary
from planner.evaluation.workload import all_busy_chance, workload
from planner.model.plan import Method, Plan, PostPlan, Service, ShiftPlan
from planner.model.records import Note
from planner.model.verdict import RequirementResult, Verdict, verdict_of, worst
from planner.privacy.places import shown_service
from planner.replay.service import Orders
from planner.study import Study

SHORT_LOG_DAYS = 84


def shift_verdict(study: Study, responses: Responses) -> Verdict:
    return verdict_of(responses.figure, responses.interval(), study.config.standard.share)


def whole_verdict(
    study: Study, replays: Mapping[int, ShiftReplay], requirements: Sequence[RequirementResult]
) -> tuple[Verdict, str]:
    """The worst verdict of the shifts and the requirements, and the part that has it."""
    parts = [(each.verdict, each.room, each.label) for each in requirements]
    for shift, replay in replays.items() if study.config.judges_shifts else ():
        room = replay.responses.figure - study.config.standard.share
        parts.append((shift_verdict(study, replay.responses), room, study.shifts[shift].name))
    return worst(parts)


def requirements_of(study: Study, orders: Orders, replays: Mapping[int, ShiftReplay]) -> tuple[RequirementResult, ...]:
    return judge_requirements(study, replays, {shift: len(order) for shift, order in orders.items()})


def driving(study: Study, orders: Orders, replays: Mapping[int, ShiftReplay]) -> tuple[float, float]:
    """The moves of free units, and the kilometres driven to posts, in 12 unit-hours."""
    weekly = sum(
        np.array([r.moves, r.km]) / max(r.hours, 1) * study.shifts[s].hours_per_week for s, r in replays.items()
    )
    moves, km = 12 * np.asarray(weekly) / max(study.unit_hours({shift: orders[shift] for shift in replays}), 1e-9)
    return float(moves), float(km)


def describe(
    study: Study, orders: Orders, replays: Mapping[int, ShiftReplay], basis: Basis, method: Method | Literal["given"]
) -> Plan:
    shifts = tuple(_shift(study, shift, order, replays[shift], basis) for shift, order in orders.items())
    responses = together(replay.responses for replay in replays.values())
    service, requirements = (
        responses.service(study.config.standard.backup_minutes),
        requirements_of(study, orders, replays),
    )
    (verdict, part), (moves, km) = whole_verdict(study, replays, requirements), driving(study, orders, replays)
    hours, margin = (
        study.unit_hours(orders),
        float(np.ceil((service.on_time - service.on_time_interval[0]) * 1e3) / 1e3),
    )
    return Plan(
        **vars(service),
        study=study.config.study.name,
        method=method,
        summary=summary(study, shifts, service, hours, responses.ceiling, requirements, part),
        unit_hours_per_week=hours,
        calls_per_hour=float(
            np.average([s.calls_per_hour for s in shifts], weights=[s.hours_per_week for s in shifts])
        ),
        in_reach=responses.share(responses.in_reach),
        ceiling=responses.ceiling,
        met=verdict == "met",
        verdict=verdict,
        verdict_part=part,
        shift_target=study.config.judges_shifts,
        shifts=shifts,
        calls=dict(study.log.counts),
        within_minutes=responses.within_minutes(),
        priorities=_priorities(study, responses),
        history=history(study),
        policy=study.policy.name,
        slack=study.policy.slack,
        closed=dict(study.closed),
        moves_per_12_unit_hours=moves,
        km_per_12_unit_hours=km,
        requirements=requirements,
        margin=margin if basis.fitted else None,
        notes=(*study.notes, *_scoring_notes(study, basis, responses, margin), *unplanned_notes(study, orders)),
        settings=study.settings,
        checksums=dict(study.checksums),
    )


def _shift(study: Study, index: int, order: Ints, replay: ShiftReplay, basis: Basis) -> ShiftPlan:
    shift, responses, backup = study.shifts[index], replay.responses, study.config.standard.backup_minutes
    units, verdict = study.units(order), shift_verdict(study, responses)
    work, busy = workload(study, index, units > 0), busy_fraction(replay, len(order))
    chance = all_busy_chance(work.load, units)
    # Units that move up have no post of their own, and share the work.
    shares = (
        replay.busy_hours / np.maximum(units * replay.hours, 1e-9) if study.policy.keeps_posts else units * 0 + busy
    )
    logged = np.flatnonzero((study.demand.shift == index) & study.demand.scored)
    posts, first_due = [], study.first_due(study.call_node[logged], units > 0).post
    for p in np.flatnonzero(units):
        post, district = study.posts[p], responses.district == p
        posts.append(
            PostPlan(
                post_id=post.id,
                name=post.name,
                lon=post.lon,
                lat=post.lat,
                kind=post.kind,
                units=int(units[p]),
                backups=int(units[p]) - 1,
                calls_per_hour=float(work.calls_per_hour[p]),
                load=float(work.load[p]),
                all_busy_chance=float(chance[p]),
                busy_fraction=min(float(shares[p]), 1.0),
                district=shown_service(responses[district].service(backup), study.places, logged[first_due == p])
                if district.any()
                else None,
            )
        )
    return ShiftPlan(
        **vars(responses.service(backup)),
        **vars(shift),
        hours_per_week=shift.hours_per_week,
        calls_per_hour=study.calls_per_hour(index),
        turnaround_minutes=work.turnaround_minutes,
        units=len(order),
        in_reach=responses.share(responses.in_reach),
        reachable=responses.share(responses.reachable),
        ceiling=responses.ceiling,
        met=verdict == "met",
        verdict=verdict,
        on_time_fitted=responses.share(responses.on_time) if basis.fitted else None,
        optimism=basis.optimism.get(index, 0.0),
        scored_on="logged" if replay.source == "logged" else "drawn",
        busy_fraction=busy,
        moves_per_12_unit_hours=driving(study, {index: order}, {index: replay})[0],
        posts=tuple(posts),
        posting_order=study.ids_of(order),
    )


def _priorities(study: Study, responses: Responses) -> dict[str, Service]:
    """Only where the study treats priorities apart."""
    standard = study.config.standard
    if not standard.priorities and not study.config.calls.priority_order:
        return {}
    names, which = study.demand.priorities
    priority = which[responses.source]
    present = sorted(np.unique(priority), key=lambda p: study.urgency.rank[np.argmax(which == p)])
    return {str(names[p]) or "none": responses[priority == p].service(standard.backup_minutes) for p in present}


def unplanned_notes(study: Study, orders: Orders) -> list[Note]:
    if not (absent := [shift.name for index, shift in enumerate(study.shifts) if index not in orders]):
        return []
    names = ", ".join(absent) if len(absent) < 6 else f"{len(absent)} of the {len(study.shifts)} shifts"
    return [Note("warning", f"The plan leaves out {names}, whose calls and hours are in none of its figures.")]


def _scoring_notes(study: Study, basis: Basis, responses: Responses, margin: float) -> list[Note]:
    notes, days = [], study.demand.logged_time.hours / 24
    if drawn := [study.shifts[shift].name for shift, source in basis.sources.items() if source != "logged"]:
        some = f"{', '.join(drawn)}:" if len(drawn) < 4 else f"{len(drawn)} of the {len(basis.sources)} shifts are"
        where = "Every shift is" if len(drawn) == len(basis.sources) else some
        copied = "copied" in basis.sources.values()
        how = "at the places of logged ones, for want of calls" if copied else "drawn from the density surface"
        text = f"{where} judged on Poisson calls {how}; the intervals reflect the real calls behind them."
        notes.append(Note("assumed", text))
    if basis.fitted:
        points = responses.share(responses.optimism) * 100
        text = f"The plan is judged on the calls that it was fitted to, so {points:.2f} "
        notes.append(Note("measured", text + "points are taken off: the optimism found on days left out."))
        remedy = f"[standard] margin = {margin:g} would cover that."
        if days < SHORT_LOG_DAYS:
            text = f"A log of {days:.1f} days misses the seasons and the rarer places, so other weeks may fare "
            notes.append(Note("warning", f"{text}{margin * 100:.1f} points worse. Use a longer log; or {remedy}"))
        else:
            notes.append(Note("measured", f"The true share may be {margin * 100:.1f} points lower; {remedy}"))
    return notes
