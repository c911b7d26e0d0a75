"""What a search maximises over its drawn calls: the share on time, survivors, or a contract's goals at their prices."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from planner.arrays import Bools, Floats, Ints
from planner.evaluation.survival import chance_of_survival, minutes_for_chance
from planner.placement.search.cover import even_sample
from planner.placement.search.problem import Points
from planner.placement.solver import merge_points
from planner.replay.kinds import Clock
from planner.replay.sample import Dispatches, Sample
from planner.simulation.hints import Candidates, spare_unit_gains
from planner.simulation.state import NOBODY, TOLERANCE
from planner.tuning.placement import Aims

SURVIVAL_AT_ONCE = float(chance_of_survival(np.zeros(1))[0])


@dataclass(frozen=True, eq=False)
class Goal:
    """Each call within `minutes` gains its `weight`; without `minutes`, each minute of its response loses that.

    For `survival` it gains its weight times the chance of surviving, over that with a unit there at once.
    """

    weight: Floats  # for each entry of the sample
    minutes: Floats | None
    clock: Clock
    survival: bool = False

    def counts_for(self, minutes: Floats) -> Floats | Bools:
        if self.survival:
            return chance_of_survival(minutes) / SURVIVAL_AT_ONCE
        return -minutes if self.minutes is None else minutes <= self.minutes + TOLERANCE


class Limits(NamedTuple):
    """The goals, all as shares within a limit. Entries by goals."""

    minutes: Floats
    weight: Floats


class _Share(NamedTuple):
    """The calls and goals in which a further unit of one kind could help, of those that have one clock."""

    sample: Sample
    entries: Ints | slice
    candidates: Candidates
    reach: Floats  # entries by goals: the road minutes within which the limit is kept
    weight: Floats


class Aim:
    """Without goals, the share on time."""

    def __init__(self, sample: Sample, goals: Sequence[Goal] = ()) -> None:
        self.sample = sample
        self._is_plain = not goals
        self._goals = goals or [Goal(sample.scored / sample.count, sample.calls["limit"], sample.clock)]
        self._clocks = list(dict.fromkeys(goal.clock for goal in self._goals))
        self._shares: dict[int, list[_Share]] = {}

    def value(self, run: Dispatches) -> float:
        if self._is_plain:
            return run.on_time / self.sample.count
        minutes = {
            clock: np.minimum(self.sample.timed_by(clock).minutes(run), Aims.LONGEST_MINUTES) for clock in self._clocks
        }
        return float(sum(goal.weight @ goal.counts_for(minutes[goal.clock]) for goal in self._goals))

    def hints(self, run: Dispatches, kind: int = 0) -> Floats:
        """By post: a guess at what one more unit of that kind would add."""
        model = self.sample.model
        gains = np.zeros(len(model.posts))
        if kind not in self._shares:
            self._shares[kind] = [self._share(kind, clock) for clock in self._clocks if kind in clock]
        for share in self._shares[kind]:
            served = run.served if isinstance(share.entries, slice) else share.sample.outcomes(run, share.entries)
            spare_unit_gains(share.candidates, model.handicap, served, share.reach, share.weight, gains)
        return gains

    def _share(self, kind: int, clock: Clock) -> _Share:
        sample, arrivals = self.sample.timed_by(clock), self.sample.arrivals
        entries: Ints | slice = slice(None)
        if sample.model.kinds.are_named:
            entries = np.flatnonzero(sample.scored & sample.model.admitted[kind, sample.source])
        goals = [number for number, goal in enumerate(self._goals) if goal.clock == clock]
        minutes, weight = (table[entries][:, goals] for table in self._limits)
        reach = np.column_stack([sample.reach(entries, limit, kind=kind) for limit in minutes.T]).astype(np.float32)
        near = arrivals.near_post[kind, entries], arrivals.near_road[kind, entries]
        return _Share(
            sample, entries, Candidates(sample.stream.minute[entries], *near), reach, np.ascontiguousarray(weight)
        )

    @cached_property
    def total_weight(self) -> float:
        return float(self._limits.weight.sum(dtype=float))

    @cached_property
    def points(self) -> Points:
        """An even sample of the pairs of a call and a goal, each call with its own luck."""
        return self._points(self._limits.weight)

    def points_left_to(self, kind: int, run: Dispatches) -> Points:
        """Those that a unit of that kind could count for, and that no other kind was in time for in the run."""
        model = self.sample.model
        minutes, weight = self._limits
        left = np.zeros_like(weight)
        for number, goal in enumerate(self._goals):
            sample = self.sample.timed_by(goal.clock)
            entries = np.flatnonzero(sample.scored & model.admitted[kind, sample.source] & (kind in goal.clock))
            served = sample.outcomes(run, entries)
            came = model.kind_of_post[np.where(served["post"] == NOBODY, 0, served["post"])]
            is_done = (served["minutes"] <= minutes[entries, number]) & (came != kind)
            left[entries, number] = weight[entries, number] * np.where(is_done, Aims.DONE_BY_OTHERS, 1)
        return self._points(left) if left.any() else self.points

    def _points(self, weight: Floats) -> Points:
        goals = weight.shape[1]
        pair, stands_for = even_sample(weight.ravel(), Aims.POINTS, total=weight.ravel().cumsum(dtype=float)[-1])
        covers = self.sample.covers(pair // goals, self._limits.minutes.ravel()[pair])
        return Points(*merge_points(covers, stands_for))

    @cached_property
    def _limits(self) -> Limits:
        """The quick models know only whether a call is within a limit. So for other goals, each call draws one.

        With t uniform from 0 to T, the mean of min(response, T) is T * P(response > t). With u uniform from 0 to 1,
        survival(response) / survival(0) is P(response < t), where survival(t) = u * survival(0).
        """
        longest, draw = Aims.QUICK_LONGEST_MINUTES, self.sample.stream.limit_draw
        minutes, weight = [], []
        for goal in self._goals:
            if goal.survival:
                minutes.append(minutes_for_chance((1 - draw) * SURVIVAL_AT_ONCE))
                weight.append(goal.weight)
            elif goal.minutes is None:
                minutes.append(draw * longest)
                weight.append(goal.weight * longest)
            else:
                minutes.append(goal.minutes)
                weight.append(goal.weight)
        return Limits(np.column_stack(minutes), np.column_stack(weight).astype(np.float32))
