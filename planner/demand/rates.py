"""Calls an hour, from the hours that the log really covers."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from planner.arrays import Floats
from planner.demand.outages import LoggedTime
from planner.model.records import Note
from planner.model.shifts import DAY_MINUTES, DAYS, WEEK_MINUTES, Shift, week_table


@dataclass(frozen=True, eq=False)
class Rates:
    """All in calls an hour, unlocated calls included."""

    overall: float
    by_shift: Floats  # the last entry is for minutes in no shift
    by_hour: Floats  # 7 weekdays by 24 hours, as logged
    by_minute: Floats  # of the week: the daily rhythm, scaled to each shift's rate
    day_variance: float  # of the factor by which a day is busier than Poisson chance allows
    notes: tuple[Note, ...] = ()


def measure_rates(minute: Floats, logged_time: LoggedTime, shifts: Sequence[Shift]) -> Rates:
    kept = minute[logged_time.holds(minute)]
    count = np.bincount(np.floor(kept).astype(np.int64) % WEEK_MINUTES, minlength=WEEK_MINUTES)
    hours = logged_time.exposure() / 60
    overall = len(kept) / logged_time.hours
    count_by_hour, hours_by_hour = (a.reshape(7, 24, 60).sum(axis=2) for a in (count, hours))
    # One call's worth of the overall rate steadies thin hours and fills those never covered.
    daily = (count_by_hour.sum(axis=0) + 1) / (hours_by_hour.sum(axis=0) + 1 / overall)
    rhythm = np.tile(np.repeat(daily, 60), 7)
    table = week_table(shifts) % (len(shifts) + 1)
    calls, covered, summed, length = (
        np.bincount(table, weights, len(shifts) + 1) for weights in (count, hours, rhythm, None)
    )
    usual = summed / np.maximum(length, 1)
    unseen = covered < 1
    # A shift with no call yet is still planned, as if for half of one.
    by_shift = np.where(unseen, usual, np.maximum(calls, 0.5) / np.maximum(covered, 1))
    notes = [Note("measured", f"The mean rate is {overall:.2f} calls an hour over the covered time.")]
    if names := [shift.name for shift, missing in zip(shifts, unseen, strict=False) if missing]:
        text = f"The log does not cover {', '.join(names)}; the rate is that of the same hours on other days."
        notes.append(Note("warning", text))
    if names := [shift.name for shift, empty in zip(shifts, (calls == 0) & ~unseen, strict=False) if empty]:
        text = f"The log has no calls in {', '.join(names)}; the plan is for a rare one, placed like the others."
        notes.append(Note("warning", text))
    if calls[-1]:
        notes.append(Note("warning", f"{calls[-1]:,.0f} calls fall in no shift, and are not planned for."))
    return Rates(
        overall,
        by_shift,
        np.where(hours_by_hour > 0.5, count_by_hour / np.maximum(hours_by_hour, 0.5), daily),
        rhythm * by_shift[table] / usual[table],
        _day_variance(kept, logged_time, shifts, by_shift),
        tuple(notes),
    )


def _day_variance(minute: Floats, logged_time: LoggedTime, shifts: Sequence[Shift], rate: Floats) -> float:
    """By the method of moments, over every turn of a shift that the log covers whole."""
    excess = scale = 0.0
    for shift, per_hour in zip(shifts, rate, strict=False):
        expected = per_hour * shift.length_minutes / 60
        for a, b in logged_time.spans:
            day = np.arange(a // DAY_MINUTES, b // DAY_MINUTES + 1)
            start = day[np.isin(day % 7, [DAYS.index(d) for d in shift.days])] * DAY_MINUTES
            start += shift.start_minute
            start = start[(start >= a) & (start + shift.length_minutes <= b)]
            count = np.searchsorted(minute, start + shift.length_minutes) - np.searchsorted(minute, start)
            excess += ((count - expected) ** 2 - expected).sum()
            scale += len(start) * expected**2
    return float(np.clip(excess / scale, 0, 0.5)) if scale else 0.0
