"""Two deployments on the same calls. These classes are the layout of compare.json. A change is after less before."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

from planner.model.plan import Staffing
from planner.model.policy import Policy
from planner.model.records import Note, Post
from planner.model.validation import Agreement
from planner.model.withheld import ONLY_IF_SET, Withheld

Outcome: TypeAlias = Literal["gains", "loses", "unclear"]


@dataclass(frozen=True, kw_only=True)
class Figures:
    """Minutes are None where no unit ever arrives, or they are `withheld`."""

    on_time: float
    mean_minutes: float | None
    p90_minutes: float | None
    withheld: Withheld | None = field(default=None, metadata=ONLY_IF_SET)


@dataclass(frozen=True, kw_only=True)
class Entry:
    """One group of calls: all of them, or a shift's, an area's or a zone's. Intervals are 95%."""

    name: str  # of an area: its station's id
    calls: int
    before: Figures
    after: Figures
    change: float  # in the share on time
    change_interval: tuple[float, float]
    mean_change_minutes: float | None
    mean_change_interval: tuple[float, float] | None
    more_late_calls_per_year: float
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

    @property
    def outcome(self) -> Outcome:
        return outcome_of(self.change_interval)


def outcome_of(interval: tuple[float, float]) -> Outcome:
    """Of a change in the share on time."""
    low, high = interval
    if low > 0:
        return "gains"
    return "loses" if high < 0 else "unclear"


@dataclass(frozen=True, kw_only=True)
class Side:
    """One of the two deployments, in the shifts that are compared."""

    name: str
    deployment: Staffing
    unit_hours_per_week: float
    policy: Policy
    slack: int
    closed: Mapping[str, tuple[str, ...]]  # post ids, by shift
    fitted: bool  # to the calls that judge it, which flatters it


@dataclass(frozen=True, kw_only=True)
class PostUnits:
    """A post that either side staffs. Its units are by shift, and a shift without any is left out."""

    post_id: str
    name: str
    kind: Literal["station", "corner", "added"]
    lon: float
    lat: float
    before: Mapping[str, int]
    after: Mapping[str, int]
    changed: bool

    @property
    def post(self) -> Post:
        return Post(self.post_id, self.name, self.lon, self.lat, kind=self.kind)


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

    @property
    def entries(self) -> tuple[Entry, ...]:
        return (self.overall, *self.shifts, *self.areas, *self.zones)
