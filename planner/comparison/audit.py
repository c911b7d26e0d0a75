"""Set a prediction beside what happened: the study's log was made before the change, and another log after it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from planner.arrays import Floats, Ints
from planner.comparison import wording
from planner.comparison.controls import ControlAreas, choose_controls
from planner.comparison.drift import (
    MINUTES,
    SHARE,
    Changes,
    ChangesInChanges,
    TimedCalls,
    carried_variance,
    uneven_drift_variance,
)
from planner.comparison.prediction import Prediction, groups_of
from planner.comparison.sides import Sides
from planner.evaluation.deployments import has_todays_units
from planner.evaluation.disclosure import ALL_CALLS, Group, Withholding, withheld_in_compared_log
from planner.evaluation.history import exact_minutes
from planner.evaluation.intervals import Interval, Z
from planner.model.comparison import Audit, Drift, Entry
from planner.model.records import Note
from planner.model.validation import ModelError
from planner.model.withheld import Withheld
from planner.privacy.groups import withheld_groups
from planner.simulation.state import TOLERANCE
from planner.study import Study
from planner.tuning.comparison import Audits
from planner.tuning.evaluation import Doubts


class Audited(NamedTuple):
    audit: Audit
    entries: Mapping[Group, Entry]  # with their logged figures
    notes: tuple[Note, ...]


class _Logs(NamedTuple):
    earlier: TimedCalls
    later: TimedCalls
    withheld: Withholding  # in either


def audit(study: Study, since: Study, sides: Sides, prediction: Prediction, error: ModelError | None) -> Audited:
    """`since` is the study with the other log. Nothing is fitted to that log, and it is never replayed."""
    groups = list(prediction.entries)
    earlier, withheld_earlier = _timed_calls(study, sides, groups)
    later, withheld_later = _timed_calls(since, sides, groups)
    logs = _Logs(earlier, later, {**withheld_earlier, **withheld_later})
    entries = _with_raw_changes(prediction.entries, logs)
    notes = _notes(study, since, sides, later)

    def without_drift(reason: str) -> Audited:
        return Audited(Audit(summary=reason, agrees=None, drift=None, period=_period(since)), entries, notes)

    for name, log in (("The study's log", earlier), ("The other log", later)):
        if log.days < Audits.FEWEST_DAYS:
            return without_drift(wording.too_few_days(name, log.days))
    hidden_areas = [int(group.which[0]) for group in logs.withheld if group.kind == "area"]
    calls_by_area = np.array(
        [np.bincount(log.area[log.area >= 0], minlength=len(study.posts)) for log in (earlier, later)]
    )
    controls = choose_controls(study, sides, calls_by_area, [*hidden_areas, *prediction.areas_left_out])
    if controls is None:
        return without_drift(wording.NO_CONTROLS)

    changes, drift = _less_drift(study, sides, logs, entries, controls, error)
    entries = {
        group: _with_logged(entry, changes.by_group[row], changes.variance[row])
        for row, (group, entry) in enumerate(entries.items())
    }
    overall = entries[ALL_CALLS]
    summary = wording.audit_summary(overall, drift, [entry for group, entry in entries.items() if group.kind == "area"])
    return Audited(
        Audit(summary=summary, agrees=overall.logged_agrees, drift=drift, period=_period(since)), entries, notes
    )


def shows_first_responders(*studies: Study) -> bool:
    """Whether each one's log can say when the first unit of any kind came."""
    return all(np.isfinite(exact_minutes(study, study.kinds.every)).any() for study in studies)


