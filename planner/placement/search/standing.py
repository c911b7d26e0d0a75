"""The search for units that keep their own posts. Only their number at each post matters, so its orders are sorted."""

from dataclasses import replace
from functools import cached_property
from typing import SupportsIndex

import numpy as np

from planner.arrays import Floats, Ints
from planner.evaluation.posting_order import posting_order
from planner.placement.queueing import Queueing
from planner.placement.search.base import REAL_GAIN, Search
from planner.placement.solver import Solution

TRIED_ADDS, TRIED_DROPS, TRIED_SWAPS = 5, 4, 3  # moves replayed in full, of those that look best
MOST_SWEEPS = 4
NEIGHBOURS = 8  # the posts that a change at one of them may unsettle
CALLS_TO_SWAP = 300  # drawn for each unit; with fewer, swaps fit the noise and do worse on the log


def changed(order: Ints, *, more: SupportsIndex | None = None, fewer: SupportsIndex | None = None) -> Ints:
    if fewer is not None:
        order = np.delete(order, np.argmax(order == fewer))
    return np.sort(order if more is None else np.append(order, int(more)))


class StandingSearch(Search):
    @cached_property
    def _gains(self) -> dict[bytes, Floats]:
        return {}

    @cached_property
    def _losses(self) -> Floats:
        """Of dropping a unit at each post, when last tried."""
        return np.zeros(len(self.study.posts))

    @cached_property
    def _model(self) -> Queueing:
        return Queueing(self.study, self.shift, self.bounds)

    def sketch(self, order: Ints, fleet: int) -> Ints:
        return self._model.resized(order, fleet)

    def start(self, fleet: int | None) -> Solution:
        found = self._model.solved(fleet)
        return replace(found, units=np.repeat(np.arange(len(found.units)), found.units))

    def finished(self, order: Ints) -> Ints:
        return posting_order(self.study, self.shift, self.study.units(order))

    def _hints(self, order: Ints) -> Floats:
        """How promising each post looks for one more unit; negative where it has no room."""
        if (key := order.tobytes()) not in self._gains:
            run = self.aim.sample.run(self.roster(order))
            self._scores[key], self._gains[key] = self.aim.value(run), self.aim.gains(run)
        gains = self._gains[key] * self.study.response_rate[self.shift] ** 2
        return np.where(self.study.units(order) < self.bounds.high, gains, -1)

    def add(self, order: Ints) -> Ints | None:
        hints = self._hints(order)
        posts = [p for p in np.argsort(-hints, kind="stable")[:TRIED_ADDS] if hints[p] >= 0]
        return max((changed(order, more=post) for post in posts), key=self.score, default=None)

    def drop(self, order: Ints) -> Ints | None:
        posts = np.flatnonzero(self.study.units(order) > self.bounds.low)
        if len(order) <= 1 or not len(posts):
            return None
        # Losses mostly grow as units go, so those last found small are the ones to try again.
        known, untried = posts[self._losses[posts] > 0], posts[self._losses[posts] == 0]
        posts = np.r_[
            untried[np.argsort(self._model.losses(self.study.units(order))[untried], kind="stable")[: 2 * TRIED_DROPS]],
            known[np.argsort(self._losses[known], kind="stable")[:TRIED_DROPS]],
        ]
        for post in posts:
            self._losses[post] = max(self.score(order) - self.score(changed(order, fewer=post)), 1e-12)
        return max((changed(order, fewer=post) for post in posts), key=self.score)

    def polish(self, order: Ints) -> Ints:
        """It looks only near what has changed."""
        units = self.study.units
        if self.aim.sample.count < CALLS_TO_SWAP * len(order):
            return order
        settled = np.full(len(self.study.posts), self._polished is not None)
        if self._polished is not None:
            settled[self._neighbours(np.flatnonzero(units(order) != units(self._polished)), NEIGHBOURS)] = False
        for _ in range(MOST_SWEEPS):
            for post in np.flatnonzero((units(order) > self.bounds.low) & ~settled):
                without = changed(order, fewer=post)
                hints, base = self._hints(without), self.score(order)
                self._losses[post] = max(base - self.score(without), 1e-12)
                rivals = [p for p in np.argsort(-hints, kind="stable")[: TRIED_SWAPS + 1] if p != post]
                moves = [changed(without, more=p) for p in rivals if hints[p] >= max(0.6 * hints[post], 0)]
                best = max(moves, key=self.score, default=order)
                settled[post] = True
                if self.score(best) > base + REAL_GAIN:
                    settled[self._neighbours(np.flatnonzero(units(best) != units(order)), NEIGHBOURS)] = False
                    order = best
        self._polished = order
        return order

    def _neighbours(self, posts: Ints, count: int) -> Ints:
        return np.argsort(self.study.road_minutes[self.study.post_node[posts]], axis=1, kind="stable")[
            :, :count
        ].ravel()

    def resemble(self, order: Ints, other: Ints) -> Ints:
        units, first = self.study.units, order
        for post in np.flatnonzero(units(order) > np.maximum(units(other), self.bounds.low)):
            near = self._neighbours(np.array([post]), len(self.study.posts))
            short = near[(units(order) < np.minimum(units(other), self.bounds.high))[near]][:TRIED_SWAPS]
            best = max((changed(order, more=p, fewer=post) for p in short), key=self.score, default=order)
            if self.is_as_good(best, first):
                order = best
        return order
