"""The crews that cover a week's need with the fewest paid hours, and then the fewest different start times.

A start time is a time of day. A duty is a day, a start time and a length. With x[j] crews on duty j, and y[s] if start
time s is used:

    minimise    sum(length[j] x[j]), then sum(y)
    subject to  sum(x[j] at work) >= need, at every minute of a week that wraps round
                x[j] <= most_crews[j] y[start time of j],  sum(y) <= max_starts,  x whole,  y binary

With kinds of unit, each has duties and a need of its own, and its hours count at its cost. They share the start times.

The program is far easier without y. So `schedule_crews` first solves it that way, then drops the start times that it
can spare, and brings y in only if more are left than the fewest that could cover the week.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from planner.arrays import Bools, Ints
from planner.config.contract import CrewSettings
from planner.config.planning import DAY_NAMES
from planner.errors import InputError, PlannerError
from planner.model.shifts import DAY_MINUTES, DAYS, WEEK_MINUTES, minute_of_day
from planner.model.withheld import ONLY_IF_SET
from planner.placement.solver import WholeAnswer, cheapest_whole
from planner.tuning.solver import CrewSchedule


@dataclass(frozen=True, order=True)
class Duty:
    """Crews that start and end together: a row of crews.csv."""

    start_minute: int  # from Monday 00:00
    minutes: int
    crews: int
    unit_kind: str | None = field(default=None, metadata=ONLY_IF_SET)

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

    def of_kind(self, kind: str) -> "Schedule":
        """Without [kinds], the one kind has no name."""
        return replace(self, duties=tuple(duty for duty in self.duties if (duty.unit_kind or "") == kind))


def on_duty(duties: Iterable[Duty]) -> Ints:
    """The crews at work in each minute of the week. Sunday's run on into Monday."""
    crews = np.zeros(WEEK_MINUTES, np.int64)
    for duty in duties:
        crews[(duty.start_minute + np.arange(duty.minutes)) % WEEK_MINUTES] += duty.crews
    return crews


def schedule_crews(
    need: Ints, settings: CrewSettings, *, costs: Mapping[str, float] | None = None, hours_only: bool = False
) -> Schedule:
    """`need` has the units for each minute of the week from Monday 00:00. Raises `InputError` if nothing covers it.

    With the `costs` of an hour of each kind of unit, it has a row for each. `hours_only` spares the search for the
    fewest start times, which is most of the work.
    """
    need, costs = np.atleast_2d(need), costs or {"": 1.0}
    if need.shape != (len(costs), WEEK_MINUTES) or (need < 0).any() or (need % 1 != 0).any():
        remedy = f"Give a whole number of units for each of {WEEK_MINUTES:,} minutes."
        raise InputError("the need is not a week's", remedy)
    if not need.any():
        return Schedule(())
    week = _Week(need.astype(np.int64), settings, costs)
    minimal_starts = week.minimal_starts()
    allowed_starts = settings.max_starts or len(settings.starts)

    # The fewest paid hours, within the allowed number of start times.
    crews, fewest_hours = week.cheapest(np.ones(len(settings.starts), bool))
    if not hours_only or week.count_starts(crews) > allowed_starts:
        crews = week.without_spare_starts(crews)
    if week.count_starts(crews) > allowed_starts:
        limited, fewest_hours = week.cheapest_with_few_starts(allowed_starts)
        crews = week.cheapest(minimal_starts).crews  # allowed, even if that search was cut short
        if limited is not None and week.paid(limited) < week.paid(crews):
            crews = limited

    # The fewest start times, within those hours.
    fewest_starts = week.count_starts(crews) == int(minimal_starts.sum())
    if not hours_only:
        if not fewest_starts:
            simpler, fewest_starts = week.with_fewer_starts(crews)
            if simpler is not None:
                crews = simpler
        crews = week.with_ties_broken(crews)
    return Schedule(week.duties(crews), fewest_hours, fewest_starts)


