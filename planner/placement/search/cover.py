"""A quick model of a posting order: the demand that its first k posts cover, by how often k units are free.

    value = sum over k of P(k units are free) * reached[k]
    reached[k] = sum over points i of weight[i] (1 - product over the first k ranks of (1 - present * covers[i, post]))

A "level" is a number of free units. `present` is 1 - `absent`, the same at every post and independent between them.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from planner.arrays import Bools, Floats, Ints
from planner.model.plan import Solve
from planner.placement.search.bounds import Bounds
from planner.placement.search.problem import Points
from planner.placement.solver import merge_points, nested_cover, relative_gap
from planner.tuning.placement import Covering

TIE_BREAK = 1e-9
ALWAYS_FREE = np.ones(1)  # as `Cover.busy`: only the whole order counts, as for units that keep their posts


class Insertion(NamedTuple):
    """One more unit."""

    rank: int
    post: int
    value: float  # of the order with it; minus infinity if there is no room for one

    def into(self, order: Ints) -> Ints:
        return np.insert(order, self.rank, self.post)


def best_insertion(values: Floats) -> Insertion:
    """Of a table of `Cover.insertions`."""
    rank, post = divmod(int(values.argmax()), values.shape[1])
    return Insertion(rank, post, float(values[rank, post]))


def even_sample(weight: Floats, size: int, total: float) -> tuple[Ints, Floats]:
    """The points at evenly spaced quantiles of the weight, and the part of the `total` that each then stands for."""
    quantiles = (np.arange(size) + 0.5) / size
    chosen, count = np.unique(np.searchsorted(weight.cumsum(dtype=float), quantiles * total), return_counts=True)
    return chosen, count / size * total


class _Reach(NamedTuple):
    """Of an order, by level from 0. Where only the whole order counts, only its last level is kept right."""

    order: Ints
    reached: Floats
    rest_by_post: Floats  # levels by posts: what each reaches of the weight that the level leaves


@dataclass(frozen=True, eq=False)
class Cover:
    covers: Bools  # points by posts
    weight: Floats
    busy: Floats  # the chance that a call finds 0, 1, 2, ... units busy
    absent: float  # the chance that a post which should be held is not, as its unit is still on the way
    trust: Floats | float = 1.0  # by post: how far its units can be counted on

    @classmethod
    def of(cls, covers: Bools, weight: Floats, busy: Floats, absent: float) -> "Cover":
        """From points that are not yet merged."""
        return cls(*merge_points(covers, weight), busy, absent)

    # What an order is worth

    @cached_property
    def covered_alone(self) -> Floats:
        """By post: the weight that it reaches."""
        return self.weight @ self._table

    def levels(self, units: int) -> Floats:
        """The chance that 1, 2, ... of so many units are free."""
        by_busy_units = np.zeros(units)
        by_busy_units[: len(self.busy)] = self.busy[:units]
        return by_busy_units[::-1]

    def value(self, order: Ints) -> float:
        return float(self.levels(len(order)) @ self._reached(self._unreached(order))[1:])

    def values(self, order: Ints) -> Floats:
        """Of its first 1, 2, ... units as the whole fleet: value[n] = sum over b of P(b busy) * reached[n - b]."""
        reached = self._reached(self._unreached(order))[1:]
        return np.convolve(reached, self.busy)[: len(order)]

    def removals(self, order: Ints, ranks: Ints) -> Floats:
        """The value without the unit at each of those ranks.

        Without rank r, a level of up to r holds the posts that it did. A level of k > r is the old level k + 1, less
        what that unit reached of what the others there left:

            lost[k, r] = sum over points i of unreached[k + 1, i] * (1 / miss[r, i] - 1)
        """
        unreached = self._unreached(order)
        reached = self._reached(unreached)
        present = np.float32(1 - self.absent) * self._table[:, order[ranks]]  # points by ranks
        lost = unreached[2:] @ (present / (1 - present))
        level = np.arange(1, len(order))[:, None]
        by_level = np.where(level <= ranks, reached[1:-1, None], reached[2:, None] - lost)
        return self.levels(len(order) - 1) @ by_level

    def insertions(self, order: Ints, bounds: Bounds) -> Floats:
        """Ranks by posts: the value with one more unit at that rank and post; minus infinity where not allowed.

        With the new unit at rank r (from 0), a level of up to r holds the posts that it did. A level of k + 1 > r
        holds the first k of the old order, and the new post j:

            value[r, j] = sum over k < r of P(k + 1 free) * reached[k + 1]
                        + sum over k >= r of P(k + 1 free) * (reached[k] + present * what j reaches of the rest)
        """
        return self._insertions(self._reach(order), bounds)

    def _insertions(self, reach: _Reach, bounds: Bounds) -> Floats:
        order, reached = reach.order, reach.reached
        chance = self.levels(len(order) + 1)

        unchanged_level = chance[:-1] * reached[1:]
        levels_below = np.concatenate([[0], unchanged_level.cumsum()])  # by rank

        level_with_post = chance[:, None] * (reached[:, None] + (1 - self.absent) * reach.rest_by_post)
        levels_from = level_with_post[::-1].cumsum(axis=0)[::-1]  # ranks by posts

        values = levels_below[:, None] + levels_from
        values[:, ~bounds.has_room(order)] = -np.inf
        values[: bounds.fixed_ranks] = -np.inf
        return values

    @cached_property
    def _table(self) -> Floats:
        return (self.covers * self.trust).astype(np.float32)

    def _unreached(self, order: Ints) -> Floats:
        """Levels from 0 by points: the weight that the first so many ranks leave."""
        unreached = np.empty((len(order) + 1, len(self.weight)), np.float32)
        unreached[0] = self.weight
        misses = 1 - np.float32(1 - self.absent) * self._table.T[order]  # ranks by points
        for rank, miss in enumerate(misses):
            np.multiply(unreached[rank], miss, out=unreached[rank + 1])
        return unreached

    def _reached(self, unreached: Floats) -> Floats:
        """By level, from 0."""
        return self.weight.sum() - unreached.sum(axis=1, dtype=float)

    def _unreached_by_all(self, order: Ints) -> Floats:
        """The last level of `_unreached`, without the others: weight * product over posts of miss ** units."""
        posts, units = np.unique(order, return_counts=True)
        log_miss = np.log1p(-np.float32(1 - self.absent) * self._table[:, posts])
        return self.weight.astype(np.float32) * np.exp(log_miss @ units.astype(np.float32))

    # One unit in or out. Only the points that its post reaches change, which is far quicker than starting afresh.

    def _reach(self, order: Ints) -> _Reach:
        unreached = self._unreached(order)
        rest_by_post = np.zeros((len(unreached), self._table.shape[1]))
        levels = slice(self._first_level(order, 0), None)
        rest_by_post[levels] = unreached[levels] @ self._table
        return _Reach(order, self._reached(unreached), rest_by_post)

    def _first_level(self, order: Ints, rank: int) -> int:
        """Of those that count, from that rank on."""
        return len(order) if len(self.busy) == 1 else rank

    def _taken_by(self, post: int, others: Ints, first_level: int) -> tuple[Floats, Floats]:
        """What a unit at the post takes of the weight that each level of the others leaves: in all, and by post."""
        points = np.flatnonzero(self.covers[:, post])
        table = self._table[points]
        present = np.float32(1 - self.absent)

        # It takes less only from a level at which a unit comes in that reaches some of the same points.
        is_rival = self._overlaps[post, others]
        rivals = others[is_rival]
        taken = np.empty((len(rivals) + 1, len(points)), np.float32)  # after 0, 1, 2, ... rivals, by points
        taken[0] = self.weight[points] * present * table[:, post]
        taken[1:] = 1 - present * table[:, rivals].T
        np.multiply.accumulate(taken, axis=0, out=taken)

        rivals_by_level = np.concatenate([[0], is_rival.cumsum()])[first_level:]
        first = rivals_by_level[0]
        taken, row = taken[first:], rivals_by_level - first
        return taken.sum(axis=1, dtype=float)[row], (taken @ table)[row]

    def _without(self, reach: _Reach, rank: int) -> _Reach:
        """From that rank on, level k of the others is level k + 1 with what the unit took given back."""
        others = np.delete(reach.order, rank)
        first = self._first_level(others, rank)
        taken, taken_by_post = self._taken_by(reach.order[rank], others, first)
        return _Reach(
            others,
            np.concatenate([reach.reached[:first], reach.reached[first + 1 :] - taken]),
            np.concatenate([reach.rest_by_post[:first], reach.rest_by_post[first + 1 :] + taken_by_post]),
        )

    def _with(self, reach: _Reach, unit: Insertion) -> _Reach:
        first = self._first_level(reach.order, unit.rank)
        taken, taken_by_post = self._taken_by(unit.post, reach.order, first)
        return _Reach(
            unit.into(reach.order),
            np.concatenate([reach.reached[: first + 1], reach.reached[first:] + taken]),
            np.concatenate([reach.rest_by_post[: first + 1], reach.rest_by_post[first:] - taken_by_post]),
        )

    @cached_property
    def _overlaps(self) -> Bools:
        """Posts by posts: whether both reach some point."""
        return self._table.T @ self._table > 0

    # Making good orders

    def grown(self, order: Ints, fleet: int, bounds: Bounds) -> Ints:
        """With the best further post put last, until there are that many units or no post has room."""
        unreached = self._unreached_by_all(order)
        units = bounds.units(order)
        tie_break = TIE_BREAK * self.covered_alone
        added: list[int] = []
        while len(order) + len(added) < fleet and (has_room := units < bounds.high).any():
            gains = unreached @ self._table + tie_break / (units + 1)
            post = int(np.where(has_room, gains, -1).argmax())
            added.append(post)
            units[post] += 1
            unreached = unreached * (1 - (1 - self.absent) * self._table[:, post])
        return np.append(order, np.array(added, np.int64))

    def improved(self, order: Ints, bounds: Bounds) -> Ints:
        """Put each unit in turn at its best post and rank, for as long as that helps."""
        reach, value = self._reach(order), self.value(order)
        ranks = list(range(bounds.fixed_ranks, len(order)))
        settled = 0  # the ranks in a row whose units have stayed
        for rank in ranks * Covering.MOST_SWEEPS:
            others = self._without(reach, rank)
            best = best_insertion(self._insertions(others, bounds))
            settled += 1
            if best.value > value * (1 + Covering.REAL_GAIN):
                reach, value, settled = self._with(others, best), best.value, 0
            elif settled == len(ranks):
                break
        return reach.order

    def shaken(self, order: Ints, bounds: Bounds, random: np.random.Generator) -> Ints:
        """Another order that no single move improves: a few units go to random posts, and then all settle again."""
        ranks = random.permutation(np.arange(bounds.fixed_ranks, len(order)))
        for rank in ranks[: Covering.SHAKEN_UNITS]:
            others = np.delete(order, rank)
            order = np.insert(others, rank, random.choice(np.flatnonzero(bounds.has_room(others))))
        return self.improved(order, bounds)

    def fleet(self, wanted: float, min_gain: float, fewest: int, bounds: Bounds) -> int:
        """About the fewest units, from `fewest` up, whose value is `wanted`, or after which one gains too little."""
        open_posts = int(np.count_nonzero(bounds.high))
        most = Covering.MOST_FLEET_FACTOR * fewest + min(open_posts, Covering.MOST_EXTRA_UNITS)
        values = self.values(self.grown(bounds.kept, most, bounds))
        for fleet in range(fewest, len(values)):
            if values[fleet - 1] >= wanted or values[fleet] - values[fleet - 1] < min_gain:
                return fleet
        return len(values)

    def solved(self, start: Ints, sites: Ints, bounds: Bounds, seconds: float) -> tuple[Ints, Solve]:
        """The integer program's order among those sites, unless `start` is better; and how the program ended."""
        levels = self.levels(len(start))
        rare = min(Covering.RARE_LEVEL, levels.max())  # the likeliest level is always kept
        levels = np.where(levels >= rare, levels, 0)
        covers, weight = self._program_points(sites, int(np.count_nonzero(levels)))
        worth_of_depth = (1 - self.absent) * self.absent ** np.arange(Covering.DEPTH)  # the m-th is the first present
        kept = np.searchsorted(sites, bounds.kept)
        table, bound, timed_out = nested_cover(
            covers, weight, levels, worth_of_depth, kept, bounds.high[sites], time_limit_seconds=seconds
        )
        if table is None:
            return start, Solve(gap=None, timed_out=timed_out)

        # The table is levels by sites: the units there. Each level has one more than the last.
        worth_of_units = np.append(0, worth_of_depth.cumsum())
        reached = np.array([weight @ worth_of_units[np.minimum(covers @ units, Covering.DEPTH)] for units in table])
        gap = relative_gap(float(levels @ reached), bound)
        added_site = np.diff(table, axis=0, prepend=0).argmax(axis=1)
        found = self.improved(sites[added_site], bounds)
        return max(start, found, key=self.value), Solve(gap=gap, timed_out=timed_out)

    def _program_points(self, sites: Ints, levels: int) -> Points:
        """As those sites see them; an even sample, where the program would be too large."""
        covers, weight = merge_points(self.covers[:, sites], self.weight)
        most = Covering.PROGRAM_ROWS // max(levels, 1)
        if len(weight) <= most:
            return Points(covers, weight)
        chosen, stands_for = even_sample(weight, most, weight.sum())
        return Points(covers[chosen], stands_for)
