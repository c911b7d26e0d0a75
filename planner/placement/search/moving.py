"""The search for units that move up. Quick models propose posting orders, and the replay chooses among them."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from planner.arrays import Floats, Ints
from planner.placement.cover import Cover
from planner.placement.search.base import Search
from planner.placement.solver import Solution

# `Cover.absent`, from low to high: a post stays empty for longer where free units do not move at once.
ABSENT = {"full": (0.07, 0.13, 0.22), "slack": (0.1, 0.2, 0.33), "on-clear": (0.15, 0.28, 0.42)}
# Two orders send different units to the same calls, which moves a score by about this much at random.
NOISE = 4e-4
TRIED_MOVES = 12  # of single units, replayed in full
SHAKES = 16  # other good orders that are tried, where there are many posts to choose from
PROGRAM_SITES = 30


class MovingSearch(Search):
    @cached_property
    def _covers(self) -> list[Cover]:
        moves = self.study.config.move_ups
        return [
            self.aim.cover(self._busy, absent)
            for absent in ABSENT["slack" if moves.policy == "full" and moves.slack else moves.policy]
        ]

    @cached_property
    def _busy(self) -> Floats:
        """How often calls find 0, 1, 2, ... units busy, in a replay with an ample fleet."""

        def measure() -> Floats:
            load, sample = self.load, self.aim.sample
            ample = self.aim.cover(np.ones(1), 0.3).grown(
                self.bounds.kept, int(2 * load + 3 * load**0.5 + 2), self.bounds
            )
            return np.bincount(sample.run(self.roster(ample)).served["load"][sample.scored]) / sample.count

        return self.judge.sampler.once(("busy", self.shift, self.bounds.high.tobytes()), measure)

    @property
    def cover(self) -> Cover:
        return self._covers[1]

    def sketch(self, order: Ints, fleet: int) -> Ints:
        """A posting order ends with its least useful units."""
        return self.cover.grown(self.bounds.led(order)[: max(fleet, int(self.bounds.low.sum()), 1)], fleet, self.bounds)

    def start(self, fleet: int | None) -> Solution:
        cover, bounds = self.cover, self.bounds
        order = cover.improved(cover.grown(bounds.kept, fleet or self._first_fleet(), bounds), bounds)
        # The program chooses among the posts of every model's best order, and the best others.
        wanted = np.concatenate([each.improved(order, bounds) for each in self._covers])
        others = cover.grown(order, len(order) + PROGRAM_SITES, bounds)
        listed = list(dict.fromkeys(np.r_[order, wanted, others, np.flatnonzero(bounds.high)].tolist()))
        sites = np.sort(listed[: max(len(set(order.tolist())), PROGRAM_SITES)])
        return Solution(*cover.solved(order, sites, bounds, self.study.config.search.time_limit_seconds))

    def _first_fleet(self) -> int:
        fewest = max(int(np.ceil(self.load + self.load**0.5)), self.bounds.fewest, int(self.bounds.low.sum()))
        return self.cover.fleet(self.target * self.aim.total, self.min_gain * self.aim.total, fewest, self.bounds)

    def add(self, order: Ints) -> Ints | None:
        order, found = self.bounds.led(order), []
        for cover in self._covers:
            values = cover.insertions(order, self.bounds)
            # Of equal choices, the last rank and the post that covers most.
            values += 1e-9 * self.aim.total * (np.arange(len(values))[:, None] + cover.usual / self.aim.total)
            if values.max() > -np.inf:
                found.append(np.insert(order, *np.unravel_index(values.argmax(), values.shape)))
        return self._best(found)

    def drop(self, order: Ints) -> Ints | None:
        order = self.bounds.led(order)
        ranks = range(len(order) - 1, int(self.bounds.low.sum()) - 1, -1) if len(order) > 1 else range(0)
        fewer = [np.delete(order, rank) for rank in ranks[:40]]
        return self._best([max(fewer, key=cover.value) for cover in self._covers] if fewer else [])

    def _best(self, orders: list[Ints]) -> Ints | None:
        distinct = list({order.tobytes(): order for order in orders}.values())
        return distinct[0] if len(distinct) == 1 else max(distinct, key=self.score, default=None)

    def polish(self, order: Ints) -> Ints:
        if self._polished is not None and np.array_equal(order, self._polished):
            return order
        order = self.bounds.led(order)
        proposed = [cover.improved(order, self.bounds) for cover in self._covers]
        # The quick model has no noise, so its own order stands unless the replay clearly prefers another.
        order = max(
            [proposed[1], order, *proposed],
            key=lambda each: self.score(each) + NOISE * self.aim.total * (each is proposed[1]),
        )
        random = np.random.default_rng([self.study.config.study.seed, self.shift, len(order)])
        # With few posts to choose from, mending a polished order gains nothing from a wider look.
        many = np.count_nonzero(self.bounds.high) > 2 * len(order)
        for nth in range(SHAKES if many else 0 if self._mends else SHAKES // 4):
            shaken = self._covers[1 + nth % 2].shaken(order, self.bounds, random)
            order = shaken if self.score(shaken) > self.score(order) + NOISE * self.aim.total else order
        for rank, place, post in self._near_misses(order) if many or not self._mends else ():
            moved = np.insert(np.delete(order, rank), place, post)
            allowed = (self.study.units(moved) <= self.bounds.high).all()
            if allowed and self.score(moved) > self.score(order) + 2 * NOISE * self.aim.total:
                order = moved
        self._polished = order
        return order

    def resemble(self, order: Ints, other: Ints) -> Ints:
        if not (self.study.units(other) <= self.bounds.high).all():
            return order
        # The other's order as it stands, or else its posts in an order of this shift's own.
        same = self.sketch(other, len(order))
        among = replace(self.bounds, high=np.maximum(self.study.units(same), self.study.units(other)))
        for alike in (same, self.cover.improved(same, among)):
            if len(alike) == len(order) and self.is_as_good(alike, order):
                return alike
        return order

    def _near_misses(self, order: Ints) -> list[tuple[int, int, int]]:
        """The changes of post that the quick model minds least: a unit's rank, and its new rank and post."""
        found = []
        for rank in range(int(self.bounds.low.sum()), len(order))[-40:]:
            values = self.cover.insertions(np.delete(order, rank), self.bounds)
            values[:, order[rank]] = -np.inf
            place, post = np.unravel_index(values.argmax(), values.shape)
            found.append((-values[place, post], rank, int(place), int(post)))
        return [move[1:] for move in sorted(found)[:TRIED_MOVES] if move[0] < np.inf]
