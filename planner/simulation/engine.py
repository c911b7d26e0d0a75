"""The discrete-event loop: a call comes, a unit clears, the shift changes, or units are called away.

Each kind of unit has a fleet and a roster of its own, and all share the queues. A "call" here is one unit asked for.
Results go into the caller's arrays: Ctrl-C while Numba hands back a new one would end in a SystemError.
"""

import numpy as np

from planner.arrays import Floats, Ints
from planner.compiled import kernel, step
from planner.model.shifts import WEEK_MINUTES
from planner.simulation.ahead import wait_until_compiled
from planner.simulation.driving import advance, free_at_post, place_of, road_to_call, set_out, withdraw
from planner.simulation.duty import assign, go_off, make_busy
from planner.simulation.needs import best_unit, can_be_met, oldest_need
from planner.simulation.policies import after_event, moves_free_units, post_on_clearing, start_shift
from planner.simulation.roster import Roster, Rosters, roster_of
from planner.simulation.spells import call_away, next_tick
from planner.simulation.state import (
    NOBODY,
    STANDING,
    TOLERANCE,
    Arrivals,
    Fleet,
    Fleets,
    Queues,
    Record,
    Records,
    Rules,
    fleet_of,
    how_many,
    new_fleets,
    new_queues,
    which,
)
from planner.simulation.tones import tone_out
from planner.simulation.waiting import join_queue, leave_queue, pass_over, start_looking

GIVE_UP_MINUTES = 52 * WEEK_MINUTES  # after the last call, on those that no unit has come for


def replay(arrivals: Arrivals, rules: Rules, rosters: Rosters, served: Records, priorities: int) -> Fleets:
    """Fill in what became of each call. The fleets that come back hold the replay's counts."""
    fleets = new_fleets(rosters)
    if len(served):
        wait_until_compiled()
        queues = new_queues(len(served), priorities, len(rules.needs.prefer))
        _replay(arrivals, rules, rosters, fleets, queues, served)
    return fleets


@kernel
def _replay(
    arrivals: Arrivals, rules: Rules, rosters: Rosters, fleets: Fleets, queues: Queues, served: Records
) -> None:
    _run(arrivals, rules, rosters, fleets, queues, served)


@step
def _run(arrivals: Arrivals, rules: Rules, rosters: Rosters, fleets: Fleets, queues: Queues, served: Records) -> None:
    calls = arrivals.calls[0]
    kinds = how_many(rules.needs, len(fleets.counts))
    calendar = rules.calendar
    moving_kinds = kinds if moves_free_units(rules) else 0
    arrived = 0
    waiting = 0
    next_change = calls[0].minute  # the first shift comes on with the first call
    tick = next_tick(calls[0].minute, calls[0].minute) if _has_spells(rules) else np.inf
    give_up = calls[-1].minute + GIVE_UP_MINUTES
    while True:
        clearing, next_clear = _next_to_clear(fleets, kinds)
        if arrived == len(calls) and not (waiting and (next_clear < np.inf or next_change < give_up)):
            return
        next_call = calls[arrived].minute if arrived < len(calls) else np.inf
        if next_call == np.inf:
            tick = np.inf  # so that the last calls are served at last
        now = min(next_change, next_clear, tick, next_call)
        if now == next_change:
            for kind in range(kinds):
                _change_shift(rules, roster_of(rosters, kind), fleet_of(fleets, kind), now)
            next_change = float(int(now) + calendar.until_change[int(now) % WEEK_MINUTES])
            if not waiting:  # shifts without a call are skipped
                change_before_call = int(next_call) - calendar.since_change[int(next_call) % WEEK_MINUTES]
                next_change = max(next_change, change_before_call)
        elif now == next_clear:
            _clear(rules, roster_of(rosters, clearing), fleet_of(fleets, clearing), now)
        elif now == tick:
            for kind in range(kinds):
                call_away(rules, roster_of(rosters, kind), fleet_of(fleets, kind), arrivals.luck, now)
            tick = next_tick(now, next_call)
        else:
            _arrive(rules, fleets, queues, calls[arrived], arrived, served[arrived])
            arrived += 1
            waiting += 1
        if waiting:
            waiting = _serve_queues(arrivals, rules, rosters, fleets, queues, served, now, waiting)
        for kind in range(moving_kinds):
            after_event(rules, roster_of(rosters, kind), fleet_of(fleets, kind), now)


