"""From a study to the problem that a search is given. Each part is worked out only if the search asks for it."""

import threading
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from planner.arrays import Bools, Floats, Ints
from planner.evaluation.clauses import clauses_of
from planner.evaluation.judge import Judge
from planner.evaluation.posting_order import posting_order
from planner.evaluation.workload import workload
from planner.parallel import Recent
from planner.placement.aim import Aim
from planner.placement.kind_problems import ShiftKinds, mix_of
from planner.placement.limits import aimed_share, offered_load
from planner.placement.search import new_search
from planner.placement.search.base import Search
from planner.placement.search.bounds import Bounds
from planner.placement.search.mix import Mix
from planner.placement.search.problem import Points, ShiftProblem
from planner.placement.solver import merge_points
from planner.replay.sample import Dispatches
from planner.replay.service import Orders
from planner.simulation.roster import Rosters, with_order
from planner.study import Study
from planner.tuning.placement import Erlang, Searches


def shift_problem(
    judge: Judge, shift: int, bounds: Bounds, others: Orders | None = None, aim: Aim | None = None
) -> ShiftProblem:
    """With the standard's share as its target and, without an `aim`, the share on time as its score.

    `others` are the orders of the other shifts, whose units may still be out when this one starts. Without them, the
    shift is taken to follow itself.
    """
    study = judge.study
    replays = ShiftReplays(judge, shift, others or {}, aim)
    kinds = None
    if study.kinds.are_named:
        kinds = ShiftKinds(shift_mix(judge, shift), replays, lambda kind: ShiftGeography(study, shift, kind))
    return ShiftProblem(
        bounds=bounds,
        policy=study.policy,
        load=offered_load(study, shift),
        away_share=study.habits.away_share(shift),
        response_rate=study.response_rate[shift],
        target=aimed_share(study),
        min_gain=study.config.search.min_gain,
        aims_at_share=aim is None,
        replays=replays,
        geography=ShiftGeography(study, shift),
        seed=(study.config.study.seed, shift),
        time_limit_seconds=study.config.search.time_limit_seconds,
        kinds=kinds,
    )


def shift_mix(judge: Judge, shift: int) -> Mix:
    return judge.sampler.once(("mix", shift), lambda: mix_of(judge.study, shift))


def search_for(
    judge: Judge, shift: int, bounds: Bounds, others: Orders | None = None, *, aim: Aim | None = None
) -> Search:
    """A search that starts afresh."""
    return new_search(shift_problem(judge, shift, bounds, others, aim))


def search_towards(
    target: float | None, judge: Judge, shift: int, bounds: Bounds, orders: Orders, *, mending: bool = True
) -> Search:
    """A search for any target. If it is `mending`, the shift's order in `orders` has already been polished."""
    problem = replace(shift_problem(judge, shift, bounds, orders), target=target)
    return new_search(problem, polished=orders[shift] if mending else None)


class _RecentRuns(threading.local):
    """For each thread, and not for each search: runs are large, and a week has dozens of searches that lie idle."""

    def __init__(self) -> None:
        self.runs: Recent[Dispatches] = Recent(Searches.KEPT_RUNS)


class ShiftReplays:
    """The search's `Replays`. No order is replayed twice."""

    def __init__(self, judge: Judge, shift: int, others: Orders, aim: Aim | None) -> None:
        self._judge = judge
        self._shift = shift
        self._given_aim = aim
        orders = {**others, shift: np.zeros(0, np.int64)}
        self._other_rows = judge.study.roster(orders)
        self._own_rows = np.flatnonzero(judge.study.roster_rows.staffed_as(orders) == shift)
        self._scores: dict[bytes, float] = {}
        self._figures: dict[bytes, float] = {}
        self._hints: dict[tuple[bytes, int], Floats] = {}
        self._name = object()  # tells its runs from those of other searches, without keeping it alive

    def score(self, order: Ints) -> float:
        key = order.tobytes()
        if key not in self._scores:
            self._scores[key] = self._aim.value(self._run(order))
        return self._scores[key]

    def figure(self, order: Ints) -> float:
        key = order.tobytes()
        if key not in self._figures:
            self._figures[key] = self._judge.figure(self._shift, self._roster(order))
        return self._figures[key]

    def best_figure(self, posts: Bools) -> float:
        return self._judge.ceiling(self._shift, posts) - self._judge.optimism(self._shift)

    def beside(self, others: Ints) -> None:
        raise NotImplementedError("its orders have every kind")

    def hints(self, order: Ints, kind: int = 0) -> Floats:
        key = order.tobytes()
        if (key, kind) not in self._hints:
            run = self._run(order)
            self._hints[key, kind] = self._aim.hints(run, kind)
            self._scores[key] = self._aim.value(run)
        return self._hints[key, kind]

    def points_left_to(self, kind: int, order: Ints) -> Points:
        return self._aim.points_left_to(kind, self._run(order))

    def busy_chances(self, bounds: Bounds, ample_order: Callable[[], Ints]) -> Floats:
        """They hardly depend on the order, so all searches of the shift with the same posts share the first answer."""

        def measure() -> Floats:
            sample = self._aim.sample
            load = self._run(ample_order()).served["load"]
            return np.bincount(load[sample.scored]) / sample.count

        return self._judge.sampler.once(("busy", self._shift, bounds.high.tobytes()), measure)

    @property
    def drawn_calls(self) -> int:
        return self._aim.sample.count

    @property
    def total_weight(self) -> float:
        return self._aim.total_weight

    @property
    def points(self) -> Points:
        return self._aim.points

    @cached_property
    def _aim(self) -> Aim:
        sampler = self._judge.sampler
        return self._given_aim or sampler.once(("aim", self._shift), lambda: Aim(sampler.search_sample(self._shift)))

    def _roster(self, order: Ints) -> Rosters:
        return with_order(self._other_rows, self._own_rows, order)

    def _run(self, order: Ints) -> Dispatches:
        recent = self._judge.sampler.once("recent runs", _RecentRuns)
        return recent.runs.get((self._name, order.tobytes()), lambda: self._aim.sample.run(self._roster(order)))


@dataclass(frozen=True, eq=False)
class ShiftGeography:
    """The search's `Geography`."""

    study: Study
    shift: int
    kind: int | None = None  # for the search of that kind alone

    def points(self) -> Points:
        node, weight, off_road = self.study.demand.surface.points(self.shift, Erlang.POINTS)
        covers = self.study.covers(self.shift, node, off_road, self._minutes)
        if self.kind is not None:
            covers &= self.study.stands([self.kind])
        return Points(*merge_points(covers, weight))

    @property
    def _minutes(self) -> float | None:
        """Where only a contract counts, a kind is laid out for the requirement that rests most on it."""
        study = self.study
        if self.kind is None or study.config.judges_shifts:
            return None
        clauses = [clause for clause in clauses_of(study) if self.kind in clause.clock]
        for clause in sorted(clauses, key=lambda clause: len(clause.clock)):
            if study.admitted[self.kind, clause.logged(study)].any():
                return clause.requirement.minutes or clause.requirement.mean_minutes
        return None

    def district_loads(self, posts: Bools) -> Floats:
        return workload(self.study, self.shift, posts).load

    def neighbours(self, posts: Ints) -> Ints:
        road = self.study.road_minutes[self.study.post_node[posts]]
        if self.kind is not None:
            road = np.where(self.study.stands([self.kind]), road, np.inf)
        return np.argsort(road, axis=1, kind="stable")

    def ranked(self, units: Ints) -> Ints:
        return posting_order(self.study, self.shift, units)
