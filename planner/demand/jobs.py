"""Time on task: one job for each ambulance that a call took."""

from dataclasses import dataclass

import numpy as np

from planner.arrays import Bools, Floats, Ints, Texts
from planner.model.records import Calls, Note

USUAL_MINUTES, LONGEST_MINUTES = 240, 720  # a job between these is believed only on evidence
SHORTEST_TRIP_MINUTES = 0.25  # anything less is no drive
ENOUGH_JOBS = 100  # to tell how long this service's long jobs are


@dataclass(frozen=True, eq=False)
class Jobs:
    """The first ambulance of each call, in the calls' order, and then the further ones."""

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


def measure_jobs(calls: Calls, minute: Floats, default_minutes: float) -> Jobs:
    call = np.r_[np.arange(len(calls)), calls.extra_call]
    dispatched = np.maximum(np.nan_to_num(np.r_[calls.dispatched_after, calls.extra_after]), 0)
    logged, unit = np.r_[calls.busy_minutes, calls.extra_busy_minutes], np.r_[calls.unit, calls.extra_unit]
    start, transported = minute[call] + dispatched, np.r_[calls.transported, calls.extra_transported]
    usual = (logged >= 0) & (logged <= USUAL_MINUTES)
    long = (logged > USUAL_MINUTES) & (logged <= LONGEST_MINUTES)
    if long.any():
        long &= _borne_out(logged, start, unit, (transported == 1) | ~calls.emergency[call])
    timed = usual | long
    busy = np.where(timed, logged, default_minutes)
    after = np.where(timed, busy + dispatched - np.r_[calls.on_scene_after, calls.extra_after * np.nan], np.nan)
    drive, sent = (calls.on_scene_after - start for start in (calls.en_route_after, calls.dispatched_after))
    at_scene = np.pad((drive < SHORTEST_TRIP_MINUTES) & (sent <= 1), (0, len(calls.extra_call)))
    notes = []
    if (first := timed[: len(calls)]).any():
        text = (
            f"A unit is busy for {busy[: len(calls)][first].mean():.0f} minutes a call on average, dispatch to clear."
        )
        notes.append(Note("measured", text))
    if long.any():
        notes.append(
            Note("measured", f"{long.sum():,} jobs of 4 to 12 hours keep their length: the log bears them out.")
        )
    if not first.all():
        text = f"{(~first).sum():,} calls have no busy time that can be believed, and get {default_minutes:g} minutes."
        notes.append(Note("assumed", text))
    return Jobs(
        call, start, busy, timed, np.where(after >= 0, after, np.nan), transported, at_scene, unit, tuple(notes)
    )


def _borne_out(logged: Floats, start: Floats, unit: Texts, at_hospital: Bools) -> Bools:
    """A transport, or as long as others often are; and its unit was not sent elsewhere meanwhile."""
    known = logged[logged >= 0]
    common = logged <= 2 * np.quantile(known, 0.9) if len(known) >= ENOUGH_JOBS else False
    earlier, later = successive(unit, start)
    sent_elsewhere = np.zeros(len(logged), bool)
    sent_elsewhere[earlier] = start[later] < start[earlier] + logged[earlier] - 1
    return (at_hospital | common) & ~sent_elsewhere


def successive(unit: Texts, start: Floats) -> tuple[Ints, Ints]:
    """Each job of a named unit, and that unit's next."""
    code = np.unique(unit.astype(str), return_inverse=True)[1]
    order = np.lexsort((start, code))
    same = (np.diff(code[order]) == 0) & (unit[order[1:]] != "")
    return order[:-1][same], order[1:][same]


def in_progress(start: Floats, end: Floats, at: Floats) -> Ints:
    """How many of those spans began before each moment and had not ended by it."""
    lasting = end > start
    return np.searchsorted(np.sort(start[lasting]), at) - np.searchsorted(np.sort(end[lasting]), at, side="right")
