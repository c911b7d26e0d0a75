"""Steps of a call that a log gives as lengths of time, and the stages that follow from them."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from planner.arrays import Floats
from planner.inputs.tables.table import Cells, distinct, matches
from planner.inputs.values import is_blank, parse_numbers


@dataclass(frozen=True)
class Step:
    start: str
    end: str
    # The median of any service lies between these. They are less than 60 times apart, so they show the unit.
    least_minutes: float
    most_minutes: float

    def fits(self, minutes: float) -> bool:
        return self.least_minutes <= minutes <= self.most_minutes


STEPS = {
    "response_time": Step("received", "on_scene", 2, 60),
    "handling_time": Step("received", "dispatched", 0.15, 8),
    "attendance_time": Step("dispatched", "on_scene", 2, 40),
    "turnout_time": Step("dispatched", "en_route", 0.15, 8),
    "travel_time": Step("en_route", "on_scene", 1, 40),
    "task_time": Step("dispatched", "cleared", 10, 220),
}
SECONDS_IN = {"seconds": 1.0, "minutes": 60.0, "hours": 3600.0, "days": 86_400.0, "milliseconds": 0.001}
LONGEST_CELL = 40
# pandas writes "0 days" before a length of time, and a spreadsheet its own first day.
DIAL = re.compile(
    r"(?:(?P<days>\d{1,3}) days?,? |(?P<sheet>(?:1899-12-3[01]|1900-01-0[01]|1904-01-01|1970-01-01)[ T]))?"
    r"(?P<first>\d{1,4}):(?P<second>[0-5]?\d(?:\.\d+)?)(?::(?P<third>[0-5]?\d(?:\.\d+)?))?"
)
AMOUNT = r"\d{1,7}(?:[.,]\d+)?"
SPELLED = re.compile(
    rf"(?:p(?:0d)?t)?(?:(?P<hours>{AMOUNT}) ?(?:h|hrs?|hours?|std|時間|小时)\.?,? ?)?"
    rf"(?:(?P<minutes>{AMOUNT}) ?(?:m|mn|min[a-z]{{0,5}}|['′分분])\.?,? ?)?"
    rf"(?:(?P<seconds>{AMOUNT}) ?(?:s|se[ckg][a-z]{{0,6}}|''|[\"″秒초])\.?)?",
    re.IGNORECASE,
)


@dataclass(frozen=True, eq=False)
class Durations:
    """A column as written. A cell is in one of the two arrays, or in neither if it cannot be read."""

    counts: Floats  # of a unit that the cell does not name; 7:30 is 7.5 minutes, or hours
    seconds: Floats  # where the cell names its units
    on_a_dial: bool  # most cells are like 7:30

    @property
    def readable(self) -> int:
        return int((np.isfinite(self.counts) | np.isfinite(self.seconds)).sum())

    @property
    def plainly_durations(self) -> bool:
        return self.on_a_dial or 2 * np.isfinite(self.seconds).sum() > self.readable

    def in_seconds(self, unit: str) -> Floats:
        return np.where(np.isnan(self.counts), self.seconds, self.counts * SECONDS_IN[unit])

    def usual_minutes(self, unit: str) -> float:
        """Zero often stands for "none"."""
        seconds = self.in_seconds(unit)
        return float(np.median(seconds[seconds > 0])) / 60 if (seconds > 0).any() else np.nan

    def units_for(self, step: Step) -> list[str]:
        """Those in which it is as long as the step, the likeliest first."""
        units = ["minutes", "hours"] if self.on_a_dial else list(SECONDS_IN)
        return [unit for unit in units if step.fits(self.usual_minutes(unit))]


def parse_durations(cells: Cells) -> Durations:
    # Where every value is like 7,250, it is minutes; thousands of seconds would come with smaller values.
    all_commas = matches(cells, ",").sum() > 0.9 * (~is_blank(cells)).sum()
    counts = np.clip(parse_numbers(cells, decimal="," if all_commas else "."), -1e12, 1e12)
    rest = np.flatnonzero(np.isnan(counts) & ~is_blank(cells))
    seconds = np.full(len(cells), np.nan)
    if not len(rest):
        return Durations(counts, seconds, False)
    values, index = distinct(cells.take(rest))
    first, second, third, named = np.array([_parts(value) for value in values])[index].T
    on_a_dial = np.isfinite(first)
    # A spreadsheet that took 7:30 for hours and minutes writes 07:30:00. Otherwise three parts start with hours.
    three_parts = np.isfinite(third)
    padded = not (third > 0).any() and 2 * three_parts.sum() > on_a_dial.sum()
    whole = three_parts & (not padded)
    counts[rest] = np.where(whole, np.nan, first + second / 60)
    seconds[rest] = np.where(whole, first * 3600 + second * 60 + third, named)
    return Durations(counts, seconds, bool(2 * on_a_dial.sum() > (np.isfinite(counts) | np.isfinite(seconds)).sum()))


def _parts(text: str) -> tuple[float, float, float, float]:
    """The three parts of 0:07:30, or the seconds of "7m 30s"; NaN for what it does not have."""
    if len(text) <= LONGEST_CELL and (dial := DIAL.fullmatch(text)):
        first = float(dial["first"]) + 24 * float(dial["days"] or 0)
        return first, float(dial["second"]), float(dial["third"] or "nan"), np.nan
    if len(text) <= LONGEST_CELL and (spelled := SPELLED.fullmatch(text)) and any(spelled.groups()):
        amounts = {unit: float(amount.replace(",", ".")) for unit, amount in spelled.groupdict().items() if amount}
        return np.nan, np.nan, np.nan, sum(amount * SECONDS_IN[unit] for unit, amount in amounts.items())
    return np.nan, np.nan, np.nan, np.nan


def as_seconds(cells: Cells, unit: str) -> Cells:
    """The column in whole seconds, so that files of different units can be stacked. Other cells stay as they are."""
    seconds = parse_durations(cells).in_seconds(unit)
    digits = pa.array(np.nan_to_num(seconds).round().astype(np.int64)).cast(pa.string())
    return pc.if_else(np.isfinite(seconds), digits, cells)


def add_steps(stages: dict[str, Floats], steps: Mapping[str, Floats]) -> None:
    """Fill in each stage that is a step after or before a known one. All are in seconds.

    Where nothing gives the time of dispatch, the time received stands in for it.
    """
    _follow_steps(stages, steps)
    if needs_dispatch(set(stages), set(steps)):
        stages["dispatched"] = stages["received"].copy()
    elif "task_time" in steps and "cleared" not in stages:
        stages["cleared"] = stages["received"] + steps["task_time"]
    _follow_steps(stages, steps)


def needs_dispatch(stages: set[str], steps: set[str]) -> bool:
    """Whether the steps lead to an arrival only from a time of dispatch that the log does not give."""
    return "on_scene" not in reached(stages, steps) and "on_scene" in reached({*stages, "dispatched"}, steps)


def reached(stages: set[str], steps: set[str]) -> set[str]:
    """The stages that follow from these."""
    known: dict[str, Floats] = {stage: np.zeros(1) for stage in stages}
    _follow_steps(known, {role: np.zeros(1) for role in steps})
    return set(known)


def _follow_steps(stages: dict[str, Floats], steps: Mapping[str, Floats]) -> None:
    def fill(stage: str, times: Floats) -> None:
        stages[stage] = np.where(np.isnan(stages[stage]), times, stages[stage]) if stage in stages else times

    for _ in steps:  # each pass gets at least one stage further
        for role, step in STEPS.items():
            if role in steps and step.start in stages:
                fill(step.end, stages[step.start] + steps[role])
            # The call's own time is never worked out, nor a dispatch from the end of a task.
            if role in steps and step.end in stages and step.start != "received" and step.end != "cleared":
                fill(step.start, stages[step.end] - steps[role])
