"""The search for a fleet of hundreds. One unit there changes a replay by less than chance does.

So the queueing model alone chooses the posts, and the replay only sizes the fleet.
"""

from functools import cached_property

import numpy as np

from planner.arrays import Ints
from planner.evaluation.posting_order import posting_order
from planner.placement.queueing import Queueing
from planner.placement.search.base import Search
from planner.placement.solver import Solution

LARGE_LOAD = 40  # units busy on average
# `Queueing.away`. By policy: the best of those tried on the benchmark's synthetic metropolis.
AWAY = {"none": 0.9, "on-clear": 0.25, "full": 0.05}


class LargeSearch(Search):
    @cached_property
    def _model(self) -> Queueing:
        return Queueing(self.study, self.shift, self.bounds, AWAY[self.study.config.move_ups.policy])

    @property
    def _moves(self) -> bool:
        return self.study.config.move_ups.policy != "none"

    def start(self, fleet: int | None) -> Solution:
        order = self._model.greedy(fleet)
        if self._moves and fleet is None:  # the table is for the free units, and the busy ones come on top
            order = self.sketch(order, len(order) + round(self.load * (1 - AWAY[self.study.config.move_ups.policy])))
        return Solution(order, None, False)

    def score(self, order: Ints) -> float:
        return self.figure(order) if self._moves else self._model.value(self.study.units(order))

    def sketch(self, order: Ints, fleet: int) -> Ints:
        if self._moves and fleet < len(order):  # a posting order ends with its least useful units
            return self.bounds.led(order)[: max(fleet, int(self.bounds.low.sum()), 1)]
        return self._model.resized(order, fleet)

    def resize(self, order: Ints, fleet: int) -> Ints:
        return self.sketch(order, fleet)

    def add(self, order: Ints) -> Ints | None:
        return more if len(more := self.sketch(order, len(order) + 1)) > len(order) else None

    def drop(self, order: Ints) -> Ints | None:
        return fewer if len(fewer := self.sketch(order, len(order) - 1)) < len(order) else None

    def polish(self, order: Ints) -> Ints:
        return order

    def finished(self, order: Ints) -> Ints:
        return order if self._moves else posting_order(self.study, self.shift, self.study.units(order))

    def fewest(self, order: Ints) -> Ints:
        """By halving the range of sizes, before the last units are tried one by one."""
        if self.attainable:
            longest = self.sketch(order, len(order) * 4 // 3)
            low, high = max(len(order) * 2 // 3, self.bounds.fewest, int(self.bounds.low.sum())), len(longest)
            while high - low > 1:
                middle = (low + high) // 2
                low, high = (low, middle) if self.enough(self.bounds.led(longest)[:middle]) else (middle, high)
            order = self.bounds.led(longest)[:high] if self.enough(longest) else order
        return self.shrink(self.grow(order))

    @property
    def min_gain(self) -> float:
        """The setting is meant for a fleet of tens."""
        return float(self.study.config.search.min_gain * np.minimum(LARGE_LOAD / self.load, 1))
