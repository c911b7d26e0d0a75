"""A quick model of standing units, with busy chances that differ from place to place.

The posts that reach a point are taken as one Erlang loss system, offered the load of their own districts.
With k units among them the point finds one free with chance 1 - B(k, load), so a busy centre needs more
units than a quiet edge for the same cover:

    value = sum over points i of weight[i] (1 - B(depth[i], load[i]))

where depth[i] is the number of units that reach i. It ignores the calls that other districts pass on.
"""

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from planner.arrays import Floats, Ints
from planner.placement.search.problem import ShiftProblem
from planner.placement.search.queueing import erlang_b, stable_fleet, with_units_away
from planner.placement.solver import Solution, expected_cover
from planner.tuning.placement import Erlang

TIE_BREAK = 1e-9
SOLVER_SCALE = 1e3  # lifts the worths well above the solver's absolute tolerance


class Addition(NamedTuple):
    post: int
    gain: float


class ErlangModel:
    """Arguments called `units` are by post."""

    def __init__(self, problem: ShiftProblem, empty_share_of_job: float = 1) -> None:
        """A post stays empty for less than the whole job where another unit moves up."""
        self._problem = problem
        self._bounds = problem.bounds
        self._trust = problem.trust
        self._covers, weight = problem.geography.points()
        self._reaches = np.ascontiguousarray(self._covers.T, np.float32)  # posts by points
        self._district_load = problem.geography.district_loads(problem.bounds.high > 0)
        self._every_point = np.arange(len(weight))

        # worth[i, k - 1] = weight[i] (B(k - 1) - B(k)): what a k-th unit in reach adds at point i
        all_busy = erlang_b(empty_share_of_job * self._district_load @ self._reaches)
        all_busy = with_units_away(all_busy, problem.away_share)
        fall = np.where(all_busy[:, :-1] > Erlang.NEGLIGIBLE, -np.diff(all_busy), 0)
        self._worth = weight[:, None] * fall
        self._worth_by_depth = np.pad(self._worth, ((0, 0), (1, 1)))  # a 0th unit, and any past the table, add nothing

    def value(self, units: Ints) -> float:
        in_reach = np.arange(self._worth.shape[1]) < self._depth(units)[:, None]
        return float((self._worth * in_reach).sum())

    def losses(self, units: Ints) -> Floats:
        """By post: of a unit fewer."""
        last_units_worth = self._worth_at(self._depth(units), self._every_point)
        return self._reaches @ last_units_worth.astype(np.float32) * self._trust

    def additions(self, units: Ints) -> Iterator[Addition]:
        """The best post for each further unit in turn, until every post is full."""
        units = units.copy()
        depth = self._depth(units)
        gains = self._reaches @ self._worth_at(depth + 1, self._every_point)
        while (has_room := units < self._bounds.high).any():
            load_a_unit = TIE_BREAK * self._district_load / (units + 1)
            merit = np.maximum(gains, 0) * self._trust + load_a_unit
            post = int(np.argmax(np.where(has_room, merit, -1)))
            yield Addition(post, float(gains[post]))
            # Only the points that it reaches change what a further unit would gain.
            reached = np.flatnonzero(self._reaches[post])
            units[post] += 1
            depth[reached] += 1
            change = self._worth_at(depth[reached] + 1, reached) - self._worth_at(depth[reached], reached)
            gains += change @ self._covers[reached]

    def greedy(self, fleet: int | None) -> Ints:
        """An order for that fleet; without one, for as many units as the model says the target needs."""
        if fleet is not None:
            return self._with_more(self._bounds.kept, fleet - self._bounds.fixed_ranks)
        target = self._problem.target or 0
        fewest = max(stable_fleet(self._district_load.sum()), self._bounds.fewest)
        min_gain = self._problem.min_gain * min(1, Erlang.USUAL_FLEET / fewest)
        order = self._bounds.kept.tolist()
        value = self.value(self._bounds.low)
        for post, gain in self.additions(self._bounds.low):
            if len(order) >= fewest and (value >= target or gain < min_gain):
                break
            order.append(post)
            value += gain
        return np.array(order, np.int64)

    def resized(self, order: Ints, fleet: int) -> Ints:
        """With further units put last, or the least useful given up."""
        while len(order) > max(fleet, 1) and (can_spare := self._bounds.can_spare(order)).any():
            post = np.where(can_spare, self.losses(self._bounds.units(order)), np.inf).argmin()
            order = np.delete(order, np.flatnonzero(order == post)[-1])
        return self._with_more(order, fleet - len(order))

    def solved(self, fleet: int | None) -> Solution:
        """The greedy units at each post, bettered by an expected-covering program where that is small enough."""
        bounds = self._bounds
        units = bounds.units(self.greedy(fleet))
        if len(self._covers) * units.sum() > Erlang.LARGEST_PROGRAM:
            return Solution(units, None, False)
        seconds = self._problem.time_limit_seconds
        worth = self._worth * SOLVER_SCALE
        return expected_cover(self._covers, worth, units, bounds.low, bounds.high, time_limit_seconds=seconds)

    def _with_more(self, order: Ints, count: int) -> Ints:
        added = islice(self.additions(self._bounds.units(order)), max(count, 0))
        return np.append(order, np.array([addition.post for addition in added], np.int64))

    def _depth(self, units: Ints) -> Ints:
        """By point: the units that reach it."""
        return (units.astype(np.float32) @ self._reaches).astype(np.int64)

    def _worth_at(self, depth: Ints, points: Ints) -> Floats:
        """What the unit at that depth is worth to each of those points."""
        return self._worth_by_depth[points, np.minimum(depth, self._worth_by_depth.shape[1] - 1)]
