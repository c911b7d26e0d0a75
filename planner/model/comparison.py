"""Two deployments on the same calls. These classes are the layout of compare.json. A change is after less before."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from planner.model.contrasts import Contrast, KindChange
from planner.model.plan import Staffing
from planner.model.policy import Policy
from planner.model.records import Note, Post, stand_id
from planner.model.saved_scenario import Adjustments
from planner.model.validation import Agreement
from planner.model.verdict import RequirementResult, Verdict
from planner.model.withheld import ONLY_IF_SET, Withheld


@dataclass(frozen=True, kw_only=True)
class Entry(Contrast):
    """All the calls, or a shift's, an area's or a zone's. An area's name is its station's id."""

    more_late_calls_per_year: float
    survivors_change: float | None = field(default=None, metadata=ONLY_IF_SET)  # a year, with [survival]
    survivors_change_interval: tuple[float, float] | None = field(default=None, metadata=ONLY_IF_SET)
    survivors_withheld: Withheld | None = field(default=None, metadata=ONLY_IF_SET)
    # The rest are from an audit. They are None without one, and where the logs cannot tell.
    logged: float | None = None  # the change in the share on time between the two logs, less the drift
    logged_interval: tuple[float, float] | None = None
    logged_mean_minutes: float | None = None
    logged_mean_interval: tuple[float, float] | None = None
    logged_raw: float | None = None  # with the drift left in
    logged_raw_mean_minutes: float | None = None
    logged_calls: tuple[int, int] | None = None  # with a time of arrival, in the study's log and in the other
    logged_agrees: bool | None = None  # with the prediction, in both the share and the mean
    logged_withheld: Withheld | None = field(default=None, metadata=ONLY_IF_SET)


@dataclass(frozen=True, kw_only=True)
class Side:
    """One of the two deployments, in the shifts that are compared."""

    name: str
    deployment: Staffing
    unit_hours_per_week: float  # those of a given kind aside
    cost_per_week: float
    policy: Policy
    slack: int
    closed: Mapping[str, tuple[str, ...]]  # post ids, by shift
    fitted: bool  # to the calls that judge it, which flatters it
    adjustments: Adjustments | None = field(default=None, metadata=ONLY_IF_SET)  # of a saved scenario
    on_time_interval: tuple[float, float] = (0.0, 1.0)
    verdict: Verdict = "missed"  # as a plan's, with no optimism taken off
    verdict_part: str = ""


@dataclass(frozen=True, kw_only=True)
class PostUnits:
    """A post that either side staffs. Its units are by shift, and a shift without any is left out."""

    post_id: str
    name: str
    kind: Literal["station", "corner", "added"]
    unit_kind: str | None = field(default=None, metadata=ONLY_IF_SET)  # with [kinds], each has an entry of its own
    lon: float
    lat: float
    before: Mapping[str, int]
    after: Mapping[str, int]
    changed: bool

    @property
    def post(self) -> Post:
        unit_kind = self.unit_kind or ""
        key = stand_id(self.post_id, unit_kind)
        return Post(key, self.name, self.lon, self.lat, kind=self.kind, unit_kind=unit_kind)


@dataclass(frozen=True, kw_only=True)
class Drift:
    """How the control areas changed between the logs, beyond what was predicted for them."""

    areas: tuple[str, ...]
    untouched: bool  # or else too few areas were, and the least touched make up the number
    share_of_calls: float  # of the study's log, in those areas
    predicted_change: float  # in their share on time, which is allowed for
    change: float  # in their share on time
    change_interval: tuple[float, float]
    mean_minutes: float
    mean_interval: tuple[float, float]


@dataclass(frozen=True, kw_only=True)
class Audit:
    """A change that was really made, from a log on each side of it."""

    summary: str  # without a drift, it says why there is none
    agrees: bool | None  # the prediction with the outcome, over all calls
    drift: Drift | None
    period: tuple[str, str]  # the first and last dates of the other log


@dataclass(frozen=True, kw_only=True)
class FirstArrivals:
    """The same groups and their audit, timed by the first unit of any kind."""

    overall: Entry
    shifts: tuple[Entry, ...]
    areas: tuple[Entry, ...]  # the most further late calls first
    zones: tuple[Entry, ...]
    audit: Audit | None  # None too where a log does not show the first responders

    @property
    def entries(self) -> tuple[Entry, ...]:
        return (self.overall, *self.shifts, *self.areas, *self.zones)


@dataclass(frozen=True, kw_only=True)
class RequirementChange:
    name: str
    zone: str
    before: RequirementResult
    after: RequirementResult
    change: float | None  # in its own measure; None where a side has no figure
    change_interval: tuple[float, float] | None  # None too for a workload


@dataclass(frozen=True, kw_only=True)
class DeploymentComparison:
    study: str
    summary: str
    before: Side
    after: Side
    overall: Entry
    shifts: tuple[Entry, ...]
    areas: tuple[Entry, ...]  # the most further late calls first
    zones: tuple[Entry, ...]
    areas_left_out: tuple[str, ...]  # for privacy's sake
    posts: tuple[PostUnits, ...]
    audit: Audit | None
    agreement: Agreement  # of the model with the study's log
    intervals: str  # what those of the prediction allow for
    notes: tuple[Note, ...]
    # With [kinds]. The entries above are then timed by the first ambulance.
    kinds: tuple[KindChange, ...] = ()
    requirements: tuple[RequirementChange, ...] = ()
    first_arrival: FirstArrivals | None = field(default=None, metadata=ONLY_IF_SET)  # if some kind does not transport

    @property
    def entries(self) -> tuple[Entry, ...]:
        return (self.overall, *self.shifts, *self.areas, *self.zones)

    @property
    def counts_survivors(self) -> bool:
        return self.overall.survivors_change is not None or self.overall.survivors_withheld is not None

    @property
    def withholds(self) -> bool:
        entries = (*self.entries, *(self.first_arrival.entries if self.first_arrival else ()))
        return (
            bool(self.areas_left_out)
            or any(entry.before.withheld or entry.logged_withheld or entry.survivors_withheld for entry in entries)
            or any(kind.first_arrival.before.withheld for kind in self.kinds if kind.first_arrival)
        )
