"""What a scenario costs. These classes are the layout of whatif.json."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from planner.model.contrasts import Contrast, KindChange
from planner.model.plan import FORMAT, Staffing
from planner.model.policy import Policy
from planner.model.records import Note
from planner.model.validation import Agreement, ModelError
from planner.model.verdict import RequirementResult, Verdict
from planner.model.withheld import ONLY_IF_SET, Withheld
from planner.scenarios.scenario import Scenario
from planner.scenarios.sites.results import FoundSites


@dataclass(frozen=True, kw_only=True)
class Figures:
    """A deployment's service in one shift or all, and its change from the baseline on the same calls."""

    on_time: float
    on_time_interval: tuple[float, float]
    unit_hours_per_week: float
    met: bool
    verdict: Verdict
    verdict_part: str  # the shift or requirement that has that verdict
    ceiling: float
    p90_minutes: float | None
    late_calls_per_year: float
    change: float  # in on_time
    change_interval: tuple[float, float]  # 95%, for chance and for any error in the model
    more_late_calls_per_year: float
    more_unit_hours_per_week: float
    # None where they are withheld, some call is never reached, or the scenario changes which calls have a road.
    mean_minutes: float | None = None
    mean_change_minutes: float | None = None
    mean_change_interval: tuple[float, float] | None = None
    withheld: Withheld | None = field(default=None, metadata=ONLY_IF_SET)  # of the mean, and perhaps of p90_minutes
    cost_per_week: float = 0.0  # the unit-hours, each at its kind's cost
    more_cost_per_week: float = 0.0
    # With [survival], of the baseline's arrests.
    survivors_per_year: float | None = field(default=None, metadata=ONLY_IF_SET)
    survivors_change: float | None = field(default=None, metadata=ONLY_IF_SET)
    survivors_change_interval: tuple[float, float] | None = field(default=None, metadata=ONLY_IF_SET)
    survivors_withheld: Withheld | None = field(default=None, metadata=ONLY_IF_SET)


@dataclass(frozen=True, kw_only=True)
class DistrictChange:
    """A first-due district of the baseline that is served worse."""

    post_id: str
    on_time_before: float
    on_time_after: float
    more_late_calls_per_year: float


@dataclass(frozen=True, kw_only=True)
class LoadChange:
    """A post that answers more calls."""

    post_id: str
    unit_kind: str | None = field(default=None, metadata=ONLY_IF_SET)
    more_calls_per_year: float


@dataclass(frozen=True, kw_only=True)
class Deadlines:
    """Those of every clock together: see deadlines.py."""

    met: float  # as a share
    change: float
    change_interval: tuple[float, float]
    more_missed_per_year: float


@dataclass(frozen=True, kw_only=True)
class Answer(Figures):
    shifts: Mapping[str, Figures]
    deployment: Staffing
    districts: tuple[DistrictChange, ...]  # worst first
    load: tuple[LoadChange, ...]  # largest first
    requirements: tuple[RequirementResult, ...]
    posting_orders: Mapping[str, tuple[str, ...]]
    policy: Policy = "none"  # of move-ups, under which it was replayed
    slack: int = 0
    chance_interval: tuple[float, float] = (0.0, 0.0)  # of `change`, for chance alone
    units_rearranged: int = 0  # at another post, though not displaced: the most in any one shift
    # With [kinds]. The figures above are then timed by the first ambulance.
    kinds: tuple[KindChange, ...] = ()
    first_arrival: Contrast | None = field(default=None, metadata=ONLY_IF_SET)  # if some kind does not transport
    deadlines: Deadlines | None = field(default=None, metadata=ONLY_IF_SET)

    @property
    def ranked_change(self) -> float:
        """What scenarios are told apart by."""
        return self.deadlines.change if self.deadlines else self.change


@dataclass(frozen=True, kw_only=True)
class ScenarioResult:
    label: str  # "Close R14 in night"
    summary: str  # the three answers in words
    closed: tuple[str, ...]  # post ids
    closed_kinds: Mapping[str, tuple[str, ...]] | None = field(default=None, metadata=ONLY_IF_SET)  # by post
    closed_shifts: tuple[str, ...]  # empty: every shift
    changes: Mapping[str, Any]  # the scenario's fields that are set
    lost: Answer  # the units of closed posts go with them, and no other unit moves
    moved: Answer  # the same fleet, at the best remaining posts
    restored: Answer  # enough units for the target or, where no fleet can meet that, for the baseline's service
    # Whether `restored` has the baseline's service, to within chance; None if it aims at the target.
    regained: bool | None = None
    today: Answer | None = None  # as `lost`, but against today's deployment, where that is known and not the baseline
    notes: tuple[Note, ...] = ()  # warnings about this scenario
    rearranged_freely: bool = False  # or else `moved` leaves alone the units that were not displaced
    model_error: ModelError | None = None  # that its intervals allow for
    rank_margin: float | None = None  # the 95% margin of `lost.ranked_change` in a ranking: see ranking.py
    rank_range: tuple[int, int] | None = None  # the first and last rank that it could have, among several

    @property
    def scenario(self) -> Scenario:
        return Scenario.from_json(self.changes)


@dataclass(frozen=True, kw_only=True)
class WhatIf:
    format: int = FORMAT
    study: str
    policy: Policy = "none"  # of move-ups: the baseline's, and so that of every answer but today's
    slack: int = 0
    baseline: Answer
    baseline_name: str = "the baseline"  # "the proposed plan", or "today's deployment"
    scenarios: tuple[ScenarioResult, ...]  # worst first
    today: Answer | None = None
    agreement: Agreement | None = None
    intervals: str = ""  # what those of a change allow for, in words
    ranking: str = ""  # which of several scenarios cannot be told from the dearest and the cheapest, in words
    notes: tuple[Note, ...] = ()
    sites: FoundSites | None = field(default=None, metadata=ONLY_IF_SET)  # after a search for them
