"""What a search must know of a shift's kinds of unit: their costs, and which mixes can do the work."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from planner.arrays import Bools, Floats, Ints
from planner.placement.search.bounds import Bounds
from planner.placement.search.queueing import stable_fleet


class Pool(NamedTuple):
    """The kinds that can meet one type of need."""

    kinds: tuple[int, ...]  # the preferred one first
    keep_free: tuple[int, ...]  # for each of them
    load: float  # in Erlangs, of all the needs that no other kind can meet


@dataclass(frozen=True, eq=False, kw_only=True)
class Mix:
    """An order lists the units of one kind after another. Arguments called `counts` are by kind."""

    kind_of_post: Ints
    site_of_post: Ints  # the place that it shares with the other kinds' stands
    cost: Floats  # by kind, of a unit-hour
    planned: Bools  # by kind
    load: Floats  # by kind, in Erlangs, if every need got the kind that it prefers
    pools: tuple[Pool, ...]
    site_bounds: Bounds  # on the units of all planned kinds together

    @property
    def planned_kinds(self) -> list[int]:
        return np.flatnonzero(self.planned).tolist()

    def part(self, order: Ints, kind: int) -> Ints:
        return order[self.kind_of_post[order] == kind]

    def without(self, order: Ints, kind: int) -> Ints:
        return order[self.kind_of_post[order] != kind]

    def joined(self, *parts: Ints) -> Ints:
        order = np.concatenate(parts)
        return order[np.argsort(self.kind_of_post[order], kind="stable")]

    def counts(self, order: Ints) -> Ints:
        return np.bincount(self.kind_of_post[order], minlength=len(self.cost))

    def cost_of(self, order: Ints) -> float:
        return float(self.counts(order) @ self.cost)

    def short_pools(self, counts: Ints, *, steadily: bool) -> list[Pool]:
        """Those that no unit could ever go for; or `steadily`, those with too few for their queue to clear."""
        short = []
        for pool in self.pools:
            usable = np.maximum(counts[list(pool.kinds)] - pool.keep_free, 0)
            needed = max(stable_fleet(pool.load), 1) if steadily else 1
            can_grow = self.planned[list(pool.kinds)].any()
            if can_grow and (not usable.any() or counts[list(pool.kinds)].sum() < needed):
                short.append(pool)
        return short

    def bounds_of(self, kind: int, bounds: Bounds, order: Ints) -> Bounds:
        """For that kind's units, beside the order's other ones."""
        others = self.without(order, kind)
        others = others[self.planned[self.kind_of_post[others]]]
        at_site = np.bincount(self.site_of_post[others], minlength=len(self.site_of_post))[self.site_of_post]
        own = bounds.only((self.kind_of_post == kind) & (self.site_of_post != np.arange(len(self.site_of_post))))
        units = bounds.units(self.part(order, kind))
        room = np.maximum(self.site_bounds.high[self.site_of_post] - at_site, units)
        owed = np.minimum(self.site_bounds.low[self.site_of_post] - at_site, units)
        pinned = None if bounds.pinned is None else self.part(bounds.pinned, kind)
        high = np.minimum(own.high, room)
        return replace(own, low=np.minimum(np.maximum(own.low, owed), high), high=high, fewest=0, pinned=pinned)
