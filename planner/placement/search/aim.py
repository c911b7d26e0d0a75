"""What a search maximises over its drawn calls."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from planner.arrays import Bools, Floats
from planner.placement.cover import Cover
from planner.placement.solver import merge_points
from planner.replay.sample import Dispatches, Sample
from planner.simulation.hints import spare_unit_gains
from planner.simulation.state import TOLERANCE

POINTS = 12_000
LONGEST_MINUTES = 60  # a response counts towards a mean up to this
USUAL_MINUTES = 20  # and up to this in the quick models


@dataclass(frozen=True, eq=False)
class Goal:
    """Each call within `minutes` gains its `weight`; without `minutes`, each minute of its response loses that."""

    weight: Floats  # for each entry of the sample
    minutes: Floats | None


class Aim:
    """Without goals, the share on time."""

    def __init__(self, sample: Sample, goals: Sequence[Goal], shift: int) -> None:
        self.sample, self._plain, self._shift = sample, not goals, shift
        self._goals = goals or [Goal(sample.scored / sample.count, sample.calls["limit"])]

    def value(self, run: Dispatches) -> float:
        if self._plain:
            return run.on_time / self.sample.count
        minutes = np.minimum(run.served["minutes"], LONGEST_MINUTES)
        return float(
            sum(
                goal.weight @ (-minutes if goal.minutes is None else minutes <= goal.minutes + TOLERANCE)
                for goal in self._goals
            )
        )

    @cached_property
    def _limits(self) -> tuple[Floats, Floats]:
        """Entries by goals: minutes and weights. A mean sums the shares past every limit, so each call draws one."""
        drawn = self.sample.stream.key // 2**20 % 2**20 / 2**20 * USUAL_MINUTES
        minutes = [drawn if goal.minutes is None else goal.minutes for goal in self._goals]
        weight = [goal.weight * (USUAL_MINUTES if goal.minutes is None else 1) for goal in self._goals]
        return np.column_stack(minutes), np.column_stack(weight).astype(np.float32)

    @cached_property
    def _reach(self) -> Floats:
        return np.column_stack([self.sample.reach(slice(None), own) for own in self._limits[0].T]).astype(np.float32)

    def gains(self, run: Dispatches) -> Floats:
        """By post: a guess at what one more unit would add."""
        gains = np.zeros(len(self.sample.model.posts))
        spare_unit_gains(*self.sample.arrivals, run.served, self._reach, self._limits[1], gains)
        return gains

    @cached_property
    def total(self) -> float:
        """The weight of all the calls."""
        return float(self._limits[1].sum(dtype=float))

    def cover(self, busy: Floats, absent: float) -> Cover:
        """The quick model of an even sample of the calls, each with its own luck."""
        return Cover(*self._points, busy, absent, self.sample.model.response_rate[self._shift] ** 4)

    @cached_property
    def _points(self) -> tuple[Bools, Floats]:
        minutes, weight = self._limits
        passed = weight.ravel().cumsum(dtype=float)
        chosen, count = np.unique(
            np.searchsorted(passed, (np.arange(POINTS) + 0.5) / POINTS * passed[-1]), return_counts=True
        )
        return merge_points(
            self.sample.covers(chosen // weight.shape[1], minutes.ravel()[chosen]), count / POINTS * passed[-1]
        )
