"""Which hours a log really covers: outages, partial days, and its first and last day."""

from dataclasses import dataclass

import numpy as np
from scipy.special import pdtr

from planner.arrays import Bools, Floats
from planner.model.records import Note
from planner.model.shifts import DAY_MINUTES, WEEK_MINUTES, to_clock

FALSE_ALARM = 1e-3  # the chance that a complete log is given any outage
NEIGHBOURS = 50  # gaps on each side that set the local pace, so that a quiet season is not an outage
SHORTEST_OUTAGE_MINUTES = 60
THIN_DAY = 0.4  # of the usual calls; real days do not fall this far


@dataclass(frozen=True, eq=False)
class LoggedTime:
    """Spans of minutes in which the log was kept, one row each."""

    spans: Floats
    notes: tuple[Note, ...] = ()

    def holds(self, minute: Floats) -> Bools:
        span = np.searchsorted(self.spans[:, 0], minute, side="right") - 1
        return (span >= 0) & (minute <= self.spans[span, 1])

    def exposure(self) -> Floats:
        """How many times each minute of the week was covered."""
        minute = np.arange(WEEK_MINUTES)
        times = np.zeros(WEEK_MINUTES)
        for span in self.spans:
            weeks, rest = np.divmod(span, WEEK_MINUTES)
            times += weeks[1] - weeks[0] + np.clip(rest[1] - minute, 0, 1) - np.clip(rest[0] - minute, 0, 1)
        return times

    @property
    def hours(self) -> float:
        return float(np.diff(self.spans).sum() / 60)


def find_logged_time(minute: Floats) -> LoggedTime:
    """From the sorted times of the calls.

    A gap is an outage when it is too long to be chance at the pace around it. Time is measured in
    expected calls, so a night, or a weekend that is always quiet, counts for little.
    """
    rhythm = _rhythm(minute)
    gaps = np.diff(_busy_time(minute, rhythm))
    outage = np.zeros(len(gaps), bool)
    for _ in range(4):  # a long outage hides shorter ones beside it
        pace, others = _local_pace(gaps, ~outage)
        chance_limit = others * ((len(minute) / FALSE_ALARM) ** (1 / np.maximum(others, 1)) - 1)
        outage = (others >= 5) & (gaps > pace * chance_limit) & (np.diff(minute) > SHORTEST_OUTAGE_MINUTES)
    usual = gaps[~outage].mean() if len(gaps) else np.inf
    first, last = minute[0] // DAY_MINUTES * DAY_MINUTES, (minute[-1] // DAY_MINUTES + 1) * DAY_MINUTES
    edges = np.diff(_busy_time(np.array([first, minute[0], minute[-1], last]), rhythm))
    start = first if edges[0] <= 5 * usual else minute[0]
    end = last if edges[2] <= 5 * usual or minute[-1] == start else minute[-1]
    holes = np.column_stack([minute[:-1][outage], minute[1:][outage]])
    whole = LoggedTime(np.r_[start, holes.ravel(), end].reshape(-1, 2))
    thin = _thin_days(minute, whole, rhythm)
    spans = whole.spans
    for day in thin:
        before = np.minimum(spans, day - 1e-6)
        after = np.maximum(spans, day + DAY_MINUTES)
        spans = np.vstack([before[spans[:, 0] < day], after[spans[:, 1] > day + DAY_MINUTES]])
    cut = [t for t in (start, end, *holes.ravel()) if t not in (first, last)]
    partial = sorted({to_clock(t)[:10] for t in (*cut, *thin)})
    notes = [
        Note(
            "warning",
            f"Outage: the log has no calls from {to_clock(a)} to {to_clock(b)} ({_length(b - a)}). "
            "Rates leave this time out.",
        )
        for a, b in sorted(holes[np.argsort(holes[:, 0] - holes[:, 1])[:10]].tolist())
    ]
    if len(holes) > 10:
        notes.append(Note("warning", f"The log has {len(holes) - 10} shorter outages, also left out."))
    if len(thin):
        days = _listed([to_clock(day)[:10] for day in thin])
        notes.append(Note("warning", f"Rates leave out partial days with far too few calls: {days}."))
    covered = np.diff(spans).sum() / DAY_MINUTES
    text = f"The log covers {covered:,.1f} of the {(last - first) / DAY_MINUTES:,.0f} days"
    text += f" from {to_clock(first)[:10]} to {to_clock(last - 1)[:10]}."
    notes.append(Note("measured", text + (f" Partial days: {_listed(partial)}." if partial else "")))
    return LoggedTime(spans, tuple(notes))


def _listed(days: list[str]) -> str:
    return ", ".join(days[:12]) + (f" and {len(days) - 12} more" if len(days) > 12 else "")


def _length(minutes: float) -> str:
    return f"{minutes / 60:.0f} hours" if minutes < 2 * DAY_MINUTES else f"{minutes / DAY_MINUTES:.0f} days"


def _rhythm(minute: Floats) -> Floats:
    """The relative rate in each hour of the week: hour of day times weekday."""
    hour = (minute // 60).astype(np.int64) % 168
    by_hour = np.bincount(hour % 24, minlength=24) + 1.0
    by_day = np.bincount(hour // 24, minlength=7) + 1.0
    if minute[-1] - minute[0] < 4 * WEEK_MINUTES:  # too short to tell a quiet weekday from a lost one
        by_day[:] = 1
    return np.outer(by_day / by_day.mean(), by_hour / by_hour.mean()).ravel()


def _busy_time(minute: Floats, rhythm: Floats) -> Floats:
    """Hours on a clock that runs faster when more calls are usual."""
    weeks, rest = np.divmod(minute, WEEK_MINUTES)
    return weeks * rhythm.sum() + np.interp(rest / 60, np.arange(169), np.r_[0, rhythm.cumsum()])


def _local_pace(gaps: Floats, ordinary: Bools) -> tuple[Floats, Floats]:
    """The mean of the ordinary gaps on the slower side of each gap, and how many there are."""
    index = np.arange(len(gaps))
    low, high = np.maximum(index - NEIGHBOURS, 0), np.minimum(index + NEIGHBOURS + 1, len(gaps))
    total, count = np.r_[0, (gaps * ordinary).cumsum()], np.r_[0, ordinary.cumsum()]
    sums = np.array([total[index] - total[low], total[high] - total[index + 1]])
    counts = np.array([count[index] - count[low], count[high] - count[index + 1]])
    sides = np.where(counts >= NEIGHBOURS // 2, sums / np.maximum(counts, 1), 0).max(axis=0)
    others = counts.sum(axis=0)
    return np.maximum(sides, sums.sum(axis=0) / np.maximum(others, 1)), others


def _thin_days(minute: Floats, logged_time: LoggedTime, rhythm: Floats) -> Floats:
    """The first minute of each day that lost most of its calls without any one long gap."""
    start, count = np.unique(minute // DAY_MINUTES * DAY_MINUTES, return_counts=True)
    hours = np.zeros(len(start))
    for a, b in logged_time.spans:
        hours += _busy_time(np.clip(start + DAY_MINUTES, a, b), rhythm)
        hours -= _busy_time(np.clip(start, a, b), rhythm)
    pace = count / np.maximum(hours, 1)
    expected = hours * np.array([np.median(pace[max(0, i - 14) : i + 15]) for i in range(len(pace))])
    return start[(count < THIN_DAY * expected) & (pdtr(count, expected) < FALSE_ALARM / len(start))]
