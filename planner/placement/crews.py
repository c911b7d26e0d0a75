"""The crews that cover a week's need with the fewest paid hours, and then the fewest different start times.

A start time is a time of day. With x[d, s, l] crews starting on day d at time s for length l, and y[s] if s is used:

    minimise sum(l x), then sum(y)
    subject to  sum(x on duty) >= need, at every minute of a week that wraps round
                x[d, s, l] <= y[s] * the most need that the crew meets,  sum(y) <= max_starts
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from planner.arrays import Bools, Ints
from planner.config.contract import CrewSettings
from planner.config.planning import DAY_NAMES
from planner.errors import InputError, PlannerError
from planner.model.shifts import DAY_MINUTES, DAYS, WEEK_MINUTES
from planner.placement.solver import cheapest_whole

MOST_NODES = 1_000
FAVOURITE_START = 6 * 60  # of equal schedules, the one with starts soonest after this is taken


@dataclass(frozen=True, order=True)
class Duty:
    """Crews that start and end together: a row of crews.csv."""

    start_minute: int  # from Monday 00:00
    minutes: int
    crews: int

    @property
    def day(self) -> str:
        return DAYS[self.start_minute // DAY_MINUTES]

    @property
    def start(self) -> str:
        return _time_of_day(self.start_minute)

    @property
    def hours(self) -> float:
        return self.minutes / 60


@dataclass(frozen=True)
class Schedule:
    duties: tuple[Duty, ...]  # in order of their starts
    fewest_hours: bool = True  # proved; a very hard search is cut short
    fewest_starts: bool = True  # likewise, among schedules of these hours

    @property
    def paid_hours(self) -> float:
        return sum(duty.crews * duty.minutes for duty in self.duties) / 60

    @property
    def starts(self) -> tuple[str, ...]:
        return tuple(sorted({duty.start for duty in self.duties}))


def on_duty(duties: Iterable[Duty]) -> Ints:
    """The crews at work in each minute of the week. Sunday's run on into Monday."""
    crews = np.zeros(WEEK_MINUTES, np.int64)
    for duty in duties:
        crews[(duty.start_minute + np.arange(duty.minutes)) % WEEK_MINUTES] += duty.crews
    return crews


def schedule_crews(need: Ints, settings: CrewSettings, *, hours_only: bool = False) -> Schedule:
    """`need` has the units for each minute of the week from Monday 00:00. Raises `InputError` if nothing covers it.

    `hours_only` spares the search for the fewest start times, which is most of the work.
    """
    need = np.asarray(need)
    if need.shape != (WEEK_MINUTES,) or (need < 0).any() or (need % 1 != 0).any():
        raise InputError(
            "the need is not a week's", f"Give a whole number of units for each of {WEEK_MINUTES:,} minutes."
        )
    if not need.any():
        return Schedule(())
    week = _Week(need.astype(np.int64), settings)
    least, times = week.least_starts(), np.ones(len(settings.starts), bool)
    best, fewest_hours = week.cheapest(times)
    limit = settings.max_starts or len(times)
    if not hours_only or week.used(best).sum() > limit:
        best = week.thinned(best)
    if week.used(best).sum() > limit:
        found, fewest_hours = week.choose_starts(limit)
        best = min([week.cheapest(least)[0], *([] if found is None else [found])], key=week.paid.dot)
    fewest_starts = bool(week.used(best).sum() == least.sum())
    if not hours_only:
        if not fewest_starts:
            found, fewest_starts = week.choose_starts(int(week.used(best).sum()) - 1, int(week.paid @ best))
            best = best if found is None else found
        best = week.settled(best)
    duties = (Duty(int(week.start[j]), int(week.length[j]), int(best[j])) for j in np.flatnonzero(best))
    return Schedule(tuple(sorted(duties)), fewest_hours, fewest_starts)


