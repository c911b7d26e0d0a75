"""The three deployments that answer a scenario, over the week: lost, moved and restored."""

from dataclasses import replace
from typing import NamedTuple

from planner.arrays import Bools
from planner.evaluation.figures import requirements_of
from planner.parallel import on_threads
from planner.placement.expected import settle
from planner.placement.limits import shift_target
from planner.placement.week.trading import Week
from planner.replay.service import Orders
from planner.scenarios.baseline import Baseline
from planner.scenarios.conditions import changed_study, closed_after
from planner.scenarios.regaining import regain
from planner.scenarios.scenario import Scenario
from planner.scenarios.shift_change import ShiftChange


class Replanned(NamedTuple):
    lost: Orders
    moved: Orders
    restored: Orders
    regained: bool | None = None  # as in `ScenarioResult`


class Replanner:
    def __init__(self, baseline: Baseline, scenario: Scenario, workers: int | None) -> None:
        study = changed_study(baseline.study, scenario)
        self.judge = baseline.judge.under(study).with_closed(closed_after(study, scenario))
        self._baseline = baseline
        self._workers = workers
        self._shifts = {shift: ShiftChange(self.judge, baseline, scenario, shift) for shift in baseline.replayed.orders}
        self._touched = [shift for shift, change in self._shifts.items() if change.is_touched]

    @property
    def can_spare_the_units(self) -> bool:
        """That the scenario removes."""
        return all(change.can_spare_the_units for change in self._shifts.values())

    @property
    def is_free_to_rearrange(self) -> bool:
        return all(change.is_free_to_rearrange for change in self._shifts.values())

    def rearranged(self, orders: Orders) -> int:
        """The most undisplaced units that any one shift has at another post."""
        return max(change.rearranged(orders[shift]) for shift, change in self._shifts.items())

    def lost(self) -> Orders:
        return {shift: change.lost() for shift, change in self._shifts.items()}

    def moved(self, *, exactly: bool) -> Orders:
        """As in `replan`, and sooner. See `ShiftChange.moved`."""
        shifts = list(self._shifts)
        found = dict(on_threads(lambda shift: self._shifts[shift].moved(exactly=exactly), shifts, self._workers))
        return {shift: found[shift] for shift in shifts}

    def without_posts(self, orders: Orders, posts: Bools) -> Orders:
        """With the units at those posts put at the best of the others."""
        return {shift: change.without_posts(orders[shift], posts) for shift, change in self._shifts.items()}

    def replan(self) -> Replanned:
        before = self._baseline.replayed.orders
        beyond_target = self._baseline.is_beyond_target
        if not self._touched:
            return Replanned(before, before, before, regained=True if beyond_target else None)
        found = dict(on_threads(lambda shift: self._shifts[shift].answers(), self._touched, self._workers))
        lost = {**before, **{shift: answers.lost for shift, answers in found.items()}}
        moved = {**before, **{shift: answers.moved for shift, answers in found.items()}}
        if beyond_target:
            ladders = {shift: change.ladder(moved[shift]) for shift, change in self._shifts.items()}
            return Replanned(lost, moved, *regain(self.judge, self._baseline, ladders, self._workers))
        restored = {**before, **{shift: answers.restored for shift, answers in found.items()}}
        return Replanned(lost, moved, self._to_the_targets(moved, restored))

    def _to_the_targets(self, moved: Orders, restored: Orders) -> Orders:
        """Each shift was restored alone. Now the week must hold together, and meet any contract."""
        judge = self.judge
        bounds = {shift: change.bounds_after(moved[shift]) for shift, change in self._shifts.items()}
        restored = settle(judge, restored, bounds, dict.fromkeys(bounds, shift_target(judge.study)), self._workers)
        if judge.study.config.requirements:
            # Requirements are restored by adding to the fleet, never by finding savings elsewhere.
            no_fewer = {s: replace(b, fewest=max(b.fewest, len(restored[s]))) for s, b in bounds.items()}
            week = Week(judge, restored, no_fewer, self._workers)
            if not week.is_met():
                restored = week.improve()
        before = self._baseline.replayed.orders
        if judge.study.cost(before) < judge.study.cost(restored) and self._baseline_will_do():
            return before
        return restored

    def _baseline_will_do(self) -> bool:
        """The searches are local, and may miss the very deployment that they started from."""
        judge, orders = self.judge, self._baseline.replayed.orders
        if not all(change.allows_baseline for change in self._shifts.values()):
            return False
        replays = judge.replay(orders)
        target = shift_target(judge.study)
        if target is not None and any(replay.responses.figure < target for replay in replays.values()):
            return False
        return all(result.met for result in requirements_of(judge.study, orders, replays))
