"""The rounds of offers and choices. docs/searches.md has them as pseudocode."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from planner.arrays import Floats, Ints
from planner.evaluation.judge import Judge
from planner.model.plan import Objective
from planner.parallel import on_threads
from planner.placement.limits import offered_load
from planner.placement.problems import search_for, shift_mix
from planner.placement.search.base import Search
from planner.placement.search.bounds import Bounds
from planner.placement.search.queueing import stable_fleet
from planner.placement.solver import choose_one_each, row_prices
from planner.placement.week.offers import Offer, Offers
from planner.placement.week.rows import Rows
from planner.progress import Progress, silent
from planner.replay.service import Orders
from planner.tuning.placement import Trading


class Merit(NamedTuple):
    """Less is better, and the shortfall counts first."""

    shortfall: float  # summed over the rows, with 1 for passing the budget and for each shift that is not allowed
    cost: float


class Checked(NamedTuple):
    """An order for each shift, in the very replay that is shown."""

    orders: Orders
    merit: Merit
    # Offers are replayed apart, so their columns add up only nearly to that replay's figures. Held to these floors,
    # the program sees each row with the room that it really has under these orders.
    floors: Floats


class Week:
    """Without a budget it minimises cost, and with one late calls or deaths. Without kinds, cost is unit-hours.

    Arguments called `rows` list the rows of the program that must be met, by their index in `Rows`.
    """

    def __init__(
        self,
        judge: Judge,
        orders: Orders,
        bounds: Mapping[int, Bounds],
        workers: int | None,
        *,
        budget: float | None = None,
        objective: Objective = "on_time",
        progress: Progress = silent,
    ) -> None:
        """It starts from `orders`. Only the shifts in `bounds` may change."""
        self.orders: Orders = dict(orders)  # the best so far
        self._judge = judge
        self._study = judge.study
        self._bounds = bounds
        self._workers = workers
        self._budget = budget
        self._progress = progress
        has_targets = budget is None and judge.study.config.judges_shifts
        self.rows = Rows(judge, orders, targeted=bounds if has_targets else {}, objective=objective)
        self._offers = Offers(judge, self.rows, steadied=budget is not None)
        self._prices: Floats = np.zeros(len(self.rows))  # as the last `improve` left them
        self._plain_searches: dict[int, Search] = {}
        # One polish is enough where the prices change no shift's aim, and a fleet differs only in size.
        self._keeps_looking = bool(self.rows.clauses) or judge.study.kinds.are_named

    def offer(self, shift: int, order: Ints) -> Offer:
        return self._offers.add(shift, order, beside=self.orders)

    def is_met(self) -> bool:
        return not self._check(self.orders, self.rows.in_force).merit.shortfall

    def improve(self, rounds: int = Trading.MOST_ROUNDS) -> Orders:
        """Make `orders` the best week found."""
        self.orders, self._prices = self._trade(self.rows.in_force, rounds)
        return self.orders

    def cost_of(self, row: int) -> float:
        """The cost a week that is saved without that row, by the best choice among the offers so far."""
        rows = self._rows_without(row)
        without, _ = self._rechoose(rows, self._check(self.orders, rows), self._prices)
        saved = self._study.cost(self.orders) - self._study.cost(without.orders)
        # Hours that can be saved only by missing other rows, or while this one is still met, are not its cost.
        if saved <= 0 or without.merit.shortfall or not self._check(without.orders, [row]).merit.shortfall:
            return 0.0
        return saved

    def explore_without(self, row: int) -> None:
        """Gather offers that suit a contract without that row, so that `cost_of` has them to choose from."""
        self._trade(self._rows_without(row), Trading.PRICING_ROUNDS)

    def _rows_without(self, row: int) -> list[int]:
        return [other for other in self.rows.in_force if other != row]

    # The rounds

    def _trade(self, rows: Sequence[int], rounds: int) -> tuple[Orders, Floats]:
        """The best week found for those rows, and the last prices."""
        best = latest = self._check(self.orders, rows)
        prices = self._first_prices(rows)
        if rounds > 1 and self._keeps_looking:
            self._offer_sketches(latest.orders, prices)
            latest, prices = self._rechoose(rows, latest, prices)
            best = _better(best, latest)
        fruitless = 0
        for number in range(1, rounds + 1):
            self._progress(f"Trading units between the shifts (round {number})")
            previous = latest.orders
            self._offer_neighbours(previous, prices, polish=self._keeps_looking or number == 1)
            latest, prices = self._rechoose(rows, latest, prices)
            fruitless = 0 if self._is_progress(best.merit, latest.merit) else fruitless + 1
            best = _better(best, latest)
            is_unchanged = all(latest.orders[shift] is previous[shift] for shift in previous)
            patience = Trading.FRUITLESS_ROUNDS + 1 if best.merit.shortfall else Trading.FRUITLESS_ROUNDS
            if fruitless >= patience or (is_unchanged and not self._keeps_looking):
                break
        return best.orders, prices

    def _first_prices(self, rows: Sequence[int]) -> Floats:
        """The last ones, or else equal ones. Prices always add up to 1."""
        in_force = np.isin(np.arange(len(self.rows)), rows)
        prices = self._prices * in_force
        if not prices.any():
            prices = in_force / max(len(rows), 1)
        return prices / (prices.sum() or 1)

    def _is_progress(self, best: Merit, latest: Merit) -> bool:
        worthwhile_saving = Trading.FEWER_HOURS if self._budget is None else Trading.FEWER_LATE_CALLS
        return latest.shortfall < best.shortfall - Trading.LESS_SHORTFALL or latest.cost < best.cost - worthwhile_saving

    # Offering

    def _offer_sketches(self, orders: Orders, prices: Floats) -> None:
        """Rough offers for far smaller and larger fleets, so that the search starts near the right size."""

        def sketch(shift: int) -> None:
            search, order = self._search(shift, orders, prices), orders[shift]
            planned = self._study.fleet(order)
            for factor in Trading.SKETCHED_FLEETS:
                fleet = len(order) - planned + round(planned * factor)
                self.offer(shift, search.finished(search.sketch(order, fleet)))

        list(on_threads(sketch, list(self._bounds), self._workers))

    def _offer_neighbours(self, orders: Orders, prices: Floats, *, polish: bool) -> None:
        """Each shift offers its order at these prices, and that with a unit or two more and fewer."""

        def extend(shift: int) -> None:
            search, middle = self._search(shift, orders, prices), orders[shift]
            if polish:
                middle = search.polish(middle)
                self.offer(shift, search.finished(middle))
            for order in search.neighbours(middle, Trading.STEPS + self._study.fleet(middle) // Trading.UNITS_A_STEP):
                self.offer(shift, search.finished(order))

        def is_at_an_end(shift: int) -> bool:
            sizes = [len(offer.order) for offer in self._offers.of(shift)]
            return not min(sizes) < len(orders[shift]) < max(sizes)

        shifts = [shift for shift in self._bounds if polish or is_at_an_end(shift)]
        list(on_threads(extend, shifts, self._workers))

    def _search(self, shift: int, orders: Orders, prices: Floats) -> Search:
        """A new one for each set of prices. One for the plain share is kept, with all that it has tried."""
        weight = Trading.EVERY_CALL_WEIGHT if self._budget is None else Trading.EVERY_CALL_WEIGHT_IN_BUDGET
        if (aim := self.rows.aim(shift, prices, weight)) is not None:
            return search_for(self._judge, shift, self._bounds[shift], orders, aim=aim)
        if shift not in self._plain_searches:
            self._plain_searches[shift] = search_for(self._judge, shift, self._bounds[shift], orders)
        return self._plain_searches[shift]

    # Choosing

    def _rechoose(self, rows: Sequence[int], latest: Checked, prices: Floats) -> tuple[Checked, Floats]:
        """The best choice among the offers that the exact replay bears out, and the next prices."""
        orders, duals = self._choose(rows, latest.floors)
        checked = self._check(orders, rows)
        for _ in range(Trading.CORRECTIONS):
            if not checked.merit.shortfall:
                break
            orders, _ = self._choose(rows, checked.floors)
            checked = self._check(orders, rows)
        if duals.sum() > 0:
            prices = (prices + duals / duals.sum()) / 2  # only half the way, or they would swing from round to round
        return checked, prices

    def _choose(self, rows: Sequence[int], floors: Floats) -> tuple[Orders, Floats]:
        """The program's choice of one offer from each shift, and each row's price in its relaxation."""
        offers = [offer for shift in self.rows.shifts for offer in self._candidates(shift)]
        group = np.array([self.rows.shifts.index(offer.shift) for offer in offers])
        cost = np.array([self._cost(offer) for offer in offers])
        table = np.array([offer.column for offer in offers]).T[list(rows)]  # rows by offers
        hours = np.array([offer.cost for offer in offers])
        floors = floors[list(rows)]
        chosen = choose_one_each(group, cost, table, floors, Trading.SHORTFALL_COST, hours, self._budget)
        duals = np.zeros(len(self.rows))
        if rows:
            most_hours = max(self._budget or hours.sum(), hours[chosen].sum())
            duals[list(rows)] = row_prices(group, cost, table, floors, Trading.SHORTFALL_COST, hours, most_hours)
        return {offers[index].shift: offers[index].order for index in chosen}, duals

    def _candidates(self, shift: int) -> list[Offer]:
        offers = self._offers.of(shift)
        allowed = [offer for offer in offers if self._is_allowed(offer)]
        return allowed or [max(offers, key=lambda offer: len(offer.order))]

    def _is_allowed(self, offer: Offer) -> bool:
        """A contract for the week must not be met by abandoning a shift; a budget need only leave it a unit."""
        if offer.shift not in self._bounds or self._budget is not None:
            return True
        bounds = self._bounds[offer.shift]
        needed = max(stable_fleet(offered_load(self._study, offer.shift)), bounds.fewest)
        most_busy = self._study.config.service.max_busy_fraction or 1
        if self._study.kinds.are_named:
            mix = shift_mix(self._judge, offer.shift)
            has_room = len(offer.order) < bounds.high.sum()
            if has_room and mix.short_pools(mix.counts(offer.order), steadily=True):
                return False
        return len(offer.order) >= min(needed, bounds.high.sum()) and offer.busy_fraction <= most_busy

    def _cost(self, offer: Offer) -> float:
        """Within a budget, its late calls. Otherwise its share of the best week's hours, with late calls for a tie."""
        if self._budget is not None:
            return offer.loss
        return offer.cost / self._study.cost(self.orders) + Trading.LATE_COST * offer.loss

    def _check(self, orders: Orders, rows: Sequence[int]) -> Checked:
        offers = [self.offer(shift, order) for shift, order in orders.items()]
        cost = sum(self._cost(offer) for offer in offers)
        over_budget = float(self._budget is not None and self._study.cost(orders) > self._budget)
        if not rows:
            return Checked(orders, Merit(over_budget, cost + over_budget), floors=np.zeros(len(self.rows)))
        room = self.rows.room(orders)
        missed_by = float(-np.minimum(room, 0)[list(rows)].sum())
        not_allowed = sum(not self._is_allowed(offer) for offer in offers)
        just_beyond = np.where(room < 0, 1e-9, 0)  # so that orders which miss a row are never chosen for meeting it
        floors = sum(offer.column for offer in offers) - room + just_beyond
        return Checked(orders, Merit(missed_by + over_budget + not_allowed, cost), floors)


def _better(best: Checked, latest: Checked) -> Checked:
    return latest if latest.merit < best.merit else best
