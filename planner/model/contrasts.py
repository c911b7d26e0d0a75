"""The same calls in two replays, as what-ifs and comparisons show them. A change is after less before."""

from dataclasses import dataclass, field
from typing import Literal, TypeAlias

from planner.model.plan import KindPlan
from planner.model.withheld import ONLY_IF_SET, Withheld

Outcome: TypeAlias = Literal["gains", "loses", "unclear"]
NOTICED = 0.005  # a smaller change in an area's share on time is no gain or loss to speak of


@dataclass(frozen=True, kw_only=True)
class Figures:
    """Minutes are None where no unit ever arrives, or they are `withheld`."""

    on_time: float
    survivors_per_year: float | None = field(default=None, metadata=ONLY_IF_SET)  # in an `Entry`, with [survival]
    mean_minutes: float | None
    p90_minutes: float | None
    withheld: Withheld | None = field(default=None, metadata=ONLY_IF_SET)


@dataclass(frozen=True, kw_only=True)
class Contrast:
    """One group of calls, on one clock. Intervals are 95%."""

    name: str
    calls: int
    before: Figures
    after: Figures
    change: float  # in the share on time
    change_interval: tuple[float, float]
    mean_change_minutes: float | None
    mean_change_interval: tuple[float, float] | None

    @property
    def outcome(self) -> Outcome:
        return outcome_of(self.change_interval)

    @property
    def is_unchanged(self) -> bool:
        return self.before == self.after and self.change_interval == (0, 0)


def outcome_of(interval: tuple[float, float]) -> Outcome:
    """Of a change in the share on time."""
    low, high = interval
    if low > 0:
        return "gains"
    return "loses" if high < 0 else "unclear"


def noticed_outcome(change: float, interval: tuple[float, float]) -> Outcome:
    """Only a change that its interval bears out, and that is worth speaking of, counts."""
    return outcome_of(interval) if abs(change) >= NOTICED else "unclear"


@dataclass(frozen=True, kw_only=True)
class KindChange:
    """One kind of unit: its hours, cost, runs and workload on each side."""

    name: str
    before: KindPlan
    after: KindPlan
    first_arrival: Contrast | None  # of the calls that it reaches on both sides; None if there are none


@dataclass(frozen=True, kw_only=True)
class Survivors:
    """A year, of some of the arrests."""

    before: float
    after: float
    change: float
    interval: tuple[float, float]  # 95%, without any error in the curve itself
