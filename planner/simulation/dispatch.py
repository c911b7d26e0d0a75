"""Which unit goes to a call: the closest that is free and answers."""

import numpy as np

from planner.compiled import step
from planner.simulation.driving import road_to_call
from planner.simulation.state import NOBODY, Arrivals, Fleet, Record, Roster, Rules

DAY = 1440
MOST_TONES = 12  # rounds of the older procedure, after which the nearest agency is taken to answer


@step
def closest(
    rules: Rules, roster: Roster, fleet: Fleet, arrivals: Arrivals, index: int, now: float
) -> tuple[int, float]:
    """The unit and its road minutes; `NOBODY` if no free one can get there."""
    call, counts, posts = arrivals.calls[index], fleet.counts[0], fleet.posts
    best, least = NOBODY, np.inf
    for nth in range(arrivals.near_post.shape[1]):
        top = posts[arrivals.near_post[index, nth]].top
        if top != NOBODY:
            best, least = top, arrivals.near_road[index, nth]
            break
    if best == NOBODY and counts.free > counts.driving:
        for rank in range(roster.size[counts.shift]):
            post = roster.order[counts.shift, rank]
            if posts[post].top != NOBODY and rules.road[call.node, post] < least:
                best, least = posts[post].top, rules.road[call.node, post]
    for nth in range(counts.driving):
        road = road_to_call(rules, fleet.units[fleet.driving[nth]], call, now)
        if road < least:
            best, least = fleet.driving[nth], road
    return best if least < np.inf else NOBODY, least


@step
def can_be_reached(rules: Rules, roster: Roster, call: Record) -> bool:
    reached = False
    for post in roster.staffed:
        reached |= rules.road[call.node, post] < np.inf
    return reached


@step
def _rank_posts(rules: Rules, roster: Roster, fleet: Fleet, call: Record, now: float) -> int:
    """List in `fleet.toned` the posts with a free unit that can get there, nearest first. Returns their number."""
    counts, posts, count = fleet.counts[0], fleet.posts, 0
    for rank in range(roster.size[counts.shift]):
        post = roster.order[counts.shift, rank]
        posts[post].nearest = posts[post].top
        posts[post].road = np.inf if posts[post].top == NOBODY else rules.road[call.node, post]
    for nth in range(counts.driving):
        unit = fleet.units[fleet.driving[nth]]
        road = road_to_call(rules, unit, call, now)
        if road < posts[unit.post].road:
            posts[unit.post].nearest, posts[unit.post].road = fleet.driving[nth], road
    for rank in range(roster.size[counts.shift]):
        post = roster.order[counts.shift, rank]
        if roster.nth[counts.shift, rank] == 1 and posts[post].road < np.inf:
            place = count
            while place and posts[fleet.toned[place - 1]].road > posts[post].road:
                fleet.toned[place] = fleet.toned[place - 1]
                place -= 1
            fleet.toned[place] = post
            count += 1
    return count


@step
def tone_out(rules: Rules, roster: Roster, fleet: Fleet, call: Record, now: float) -> tuple[int, float]:
    """The post that answers, and the minutes lost on those that did not."""
    count, shift, lost = _rank_posts(rules, roster, fleet, call, now), fleet.counts[0].shift, 0.0
    rate, able = rules.response_rate, NOBODY
    for nth in range(count):
        post = fleet.toned[nth]
        if able == NOBODY and rate[shift, post] > 0:
            able = post
        # A crew on duty reports in.
        if rules.tracks_attendance and (rate[shift, post] == 1 or fleet.posts[post].unattended_until <= now):
            if _chance(call.key, post, 0) < rate[shift, post]:
                return post, lost
            lost += rules.acknowledge_minutes
            reset = ((now + lost - rules.reset_minute) // DAY + 1) * DAY + rules.reset_minute
            if call.takes_unit:  # a probe leaves the station as it was
                fleet.posts[post].unattended_until = min(reset, now + lost + rules.back_after_minutes)
    if able == NOBODY:
        return NOBODY, 0.0
    # The older procedure, and the fallback when nobody is attended: one agency, then two at a time.
    turn = 0
    for tone in range(MOST_TONES):
        for _ in range(2 if tone else 1):
            post = fleet.toned[turn % count]
            if _chance(call.key, post, turn // count + rules.tracks_attendance) < rate[shift, post]:
                return post, lost
            turn += 1
        lost += rules.acknowledge_minutes
    return able, lost


@step
def _chance(key: int, post: int, attempt: int) -> float:
    """A uniform number fixed by its arguments (SplitMix64), so that scenarios share their draws."""
    x = np.uint64(key) + np.uint64(post * 64 + attempt + 1) * np.uint64(0x9E3779B97F4A7C15)
    x = (x ^ (x >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    x = (x ^ (x >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float((x ^ (x >> np.uint64(31))) >> np.uint64(11)) / 2.0**53
