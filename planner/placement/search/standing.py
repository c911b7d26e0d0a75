"""The search for units that keep their own posts. Only their number at each post matters, so its orders are sorted."""

from functools import cached_property

import numpy as np

from planner.arrays import Bools, Floats, Ints
from planner.model.plan import Solve
from planner.placement.search.base import Search, Start
from planner.placement.search.erlang import ErlangModel
from planner.placement.search.problem import ShiftProblem
from planner.tuning.placement import Searches, Standing

NO_ROOM = -1  # as a hint


def with_unit(order: Ints, post: int) -> Ints:
    return np.sort(np.append(order, post))


def without_unit(order: Ints, post: int) -> Ints:
    return np.sort(np.delete(order, np.argmax(order == post)))


class StandingSearch(Search):
    def __init__(self, problem: ShiftProblem, polished: Ints | None = None) -> None:
        super().__init__(problem, polished)
        self._last_loss = np.full(len(problem.bounds.high), np.nan)  # by post: of a unit fewer, when last replayed

    @cached_property
    def _model(self) -> ErlangModel:
        return ErlangModel(self.problem)

    def start(self, fleet: int | None) -> Start:
        found = self._model.solved(fleet)
        order = np.repeat(np.arange(len(found.units)), found.units)
        return Start(order, Solve(gap=found.gap, timed_out=found.timed_out))

    def sketch(self, order: Ints, fleet: int) -> Ints:
        return self._model.resized(order, fleet)

    def add(self, order: Ints) -> Ints | None:
        hints = self._hints(order)
        posts = [post for post in _highest(hints, Standing.TRIED_ADDS) if hints[post] != NO_ROOM]
        return max((with_unit(order, post) for post in posts), key=self.score, default=None)

    def drop(self, order: Ints) -> Ints | None:
        """Losses mostly grow as units go, so those last found small are the ones to try again."""
        posts = np.flatnonzero(self.bounds.can_spare(order))
        if len(order) <= 1 or not len(posts):
            return None
        is_new = np.isnan(self._last_loss[posts])
        guessed_loss = self._model.losses(self.bounds.units(order))
        tried = [
            *_lowest(posts[is_new], guessed_loss, 2 * Standing.TRIED_DROPS),
            *_lowest(posts[~is_new], self._last_loss, Standing.TRIED_DROPS),
        ]
        return max([self._try_without(order, post) for post in tried], key=self.score)

    def polish(self, order: Ints) -> Ints:
        """It looks only near what has changed since the last polish."""
        if self.problem.replays.drawn_calls < Standing.CALLS_TO_SWAP * len(order):
            return order
        unsettled = np.ones(len(self.bounds.high), bool)
        if self._polished is not None:
            unsettled = self._near_changes(self._polished, order)
        for _ in range(Standing.MOST_SWEEPS):
            for post in np.flatnonzero(self.bounds.can_spare(order) & unsettled).tolist():
                unsettled[post] = False
                moved = self._best_move_from(order, post)
                if self.score(moved) > self.score(order) + Searches.REAL_GAIN:
                    unsettled |= self._near_changes(order, moved)
                    order = moved
        self._polished = order
        return order

    def resemble(self, order: Ints, other: Ints) -> Ints:
        """Each post with more units than in the other shift tries one at the nearest posts with fewer."""
        bounds = self.bounds
        first = order
        others_units = bounds.units(other)
        for post in np.flatnonzero(bounds.units(order) > np.maximum(others_units, bounds.low)).tolist():
            has_fewer = bounds.units(order) < np.minimum(others_units, bounds.high)
            (nearest_first,) = self.problem.geography.neighbours(np.array([post]))
            takers = nearest_first[has_fewer[nearest_first]][: Standing.TRIED_SWAPS]
            moves = [with_unit(without_unit(order, post), taker) for taker in takers]
            moved = max(moves, key=self.score, default=order)
            if self.is_as_good(moved, first):
                order = moved
        return order

    def _hints(self, order: Ints) -> Floats:
        """How promising each post looks for one more unit."""
        gains = self.problem.replays.hints(order) * self.problem.response_rate**Searches.HINT_TRUST_POWER
        return np.where(self.bounds.has_room(order), gains, NO_ROOM)

    def _try_without(self, order: Ints, post: int) -> Ints:
        """The order with a unit fewer at the post. What that loses is noted for `drop`."""
        fewer = without_unit(order, post)
        self._last_loss[post] = max(self.score(order) - self.score(fewer), 0)
        return fewer

    def _best_move_from(self, order: Ints, post: int) -> Ints:
        """One of the post's units at the best of the other posts that look nearly as promising; or no move."""
        hints = self._hints(without_unit(order, post))
        fewer = self._try_without(order, post)
        least_hint = max(Standing.RIVAL_HINT * hints[post], 0)
        rivals = [rival for rival in _highest(hints, Standing.TRIED_SWAPS + 1) if rival != post]
        moves = [with_unit(fewer, rival) for rival in rivals if hints[rival] >= least_hint]
        return max(moves, key=self.score, default=order)

    def _near_changes(self, before: Ints, after: Ints) -> Bools:
        """By post: whether it is among the nearest to one whose units differ."""
        changed = np.flatnonzero(self.bounds.units(before) != self.bounds.units(after))
        near = np.zeros(len(self.bounds.high), bool)
        near[self.problem.geography.neighbours(changed)[:, : Standing.NEIGHBOURS]] = True
        return near


def _highest(by_post: Floats, count: int) -> list[int]:
    return np.argsort(-by_post, kind="stable")[:count].tolist()


def _lowest(posts: Ints, by_post: Floats, count: int) -> list[int]:
    return posts[np.argsort(by_post[posts], kind="stable")[:count]].tolist()
