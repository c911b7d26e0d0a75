"""All that a search needs to know of one shift. `planner.placement.problems` makes it from a study."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from planner.arrays import Bools, Floats, Ints
from planner.placement.search.bounds import Bounds
from planner.placement.search.mix import Mix
from planner.simulation.policies import MoveUpPolicy
from planner.tuning.placement import Searches


class Points(NamedTuple):
    """Demand, for the quick models. Points that the same posts reach are merged."""

    covers: Bools  # points by posts: whether a unit free there is in time
    weight: Floats  # by point


class Replays(Protocol):
    """What the replay says of an order. It has two sets of calls, so that no figure shown is one that was maximised."""

    def score(self, order: Ints) -> float:
        """On the drawn calls. Posts are chosen by it."""

    def figure(self, order: Ints) -> float:
        """The share on time that will be shown. Fleets are sized by it."""

    def best_figure(self, posts: Bools) -> float:
        """The figure with a unit always free at each of those posts."""

    def beside(self, others: Ints) -> None:
        """From now on, orders of one kind are replayed with those units of the other kinds."""

    def hints(self, order: Ints) -> Floats:
        """By post: a guess at what one more unit would add to the score."""

    def busy_chances(self, bounds: Bounds, ample_order: Callable[[], Ints]) -> Floats:
        """How often a drawn call finds 0, 1, 2, ... units busy, under an order that is seldom short of one."""

    @property
    def drawn_calls(self) -> int: ...

    @property
    def total_weight(self) -> float:
        """Of the drawn calls: the scale of a score, which is 1 for a plain share."""

    @property
    def points(self) -> Points:
        """An even sample of the drawn calls, each with its own luck."""


class Geography(Protocol):
    """What the map says, at typical delays and speeds."""

    def points(self) -> Points:
        """The density surface; its weights are shares of the shift's calls."""

    def district_loads(self, posts: Bools) -> Floats:
        """By post, in Erlangs, if those are the posts that have units."""

    def neighbours(self, posts: Ints) -> Ints:
        """A row for each of those posts: all the posts, the nearest to it first."""

    def ranked(self, units: Ints) -> Ints:
        """An order for so many units at each post, from the most useful to the least."""


class Kinds(Protocol):
    """Where there are several kinds of unit."""

    @property
    def mix(self) -> Mix: ...

    def parts(self, kind: int, order: Ints) -> tuple[Replays, Geography]:
        """For a search of that kind alone, beside the order's other units."""


@dataclass(frozen=True, eq=False, kw_only=True)
class ShiftProblem:
    bounds: Bounds
    policy: MoveUpPolicy
    load: float  # the mean number of units that the shift's calls keep busy
    away_share: float = 0.0  # the chance that a unit is on a spell away, when no call has it
    response_rate: Floats  # by post
    target: float | None  # for the figure; None where the shift has none of its own
    min_gain: float  # in the score, that a unit must bring where the target cannot be reached
    aims_at_share: bool  # the score is the plain share on time, and not a contract's weighted sum
    replays: Replays
    geography: Geography
    seed: tuple[int, ...]
    time_limit_seconds: float  # for an integer program
    kinds: Kinds | None = None

    @property
    def trust(self) -> Floats:
        """By post: how far the quick models count on a unit there."""
        return self.response_rate**Searches.TRUST_POWER

    @property
    def best_figure(self) -> float:
        """With a unit always free at every open post."""
        return self.replays.best_figure(self.bounds.high > 0)

    @property
    def is_attainable(self) -> bool:
        """Whether enough units would reach the target."""
        return self.target is None or self.best_figure >= self.target
