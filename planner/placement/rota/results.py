"""These classes are the layout of crews.json."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from planner.arrays import Ints
from planner.model.policy import Policy
from planner.model.records import Note
from planner.model.shifts import DAY_MINUTES, DAYS, WEEK_MINUTES, minute_of_day
from planner.model.verdict import RequirementResult, Verdict
from planner.placement.crews import Schedule


@dataclass(frozen=True, kw_only=True)
class Stretch:
    """Hours of one shift with the same crews on duty."""

    day: str
    start: str
    hours: float
    shift: str  # empty for hours in no shift
    need: int
    crews: int
    posting_order: tuple[str, ...]  # crews beyond the posts' max_units have none


@dataclass(frozen=True, kw_only=True)
class WorkedShift:
    on_time: float
    on_time_interval: tuple[float, float]
    verdict: Verdict
    met: bool


@dataclass(frozen=True, kw_only=True)
class Worked(WorkedShift):
    """A schedule, replayed as it would be worked."""

    verdict_part: str
    paid_hours: float
    spare_hours: float
    short_hours: float  # unit-hours under the need
    starts: tuple[str, ...]
    schedule: Schedule
    stretches: tuple[Stretch, ...]
    shifts: Mapping[str, WorkedShift]
    requirements: tuple[RequirementResult, ...]


@dataclass(frozen=True, kw_only=True)
class Crews:
    study: str
    summary: str
    policy: Policy = "none"  # of move-ups, under which the week was replayed
    slack: int = 0
    needed_hours: float
    full: Worked
    lean: Worked | None  # cheaper, and still meets the targets, though it dips under the need
    notes: tuple[Note, ...]


def need_of(crews: Crews) -> Ints:
    """The units that the plan needs in each minute of the week."""
    need = np.zeros(WEEK_MINUTES, np.int64)
    for stretch in crews.full.stretches:
        first = DAYS.index(stretch.day) * DAY_MINUTES + minute_of_day(stretch.start)
        need[(first + np.arange(round(stretch.hours * 60))) % WEEK_MINUTES] = stretch.need
    return need
