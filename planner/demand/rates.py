"""Calls an hour, from the hours that the log really covers."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from planner.arrays import Bools, Floats
from planner.demand.outages import LoggedTime
from planner.model.records import Note
from planner.model.shifts import DAY_MINUTES, DAYS, WEEK_MINUTES, Shift, week_table
from planner.tuning.demand import CallRates


@dataclass(frozen=True, eq=False, kw_only=True)
class Rates:
    """All in calls an hour, unlocated calls included."""

    overall: float
    by_shift: Floats  # the last entry is for minutes in no shift
    by_hour: Floats  # 7 weekdays by 24 hours, as logged
    by_minute: Floats  # of the week: the daily rhythm, scaled to each shift's rate
    day_variance: float  # of the factor by which a day is busier than Poisson chance allows
    notes: tuple[Note, ...] = ()


def measure_rates(minute: Floats, logged_time: LoggedTime, shifts: Sequence[Shift]) -> Rates:
    """From the sorted times of the calls. A rate is calls over covered hours; the daily rhythm fills what is unseen."""
    covered_calls = minute[logged_time.holds(minute)]
    overall = len(covered_calls) / logged_time.hours

    # By minute of the week.
    calls = np.bincount(np.floor(covered_calls).astype(np.int64) % WEEK_MINUTES, minlength=WEEK_MINUTES)
    hours = logged_time.exposure() / 60
    shift_row = week_table(shifts) % (len(shifts) + 1)  # minutes in no shift get the last row

    # Weekdays by hours of the day.
    slot_calls = calls.reshape(7, 24, 60).sum(axis=2)
    slot_hours = hours.reshape(7, 24, 60).sum(axis=2)
    daily_rhythm = _daily_rhythm(slot_calls, slot_hours, overall)
    slot_rate = slot_calls / np.maximum(slot_hours, CallRates.FEWEST_SLOT_HOURS)
    rhythm_by_minute = np.tile(np.repeat(daily_rhythm, 60), 7)

    # By shift.
    rows = len(shifts) + 1
    shift_calls = np.bincount(shift_row, calls, rows)
    shift_hours = np.bincount(shift_row, hours, rows)
    shift_minutes = np.bincount(shift_row, minlength=rows)
    rate_by_rhythm = np.bincount(shift_row, rhythm_by_minute, rows) / np.maximum(shift_minutes, 1)
    planned_calls = np.maximum(shift_calls, CallRates.EMPTY_SHIFT_CALLS)
    rate_as_logged = planned_calls / np.maximum(shift_hours, CallRates.FEWEST_SHIFT_HOURS)
    unseen = shift_hours < CallRates.FEWEST_SHIFT_HOURS
    by_shift = np.where(unseen, rate_by_rhythm, rate_as_logged)

    return Rates(
        overall=overall,
        by_shift=by_shift,
        by_hour=np.where(slot_hours > CallRates.FEWEST_SLOT_HOURS, slot_rate, daily_rhythm),
        by_minute=rhythm_by_minute * by_shift[shift_row] / rate_by_rhythm[shift_row],
        day_variance=_day_variance(covered_calls, logged_time, shifts, by_shift),
        notes=_notes(shifts, overall, unseen, empty=(shift_calls == 0) & ~unseen, calls_in_no_shift=shift_calls[-1]),
    )


def _daily_rhythm(slot_calls: Floats, slot_hours: Floats, overall: float) -> Floats:
    """The rate in each hour of the day. A prior at the overall rate steadies thin hours, and fills uncovered ones."""
    prior_hours = CallRates.PRIOR_CALLS / overall
    return (slot_calls.sum(axis=0) + CallRates.PRIOR_CALLS) / (slot_hours.sum(axis=0) + prior_hours)


def _day_variance(minute: Floats, logged_time: LoggedTime, shifts: Sequence[Shift], by_shift: Floats) -> float:
    """By the method of moments, over every turn of a shift that the log covers whole.

    If a turn's calls are Poisson with a mean of m times a factor of variance v, their variance is m + v * m^2.
    So v = sum((calls - m)^2 - m) / sum(m^2).
    """
    excess_variance = 0.0
    squared_means = 0.0
    for shift, per_hour in zip(shifts, by_shift[:-1], strict=True):
        expected = per_hour * shift.length_minutes / 60
        for span_start, span_end in logged_time.spans:
            starts = _whole_turns(shift, span_start, span_end)
            calls = np.searchsorted(minute, starts + shift.length_minutes) - np.searchsorted(minute, starts)
            excess_variance += ((calls - expected) ** 2 - expected).sum()
            squared_means += len(starts) * expected**2
    if not squared_means:
        return 0.0
    return float(np.clip(excess_variance / squared_means, 0, CallRates.MOST_DAY_VARIANCE))


def _whole_turns(shift: Shift, span_start: float, span_end: float) -> Floats:
    """The first minute of each turn of the shift that lies wholly in the span."""
    days = np.arange(span_start // DAY_MINUTES, span_end // DAY_MINUTES + 1)
    weekdays = [DAYS.index(name) for name in shift.days]
    starts = days[np.isin(days % 7, weekdays)] * DAY_MINUTES + shift.start_minute
    return starts[(starts >= span_start) & (starts + shift.length_minutes <= span_end)]


def _notes(
    shifts: Sequence[Shift], overall: float, unseen: Bools, empty: Bools, calls_in_no_shift: float
) -> tuple[Note, ...]:
    """By shift, `unseen` is where the log has no hours, and `empty` where it has hours but no calls."""
    unseen_names = ", ".join(shift.name for index, shift in enumerate(shifts) if unseen[index])
    empty_names = ", ".join(shift.name for index, shift in enumerate(shifts) if empty[index])
    notes = [Note("measured", f"The mean rate is {overall:.2f} calls an hour over the covered time.")]
    if unseen[:-1].any():
        text = f"The log does not cover {unseen_names}; the rate is that of the same hours on other days."
        notes.append(Note("warning", text))
    if empty[:-1].any():
        text = f"The log has no calls in {empty_names}; the plan is for a rare one, placed like the others."
        notes.append(Note("warning", text))
    if calls_in_no_shift:
        notes.append(Note("warning", f"{calls_in_no_shift:,.0f} calls fall in no shift, and are not planned for."))
    return tuple(notes)
