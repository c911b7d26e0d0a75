"""What a search maximises over its drawn calls: the share on time, or a contract's goals at their prices."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from planner.arrays import Floats
from planner.placement.search.cover import even_sample
from planner.placement.search.problem import Points
from planner.placement.solver import merge_points
from planner.replay.sample import Dispatches, Sample
from planner.simulation.hints import spare_unit_gains
from planner.simulation.state import TOLERANCE
from planner.tuning.placement import Aims


@dataclass(frozen=True, eq=False)
class Goal:
    """Each call within `minutes` gains its `weight`; without `minutes`, each minute of its response loses that."""

    weight: Floats  # for each entry of the sample
    minutes: Floats | None


class Limits(NamedTuple):
    """The goals, all as shares within a limit. Entries by goals."""

    minutes: Floats
    weight: Floats


class Aim:
    """Without goals, the share on time."""

    def __init__(self, sample: Sample, goals: Sequence[Goal] = ()) -> None:
        self.sample = sample
        self._is_plain = not goals
        self._goals = goals or [Goal(sample.scored / sample.count, sample.calls["limit"])]

    def value(self, run: Dispatches) -> float:
        if self._is_plain:
            return run.on_time / self.sample.count
        minutes = np.minimum(run.served["minutes"], Aims.LONGEST_MINUTES)
        total = 0.0
        for goal in self._goals:
            counts_for = -minutes if goal.minutes is None else minutes <= goal.minutes + TOLERANCE
            total += goal.weight @ counts_for
        return float(total)

    def hints(self, run: Dispatches) -> Floats:
        """By post: a guess at what one more unit would add."""
        model = self.sample.model
        gains = np.zeros(len(model.posts))
        spare_unit_gains(self.sample.arrivals, model.handicap, run.served, self._reach, self._limits.weight, gains)
        return gains

    @cached_property
    def total_weight(self) -> float:
        return float(self._limits.weight.sum(dtype=float))

    @cached_property
    def points(self) -> Points:
        """An even sample of the pairs of a call and a goal, each call with its own luck."""
        minutes, weight = self._limits
        goals = weight.shape[1]
        pair, stands_for = even_sample(weight.ravel(), Aims.POINTS, total=weight.ravel().cumsum(dtype=float)[-1])
        covers = self.sample.covers(pair // goals, minutes.ravel()[pair])
        return Points(*merge_points(covers, stands_for))

    @cached_property
    def _limits(self) -> Limits:
        """The quick models know only whether a call is within a limit. So for a mean, each call draws one at random.

        With t uniform from 0 to T, the mean of min(response, T) is T * P(response > t).
        """
        longest = Aims.QUICK_LONGEST_MINUTES
        minutes, weight = [], []
        for goal in self._goals:
            if goal.minutes is None:
                minutes.append(self.sample.stream.limit_draw * longest)
                weight.append(goal.weight * longest)
            else:
                minutes.append(goal.minutes)
                weight.append(goal.weight)
        return Limits(np.column_stack(minutes), np.column_stack(weight).astype(np.float32))

    @cached_property
    def _reach(self) -> Floats:
        """Entries by goals: the road minutes within which the limit is kept."""
        every_entry = slice(None)
        reach = [self.sample.reach(every_entry, minutes) for minutes in self._limits.minutes.T]
        return np.column_stack(reach).astype(np.float32)
