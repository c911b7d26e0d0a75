"""What a scenario does to one shift of the baseline.

Only a plan of the default method is rearranged freely. In any other, just the displaced units move: tidying the rest
would credit the scenario with gains that could be had without it.

A displaced unit keeps its kind. One of a given kind is not the planner's to place, so it goes with its post.
"""

from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from planner.arrays import Bools, Ints
from planner.errors import InputError
from planner.evaluation.judge import Judge
from planner.placement.limits import fleet_bounds, shift_target
from planner.placement.problems import search_for, search_towards
from planner.placement.search.base import Search
from planner.placement.search.bounds import Bounds
from planner.placement.search.pinned import ranks_of
from planner.scenarios.baseline import Baseline
from planner.scenarios.deadlines import deadline_aim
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
        added = in_this_shift.added_by_kind
        self._added_by_kind = np.array([added.get(name, 0) for name in study.kinds.names], np.int64)
        self._added_of_any_kind = int(added.get("", 0)) if study.kinds.are_named else 0
        self._new_posts = study.is_among(scenario.add_posts)[study.site_of_post] & study.is_planned & ~self._held
        self._changes_everywhere = replace(scenario, unattended=()).changes_conditions
        self._keeps_posts = study.policy.keeps_posts

        had = study.units(before)
        self._stated = np.array([in_this_shift.units.get(post.id, 0) for post in study.posts], np.int64)
        usable = ~self._closed & ~self._unattended
        staying = np.where(self._held, np.minimum(self._stated, had), had * usable)
        self._undisplaced = before[depths(before) <= staying[before]]  # a post gives up its last ranks
        self._newcomers = np.repeat(np.arange(len(had)), np.maximum(self._stated - had, 0))  # to held posts
        self._net_stated = self._by_kind((self._stated - had) * self._held)
        self.allows_baseline = len(self._undisplaced) == len(before) and not len(self._newcomers)

        # The search for a posting order cannot hold a post's units while it rearranges the rest.
        self._pins_units = not baseline.is_optimised or (bool(self._held.any()) and not self._keeps_posts)
        # It also knows only the share on time, and would undo what was placed for a contract.
        self.is_free_to_rearrange = not self._pins_units and not study.config.requirements
        bounds = self._holding(fleet_bounds(study, shift).widened_for(before).only(usable))
        self._bounds = self._with_given(bounds, np.where(self._held, self._stated, staying))

        # A closure alone saves no units. After anything else, an optimised fleet is sized afresh.
        self._is_resized = self._changes_everywhere or bool(added) or bool((self._net_stated > 0).any())
        self.is_touched = self._is_resized or not self.allows_baseline

    @property
    def can_spare_the_units(self) -> bool:
        needed = self._by_kind(np.maximum(self._bounds.low, self._stated))
        left = self._counts(self._before) + self._net_stated + self._added_by_kind
        if ((self._added_by_kind < 0) & (left < needed)).any():
            return False
        planned = self._judge.study.kinds.planned
        in_all = left[planned].sum() + self._added_of_any_kind
        return not self._removed_units or bool(in_all >= max(needed[planned].sum(), 1))

    def lost(self) -> Ints:
        return self._lost(self._placing(self._bounds)) if self.is_touched else self._before

    def answers(self) -> ShiftAnswers:
        """Where the target is beyond the baseline, `restored` is left as `moved`, for the week to settle."""
        search = self._placing(self._bounds)
        lost = self._lost(search)
        moved = restored = self._moved(search)
        if not self._baseline.is_beyond_target:
            is_fit = not self._pins_units and not self._places_by_deadlines
            restoring = search if is_fit else self._search(self.bounds_after(moved))
            moved, restored = self._restored(restoring, moved)
        return ShiftAnswers(lost, self._finished(search, moved), self._finished(search, restored))

    def moved(self, *, exactly: bool) -> Ints:
        """As in `answers`, but without restoring. That may better a free rearrangement, so `exactly` then does it."""
        if not self.is_touched:
            return self._before
        if exactly and self.is_free_to_rearrange:
            return self.answers().moved
        search = self._placing(self._bounds)
        self._lost(search)  # a search remembers what it has tried, so it must take the same path
        return self._finished(search, self._moved(search))

    def without_posts(self, order: Ints, posts: Bools) -> Ints:
        """The order with its units at those posts put at the best of the others. No other unit moves."""
        kept = order[~posts[order]]
        if len(kept) == len(order):
            return order
        bounds = self._bounds.only(~posts)
        bounds = replace(bounds, low=bounds.units(kept)) if self._keeps_posts else replace(bounds, pinned=kept)
        search = self._placing(bounds)
        for kind in np.flatnonzero(self._judge.study.kinds.planned).tolist():
            kept = search.resize_kind(kept, kind, int(self._counts(order)[kind]))
        return search.finished(kept)

    def ladder(self, moved: Ints) -> Ladder:
        """For regaining the baseline's service. Its search aims at the shift's own figure in the baseline."""
        figure = self._baseline.replayed.replays[self._shift].responses.figure
        bounds = self.bounds_after(moved)
        search = search_towards(figure, self._judge, self._shift, bounds, self._baseline.replayed.orders)
        fleet = self._judge.study.fleet
        usual_size = len(moved) - fleet(moved) + fleet(self._before)
        return Ladder(search, moved, before=self._before, allows_before=self.allows_baseline, usual_size=usual_size)

    def bounds_after(self, moved: Ints) -> Bounds:
        """For any search that goes on from `moved`."""
        return self._pinning(moved) if self._pins_units else self._bounds

    def rearranged(self, order: Ints) -> int:
        """How many units the order has at another post, although the scenario neither displaced nor removed them."""
        more = self._bounds.units(order) - self._bounds.units(self._undisplaced)
        left = -more[more < 0].sum() - self._removed_units
        arrived = more[(more > 0) & ~self._unattended & self._judge.study.is_planned].sum()
        return int(max(min(left, arrived), 0))

    # Counting by kind. Without [kinds] there is one.

    @property
    def _removed_units(self) -> int:
        return -int(np.minimum([*self._added_by_kind, self._added_of_any_kind], 0).sum())

    def _by_kind(self, by_post: Ints) -> Ints:
        study = self._judge.study
        return np.bincount(study.kind_of_post, by_post, len(study.kinds)).astype(np.int64)

    def _counts(self, order: Ints) -> Ints:
        return self._by_kind(self._judge.study.units(order))

    def _cost(self, order: Ints) -> float:
        return self._judge.study.cost({self._shift: order})

    def _resized(self, search: Search, order: Ints, counts: Ints) -> Ints:
        """With so many of each planned kind, and then with the units that the scenario adds or removes."""
        counts = np.maximum(counts + self._added_by_kind, 0)
        for kind in np.flatnonzero(self._judge.study.kinds.planned).tolist():
            order = search.resize_kind(order, kind, int(counts[kind]))
        return search.resize(order, len(order) + self._added_of_any_kind)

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

    def _with_given(self, bounds: Bounds, units: Ints) -> Bounds:
        """The given kinds have exactly those units, whatever the configuration says."""
        study = self._judge.study
        is_given = study.holds_units & ~study.is_planned
        more = int(units[is_given].sum() - study.given_units(self._shift).sum())
        return replace(
            bounds,
            low=np.where(is_given, units, bounds.low),
            high=np.where(is_given, units, bounds.high),
            fewest=max(bounds.fewest + more, 1) if bounds.fewest > 1 else 1,
        )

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

    @property
    def _places_by_deadlines(self) -> bool:
        """The ambulances' share alone would not say where a paramedic or a first responder is most needed."""
        return self._judge.study.kinds.are_named and not self.is_free_to_rearrange

    def _placing(self, bounds: Bounds) -> Search:
        """The search that places and removes the scenario's own units."""
        if not self._places_by_deadlines:
            return self._search(bounds)
        aim = deadline_aim(self._judge, self._shift)
        return search_for(self._judge, self._shift, bounds, self._baseline.replayed.orders, aim=aim)

    # The three answers

    @cached_property
    def _kept(self) -> Ints:
        """The undisplaced units, and the further ones of held posts. Each of those takes its best rank."""
        order = self._undisplaced
        for post in self._newcomers:
            last = np.append(order, post)
            more = None if self._keeps_posts else self._placing(self._bounds.within(last)).add(order)
            order = last if more is None else more
        return order[np.argsort(self._judge.study.kind_of_post[order], kind="stable")]

    def _lost(self, search: Search) -> Ints:
        """A closed post's units go with it. An unattended one's stay on the books, since dispatch is not told."""
        before = self._before
        if not self._added_by_kind.any() and not self._added_of_any_kind and not len(self._newcomers):
            return before[self._unattended[before] | (depths(before) <= self._bounds.units(self._kept)[before])]
        if not self.can_spare_the_units:
            name = self._judge.study.shifts[self._shift].name
            units = "a unit" if self._removed_units == 1 else f"{self._removed_units} units"
            raise InputError(f"{name} cannot spare {units}", "Remove fewer.")
        answering = self._resized(self._sparing_held(search), self._kept, self._counts(self._kept))
        return self._finished(search, self._with_unattended(answering))

    def _with_unattended(self, order: Ints) -> Ints:
        """A given posting order keeps them at their ranks, or it would be tidied."""
        kind_of = self._judge.study.kind_of_post
        for place in np.flatnonzero(self._unattended[self._before]).tolist():
            post = self._before[place]
            rank = int((kind_of[self._before[:place]] == kind_of[post]).sum())  # among its own kind
            first, end = np.searchsorted(kind_of[order], [kind_of[post], kind_of[post] + 1])
            order = np.insert(order, min(first + rank, end) if self._pins_units else end, post)
        return order

    def _sparing_held(self, search: Search) -> Search:
        """Where units keep their posts, the bounds already see to it."""
        if self._keeps_posts or not self._held.any():
            return search
        return self._placing(replace(self._bounds, pinned=self._kept[self._held[self._kept]]))

    def _moved(self, search: Search) -> Ints:
        """The same fleet, with any added units, at the best remaining posts. Held posts take displaced units first."""
        search = self._sparing_held(search)
        moved = self._resized(search, self._kept, np.maximum(self._counts(self._before), self._counts(self._kept)))
        if self.is_free_to_rearrange:
            return search.polish(moved)
        if self._keeps_posts:
            moved = self._placing(self._pinning(moved)).polish(moved)
        for kind in self._judge.study.kinds.every:
            moved = self._with_new_posts_staffed(search, moved, kind)
        return moved

    def _with_new_posts_staffed(self, search: Search, order: Ints, kind: int) -> Ints:
        """Move units to the new posts, and nowhere else, while that beats both staying and going to an old post.

        A gain that an old post would give too comes of tidying, and is none of the new one's.
        """
        new_posts = self._new_posts & self._judge.study.stands([kind])
        while new_posts.any() and (more := self._with_a_unit_among(new_posts, order)) is not None:
            moved = search.resize_kind(more, kind, int(self._counts(order)[kind]))
            if len(moved) > len(order) or search.score(moved) <= search.score(order) + Searches.REAL_GAIN:
                break
            if np.array_equal(np.sort(moved), np.sort(order)):  # a unit has only changed its rank
                break
            takes_an_undisplaced_unit = self.rearranged(moved) > self.rearranged(order)
            if takes_an_undisplaced_unit and not self._beats_the_old_posts(search, order, moved, kind):
                break
            order = moved
        return order

    def _beats_the_old_posts(self, search: Search, order: Ints, moved: Ints, kind: int) -> bool:
        """Whether the unit that `moved` takes to a new post does better than at the best or the nearest old one."""
        is_newcomer = depths(moved) > self._bounds.units(order)[moved]
        others = moved[~is_newcomer]
        has_room = self._bounds.has_room(others) & ~self._new_posts & self._judge.study.stands([kind])
        (nearest_first,) = search.problem.geography.neighbours(moved[is_newcomer])
        rivals = [np.where(is_newcomer, post, moved) for post in nearest_first[has_room[nearest_first]][:1]]
        if (at_the_best := self._with_a_unit_among(has_room, others)) is not None:
            rivals.append(at_the_best)
        return all(search.score(moved) > search.score(rival) + Searches.REAL_GAIN for rival in rivals)

    def _with_a_unit_among(self, posts: Bools, order: Ints) -> Ints | None:
        high = np.where(posts, self._bounds.high, self._bounds.units(order))
        return self._placing(replace(self._bounds, high=high)).add(order)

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
                if self._cost(restored) < self._cost(moved):
                    restored = moved
            if np.array_equal(self._counts(restored), self._counts(moved)):
                moved = restored = max(moved, restored, key=search.figure)
        if self.allows_baseline and self._cost(self._before) < self._cost(restored) and search.is_enough(self._before):
            restored = self._before
        return moved, restored

    def _finished(self, search: Search, order: Ints) -> Ints:
        """An order that only the search's own sorting has changed stays as it was."""
        has_same_units = (self._bounds.units(order) == self._bounds.units(self._before)).all()
        if self._keeps_posts and has_same_units:
            return self._before
        return search.finished(order)
