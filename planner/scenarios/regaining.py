"""Restore the baseline's share on time over the week, at the least cost, where the target was beyond it too.

Each shift has a ladder of fleets, and an integer program takes one rung from each:

    minimise cost  subject to  sum over shifts of (its share of the calls * its figure) >= baseline's - noise

No shift goes below the baseline's fleet unless the scenario removes units, or clearly improves the service. Otherwise a
change would be credited with savings that come of the noise.
"""

from collections.abc import Callable, Mapping
from functools import partial
from typing import NamedTuple

import numpy as np

from planner.arrays import Ints
from planner.evaluation.basis import scored_calls
from planner.evaluation.intervals import Z
from planner.evaluation.judge import Judge
from planner.evaluation.responses import together
from planner.parallel import on_threads
from planner.placement.search.base import Search
from planner.placement.solver import choose_one_each
from planner.replay.service import Orders
from planner.scenarios.baseline import Baseline
from planner.tuning.placement import Regaining, Searches


class Regained(NamedTuple):
    orders: Orders
    is_regained: bool


class Tried(NamedTuple):
    """Orders for the week, against the baseline on the same calls."""

    orders: Orders
    change: float  # in the share on time
    chance: float  # half the width of its 95% interval


class Ladder:
    """One shift's orders for several fleets: `moved`, and those made from it a unit at a time."""

    def __init__(self, search: Search, moved: Ints, *, before: Ints, allows_before: bool, usual_size: int) -> None:
        """`before` is the baseline's order, and the search's target is the figure that it had.

        `usual_size` is the length of an order with the baseline's fleet, and with the given units that are left.
        """
        self.search = search
        self.moved = moved
        self.usual_size = usual_size
        self.allows_before = allows_before
        self.top = moved  # the highest rung climbed
        self.rungs = [moved, before] if allows_before else [moved]
        self._next: Ints | None = None
        self._best_figure = -np.inf
        self._fruitless = 0

    def look_up(self) -> None:
        """Find the rung above `top`, unless further units have stopped helping."""
        figure = self.search.figure(self.top)
        self._fruitless = 0 if figure > self._best_figure + Searches.HIGHER_FIGURE else self._fruitless + 1
        self._best_figure = max(self._best_figure, figure)
        more = self.search.add(self.top) if self._fruitless < Searches.FRUITLESS_UNITS else None
        self._next = None if more is None else self.search.finished(more)
        if self._next is not None:
            self.rungs.append(self._next)

    def next_gain(self, cost_of: Callable[[Ints], float]) -> float | None:
        """In the shift's figure, for what the rung above costs; None if there is none."""
        if self._next is None:
            return None
        return (self.search.figure(self._next) - self.search.figure(self.top)) / (
            cost_of(self._next) - cost_of(self.top)
        )

    def climb(self) -> None:
        if self._next is not None:
            self.top = self._next
            self.look_up()

    def look_down(self, *, may_save: bool) -> None:
        """Add rungs down to the baseline's fleet; if it `may_save`, on to the first that serves worse than that did."""
        order = self.moved
        while len(order) > self.usual_size or (may_save and self.search.is_enough(order)):
            if (fewer := self.search.drop(order)) is None:
                break
            order = self.search.finished(fewer)
            self.rungs.append(order)


def regain(judge: Judge, baseline: Baseline, ladders: Mapping[int, Ladder], workers: int | None) -> Regained:
    """`judge` is under the scenario."""
    week = _Week(judge, baseline, ladders, workers)
    at_hand = [week.tried({shift: ladder.moved for shift, ladder in ladders.items()})]
    if all(ladder.allows_before for ladder in ladders.values()):
        at_hand.append(week.tried(baseline.replayed.orders))
    noise = _noise(baseline, at_hand)
    good_enough = [tried for tried in at_hand if tried.change >= -noise]

    if not good_enough:
        if (climbed := week.climbed(least_change=-noise)) is None:
            worthwhile = week.tried(week.worthwhile())
            return Regained(worthwhile.orders, is_regained=worthwhile.change >= -noise)
        return Regained(week.cheapest(climbed, least_change=-noise, may_save=False), is_regained=True)

    best = min(good_enough, key=lambda tried: (judge.study.cost(tried.orders), -tried.change))
    costs_more = judge.study.cost(best.orders) > judge.study.cost(baseline.replayed.orders)
    if baseline.is_optimised and best.change > noise:
        return Regained(week.cheapest(best.orders, least_change=0, may_save=True), is_regained=True)
    if costs_more:
        return Regained(week.cheapest(best.orders, least_change=-noise, may_save=False), is_regained=True)
    return Regained(best.orders, is_regained=True)


