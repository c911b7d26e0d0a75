"""Choose how a brief is planned: for a share in each shift, a contract, a budget, or by the published method."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from planner.evaluation.basis import Basis, planning_sources, scored_calls
from planner.evaluation.deployments import deploy
from planner.evaluation.judge import Judge
from planner.evaluation.posting_order import posting_order
from planner.evaluation.sampler import Sampler
from planner.model.plan import Solve
from planner.model.verdict import RequirementResult
from planner.parallel import on_threads
from planner.placement.brief import Brief, todays_cost
from planner.placement.classic import place_classic
from planner.placement.expected import place_expected, settle
from planner.placement.limits import fleet_bounds, least_fleet, shift_target
from planner.placement.optimism import planning_bases
from planner.placement.problems import search_for
from planner.placement.search.base import Start
from planner.placement.search.bounds import Bounds
from planner.placement.survivors import for_survivors
from planner.placement.week.first_shares import BudgetTooSmall, budget_fleets
from planner.placement.week.trading import Week
from planner.progress import Progress, silent
from planner.replay.service import Orders
from planner.simulation.policies import MoveUpPolicy
from planner.study import Study
from planner.tuning.placement import Trading


class ClauseName(NamedTuple):
    requirement: str
    zone: str


@dataclass(frozen=True, eq=False)
class Placed:
    orders: Orders
    solves: Mapping[int, Solve]  # how each shift's integer program ended
    budget: float | None = None
    costs: Mapping[ClauseName, float] = field(default_factory=dict)  # in unit-hours a week, or with kinds in their cost
    default: Orders | None = None  # where the budget went on survivors: what it would otherwise have bought

    def priced(self, result: RequirementResult) -> RequirementResult:
        if (cost := self.costs.get(ClauseName(result.name, result.zone))) is None:
            return result
        return replace(result, binds=cost > 0, cost_unit_hours=cost)


@dataclass(frozen=True, eq=False)
class Placer:
    """`prepare` makes one."""

    judge: Judge
    unfitted: Basis  # the judge's calls, for a deployment that was not fitted to them
    brief: Brief
    starts: Mapping[int, Start]
    workers: int | None
    progress: Progress

    @property
    def study(self) -> Study:
        return self.judge.study

    def under(self, policy: MoveUpPolicy) -> "Placer":
        """With the same calls and the same optimism."""
        judge = Judge(self.judge.sampler.with_policy(policy), self.judge.basis)
        return replace(self, judge=judge, starts=_starts(judge, self.brief, self.workers), progress=silent)

    def classic(self, *, yardstick: bool) -> Placed:
        self.progress("Solving the classic covering programs")

        def place(shift: int) -> Start:
            found = place_classic(self.study, shift, self.brief.fleets.get(shift), yardstick=yardstick)
            return Start(posting_order(self.study, shift, found.units), Solve(gap=found.gap, timed_out=found.timed_out))

        found = dict(on_threads(place, self.brief.shifts, self.workers))
        return _placed({shift: found[shift] for shift in self.brief.shifts})

    def expected(self, *, price: bool = True) -> Placed:
        """`price` also finds what each requirement costs."""
        started = _placed(self.starts)
        if self.brief.budget is not None:
            return self._spent(started, self.brief.budget)
        if self.study.config.judges_shifts:
            orders = self._for_the_share(started.orders)
        else:
            orders = self._ready_to_trade(started.orders)
        # With kinds, the trading also finds the cheapest mix.
        if (self.study.config.requirements or self.study.kinds.are_named) and self.brief.free_shifts:
            return self._for_the_contract(replace(started, orders=orders), price=price)
        return replace(started, orders=orders)

    def _spent(self, started: Placed, budget: float) -> Placed:
        orders = self._within_budget(started.orders)
        if self.study.cost(orders) > budget + 1e-6 and self.study.kinds.are_named:
            raise BudgetTooSmall(self.study, budget, self.study.cost(orders))
        if self.brief.objective == "on_time":
            return replace(started, orders=orders, budget=budget)
        best = for_survivors(self.judge, orders, self._free_bounds(), budget, self.workers, self.progress)
        return replace(started, orders=best, budget=budget, default=orders)

    def _for_the_share(self, starts: Orders) -> Orders:
        return place_expected(self.judge, starts, self.brief.fleets, self.workers, self.progress)

    def _ready_to_trade(self, starts: Orders) -> Orders:
        """The fixed fleets are placed for good. The others keep their starts, which the trading will size."""
        orders = dict(starts)
        orders |= self._for_the_share({shift: starts[shift] for shift in self.brief.fleets})
        for shift, bounds in self._free_bounds().items():
            orders[shift] = search_for(self.judge, shift, bounds).finished(starts[shift])
        return orders

    def _within_budget(self, starts: Orders) -> Orders:
        bounds, orders = self._free_bounds(), self._ready_to_trade(starts)
        week = Week(self.judge, orders, bounds, self.workers, budget=self.brief.budget, progress=self.progress)
        if today := self.study.today:  # so that today's hours are never used worse than today
            for shift, order in deploy(self.study, today).orders.items():
                if shift in bounds and len(order) and bounds[shift].allows(order):
                    week.offer(shift, order)
        return week.improve()

    def _for_the_contract(self, placed: Placed, *, price: bool) -> Placed:
        bounds = self._free_bounds()
        week = Week(self.judge, placed.orders, bounds, self.workers, progress=self.progress)
        if not week.rows.in_force:  # nothing can be met, so units are added for as long as they are worth it
            return replace(placed, orders=self._for_the_share(placed.orders))
        costs = dict.fromkeys(week.rows.attainable_clauses, 0.0)
        met_by_the_shares_alone = self.study.config.judges_shifts and week.is_met()
        if not met_by_the_shares_alone or self.study.kinds.are_named:
            week.improve()
            if price and costs:
                self.progress("Finding what each requirement costs")
                costs = _requirement_costs(week)
        orders = settle(self.judge, week.orders, bounds, dict.fromkeys(bounds, shift_target(self.study)), self.workers)
        names = [ClauseName(clause.requirement.name, clause.zone) for clause in week.rows.clauses]
        return replace(placed, orders=orders, costs={names[row]: cost for row, cost in costs.items()})

    def _free_bounds(self) -> dict[int, Bounds]:
        return {shift: fleet_bounds(self.study, shift) for shift in self.brief.free_shifts}


def prepare(
    study: Study, brief: Brief, workers: int | None, progress: Progress, drawn_calls: int | None = None
) -> Placer:
    """The optimism is measured first, on rough orders, so that fleets are sized on the figure that will be shown.

    With fewer `drawn_calls` than usual, the search is quicker and rougher. The figure is judged as ever.
    """
    progress("Drawing calls")
    sampler = Sampler(study, drawn_calls)
    rough = Judge(sampler, Basis(planning_sources(study, brief.shifts)))
    if brief.budget is None and not brief.fleets and not brief.may_cost_more:
        brief = replace(brief, budget=_budget_if_out_of_reach(rough, brief.shifts, workers))
    starts = _starts(rough, brief, workers)
    progress("Measuring the optimism of a plan fitted to this log")
    bases = planning_bases(sampler, _placed(starts).orders, workers)
    return Placer(Judge(sampler, bases.fitted), bases.unfitted, brief, starts, workers, progress)


def is_out_of_reach(judge: Judge, shifts: Sequence[int], workers: int | None) -> bool:
    """Whether the ceiling of those shifts together is under the standard's share."""
    study = judge.study
    ceilings = dict(on_threads(lambda shift: judge.ceiling(shift, study.could_staff(shift)), shifts, workers))
    calls = [scored_calls(study, shift) + 1e-6 for shift in shifts]
    return bool(np.average([ceilings[shift] for shift in shifts], weights=calls) < study.config.standard.share)