class _Cheapest(NamedTuple):
    crews: Ints  # by duty
    proved: bool


class _Constraints(NamedTuple):
    """on_crews @ x + on_starts @ y >= floor"""

    on_crews: Ints | Bools  # constraints by duties
    on_starts: Ints | Bools  # constraints by start times
    floor: Ints


class _Week:
    """The possible duties, the need that they must meet, and the programs over them.

    A stretch is a part of the week in which no duty starts or ends, so one constraint for each kind serves all its
    minutes. `crews` is always x, by duty; `starts` is a mask of start times.
    """

    def __init__(self, need: Ints, settings: CrewSettings, costs: Mapping[str, float]) -> None:
        self.settings = settings
        self.kinds = list(costs)
        self.need_by_minute = need  # a row for each kind

        # By start time, the favourite first.
        minutes = np.array([minute_of_day(start) for start in settings.starts])
        self.start_times = minutes[np.argsort((minutes - CrewSchedule.FAVOURITE_START_MINUTE) % DAY_MINUTES)]
        start_count = len(self.start_times)
        self.start_cost = start_count**2 + np.arange(start_count)  # so that fewer always beats more favoured

        # By duty.
        lengths = np.rint(np.array(settings.hours) * 60).astype(np.int64)
        duty_grid = len(costs), start_count, len(lengths), len(DAYS)
        self.kind, start_index, length_index, day = np.indices(duty_grid).reshape(len(duty_grid), -1)
        self.start_index = start_index
        self.start_minute = day * DAY_MINUTES + self.start_times[start_index]
        self.length_minutes = lengths[length_index]
        rates = np.array(list(costs.values()))
        pay = self.length_minutes * np.rint(CrewSchedule.COST_STEPS * rates / rates.min()).astype(np.int64)[self.kind]
        self.pay = pay // np.gcd.reduce(pay)  # small whole numbers let the solver round its bound

        # By kind and stretch, of those with any need.
        end_minute = (self.start_minute + self.length_minutes) % WEEK_MINUTES
        boundaries = np.unique(np.concatenate([[0], self.start_minute, end_minute]))
        peak_need = np.maximum.reduceat(need, boundaries, axis=1)
        self.stretch_kind, stretch = np.nonzero(peak_need)
        self.stretch_minute = boundaries[stretch]
        self.need = peak_need[peak_need > 0]

        minutes_into_duty = (self.stretch_minute[:, None] - self.start_minute) % WEEK_MINUTES
        is_its_kind = self.stretch_kind[:, None] == self.kind
        self.at_work = is_its_kind & (minutes_into_duty < self.length_minutes)  # stretches by duties
        self.starts_at = start_index[:, None] == np.arange(start_count)  # duties by start times
        self.reaches = self.at_work @ self.starts_at  # stretches by start times: some duty from then is at work
        self.most_crews = (self.at_work * self.need[:, None]).max(axis=0)  # by duty: more would never be needed

    def paid(self, crews: Ints) -> int:
        """In the unit of `pay`, which is the greatest common divisor of the duties' costs."""
        return int(self.pay @ crews)

    def starts_used(self, crews: Ints) -> Bools:
        return self.starts_at[crews > 0].any(axis=0)

    def count_starts(self, crews: Ints) -> int:
        return int(self.starts_used(crews).sum())

    def duties(self, crews: Ints) -> tuple[Duty, ...]:
        staffed = [
            Duty(
                int(self.start_minute[duty]),
                int(self.length_minutes[duty]),
                int(crews[duty]),
                self.kinds[self.kind[duty]] or None,
            )
            for duty in np.flatnonzero(crews)
        ]
        return tuple(sorted(staffed))

    def minimal_starts(self) -> Bools:
        """The fewest start times that can cover the week at any cost. Raises `InputError` if the settings allow none.

        minimise start_cost @ y  subject to  reaches @ y >= 1
        """
        self._check_every_stretch_is_reached()
        rows = np.unique(self.reaches, axis=0).astype(np.int64)
        answer = cheapest_whole(
            self.start_cost,
            rows,
            floor=np.ones(len(rows), np.int64),
            high=np.ones(len(self.start_times), np.int64),
            most_nodes=CrewSchedule.MOST_NODES_FOR_STARTS,
        )
        starts = _known_to_exist(answer) > 0
        self._check_max_starts(starts)
        return starts

    def cheapest(self, starts: Bools) -> _Cheapest:
        """The fewest paid hours from those start times, which must reach every stretch.

        minimise pay @ x  subject to  at_work @ x >= need
        """
        crews, proved = np.zeros(len(self.pay), np.int64), True
        for kind in np.unique(self.stretch_kind):  # nothing ties the kinds here, and each is easier to prove alone
            duties, stretches = self.kind == kind, self.stretch_kind == kind
            pay, rows = self.pay[duties], self.at_work[np.ix_(stretches, duties)].astype(np.int64)
            need, high = self.need[stretches], self._high(starts)[duties]
            answer = cheapest_whole(pay // np.gcd.reduce(pay), rows, need, high, most_nodes=CrewSchedule.MOST_NODES)
            crews[duties] = _known_to_exist(answer)
            proved &= answer.proved
        return _Cheapest(crews, proved)

    def without_spare_starts(self, crews: Ints) -> Ints:
        """As cheap a schedule, from which no one start time can be spared. The least favoured are tried first."""
        starts = np.ones(len(self.start_times), bool)
        for start in reversed(range(len(starts))):
            starts[start] = False
            if not self.starts_used(crews)[start]:
                continue
            if self.reaches[:, starts].any(axis=1).all():
                without = self.cheapest(starts).crews
                if self.paid(without) <= self.paid(crews):
                    crews = without
                    continue
            starts[start] = True
        return crews

    def cheapest_with_few_starts(self, most_starts: int) -> WholeAnswer:
        """The crews with the fewest paid hours from any `most_starts` start times."""
        free_starts = np.zeros(len(self.start_times), np.int64)
        return self._solve_with_starts(self.pay, free_starts, self._start_constraints(most_starts))

    def with_fewer_starts(self, crews: Ints) -> WholeAnswer:
        """The crews with the fewest start times for no more pay, if that is fewer than `crews` has."""
        no_more_pay = _Constraints(
            on_crews=-self.pay[None],
            on_starts=np.zeros((1, len(self.start_times)), np.int64),
            floor=np.array([-self.paid(crews)]),
        )
        constraints = [*self._start_constraints(self.count_starts(crews) - 1), no_more_pay]
        free_crews = np.zeros(len(crews), np.int64)
        return self._solve_with_starts(free_crews, self.start_cost, constraints)

    def with_ties_broken(self, crews: Ints) -> Ints:
        """Of the schedules with these hours and start times, the same one whichever the solver met first.

        minimise uneven_cost @ x  subject to  at_work @ x >= need,  pay @ x <= pay @ crews
        """
        roots = np.sqrt(np.arange(len(crews)) + CrewSchedule.TIE_BREAK_OFFSET)
        uneven_cost = np.rint(CrewSchedule.TIE_BREAK_SCALE * roots).astype(np.int64)  # so that sums seldom tie
        rows = np.vstack([self.at_work, -self.pay])
        floor = np.append(self.need, -self.paid(crews))
        high = self._high(self.starts_used(crews))
        answer = cheapest_whole(uneven_cost, rows, floor, high, most_nodes=CrewSchedule.MOST_NODES)
        return crews if answer.x is None else answer.x

    def _high(self, starts: Bools) -> Ints:
        """The most crews on each duty, when only those start times may be used."""
        return self.most_crews * starts[self.start_index]

    def _start_constraints(self, most_starts: int) -> list[_Constraints]:
        """Those of the whole program, in the module's docstring."""
        duty_count, start_count = self.starts_at.shape
        need_is_met = _Constraints(
            on_crews=self.at_work,
            on_starts=np.zeros((len(self.need), start_count), np.int64),
            floor=self.need,
        )
        crews_use_their_start = _Constraints(
            on_crews=-np.eye(duty_count, dtype=np.int64),
            on_starts=self.starts_at * self.most_crews[:, None],
            floor=np.zeros(duty_count, np.int64),
        )
        # These follow from the two above for whole numbers, and tighten the relaxation.
        reaches = np.unique(self.reaches, axis=0)
        stretches_are_reached = _Constraints(
            on_crews=np.zeros((len(reaches), duty_count), np.int64),
            on_starts=reaches,
            floor=np.ones(len(reaches), np.int64),
        )
        starts_are_few = _Constraints(
            on_crews=np.zeros((1, duty_count), np.int64),
            on_starts=np.full((1, start_count), -1),
            floor=np.array([-most_starts]),
        )
        return [need_is_met, crews_use_their_start, stretches_are_reached, starts_are_few]

    def _solve_with_starts(self, crew_cost: Ints, start_cost: Ints, constraints: list[_Constraints]) -> WholeAnswer:
        """Minimise crew_cost @ x + start_cost @ y. The answer has only x."""
        answer = cheapest_whole(
            cost=np.concatenate([crew_cost, start_cost]),
            rows=np.block([[block.on_crews, block.on_starts] for block in constraints]).astype(np.int64),
            floor=np.concatenate([block.floor for block in constraints]),
            high=np.concatenate([self.most_crews, np.ones(len(start_cost), np.int64)]),
            most_nodes=CrewSchedule.MOST_NODES,
        )
        if answer.x is None:
            return answer
        return WholeAnswer(answer.x[: len(crew_cost)], answer.proved)

    def _check_every_stretch_is_reached(self) -> None:
        reached = self.reaches.any(axis=1)
        if reached.all():
            return
        starts = ", ".join(self.settings.starts)
        cause = f"no crew can be on duty on {self._first_gap(reached)}, when units are needed"
        remedy = f"With {self._longest_crews()}, starting at {starts}, add a start or a longer length."
        raise InputError(cause, remedy, where="[crews]")

    def _check_max_starts(self, minimal_starts: Bools) -> None:
        needed = int(minimal_starts.sum())
        if needed <= (self.settings.max_starts or needed):
            return
        kept = np.flatnonzero(minimal_starts)[: self.settings.max_starts]
        starts = ", ".join(_time_of_day(minute) for minute in self.start_times[kept])
        gap = self._first_gap(self.reaches[:, kept].any(axis=1))
        example = f"starting at {starts} leaves nobody on duty on {gap}"
        cause = f"{self._longest_crews()} need {needed} start times: {example}"
        raise InputError(cause, f"Raise it to {needed}, or allow a longer length.", where="[crews] max_starts")

    def _longest_crews(self) -> str:
        return f"crews of at most {max(self.settings.hours):g} hours"

    def _first_gap(self, reached: Bools) -> str:
        """The day and time of the first need in a stretch that is not `reached`."""
        stretch = np.argmin(reached)
        kind, stretch_minute = self.stretch_kind[stretch], self.stretch_minute[stretch]
        minute = int(stretch_minute + np.argmax(self.need_by_minute[kind, stretch_minute:] > 0))
        return f"{DAY_NAMES[minute // DAY_MINUTES].title()} at {_time_of_day(minute)}"


def _known_to_exist(answer: WholeAnswer) -> Ints:
    if answer.x is None:
        raise PlannerError("The solver found no crew schedule, though one exists. Allow fewer lengths or starts.")
    return answer.x


def _time_of_day(minute: int) -> str:
    return f"{minute % DAY_MINUTES // 60:02}:{minute % 60:02}"