def _noise(baseline: Baseline, at_hand: list[Tried]) -> float:
    """A loss that the replay cannot tell from none; but never more than one standard error of the figure itself."""
    low, high = baseline.answer.on_time_interval
    standard_error = (high - low) / 2 / Z
    return max(min(max(tried.chance for tried in at_hand), standard_error), Searches.EQUAL_SERVICE)


class _Week:
    def __init__(self, judge: Judge, baseline: Baseline, ladders: Mapping[int, Ladder], workers: int | None) -> None:
        study = judge.study
        self._judge = judge
        self._ladders = ladders
        self._workers = workers
        self._before = baseline.replayed.part(list(ladders)).responses
        calls = {shift: max(scored_calls(study, shift), 1e-6) for shift in ladders}
        self._share = {shift: calls[shift] / sum(calls.values()) for shift in ladders}

    def tried(self, orders: Orders) -> Tried:
        after = together(replay.responses for replay in self._judge.replay(orders).values())
        change, (low, high) = after.change_from(self._before)
        return Tried(orders, change, chance=(high - low) / 2)

    def climbed(self, least_change: float) -> Orders | None:
        """Add each unit where it gains most for its cost, until the week is there. None if it never is."""
        ladders = self._ladders
        ceilings = {s: ladder.search.problem.best_figure for s, ladder in ladders.items()}
        if self._change_of(ceilings) < least_change:
            return None
        list(on_threads(Ladder.look_up, list(ladders.values()), self._workers))
        while True:
            tops = {shift: ladder.top for shift, ladder in ladders.items()}
            if self._rough_change(tops) >= least_change and self._change(tops) >= least_change:
                return tops
            offered = {shift: ladder.next_gain(partial(self._cost, shift)) for shift, ladder in ladders.items()}
            gains = {shift: gain * self._share[shift] for shift, gain in offered.items() if gain is not None}
            if not gains:
                return None
            ladders[max(gains, key=lambda shift: gains[shift])].climb()

    def worthwhile(self) -> Orders:
        """Where the week cannot get there: each shift up to its own old figure, or for as long as a unit pays."""

        def grown(shift: int) -> Ints:
            ladder = self._ladders[shift]
            order = ladder.search.grow(ladder.moved)
            return ladder.moved if len(order) == len(ladder.moved) else ladder.search.finished(order)

        found = dict(on_threads(grown, list(self._ladders), self._workers))
        return {shift: found[shift] for shift in self._ladders}

    def cheapest(self, known: Orders, least_change: float, *, may_save: bool) -> Orders:
        """The program's choice among all the rungs, if the exact replay bears it out; or else `known`."""
        ladders = self._ladders
        list(on_threads(lambda ladder: ladder.look_down(may_save=may_save), list(ladders.values()), self._workers))
        rungs = [(shift, order) for shift, ladder in ladders.items() for order in ladder.rungs]
        group = np.array([shift for shift, _ in rungs])
        costs = np.array([self._cost(shift, order) for shift, order in rungs])
        parts = np.array([self._share[shift] * ladders[shift].search.figure(order) for shift, order in rungs])
        known_cost = self._judge.study.cost(known)
        cost = costs / known_cost - Regaining.TIE_BREAK * parts

        last = known
        for _ in range(Regaining.CORRECTIONS):
            # A rung's figure is from a replay beside the baseline's other shifts, so their sum is a little off.
            overstated = self._rough_change(last) - self._change(last)
            floor = np.array([self._before.figure + least_change + overstated])
            chosen = choose_one_each(group, cost, parts[None], floor, Regaining.SHORTFALL_COST, costs, None)
            last = dict(rungs[index] for index in chosen)
            if self._judge.study.cost(last) >= known_cost:
                break
            if self._change(last) >= least_change:
                return last
        return known

    def _cost(self, shift: int, order: Ints) -> float:
        return self._judge.study.cost({shift: order})

    def _change(self, orders: Orders) -> float:
        """In the very replay that is shown."""
        return self._change_of(self._judge.figures(orders))

    def _rough_change(self, orders: Orders) -> float:
        """From the figures that the searches already have."""
        return self._change_of({shift: self._ladders[shift].search.figure(order) for shift, order in orders.items()})

    def _change_of(self, figures: Mapping[int, float]) -> float:
        week = sum(self._share[shift] * figure for shift, figure in figures.items())
        return round(week - self._before.figure, 9)
