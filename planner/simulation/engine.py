"""The discrete-event loop: a call comes, a unit clears, or the shift changes.

Results go into the caller's arrays: Ctrl-C while Numba hands back a new one would end in a SystemError.
"""

from collections.abc import Callable
from pathlib import Path
from zlib import crc32

import numpy as np
from numba import njit

from planner.arrays import Floats, Ints
from planner.compiled import step
from planner.simulation.dispatch import can_be_reached, closest, tone_out
from planner.simulation.driving import advance, road_to_call, set_out, withdraw
from planner.simulation.posting import change_shift, clear, move_up
from planner.simulation.state import (
    BUSY,
    FULL,
    NOBODY,
    STANDING,
    TOLERANCE,
    Arrivals,
    Fleet,
    Record,
    Records,
    Roster,
    Rules,
)

WEEK = 10080


@step
def _run(arrivals: Arrivals, rules: Rules, roster: Roster, fleet: Fleet, out: Records) -> None:
    calls, counts = arrivals.calls, fleet.counts[0]
    arrived, change = 0, calls[0].minute
    while arrived < len(calls) or (counts.waiting and (counts.busy or change < calls[-1].minute + 52 * WEEK)):
        due = calls[arrived].minute if arrived < len(calls) else np.inf
        clears = fleet.clears[counts.busy - 1] if counts.busy else np.inf
        now = min(change, clears, due)
        if now == change:
            change_shift(rules, roster, fleet, rules.shift[int(now) % WEEK], now)
            change = float(int(now) + rules.until_change[int(now) % WEEK])
            if not counts.waiting:  # shifts without a call are skipped
                change = max(change, int(due) - rules.since_change[int(due) % WEEK])
        elif now == clears:
            clear(rules, roster, fleet, now)
        else:
            _arrive(fleet, calls[arrived], arrived, out[arrived])
            arrived += 1
        if counts.waiting and counts.free:
            _serve_queue(arrivals, rules, roster, fleet, out, now)
        if rules.policy == FULL:
            move_up(rules, roster, fleet, now)


@step
def _arrive(fleet: Fleet, call: Record, index: int, served: Record) -> None:
    counts = fleet.counts[0]
    served.post, served.crew, served.load, served.cleared = NOBODY, NOBODY, counts.busy + counts.waiting, call.minute
    served.wait, served.road, served.minutes, served.on_time, served.from_post = 0, np.inf, np.inf, False, False
    fleet.behind[index] = NOBODY
    if fleet.first[call.rank] == NOBODY:
        fleet.first[call.rank] = index
    else:
        fleet.behind[fleet.last[call.rank]] = index
    fleet.last[call.rank] = index
    counts.waiting += 1


@step
def _serve_queue(arrivals: Arrivals, rules: Rules, roster: Roster, fleet: Fleet, out: Records, now: float) -> None:
    """The most urgent first, and then in turn. A call that no free unit can get to lets others pass."""
    counts = fleet.counts[0]
    advance(rules, fleet, now)
    for rank in range(len(fleet.first)):
        index, before = fleet.first[rank], NOBODY
        while index != NOBODY and counts.free:
            call, lost = arrivals.calls[index], 0.0
            number, road = closest(rules, roster, fleet, arrivals, index, now)
            if number != NOBODY and rules.response_rate[counts.shift, fleet.units[number].post] < 1:
                post, lost = tone_out(rules, roster, fleet, call, now)
                if post == NOBODY:
                    return
                number, road = fleet.posts[post].nearest, fleet.posts[post].road
            if number != NOBODY:
                _send(rules, fleet, number, call, out[index], now, lost, road)
            if number == NOBODY and can_be_reached(rules, roster, call):
                before = index
            else:
                counts.waiting -= 1
                if before == NOBODY:
                    fleet.first[rank] = fleet.behind[index]
                else:
                    fleet.behind[before] = fleet.behind[index]
                if fleet.last[rank] == index:
                    fleet.last[rank] = before
            index = fleet.behind[index]


@step
def _send(
    rules: Rules, fleet: Fleet, number: int, call: Record, served: Record, now: float, lost: float, road: float
) -> None:
    unit, counts = fleet.units[number], fleet.counts[0]
    from_post = unit.status == STANDING
    slower = rules.turnout[unit.post] - call.turnout if from_post and rules.has_turnout[unit.post] else 0.0
    wait, travel = now - call.minute + lost, max(call.start + call.root * np.sqrt(road) + call.pace * road, 0.0)
    minutes = wait + call.delay + slower * rules.turnout_counts + travel
    served.post, served.crew, served.from_post = unit.post, unit.crew, from_post
    served.wait, served.road, served.minutes = wait, road, minutes
    served.on_time = minutes <= call.limit + TOLERANCE
    counts.on_time += served.on_time & call.scored
    served.cleared = now + lost
    if not call.takes_unit:
        return
    withdraw(fleet, number, now)
    served.cleared += max(call.busy + (call.turnout + slower + travel) * call.own_drive, 0.0)
    unit.status, unit.until = BUSY, served.cleared
    unit.ahead, unit.exit_minutes, unit.km = call.exit, call.exit_minutes, call.exit_km
    place = counts.busy
    while place and fleet.clears[place - 1] <= unit.until:
        fleet.busy[place], fleet.clears[place] = fleet.busy[place - 1], fleet.clears[place - 1]
        place -= 1
    fleet.busy[place], fleet.clears[place] = number, unit.until
    counts.busy += 1


@step
def _retrace(
    rules: Rules, fleet: Fleet, before: Records, calls: Records, posts: Ints, since: Floats, out: Floats
) -> None:
    unit = fleet.units[0]
    for index in range(len(calls)):
        unit.ahead, post, now = before[index].exit, posts[index], since[index]
        set_out(fleet, 0, post, 0.0, before[index].exit_minutes * rules.routine_factor)
        advance(rules, fleet, now)
        standing = unit.status == STANDING
        out[index] = rules.road[calls[index].node, post] if standing else road_to_call(rules, unit, calls[index], now)
        withdraw(fleet, 0, now)


def _compiled() -> tuple[Callable[..., int], Callable[..., None]]:
    # Numba renews its cache when this file or the closure changes, so the closure stands for the other files.
    sources = crc32(b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py"))))

    @njit(cache=True, nogil=True)
    def replay(arrivals: Arrivals, rules: Rules, roster: Roster, fleet: Fleet, out: Records) -> int:
        """Fill in what became of each call, and return how many scored ones were on time."""
        if len(out) and sources >= 0:
            _run(arrivals, rules, roster, fleet, out)
        return fleet.counts[0].on_time

    @njit(cache=True, nogil=True)
    def retrace(
        rules: Rules, fleet: Fleet, before: Records, calls: Records, posts: Ints, since: Floats, out: Floats
    ) -> None:
        """Fill in the road minutes to each call of a unit that left the job `before` for a post, so long `since`."""
        if sources >= 0:
            _retrace(rules, fleet, before, calls, posts, since, out)

    return replay, retrace


replay, retrace = _compiled()
