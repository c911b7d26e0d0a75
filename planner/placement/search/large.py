"""The search for a fleet of hundreds. One unit there changes a replay by less than chance does.

So the Erlang model alone chooses the posts, and the replay only sizes the fleet.
"""

from functools import cached_property, partial

from planner.arrays import Ints
from planner.model.plan import Solve
from planner.placement.search.base import Search, Start
from planner.placement.search.erlang import ErlangModel
from planner.tuning.placement import Large, Searches


class LargeSearch(Search):
    @cached_property
    def _model(self) -> ErlangModel:
        return ErlangModel(self.problem, self.problem.policy.empty_share_of_job)

    @property
    def min_gain(self) -> float:
        """The setting is meant for a fleet of tens."""
        return self.problem.min_gain * min(Large.LOAD / self.problem.load, 1)

    def score(self, order: Ints) -> float:
        if self.problem.policy.keeps_posts:
            return self._model.value(self.bounds.units(order))
        return self.figure(order)  # the model knows nothing of ranks

    def start(self, fleet: int | None) -> Start:
        policy = self.problem.policy
        order = self._model.greedy(fleet)
        if fleet is None and not policy.keeps_posts:
            # The model has sized a table for the free units. The busy ones whose posts are filled come on top.
            replaced = round(self.problem.load * (1 - policy.empty_share_of_job))
            order = self.sketch(order, len(order) + replaced)
        return Start(order, Solve(gap=None, timed_out=False))

    def sketch(self, order: Ints, fleet: int) -> Ints:
        if fleet < len(order) and not self.problem.policy.keeps_posts:
            return self.bounds.first_ranks(order, fleet)  # a posting order ends with its least useful units
        return self._model.resized(order, fleet)

    def resize(self, order: Ints, fleet: int) -> Ints:
        return self.sketch(order, fleet)

    def add(self, order: Ints) -> Ints | None:
        more = self.sketch(order, len(order) + 1)
        return more if len(more) > len(order) else None

    def drop(self, order: Ints) -> Ints | None:
        fewer = self.sketch(order, len(order) - 1)
        return fewer if len(fewer) < len(order) else None

    def polish(self, order: Ints) -> Ints:
        return order

    def fewest(self, order: Ints) -> Ints:
        """By halving the range of sizes, before the last units are tried one by one."""
        if self.problem.is_attainable:
            longest = self.sketch(order, len(order) * max(Searches.BISECTED_THIRDS) // 3)
            order = self.least_enough(partial(self.bounds.first_ranks, longest), len(order))
        return self.shrink(self.grow(order))
