"""How large a shift's fleet must be. Where its units go is left to each kind of search."""

from abc import ABC, abstractmethod
from functools import cached_property

import numpy as np

from planner.arrays import Ints
from planner.evaluation.judge import Judge
from planner.placement.bounds import Bounds, offered_load
from planner.placement.search.aim import Aim
from planner.placement.solver import Solution
from planner.replay.service import Orders
from planner.simulation.state import Roster, with_order

REAL_GAIN = 1e-4  # a move that gains less is chasing noise
EQUAL_SERVICE = 5e-4
PATIENCE = 8  # units in a row that bring the figure no higher, before a target under the ceiling is given up


class Search(ABC):
    """An order is a post for each unit. Posts are chosen by `score`, on drawn calls, and fleets are sized by `figure`.

    `others` are the orders of the other shifts, whose units may still be out when this one starts.
    Without them, the shift is taken to follow itself. `polished` is an order that no move improves.
    """

    def __init__(
        self, judge: Judge, shift: int, bounds: Bounds, others: Orders | None, polished: Ints | None, aim: Aim | None
    ) -> None:
        self.judge, self.study, self.shift, self.bounds, self._polished = judge, judge.study, shift, bounds, polished
        self._mends = polished is not None
        orders = {**(others or {}), shift: np.zeros(0, np.int64)}
        self._roster, self._rows = (
            self.study.roster(orders),
            np.flatnonzero(self.study.staffed_as(list(orders)) == shift),
        )
        self._aim, self._scores, self._figures = aim, dict[bytes, float](), dict[bytes, float]()
        self.target = self.study.config.standard.share + self.study.config.standard.margin

    @cached_property
    def aim(self) -> Aim:
        sampler = self.judge.sampler
        return self._aim or sampler.once(
            ("aim", self.shift), lambda: Aim(sampler.search_sample(self.shift), (), self.shift)
        )

    @cached_property
    def load(self) -> float:
        return offered_load(self.study, self.shift)

    @property
    def min_gain(self) -> float:
        return self.study.config.search.min_gain

    @abstractmethod
    def sketch(self, order: Ints, fleet: int) -> Ints:
        """The order for another fleet, by a quick model and without a replay."""

    @abstractmethod
    def start(self, fleet: int | None) -> Solution:
        """A first order, as `Solution.units`: for that fleet, or else for about as many as the target needs."""

    @abstractmethod
    def add(self, order: Ints) -> Ints | None:
        """The best order with one more unit; None if every post is full."""

    @abstractmethod
    def drop(self, order: Ints) -> Ints | None:
        """The best order with one unit fewer; None if none can go."""

    @abstractmethod
    def polish(self, order: Ints) -> Ints:
        """Move single units for as long as that helps."""

    def finished(self, order: Ints) -> Ints:
        """The order as dispatch is to follow it."""
        return order

    def resemble(self, order: Ints, other: Ints) -> Ints:
        """Move units to where another shift has them, as long as service stays equal."""
        return order

    def is_as_good(self, other: Ints, order: Ints) -> bool:
        """Service is equal, and a target that was reached still is."""
        return self.score(other) >= self.score(order) - EQUAL_SERVICE and (self.enough(other) or not self.enough(order))

    def roster(self, order: Ints) -> Roster:
        return with_order(self._roster, self._rows, order)

    def score(self, order: Ints) -> float:
        if (key := order.tobytes()) not in self._scores:
            self._scores[key] = self.aim.value(self.aim.sample.run(self.roster(order)))
        return self._scores[key]

    def figure(self, order: Ints) -> float:
        if (key := order.tobytes()) not in self._figures:
            self._figures[key] = self.judge.figure(self.shift, self.roster(order))
        return self._figures[key]

    def enough(self, order: Ints) -> bool:
        return len(order) >= self.bounds.fewest and self.figure(order) >= self.target

    @property
    def attainable(self) -> bool:
        return self.judge.ceiling(self.shift, self.bounds.high > 0) - self.judge.optimism(self.shift) >= self.target

    def resize(self, order: Ints, fleet: int) -> Ints:
        """Add or drop the best units until there are that many, or the posts' limits stop it."""
        while len(order) != fleet:
            following = self.add(order) if len(order) < fleet else self.drop(order)
            if following is None:
                break
            order = following
        return order

    def grow(self, order: Ints) -> Ints:
        """Add units until the target is reached; failing that, for as long as each gains `min_gain`."""
        worthwhile, best, stale = None, -np.inf, 0
        while not self.enough(order):
            more = self.add(order)
            if more is not None and worthwhile is None and not self._worth(order, more):
                more = self.polish(more)
                worthwhile = None if self._worth(order, more) else order
            stale = 0 if worthwhile is None or self.figure(order) > best + 1e-5 else stale + 1
            best = max(best, self.figure(order))
            if more is None or stale >= PATIENCE or (worthwhile is not None and not self.attainable):
                return order if worthwhile is None else worthwhile
            order = more
        return order

    def _worth(self, fewer: Ints, more: Ints) -> bool:
        """A fleet swamped by its calls gains little from one unit, but must not stop there."""
        needed = len(fewer) < max(self.load + np.sqrt(self.load), self.bounds.fewest)
        return needed or self.score(more) - self.score(fewer) >= self.min_gain

    def shrink(self, order: Ints) -> Ints:
        """Drop units while the target holds; short of the target, while a unit adds too little."""

        def spare(fewer: Ints) -> bool:
            return self.enough(fewer) if reached else not self._worth(fewer, order)

        reached = self.enough(order)
        while len(order) > self.bounds.fewest and (fewer := self.drop(order)) is not None:
            if not spare(fewer) and not spare(fewer := self.polish(fewer)):
                break
            order = fewer
        return order

    def fewest(self, order: Ints) -> Ints:
        """The smallest fleet found that reaches the target."""
        return self.shrink(self.grow(self.polish(self.grow(self.polish(order)))))
