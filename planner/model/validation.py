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
class Agreement:
    """Whether the model reproduces today's service."""

    agrees: bool | None  # None where the log has no arrival times to compare with
    summary: str
    findings: tuple[str, ...] = ()  # where it does not, and the likely causes
    logged: ResponseTimes | None = None
    modelled: ResponseTimes | None = None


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
            agrees=self.agrees, summary=self.summary, findings=self.findings, logged=self.logged, modelled=self.modelled
        )
