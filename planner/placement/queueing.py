"""A quick model of standing units, with busy chances that differ from place to place.

The posts that reach a point are taken as one Erlang loss system, offered the load of their own districts.
With k units among them the point finds one free with chance 1 - B(k, load), so a busy centre needs more
units than a quiet edge for the same cover.
"""

from collections.abc import Iterator

import numpy as np

from planner.arrays import Floats, Ints
from planner.evaluation.workload import workload
from planner.placement.bounds import Bounds
from planner.placement.solver import Solution, expected_cover, merge_points
from planner.study import Study

POINTS = 20_000
# In demand points times units. A larger program takes minutes, and one on a sample is worse than the greedy answer.
LARGEST_PROGRAM = 200_000
NEGLIGIBLE = 0.003  # a chance of finding every unit busy that is not worth another level


def erlang_b(load: Floats) -> Floats:
    """The chance that all of 0, 1, 2, ... units are busy, one row for each load."""
    columns = [np.ones(len(load))]
    while columns[-1].max(initial=0) > NEGLIGIBLE:
        columns.append(load * columns[-1] / (len(columns) + load * columns[-1]))
    return np.column_stack(columns)


class Queueing:
    """`away` is the share of a job for which its post stays empty: less than 1 where another unit moves up."""

    def __init__(self, study: Study, shift: int, bounds: Bounds, away: float = 1) -> None:
        self.study, self.bounds = study, bounds
        node, weight, off_road = study.demand.surface.points(shift, POINTS)
        self._covers, self._weight = merge_points(study.covers(shift, node, off_road), weight)
        self._load, self._answers = workload(study, shift, bounds.high > 0).load, study.response_rate[shift] ** 4
        self._reaches = np.ascontiguousarray(self._covers.T, np.float32)
        blocked = erlang_b(away * self._load @ self._reaches)
        self._worth = self._weight[:, None] * np.where(blocked[:, :-1] > NEGLIGIBLE, -np.diff(blocked), 0)
        self._padded, self._points = np.pad(self._worth, ((0, 0), (1, 1))), np.arange(len(self._weight))

    def _at(self, depth: Ints, points: Ints) -> Floats:
        """What the unit at that depth is worth to each of those points."""
        return self._padded[points, np.minimum(depth, self._padded.shape[1] - 1)]

    def _depth(self, units: Ints) -> Ints:
        return (units.astype(np.float32) @ self._reaches).astype(np.int64)

    def value(self, units: Ints) -> float:
        return float((self._worth * (np.arange(self._worth.shape[1]) < self._depth(units)[:, None])).sum())

    def losses(self, units: Ints) -> Floats:
        """By post, of a unit fewer."""
        return self._reaches @ self._at(self._depth(units), self._points).astype(np.float32) * self._answers

    def additions(self, units: Ints) -> Iterator[tuple[int, float]]:
        """The best post for each further unit, and its gain, until every post is full."""
        units, depth = units.copy(), self._depth(units)
        gains = self._reaches @ self._at(depth + 1, self._points)
        while (units < self.bounds.high).any():
            worth = np.maximum(gains, 0) * self._answers + 1e-9 * self._load / (units + 1)
            best = int(np.argmax(np.where(units < self.bounds.high, worth, -1)))
            yield best, float(gains[best])
            own = np.flatnonzero(self._reaches[best])
            units[best] += 1
            depth[own] += 1
            gains += (self._at(depth[own] + 1, own) - self._at(depth[own], own)) @ self._covers[own]

    def greedy(self, fleet: int | None) -> Ints:
        """An order. Without a fleet, it takes as many units as the model says the target needs."""
        standard, order, load = self.study.config.standard, self.bounds.kept.tolist(), self._load.sum()
        # With fewer units than this the queue hardly clears, and no single unit shows a gain.
        stable, value = max(np.ceil(load + np.sqrt(load)), self.bounds.fewest), self.value(self.bounds.low)
        for post, gain in self.additions(self.bounds.low):
            done = value >= standard.share + standard.margin or gain < self.study.config.search.min_gain * min(
                1, 50 / stable
            )
            if len(order) >= (fleet or stable) and (fleet or done):
                break
            order.append(post)
            value += gain
        return np.array(order, np.int64)

    def resized(self, order: Ints, fleet: int) -> Ints:
        """With further units put last, or the least useful given up."""
        while len(order) > max(fleet, 1) and ((units := self.study.units(order)) > self.bounds.low).any():
            post = np.where(units > self.bounds.low, self.losses(units), np.inf).argmin()
            order = np.delete(order, np.flatnonzero(order == post)[-1])
        more = [
            post
            for _, (post, _) in zip(range(fleet - len(order)), self.additions(self.study.units(order)), strict=False)
        ]
        return np.r_[order, np.array(more, np.int64)]

    def solved(self, fleet: int | None) -> Solution:
        """The greedy units at each post, bettered by an expected-covering program where that is small enough."""
        units, seconds = self.study.units(self.greedy(fleet)), self.study.config.search.time_limit_seconds
        if len(self._weight) * units.sum() > LARGEST_PROGRAM:
            return Solution(units, None, False)
        return expected_cover(
            self._covers, self._worth * 1e3, units, self.bounds.low, self.bounds.high, time_limit_seconds=seconds
        )
