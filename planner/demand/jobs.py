"""Time on task: one job for each ambulance that a call took."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from planner.arrays import Bools, Floats, Ints, Texts
from planner.model.records import Calls, Note
from planner.tuning.demand import JobTimes


@dataclass(frozen=True, eq=False, kw_only=True)
class Jobs:
    """One entry a job: the first ambulance of each call, in the calls' order, and then the further ones.

    So `array[: len(calls)]` is by call.
    """

    call: Ints
    start: Floats  # the minute of dispatch
    busy_minutes: Floats  # dispatch to clear, with the default where the log has none that can be believed
    timed: Bools  # those minutes are the log's
    after_minutes: Floats  # arrival to clear; NaN where unknown
    transported: Floats  # 1, 0 or NaN
    at_scene: Bools  # its unit was already there, as when it is flagged down
    unit: Texts
    notes: tuple[Note, ...]

    @property
    def end(self) -> Floats:
        return self.start + self.busy_minutes


class JobPairs(NamedTuple):
    """Indices of jobs: `later[i]` is the next job of the unit that did `earlier[i]`."""

    earlier: Ints
    later: Ints


def measure_jobs(calls: Calls, minute: Floats, default_minutes: float) -> Jobs:
    """`minute` is when each call came. A job whose logged length cannot be believed gets `default_minutes`."""
    further_jobs = len(calls.extra_call)
    call = np.r_[np.arange(len(calls)), calls.extra_call]
    unit = np.r_[calls.unit, calls.extra_unit]
    transported = np.r_[calls.transported, calls.extra_transported]
    logged_minutes = np.r_[calls.busy_minutes, calls.extra_busy_minutes]
    dispatched_after = np.maximum(np.nan_to_num(np.r_[calls.dispatched_after, calls.extra_after]), 0)
    on_scene_after = np.r_[calls.on_scene_after, np.full(further_jobs, np.nan)]
    if calls.rows is not None:
        on_scene_after = calls.rows.on_scene_after
    start = minute[call] + dispatched_after

    usual = (logged_minutes >= 0) & (logged_minutes <= JobTimes.USUAL_MINUTES)
    carried_patient = (transported == 1) | ~calls.emergency[call]
    long = _long_and_borne_out(logged_minutes, start, unit, carried_patient)
    timed = usual | long
    busy_minutes = np.where(timed, logged_minutes, default_minutes)
    arrival_to_clear = busy_minutes + dispatched_after - on_scene_after
    return Jobs(
        call=call,
        start=start,
        busy_minutes=busy_minutes,
        timed=timed,
        after_minutes=np.where(timed & (arrival_to_clear >= 0), arrival_to_clear, np.nan),
        transported=transported,
        at_scene=np.r_[_already_at_scene(calls), np.zeros(further_jobs, bool)],
        unit=unit,
        notes=_notes(busy_minutes[: len(calls)], timed[: len(calls)], int(long.sum()), default_minutes),
    )


def successive(unit: Texts, start: Floats) -> JobPairs:
    """Each job of a named unit, and that unit's next."""
    _, unit_number = np.unique(unit.astype(str), return_inverse=True)
    order = np.lexsort((start, unit_number))
    earlier, later = order[:-1], order[1:]
    same_unit = (unit_number[earlier] == unit_number[later]) & (unit[later] != "")
    return JobPairs(earlier[same_unit], later[same_unit])


def in_progress(start: Floats, end: Floats, moments: Floats) -> Ints:
    """How many of those spans began before each moment and had not ended by it."""
    lasting = end > start
    begun = np.searchsorted(np.sort(start[lasting]), moments)
    ended = np.searchsorted(np.sort(end[lasting]), moments, side="right")
    return begun - ended


def _long_and_borne_out(logged_minutes: Floats, start: Floats, unit: Texts, carried_patient: Bools) -> Bools:
    """The long jobs that are real, and not a forgotten press of "clear".

    Such a job carried a patient, or is as long as others often are; and its unit was not sent elsewhere meanwhile.
    """
    long = (logged_minutes > JobTimes.USUAL_MINUTES) & (logged_minutes <= JobTimes.LONGEST_MINUTES)
    if not long.any():
        return long
    explained = carried_patient
    known_minutes = logged_minutes[logged_minutes >= 0]
    if len(known_minutes) >= JobTimes.ENOUGH_JOBS:
        longest_common = JobTimes.LONG_MULTIPLE * np.quantile(known_minutes, JobTimes.LONG_QUANTILE)
        explained = carried_patient | (logged_minutes <= longest_common)
    earlier, later = successive(unit, start)
    sent_elsewhere = np.zeros(len(long), bool)
    sent_elsewhere[earlier] = start[later] < start[earlier] + logged_minutes[earlier] - JobTimes.OVERLAP_MINUTES
    return long & explained & ~sent_elsewhere


def _already_at_scene(calls: Calls) -> Bools:
    no_drive = calls.on_scene_after - calls.en_route_after < JobTimes.SHORTEST_TRIP_MINUTES
    there_at_once = calls.on_scene_after - calls.dispatched_after <= JobTimes.AT_SCENE_MINUTES
    return no_drive & there_at_once


def _notes(busy_minutes: Floats, timed: Bools, long_jobs: int, default_minutes: float) -> tuple[Note, ...]:
    """The arrays are of each call's first job."""
    notes = []
    if timed.any():
        text = f"A unit is busy for {busy_minutes[timed].mean():.0f} minutes a call on average, dispatch to clear."
        notes.append(Note("measured", text))
    if long_jobs:
        hours = f"{JobTimes.USUAL_MINUTES / 60:g} to {JobTimes.LONGEST_MINUTES / 60:g} hours"
        notes.append(Note("measured", f"{long_jobs:,} jobs of {hours} keep their length: the log bears them out."))
    if not timed.all():
        text = f"{(~timed).sum():,} calls have no busy time that can be believed, and get {default_minutes:g} minutes."
        notes.append(Note("assumed", text))
    return tuple(notes)
