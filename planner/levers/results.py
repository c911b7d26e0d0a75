"""The steps from today to the target. These classes are the layout of levers.json."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias

from planner.evaluation.intervals import Interval
from planner.model.contrasts import Outcome, outcome_of
from planner.model.plan import Plan
from planner.model.records import Note
from planner.model.validation import Agreement
from planner.model.verdict import RequirementResult, Verdict
from planner.model.withheld import NOT_IN_JSON, ONLY_IF_SET
from planner.study import Study
from planner.tuning.levers import Listing

Lever: TypeAlias = Literal["today", "posts", "move_ups", "corners", "delay", "stations", "hours"]
Changes: TypeAlias = Mapping[str, Mapping[str, Any]]  # to a configuration, by section and key


@dataclass(frozen=True, kw_only=True)
class Part:
    """The share on time of a shift, an area or a zone, before a step and after it."""

    name: str
    calls_per_year: float
    before: float
    after: float
    change_interval: Interval
    outcome: Outcome  # as far as the interval bears it out

    @property
    def leaning(self) -> Outcome:
        """By the model's figures alone."""
        change = self.after - self.before
        return outcome_of((change - Listing.LEANING, change + Listing.LEANING))


@dataclass(frozen=True, kw_only=True)
class Promise:
    """What could be promised in place of a target. Each figure would hold at the foot of its 95% interval."""

    name: str
    target_share: float
    target_minutes: float
    share: float  # for the target's minutes
    minutes: float | None  # for the target's share; None if no time would do, or the calls are from too few places


@dataclass(frozen=True, kw_only=True)
class Step:
    """A gain is in the share on time, over the step before."""

    lever: Lever
    title: str
    change: str  # in words
    basis: Literal["log", "aim"]  # whether its times are today's, or rest on a shorter delay
    assumes: tuple[str, ...]  # besides what the steps before it do
    on_time: float
    on_time_interval: Interval
    verdict: Verdict
    verdict_part: str
    gain: float | None
    gain_interval: Interval | None
    alone: float | None  # its gain over `posts`, without the other levers; None for today
    alone_cost_per_week: float | None  # what it then takes. Without kinds, a cost is unit-hours.
    unit_hours_per_week: float
    cost_per_week: float
    moves_per_week: float  # of units that were already free
    km_per_week: float  # driven to posts
    late_calls_per_year: float
    survivors_per_year: float | None = field(default=None, metadata=ONLY_IF_SET)
    requirements: tuple[RequirementResult, ...]
    shifts: tuple[Part, ...]
    areas: tuple[Part, ...]  # the calls nearest to each station; the greatest loss first
    zones: tuple[Part, ...]
    promises: tuple[Promise, ...]  # for each target that it does not meet
    settings: Changes  # how its configuration differs from the study's
    folder: str  # beside levers.json
    plan: Plan = field(repr=False, metadata=NOT_IN_JSON)
    study: Study = field(repr=False, compare=False, metadata=NOT_IN_JSON)  # with those settings


@dataclass(frozen=True, kw_only=True)
class LoggedDelay:
    """Medians, in minutes, of the calls that came while units were free. None is a stage that the log does not time."""

    name: str
    calls: int
    handling_minutes: float | None
    turnout_minutes: float | None
    delay_minutes: float
    within_aim: float  # the share of its calls


@dataclass(frozen=True, kw_only=True)
class DelayAim:
    """The delay that a step assumes, beside what the log shows. All but the first two need a log with delays."""

    minutes: float
    source: Literal["quickest_quarter", "configured"]
    handling_minutes: float | None = None  # its parts, in the proportion that the quickest quarter has
    turnout_minutes: float | None = None
    overall: LoggedDelay | None = None
    shifts: tuple[LoggedDelay, ...] = ()
    stations: tuple[LoggedDelay, ...] = ()  # the quickest first
    stations_by: Literal["origin", "nearest"] = "nearest"  # the station that answered, or that nearest to the call


@dataclass(frozen=True, kw_only=True)
class Levers:
    study: str
    in_brief: str  # the answer in one or two sentences
    summary: str
    goal: Literal["service", "savings"]  # more on time for the same cost; or, where the target is met, a lower cost
    steps: tuple[Step, ...]
    met_at: Lever | None  # the first step that meets the target
    left_out: Mapping[Lever, str]  # and why
    delay: DelayAim | None
    agreement: Agreement
    notes: tuple[Note, ...]
    inputs: str  # a digest of the study's files and settings, by which its plan's report knows this result
