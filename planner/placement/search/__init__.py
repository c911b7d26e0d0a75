"""Add, drop and move one shift's units against the replay."""

from planner.arrays import Ints
from planner.evaluation.judge import Judge
from planner.placement.bounds import Bounds, offered_load
from planner.placement.search.aim import Aim
from planner.placement.search.base import Search
from planner.placement.search.large import LARGE_LOAD, LargeSearch
from planner.placement.search.moving import MovingSearch
from planner.placement.search.standing import StandingSearch
from planner.replay.service import Orders


def search_for(
    judge: Judge,
    shift: int,
    bounds: Bounds,
    others: Orders | None = None,
    *,
    polished: Ints | None = None,
    aim: Aim | None = None,
) -> Search:
    """The search that suits the size of the fleet and the study's move-up policy."""
    if aim is None and offered_load(judge.study, shift) > LARGE_LOAD:
        return LargeSearch(judge, shift, bounds, others, polished, aim)
    kind = StandingSearch if judge.study.config.move_ups.policy == "none" else MovingSearch
    return kind(judge, shift, bounds, others, polished, aim)
