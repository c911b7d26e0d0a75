"""The one rule that says whether a target is met."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from math import inf
from typing import Literal, TypeAlias

from planner.model.withheld import ONLY_IF_SET, Withheld

Verdict: TypeAlias = Literal["met", "close", "missed"]
VERDICT_WORDS: dict[Verdict, str] = {"met": "Met", "close": "Too close to call", "missed": "Missed"}  # best first


def verdict_of(figure: float | None, interval: tuple[float, float], target: float, *, at_most: bool = False) -> Verdict:
    """Met if the figure reaches the target, and close if only its interval does."""
    if figure is None:
        return "missed"
    figure, hope, target = (-figure, -interval[0], -target) if at_most else (figure, interval[1], target)
    return "met" if figure >= target else "close" if hope >= target else "missed"


def worst(parts: Iterable[tuple[Verdict, float, str]]) -> tuple[Verdict, str]:
    """Of verdicts, each with its room above the target and its name: the worst, and the name with the least room."""
    ranked = sorted(parts, key=lambda part: (-list(VERDICT_WORDS).index(part[0]), part[1]))
    return (ranked[0][0], ranked[0][2]) if ranked else ("met", "")


def shown_share(share: float, target: float) -> str:
    """To a tenth of a point, and never rounded across the target: 94.97% is not shown as 95.0%."""
    shown = round(share, 3)
    if (shown >= target) != (share >= target):
        shown += 0.001 if share >= target else -0.001
    return f"{shown:z.1%}"


@dataclass(frozen=True, kw_only=True)
class LoggedMonth:
    month: str  # "2024-03"
    calls: int
    figure: float


@dataclass(frozen=True, kw_only=True)
class RequirementResult:
    """A requirement in one of its zones, over the whole week."""

    name: str
    zone: str  # several judged together are joined by " + "; "" is all calls
    goal: str  # "90% in 8:59"
    measure: Literal["share", "mean_minutes", "busy_fraction"]  # the last two must be at most the target
    figure: float | None  # None where some call is never reached, or it is `withheld`
    interval: tuple[float, float]  # (0, 0) without a figure
    target: float  # what the figure must reach: beyond the contract's own where it must hold in each month
    verdict: Verdict
    met: bool
    calls: int
    by: tuple[str, ...] = ()  # with [kinds], those whose first arrival stops its clock
    ceiling: float | None = None  # the figure with a unit always free at every post
    month_chance: float | None = None  # of passing in the busiest month
    logged: float | None = None  # the figure in the log, on an exact clock
    logged_months: tuple[LoggedMonth, ...] = ()
    binds: bool | None = None  # these three only in a plan that was made for it
    cost_unit_hours: float | None = None  # a week, that dropping it would save; with [kinds], in cost
    explanation: str = ""
    withheld: Withheld | None = field(
        default=None, metadata=ONLY_IF_SET
    )  # of the figure, with its ceiling and all else that follows from it
    logged_withheld: Withheld | None = field(default=None, metadata=ONLY_IF_SET)

    @property
    def label(self) -> str:
        return f"{self.name} ({self.zone})" if self.zone and self.zone not in self.name else self.name

    @property
    def room(self) -> float:
        """By how much the figure is better than the target, as a share.

        A withheld figure has the most, so that naming the part with the least tells nothing of it.
        """
        if self.withheld:
            return inf
        if self.figure is None:
            return -1.0
        return self.figure - self.target if self.measure == "share" else 1 - self.figure / max(self.target, 1e-9)
