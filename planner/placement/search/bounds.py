"""How many units each post may hold."""

from dataclasses import dataclass, replace

import numpy as np

from planner.arrays import Bools, Ints
from planner.simulation.roster import depths


@dataclass(frozen=True, eq=False)
class Bounds:
    low: Ints  # by post
    high: Ints  # 0 where it is closed
    fewest: int = 1  # in all
    # Where units move up: part of a given order, which no search may drop. With one, even empty, nothing is reordered.
    pinned: Ints | None = None

    @property
    def fixed_ranks(self) -> int:
        """The units that posts must keep lead every posting order, and no search moves them."""
        return int(self.low.sum())

    @property
    def kept(self) -> Ints:
        """The order of those units alone: every post's first, then the second ones, and so on."""
        order = np.repeat(np.arange(len(self.low)), self.low)
        return order[np.argsort(depths(order), kind="stable")]

    def kept_first(self, order: Ints) -> Ints:
        """The order with those units moved to its front."""
        is_spare = depths(order) > self.low[order]
        return order[np.argsort(is_spare, kind="stable")]

    def first_ranks(self, order: Ints, fleet: int) -> Ints:
        """The order cut to that fleet, but never below one unit or those that must be kept."""
        return self.kept_first(order)[: max(fleet, self.fixed_ranks, 1)]

    def units(self, order: Ints) -> Ints:
        """At each post."""
        return np.bincount(order, minlength=len(self.high))

    def has_room(self, order: Ints) -> Bools:
        """By post: for one more unit."""
        return self.units(order) < self.high

    def can_spare(self, order: Ints) -> Bools:
        """By post: one unit."""
        return self.units(order) > self.low

    def fits(self, order: Ints) -> bool:
        """Whether no post has too many."""
        return bool((self.units(order) <= self.high).all())

    def allows(self, order: Ints) -> bool:
        """Whether no post has too many or too few."""
        return self.fits(order) and bool((self.units(order) >= self.low).all())

    def widened_for(self, order: Ints) -> "Bounds":
        """A given deployment may break the posts' limits. What it has at each post is then allowed."""
        units = self.units(order)
        return replace(self, low=np.minimum(self.low, units), high=np.maximum(self.high, units))

    def within(self, order: Ints) -> "Bounds":
        """With room for those units, and for no other."""
        units = self.units(order)
        return replace(self, low=np.minimum(self.low, units), high=units)

    def only(self, posts: Bools) -> "Bounds":
        """With the other posts closed."""
        return replace(self, low=self.low * posts, high=self.high * posts)
