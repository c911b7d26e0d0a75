"""Shifts: periods of the day crossed with groups of weekdays, on the local clock."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from planner.arrays import Floats, Ints, Times

DAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
DAY_MINUTES = 1440
WEEKS_A_YEAR = 365.25 / 7
WEEK_MINUTES = 7 * DAY_MINUTES
MONDAY = np.datetime64("2001-01-01T00:00:00")


@dataclass(frozen=True)
class Shift:
    """A shift that passes midnight belongs to the day it starts on."""

    name: str
    days: tuple[str, ...]
    start: str
    end: str

    @property
    def start_minute(self) -> int:
        return minute_of_day(self.start)

    @property
    def length_minutes(self) -> int:
        return (minute_of_day(self.end) - self.start_minute) % DAY_MINUTES or DAY_MINUTES

    @property
    def hours_per_week(self) -> float:
        return len(self.days) * self.length_minutes / 60

    def week_minutes(self) -> Ints:
        """Its minutes of the week, counted from Monday 00:00."""
        starts = np.array([DAYS.index(day) * DAY_MINUTES + self.start_minute for day in self.days])
        return (starts[:, None] + np.arange(self.length_minutes)).ravel() % WEEK_MINUTES


def minute_of_day(clock: str) -> int:
    """Of a time such as "07:00"."""
    return int(clock[:2]) * 60 + int(clock[3:])


def parse_period(text: str) -> tuple[str, str]:
    """Turn "7:00-19:00" into ("07:00", "19:00")."""
    clock = r"\s*([01]?\d|2[0-3]|24(?=:00)):([0-5]\d)\s*"
    found = re.fullmatch(f"{clock}[-–]{clock}", text, re.ASCII)
    if not found or found[1] == "24":
        raise ValueError(f'{text!r} is not a period. Write it like "07:00-19:00"')
    return f"{int(found[1]):02}:{found[2]}", f"{int(found[3]) % 24:02}:{found[4]}"


def make_shifts(hours: Mapping[str, str], days: Mapping[str, Sequence[str]]) -> tuple[Shift, ...]:
    """Cross each group of days with each period."""
    groups = {f"{group}_": tuple(d for d in DAYS if d in members) for group, members in days.items()}
    return tuple(
        Shift(prefix + name, members, *parse_period(period))
        for prefix, members in (groups or {"": DAYS}).items()
        for name, period in hours.items()
    )


def week_table(shifts: Sequence[Shift]) -> Ints:
    """The index of the shift in each minute of the week; -1 where there is none."""
    table = np.full(WEEK_MINUTES, -1, np.int32)
    for index, shift in enumerate(shifts):
        minutes = shift.week_minutes()
        if (other := table[minutes].max()) >= 0:
            raise ValueError(f"shifts {shifts[other].name!r} and {shift.name!r} overlap. Give each minute to one shift")
        table[minutes] = index
    return table


def to_minutes(times: Times) -> Floats:
    """Clock times as minutes since a Monday midnight."""
    return (times - MONDAY) / np.timedelta64(1, "m")


def to_clock(minute: float) -> str:
    """The inverse of `to_minutes`, as "2024-03-01 07:00"."""
    return str((MONDAY + np.timedelta64(int(minute), "m")).astype("datetime64[m]")).replace("T", " ")


def shift_of(minute: Floats, shifts: Sequence[Shift]) -> Ints:
    """The index of the shift at each minute; -1 where there is none."""
    return week_table(shifts)[np.floor(minute).astype(np.int64) % WEEK_MINUTES]


def day_of(minute: Floats, shifts: Sequence[Shift]) -> Ints:
    """The number of the day on which the shift at each minute started."""
    starts = np.array([shift.start_minute for shift in shifts] + [0])
    return ((minute - starts[shift_of(minute, shifts)]) // DAY_MINUTES).astype(np.int64)
