"""A plan and the figures that go with it. These classes are the layout of plan.json."""

from collections.abc import Mapping
from copy import copy
from dataclasses import dataclass, field
from typing import Any, Literal, Self, TypeAlias

from planner.model.policy import NEARBY_MINUTES, Policy
from planner.model.records import Note, stand_id
from planner.model.shifts import Shift
from planner.model.validation import Agreement
from planner.model.verdict import RequirementResult, Verdict
from planner.model.withheld import ONLY_IF_SET, Withheld

FORMAT = 1
REPORTED_MINUTES = range(31)
Method: TypeAlias = Literal["expected", "classic"]
Objective: TypeAlias = Literal["on_time", "survivors"]
Staffing: TypeAlias = Mapping[str, Mapping[str, int]]  # shift, post id, units. With [kinds] the id is like "14:engine".


class StaffingWithPolicy(dict[str, Mapping[str, int]]):
    """Units that follow a move-up policy of their own, as today's do. To users it is a mapping like any other."""

    def __init__(self, staffing: Staffing, *, policy: Policy) -> None:
        super().__init__(staffing)
        self.policy = policy

    def with_units(self, staffing: Staffing) -> Self:
        other = copy(self)
        other.clear()
        other.update(staffing)
        return other


@dataclass(frozen=True, kw_only=True)
class Late:
    """Why calls were late, as shares of located calls. With `on_time` they add up to 1."""

    distance: float  # late from the nearest staffed post, even with a delay of a minute
    delay: float  # late from there only because the delay ran past a minute
    busy: float  # on time from there, had a unit been free and answered


@dataclass(frozen=True, kw_only=True)
class Service:
    """How a set of calls fared in a replay. Minutes are None where no unit ever arrives, or they are `withheld`."""

    calls_scored: int  # the logged calls behind the figures, however many were drawn from them
    on_time: float
    on_time_interval: tuple[float, float]  # 95%
    within_backup: float
    mean_minutes: float | None
    median_minutes: float | None
    p90_minutes: float | None
    late: Late
    withheld: Withheld | None = field(default=None, metadata=ONLY_IF_SET)


@dataclass(frozen=True, kw_only=True)
class PostPlan:
    """A staffed post in one shift."""

    post_id: str
    name: str
    lon: float
    lat: float
    kind: Literal["station", "corner", "added"]
    unit_kind: str | None = field(default=None, metadata=ONLY_IF_SET)  # with [kinds], each has an entry of its own
    units: int
    backups: int  # the units beyond the first
    calls_per_hour: float  # in its first-due district
    load: float  # that rate times the mean turnaround, in Erlangs
    all_busy_chance: float  # P(Poisson(load) >= units)
    busy_fraction: float  # of each unit's time, in the replay
    district: Service | None  # None where no scored call fell in it

    @property
    def key(self) -> str:
        """In a deployment and a posting order: "14", or with kinds "14:engine"."""
        return stand_id(self.post_id, self.unit_kind or "")


@dataclass(frozen=True, kw_only=True)
class ShiftKind:
    """One kind of unit in one shift."""

    name: str
    units: int
    busy_fraction: float | None  # of its unit-hours; None without units
    posting_order: tuple[str, ...]  # post ids: with k of this kind free, hold the first k


@dataclass(frozen=True, kw_only=True)
class KindPlan:
    """One kind of unit over the week."""

    name: str
    transports: bool
    given: bool  # so it is neither planned nor costed
    unit_hours_per_week: float
    cost_per_week: float
    runs_per_year: float
    busy_fraction: float | None  # of its unit-hours; None without units


@dataclass(frozen=True, kw_only=True)
class FleetPoint:
    units: int
    on_time: float


@dataclass(frozen=True, kw_only=True)
class Solve:
    """How the integer program ended."""

    gap: float | None  # relative to the bound; 0 is proved best, None is unknown
    timed_out: bool


@dataclass(frozen=True, kw_only=True)
class Remedy:
    """A change that would help, and the on-time share it would add."""

    kind: Literal["delay", "post", "unit"]
    text: str
    gain: float
    lon: float | None = None  # of a new post: a street corner
    lat: float | None = None


@dataclass(frozen=True, kw_only=True)
class Unreached:
    """Calls beyond the standard's drive of every post, near one of them."""

    post_id: str
    direction: str  # "south-east"
    share: float  # of the shift's located calls


@dataclass(frozen=True, kw_only=True)
class ShiftPlan(Service):
    name: str
    days: tuple[str, ...]
    start: str
    end: str
    hours_per_week: float
    calls_per_hour: float  # unlocated calls included
    turnaround_minutes: float
    units: int  # those of a given kind aside
    in_reach: float
    reachable: float  # in reach with every post staffed
    ceiling: float  # on time with unlimited units at every post
    met: bool
    verdict: Verdict = "missed"
    on_time_fitted: float | None  # of a plan that was fitted to these calls: `on_time` before `optimism` came off
    optimism: float = 0.0
    scored_on: Literal["left_out", "logged", "drawn"]  # the first only in plans of the first release
    busy_fraction: float | None = None  # of its unit-hours
    moves_per_12_unit_hours: float = 0.0
    posts: tuple[PostPlan, ...]
    posting_order: tuple[str, ...]  # with k units free, hold the first k. With [kinds], see `PostPlan.key`.
    kinds: tuple[ShiftKind, ...] = ()
    fleet_curve: tuple[FleetPoint, ...] = ()
    solve: Solve | None = None
    unreached: tuple[Unreached, ...] = ()
    remedies: tuple[Remedy, ...] = ()  # best first; only where the target is not met
    explanation: str = ""  # likewise

    @property
    def shift(self) -> Shift:
        return Shift(self.name, self.days, self.start, self.end)


