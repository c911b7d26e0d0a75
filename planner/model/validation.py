"""The model beside the log. These classes are the layout of validation.json."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from planner.model.policy import Policy
from planner.model.records import Note
from planner.model.verdict import RequirementResult
from planner.model.withheld import ONLY_IF_SET, Withheld


@dataclass(frozen=True, kw_only=True)
class ResponseTimes:
    """On an exact clock. Minutes are None where no unit ever arrives, or they are `withheld`."""

    on_time: float
    median_minutes: float | None
    p90_minutes: float | None
    withheld: Withheld | None = field(default=None, metadata=ONLY_IF_SET)


@dataclass(frozen=True, kw_only=True)
class Comparison:
    """The same calls, as logged and as replayed."""

    name: str
    calls: int
    logged: ResponseTimes
    modelled: ResponseTimes
    agrees: bool


@dataclass(frozen=True, kw_only=True)
class FirstDue:
    """The share of calls that the nearest staffed station answered."""

    calls: int
    logged: float
    modelled: float
    agrees: bool


@dataclass(frozen=True, kw_only=True)
class WhenAway:
    """The minutes that a response in a station's area takes longer when another station answers."""

    name: str
    calls: int  # that another station answered, in the log
    logged: float
    modelled: float
    logged_share: float  # of the area's calls, that another station answered
    modelled_share: float
    agrees: bool


@dataclass(frozen=True, kw_only=True)
class CameFirst:
    """The share of calls at which a kind of unit arrived first, of those at which the log shows several."""

    name: str
    calls: int
    logged: float
    modelled: float
    agrees: bool


@dataclass(frozen=True, kw_only=True)
class ModelError:
    """How far the model may be off in a change. Each is a standard deviation; see docs/changes.md."""

    common: float  # relative, of the whole change
    by_area: float  # relative, of what another station's answering costs in one area
    answered_share: float  # of the share of one area's calls that its own station answers
    source: Literal["measured", "assumed"]

    @property
    def sentence(self) -> str:
        basis = {
            "measured": "as its misses on the log's own closures show",
            "assumed": "which is assumed, since the log cannot measure it",
        }
        return (
            f"Intervals of a change allow for chance, and for error in the model: about {self.common:.0%} of the whole "
            f"change and {self.by_area:.0%} more in any one area, {basis[self.source]}."
        )


@dataclass(frozen=True, kw_only=True)
class Agreement:
    """Whether the model reproduces today's service."""

    agrees: bool | None  # None where the log has no arrival times to compare with
    summary: str
    findings: tuple[str, ...] = ()  # where it does not, and the likely causes
    logged: ResponseTimes | None = None
    modelled: ResponseTimes | None = None
    model_error: ModelError | None = None  # None at stated speeds, where intervals cover chance alone

    @property
    def gap(self) -> str:
        """The model's share on time as a gap to the log's, in a clause; empty if they were not compared.

        Other figures for today are measured on other calls, so a second share beside them would look like a mistake.
        """
        if self.logged is None or self.modelled is None:
            return ""
        points = round(100 * (self.modelled.on_time - self.logged.on_time), 1)
        how = f"{abs(points):.1f} points {'over' if points > 0 else 'under'}" if points else "within 0.1 points of"
        return f"on the calls with a logged arrival, the replay's share on time is {how} the log's"

    @property
    def in_brief(self) -> str:
        """For a headline: the verdict, which is the first sentence of the `summary`, and the `gap`."""
        verdict = self.summary.partition(". ")[0].removesuffix(".")
        return f"{verdict}: {self.gap}." if self.gap else self.summary


@dataclass(frozen=True, kw_only=True)
class Validation:
    study: str
    calls: int
    logged: ResponseTimes
    modelled: ResponseTimes
    agrees: bool
    summary: str
    findings: tuple[str, ...]
    rule: str
    shifts: tuple[Comparison, ...]
    districts: tuple[Comparison, ...]  # by the nearest staffed station
    by_load: tuple[Comparison, ...]  # by how many other calls were in progress
    kinds: tuple[Comparison, ...] = ()  # the first unit of each kind that the log shows
    came_first: tuple[CameFirst, ...] = ()
    first_due: FirstDue | None = None  # None where the log names no origin; the next two are then empty too
    when_away: tuple[WhenAway, ...] = ()  # by station
    when_away_overall: WhenAway | None = None
    unavailable_share: float = 0.0  # of unit-hours, lost to work that the log does not show
    model_error: ModelError | None = None
    is_a_check: bool = True  # or else the deployment was fitted to these very calls
    # Logged and modelled: the share reached in 0, 1, ... 30 minutes. They are empty where they are withheld.
    within_minutes: Mapping[str, tuple[float, ...]]
    deployment: Mapping[str, Mapping[str, int]]
    deployment_source: Literal["given", "units", "fitted"]
    policy: Policy = "none"  # of move-ups, under which it was replayed
    slack: int = 0
    unit_hours_per_week: float
    station_column: Literal["origin", "district", "none"]
    requirements: tuple[RequirementResult, ...]
    notes: tuple[Note, ...]

    @property
    def agreement(self) -> Agreement:
        return Agreement(
            agrees=self.agrees,
            summary=self.summary,
            findings=self.findings,
            logged=self.logged,
            modelled=self.modelled,
            model_error=self.model_error,
        )
