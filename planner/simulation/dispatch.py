"""Which free unit goes to a call: the one that dispatch expects there soonest."""

import numpy as np

from planner.arrays import Ints
from planner.compiled import kernel, step
from planner.simulation.chance import DRAWS_A_POST, drawn_from
from planner.simulation.driving import road_to_call
from planner.simulation.roster import Roster
from planner.simulation.state import NOBODY, Arrivals, Fleet, Record, Records, Rules, which

MAP_DRAW = DRAWS_A_POST - 1  # the lower ones are for tones


@step
def dispatch_minutes(rules: Rules, call: Record, post: int, road: float) -> float:
    """The one rule for the time to a call of a unit that stands at a post, as dispatch reckons it, in road minutes.

        (road minutes + the post's allowance) * the error of dispatch's own map

    The allowance is what a stated turnout costs or saves. The error is 1 unless a log has shown otherwise; a post that
    the call's district then favours also seems nearer than it is. `ServiceModel.dispatch_minutes` is the rule without
    the error, on arrays, for districts; a test holds the two together.
    """
    if rules.dispatch.is_exact:
        return road + rules.dispatch.allowance[post]
    if call.has_favoured and post == call.favoured and road < np.inf:
        road = call.favoured_road
    return max(road + rules.dispatch.allowance[post], 0.0) * _map_error(rules, call, post)


@step
def dispatch_minutes_on_road(rules: Rules, call: Record, post: int, road: float) -> float:
    """The same for a unit that is heading for the post. It has no turnout to allow for."""
    return road if rules.dispatch.is_exact else road * _map_error(rules, call, post)


@step
def _map_error(rules: Rules, call: Record, post: int) -> float:
    return drawn_from(rules.dispatch.errors[which(rules.needs, rules.kind_of_post[post])], call.key, post, MAP_DRAW)


@step
def _at_best(rules: Rules, post: int, road: float) -> float:
    """The least dispatch minutes that chance could give a post which is not favoured."""
    minutes = road + rules.dispatch.allowance[post]
    return (
        minutes
        if rules.dispatch.is_exact
        else minutes * rules.dispatch.errors[which(rules.needs, rules.kind_of_post[post]), 0]
    )


@step
def closest(
    rules: Rules, roster: Roster, fleet: Fleet, arrivals: Arrivals, index: int, now: float
) -> tuple[int, float, float]:
    """The unit for the call at that index, its road minutes and its dispatch minutes; `NOBODY` if none can go."""
    call = arrivals.calls[which(rules.needs, fleet.counts[0].kind), index]
    best, best_road, soonest = _closest_standing(rules, roster, fleet, arrivals, index)
    for entry in range(fleet.counts[0].driving):
        unit = fleet.units[fleet.driving[entry]]
        road = road_to_call(rules, unit, call, now)
        minutes = dispatch_minutes_on_road(rules, call, unit.post, road)
        if minutes < soonest:
            best, best_road, soonest = fleet.driving[entry], road, minutes
    return best, best_road, soonest


@step
def _closest_standing(
    rules: Rules, roster: Roster, fleet: Fleet, arrivals: Arrivals, index: int
) -> tuple[int, float, float]:
    """The call's near posts mostly settle it."""
    counts = fleet.counts[0]
    kind = which(rules.needs, counts.kind)
    call = arrivals.calls[kind, index]
    best, best_road, soonest = NOBODY, np.inf, np.inf
    if call.has_favoured and fleet.posts[call.favoured].first_standing != NOBODY:
        road = rules.road[call.node, call.favoured]
        minutes = dispatch_minutes(rules, call, call.favoured, road)
        if minutes < soonest:
            best, best_road, soonest = fleet.posts[call.favoured].first_standing, road, minutes
    for choice in range(arrivals.near_post.shape[2]):
        post = arrivals.near_post[kind, index, choice]
        road = arrivals.near_road[kind, index, choice]
        if _at_best(rules, post, road) >= soonest:
            return best, best_road, soonest
        if fleet.posts[post].first_standing != NOBODY:
            minutes = dispatch_minutes(rules, call, post, road)
            if minutes < soonest:
                best, best_road, soonest = fleet.posts[post].first_standing, road, minutes
    if counts.free == counts.driving:
        return best, best_road, soonest
    for rank in range(roster.size[counts.shift]):
        other = roster.order[counts.shift, rank]
        if fleet.posts[other].first_standing != NOBODY:
            road = rules.road[call.node, other]
            minutes = dispatch_minutes(rules, call, other, road)
            if minutes < soonest:
                best, best_road, soonest = fleet.posts[other].first_standing, road, minutes
    return best, best_road, soonest


@kernel
def first_choices(rules: Rules, calls: Records, posts: Ints, chosen: Ints) -> None:
    """Fill in the post that each call would get, if all those posts had a unit standing; -1 if no road leads there."""
    for index in range(len(calls)):
        call = calls[index]
        chosen[index] = -1
        soonest = np.inf
        for post in posts:
            minutes = dispatch_minutes(rules, call, post, rules.road[call.node, post])
            if minutes < soonest:
                chosen[index] = post
                soonest = minutes


@step
def can_be_reached(rules: Rules, staffed: Ints, call: Record, kind: int) -> bool:
    """Whether a road leads there from one of those posts that holds that kind."""
    reached = False
    for post in staffed:
        reached |= rules.kind_of_post[post] == kind and rules.road[call.node, post] < np.inf
    return reached
