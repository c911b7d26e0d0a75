"""Add, drop and swap one shift's units against the replay."""

from typing import SupportsIndex

import numpy as np

from planner.arrays import Floats, Ints
from planner.evaluation.sample import Staffing, staffing_table
from planner.evaluation.sampler import Sampler
from planner.placement.bounds import Bounds

TRIED_ADDS, TRIED_DROPS, TRIED_SWAPS = 5, 4, 3  # moves replayed in full, of those that look best
MOST_SWEEPS = 4
NEIGHBOURS = 8  # the posts that a change at one of them may unsettle
CALLS_TO_SWAP = 300  # drawn for each unit; with fewer, swaps fit the noise and do worse on the log
REAL_GAIN = 1e-4  # a swap that gains less is chasing noise
EQUAL_SERVICE = 5e-4


def changed(units: Ints, *, more: SupportsIndex | None = None, fewer: SupportsIndex | None = None) -> Ints:
    units = units.copy()
    if more is not None:
        units[more] += 1
    if fewer is not None:
        units[fewer] -= 1
    return units


class Search:
    """Scores are on-time shares of the drawn calls, which are the same for every deployment.

    `others` is the staffing of the other shifts, whose units may still be out when this one starts.
    Without it, the shift is taken to follow itself. `polished` is a deployment that no swap improves.
    """

    def __init__(
        self, sampler: Sampler, shift: int, bounds: Bounds, others: Staffing | None = None, polished: Ints | None = None
    ) -> None:
        self.sampler, self.shift, self.bounds, self._polished = sampler, shift, bounds, polished
        self._sample = sampler.search_sample(shift)
        posts = len(sampler.study.posts)
        self._table = staffing_table(sampler.study, {**(others or {}), shift: np.full(posts, -1)})
        self._scores: dict[bytes, float] = {}
        self._gains: dict[bytes, Floats] = {}
        self._losses = np.zeros(posts)  # of dropping a unit at each post, when last tried
        standard = sampler.study.config.standard
        self.target, self._min_gain = standard.share + standard.margin, sampler.study.config.search.min_gain

    def _rows(self, units: Ints) -> Ints:
        return np.where(self._table < 0, units, self._table)

    def score(self, units: Ints) -> float:
        if (key := units.tobytes()) not in self._scores:
            self._scores[key] = self._sample.score(self._rows(units))
        return self._scores[key]

    def fitted(self, units: Ints) -> float:
        return self.sampler.fitted(self.shift, self._rows(units), self.score(units))

    def _hints(self, units: Ints) -> Floats:
        """How promising each post looks for one more unit; negative where it has no room."""
        if (key := units.tobytes()) not in self._gains:
            run = self._sample.run(self._rows(units))
            self._scores[key], self._gains[key] = run.on_time / self._sample.count, self._sample.spare_unit_gains(run)
        gains = self._gains[key] * self._sample.rules.response_rate[self.shift] ** 2
        return np.where(units < self.bounds.high, gains, -1)

    def add(self, units: Ints) -> Ints | None:
        """The best deployment with one more unit; None if every post is full."""
        hints = self._hints(units)
        posts = [p for p in np.argsort(-hints, kind="stable")[:TRIED_ADDS] if hints[p] >= 0]
        return max((changed(units, more=post) for post in posts), key=self.score, default=None)

    def drop(self, units: Ints) -> Ints | None:
        """The best deployment with one unit fewer; None if none can go."""
        posts = np.flatnonzero(units > self.bounds.low)
        if units.sum() <= 1 or not len(posts):
            return None
        # Losses mostly grow as units go, so those last found small are the ones to try again.
        unknown = (self._losses[posts] == 0).sum()
        posts = posts[np.argsort(self._losses[posts], kind="stable")[: unknown + TRIED_DROPS]]
        for post in posts:
            self._losses[post] = max(self.score(units) - self.score(changed(units, fewer=post)), 1e-12)
        return max((changed(units, fewer=post) for post in posts), key=self.score)

    def polish(self, units: Ints) -> Ints:
        """Move single units to other posts for as long as that helps, looking only near what has changed."""
        if self._sample.count < CALLS_TO_SWAP * units.sum():
            return units
        settled = np.full(len(units), self._polished is not None)
        if self._polished is not None:
            settled[self._neighbours(np.flatnonzero(units != self._polished), NEIGHBOURS)] = False
        for _ in range(MOST_SWEEPS):
            for post in np.flatnonzero((units > self.bounds.low) & ~settled):
                without = changed(units, fewer=post)
                hints, base = self._hints(without), self.score(units)
                self._losses[post] = max(base - self.score(without), 1e-12)
                rivals = [p for p in np.argsort(-hints, kind="stable")[: TRIED_SWAPS + 1] if p != post]
                moves = [changed(without, more=p) for p in rivals if hints[p] >= max(0.6 * hints[post], 0)]
                best = max(moves, key=self.score, default=units)
                settled[post] = True
                if self.score(best) > base + REAL_GAIN:
                    settled[self._neighbours(np.flatnonzero(best != units), NEIGHBOURS)] = False
                    units = best
        self._polished = units
        return units

    def _neighbours(self, posts: Ints, count: int) -> Ints:
        study = self.sampler.study
        return np.argsort(study.road_minutes[study.post_node[posts]], axis=1, kind="stable")[:, :count].ravel()

    def grow(self, units: Ints) -> Ints:
        """Add units until the target is reached, or until another gains too little."""
        while self.fitted(units) < self.target:
            more = self.add(units)
            if more is not None and not self._worth(units, more):
                more = self.polish(more)
            if more is None or not self._worth(units, more):
                break
            units = more
        return units

    def _worth(self, fewer: Ints, more: Ints) -> bool:
        """A fleet swamped by its calls gains little from one unit, but must not stop there."""
        gain = self.score(more) - self.score(fewer)
        return gain >= self._min_gain or self._swamped(fewer)

    def _swamped(self, units: Ints) -> bool:
        study = self.sampler.study
        added = study.more_busy_minutes + (study.config.service.return_minutes or 0)
        load = study.calls_per_hour(self.shift) * (study.demand.work_minutes[self.shift] + added) / 60
        return bool(units.sum() < load + np.sqrt(load))

    def shrink(self, units: Ints) -> Ints:
        """Drop units while the target holds; short of the target, while a unit adds too little."""

        def spare(fewer: Ints) -> bool:
            return self.fitted(fewer) >= self.target if reached else not self._worth(fewer, units)

        reached = self.fitted(units) >= self.target
        while (fewer := self.drop(units)) is not None:
            if not spare(fewer) and not spare(fewer := self.polish(fewer)):
                break
            units = fewer
        return units

    def fewest(self, units: Ints) -> Ints:
        """The smallest fleet found that reaches the target."""
        return self.shrink(self.grow(self.polish(self.grow(self.polish(units)))))

    def resemble(self, units: Ints, other: Ints) -> Ints:
        """Move units to where another shift has them, as long as service stays equal."""
        floor = self.score(units) - EQUAL_SERVICE
        needed = self.target if self.fitted(units) >= self.target else 0
        for post in np.flatnonzero(units > np.maximum(other, self.bounds.low)):
            near = self._neighbours(np.array([post]), len(units))
            short = near[(units < np.minimum(other, self.bounds.high))[near]][:TRIED_SWAPS]
            best = max((changed(units, more=p, fewer=post) for p in short), key=self.score, default=units)
            if self.score(best) >= floor and self.fitted(best) >= needed:
                units = best
        return units
