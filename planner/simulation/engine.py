"""The compiled discrete-event loop.

It is one file because Numba renews its cache only when the file of the cached function changes.
Units are freed lazily, when their post is next asked, so a call that finds a unit costs a few
comparisons. Only while calls wait, or with move-ups, are releases taken as events in time order.
Results go into the caller's arrays: Ctrl-C while Numba hands back a new one would end in a SystemError.
"""

import numpy as np
from numba import njit

from planner.arrays import Floats, Ints
from planner.simulation.state import Arrivals, Fleet, Rules, Served

WEEK = 10080
DAY = 1440
MOST_TONES = 12  # rounds of the older procedure, after which the nearest agency is taken to answer


@njit(cache=True, nogil=True)
def replay(
    calls: Arrivals, rules: Rules, fleet: Fleet, staffing: Ints, order: Ints | None, answers: Floats | None, out: Served
) -> int:
    """Send the closest free unit to each call, and queue the calls that find none.

    `order` is each shift's posting order, to move free units up. `answers` is the response rates, where
    any is below 1. Numba compiles the branches for these two only when they are given.
    Returns the number of calls on time.
    """
    minute, near_post, near_road = calls.minute, calls.near_post, calls.near_road
    staffed, busy, ends, soonest = fleet.staffed, fleet.busy, fleet.ends, fleet.soonest
    count, posts = len(minute), len(staffed)
    sent, waited, driven, moves = out
    sent[:], waited[:], driven[:], moves[:] = -1, 0, np.inf, 0
    # The queue is a linked list for each rank.
    behind = np.empty(count, np.int32)
    first = np.full(calls.rank.max() + 1 if count else 1, -1, np.int32)
    last = first.copy()
    arrived = waiting = on_time = 0
    shift, now, change = -1, -np.inf, -np.inf
    while arrived < count or (waiting and now < minute[-1] + 52 * WEEK):
        due = minute[arrived] if arrived < count else np.inf
        event = np.inf
        if waiting or (order is not None and arrived):
            event = min(soonest.min(), change)
        if event <= due:
            now = max(now, event)
            for post in range(posts):
                if soonest[post] <= now:
                    _release(post, now, busy, ends, soonest)
        else:
            now, rank = due, calls.rank[arrived]
            behind[arrived] = -1
            if first[rank] < 0:
                first[rank] = arrived
            else:
                behind[last[rank]] = arrived
            last[rank] = arrived
            arrived += 1
            waiting += 1
        if now >= change:
            whole = int(np.floor(now))
            shift, change = rules.shift[whole % WEEK], float(whole + rules.until_change[whole % WEEK])
            for post in range(posts):
                staffed[post] = staffing[shift, post]
            if order is not None:
                _take_over(fleet, order[shift])
        while waiting:
            rank = 0
            while first[rank] < 0:
                rank += 1
            call, post, road, lost = first[rank], -1, np.inf, 0.0
            for k in range(near_post.shape[1]):
                near = near_post[call, k]
                if staffed[near]:
                    if soonest[near] <= now:
                        _release(near, now, busy, ends, soonest)
                    if busy[near] < staffed[near]:
                        post, road = near, near_road[call, k]
                        break
            if post < 0 and near_post.shape[1] < posts:
                post = _nearest_free(calls.road[calls.node[call]], now, staffed, busy, ends, soonest)
                road = calls.road[calls.node[call], post]
            if order is not None:  # noqa: SIM102 - Numba drops the branch only if it stands alone
                if post >= 0:
                    post, road = _nearest_under_way(calls.road[calls.node[call]], now, fleet)
            if answers is not None:  # noqa: SIM102
                if post >= 0 and answers[shift, post] < 1:
                    row = calls.road[calls.node[call]]
                    post, lost = _tone_out(row, calls.key[call], now, answers[shift], rules, fleet)
                    road = row[post]
            if post < 0:
                break
            first[rank] = behind[call]
            waiting -= 1
            wait = now - minute[call] + lost
            sent[call], waited[call], driven[call] = post, wait, road
            on_time += road + wait <= calls.budget[call]
            if calls.busy_minutes[call] >= 0:
                end = now + lost + calls.busy_minutes[call] + (rules.return_pace * road if road < np.inf else 0)
                ends[post, busy[post]] = end
                busy[post] += 1
                soonest[post] = min(soonest[post], end)
                if order is not None:
                    fleet.moving[post] = min(fleet.moving[post], staffed[post] - busy[post])
        if order is not None:
            moves[shift] += _move_up(now, order[shift], calls.road, rules, fleet)
    return on_time


@njit(inline="always")
def _release(post: int, now: float, busy: Ints, ends: Floats, soonest: Floats) -> None:
    kept, least = 0, np.inf
    for unit in range(busy[post]):
        end = ends[post, unit]
        if end > now:
            ends[post, kept] = end
            kept += 1
            least = min(least, end)
    busy[post], soonest[post] = kept, least


@njit()
def _nearest_free(road: Floats, now: float, staffed: Ints, busy: Ints, ends: Floats, soonest: Floats) -> int:
    best = -1
    for post in range(len(road)):
        if staffed[post] and (best < 0 or road[post] < road[best]):
            if soonest[post] <= now:
                _release(post, now, busy, ends, soonest)
            if busy[post] < staffed[post]:
                best = post
    return best


