"""These classes are the layout of crews.json."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from planner.arrays import Ints
from planner.model.policy import Policy
from planner.model.records import Note
from planner.model.shifts import DAY_MINUTES, DAYS, WEEK_MINUTES, minute_of_day
from planner.model.verdict import RequirementResult, Verdict
from planner.model.withheld import ONLY_IF_SET
from planner.placement.crews import Schedule


@dataclass(frozen=True, kw_only=True)
class Stretch:
    """Hours of one shift with the same crews on duty. With [kinds], each planned kind has its own."""

    day: str
    start: str
    hours: float
    shift: str  # empty for hours in no shift
    unit_kind: str | None = field(default=None, metadata=ONLY_IF_SET)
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
class WorkedKind:
    """The crews of one planned kind, in a week."""

    name: str
    needed_hours: float
    paid_hours: float
    spare_hours: float
    short_hours: float
    cost_per_week: float  # of the paid hours


@dataclass(frozen=True, kw_only=True)
class Worked(WorkedShift):
    """A schedule, replayed as it would be worked."""

    verdict_part: str
    paid_hours: float
    spare_hours: float
    short_hours: float  # unit-hours under the need
    cost_per_week: float  # the paid hours, each at its kind's cost
    kinds: tuple[WorkedKind, ...] = ()
    survivors_per_year: float | None = field(default=None, metadata=ONLY_IF_SET)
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


def need_of(crews: Crews, kind: str = "") -> Ints:
    """The units of that kind that the plan needs in each minute of the week."""
    need = np.zeros(WEEK_MINUTES, np.int64)
    for stretch in (each for each in crews.full.stretches if (each.unit_kind or "") == kind):
        first = DAYS.index(stretch.day) * DAY_MINUTES + minute_of_day(stretch.start)
        need[(first + np.arange(round(stretch.hours * 60))) % WEEK_MINUTES] = stretch.need
    return need
