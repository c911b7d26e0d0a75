"""The three deployments that answer a scenario: lost, moved and restored.

Only a plan of the default method is rearranged freely. In any other, just the displaced units move: tidying the rest
would credit the closure with gains that could be had without it.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from planner.arrays import Ints
from planner.errors import InputError
from planner.evaluation.figures import requirements_of
from planner.evaluation.judge import Judge
from planner.parallel import on_threads
from planner.placement.expected import settle
from planner.placement.limits import fleet_bounds, shift_target
from planner.placement.problems import search_towards
from planner.placement.search.base import Search
from planner.placement.search.bounds import Bounds
from planner.placement.week.trading import Week
from planner.replay.service import Orders
from planner.scenarios.baseline import Baseline
from planner.scenarios.conditions import changed_study, closed_after
from planner.scenarios.regaining import Ladder, regain
from planner.scenarios.scenario import Scenario
from planner.tuning.placement import Searches


class Replanned(NamedTuple):
    lost: Orders
    moved: Orders
    restored: Orders
    regained: bool | None = None  # as in `ScenarioResult`


class ShiftAnswers(NamedTuple):
    lost: Ints
    moved: Ints
    restored: Ints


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

    def lost(self) -> Orders:
        return {shift: change.lost() for shift, change in self._shifts.items()}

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
        return Replanned(lost, moved, self._to_the_targets(restored))

    def _to_the_targets(self, restored: Orders) -> Orders:
        """Each shift was restored alone. Now the week must hold together, and meet any contract."""
        judge = self.judge
        bounds = {shift: change.bounds for shift, change in self._shifts.items()}
        restored = settle(judge, restored, bounds, dict.fromkeys(bounds, shift_target(judge.study)), self._workers)
        if judge.study.config.requirements:
            # Requirements are restored by adding to the fleet, never by finding savings elsewhere.
            no_fewer = {s: replace(b, fewest=max(b.fewest, len(restored[s]))) for s, b in bounds.items()}
            week = Week(judge, restored, no_fewer, self._workers)
            if not week.is_met():
                restored = week.improve()
        before = self._baseline.replayed.orders
        if judge.study.unit_hours(before) < judge.study.unit_hours(restored) and self._baseline_will_do():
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


class ShiftChange:
    """What a scenario does to one shift of the baseline. `judge` is under the scenario."""

    def __init__(self, judge: Judge, baseline: Baseline, scenario: Scenario, shift: int) -> None:
        study = judge.study
        self._judge = judge
        self._baseline = baseline
        self._shift = shift
        self._before = baseline.replayed.orders[shift]
        in_this_shift = scenario if scenario.covers(study.shifts[shift].name) else Scenario()
        self._closed = study.is_among(in_this_shift.close)
        self._unattended = study.is_among(in_this_shift.unattended) & ~self._closed
        self._added_units = in_this_shift.add_units
        self._new_posts = study.is_among(scenario.add_posts)
        self._changes_everywhere = replace(scenario, unattended=()).changes_conditions

        usable = ~self._closed & ~self._unattended
        self._kept = self._before[usable[self._before]]  # the units that are not displaced
        self.bounds = fleet_bounds(study, shift).widened_for(self._before).only(usable)
        self.allows_baseline = len(self._kept) == len(self._before)
        # A closure alone saves no units. After anything else, an optimised fleet is sized afresh.
        self._is_resized = self._changes_everywhere or self._added_units != 0
        self.is_touched = self._is_resized or not self.allows_baseline

    @property
    def can_spare_the_units(self) -> bool:
        return self._added_units >= 0 or len(self._before) + self._added_units >= max(self.bounds.fixed_ranks, 1)

    def lost(self) -> Ints:
        return self._lost(self._search(self.bounds)) if self.is_touched else self._before

    def answers(self) -> ShiftAnswers:
        """Where the target is beyond the baseline, `restored` is left as `moved`, for the week to settle."""
        search = self._search(self.bounds)
        lost = self._lost(search)
        moved = restored = self._moved(search)
        if not self._baseline.is_beyond_target:
            moved, restored = self._restored(search, moved)
        return ShiftAnswers(lost, self._finished(search, moved), self._finished(search, restored))

    def ladder(self, moved: Ints) -> Ladder:
        """For regaining the baseline's service. Its search aims at the shift's own figure in the baseline."""
        figure = self._baseline.replayed.replays[self._shift].responses.figure
        search = search_towards(figure, self._judge, self._shift, self.bounds, self._baseline.replayed.orders)
        return Ladder(search, moved, before=self._before, allows_before=self.allows_baseline)

    def _search(self, bounds: Bounds) -> Search:
        mending = self._baseline.is_optimised and not self._changes_everywhere
        target, others = shift_target(self._judge.study), self._baseline.replayed.orders
        return search_towards(target, self._judge, self._shift, bounds, others, mending=mending)

    @property
    def _is_free_to_rearrange(self) -> bool:
        """The search knows only the share on time, and would undo what was placed for a contract."""
        return self._baseline.is_optimised and not self._judge.study.config.requirements

    def _lost(self, search: Search) -> Ints:
        """A closed post's units go with it. An unattended one's stay on the books, since dispatch is not told."""
        before = self._before
        if not self._added_units:
            return before[~self._closed[before]]
        if not self.can_spare_the_units:
            name = self._judge.study.shifts[self._shift].name
            units = "a unit" if self._added_units == -1 else f"{-self._added_units} units"
            raise InputError(f"{name} cannot spare {units}", "Remove fewer.")
        answering = search.resize(self._kept, len(self._kept) + self._added_units)
        return self._finished(search, np.append(answering, before[self._unattended[before]]))

    def _moved(self, search: Search) -> Ints:
        """The same fleet, with any added units, at the best remaining posts."""
        moved = search.resize(self._kept, len(self._before) + self._added_units)
        if self._is_free_to_rearrange:
            return search.polish(moved)
        if search.problem.policy.keeps_posts:
            staying = np.minimum(self.bounds.units(self._kept), self.bounds.units(moved))
            moved = self._search(replace(self.bounds, low=staying)).polish(moved)
        return self._with_new_posts_staffed(search, moved)

    def _with_new_posts_staffed(self, search: Search, order: Ints) -> Ints:
        """Move units to the new posts while that helps, and nowhere else."""
        while self._new_posts.any():
            room_at_new_posts = np.where(self._new_posts, self.bounds.high, self.bounds.units(order))
            more = self._search(replace(self.bounds, high=room_at_new_posts)).add(order)
            moved = None if more is None else search.drop(more)
            if moved is None or search.score(moved) <= search.score(order) + Searches.REAL_GAIN:
                break
            order = moved
        return order

    def _restored(self, search: Search, moved: Ints) -> tuple[Ints, Ints]:
        """`moved`, which the longer search may have bettered; and enough units for the shift's target."""
        restored = search.grow(moved)
        if search.problem.target is None:
            return moved, restored
        if self._is_free_to_rearrange and (self._is_resized or len(restored) > len(moved)):
            if self._is_resized:
                restored = search.fewest(restored)
            else:
                restored = search.shrink(search.polish(restored))
                if len(restored) < len(moved):
                    restored = moved
            if len(restored) == len(moved):
                moved = restored = max(moved, restored, key=search.figure)
        if self.allows_baseline and len(self._before) < len(restored) and search.is_enough(self._before):
            restored = self._before
        return moved, restored

    def _finished(self, search: Search, order: Ints) -> Ints:
        """An order that only the search's own sorting has changed stays as it was."""
        has_same_units = (self.bounds.units(order) == self.bounds.units(self._before)).all()
        if search.problem.policy.keeps_posts and has_same_units:
            return self._before
        return search.finished(order)