@njit()
def _tone_out(road: Floats, key: int, now: float, rate: Floats, rules: Rules, fleet: Fleet) -> tuple[int, float]:
    """The post that answers, and the minutes lost on those that did not."""
    free = np.empty(len(road), np.int64)  # nearest first
    count = 0
    for post in range(len(road)):
        if fleet.soonest[post] <= now:
            _release(post, now, fleet.busy, fleet.ends, fleet.soonest)
        if fleet.busy[post] < fleet.staffed[post]:
            place = count
            while place and road[free[place - 1]] > road[post]:
                free[place] = free[place - 1]
                place -= 1
            free[place] = post
            count += 1
    lost = 0.0
    if rules.tracks_attendance:
        for post in free[:count]:
            if rate[post] == 1 or fleet.unattended_until[post] <= now:  # a crew on duty reports in
                if _chance(key, post, 0) < rate[post]:
                    return post, lost
                lost += rules.acknowledge_minutes
                reset = ((now + lost - rules.reset_minute) // DAY + 1) * DAY + rules.reset_minute
                fleet.unattended_until[post] = min(reset, now + lost + rules.back_after_minutes)
    # The older procedure, and the fallback when nobody is attended: one agency, then two at a time.
    turn, able = 0, -1
    for post in free[:count]:
        if able < 0 and rate[post] > 0:
            able = post
    if able < 0:
        return -1, 0.0
    for tone in range(MOST_TONES):
        for _ in range(2 if tone else 1):
            post = free[turn % count]
            if _chance(key, post, turn // count + rules.tracks_attendance) < rate[post]:
                return post, lost
            turn += 1
        lost += rules.acknowledge_minutes
    return able, lost


@njit()
def _chance(key: int, post: int, attempt: int) -> float:
    """A uniform number fixed by its arguments (SplitMix64), so that scenarios share their draws."""
    x = np.uint64(key) + np.uint64(post * 64 + attempt + 1) * np.uint64(0x9E3779B97F4A7C15)
    x = (x ^ (x >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    x = (x ^ (x >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float((x ^ (x >> np.uint64(31))) >> np.uint64(11)) / 2.0**53


@njit()
def _take_over(fleet: Fleet, order: Ints) -> None:
    """At a change of shift, busy units count against the new fleet, and the rest start at their posts."""
    spare = (order >= 0).sum()
    for post in range(len(fleet.busy)):
        fleet.staffed[post] = min(fleet.busy[post], spare)
        spare -= fleet.staffed[post]
        fleet.moving[post] = 0
    for post in order[:spare]:
        fleet.staffed[post] += 1


@njit()
def _move_up(now: float, order: Ints, road: Floats, rules: Rules, fleet: Fleet) -> int:
    """With k units free, send the nearest spare one to each of the first k posts that lacks one."""
    spare = np.maximum(fleet.staffed - fleet.busy, 0)
    for post in order[: spare.sum()]:
        spare[post] -= 1
    moves = 0
    for post in range(len(spare)):
        while spare[post] < 0:
            drive, source = road[rules.post_node[post]], -1
            for other in range(len(spare)):
                if spare[other] > 0 and (source < 0 or drive[other] < drive[source]):
                    source = other
            spare[post] += 1
            spare[source] -= 1
            fleet.staffed[source] -= 1
            fleet.staffed[post] += 1
            # A unit that is itself under way finishes that drive first.
            start = now
            if fleet.moving[source] and fleet.arrives[source] > now:
                start = fleet.arrives[source]
                fleet.moving[source] -= 1
            fleet.moving[post] = fleet.moving[post] + 1 if fleet.arrives[post] > now else 1
            fleet.origin[post], fleet.left[post] = source, start
            fleet.arrives[post] = max(fleet.arrives[post], start + drive[source])
            moves += 1
    return moves


@njit()
def _nearest_under_way(road: Floats, now: float, fleet: Fleet) -> tuple[int, float]:
    """A unit on its way to a post takes a call by going on through that post, or back through the last."""
    best, least = -1, np.inf
    for post in range(len(road)):
        free = fleet.staffed[post] - fleet.busy[post]
        if free > 0:
            minutes = float(road[post])
            if fleet.moving[post] >= free and fleet.arrives[post] > now:
                back = abs(now - fleet.left[post]) + road[fleet.origin[post]]
                minutes = min(minutes + fleet.arrives[post] - now, back)
            if best < 0 or minutes < least:
                best, least = post, minutes
    return best, least


@njit(cache=True, nogil=True)
def spare_unit_gains(calls: Arrivals, waited: Floats, driven: Floats, gains: Floats) -> None:
    """Add to `gains` roughly how many late calls one more unit at each post would save, from a single replay.

    The extra unit takes each call that it is nearest to while free. Knock-on effects are ignored,
    so this only ranks the moves that are worth a replay of their own.
    """
    free_at = np.full(len(gains), -np.inf)
    for call in range(len(calls.minute)):
        took, budget = driven[call] + waited[call], calls.budget[call]
        for k in range(calls.near_post.shape[1]):
            post, road = calls.near_post[call, k], calls.near_road[call, k]
            if road >= took:
                break
            if free_at[post] <= calls.minute[call]:
                free_at[post] = calls.minute[call] + calls.busy_minutes[call]
                # Sparing a farther unit is worth a little even when the call was on time anyway.
                gains[post] += 1.0 if road <= budget < took else 0.02