class _Week:
    """The possible duties, and the stretches of the week in which none of them starts or ends."""

    def __init__(self, need: Ints, settings: CrewSettings) -> None:
        self.settings, self.by_minute = settings, need
        times = np.array([int(start[:2]) * 60 + int(start[3:]) for start in settings.starts])
        self.times = times = times[np.argsort((times - FAVOURITE_START) % DAY_MINUTES)]
        lengths = np.rint(np.array(settings.hours) * 60).astype(np.int64)
        self.time, length, day = np.indices((len(times), len(lengths), len(DAYS))).reshape(3, -1)
        self.start, self.length = day * DAY_MINUTES + times[self.time], lengths[length]
        self.paid = self.length // np.gcd.reduce(lengths)  # small whole numbers let the solver round its bound
        edges = np.unique(np.r_[0, self.start, (self.start + self.length) % WEEK_MINUTES])
        most = np.maximum.reduceat(need, edges)
        self.edges, self.need = edges[most > 0], most[most > 0]
        self.covers = (self.edges[:, None] - self.start) % WEEK_MINUTES < self.length
        self.high = (self.covers * self.need[:, None]).max(axis=0)
        self.at_time = self.time[:, None] == np.arange(len(times))
        self.start_cost = len(times) ** 2 + np.arange(len(times))  # fewer always beats earlier
        self.reaches = self.covers @ self.at_time  # stretches by start times

    def used(self, crews: Ints) -> Bools:
        return self.at_time[crews > 0].any(axis=0)

    def least_starts(self) -> Bools:
        """The fewest start times that can cover the week at any cost."""
        lengths = f"crews of at most {max(self.settings.hours):g} hours"
        if not self.reaches.any(axis=1).all():
            cause = f"no crew can be on duty on {self._first_gap(self.reaches.any(axis=1))}, when units are needed"
            remedy = f"With {lengths}, starting at {', '.join(self.settings.starts)}, add a start or a longer length."
            raise InputError(cause, remedy, where="[crews]")
        rows, ones = np.unique(self.reaches, axis=0), np.ones(self.reaches.shape[1], np.int64)
        found, _ = cheapest_whole(self.start_cost, rows * 1, np.ones(len(rows), np.int64), ones, most_nodes=10**6)
        least = _sure(found) > 0
        if least.sum() > (allowed := self.settings.max_starts or len(least)):
            kept = np.flatnonzero(least)[:allowed]
            starts, gap = (
                ", ".join(_time_of_day(self.times[s]) for s in kept),
                self._first_gap(self.reaches[:, kept].any(axis=1)),
            )
            cause = f"{lengths} need {least.sum()} start times: starting at {starts} leaves nobody on duty on {gap}"
            raise InputError(cause, f"Raise it to {least.sum()}, or allow a longer length.", where="[crews] max_starts")
        return least

    def _first_gap(self, covered: Bools) -> str:
        edge = self.edges[np.argmin(covered)]
        minute = int(edge + np.argmax(self.by_minute[edge:] > 0))
        return f"{DAY_NAMES[minute // DAY_MINUTES].title()} at {_time_of_day(minute)}"

    def cheapest(self, times: Bools) -> tuple[Ints, bool]:
        """The fewest paid hours from those start times."""
        found, proved = cheapest_whole(
            self.paid, self.covers * 1, self.need, self.high * times[self.time], most_nodes=MOST_NODES
        )
        return _sure(found), proved

    def thinned(self, crews: Ints) -> Ints:
        """As cheap a schedule, from which no one start time can be spared."""
        times = np.ones(len(self.times), bool)
        for time in reversed(range(len(times))):
            times[time] = False
            if not self.used(crews)[time]:
                continue
            if (
                self.reaches[:, times].any(axis=1).all()
                and self.paid @ (other := self.cheapest(times)[0]) <= self.paid @ crews
            ):
                crews = other
            else:
                times[time] = True
        return crews

    def settled(self, crews: Ints) -> Ints:
        """Of the schedules with these hours and start times, the same one whichever the solver met first."""
        rows = np.vstack([self.covers, -self.paid])
        cost = np.rint(1000 * np.sqrt(np.arange(len(crews)) + 100)).astype(np.int64)  # uneven, so that sums seldom tie
        floor, high = np.r_[self.need, -self.paid @ crews], self.high * self.used(crews)[self.time]
        found, _ = cheapest_whole(cost, rows, floor, high, most_nodes=MOST_NODES)
        return crews if found is None else found

    def choose_starts(self, most_starts: int, most_paid: int | None = None) -> tuple[Ints | None, bool]:
        """With at most so many start times: the fewest paid hours, or within `most_paid` the fewest start times."""
        duties, count = self.at_time.shape
        reaches = np.unique(self.reaches, axis=0)
        blocks: list[tuple[Any, Any, Any]] = [
            (self.covers, np.zeros((len(self.need), count)), self.need),
            (-np.eye(duties), self.at_time * self.high[:, None], np.zeros(duties)),
            (np.zeros((len(reaches), duties)), reaches, np.ones(len(reaches))),
            (np.zeros((1, duties)), -np.ones((1, count)), [-most_starts]),
        ]
        cost = np.r_[self.paid, np.zeros(count, np.int64)]
        if most_paid is not None:
            cost = np.r_[np.zeros(duties, np.int64), self.start_cost]
            blocks.append((-self.paid[None], np.zeros((1, count)), [-most_paid]))
        rows = np.block([[x, y] for x, y, _ in blocks]).astype(np.int64)
        floor = np.concatenate([least for *_, least in blocks]).astype(np.int64)
        high = np.r_[self.high, np.ones(count, np.int64)]
        found, proved = cheapest_whole(cost, rows, floor, high, most_nodes=MOST_NODES)
        return None if found is None else found[:duties], proved


def _sure(found: Ints | None) -> Ints:
    if found is None:
        raise PlannerError("The solver found no crew schedule, though one exists. Allow fewer lengths or starts.")
    return found


def _time_of_day(minute: int) -> str:
    return f"{minute % DAY_MINUTES // 60:02}:{minute % 60:02}"
