"""How large a shift's fleet must be. Where its units go is left to each kind of search."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from planner.arrays import Ints
from planner.model.plan import Solve
from planner.placement.search.problem import ShiftProblem
from planner.placement.search.queueing import stable_fleet
from planner.tuning.placement import Searches


class Start(NamedTuple):
    order: Ints
    solve: Solve  # how the integer program behind it ended


class Search(ABC):
    """Posts are chosen by `score`, on drawn calls, and fleets are sized by `figure`, which is what will be shown.

    A search remembers what it has tried, so that it can look first where that suggests. Threads must not share one.
    """

    def __init__(self, problem: ShiftProblem, polished: Ints | None = None) -> None:
        self.problem = problem
        self.bounds = problem.bounds
        self._polished = polished  # the last order that no move improved

    # Where units go

    @abstractmethod
    def start(self, fleet: int | None) -> Start:
        """A first order: for that fleet, or else for about as many units as the target needs."""

    @abstractmethod
    def sketch(self, order: Ints, fleet: int) -> Ints:
        """The order for another fleet, by a quick model and without a replay."""

    @abstractmethod
    def add(self, order: Ints) -> Ints | None:
        """The best order with one more unit; None if every post is full."""

    @abstractmethod
    def drop(self, order: Ints) -> Ints | None:
        """The best order with one unit fewer; None if none can go."""

    @abstractmethod
    def polish(self, order: Ints) -> Ints:
        """Move single units for as long as that helps."""

    def rebalanced(self, order: Ints) -> Ints:
        """The best order of the same size. With kinds of unit, their numbers may change."""
        return self.polish(order)

    def neighbours(self, order: Ints, steps: int) -> Iterator[Ints]:
        """The best orders with up to so many units more, and fewer."""
        for step in (self.add, self.drop):
            following: Ints | None = order
            for _ in range(steps):
                if following is not None and (following := step(following)) is not None:
                    yield following

    def beside(self, others: Ints) -> None:
        """For the search of one kind: the other kinds' units are now these, so any move may pay again."""
        self.problem.replays.beside(others)
        self._polished = None

    def resemble(self, order: Ints, other: Ints) -> Ints:
        """Move units to where another shift has them, as long as service stays equal."""
        return order

    def finished(self, order: Ints) -> Ints:
        """The order as dispatch is given it. Where units keep their posts, no search has cared about its ranks."""
        if self.problem.policy.keeps_posts:
            return self.problem.geography.ranked(self.bounds.units(order))
        return order

    # How good an order is

    def score(self, order: Ints) -> float:
        return self.problem.replays.score(order)

    def figure(self, order: Ints) -> float:
        return self.problem.replays.figure(order)

    def is_enough(self, order: Ints) -> bool:
        target = self.problem.target
        return len(order) >= self.bounds.fewest and (target is None or self.figure(order) >= target)

    def is_as_good(self, other: Ints, order: Ints) -> bool:
        """Service is equal, and a target that the order reached is still reached."""
        if self.score(other) < self.score(order) - Searches.EQUAL_SERVICE:
            return False
        return self.is_enough(other) or not self.is_enough(order)

    def is_worth_a_unit(self, fewer: Ints, more: Ints) -> bool:
        """A fleet swamped by its calls gains little from one unit, but must not stop there."""
        if len(fewer) < max(stable_fleet(self.problem.load), self.bounds.fewest):
            return True
        return self.score(more) - self.score(fewer) >= self.min_gain

    @property
    def min_gain(self) -> float:
        return self.problem.min_gain

    # How many units

    def fewest(self, order: Ints) -> Ints:
        """The smallest fleet found that reaches the target. Units that were added may make other moves pay."""
        for _ in range(Searches.SIZING_ROUNDS):
            order = self.grow(self.polish(order))
        return self.shrink(order)

    def least_enough(self, order_for: Callable[[int], Ints], guess: int) -> Ints:
        """Of the orders for fleets of about the guess, the shortest that is enough; or else the guess's."""
        smallest, largest = (guess * thirds // 3 for thirds in Searches.BISECTED_THIRDS)
        too_few = max(smallest, self.bounds.fewest, self.bounds.fixed_ranks)
        enough = order_for(guess)
        if not self.is_enough(enough):
            too_few, short, enough = guess, enough, order_for(largest)
            if not self.is_enough(enough):
                return short
        while len(enough) - too_few > 1:
            middle = (too_few + len(enough)) // 2
            if len(tried := order_for(middle)) < len(enough) and self.is_enough(tried):
                enough = tried
            else:
                too_few = middle
        return enough

    def resize(self, order: Ints, fleet: int) -> Ints:
        """Add or drop the best units until there are that many, or the posts' limits stop it."""
        while len(order) != fleet:
            following = self.add(order) if len(order) < fleet else self.drop(order)
            if following is None:
                break
            order = following
        return order

    def resize_kind(self, order: Ints, kind: int, units: int) -> Ints:
        """Likewise for the units of one kind. The others stay as they are."""
        return self.resize(order, units)

    def grow(self, order: Ints) -> Ints:
        """Add units until the target is reached; failing that, for as long as each gains `min_gain`."""
        best_figure = -np.inf
        while not self.is_enough(order):
            more = self.add(order)
            if more is None:
                break
            if not self.is_worth_a_unit(order, more):
                more = self._second_chance(more)
                if not self.is_worth_a_unit(order, more):
                    return self._pressed_on(order, more, best_figure)
            best_figure = max(best_figure, self.figure(order))
            order = more
        return order

    def _second_chance(self, order: Ints) -> Ints:
        """Where no fleet reaches the target, all that hangs on a polish is a unit that is worth about `min_gain`."""
        is_cheap = self.problem.policy.keeps_posts
        return self.polish(order) if is_cheap or self.problem.is_attainable else order

    def _pressed_on(self, worthwhile: Ints, more: Ints, best_figure: float) -> Ints:
        """Go on past the last fleet that was `worthwhile`. The further units stay only if they reach the target."""
        if not self.problem.is_attainable:
            return worthwhile
        order = worthwhile
        following: Ints | None = more
        fruitless = 0
        while following is not None:
            fruitless = 0 if self.figure(order) > best_figure + Searches.HIGHER_FIGURE else fruitless + 1
            if fruitless >= Searches.FRUITLESS_UNITS:
                break
            best_figure = max(best_figure, self.figure(order))
            order = following
            if self.is_enough(order):
                return order
            following = self.add(order)
        return worthwhile

    def shrink(self, order: Ints) -> Ints:
        """Drop units while the target holds; short of the target, while a unit adds too little."""
        reaches_target = self.is_enough(order)

        def will_do(fewer: Ints) -> bool:
            return self.is_enough(fewer) if reaches_target else not self.is_worth_a_unit(fewer, order)

        while len(order) > self.bounds.fewest and (fewer := self.drop(order)) is not None:
            if not will_do(fewer):
                fewer = self.polish(fewer) if reaches_target else self._second_chance(fewer)
                if not will_do(fewer):
                    break
            order = fewer
        return order
