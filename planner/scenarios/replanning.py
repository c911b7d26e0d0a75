"""The three deployments that answer a scenario."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from planner.arrays import Ints
from planner.errors import InputError
from planner.evaluation.judge import Judge
from planner.model.plan import Plan
from planner.parallel import on_threads
from planner.placement.bounds import Bounds, post_bounds
from planner.placement.expected import settle
from planner.placement.search import search_for
from planner.placement.search.base import REAL_GAIN, Search
from planner.placement.week import Week
from planner.replay.service import Orders
from planner.scenarios.answers import Replayed
from planner.scenarios.scenario import Scenario
from planner.study import Study


class Replanner:
    """`judge` is under the scenario's conditions. The closures of the baseline's `plan`, if it is one, stay.

    Only a plan of the default method is rearranged freely. In any other, just the displaced units move:
    tidying the rest would credit the closure with gains that could be had without it.
    """

    def __init__(
        self, judge: Judge, before: Replayed, scenario: Scenario, plan: Plan | None, workers: int | None
    ) -> None:
        self.judge, self._before, self._scenario, self._workers = judge, before, scenario, workers
        study, self._baseline = judge.study, before.orders
        self._optimised = plan is not None and plan.method == "expected"
        self._everywhere = replace(scenario, unattended=()).changes_conditions
        self._closed, absent = (
            np.array([p.id in ids for p in study.posts]) for ids in (scenario.close, scenario.unattended)
        )
        self._chosen = {s: scenario.covers(study.shifts[s].name) for s in self._baseline}
        self._gone = {shift: (self._closed | absent) & chosen for shift, chosen in self._chosen.items()}
        self._bounds, self._never = {}, np.ones(len(study.posts), bool)
        for shift, order in self._baseline.items():
            shut = plan.closed.get(study.shifts[shift].name, ()) if plan else ()
            earlier = np.array([post.id in shut for post in study.posts])
            limits, units, usable = post_bounds(study, shift), study.units(order), ~self._gone[shift] & ~earlier
            self._bounds[shift] = Bounds(
                np.minimum(limits.low, units) * usable, np.maximum(limits.high, units) * usable, limits.fewest
            )
            self._never &= (self._closed & self._chosen[shift]) | earlier
        self._touched = [
            s for s, order in self._baseline.items()
            if self._everywhere or self._gone[s][order].any() or (scenario.add_units and self._chosen[s])
        ]  # fmt: skip
        whole = before.responses(list(before.orders))
        beyond = not study.config.requirements and whole.ceiling < study.config.standard.share
        self.out_of_reach = beyond or (plan is not None and plan.budget is not None and not plan.met)

    @property
    def changes_ceiling(self) -> bool:
        return bool(self._touched and (self._never & self.judge.study.open_posts).any())

    @cached_property
    def open_study(self) -> Study:
        """The study without the posts that are closed in every shift."""
        study = self.judge.study
        return study.without_posts([study.posts[p].id for p in np.flatnonzero(self._never)])

    def lost(self) -> Orders:
        return {s: self._lost(self._search(s)) if s in self._touched else order for s, order in self._baseline.items()}

    def deployments(self) -> tuple[Orders, Orders, Orders]:
        """Lost, moved and restored."""
        found = dict(on_threads(self._shift, self._touched, self._workers))
        lost, moved, restored = (
            {s: found[s][kind] if s in found else o for s, o in self._baseline.items()} for kind in range(3)
        )
        if not self._touched:
            return lost, moved, restored
        bounds = {s: own for s, own in self._bounds.items() if s in self._touched or not self.out_of_reach}
        restored = settle(self.judge, restored, bounds, self._workers, {shift: self._target(shift) for shift in bounds})
        if self.judge.study.config.requirements and not self.out_of_reach:
            # Requirements are restored by adding to the fleet, never by finding savings elsewhere.
            floors = {s: replace(own, fewest=max(own.fewest, len(restored[s]))) for s, own in bounds.items()}
            week = Week(self.judge.under(self.open_study), restored, floors, self._workers)
            restored = restored if week.is_met(restored) else week.optimise()
        return lost, moved, restored

    def _target(self, shift: int) -> float:
        config = self.judge.study.config
        if self.out_of_reach:
            return self._before.replays[shift].responses.figure
        return config.standard.share + config.standard.margin if config.judges_shifts else -1.0

    def _search(self, shift: int, bounds: Bounds | None = None) -> Search:
        polished = self._baseline[shift] if self._optimised and not self._everywhere else None
        search = search_for(self.judge, shift, bounds or self._bounds[shift], self._baseline, polished=polished)
        search.target = self._target(shift)
        return search

    def _finished(self, search: Search, order: Ints) -> Ints:
        """An order that only the search's own sorting has changed stays as it was."""
        was, units = self._baseline[search.shift], search.study.units
        standing = search.study.config.move_ups.policy == "none"
        return was if standing and (units(order) == units(was)).all() else search.finished(order)

    def _lost(self, search: Search) -> Ints:
        shift, more = search.shift, self._scenario.add_units * self._chosen[search.shift]
        order = self._baseline[shift]
        if not more:
            return order[~(self._gone[shift] & self._closed)[order]]
        if more < 0 and len(order) + more < max(search.bounds.low.sum(), 1):
            raise InputError(f"{search.study.shifts[shift].name} cannot spare {-more} units", "Remove fewer.")
        kept, absent = order[~self._gone[shift][order]], order[(self._gone[shift] & ~self._closed)[order]]
        return self._finished(search, np.r_[search.resize(kept, len(kept) + more), absent])

    def _shift(self, shift: int) -> tuple[Ints, Ints, Ints]:
        search, order, more = self._search(shift), self._baseline[shift], self._scenario.add_units * self._chosen[shift]
        lost, kept = self._lost(search), order[~self._gone[shift][order]]
        moved = search.resize(kept, len(order) + more)
        if self._optimised and not search.study.config.requirements:
            moved = search.polish(moved)
        else:
            if search.study.config.move_ups.policy == "none":
                stay = np.minimum(search.study.units(kept), search.study.units(moved))
                moved = self._search(shift, replace(search.bounds, low=stay)).polish(moved)
            moved = self._staff_new_posts(search, moved)
        restored = search.grow(moved)
        if (
            self._optimised
            and search.target > 0
            and not search.study.config.requirements
            and (self._everywhere or more or len(restored) > len(moved))
        ):
            restored = search.fewest(restored) if self._everywhere or more else search.shrink(search.polish(restored))
            if not (self._everywhere or more) and len(restored) < len(moved):  # a closure saves no units
                restored = moved
            if len(restored) == len(moved):  # the longer search may have found a better place for the same fleet
                moved = restored = max(moved, restored, key=search.figure)
        return lost, self._finished(search, moved), self._finished(search, restored)

    def _staff_new_posts(self, search: Search, order: Ints) -> Ints:
        """Move units to the new posts while that helps, and nowhere else."""
        study = search.study
        new = np.array([post.id in self._scenario.add_posts for post in study.posts])
        while new.any():
            only = replace(search.bounds, high=np.where(new, search.bounds.high, study.units(order)))
            more = self._search(search.shift, only).add(order)
            drawn = None if more is None else search.drop(more)
            if drawn is None or search.score(drawn) <= search.score(order) + REAL_GAIN:
                break
            order = drawn
        return order