@dataclass(frozen=True, kw_only=True)
class Observed:
    """Response times as the log has them, on the standard's clock. Minutes are None only where they are `withheld`."""

    calls: int
    within_standard: float
    mean_minutes: float | None
    median_minutes: float | None
    p90_minutes: float | None
    within_minutes: tuple[float, ...]  # the share reached within 0, 1, ... 30 minutes; empty with a withheld mean
    withheld: Withheld | None = field(default=None, metadata=ONLY_IF_SET)


@dataclass(frozen=True, kw_only=True)
class History:
    overall: Observed
    shifts: Mapping[str, Observed]
    caveats: tuple[str, ...]  # where its clock or assumptions differ from the plan's


@dataclass(frozen=True, kw_only=True)
class MethodSummary:
    """One method's plan for the same study, to set the methods side by side."""

    method: Method
    unit_hours_per_week: float
    in_reach: float
    on_time: float
    units: Mapping[str, int]  # by shift
    shifts_met: int
    survivors_per_year: float | None = field(default=None, metadata=ONLY_IF_SET)


@dataclass(frozen=True, kw_only=True)
class MoveUps:
    """What following the posting order did, against the same calls without it."""

    gain: float
    gain_interval: tuple[float, float]
    gain_by_shift: Mapping[str, float]
    moves_per_shift: Mapping[str, float]  # each time the shift is worked


@dataclass(frozen=True, kw_only=True)
class PolicyCost:
    """What the target takes under one move-up policy."""

    policy: Policy
    slack: int
    unit_hours_per_week: float
    on_time: float
    verdict: Verdict
    met: bool
    moves_per_12_unit_hours: float
    km_per_12_unit_hours: float
    cost_per_week: float | None = None
    survivors_per_year: float | None = field(default=None, metadata=ONLY_IF_SET)


@dataclass(frozen=True, kw_only=True)
class BudgetPoint:
    unit_hours_per_week: float
    on_time: float


@dataclass(frozen=True, kw_only=True)
class AreaChange:
    """The calls nearest to one station, today and under the plan."""

    post_id: str
    name: str
    calls_per_year: float
    on_time_today: float
    on_time: float
    change_interval: tuple[float, float]


@dataclass(frozen=True, kw_only=True)
class TodaysService:
    """Today's deployment, replayed on the plan's own calls."""

    deployment: Staffing
    source: Literal["given", "units", "fitted"]
    policy: Policy
    unit_hours_per_week: float
    on_time: float
    on_time_interval: tuple[float, float]
    on_time_by_shift: Mapping[str, float]
    change_interval: tuple[float, float]  # of the plan's share on time, less today's
    more_late_calls_per_year: float  # under the plan
    areas: tuple[AreaChange, ...]  # the greatest loss first
    cost_per_week: float | None = None
    survivors_per_year: float | None = field(default=None, metadata=ONLY_IF_SET)


@dataclass(frozen=True, kw_only=True)
class SurvivorsTrade:
    """What planning for survivors gains, and who pays for it, against the default plan of the same budget."""

    default_survivors_per_year: float | None  # None where it is withheld
    default_on_time: float
    areas: tuple[AreaChange, ...]  # `on_time_today` is under the default plan; the greatest loss first


@dataclass(frozen=True, kw_only=True)
class Plan(Service):
    """Where units wait in each shift, and the service that a replay gives them."""

    format: int = FORMAT
    study: str
    method: Method | Literal["given"]
    summary: str  # the answer in two sentences
    unit_hours_per_week: float  # those of a given kind aside
    cost_per_week: float | None = None  # the unit-hours, each at its kind's cost; None in plans of earlier releases
    kinds: tuple[KindPlan, ...] = ()
    survivors_per_year: float | None = field(default=None, metadata=ONLY_IF_SET)  # with [survival]
    calls_per_hour: float
    in_reach: float
    ceiling: float
    met: bool
    verdict: Verdict = "missed"  # the worst of its shifts and requirements
    verdict_part: str = ""  # the one that has it
    shift_target: bool = True  # or else only the requirements count
    shifts: tuple[ShiftPlan, ...]
    calls: Mapping[str, int]
    within_minutes: tuple[float, ...]  # the share reached within 0, 1, ... 30 minutes; empty if they are withheld
    priorities: Mapping[str, Service] = field(default_factory=dict)
    history: History | None = None
    methods: tuple[MethodSummary, ...] = ()
    policy: Policy = "none"
    slack: int = 0
    nearby_minutes: float = NEARBY_MINUTES
    moves_per_12_unit_hours: float = 0.0  # of units that were already free
    km_per_12_unit_hours: float = 0.0  # driven to posts
    move_ups: MoveUps | None = None
    policies: tuple[PolicyCost, ...] = ()
    requirements: tuple[RequirementResult, ...] = ()
    margin: float | None = None  # the [standard] margin that would cover the interval
    budget: float | None = None  # the cost a week that it was held to
    objective: Objective = "on_time"  # what the budget was spent on
    trade: SurvivorsTrade | None = field(default=None, metadata=ONLY_IF_SET)
    budget_curve: tuple[BudgetPoint, ...] = ()
    today: TodaysService | None = None
    agreement: Agreement | None = None
    closed: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # post ids by shift, after a what-if
    explanation: str = ""  # why the target is not met, over all shifts
    notes: tuple[Note, ...] = ()
    settings: Mapping[str, Any] = field(default_factory=dict)
    checksums: Mapping[str, str] = field(default_factory=dict)  # SHA-256 by input

    @property
    def deployment(self) -> Staffing:
        return {shift.name: {post.key: post.units for post in shift.posts} for shift in self.shifts}
