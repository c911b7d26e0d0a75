"""The search for several kinds of unit. Each kind has an ordinary search, which sees the others as they stand."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from planner.arrays import Ints
from planner.model.plan import Solve
from planner.placement.search.base import Search, Start
from planner.placement.search.mix import Mix
from planner.placement.search.problem import ShiftProblem
from planner.tuning.placement import Mixing, Searches


class MixedSearch(Search):
    """Its orders have the given kinds' units too, and every `fleet` counts them."""

    def __init__(
        self, problem: ShiftProblem, polished: Ints | None, new_search: Callable[[ShiftProblem], Search]
    ) -> None:
        super().__init__(problem, polished)
        assert problem.kinds is not None
        self._kinds = problem.kinds
        self._mix: Mix = problem.kinds.mix
        self._new_search = new_search
        self._searches: dict[bytes, Search] = {}

    def _changed(self, order: Ints, kind: int, change: Callable[[Search, Ints], Ints | None]) -> Ints | None:
        """The order with one kind's part changed by that kind's search."""
        mix, others = self._mix, self._mix.without(order, kind)
        bounds = mix.bounds_of(kind, self.bounds, order)
        if not bounds.high.any():
            return None
        key = bytes([kind]) + bounds.low.tobytes() + bounds.high.tobytes()
        if key not in self._searches:  # its quick models are slow to make, and hardly depend on the others
            replays, geography = self._kinds.parts(kind, order)
            own = replace(
                self.problem,
                bounds=bounds,
                load=float(mix.load[kind]),
                replays=replays,
                geography=geography,
                kinds=None,
            )
            self._searches[key] = self._new_search(replace(own, aims_at_share=False, target=None))
        search = self._searches[key]
        search.beside(others)
        part = change(search, mix.part(order, kind))
        return None if part is None else mix.joined(others, part)

    # One kind at a time

    def _with_one_more(self, order: Ints, kind: int) -> Ints | None:
        return self._changed(order, kind, lambda search, part: search.add(part))

    def _with_one_fewer(self, order: Ints, kind: int) -> Ints | None:
        def drop(search: Search, part: Ints) -> Ints | None:
            is_pinned = search.bounds.pinned is not None and len(search.bounds.pinned)
            is_last = len(part) == 1 and search.bounds.can_spare(part).any() and not is_pinned
            return part[:0] if is_last else search.drop(part)

        return self._changed(order, kind, drop) if len(self._mix.part(order, kind)) else None

    def resize_kind(self, order: Ints, kind: int, units: int) -> Ints:
        while (count := len(self._mix.part(order, kind))) != units:
            following = self._with_one_more(order, kind) if count < units else self._with_one_fewer(order, kind)
            if following is None:
                break
            order = following
        return order

    def _is_workable(self, order: Ints) -> bool:
        return not self._mix.short_pools(self._mix.counts(order), steadily=False)

    def _traded(self, order: Ints, given_up: int, taken: int) -> Ints | None:
        """One unit becomes another kind, perhaps at another post."""
        fewer = self._with_one_fewer(order, given_up)
        traded = None if fewer is None else self._with_one_more(fewer, taken)
        if traded is None and (more := self._with_one_more(order, taken)) is not None:
            traded = self._with_one_fewer(more, given_up)
        return traded if traded is not None and self._is_workable(traded) else None

    def _sized(self, order: Ints, counts: Ints) -> Ints:
        """With so many of each planned kind, by the quick models."""
        for kind in sorted(self._mix.planned_kinds, key=lambda kind: -self._mix.load[kind]):
            if counts[kind] != len(self._mix.part(order, kind)):

                def resize(search: Search, part: Ints, fleet: int = int(counts[kind])) -> Ints:
                    return search.sketch(part, fleet) if fleet else search.bounds.kept

                sized = self._changed(order, kind, resize)
                order = order if sized is None else sized
        return order

    # Where units go

    def start(self, fleet: int | None) -> Start:
        """Without a fleet, each kind gets enough for its queue to clear, and some more."""
        order = self._required()
        counts = self._least_counts(order, steadily=fleet is None)
        if fleet is None:
            counts = np.where(self._mix.planned, np.ceil(Mixing.FIRST_RESERVE * counts), counts).astype(np.int64)
        while fleet is not None and counts.sum() < fleet:
            counts[self._neediest(counts)] += 1
        return Start(self._sized(order, counts), Solve(gap=None, timed_out=False))

    def _required(self) -> Ints:
        """The given units, and those that posts must keep: of the first kind that has room there."""
        mix, units = self._mix, self.bounds.low.copy()
        for site in np.flatnonzero(mix.site_bounds.low):
            stands = np.flatnonzero((mix.site_of_post == site) & mix.planned[mix.kind_of_post])
            for stand in sorted(stands.tolist(), key=lambda stand: -mix.load[mix.kind_of_post[stand]]):
                owed = mix.site_bounds.low[site] - units[stands].sum()
                units[stand] += np.clip(owed, 0, self.bounds.high[stand] - units[stand])
        return mix.joined(np.repeat(np.arange(len(units)), units))

    def _least_counts(self, order: Ints, *, steadily: bool) -> Ints:
        mix, counts = self._mix, self._mix.counts(order)
        room = np.bincount(mix.kind_of_post, self.bounds.high, len(counts))
        for pool in sorted(mix.pools, key=lambda pool: len(pool.kinds)):
            takers = [kind for kind in pool.kinds if mix.planned[kind]]
            while pool in mix.short_pools(counts, steadily=steadily):
                if not (takers := [kind for kind in takers if counts[kind] < room[kind]]):
                    break
                counts[takers[0]] += 1
        return counts

    def _neediest(self, counts: Ints) -> int:
        """The planned kind with the fewest units for its load, by the square-root rule."""
        load = self._mix.load
        reserve = (counts - load) / np.sqrt(load + 1e-9)
        return int(np.argmin(np.where(self._mix.planned, reserve, np.inf)))

    def sketch(self, order: Ints, fleet: int) -> Ints:
        """The planned kinds keep their proportions."""
        mix, counts = self._mix, self._mix.counts(order)
        least = self._least_counts(self._required(), steadily=False)
        shares = counts * mix.planned + 1e-9 * mix.planned
        while counts.sum() < fleet:
            counts[np.argmax(shares / (counts + 1))] += 1
        while counts.sum() > fleet and (spare := mix.planned & (counts > least)).any():
            counts[np.argmax(np.where(spare, counts / np.maximum(shares, 1e-9), -1))] -= 1
        return self._sized(order, counts)

    def add(self, order: Ints) -> Ints | None:
        """Of the kind that gains most for its cost; first of all, one that a need cannot do without."""
        short = self._mix.short_pools(self._mix.counts(order), steadily=False)
        kinds = [kind for kind in self._mix.planned_kinds if not short or kind in short[0].kinds]
        tried = [more for kind in kinds if (more := self._with_one_more(order, kind)) is not None]
        return max(tried, key=lambda more: self._gain_for_cost(order, more), default=None)

    def drop(self, order: Ints) -> Ints | None:
        tried = (self._with_one_fewer(order, kind) for kind in self._mix.planned_kinds)
        workable = [fewer for fewer in tried if fewer is not None and self._is_workable(fewer)]
        return min(workable, key=lambda fewer: self._gain_for_cost(fewer, order), default=None)

    def _gain_for_cost(self, fewer: Ints, more: Ints) -> float:
        return (self.score(more) - self.score(fewer)) / (self._mix.cost_of(more) - self._mix.cost_of(fewer))

    def polish(self, order: Ints) -> Ints:
        """Each kind in turn."""
        order = self._mix.joined(order)
        if self._polished is not None and np.array_equal(order, self._polished):
            return order
        for kind in self._mix.planned_kinds:
            if len(self._mix.part(order, kind)):
                polished = self._changed(order, kind, lambda search, part: search.polish(part))
                order = order if polished is None else polished
        self._polished = order
        return order

    def rebalanced(self, order: Ints) -> Ints:
        """The same number of units, of whichever kinds serve best."""
        for _ in range(len(order)):
            best = max(self._trades(order), key=self.score, default=order)
            if self.score(best) <= self.score(order) + Searches.REAL_GAIN:
                break
            order = best
        return self.polish(order)

    def _trades(self, order: Ints) -> Iterator[Ints]:
        for given_up in self._mix.planned_kinds:
            for taken in self._mix.planned_kinds:
                if given_up != taken and (traded := self._traded(order, given_up, taken)) is not None:
                    yield traded

    def neighbours(self, order: Ints, steps: int) -> Iterator[Ints]:
        """With more and fewer of each kind, and with units that become another kind."""
        for kind in self._mix.planned_kinds:
            for change in (self._with_one_more, self._with_one_fewer):
                following: Ints | None = order
                for _ in range(steps):
                    following = None if following is None else change(following, kind)
                    if following is not None and self._is_workable(following):
                        yield following
        for traded in self._trades(order):
            yield traded
            # A dearer kind may pay by sparing two cheaper units, and a cheaper one by making room for one more.
            is_dearer = self._mix.cost_of(traded) > self._mix.cost_of(order)
            if (evened := self.drop(traded) if is_dearer else self.add(traded)) is not None:
                yield evened

    def finished(self, order: Ints) -> Ints:
        if self.problem.policy.keeps_posts:
            return self.problem.geography.ranked(self.bounds.units(order))
        return self._mix.joined(order)

    def is_worth_a_unit(self, fewer: Ints, more: Ints) -> bool:
        if self._mix.short_pools(self._mix.counts(fewer), steadily=True):
            return True
        return self.score(more) - self.score(fewer) >= self.min_gain
