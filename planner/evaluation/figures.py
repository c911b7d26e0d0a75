"""Turn the replays of a replay into a `Plan`."""

from collections.abc import Mapping
from typing import Literal

import numpy as np

from planner.arrays import Floats, Ints
from planner.estimation.privacy import shown_service
from planner.evaluation.history import history
from planner.evaluation.posting_order import posting_order
from planner.evaluation.responses import Responses, together
from planner.evaluation.sample import Staffing
from planner.evaluation.sampler import ShiftReplay
from planner.evaluation.summary import summary
from planner.evaluation.workload import all_busy_chance, workload
from planner.model.plan import Method, Plan, PostPlan, Service, ShiftPlan
from planner.model.records import Note
from planner.model.shifts import WEEK_MINUTES
from planner.study import Study


def is_met(study: Study, responses: Responses, fitted: float | None) -> bool:
    """A fitted plan must reach the share on its own calls, and not be refuted by those left out."""
    share = study.config.standard.share - 1e-9
    if fitted is None:
        return responses.share(responses.on_time) >= share
    return fitted >= share and responses.interval()[1] >= share


def unit_hours(study: Study, staffing: Staffing) -> float:
    return float(sum(units.sum() * study.shifts[shift].hours_per_week for shift, units in staffing.items()))


def describe(
    study: Study,
    staffing: Staffing,
    replays: Mapping[int, ShiftReplay],
    method: Method | Literal["given"],
    fitted: Mapping[int, float] | None = None,
) -> Plan:
    shifts = tuple(
        _shift(study, shift, units, replays[shift], fitted[shift] if fitted else None)
        for shift, units in staffing.items()
    )
    responses = together(replay.responses for replay in replays.values())
    service = responses.service(study.config.standard.backup_minutes)
    hours, ceiling = unit_hours(study, staffing), responses.share(responses.best_case)
    return Plan(
        **vars(service),
        study=study.config.study.name,
        method=method,
        summary=summary(study.config.standard, shifts, service, hours, ceiling, len(shifts) == len(study.shifts)),
        unit_hours_per_week=hours,
        calls_per_hour=float(
            np.average([s.calls_per_hour for s in shifts], weights=[s.hours_per_week for s in shifts])
        ),
        in_reach=responses.share(responses.in_reach),
        ceiling=ceiling,
        met=all(shift.met for shift in shifts),
        shifts=shifts,
        calls=dict(study.log.counts),
        within_minutes=responses.within_minutes(),
        priorities=_priorities(study, responses),
        history=history(study),
        notes=(*study.notes, *_scoring_notes(shifts, fitted is not None), *unplanned_notes(study, staffing)),
        settings=study.settings,
        checksums=dict(study.checksums),
    )


def _shift(study: Study, index: int, units: Ints, replay: ShiftReplay, fitted: float | None) -> ShiftPlan:
    shift, responses, backup = study.shifts[index], replay.responses, study.config.standard.backup_minutes
    work = workload(study, index, units > 0)
    chance, busy_hours = all_busy_chance(work.load, units), _busy_hours(replay, index)
    logged = np.flatnonzero((study.demand.shift == index) & (study.call_node >= 0))
    posts, first_due = [], study.nearest(study.call_node[logged], units > 0)[0]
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
                busy_fraction=min(float(busy_hours[p] / max(units[p] * replay.hours, 1e-9)), 1.0),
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
        units=int(units.sum()),
        in_reach=responses.share(responses.in_reach),
        reachable=responses.share(responses.reachable),
        ceiling=responses.share(responses.best_case),
        met=is_met(study, responses, fitted),
        on_time_fitted=fitted,
        scored_on=replay.source,
        posts=tuple(posts),
        posting_order=tuple(study.posts[p].id for p in posting_order(study, index, units)),
    )


def _busy_hours(replay: ShiftReplay, shift: int) -> Floats:
    """The hours that each post's units spent on calls within the shift, whenever those calls began."""
    sample, run = replay.sample, replay.run
    inside = np.r_[0, (sample.rules.shift == shift).cumsum()]

    def elapsed(minute: Floats) -> Floats:
        weeks, rest = np.divmod(minute, WEEK_MINUTES)
        return (
            weeks * inside[-1]
            + inside[rest.astype(np.int64)]
            + (sample.rules.shift[rest.astype(np.int64)] == shift) * (rest % 1)
        )

    took = (run.post >= 0) & (sample.arrivals.busy_minutes >= 0)
    start = sample.stream.minute[took] + run.wait[took]
    back = sample.rules.return_pace * np.nan_to_num(run.road[took], posinf=0)
    minutes = elapsed(start + sample.arrivals.busy_minutes[took] + back) - elapsed(start)
    return np.bincount(run.post[took], minutes, len(sample.study.posts)) / 60


def _priorities(study: Study, responses: Responses) -> dict[str, Service]:
    """Only where the study treats priorities apart."""
    standard = study.config.standard
    if not standard.priorities and not study.config.calls.priority_order:
        return {}
    names, which = study.demand.priorities
    priority = which[responses.source]
    present = sorted(np.unique(priority), key=lambda p: study.urgency.rank[np.argmax(which == p)])
    return {str(names[p]) or "none": responses[priority == p].service(standard.backup_minutes) for p in present}


def unplanned_notes(study: Study, staffing: Staffing) -> list[Note]:
    if not (absent := [shift.name for index, shift in enumerate(study.shifts) if index not in staffing]):
        return []
    names = ", ".join(absent) if len(absent) < 6 else f"{len(absent)} of the {len(study.shifts)} shifts"
    return [Note("warning", f"The plan leaves out {names}, whose calls and hours are in none of its figures.")]


def _scoring_notes(shifts: tuple[ShiftPlan, ...], fitted: bool) -> list[Note]:
    notes = []
    if left_out := sum(shift.calls_scored for shift in shifts if shift.scored_on == "left_out"):
        text = f"Service is scored on {left_out:,} logged calls that placement did not use (every fourth day)."
        notes.append(Note("measured", text))
    if drawn := [shift.name for shift in shifts if shift.scored_on == "drawn"]:
        some = f"{', '.join(drawn)}:" if len(drawn) < 4 else f"{len(drawn)} of the {len(shifts)} shifts are"
        where = "Every shift is" if len(drawn) == len(shifts) else some
        how = "placed like the calls left out of the fit" if fitted else "drawn from the density surface"
        text = f"{where} scored on Poisson calls {how}, not on the log's own times; "
        notes.append(Note("assumed", text + "the intervals reflect how few real calls lie behind them."))
    return notes
