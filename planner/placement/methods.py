"""Choose how a study is planned: for a share in each shift, a contract, a budget, or by the published method."""

from collections.abc import Mapping, Sequence
from copy import copy
from dataclasses import dataclass, field, replace

import numpy as np

from planner.arrays import Ints
from planner.evaluation.judge import Basis, Judge, planning_sources, scored_calls
from planner.evaluation.posting_order import posting_order
from planner.evaluation.sampler import Sampler
from planner.evaluation.simulate import orders_of
from planner.model.plan import Policy
from planner.model.verdict import RequirementResult
from planner.parallel import on_threads
from planner.placement.bounds import post_bounds
from planner.placement.classic import place_classic
from planner.placement.expected import place_expected, settle
from planner.placement.optimism import planning_basis
from planner.placement.search import search_for
from planner.placement.solver import Solution
from planner.placement.week import Week, budget_fleets
from planner.progress import Progress, silent
from planner.replay.service import Orders
from planner.study import Study

COMPARISON_SECONDS = 5  # for each integer program of the classic method, when it is only the yardstick
SEARCHED_COSTS = 3  # requirements whose cost gets a search of its own; the others' is read from the offers so far


@dataclass(frozen=True)
class Brief:
    shifts: Sequence[int]
    fleets: Mapping[int, int]  # those that are fixed
    budget: float | None


@dataclass(frozen=True, eq=False)
class Placed:
    orders: Orders
    solutions: Mapping[int, Solution]  # how each shift's integer program ended
    budget: float | None = None
    costs: Mapping[tuple[str, str], float] = field(default_factory=dict)  # unit-hours, by requirement and zone

    def priced(self, results: Sequence[RequirementResult]) -> tuple[RequirementResult, ...]:
        return tuple(
            each
            if (cost := self.costs.get((each.name, each.zone))) is None
            else replace(each, binds=cost > 0, cost_unit_hours=cost)
            for each in results
        )


def todays_hours(study: Study, shifts: Sequence[int]) -> float | None:
    if (today := study.estimate.today) is None:
        return None
    return float(sum(today.units[shift].sum() * study.shifts[shift].hours_per_week for shift in shifts))


