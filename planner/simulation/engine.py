"""The discrete-event loop: a call comes, a unit clears, the shift changes, or units are called away.

Results go into the caller's arrays: Ctrl-C while Numba hands back a new one would end in a SystemError.
"""

import numpy as np

from planner.arrays import Floats, Ints
from planner.compiled import kernel, step
from planner.model.shifts import WEEK_MINUTES
from planner.simulation.dispatch import can_be_reached, closest
from planner.simulation.driving import advance, free_at_post, place_of, road_to_call, set_out, withdraw
from planner.simulation.duty import assign, go_off, make_busy
from planner.simulation.policies import after_event, post_on_clearing, start_shift
from planner.simulation.roster import Roster
from planner.simulation.spells import call_away, next_tick
from planner.simulation.state import NOBODY, STANDING, TOLERANCE, Arrivals, Fleet, Record, Records, Rules
from planner.simulation.tones import tone_out
from planner.simulation.waiting import join_queue, leave_queue

GIVE_UP_MINUTES = 52 * WEEK_MINUTES  # after the last call, on those that no unit has come for


@kernel
def replay(arrivals: Arrivals, rules: Rules, roster: Roster, fleet: Fleet, served: Records) -> int:
    """Fill in what became of each call, and return how many scored ones were on time. `fleet` is a `new_fleet`."""
    if len(served):
        _run(arrivals, rules, roster, fleet, served)
    return fleet.counts[0].on_time


@step
def _run(arrivals: Arrivals, rules: Rules, roster: Roster, fleet: Fleet, served: Records) -> None:
    calls = arrivals.calls
    counts = fleet.counts[0]
    calendar = rules.calendar
    arrived = 0
    next_change = calls[0].minute  # the first shift comes on with the first call
    tick = next_tick(calls[0].minute, calls[0].minute) if _has_spells(rules) else np.inf
    give_up = calls[-1].minute + GIVE_UP_MINUTES
    while arrived < len(calls) or (counts.waiting and (counts.busy or next_change < give_up)):
        next_call = calls[arrived].minute if arrived < len(calls) else np.inf
        next_clear = fleet.clears[counts.busy - 1] if counts.busy else np.inf
        if next_call == np.inf:
            tick = np.inf  # so that the last calls are served at last
        now = min(next_change, next_clear, tick, next_call)
        if now == next_change:
            _change_shift(rules, roster, fleet, now)
            next_change = float(int(now) + calendar.until_change[int(now) % WEEK_MINUTES])
            if not counts.waiting:  # shifts without a call are skipped
                change_before_call = int(next_call) - calendar.since_change[int(next_call) % WEEK_MINUTES]
                next_change = max(next_change, change_before_call)
        elif now == next_clear:
            _clear(rules, roster, fleet, now)
        elif now == tick:
            call_away(rules, roster, fleet, arrivals.luck, now)
            tick = next_tick(now, next_call)
        else:
            _arrive(fleet, calls[arrived], arrived, served[arrived])
            arrived += 1
        if counts.waiting and counts.free:
            _serve_queues(arrivals, rules, roster, fleet, served, now)
        after_event(rules, roster, fleet, now)


@step
def _has_spells(rules: Rules) -> bool:
    found = False
    for chance in rules.spells.chance:
        found |= chance > 0
    return found


@step
def _change_shift(rules: Rules, roster: Roster, fleet: Fleet, now: float) -> None:
    advance(rules, fleet, now)
    counts = fleet.counts[0]
    ended = counts.shift
    counts.shift = rules.calendar.shift[int(now) % WEEK_MINUTES]
    start_shift(rules, roster, fleet, ended, now)


@step
def _clear(rules: Rules, roster: Roster, fleet: Fleet, now: float) -> None:
    """The next busy unit is free, and heads for the post that the policy gives it; or it goes off duty."""
    counts = fleet.counts[0]
    counts.busy -= 1
    number = fleet.busy[counts.busy]
    unit = fleet.units[number]
    sent_from = unit.post
    if unit.is_away:
        unit.is_away = False
        counts.away -= 1
    if not rules.drives:  # it clears at the post that it was sent from
        unit.ahead = place_of(rules, sent_from)
        unit.exit_minutes = 0
        unit.leg_km = 0
    post = post_on_clearing(rules, roster, fleet, unit)
    if post == NOBODY:
        go_off(fleet, number)
        return
    assign(fleet, number, post)
    has_to_drive = rules.drives or post != sent_from
    if has_to_drive and unit.exit_minutes < np.inf:
        set_out(fleet, number, post, now, unit.exit_minutes * rules.routine_factor)
    else:
        free_at_post(fleet, number, post)


