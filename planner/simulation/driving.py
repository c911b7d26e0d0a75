"""A free unit: standing at a post, or driving to one from waypoint to waypoint.

Driving units are not events of the loop. They are brought up to date, by `advance`, only when someone needs to know
where they are.
"""

import numpy as np

from planner.compiled import step
from planner.network.waypoints import TICKS, TOO_FAR
from planner.simulation.state import DRIVING, STANDING, Fleet, Record, Rules


@step
def place_of(rules: Rules, post: int) -> int:
    """Among the places, the posts follow the waypoints."""
    return rules.routes.ticks.shape[1] + post


@step
def free_at_post(fleet: Fleet, number: int, post: int) -> None:
    """A unit that was not free now stands at the post."""
    fleet.units[number].post = post
    fleet.posts[post].held += 1
    fleet.counts[0].free += 1
    _stand(fleet, number)


@step
def set_out(fleet: Fleet, number: int, post: int, now: float, leg_minutes: float) -> None:
    """A unit that was not free now heads for the post, by way of the place `ahead`, which is so many minutes off."""
    unit = fleet.units[number]
    counts = fleet.counts[0]
    unit.status = DRIVING
    unit.post = post
    unit.behind = unit.ahead
    unit.leg_began = now
    unit.leg_ends = now + leg_minutes
    fleet.posts[post].held += 1
    fleet.driving[counts.driving] = number
    counts.driving += 1
    counts.free += 1


@step
def withdraw(fleet: Fleet, number: int, now: float) -> None:
    """The unit is no longer free. One that stands must be its post's `first_standing`."""
    unit = fleet.units[number]
    counts = fleet.counts[0]
    fleet.posts[unit.post].held -= 1
    counts.free -= 1
    if unit.status == STANDING:
        fleet.posts[unit.post].first_standing = unit.next_standing
        return
    fleet.km[counts.shift] += unit.leg_km * _share_of_leg(unit, now)
    for index in range(counts.driving):
        if fleet.driving[index] == number:
            _stop_driving(fleet, index)
            break


@step
def advance(rules: Rules, fleet: Fleet, now: float) -> None:
    """Bring every driving unit to the leg that it is on now, or to its post."""
    counts = fleet.counts[0]
    for index in range(counts.driving - 1, -1, -1):  # backwards, since those that arrive leave the list
        number = fleet.driving[index]
        unit = fleet.units[number]
        if unit.leg_ends > now:
            continue
        road_driven = (now - unit.leg_ends) / rules.routine_factor
        road_left = rules.routes.left[unit.post, unit.ahead] - road_driven
        if road_left <= 0 or road_left == np.inf:  # it has arrived, or closed roads cut it off and it counts as back
            fleet.km[counts.shift] += unit.leg_km + rules.routes.km[unit.post, unit.ahead]
            _stop_driving(fleet, index)
            _stand(fleet, number)
        else:
            _find_leg(rules, fleet, unit, road_left)


@step
def road_to_call(rules: Rules, unit: Record, call: Record, now: float) -> float:
    """Road minutes from where a driving unit has got to, with a share s of its leg behind it.

    min(rest of the leg + from the place ahead, (1 - s) * from the place behind + s * from the place ahead)
    """
    from_ahead = _road_from_place(rules, unit.ahead, unit.post, call)
    by_way_of_ahead = from_ahead + _rest_of_leg(rules, unit, now)
    if unit.behind == unit.ahead or from_ahead == np.inf:
        return by_way_of_ahead
    from_behind = _road_from_place(rules, unit.behind, unit.post, call)
    return min(by_way_of_ahead, from_behind + (from_ahead - from_behind) * _share_of_leg(unit, now))


@step
def road_to_post(rules: Rules, unit: Record, post: int, now: float) -> float:
    """Road minutes for a driving unit, which finishes its leg before it turns for another post."""
    return _rest_of_leg(rules, unit, now) + rules.routes.left[post, unit.ahead]


@step
def _stand(fleet: Fleet, number: int) -> None:
    unit = fleet.units[number]
    unit.status = STANDING
    unit.next_standing = fleet.posts[unit.post].first_standing
    fleet.posts[unit.post].first_standing = number


@step
def _stop_driving(fleet: Fleet, index: int) -> None:
    """The last entry of `fleet.driving` takes the place of this one."""
    counts = fleet.counts[0]
    counts.driving -= 1
    fleet.driving[index] = fleet.driving[counts.driving]


@step
def _find_leg(rules: Rules, fleet: Fleet, unit: Record, road_left: float) -> None:
    """Put a unit whose leg has ended on the one that has so many road minutes left to its post."""
    routes = rules.routes
    post = unit.post
    passed = unit.ahead
    behind = passed
    while routes.left[post, routes.further[post, behind]] >= road_left:
        behind = routes.further[post, behind]
    while routes.left[post, routes.ahead[post, behind]] >= road_left:
        behind = routes.ahead[post, behind]
    ahead = routes.ahead[post, behind]

    fleet.km[fleet.counts[0].shift] += unit.leg_km + routes.km[post, passed] - routes.km[post, behind]
    passed_at = unit.leg_ends
    unit.behind = behind
    unit.ahead = ahead
    unit.leg_km = routes.km[post, behind] - routes.km[post, ahead]
    unit.leg_began = passed_at + (routes.left[post, passed] - routes.left[post, behind]) * rules.routine_factor
    unit.leg_ends = passed_at + (routes.left[post, passed] - routes.left[post, ahead]) * rules.routine_factor


@step
def _share_of_leg(unit: Record, now: float) -> float:
    """That a driving unit has behind it."""
    if unit.leg_ends <= now:
        return 1.0
    return (now - unit.leg_began) / (unit.leg_ends - unit.leg_began)


@step
def _rest_of_leg(rules: Rules, unit: Record, now: float) -> float:
    """In road minutes."""
    return max(unit.leg_ends - now, 0.0) / rules.routine_factor


@step
def _road_from_place(rules: Rules, place: int, post: int, call: Record) -> float:
    """`post` is the unit's. A drive too long for the waypoints' table is taken to pass it."""
    waypoints = rules.routes.ticks.shape[1]
    if place >= waypoints:
        return rules.road[call.node, place - waypoints]
    ticks = rules.routes.ticks[call.waypoint_row, place]
    if ticks == TOO_FAR:
        return rules.routes.left[post, place] + rules.road[call.node, post]
    return max(ticks * (1 / TICKS) + call.waypoint_offset, 0.0)
