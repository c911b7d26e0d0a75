"""Which hours a log really covers: outages, partial days, and its first and last day.

Lengths of time are compared in *busy hours*, on a clock that runs faster when more calls are usual. So a night, or a
weekend that is always quiet, counts for little, and the gaps between calls are about exponential with one mean.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import pdtr

from planner.arrays import Bools, Floats
from planner.model.records import Note
from planner.model.shifts import DAY_MINUTES, WEEK_MINUTES, to_clock
from planner.tuning.demand import Outages, ThinDays

WEEK_HOURS = 7 * 24
INSTANT_MINUTES = 1e-6  # a span includes its end, so it stops this long before a day that is left out


@dataclass(frozen=True, eq=False)
class LoggedTime:
    """The time in which the log was kept."""

    spans: Floats  # a row for each, with its first and last minute
    notes: tuple[Note, ...] = ()

    def holds(self, minute: Floats) -> Bools:
        """Whether each minute lies in a span."""
        starts, ends = self.spans.T
        span = np.searchsorted(starts, minute, side="right") - 1
        return (span >= 0) & (minute <= ends[span])

    def exposure(self) -> Floats:
        """How many times each minute of the week was covered; a part of a minute counts as a fraction."""
        minute = np.arange(WEEK_MINUTES)
        times = np.zeros(WEEK_MINUTES)
        for start, end in self.spans:
            start_week, start_minute = np.divmod(start, WEEK_MINUTES)
            end_week, end_minute = np.divmod(end, WEEK_MINUTES)
            # Whole weeks from Monday to Monday, plus the last week up to the end, less the first up to the start.
            times += end_week - start_week + np.clip(end_minute - minute, 0, 1) - np.clip(start_minute - minute, 0, 1)
        return times

    @property
    def hours(self) -> float:
        return float(np.diff(self.spans).sum() / 60)


class _Span(NamedTuple):
    """In minutes since a Monday midnight."""

    start: float
    end: float


def find_logged_time(minute: Floats) -> LoggedTime:
    """From the sorted times of the calls: all their days, less the outages and the days with far too few calls."""
    rhythm = _weekly_rhythm(minute)
    gaps = np.diff(_busy_hours(minute, rhythm))
    is_outage = _find_outages(minute, gaps)
    outages = np.column_stack([minute[:-1][is_outage], minute[1:][is_outage]])

    whole_days = _Span(_midnight_before(minute[0]), _midnight_before(minute[-1]) + DAY_MINUTES)
    mean_gap = gaps[~is_outage].mean() if len(gaps) else np.inf
    extent = _extent(minute, whole_days, rhythm, mean_gap)
    between_outages = np.r_[extent.start, outages.ravel(), extent.end].reshape(-1, 2)

    thin_days = _find_thin_days(minute, between_outages, rhythm)
    spans = _without_days(between_outages, thin_days)
    cuts = [moment for moment in between_outages.ravel() if moment not in whole_days]
    notes = (
        *_outage_notes(outages),
        *_thin_day_notes(thin_days),
        _coverage_note(spans, whole_days, partial_days=[*cuts, *thin_days]),
    )
    return LoggedTime(spans, notes)


def _midnight_before(minute: float) -> float:
    return minute // DAY_MINUTES * DAY_MINUTES


def _weekly_rhythm(minute: Floats) -> Floats:
    """The rate in each hour of the week, with a mean of 1: a factor for the hour of day times one for the weekday."""
    hour = (minute // 60).astype(np.int64) % WEEK_HOURS
    by_hour = np.bincount(hour % 24, minlength=24) + 1.0  # one more, so that the clock never stops
    by_day = np.bincount(hour // 24, minlength=7) + 1.0
    if minute[-1] - minute[0] < Outages.WEEKS_FOR_WEEKDAYS * WEEK_MINUTES:
        by_day[:] = 1
    return np.outer(by_day / by_day.mean(), by_hour / by_hour.mean()).ravel()


def _busy_hours(minute: Floats, rhythm: Floats) -> Floats:
    """Those times on the busy clock: the integral of the rhythm up to each."""
    weeks, minute_of_week = np.divmod(minute, WEEK_MINUTES)
    since_monday = np.interp(minute_of_week / 60, np.arange(WEEK_HOURS + 1), np.r_[0, rhythm.cumsum()])
    return weeks * rhythm.sum() + since_monday


def _find_outages(minute: Floats, gaps: Floats) -> Bools:
    """Which gaps between calls, given in busy hours, are too long to be chance among the gaps around them."""
    long_on_the_clock = np.diff(minute) > Outages.SHORTEST_MINUTES
    odds_against = len(minute) / Outages.FALSE_ALARM  # the false alarms are shared among all the gaps
    is_outage = np.zeros(len(gaps), bool)
    for _ in range(Outages.PASSES):
        usual_gap, neighbours = _usual_gaps(gaps, ordinary=~is_outage)
        # An exponential gap passes x times the mean of n others with the chance (1 + x / n)^-n. Solve that for x.
        longest_multiple = neighbours * (odds_against ** (1 / np.maximum(neighbours, 1)) - 1)
        beyond_chance = gaps > usual_gap * longest_multiple
        is_outage = (neighbours >= Outages.FEWEST_NEIGHBOURS) & beyond_chance & long_on_the_clock
    return is_outage


def _usual_gaps(gaps: Floats, ordinary: Bools) -> tuple[Floats, Floats]:
    """For each gap, the mean of the ordinary ones around it, and how many those are.

    The slower side's mean is taken where it has enough gaps, so that the start of a quiet season is no outage.
    """
    index = np.arange(len(gaps))
    window_start = np.maximum(index - Outages.NEIGHBOURS, 0)
    window_end = np.minimum(index + Outages.NEIGHBOURS + 1, len(gaps))

    def sum_on_each_side(values: Floats | Bools) -> Floats:
        """Two rows: before each gap, and after it."""
        running = np.r_[0, values.cumsum()]
        return np.array([running[index] - running[window_start], running[window_end] - running[index + 1]])

    side_hours = sum_on_each_side(gaps * ordinary)
    side_gaps = sum_on_each_side(ordinary)
    side_means = np.where(side_gaps >= Outages.FEWEST_ON_ONE_SIDE, side_hours / np.maximum(side_gaps, 1), 0)
    neighbours = side_gaps.sum(axis=0)
    mean_of_both = side_hours.sum(axis=0) / np.maximum(neighbours, 1)
    return np.maximum(side_means.max(axis=0), mean_of_both), neighbours


def _extent(minute: Floats, whole_days: _Span, rhythm: Floats, mean_gap: float) -> _Span:
    """The log starts at midnight unless its first call comes too long after, and it ends likewise."""
    first_call, last_call = minute[0], minute[-1]
    moments = np.array([whole_days.start, first_call, last_call, whole_days.end])
    before_first, _, after_last = np.diff(_busy_hours(moments, rhythm))
    longest = Outages.EDGE_GAPS * mean_gap
    start = whole_days.start if before_first <= longest else first_call
    would_be_empty = last_call == start
    end = whole_days.end if after_last <= longest or would_be_empty else last_call
    return _Span(start, end)


def _find_thin_days(minute: Floats, spans: Floats, rhythm: Floats) -> Floats:
    """The first minute of each day that lost most of its calls without any one long gap."""
    midnight, calls = np.unique(minute // DAY_MINUTES * DAY_MINUTES, return_counts=True)
    covered_hours = np.zeros(len(midnight))
    for start, end in spans:
        covered_hours += _busy_hours(np.clip(midnight + DAY_MINUTES, start, end), rhythm)
        covered_hours -= _busy_hours(np.clip(midnight, start, end), rhythm)
    rate = calls / np.maximum(covered_hours, 1)
    side = ThinDays.NEIGHBOURS
    usual_rate = np.array([np.median(rate[max(0, day - side) : day + side + 1]) for day in range(len(rate))])
    expected = covered_hours * usual_rate
    chance_of_so_few = pdtr(calls, expected)  # P(Poisson(expected) <= calls)
    return midnight[(calls < ThinDays.SHARE * expected) & (chance_of_so_few < Outages.FALSE_ALARM / len(midnight))]


def _without_days(spans: Floats, midnights: Floats) -> Floats:
    """The spans, with the days that start at those minutes cut out."""
    for midnight in midnights:
        next_midnight = midnight + DAY_MINUTES
        starts, ends = spans.T
        parts_before = np.minimum(spans[starts < midnight], midnight - INSTANT_MINUTES)
        parts_after = np.maximum(spans[ends > next_midnight], next_midnight)
        spans = np.vstack([parts_before, parts_after])
    return spans


def _outage_notes(outages: Floats) -> list[Note]:
    """One for each of the longest outages, in order of time, and one for all the rest."""
    starts, ends = outages.T
    longest = outages[np.argsort(starts - ends)[: Outages.LISTED_OUTAGES]]
    notes = []
    for start, end in sorted(longest.tolist()):
        when = f"from {to_clock(start)} to {to_clock(end)} ({_duration(end - start)})"
        notes.append(Note("warning", f"Outage: the log has no calls {when}. Rates leave this time out."))
    if len(outages) > len(longest):
        notes.append(Note("warning", f"The log has {len(outages) - len(longest)} shorter outages, also left out."))
    return notes


def _thin_day_notes(thin_days: Floats) -> list[Note]:
    if not len(thin_days):
        return []
    dates = _listed([_date(midnight) for midnight in thin_days])
    return [Note("warning", f"Rates leave out partial days with far too few calls: {dates}.")]


def _coverage_note(spans: Floats, whole_days: _Span, partial_days: list[float]) -> Note:
    """`partial_days` has a minute in each day that is not covered whole."""
    covered_days = np.diff(spans).sum() / DAY_MINUTES
    all_days = (whole_days.end - whole_days.start) / DAY_MINUTES
    text = (
        f"The log covers {covered_days:,.1f} of the {all_days:,.0f} days "
        f"from {_date(whole_days.start)} to {_date(whole_days.end - 1)}."
    )
    if partial_days:
        dates = sorted({_date(minute) for minute in partial_days})
        text += f" Partial days: {_listed(dates)}."
    return Note("measured", text)


def _date(minute: float) -> str:
    return to_clock(minute)[: len("2024-03-01")]


def _listed(dates: list[str]) -> str:
    text = ", ".join(dates[: Outages.LISTED_DAYS])
    unlisted = len(dates) - Outages.LISTED_DAYS
    return f"{text} and {unlisted} more" if unlisted > 0 else text


def _duration(minutes: float) -> str:
    return f"{minutes / 60:.0f} hours" if minutes < 2 * DAY_MINUTES else f"{minutes / DAY_MINUTES:.0f} days"