def _timed_calls(study: Study, sides: Sides, groups: Sequence[Group]) -> tuple[TimedCalls, Withholding]:
    """In the compared shifts; and which groups of them may not be shown."""
    minutes = exact_minutes(study, sides.clock)
    calls = np.flatnonzero(np.isfinite(minutes) & np.isin(study.demand.shift, sides.shifts))
    calls = calls[np.argsort(minutes[calls], kind="stable")]
    node = study.call_node[calls]
    area = study.nearest(node, study.stations).post
    members = groups_of(study, shift=study.demand.shift[calls], area=area, source=calls, node=node)
    nobody = np.zeros(len(calls), bool)
    timed = TimedCalls(
        minutes=minutes[calls],
        limit=study.urgency.limit_minutes[calls],
        day=np.unique(study.demand.day[calls], return_inverse=True)[1],
        area=area,
        members=csr_array(np.array([members.get(group, nobody) for group in groups])).astype(float),
    )
    withheld = withheld_in_compared_log(study, {group: calls[inside] for group, inside in members.items()})
    if sides.clock == study.kinds.ambulances:
        return timed, withheld
    # Less the ambulances' figures, these are of the calls that a first responder reached first.
    is_won = (minutes != exact_minutes(study))[calls]
    won = {group: calls[inside & is_won] for group, inside in members.items()}
    exposed: dict[Group, Withheld] = dict.fromkeys(withheld_groups(won, study.places.spot_of_call), "subtraction")
    return timed, exposed | dict(withheld)


def _with_raw_changes(entries: Mapping[Group, Entry], logs: _Logs) -> dict[Group, Entry]:
    """A group that is withheld, or has too few calls, gets none; and then no other logged figure either."""
    raw = logs.later.raw_figures() - logs.earlier.raw_figures()
    counts = zip(logs.earlier.calls_by_group.tolist(), logs.later.calls_by_group.tolist(), strict=True)
    result = {}
    for (group, entry), calls, figures in zip(entries.items(), counts, raw.tolist(), strict=True):
        entry = replace(entry, logged_calls=calls, logged_withheld=logs.withheld.get(group))
        if min(calls) >= Audits.FEWEST_CALLS and not entry.logged_withheld:
            entry = replace(entry, logged_raw=figures[SHARE], logged_raw_mean_minutes=figures[MINUTES])
        result[group] = entry
    return result


def _less_drift(
    study: Study,
    sides: Sides,
    logs: _Logs,
    entries: Mapping[Group, Entry],
    controls: ControlAreas,
    error: ModelError | None,
) -> tuple[Changes, Drift]:
    """Each group's logged change with its whole variance, and the drift that was taken out."""
    in_controls = np.isin(sides.before.responses.area, controls.stations)
    before = sides.before.responses[in_controls]
    after = sides.after.responses[in_controls]
    method = ChangesInChanges(logs.earlier, logs.later, controls.stations, (before, after))
    changes = method.estimate(np.random.default_rng(study.config.study.seed))

    # The controls' predicted change is taken as true, so the doubt in it is doubt in every logged change.
    predicted = after.change_from(before, error)
    predicted_mean = after.mean_change_from(before, error)
    half_widths = [_half_width(predicted.interval), _half_width(predicted_mean.interval) if predicted_mean else 0]
    predicted_variance = (np.array(half_widths) / Z) ** 2
    from_prediction = carried_variance(logs.earlier, controls.stations, predicted_variance)

    # Where nearly every call is on time, or none is, resampling misses the few that might have differed.
    by_chance = changes.variance.copy()
    for log in (logs.earlier, logs.later):
        by_chance[:, SHARE] += Doubts.UNSEEN_CHANGES / np.maximum(log.calls_by_group, 1) ** 2

    rows, predicted_by_area = _measured_controls(entries, controls.stations)
    miss = changes.by_group[rows] - predicted_by_area
    from_areas = uneven_drift_variance(logs.earlier, controls.stations, miss, by_chance[rows])

    drift_variance = changes.drift_variance + predicted_variance
    drift = Drift(
        areas=study.ids_of(controls.stations),
        untouched=controls.untouched,
        share_of_calls=float(np.isin(logs.earlier.area, controls.stations).mean()),
        predicted_change=predicted.gain,
        change=float(changes.drift[SHARE]),
        change_interval=_interval(changes.drift[SHARE], drift_variance[SHARE]),
        mean_minutes=float(changes.drift[MINUTES]),
        mean_interval=_interval(changes.drift[MINUTES], drift_variance[MINUTES]),
    )
    return changes._replace(variance=by_chance + from_prediction + from_areas), drift


