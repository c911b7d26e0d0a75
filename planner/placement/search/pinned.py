"""The search for units that move up, where some of the posting order is given and must stay as it is."""

import numpy as np

from planner.arrays import Bools, Ints
from planner.placement.search.base import Search, Start
from planner.simulation.roster import depths
from planner.tuning.placement import Moving


def ranks_of(part: Ints, order: Ints) -> Bools | None:
    """By rank: where the order has the units of `part`, in their own sequence. None if it does not have them so."""
    is_of_part = np.zeros(len(order), bool)
    found = 0
    for rank, post in enumerate(order):
        if found < len(part) and post == part[found]:
            is_of_part[rank] = True
            found += 1
    return is_of_part if found == len(part) else None


class PinnedSearch(Search):
    """It adds units at any rank and drops those that are not pinned, as `free` advises. It never reorders."""

    def __init__(self, free: Search, pinned: Ints) -> None:
        super().__init__(free.problem)
        self._free = free
        self._pinned = pinned

    @property
    def min_gain(self) -> float:
        return self._free.min_gain

    def start(self, fleet: int | None) -> Start:
        raise NotImplementedError("it starts from the order that was given")

    def sketch(self, order: Ints, fleet: int) -> Ints:
        if fleet >= len(order):
            return self._keeping(order, self._free.sketch(order, fleet))
        surplus = len(order) - max(fleet, 1)
        return np.delete(order, self._spare_ranks(order)[::-1][:surplus])

    def add(self, order: Ints) -> Ints | None:
        more = self._free.add(order)
        return None if more is None else self._keeping(order, more)

    def drop(self, order: Ints) -> Ints | None:
        if len(order) <= 1:
            return None
        fewer = self._free.drop(order)
        if fewer is not None and ranks_of(fewer, order) is not None and ranks_of(self._pinned, fewer) is not None:
            return fewer
        last_ranks = self._spare_ranks(order)[-Moving.LAST_RANKS :]
        return max((np.delete(order, rank) for rank in last_ranks[::-1]), key=self.score, default=None)

    def polish(self, order: Ints) -> Ints:
        return order

    def score(self, order: Ints) -> float:
        return self._free.score(order)

    def _keeping(self, order: Ints, more: Ints) -> Ints:
        """`more`, unless it has reordered the units that were there: then its further ones go last."""
        if ranks_of(order, more) is not None:
            return more
        is_further = depths(more) > self.bounds.units(order)[more]
        return np.append(order, more[is_further])

    def _spare_ranks(self, order: Ints) -> Ints:
        is_pinned = ranks_of(self._pinned, order)
        if is_pinned is None:
            return np.zeros(0, np.int64)
        return np.flatnonzero(~is_pinned & (depths(order) > self.bounds.low[order]))