@step
def _next_to_clear(fleets: Fleets, kinds: int) -> tuple[int, float]:
    """The kind, and the minute."""
    next_kind, next_clear = 0, np.inf
    for kind in range(kinds):
        busy = np.uint64(fleets.counts[kind, 0].busy)
        if busy and fleets.clears[kind, busy - np.uint64(1)] < next_clear:
            next_kind, next_clear = kind, fleets.clears[kind, busy - np.uint64(1)]
    return next_kind, next_clear


@step
def _has_spells(rules: Rules) -> bool:
    found = False
    for kind in range(len(rules.spells.chance)):
        for chance in rules.spells.chance[kind]:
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
def _counts_of_first_kind(rules: Rules, fleets: Fleets, need: int) -> Record:
    return fleets.counts[which(rules.needs, rules.needs.kinds[need, 0]), 0]


@step
def _arrive(rules: Rules, fleets: Fleets, queues: Queues, call: Record, index: int, outcome: Record) -> None:
    """The call joins its queue. Until a unit is sent, its outcome is that none ever came."""
    need = which(rules.needs, call.need)
    counts = _counts_of_first_kind(rules, fleets, need)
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
    join_queue(queues, call.queue, need, index)
    counts.waiting += 1


@step
def _serve_queues(
    arrivals: Arrivals,
    rules: Rules,
    rosters: Rosters,
    fleets: Fleets,
    queues: Queues,
    served: Records,
    now: float,
    waiting: int,
) -> int:
    """The most urgent first, and then in turn. A call that no free unit may go to lets others pass.

    Returns how many still wait.
    """
    silent = 0  # the kinds whose free units are all at posts that never answer
    for priority in range(len(queues.first)):
        if not waiting:
            break
        start_looking(queues, priority, how_many(rules.needs, len(queues.looked_at)))
        while waiting:
            need = oldest_need(rules, fleets, queues, silent)
            if need == NOBODY:
                break
            need = which(rules.needs, need)
            index = queues.looked_at[need]
            kind, number, road = best_unit(rules, rosters, fleets, arrivals, need, index, now, silent)
            if number != NOBODY:
                roster, fleet, call = roster_of(rosters, kind), fleet_of(fleets, kind), arrivals.calls[kind, index]
                if not _dispatch(rules, roster, fleet, number, road, call, served[index], now):
                    silent |= 1 << kind
                    continue
            elif can_be_met(rules, rosters, arrivals, index):
                pass_over(queues, need)
                continue
            leave_queue(queues, priority, need)
            _counts_of_first_kind(rules, fleets, need).waiting -= 1
            waiting -= 1
    return waiting


@step
def _dispatch(
    rules: Rules, roster: Roster, fleet: Fleet, number: int, road: float, call: Record, outcome: Record, now: float
) -> bool:
    """Send that unit, or another if its post does not answer. False if none ever would."""
    lost = 0.0  # minutes, on posts that did not answer
    if rules.attendance.response_rate[fleet.counts[0].shift, fleet.units[number].post] < 1:
        post, lost = tone_out(rules, roster, fleet, call, now)
        if post == NOBODY:
            return False
        number = fleet.posts[post].offered_unit
        road = fleet.posts[post].offered_road
    _send(rules, fleet, number, call, outcome, now, lost, road)
    return True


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
    rules: Rules, fleets: Fleets, previous: Records, calls: Records, posts: Ints, since: Floats, road: Floats
) -> None:
    """Fill in the road minutes to each call, of a unit that left the `previous` call for a post so long `since`.

    It is for estimation: the log names the unit, and the replay's own driving says where that unit had got to.
    """
    _retrace(rules, fleets, previous, calls, posts, since, road)


@step
def _retrace(
    rules: Rules, fleets: Fleets, previous: Records, calls: Records, posts: Ints, since: Floats, road: Floats
) -> None:
    fleet = fleet_of(fleets, 0)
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
