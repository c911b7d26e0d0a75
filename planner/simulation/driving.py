"""A free unit: standing at a post, or driving to one from waypoint to waypoint."""

import numpy as np

from planner.compiled import step
from planner.network.waypoints import TICKS, TOO_FAR
from planner.simulation.state import DRIVING, STANDING, Fleet, Record, Rules


@step
def place_of(rules: Rules, post: int) -> int:
    return rules.routes.ticks.shape[1] + post


@step
def stand(fleet: Fleet, number: int) -> None:
    unit = fleet.units[number]
    unit.status, unit.below = STANDING, fleet.posts[unit.post].top
    fleet.posts[unit.post].top = number


@step
def free_at_post(fleet: Fleet, number: int, post: int) -> None:
    fleet.units[number].post = post
    fleet.posts[post].held += 1
    fleet.counts[0].free += 1
    stand(fleet, number)


@step
def set_out(fleet: Fleet, number: int, post: int, now: float, minutes: float) -> None:
    """Head for a post, by way of the place `ahead`, which is so many minutes off."""
    unit, counts = fleet.units[number], fleet.counts[0]
    unit.status, unit.post, unit.here, unit.left, unit.until = DRIVING, post, unit.ahead, now, now + minutes
    fleet.posts[post].held += 1
    fleet.driving[counts.driving] = number
    counts.driving += 1
    counts.free += 1


@step
def withdraw(fleet: Fleet, number: int, now: float) -> None:
    """The unit is no longer free. One that stands must be the top one of its post."""
    unit, counts = fleet.units[number], fleet.counts[0]
    fleet.posts[unit.post].held -= 1
    counts.free -= 1
    if unit.status == STANDING:
        fleet.posts[unit.post].top = unit.below
        return
    fleet.km[counts.shift] += unit.km * _done(unit, now)
    counts.driving -= 1
    for index in range(counts.driving):
        if fleet.driving[index] == number:
            fleet.driving[index] = fleet.driving[counts.driving]
            break


@step
def advance(rules: Rules, fleet: Fleet, now: float) -> None:
    """Bring every driving unit to the leg that it is on now, or to its post."""
    counts, routes = fleet.counts[0], rules.routes
    for index in range(counts.driving - 1, -1, -1):
        number = fleet.driving[index]
        unit = fleet.units[number]
        if unit.until > now:
            continue
        post, here = unit.post, unit.ahead
        start, start_km = routes.left[post, here], routes.km[post, here]
        left = start - (now - unit.until) / rules.routine_factor
        if left <= 0 or left == np.inf:  # it has arrived, or closed roads have cut it off and it is counted as back
            fleet.km[counts.shift] += unit.km + start_km
            counts.driving -= 1
            fleet.driving[index] = fleet.driving[counts.driving]
            stand(fleet, number)
            continue
        while routes.left[post, routes.further[post, here]] >= left:
            here = routes.further[post, here]
        while routes.left[post, routes.ahead[post, here]] >= left:
            here = routes.ahead[post, here]
        ahead = routes.ahead[post, here]
        fleet.km[counts.shift] += unit.km + start_km - routes.km[post, here]
        unit.here, unit.ahead, unit.km = here, ahead, routes.km[post, here] - routes.km[post, ahead]
        unit.left = unit.until + (start - routes.left[post, here]) * rules.routine_factor
        unit.until += (start - routes.left[post, ahead]) * rules.routine_factor


@step
def _done(unit: Record, now: float) -> float:
    """The share of its leg that a driving unit has behind it."""
    return (now - unit.left) / (unit.until - unit.left) if unit.until > now else 1.0


@step
def _from_place(rules: Rules, place: int, post: int, call: Record) -> float:
    ways = rules.routes.ticks.shape[1]
    if place >= ways:
        return rules.road[call.node, place - ways]
    ticks = rules.routes.ticks[call.row, place]
    if ticks == TOO_FAR:
        return rules.routes.left[post, place] + rules.road[call.node, post]
    return max(ticks * (1 / TICKS) + call.offset, 0.0)


@step
def road_to_call(rules: Rules, unit: Record, call: Record, now: float) -> float:
    """From where a driving unit has got to: between the drives from the two ends of its leg."""
    onward = _from_place(rules, unit.ahead, unit.post, call)
    through = onward + max(unit.until - now, 0.0) / rules.routine_factor
    if unit.here == unit.ahead or onward == np.inf:
        return through
    back = _from_place(rules, unit.here, unit.post, call)
    return min(through, back + (onward - back) * _done(unit, now))


@step
def road_to_post(rules: Rules, unit: Record, post: int, now: float) -> float:
    """A driving unit finishes its leg first."""
    return max(unit.until - now, 0.0) / rules.routine_factor + rules.routes.left[post, unit.ahead]
