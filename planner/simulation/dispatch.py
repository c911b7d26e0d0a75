"""Which free unit goes to a call: the one that dispatch expects there soonest."""

import numpy as np

from planner.compiled import step
from planner.simulation.driving import road_to_call
from planner.simulation.roster import Roster
from planner.simulation.state import NOBODY, Arrivals, Fleet, Record, Rules


@step
def dispatch_minutes(rules: Rules, post: int, road: float) -> float:
    """The one rule for a unit's time to a call, as dispatch reckons it beforehand, in road minutes.

        for a unit that stands at a post:  road minutes + the post's handicap
        for a unit on the road:            road minutes

    The handicap is what a turnout of the post's own costs or saves. `ServiceModel.dispatch_minutes` is the same rule
    on arrays, for districts, reach and the ceiling; a test holds the two together.
    """
    return road + rules.handicap[post]


@step
def closest(
    rules: Rules, roster: Roster, fleet: Fleet, arrivals: Arrivals, index: int, now: float
) -> tuple[int, float]:
    """The unit for the call at that index, and its road minutes; `NOBODY` if no free one can get there."""
    best, best_road, soonest = _closest_standing(rules, roster, fleet, arrivals, index)
    for entry in range(fleet.counts[0].driving):
        number = fleet.driving[entry]
        road = road_to_call(rules, fleet.units[number], arrivals.calls[index], now)
        if road < soonest:
            best, best_road, soonest = number, road, road
    if soonest == np.inf:
        best = NOBODY
    return best, best_road


@step
def _closest_standing(
    rules: Rules, roster: Roster, fleet: Fleet, arrivals: Arrivals, index: int
) -> tuple[int, float, float]:
    """The unit, its road minutes and its dispatch minutes."""
    counts = fleet.counts[0]
    best, best_road, soonest = NOBODY, np.inf, np.inf
    for choice in range(arrivals.near_post.shape[1]):
        post = arrivals.near_post[index, choice]
        if fleet.posts[post].first_standing != NOBODY:
            road = arrivals.near_road[index, choice]
            best, best_road, soonest = fleet.posts[post].first_standing, road, dispatch_minutes(rules, post, road)
            break
    if best == NOBODY and counts.free > counts.driving:  # none of the call's near posts has a unit, but another does
        for rank in range(roster.size[counts.shift]):
            other = roster.order[counts.shift, rank]
            if fleet.posts[other].first_standing == NOBODY:
                continue
            road = rules.road[arrivals.calls[index].node, other]
            minutes = dispatch_minutes(rules, other, road)
            if minutes < soonest:
                best, best_road, soonest = fleet.posts[other].first_standing, road, minutes
    return best, best_road, soonest


@step
def can_be_reached(rules: Rules, roster: Roster, call: Record) -> bool:
    """Whether a road leads there from a post that any shift staffs."""
    reached = False
    for post in roster.staffed:
        reached |= rules.road[call.node, post] < np.inf
    return reached