@step
def _arrive(fleet: Fleet, call: Record, index: int, outcome: Record) -> None:
    """The call joins its queue. Until a unit is sent, its outcome is that none ever came."""
    counts = fleet.counts[0]
    outcome.load = counts.busy - counts.away + counts.waiting
    outcome.away = counts.away
    outcome.post = NOBODY
    outcome.crew = NOBODY
    outcome.from_post = False
    outcome.wait = 0
    outcome.road = np.inf
    outcome.minutes = np.inf
    outcome.on_time = False
    outcome.cleared = call.minute
    join_queue(fleet, call.queue, index)


@step
def _serve_queues(arrivals: Arrivals, rules: Rules, roster: Roster, fleet: Fleet, served: Records, now: float) -> None:
    """The most urgent first, and then in turn. A call that no free unit can get to lets others pass."""
    counts = fleet.counts[0]
    advance(rules, fleet, now)
    for queue in range(len(fleet.queues.first)):
        index = fleet.queues.first[queue]
        previous = NOBODY
        while index != NOBODY and counts.free:
            call = arrivals.calls[index]
            number, road = closest(rules, roster, fleet, arrivals, index, now)
            lost = 0.0  # minutes, on posts that did not answer
            if number != NOBODY and rules.attendance.response_rate[counts.shift, fleet.units[number].post] < 1:
                post, lost = tone_out(rules, roster, fleet, call, now)
                if post == NOBODY:  # every free unit is at a post that never answers
                    return
                number = fleet.posts[post].offered_unit
                road = fleet.posts[post].offered_road
            if number != NOBODY:
                _send(rules, fleet, number, call, served[index], now, lost, road)
            if number == NOBODY and can_be_reached(rules, roster, call):
                previous = index
            else:
                leave_queue(fleet, queue, index, previous)
            index = fleet.queues.next_call[index]


@step
def _send(
    rules: Rules, fleet: Fleet, number: int, call: Record, outcome: Record, now: float, lost: float, road: float
) -> None:
    """The one rule for being on time: wait + delay + travel + what the post adds to those two <= limit."""
    unit = fleet.units[number]
    from_post = unit.status == STANDING
    slower_turnout = _slower_turnout(rules, unit.post, call) if from_post else 0.0
    slower_travel = rules.starts.slower_travel[unit.post] if from_post else 0.0
    wait = now - call.minute + lost
    until_wheels_roll = wait + call.delay
    if rules.starts.turnout_counts:
        until_wheels_roll += slower_turnout
    travel = max(call.start + call.root * np.sqrt(road) + call.pace * road + slower_travel, 0.0)
    response = until_wheels_roll + travel

    outcome.post = unit.post
    outcome.crew = unit.crew
    outcome.from_post = from_post
    outcome.wait = wait
    outcome.road = road
    outcome.minutes = response
    outcome.on_time = response <= call.limit + TOLERANCE
    outcome.cleared = now + lost
    if outcome.on_time and call.scored:
        fleet.counts[0].on_time += 1
    if call.takes_unit:
        until_arrival = call.turnout + slower_turnout + travel if call.own_drive else 0.0
        outcome.cleared += max(call.busy + until_arrival, 0.0)
        withdraw(fleet, number, now)
        make_busy(fleet, number, outcome.cleared, call.exit, call.exit_minutes, call.exit_km)


@step
def _slower_turnout(rules: Rules, post: int, call: Record) -> float:
    """Than the call's own, for a unit that stands at the post."""
    if rules.starts.has_turnout[post]:
        return rules.starts.turnout[post] - call.turnout
    return max(rules.starts.slower_turnout[post], -call.turnout)


@kernel
def retrace(
    rules: Rules, fleet: Fleet, previous: Records, calls: Records, posts: Ints, since: Floats, road: Floats
) -> None:
    """Fill in the road minutes to each call, of a unit that left the `previous` call for a post so long `since`.

    It is for estimation: the log names the unit, and the replay's own driving says where that unit had got to.
    """
    unit = fleet.units[0]
    for index in range(len(calls)):
        now = since[index]
        unit.ahead = previous[index].exit
        set_out(fleet, 0, posts[index], 0.0, previous[index].exit_minutes * rules.routine_factor)
        advance(rules, fleet, now)
        if unit.status == STANDING:
            road[index] = rules.road[calls[index].node, posts[index]]
        else:
            road[index] = road_to_call(rules, unit, calls[index], now)
        withdraw(fleet, 0, now)
