"""Add, drop and move one shift's units. A search is given a `ShiftProblem`, and knows nothing else of the study.

An "order" is a posting order: an array with a post for each unit, the most important first.
"""

from planner.arrays import Ints
from planner.placement.search.base import Search
from planner.placement.search.large import LargeSearch
from planner.placement.search.mixed import MixedSearch
from planner.placement.search.moving import MovingSearch
from planner.placement.search.pinned import PinnedSearch
from planner.placement.search.problem import ShiftProblem
from planner.placement.search.standing import StandingSearch
from planner.tuning.placement import Large


def new_search(problem: ShiftProblem, polished: Ints | None = None) -> Search:
    """The search that suits the fleet and its policy. `polished` is an order that no move is known to improve."""
    if problem.kinds is not None:
        return MixedSearch(problem, polished, new_search)
    search = _free_search(problem, polished)
    return search if problem.bounds.pinned is None else PinnedSearch(search, problem.bounds.pinned)


def _free_search(problem: ShiftProblem, polished: Ints | None) -> Search:
    if problem.load > Large.LOAD and problem.aims_at_share:
        return LargeSearch(problem, polished)
    if problem.policy.keeps_posts:
        return StandingSearch(problem, polished)
    return MovingSearch(problem, polished)
