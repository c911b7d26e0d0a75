"""The rows of the week's program: one for each clause of the contract, and then one for each shift's own target."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from planner.arrays import Floats
from planner.evaluation.basis import scored_calls
from planner.evaluation.clauses import Clause, clauses_of
from planner.evaluation.judge import Judge
from planner.evaluation.requirements import judge_clause
from planner.evaluation.survival import arrest_calls
from planner.model.plan import Objective
from planner.model.verdict import RequirementResult
from planner.placement.aim import Aim, Goal
from planner.placement.limits import aimed_share
from planner.placement.problems import shift_problem
from planner.placement.search.bounds import Bounds
from planner.replay.kinds import Clock
from planner.replay.sample import Dispatches, Sample
from planner.replay.service import Orders
from planner.tuning.placement import Trading


class Rows:
    """Every row is a share that must reach a floor. A mean is made one as -minutes / goal."""

    def __init__(self, judge: Judge, orders: Orders, targeted: Mapping[int, Bounds], objective: Objective) -> None:
        """`orders` are any for the week's shifts. The shifts in `targeted` must also reach the standard's share."""
        self._judge = judge
        self.objective = objective
        self._rooms: dict[tuple[bytes, ...], Floats] = {}
        self.shifts = list(orders)
        calls = {shift: max(scored_calls(judge.study, shift), 1e-6) for shift in orders}
        self._calls = {shift: np.float64(count) for shift, count in calls.items()}
        self._all_calls = np.sum(list(calls.values()))

        results = _results(judge, clauses_of(judge.study), orders)
        self.clauses = list(results)
        self._weights = {shift: self._clause_weights(judge.sample(shift), shift) for shift in orders}
        calls_by_clause = sum(weights.sum(axis=0) for weights in self._weights.values())
        self._per_call = 1 / np.maximum(calls_by_clause, 1e-9)

        # A row that no fleet can meet is left out, so that the others are still met.
        optimism = max(judge.optimism(shift) for shift in orders)
        self.attainable_clauses = [
            row for row, result in enumerate(results.values()) if _is_attainable(result, optimism)
        ]
        attainable_targets = [
            self.row_of(shift)
            for shift, bounds in targeted.items()
            if shift_problem(judge, shift, bounds).is_attainable
        ]
        self.in_force = sorted([*self.attainable_clauses, *attainable_targets])

    def __len__(self) -> int:
        return len(self.clauses) + len(self.shifts)

    def row_of(self, shift: int) -> int:
        return len(self.clauses) + self.shifts.index(shift)

    def of_all_calls(self, shift: int, share: float) -> float:
        """A share of the shift's calls, as a share of the week's."""
        return float(share * self._calls[shift] / self._all_calls)

    def column(self, shift: int, run: Dispatches, on_time: float) -> Floats:
        """What a shift adds to each row, given the replay of its judged sample and its figure."""
        sample = self._judge.sample(shift)
        by_clock = {clock: sample.timed_by(clock).minutes(run) for clock in {clause.clock for clause in self.clauses}}
        column = np.zeros(len(self))
        for row, clause in enumerate(self.clauses):
            minutes = np.minimum(by_clock[clause.clock], Trading.UNREACHED_MINUTES)
            if (mean := clause.requirement.mean_minutes) is None:
                counts_for = clause.value(minutes) - self._judge.optimism(shift)
            else:
                counts_for = -minutes / mean
            column[row] = self._weights[shift][:, row] @ counts_for * self._per_call[row]
        column[self.row_of(shift)] = on_time
        return column

    def room(self, orders: Orders) -> Floats:
        """By how much each row is met in the very replay that is shown; below zero where it is missed."""
        key = tuple(order.tobytes() for order in orders.values())
        if key not in self._rooms:
            self._rooms[key] = self._measure_room(orders)
        return self._rooms[key]

    def _measure_room(self, orders: Orders) -> Floats:
        results = _results(self._judge, self.clauses, orders)
        of_clauses = [results[clause].room if clause in results else 0 for clause in self.clauses]
        target = aimed_share(self._judge.study)
        return np.array([*of_clauses, *(figure - target for figure in self._judge.figures(orders).values())])

    def aim(self, shift: int, prices: Floats, every_call_weight: float) -> Aim | None:
        """The Lagrangian of the program, on the shift's drawn calls: each call weighs the prices of its rows.

        Without clauses that is just the share on time, which needs no aim.
        """
        if not self.clauses and self.objective == "on_time":
            return None
        sampler = self._judge.sampler
        sample = sampler.search_sample(shift)
        weights = sampler.once(("clauses", shift), lambda: self._clause_weights(sample, shift))

        if self.objective == "survivors":
            goals = [self.survival_goal(sample, shift, Trading.SURVIVAL_WEIGHT)]
        else:
            price_of_share = prices[self.row_of(shift)] + self.of_all_calls(shift, every_call_weight)
            goals = [Goal(sample.scored * price_of_share / sample.count, sample.calls["limit"], sample.clock)]
        weight_by_limit: dict[tuple[float | None, Clock], Floats] = {}  # clauses with one limit make one goal
        for row, clause in enumerate(self.clauses):
            limit = clause.requirement.minutes, clause.clock
            price_a_call = prices[row] * self._per_call[row] / (clause.requirement.mean_minutes or 1)
            weight_by_limit[limit] = weight_by_limit.get(limit, 0) + weights[:, row] * price_a_call
        for (minutes, clock), weight in weight_by_limit.items():
            goals.append(Goal(weight, None if minutes is None else np.full(len(weight), minutes), clock))

        # Scaled to about 1, as the searches' thresholds expect.
        total = sum(
            goal.weight.sum() * (Trading.USUAL_RESPONSE_MINUTES if goal.minutes is None and not goal.survival else 1)
            for goal in goals
        )
        return Aim(sample, [replace(goal, weight=goal.weight / (total or 1)) for goal in goals])

    def survival_goal(self, sample: Sample, shift: int, total: float = 1.0) -> Goal:
        """Over the week's shifts, its weights add up to `total`."""
        study = self._judge.study
        arrests = self._judge.sampler.once("arrests", lambda: arrest_calls(study))
        counted = sample.timed_by(study.kinds.every).scored & arrests[sample.source]
        share_of_week = np.mean(study.demand.shift[arrests] == shift)
        return Goal(counted * total * share_of_week / max(counted.sum(), 1), None, study.kinds.every, survival=True)

    def _clause_weights(self, sample: Sample, shift: int) -> Floats:
        """Entries by clauses: the logged calls that each stands for, where the clause is about it."""
        study = self._judge.study
        holds = np.zeros((len(sample.scored), len(self.clauses)), np.float32)
        for row, clause in enumerate(self.clauses):
            scored = np.flatnonzero(sample.timed_by(clause.clock).scored)
            stands_for = np.float32(max(scored_calls(study, shift, clause.clock), 1e-6) / max(len(scored), 1))
            holds[scored, row] = stands_for * clause.holds(study, sample.source[scored], sample.stream.node[scored])
        return holds


def _results(judge: Judge, clauses: list[Clause], orders: Orders) -> dict[Clause, RequirementResult]:
    """Of the clauses that have calls."""
    if not clauses:
        return {}
    by_clock = judge.promises(orders, {clause.clock for clause in clauses})
    results = {clause: judge_clause(judge.study, clause, by_clock[clause.clock]) for clause in clauses}
    return {clause: result for clause, result in results.items() if result}


def _is_attainable(result: RequirementResult, optimism: float) -> bool:
    if result.ceiling is None:
        return False
    if result.met:
        return True
    if result.measure == "share":
        return result.ceiling - optimism >= result.target
    return result.ceiling <= result.target