def _measured_controls(entries: Mapping[Group, Entry], stations: Ints) -> tuple[list[int], Floats]:
    """The rows of the control areas that have logged figures of their own, and their predicted figures."""
    controls = {Group.of_area(station) for station in stations.tolist()}
    predicted = {
        row: (entry.change, entry.mean_change_minutes or 0)
        for row, (group, entry) in enumerate(entries.items())
        if group in controls and entry.logged_raw is not None
    }
    return list(predicted), np.array(list(predicted.values()), float).reshape(-1, 2)


def _with_logged(entry: Entry, change: Floats, variance: Floats) -> Entry:
    if entry.logged_raw is None:
        return entry
    share, minutes = change.tolist()
    low, high = _interval(share, variance[SHARE])
    mean_interval = _interval(minutes, variance[MINUTES])
    agrees = _agree(entry.change, entry.change_interval, share, (low, high))
    if entry.mean_change_minutes is not None and entry.mean_change_interval is not None:
        agrees &= _agree(entry.mean_change_minutes, entry.mean_change_interval, minutes, mean_interval)
    return replace(
        entry,
        logged=share,
        logged_interval=(max(low, -1.0), min(high, 1.0)),
        logged_mean_minutes=minutes,
        logged_mean_interval=mean_interval,
        logged_agrees=agrees,
    )


def _agree(predicted: float, predicted_interval: Interval, logged: float, logged_interval: Interval) -> bool:
    """Whether the interval of their difference holds zero. That the two intervals overlap would be too easy a test."""
    allowed = np.hypot(_half_width(predicted_interval), _half_width(logged_interval))
    return bool(abs(logged - predicted) <= allowed + TOLERANCE)


def _interval(value: float, variance: float) -> Interval:
    half_width = Z * np.sqrt(variance)
    return float(value - half_width), float(value + half_width)


def _half_width(interval: Interval) -> float:
    low, high = interval
    return (high - low) / 2


def _period(study: Study) -> tuple[str, str]:
    first, last = study.calls.received[[0, -1]].astype("datetime64[D]")
    return str(first), str(last)


def _notes(study: Study, since: Study, sides: Sides, later: TimedCalls) -> tuple[Note, ...]:
    """The other log's own warnings, and what would undermine the audit."""
    texts = [
        wording.OF_THE_OTHER_LOG + note.text
        for note in (*since.log.notes, *since.demand.notes)
        if note.kind == "warning"
    ]
    ours, theirs = study.calls.received, since.calls.received
    if ours.min() <= theirs.max() and theirs.min() <= ours.max():
        texts.append(
            "The two logs overlap in time, so one of them may have calls from the wrong side of the change, which "
            "hides part of it. End the study's log on the day of the change, and start the other there."
        )
    if Audits.FEWEST_DAYS <= later.days < Audits.SHORT_LOG_DAYS:
        texts.append(
            f"The other log has only {later.days} days with times of arrival. It shows one season, and a change "
            f"that may still be settling in; audit again with {Audits.SHORT_LOG_DAYS} days or more."
        )
    if study.kinds.first_responders and not shows_first_responders(study, since):
        texts.append(
            "The logs do not both show every kind of unit, so the audit is of the ambulances alone, and says nothing "
            "of a change to the first responders."
        )
    if study.knows_today and not has_todays_units(study, sides.before.side.deployment):
        texts.append(
            "The audit takes the study's log to have been made under the deployment before, but that is not today's "
            "deployment as the study has it. If it is the wrong one, prediction and outcome are of different changes."
        )
    return tuple(Note("warning", text) for text in texts)