def _budget_if_out_of_reach(judge: Judge, shifts: Sequence[int], workers: int | None) -> float | None:
    """Where no fleet can give the week its share, today's unit-hours are put to their best use, if they are known."""
    study = judge.study
    least_hours = sum(least_fleet(study, shift) * study.shifts[shift].hours_per_week for shift in shifts)
    least_cost = least_hours * study.kinds.cost.max()
    if study.config.requirements or not is_out_of_reach(judge, shifts, workers):
        return None
    hours = todays_cost(study, shifts)
    return hours if hours is not None and hours >= least_cost else None


def _starts(judge: Judge, brief: Brief, workers: int | None) -> dict[int, Start]:
    fleets = brief.fleets
    if brief.budget is not None:
        fleets = budget_fleets(judge.study, brief.shifts, brief.fleets, brief.budget)

    def start(shift: int) -> Start:
        return search_for(judge, shift, fleet_bounds(judge.study, shift)).start(fleets.get(shift))

    found = dict(on_threads(start, brief.shifts, workers))
    return {shift: found[shift] for shift in brief.shifts}


def _placed(starts: Mapping[int, Start]) -> Placed:
    return Placed(
        orders={shift: start.order for shift, start in starts.items()},
        solves={shift: start.solve for shift, start in starts.items()},
    )


def _requirement_costs(week: Week) -> dict[int, float]:
    """By row. The dearest get a search of their own, which may also find better offers for the whole contract."""
    rows = week.rows.attainable_clauses
    rough_costs = {row: week.cost_of(row) for row in rows}
    binding = sorted((row for row in rows if rough_costs[row]), key=lambda row: -rough_costs[row])
    for row in binding[: Trading.PRICED_REQUIREMENTS]:
        week.explore_without(row)
    week.improve(rounds=1)
    return {row: week.cost_of(row) for row in rows}
