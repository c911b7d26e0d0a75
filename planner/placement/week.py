"""Trade units between the shifts of the week: the fewest hours that meet a contract, or the best use of a budget.

Each shift offers some posting orders, and an integer program chooses one from each. The prices that its relaxation
puts on the requirements then weight each shift's search for further offers.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import linprog

from planner.arrays import Floats, Ints
from planner.errors import InputError
from planner.evaluation.judge import Judge, busy_hours, scored_calls
from planner.evaluation.requirements import clauses_of, judge_clause
from planner.evaluation.responses import together
from planner.model.verdict import RequirementResult
from planner.parallel import on_threads
from planner.placement.bounds import Bounds, offered_load
from planner.placement.search import search_for
from planner.placement.search.aim import Aim, Goal
from planner.placement.search.base import Search
from planner.placement.solver import choose_one_each
from planner.progress import Progress, silent
from planner.replay.sample import Sample
from planner.replay.service import Orders

MOST_ROUNDS, PATIENCE = 14, 2
GAIN = (1e-4, 3e-3)  # that a round must bring: in the share of late calls, or of the unit-hours
SKETCHED = (0.4, 0.55, 0.7, 0.85, 1.2, 1.5)  # times the fleet
SHORTFALL = 2_000  # what missing a requirement by all of its calls costs, in weeks of unit-hours or of late calls
LATE = 0.02  # likewise for late calls, where hours are minimised: it only breaks ties
EVEN_TRUST_CALLS = 4_000  # with so many logged calls in a shift, they and the drawn ones count the same
UNREACHED_MINUTES = 600  # in a mean, for a call that no unit ever reaches


@dataclass(frozen=True, eq=False)
class Offer:
    order: Ints
    on_time: float
    expected: float  # the same, less the luck of one shift's own log
    parts: Floats  # by clause: what the shift adds to its figure; for a mean, over the goal and with the sign turned
    busy_fraction: float


class Week:
    """Rows are the clauses of the contract, and then the shifts' own targets."""

    def __init__(
        self, judge: Judge, orders: Orders, bounds: Mapping[int, Bounds], workers: int | None,
        *, budget: float | None = None, progress: Progress = silent,
    ) -> None:  # fmt: skip
        """Only the shifts in `bounds` may change."""
        self.judge, self.study, self.bounds, self.workers, self.budget = judge, judge.study, bounds, workers, budget
        study, self._progress, self.orders = judge.study, progress, dict(orders)
        self.shifts, self._offers = list(orders), {shift: dict[bytes, Offer]() for shift in orders}
        self._hours = np.array([study.shifts[shift].hours_per_week for shift in orders])
        self._calls = np.array([max(scored_calls(study, shift), 1e-6) for shift in orders])
        self.clauses = clauses_of(study)
        results = self._results(orders)
        self.clauses = [clause for clause, result in zip(self.clauses, results, strict=True) if result]
        self._weights = {shift: self._clause_weights(judge.sample(shift), shift) for shift in orders}
        self._scale = 1 / np.maximum(sum(weights.sum(axis=0) for weights in self._weights.values()), 1e-9)
        optimism = np.array([judge.optimism(shift) for shift in orders])
        self.attainable = [_is_attainable(result, optimism.max()) for result in results if result]
        self._goal = study.config.standard.share + study.config.standard.margin
        targeted = budget is None and study.config.judges_shifts
        self.rows = {row for row, able in enumerate(self.attainable) if able}
        self.rows |= {
            len(self.clauses) + nth
            for nth, shift in enumerate(orders)
            if targeted and shift in bounds and search_for(judge, shift, bounds[shift]).attainable
        }
        self._floor = np.r_[np.zeros(len(self.clauses)), np.full(len(orders), self._goal)]
        self._prices: Floats = np.zeros(len(self._floor))
        self._searches: dict[int, Search] = {}

    def offer(self, shift: int, order: Ints) -> Offer:
        if (key := order.tobytes()) not in self._offers[shift]:
            judge, sample = self.judge, self.judge.sample(shift)
            run = sample.run(self.study.roster({**self.orders, shift: order}))
            minutes, parts = np.minimum(run.served["minutes"], UNREACHED_MINUTES), np.zeros(len(self.clauses))
            for row, clause in enumerate(self.clauses):
                mean = clause.requirement.mean_minutes
                value = clause.value(minutes) - judge.optimism(shift) if mean is None else -minutes / mean
                parts[row] = self._weights[shift][:, row] @ value * self._scale[row]
            expected = on_time = run.on_time / sample.count - judge.optimism(shift)
            if (
                self.budget is not None
                and judge.basis.sources[shift] == "logged"
                and sample.count < 10 * EVEN_TRUST_CALLS
            ):
                drawn = judge.sampler.search_sample(shift).score({**self.orders, shift: order})
                expected += (drawn - on_time) * EVEN_TRUST_CALLS / (EVEN_TRUST_CALLS + sample.count)
            busy = 0.0
            if self.study.config.service.max_busy_fraction is not None:
                hours = judge.sampler.hours(judge.basis.sources[shift], shift)
                busy = float(busy_hours(sample, run, shift).sum() / max(len(order) * hours, 1e-9))
            self._offers[shift][key] = Offer(order, on_time, expected, parts, busy)
        return self._offers[shift][key]

    def optimise(self, without: Collection[int] = (), rounds: int = MOST_ROUNDS) -> dict[int, Ints]:
        """The best week found, leaving out some rows. It starts from `orders`, which it does not change."""
        rows, orders = sorted(self.rows - set(without)), self.orders
        best, least, stale = orders, self._check(orders, rows), 0
        prices: Floats = self._prices * np.isin(np.arange(len(self._floor)), rows)
        if not prices.any():
            prices = np.isin(np.arange(len(self._floor)), rows) / max(len(rows), 1)
        prices = prices / (prices.sum() or 1)
        if rounds > 1 and self.clauses:
            self._sketch(orders, prices)
            orders, prices, cost = self._rechoose(rows, prices)
            best, least = (orders, cost) if cost < least else (best, least)
        for turn in range(rounds):
            self._progress(f"Trading units between the shifts (round {turn + 1})")
            self._extend(orders, prices, polish=bool(self.clauses) or turn == 0)
            previous, (orders, prices, cost) = orders, self._rechoose(rows, prices)
            stale = 0 if cost[0] < least[0] - 1e-5 or cost[1] < least[1] - GAIN[self.budget is None] else stale + 1
            best, least = (orders, cost) if cost < least else (best, least)
            settled = not self.clauses and all(orders[shift] is previous[shift] for shift in orders)
            if settled or stale >= PATIENCE + bool(least[0]):
                break
        self._prices = self._prices if without else prices
        return best

    def _rechoose(self, rows: Sequence[int], prices: Floats) -> tuple[dict[int, Ints], Floats, tuple[float, float]]:
        """The best choice among the offers that the exact replay bears out, the next prices, and its `_check`."""
        orders, duals = self._choose(rows)
        cost = self._check(orders, rows)
        for _ in range(3):  # each check corrects the floors
            if not cost[0]:
                break
            cost = self._check(orders := self._choose(rows)[0], rows)
        return orders, (prices + duals / duals.sum()) / 2 if duals.sum() > 0 else prices, cost

    def is_met(self, orders: Orders) -> bool:
        return not self._check(orders, sorted(self.rows))[0]

    def saving(self, row: int, *, search: bool) -> float:
        """The unit-hours a week saved without that row: among the offers so far, or after a `search`."""
        rows = sorted(self.rows - {row})
        self._check(self.orders, rows)
        other = self.optimise([row], rounds=3) if search else self._rechoose(rows, self._prices)[0]
        saved = self.study.unit_hours(self.orders) - self.study.unit_hours(other)
        # Hours that can be saved while it is still met, or only by missing others, are not its cost.
        return saved if saved > 0 and not self._check(other, rows)[0] and self._check(other, [row])[0] else 0.0

    def _results(self, orders: Orders) -> list[RequirementResult | None]:
        if not self.clauses:
            return []
        responses = together(replay.responses for replay in self.judge.replay(orders).values())
        return [judge_clause(self.study, clause, responses) for clause in self.clauses]

    def _clause_weights(self, sample: Sample, shift: int) -> Floats:
        """Entries by clauses: the logged calls that each stands for."""
        weights, at = np.zeros((len(sample.scored), len(self.clauses)), np.float32), np.flatnonzero(sample.scored)
        for row, clause in enumerate(self.clauses):
            weights[at, row] = clause.holds(self.study, sample.source[at], sample.stream.node[at])
        return weights * np.float32(self._calls[self.shifts.index(shift)] / sample.count)

    def _column(self, nth: int, offer: Offer) -> Floats:
        return np.r_[offer.parts, (np.arange(len(self.shifts)) == nth) * offer.on_time]

    def _cost(self, nth: int, offer: Offer) -> float:
        late = (1 - offer.expected) * self._calls[nth] / self._calls.sum()
        if self.budget is not None:
            return float(late)
        return float(len(offer.order) * self._hours[nth] / self.study.unit_hours(self.orders) + LATE * late)

    def _check(self, orders: Orders, rows: Sequence[int]) -> tuple[float, float]:
        """The shortfall in the very replay that is shown, and the cost. It sets the floors to agree with that."""
        offers = [self.offer(shift, order) for shift, order in orders.items()]
        cost = sum(self._cost(nth, offer) for nth, offer in enumerate(offers))
        over = self.budget is not None and self.study.unit_hours(orders) > self.budget
        if not rows:
            return float(over), cost + over
        room = [result.room if result else 0 for result in self._results(orders)]
        room += [figure - self._goal for figure in self.judge.figures(orders).values()]
        self._floor = (
            sum(self._column(nth, offer) for nth, offer in enumerate(offers))
            - np.array(room)
            + 1e-9 * (np.array(room) < 0)
        )
        overworked = sum(not self._allowed(shift, offer) for shift, offer in zip(orders, offers, strict=True))
        return float(-np.minimum(room, 0)[list(rows)].sum() + over + overworked), cost

    def _allowed(self, shift: int, offer: Offer) -> bool:
        """A contract for the week must not be met by abandoning a shift; a budget need only leave it a unit."""
        if shift not in self.bounds or self.budget is not None:
            return True
        load, most = offered_load(self.study, shift), self.study.config.service.max_busy_fraction
        fewest = min(max(load + np.sqrt(load), self.bounds[shift].fewest), self.bounds[shift].high.sum())
        return len(offer.order) >= fewest and offer.busy_fraction <= (most or 1)

    def _sketch(self, orders: Orders, prices: Floats) -> None:
        """Rough offers for far smaller and larger fleets, so that the search starts near the right size."""

        def sketch(shift: int) -> None:
            search = search_for(self.judge, shift, self.bounds[shift], orders, aim=self._aim(shift, prices))
            for factor in SKETCHED:
                self.offer(shift, search.finished(search.sketch(orders[shift], round(len(orders[shift]) * factor))))

        list(on_threads(sketch, list(self.bounds), self.workers))

    def _extend(self, orders: Orders, prices: Floats, polish: bool) -> None:
        """Each shift offers its order at these prices, and that with a unit or two more and fewer."""

        def extend(shift: int) -> None:
            if self.clauses or shift not in self._searches:
                aim = self._aim(shift, prices)
                self._searches[shift] = search_for(self.judge, shift, self.bounds[shift], orders, aim=aim)
            search = self._searches[shift]
            middle = search.polish(orders[shift]) if polish else orders[shift]
            self.offer(shift, search.finished(middle) if polish else middle)
            for step in (search.add, search.drop):
                order: Ints | None = middle
                for _ in range(2 + len(middle) // 25):
                    if order is not None and (order := step(order)) is not None:
                        self.offer(shift, search.finished(order))

        def at_an_end(shift: int) -> bool:
            sizes = [len(offer.order) for offer in self._offers[shift].values()]
            return not min(sizes) < len(orders[shift]) < max(sizes)

        list(on_threads(extend, [shift for shift in self.bounds if polish or at_an_end(shift)], self.workers))

    def _aim(self, shift: int, prices: Floats) -> Aim | None:
        if not self.clauses:
            return None
        sample, nth = self.judge.sampler.search_sample(shift), self.shifts.index(shift)
        weights = self.judge.sampler.once(("clauses", shift), lambda: self._clause_weights(sample, shift))
        # Every call keeps a little weight, so that none is given up for nothing.
        plain = (
            prices[len(self.clauses) + nth]
            + (0.05 if self.budget is None else 0.2) * self._calls[nth] / self._calls.sum()
        )
        goals = [Goal(sample.scored * plain / sample.count, sample.calls["limit"])]
        alike: dict[float | None, Floats] = {}
        for row, clause in enumerate(self.clauses):
            own = weights[:, row] * (prices[row] * self._scale[row] / (clause.requirement.mean_minutes or 1))
            alike[clause.requirement.minutes] = alike.get(clause.requirement.minutes, 0) + own
        goals += [Goal(own, None if minutes is None else np.full(len(own), minutes)) for minutes, own in alike.items()]
        total = sum(goal.weight.sum() * (8 if goal.minutes is None else 1) for goal in goals)
        return Aim(sample, [Goal(goal.weight / total, goal.minutes) for goal in goals], shift)

    def _choose(self, rows: Sequence[int]) -> tuple[dict[int, Ints], Floats]:
        """The program's choice, and each row's price in its relaxation."""
        group, offers = list[int](), list[Offer]()
        for nth, shift in enumerate(self.shifts):
            own = list(self._offers[shift].values())
            own = [offer for offer in own if self._allowed(shift, offer)] or [
                max(own, key=lambda offer: len(offer.order))
            ]
            group, offers = group + [nth] * len(own), offers + own
        cost = np.array([self._cost(nth, offer) for nth, offer in zip(group, offers, strict=True)])
        table = np.array([self._column(nth, offer) for nth, offer in zip(group, offers, strict=True)]).T[list(rows)]
        hours = np.array([len(offer.order) for offer in offers]) * self._hours[group]
        floor, slack = self._floor[list(rows)], np.eye(len(rows))
        chosen = choose_one_each(np.array(group), cost, table, floor, SHORTFALL, hours, self.budget)
        duals = np.zeros(len(self._floor))
        if rows:
            each = np.pad(np.eye(len(self.shifts))[group].T, ((0, 0), (0, len(rows))))
            limits = np.vstack([-np.hstack([table, slack]), np.r_[hours, np.zeros(len(rows))]])
            most = np.r_[-floor, max(self.budget or hours.sum(), hours[chosen].sum())]
            relaxed = linprog(np.r_[cost, np.full(len(rows), SHORTFALL)], limits, most, each, np.ones(len(each)))
            duals[list(rows)] = np.maximum(-relaxed.ineqlin.marginals[:-1], 0) if relaxed.success else 0
        return {self.shifts[group[each]]: offers[each].order for each in chosen}, duals


def _is_attainable(result: RequirementResult, optimism: float) -> bool:
    if result.ceiling is None:
        return False
    return result.met or (
        result.ceiling - optimism >= result.target if result.measure == "share" else result.ceiling <= result.target
    )


def budget_fleets(
    judge: Judge, bounds: Mapping[int, Bounds], fixed: Mapping[int, int], budget: float
) -> dict[int, int]:
    """A first sharing of the budget: each shift's load, and a reserve that grows with its square root."""
    study = judge.study
    fleets = {shift: max(int(own.low.sum()), 1) for shift, own in bounds.items()} | dict(fixed)
    hours = {shift: study.shifts[shift].hours_per_week for shift in fleets}
    left = budget - sum(fleets[shift] * hours[shift] for shift in fleets)
    if left < 0:
        cause = f"{budget:,g} unit-hours are too few: the least that the shifts can have is {budget - left:,g}"
        raise InputError(cause, "Raise the budget.", where="--budget")
    load = {shift: offered_load(study, shift) for shift in bounds}
    while able := [
        s
        for s, own in bounds.items()
        if hours[s] <= left and fleets[s] < min(own.high.sum(), 10 * load[s] + 3 * len(own.high))
    ]:
        shift = min(able, key=lambda s: (fleets[s] - load[s]) / np.sqrt(load[s] + 4))
        fleets[shift] += 1
        left -= hours[shift]
    return fleets
