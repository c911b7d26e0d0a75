"""Units that come on duty, go off, or are given another post: the moves that every policy is made of."""

from planner.compiled import step
from planner.simulation.driving import free_at_post, place_of, set_out, withdraw
from planner.simulation.state import BUSY, OFF_DUTY, STANDING, Fleet, Rules


@step
def come_on(fleet: Fleet, post: int) -> None:
    """A new crew stands at the post."""
    counts = fleet.counts[0]
    number = fleet.spare[counts.on_duty]
    fleet.units[number].crew = counts.crews
    counts.crews += 1
    counts.on_duty += 1
    fleet.posts[post].crewed += 1
    free_at_post(fleet, number, post)


@step
def go_off(fleet: Fleet, number: int) -> None:
    """Of a unit that has just cleared. For a free one, see `stand_down`."""
    counts = fleet.counts[0]
    unit = fleet.units[number]
    counts.on_duty -= 1
    fleet.spare[counts.on_duty] = number
    unit.status = OFF_DUTY
    fleet.posts[unit.post].crewed -= 1


@step
def stand_down(fleet: Fleet, number: int, now: float) -> None:
    """A free unit goes off duty."""
    withdraw(fleet, number, now)
    go_off(fleet, number)


@step
def make_busy(fleet: Fleet, number: int, clears: float, exit: int, exit_minutes: float, exit_km: float) -> None:
    """A unit that has been withdrawn is busy until it `clears`, so far short of the place `exit`."""
    unit = fleet.units[number]
    unit.status = BUSY
    unit.ahead = exit
    unit.exit_minutes = exit_minutes
    unit.leg_km = exit_km
    counts = fleet.counts[0]
    place = counts.busy  # an insertion sort, with the next to clear last
    while place and fleet.clears[place - 1] <= clears:
        fleet.busy[place] = fleet.busy[place - 1]
        fleet.clears[place] = fleet.clears[place - 1]
        place -= 1
    fleet.busy[place] = number
    fleet.clears[place] = clears
    counts.busy += 1


@step
def assign(fleet: Fleet, number: int, post: int) -> None:
    """Give another post to a unit that is not free. For a free one, see `move`."""
    unit = fleet.units[number]
    fleet.posts[unit.post].crewed -= 1
    fleet.posts[post].crewed += 1
    unit.post = post


@step
def move(rules: Rules, fleet: Fleet, number: int, post: int, now: float) -> None:
    """Send a free unit to another post."""
    unit = fleet.units[number]
    if unit.status == STANDING:
        withdraw(fleet, number, now)
        unit.ahead = place_of(rules, unit.post)
        unit.leg_km = 0
        assign(fleet, number, post)
        set_out(fleet, number, post, now, 0.0)
    else:  # it turns at the end of its leg
        fleet.posts[unit.post].held -= 1
        fleet.posts[post].held += 1
        assign(fleet, number, post)
    fleet.moves[fleet.counts[0].shift] += 1