class Placer:
    """The optimism is measured first, so that fleets are sized on the figure that will be shown."""

    def __init__(self, study: Study, brief: Brief, workers: int | None, progress: Progress) -> None:
        self.study, self.brief, self.workers, self.progress = study, brief, workers, progress
        progress("Drawing calls")
        self.judge = Judge(Sampler(study), Basis(planning_sources(study, brief.shifts)))
        if brief.budget is None and not brief.fleets and self._out_of_reach():
            self.brief = replace(brief, budget=todays_hours(study, brief.shifts) or None)
        self._solutions = self._starts()
        progress("Measuring the optimism of a plan fitted to this log")
        basis, self.unfitted = planning_basis(
            self.judge.sampler, {s: found.units for s, found in self._solutions.items()}, workers
        )
        self.judge = Judge(self.judge.sampler, basis)

    def under(self, policy: Policy, slack: int) -> "Placer":
        other = copy(self)
        other.study, other.progress = self.study.with_policy(policy, slack), silent
        other.judge = self.judge.under(other.study)
        other._solutions = other._starts()
        return other

    @property
    def ceiling(self) -> float:
        study, shifts = self.study, self.brief.shifts
        ceilings = dict(on_threads(lambda shift: self.judge.ceiling(shift, study.open_posts), shifts, self.workers))
        return float(np.average([ceilings[s] for s in shifts], weights=[scored_calls(study, s) + 1e-6 for s in shifts]))

    def _out_of_reach(self) -> bool:
        """Whether no fleet can give the week its share. Today's unit-hours are then put to their best use."""
        study, shifts = self.study, self.brief.shifts
        fewest = sum(max(post_bounds(study).low.sum(), 1) * study.shifts[s].hours_per_week for s in shifts)
        return bool(
            not study.config.requirements
            and self.ceiling < study.config.standard.share
            and (todays_hours(study, shifts) or 0) >= fewest
        )

    def _starts(self) -> dict[int, Solution]:
        study, fleets = self.study, self.brief.fleets
        if self.brief.budget is not None:
            free = {shift: post_bounds(study) for shift in self.brief.shifts if shift not in fleets}
            fleets = budget_fleets(self.judge, free, fleets, self.brief.budget)

        def start(shift: int) -> Solution:
            return search_for(self.judge, shift, post_bounds(study, shift)).start(fleets.get(shift))

        found = dict(on_threads(start, self.brief.shifts, self.workers))
        return {shift: found[shift] for shift in self.brief.shifts}

    def expected(self, *, price: bool = True) -> Placed:
        """`price` also finds what each requirement costs."""
        study, brief, judge, workers = self.study, self.brief, self.judge, self.workers
        orders: Orders = {shift: found.units for shift, found in self._solutions.items()}
        free = {shift: post_bounds(study, shift) for shift in brief.shifts if shift not in brief.fleets}
        if brief.budget is None and study.config.judges_shifts:
            orders = place_expected(judge, orders, brief.fleets, workers, self.progress)
        else:
            fixed = place_expected(judge, {s: orders[s] for s in brief.fleets}, brief.fleets, workers, self.progress)
            orders = {
                s: fixed[s] if s in fixed else search_for(judge, s, free[s]).finished(o) for s, o in orders.items()
            }
        if not free or (brief.budget is None and not study.config.requirements):
            return Placed(orders, self._solutions, brief.budget)
        week = Week(judge, orders, free, workers, budget=brief.budget, progress=self.progress)
        if brief.budget is not None:
            self._offer_today(week)
            return Placed(week.optimise(), self._solutions, brief.budget)
        if not week.rows:  # nothing can be met, so units are added for as long as they are worth it
            return Placed(place_expected(judge, orders, brief.fleets, workers, self.progress), self._solutions)
        rows = [row for row, able in enumerate(week.attainable) if able]
        costs = dict.fromkeys(rows, 0.0)
        if not (study.config.judges_shifts and week.is_met(orders)):
            week.orders = week.optimise()
            if price:
                self.progress("Finding what each requirement costs")
                costs = {row: week.saving(row, search=False) for row in rows}
                for row in sorted((row for row in rows if costs[row]), key=lambda row: -costs[row])[:SEARCHED_COSTS]:
                    week.saving(row, search=True)
                week.orders = week.optimise(rounds=1)  # those searches may have found better offers for the whole
                costs = {row: week.saving(row, search=False) for row in rows}
        orders = settle(
            judge, week.orders, free, workers, None if study.config.judges_shifts else dict.fromkeys(free, -1.0)
        )
        names = {(week.clauses[row].requirement.name, week.clauses[row].zone): cost for row, cost in costs.items()}
        return Placed(orders, self._solutions, None, names)

    def _offer_today(self, week: Week) -> None:
        """So that today's hours are never used worse than today."""
        for shift, order in orders_of(self.study, today)[1].items() if (today := self.study.today) else ():
            units = self.study.units(order)
            if (
                shift in week.bounds
                and len(order)
                and ((units >= week.bounds[shift].low) & (units <= week.bounds[shift].high)).all()
            ):
                week.offer(shift, order)

    def classic(self, *, thorough: bool) -> Placed:
        self.progress("Solving the classic covering programs")
        study, seconds = self.study, self.study.config.search.time_limit_seconds
        seconds = seconds if thorough else min(seconds, COMPARISON_SECONDS)

        def place(shift: int) -> tuple[Solution, Ints]:
            found = place_classic(study, shift, self.brief.fleets.get(shift), seconds, exact=thorough)
            return found, posting_order(study, shift, found.units)

        found = dict(on_threads(place, self.brief.shifts, self.workers))
        return Placed({s: found[s][1] for s in self.brief.shifts}, {s: found[s][0] for s in self.brief.shifts})
