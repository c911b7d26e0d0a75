"""A quick model of a posting order: the demand that its first k posts cover, by how often k units are free."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from planner.arrays import Bools, Floats, Ints
from planner.placement.bounds import Bounds
from planner.placement.solver import merge_points, nested_cover, relative_gap

MOST_SWEEPS = 6
SHAKEN = 4
RARE = 0.01  # of the time: the program leaves out numbers of free units that are rarer
DEPTH = 3  # covering units that the program counts
PROGRAM_ROWS = 1_500  # demand points times levels


@dataclass(frozen=True, eq=False)
class Cover:
    covers: Bools  # points by posts
    weight: Floats
    busy: Floats  # the chance that a call finds 0, 1, 2, ... units busy
    absent: float  # the chance that a post which should be held is not, as its unit is still on the way
    answers: Floats | float = 1.0  # by post: how far its units can be counted on

    @classmethod
    def of(cls, covers: Bools, weight: Floats, busy: Floats, absent: float) -> "Cover":
        return cls(*merge_points(covers, weight), busy, absent)

    @cached_property
    def _table(self) -> Floats:
        return (self.covers * self.answers).astype(np.float32)

    @cached_property
    def usual(self) -> Floats:
        """By post: the weight that it covers alone."""
        return self.weight @ self._table

    def levels(self, units: int) -> Floats:
        """The chance that 1, 2, ... of so many units are free."""
        return np.pad(self.busy, (0, units))[:units][::-1]

    def _open(self, order: Ints) -> Floats:
        """Levels from 0 by points: the weight that is still not reached."""
        left = np.empty((len(order) + 1, len(self.weight)), np.float32)
        left[0] = self.weight
        for level, factor in enumerate(1 - np.float32(1 - self.absent) * self._table.T[order]):
            np.multiply(left[level], factor, out=left[level + 1])
        return left

    def value(self, order: Ints) -> float:
        return float(self.levels(len(order)) @ (self.weight.sum() - self._open(order)[1:].sum(axis=1, dtype=float)))

    def values(self, order: Ints) -> Floats:
        """Of its first 1, 2, ... units as the whole fleet."""
        reached = self.weight.sum() - self._open(order)[1:].sum(axis=1, dtype=float)
        return np.convolve(reached, self.busy)[: len(order)]

    def _left(self, order: Ints) -> Floats:
        """The last level of `_open`."""
        table, count = self._table[:, np.unique(order)], np.unique(order, return_counts=True)[1].astype(np.float32)
        return self.weight.astype(np.float32) * np.exp(np.log1p(-np.float32(1 - self.absent) * table) @ count)

    def insertions(self, order: Ints, bounds: Bounds) -> Floats:
        """Ranks by posts: the value with one more unit at that post and rank; minus infinity where not allowed."""
        left, chance = self._open(order), self.levels(len(order) + 1)
        reached = self.weight.sum() - left.sum(axis=1, dtype=float)
        after = chance[:, None] * (reached[:, None] + (1 - self.absent) * (left @ self._table))
        values = np.r_[0, (chance[:-1] * reached[1:]).cumsum()][:, None] + after[::-1].cumsum(axis=0)[::-1]
        values[:, np.bincount(order, minlength=len(bounds.high)) >= bounds.high] = -np.inf
        values[: bounds.low.sum()] = -np.inf
        return values

    def grown(self, order: Ints, units: int, bounds: Bounds) -> Ints:
        """With the best further post put last, until there are that many or no post has room."""
        left, count = self._left(order), np.bincount(order, minlength=len(bounds.high))
        usual, added = 1e-9 * self.usual, list[int]()
        while len(order) + len(added) < units and (count < bounds.high).any():
            added.append(
                post := int(np.where(count < bounds.high, left @ self._table + usual / (count + 1), -1).argmax())
            )
            left = left * (1 - (1 - self.absent) * self._table[:, post])
            count[post] += 1
        return np.r_[order, np.array(added, np.int64)]

    def improved(self, order: Ints, bounds: Bounds) -> Ints:
        """Put each unit in turn at its best post and rank, for as long as that helps."""
        value = self.value(order)
        for _ in range(MOST_SWEEPS):
            before = value
            for rank in range(int(bounds.low.sum()), len(order)):
                others = np.delete(order, rank)
                values = self.insertions(others, bounds)
                place, post = np.unravel_index(values.argmax(), values.shape)
                if values[place, post] > value * (1 + 1e-6):
                    order, value = np.insert(others, place, post), float(values[place, post])
            if value == before:
                break
        return order

    def shaken(self, order: Ints, bounds: Bounds, random: np.random.Generator) -> Ints:
        """Another order that no single move improves: a few units go to random posts, and then all settle again."""
        first = int(bounds.low.sum())
        for rank in random.permutation(np.arange(first, len(order)))[:SHAKEN]:
            order = np.delete(order, rank)
            order = np.insert(
                order, rank, random.choice(np.flatnonzero(np.bincount(order, minlength=len(bounds.high)) < bounds.high))
            )
        return self.improved(order, bounds)

    def fleet(self, share: float, min_gain: float, fewest: int, bounds: Bounds) -> int:
        """About the fewest units that cover this weight, or after which one gains under `min_gain`."""
        values = self.values(self.grown(bounds.kept, 3 * fewest + min(int(np.count_nonzero(bounds.high)), 60), bounds))
        done = (values[:-1] >= share) | (np.diff(values) < min_gain)
        done[: fewest - 1] = False
        return int(np.argmax(np.r_[done, True])) + 1

    def solved(self, start: Ints, sites: Ints, bounds: Bounds, seconds: float) -> tuple[Ints, float | None, bool]:
        """The integer program's order among those sites, unless `start` is better; its gap; and whether time ran out.

        A large case is solved on an even sample of its demand.
        """
        levels = self.levels(len(start))
        levels = np.where(levels >= RARE * min(levels.max() / RARE, 1), levels, 0)
        covers, weight = merge_points(self.covers[:, sites], self.weight)
        if len(weight) > (most := PROGRAM_ROWS // max(int(np.count_nonzero(levels)), 1)):
            at, count = np.unique(
                np.searchsorted(weight.cumsum(), (np.arange(most) + 0.5) / most * weight.sum()), return_counts=True
            )
            covers, weight = covers[at], count / most * weight.sum()
        depths = (1 - self.absent) * self.absent ** np.arange(DEPTH)
        kept = np.searchsorted(sites, bounds.kept)
        table, bound, timed_out = nested_cover(
            covers, weight, levels, depths, kept, bounds.high[sites], time_limit_seconds=seconds
        )
        if table is None:
            return start, None, timed_out
        reached = np.array([weight @ np.r_[0, depths.cumsum()][np.minimum(covers @ row, DEPTH)] for row in table])
        found = self.improved(sites[np.diff(table, axis=0, prepend=0).argmax(axis=1)], bounds)
        return max(start, found, key=self.value), relative_gap(float(levels @ reached), bound), timed_out
