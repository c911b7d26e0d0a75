"""The search for units that move up. Quick models propose posting orders, and the replay chooses among them."""

from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from planner.arrays import Floats, Ints
from planner.model.plan import Solve
from planner.placement.search.base import Search, Start
from planner.placement.search.cover import ALWAYS_FREE, TIE_BREAK, Cover, Insertion, best_insertion
from planner.placement.search.problem import ShiftProblem
from planner.placement.search.queueing import ample_fleet, poisson_busy_chances, stable_fleet
from planner.tuning.placement import Moving


class Models(NamedTuple):
    """The quick model at each of the policy's `Absences`."""

    hopeful: Cover
    usual: Cover
    wary: Cover


class Move(NamedTuple):
    """The unit at a rank is taken out, and put in elsewhere."""

    rank: int
    to: Insertion


class MovingSearch(Search):
    def __init__(self, problem: ShiftProblem, polished: Ints | None = None) -> None:
        super().__init__(problem, polished)
        self._only_mends = polished is not None  # an earlier search has already looked widely

    @cached_property
    def _models(self) -> Models:
        busy = self.problem.replays.busy_chances(self.bounds, self._ample_order)
        if self.problem.away_share:  # to the units that move up, one that is away is one more that is busy
            fleet = ample_fleet(self.problem.load)
            busy = np.convolve(busy, poisson_busy_chances(self.problem.away_share * fleet, fleet))
        return Models(*(self._model(busy, absent) for absent in self.problem.policy.absences))

    def _model(self, busy: Floats, absent: float) -> Cover:
        return Cover(*self.problem.replays.points, busy, absent, self.problem.trust)

    def _ample_order(self) -> Ints:
        model = self._model(ALWAYS_FREE, Moving.AMPLE_ABSENCE)
        return model.grown(self.bounds.kept, ample_fleet(self.problem.load), self.bounds)

    @property
    def _noise(self) -> float:
        return Moving.NOISE * self.problem.replays.total_weight

    def start(self, fleet: int | None) -> Start:
        model, bounds = self._models.usual, self.bounds
        greedy = model.grown(bounds.kept, fleet or self._first_fleet(), bounds)
        order = model.improved(greedy, bounds)
        if len(order) > Moving.MANY_UNITS:
            return Start(order, Solve(gap=None, timed_out=False))
        return Start(*model.solved(order, self._program_sites(order), bounds, self.problem.time_limit_seconds))

    def _first_fleet(self) -> int:
        problem, bounds = self.problem, self.bounds
        fewest = max(stable_fleet(problem.load), bounds.fewest, bounds.fixed_ranks)
        scale = problem.replays.total_weight
        return self._models.usual.fleet((problem.target or 0) * scale, self.min_gain * scale, fewest, bounds)

    def _program_sites(self, order: Ints) -> Ints:
        """The order's own posts; then those of every model's best order, and the best others, while there is room."""
        bounds = self.bounds
        preferred = [model.improved(order, bounds) for model in self._models]
        next_best = self._models.usual.grown(order, len(order) + Moving.PROGRAM_SITES, bounds)
        by_merit = np.concatenate([order, *preferred, next_best, np.flatnonzero(bounds.high)])
        distinct = list(dict.fromkeys(by_merit.tolist()))
        return np.sort(distinct[: max(len(np.unique(order)), Moving.PROGRAM_SITES)])

    def sketch(self, order: Ints, fleet: int) -> Ints:
        """A posting order ends with its least useful units."""
        return self._models.usual.grown(self.bounds.first_ranks(order, fleet), fleet, self.bounds)

    def fewest(self, order: Ints) -> Ints:
        """The first guess at a large fleet may be dozens out, and a polish at the wrong size is wasted."""
        if len(order) > Moving.MANY_UNITS and self.problem.is_attainable:
            order = self._about_enough(order)
        return super().fewest(order)

    def _about_enough(self, order: Ints) -> Ints:
        """The quick model's order for the least fleet that is enough, found by halving a range of sizes."""

        def order_for(fleet: int) -> Ints:
            return self._models.usual.improved(self.sketch(order, fleet), self.bounds)

        return self.least_enough(order_for, len(order))

    def add(self, order: Ints) -> Ints | None:
        order = self.bounds.kept_first(order)
        scale = self.problem.replays.total_weight
        rank = np.arange(len(order) + 1)[:, None]
        proposed = []
        for model in self._models:
            # Of equal choices, the last rank and the post that covers most.
            tie_break = TIE_BREAK * scale * (rank + model.covered_alone / scale)
            best = best_insertion(model.insertions(order, self.bounds) + tie_break)
            if best.value > -np.inf:
                proposed.append(best.into(order))
        return self._replays_choice(proposed)

    def drop(self, order: Ints) -> Ints | None:
        order = self.bounds.kept_first(order)
        ranks = np.array(self._movable_ranks(order)[::-1], np.int64)  # of equal choices, the last
        if len(order) <= 1 or not len(ranks):
            return None
        least_missed = [ranks[model.removals(order, ranks).argmax()] for model in self._models]
        return self._replays_choice([np.delete(order, rank) for rank in least_missed])

    def _movable_ranks(self, order: Ints) -> range:
        return range(self.bounds.fixed_ranks, len(order))[-Moving.LAST_RANKS :]

    def _replays_choice(self, orders: list[Ints]) -> Ints | None:
        distinct = list({order.tobytes(): order for order in orders}.values())
        if len(distinct) == 1:  # the models agree, which spares a replay
            return distinct[0]
        return max(distinct, key=self.score, default=None)

    def polish(self, order: Ints) -> Ints:
        if self._polished is not None and np.array_equal(order, self._polished):
            return order
        order = self._best_of_the_models(self.bounds.kept_first(order))
        # With few posts to choose from, mending a polished order gains nothing from a wider look.
        if np.count_nonzero(self.bounds.high) > Moving.MANY_POSTS * len(order):
            order = self._after_near_misses(self._after_shakes(order, Moving.WIDE_SHAKES))
        elif not self._only_mends:
            order = self._after_near_misses(self._after_shakes(order, Moving.NARROW_SHAKES))
        self._polished = order
        return order

    def _best_of_the_models(self, order: Ints) -> Ints:
        """The usual model has no noise, so its own order stands unless the replay clearly prefers another."""
        hopeful, usual, wary = (model.improved(order, self.bounds) for model in self._models)
        rival = max([order, hopeful, wary], key=self.score)
        return rival if self.score(rival) > self.score(usual) + self._noise else usual

    def _after_shakes(self, order: Ints, shakes: int) -> Ints:
        random = np.random.default_rng([*self.problem.seed, len(order)])
        in_turn = self._models.usual, self._models.wary
        for shake in range(shakes):
            shaken = in_turn[shake % 2].shaken(order, self.bounds, random)
            if self.score(shaken) > self.score(order) + self._noise:
                order = shaken
        return order

    def _after_near_misses(self, order: Ints) -> Ints:
        """Replay the changes of post that the quick model minds least. All are listed before any is made."""
        for move in self._near_misses(order):
            moved = move.to.into(np.delete(order, move.rank))
            needed = Moving.NEAR_MISS_NOISES * self._noise
            if self.bounds.fits(moved) and self.score(moved) > self.score(order) + needed:
                order = moved
        return order

    def _near_misses(self, order: Ints) -> list[Move]:
        moves = []
        for rank in self._movable_ranks(order):
            values = self._models.usual.insertions(np.delete(order, rank), self.bounds)
            values[:, order[rank]] = -np.inf  # its own post would be no change
            moves.append(Move(rank, best_insertion(values)))
        possible = [move for move in moves if move.to.value > -np.inf]
        return sorted(possible, key=lambda move: -move.to.value)[: Moving.TRIED_MOVES]

    def resemble(self, order: Ints, other: Ints) -> Ints:
        """The other's order as it stands, or else its posts in an order of this shift's own."""
        bounds = self.bounds
        if not bounds.fits(other):
            return order
        same_order = self.sketch(other, len(order))
        its_posts = replace(bounds, high=np.maximum(bounds.units(same_order), bounds.units(other)))
        same_posts = self._models.usual.improved(same_order, its_posts)
        for alike in (same_order, same_posts):
            if len(alike) == len(order) and self.is_as_good(alike, order):
                return alike
        return order
