"""What a scenario does to one shift of the baseline.

Only a plan of the default method is rearranged freely. In any other, just the displaced units move: tidying the rest
would credit the scenario with gains that could be had without it.
"""

from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from planner.arrays import Bools, Ints
from planner.errors import InputError
from planner.evaluation.judge import Judge
from planner.placement.limits import fleet_bounds, shift_target
from planner.placement.problems import search_towards
from planner.placement.search.base import Search
from planner.placement.search.bounds import Bounds
from planner.placement.search.pinned import ranks_of
from planner.scenarios.baseline import Baseline
from planner.scenarios.regaining import Ladder
from planner.scenarios.scenario import Scenario
from planner.simulation.roster import depths
from planner.tuning.placement import Searches


class ShiftAnswers(NamedTuple):
    lost: Ints
    moved: Ints
    restored: Ints


class ShiftChange:
    """`judge` is under the scenario. A post is *held* if the scenario states its units."""

    def __init__(self, judge: Judge, baseline: Baseline, scenario: Scenario, shift: int) -> None:
        study = judge.study
        self._judge = judge
        self._baseline = baseline
        self._shift = shift
        self._before = before = baseline.replayed.orders[shift]
        in_this_shift = scenario if scenario.covers(study.shifts[shift].name) else Scenario()
        self._closed = study.is_among(in_this_shift.close)
        self._unattended = study.is_among(in_this_shift.unattended) & ~self._closed
        self._held = study.is_among(in_this_shift.units)
        self._added_units = in_this_shift.add_units
        self._new_posts = study.is_among(scenario.add_posts) & ~self._held
        self._changes_everywhere = replace(scenario, unattended=()).changes_conditions
        self._keeps_posts = study.policy.keeps_posts

        had = study.units(before)
        self._stated = np.array([in_this_shift.units.get(post.id, 0) for post in study.posts], np.int64)
        usable = ~self._closed & ~self._unattended
        staying = np.where(self._held, np.minimum(self._stated, had), had * usable)
        self._undisplaced = before[depths(before) <= staying[before]]  # a post gives up its last ranks
        self._newcomers = np.repeat(np.arange(len(had)), np.maximum(self._stated - had, 0))  # to held posts
        self._net_stated = int((self._stated - had)[self._held].sum())
        self.allows_baseline = len(self._undisplaced) == len(before) and not len(self._newcomers)

        # The search for a posting order cannot hold a post's units while it rearranges the rest.
        self._pins_units = not baseline.is_optimised or (bool(self._held.any()) and not self._keeps_posts)
        # It also knows only the share on time, and would undo what was placed for a contract.
        self.is_free_to_rearrange = not self._pins_units and not study.config.requirements
        self._bounds = self._holding(fleet_bounds(study, shift).widened_for(before).only(usable))

        # A closure alone saves no units. After anything else, an optimised fleet is sized afresh.
        self._is_resized = self._changes_everywhere or self._added_units != 0 or self._net_stated > 0
        self.is_touched = self._is_resized or not self.allows_baseline

    @property
    def can_spare_the_units(self) -> bool:
        needed = np.maximum(self._bounds.low, self._stated).sum()
        left = len(self._before) + self._net_stated + self._added_units
        return self._added_units >= 0 or left >= max(int(needed), 1)

    def lost(self) -> Ints:
        return self._lost(self._search(self._bounds)) if self.is_touched else self._before

    def answers(self) -> ShiftAnswers:
        """Where the target is beyond the baseline, `restored` is left as `moved`, for the week to settle."""
        search = self._search(self._bounds)
        lost = self._lost(search)
        moved = restored = self._moved(search)
        if not self._baseline.is_beyond_target:
            restoring = self._search(self.bounds_after(moved)) if self._pins_units else search
            moved, restored = self._restored(restoring, moved)
        return ShiftAnswers(lost, self._finished(search, moved), self._finished(search, restored))

    def ladder(self, moved: Ints) -> Ladder:
        """For regaining the baseline's service. Its search aims at the shift's own figure in the baseline."""
        figure = self._baseline.replayed.replays[self._shift].responses.figure
        bounds = self.bounds_after(moved)
        search = search_towards(figure, self._judge, self._shift, bounds, self._baseline.replayed.orders)
        return Ladder(search, moved, before=self._before, allows_before=self.allows_baseline)

    def bounds_after(self, moved: Ints) -> Bounds:
        """For any search that goes on from `moved`."""
        return self._pinning(moved) if self._pins_units else self._bounds

    def rearranged(self, order: Ints) -> int:
        """How many units the order has at another post, although the scenario neither displaced nor removed them."""
        more = self._bounds.units(order) - self._bounds.units(self._undisplaced)
        left = -more[more < 0].sum() - max(-self._added_units, 0)
        arrived = more[(more > 0) & ~self._unattended].sum()
        return int(max(min(left, arrived), 0))

    # What a search may do

    def _holding(self, bounds: Bounds) -> Bounds:
        """A stated number overrides the post's own limits."""
        high = np.where(self._held, self._stated, bounds.high)
        if self._keeps_posts:
            return replace(bounds, low=np.where(self._held, self._stated, bounds.low), high=high)
        bounds = replace(bounds, low=np.minimum(bounds.low, high), high=high)
        if not self._pins_units:
            return bounds
        return replace(bounds, pinned=np.zeros(0, np.int64))

    def _pinning(self, order: Ints) -> Bounds:
        """The bounds that leave alone the order's undisplaced units, and those of held posts."""
        bounds = self._bounds
        if self._keeps_posts:
            return replace(bounds, low=np.minimum(bounds.units(self._kept), bounds.units(order)))
        has_all_kept = ranks_of(self._kept, order) is not None
        return replace(bounds, pinned=self._kept if has_all_kept else order)

    def _search(self, bounds: Bounds) -> Search:
        mending = self._baseline.is_optimised and not self._changes_everywhere
        target, others = shift_target(self._judge.study), self._baseline.replayed.orders
        return search_towards(target, self._judge, self._shift, bounds, others, mending=mending)

    # The three answers

    @cached_property
    def _kept(self) -> Ints:
        """The undisplaced units, and the further ones of held posts. Each of those takes its best rank."""
        order = self._undisplaced
        for post in self._newcomers:
            last = np.append(order, post)
            more = None if self._keeps_posts else self._search(self._bounds.within(last)).add(order)
            order = last if more is None else more
        return order

    def _lost(self, search: Search) -> Ints:
        """A closed post's units go with it. An unattended one's stay on the books, since dispatch is not told."""
        before = self._before
        if not self._added_units and not len(self._newcomers):
            return before[self._unattended[before] | (depths(before) <= self._bounds.units(self._kept)[before])]
        if not self.can_spare_the_units:
            name = self._judge.study.shifts[self._shift].name
            units = "a unit" if self._added_units == -1 else f"{-self._added_units} units"
            raise InputError(f"{name} cannot spare {units}", "Remove fewer.")
        answering = self._sparing_held(search).resize(self._kept, len(self._kept) + self._added_units)
        return self._finished(search, self._with_unattended(answering))

    def _with_unattended(self, order: Ints) -> Ints:
        """A given posting order keeps them at their ranks, or it would be tidied."""
        for rank in np.flatnonzero(self._unattended[self._before]).tolist():
            place = min(rank, len(order)) if self._pins_units else len(order)
            order = np.insert(order, place, self._before[rank])
        return order

    def _sparing_held(self, search: Search) -> Search:
        """Where units keep their posts, the bounds already see to it."""
        if self._keeps_posts or not self._held.any():
            return search
        return self._search(replace(self._bounds, pinned=self._kept[self._held[self._kept]]))

    def _moved(self, search: Search) -> Ints:
        """The same fleet, with any added units, at the best remaining posts. Held posts take displaced units first."""
        search = self._sparing_held(search)
        moved = search.resize(self._kept, max(len(self._before), len(self._kept)) + self._added_units)
        if self.is_free_to_rearrange:
            return search.polish(moved)
        if self._keeps_posts:
            moved = self._search(self._pinning(moved)).polish(moved)
        return self._with_new_posts_staffed(search, moved)

    def _with_new_posts_staffed(self, search: Search, order: Ints) -> Ints:
        """Move units to the new posts, and nowhere else, while that beats both staying and going to an old post.

        A gain that an old post would give too comes of tidying, and is none of the new one's.
        """
        while self._new_posts.any():
            more = self._with_a_unit_among(self._new_posts, order)
            moved = None if more is None else search.drop(more)
            if moved is None or search.score(moved) <= search.score(order) + Searches.REAL_GAIN:
                break
            if np.array_equal(np.sort(moved), np.sort(order)):  # a unit has only changed its rank
                break
            takes_an_undisplaced_unit = self.rearranged(moved) > self.rearranged(order)
            if takes_an_undisplaced_unit and not self._beats_the_old_posts(search, order, moved):
                break
            order = moved
        return order

    def _beats_the_old_posts(self, search: Search, order: Ints, moved: Ints) -> bool:
        """Whether the unit that `moved` takes to a new post does better than at the best or the nearest old one."""
        is_newcomer = depths(moved) > self._bounds.units(order)[moved]
        others = moved[~is_newcomer]
        has_room = self._bounds.has_room(others) & ~self._new_posts
        (nearest_first,) = search.problem.geography.neighbours(moved[is_newcomer])
        rivals = [np.where(is_newcomer, post, moved) for post in nearest_first[has_room[nearest_first]][:1]]
        if (at_the_best := self._with_a_unit_among(has_room, others)) is not None:
            rivals.append(at_the_best)
        return all(search.score(moved) > search.score(rival) + Searches.REAL_GAIN for rival in rivals)

    def _with_a_unit_among(self, posts: Bools, order: Ints) -> Ints | None:
        high = np.where(posts, self._bounds.high, self._bounds.units(order))
        return self._search(replace(self._bounds, high=high)).add(order)

    def _restored(self, search: Search, moved: Ints) -> tuple[Ints, Ints]:
        """`moved`, which the longer search may have bettered; and enough units for the shift's target."""
        restored = search.grow(moved)
        if search.problem.target is None:
            return moved, restored
        if self.is_free_to_rearrange and (self._is_resized or len(restored) > len(moved)):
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
        has_same_units = (self._bounds.units(order) == self._bounds.units(self._before)).all()
        if self._keeps_posts and has_same_units:
            return self._before
        return search.finished(order)
