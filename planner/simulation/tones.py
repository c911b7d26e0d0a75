"""Toning out a call, where a post may not answer. docs/policy-methods.md has the two procedures."""

import numpy as np

from planner.compiled import step
from planner.model.shifts import DAY_MINUTES
from planner.simulation.chance import uniform
from planner.simulation.dispatch import dispatch_minutes, dispatch_minutes_on_road
from planner.simulation.driving import road_to_call
from planner.simulation.roster import Roster
from planner.simulation.state import NOBODY, Fleet, Record, Rules
from planner.tuning.replay import MOST_TONES


@step
def tone_out(rules: Rules, roster: Roster, fleet: Fleet, call: Record, now: float) -> tuple[int, float]:
    """The post that answers, and the minutes lost on those that did not; `NOBODY` if none ever would.

    The unit that goes is that post's `offered_unit`.
    """
    _offer_units(rules, roster, fleet, call, now)
    posts = _rank_posts(roster, fleet)
    post, lost = NOBODY, 0.0
    if rules.attendance.tracked:
        post, lost = _tone_attended(rules, fleet, posts, call, now)
    if post == NOBODY:
        post, lost = _tone_in_turn(rules, fleet, posts, call, lost)
    return post, lost


@step
def _offer_units(rules: Rules, roster: Roster, fleet: Fleet, call: Record, now: float) -> None:
    """Note at each post which of its free units would be there soonest."""
    counts = fleet.counts[0]
    for rank in range(roster.size[counts.shift]):
        index = roster.order[counts.shift, rank]
        post = fleet.posts[index]
        post.offered_unit = post.first_standing
        post.offered_road = rules.road[call.node, index]
        post.offered_dispatch = dispatch_minutes(rules, call, index, rules.road[call.node, index])
        if post.first_standing == NOBODY:
            post.offered_dispatch = np.inf
    for entry in range(counts.driving):
        unit = fleet.units[fleet.driving[entry]]
        post = fleet.posts[unit.post]
        road = road_to_call(rules, unit, call, now)
        minutes = dispatch_minutes_on_road(rules, call, unit.post, road)
        if minutes < post.offered_dispatch:
            post.offered_unit = fleet.driving[entry]
            post.offered_road = road
            post.offered_dispatch = minutes


@step
def _rank_posts(roster: Roster, fleet: Fleet) -> int:
    """List in `fleet.toned` the posts whose unit can get there, soonest first. Returns their number."""
    shift = fleet.counts[0].shift
    listed = 0
    for rank in range(roster.size[shift]):
        post = roster.order[shift, rank]
        minutes = fleet.posts[post].offered_dispatch
        if roster.depth[shift, rank] > 1 or minutes == np.inf:
            continue
        place = listed  # an insertion sort
        while place and fleet.posts[fleet.toned[place - 1]].offered_dispatch > minutes:
            fleet.toned[place] = fleet.toned[place - 1]
            place -= 1
        fleet.toned[place] = post
        listed += 1
    return listed


@step
def _tone_attended(rules: Rules, fleet: Fleet, posts: int, call: Record, now: float) -> tuple[int, float]:
    """The no-response procedure: tone each post that counts as attended. One that fails no longer does."""
    attendance = rules.attendance
    lost = 0.0
    for entry in range(posts):
        post = fleet.toned[entry]
        rate = attendance.response_rate[fleet.counts[0].shift, post]
        if rate < 1 and fleet.posts[post].unattended_until > now:  # a crew on duty has reported in again
            continue
        if uniform(call.key, post, 0) < rate:
            return post, lost
        lost += attendance.acknowledge_minutes
        if call.takes_unit:  # a probe leaves the station as it was
            day = (now + lost - attendance.reset_minute) // DAY_MINUTES
            next_reset = (day + 1) * DAY_MINUTES + attendance.reset_minute
            fleet.posts[post].unattended_until = min(next_reset, now + lost + attendance.back_after_minutes)
    return NOBODY, lost


@step
def _tone_in_turn(rules: Rules, fleet: Fleet, posts: int, call: Record, lost: float) -> tuple[int, float]:
    """The older procedure, and the fallback when no attended post answers: one post, and then two at a time."""
    rate = rules.attendance.response_rate
    shift = fleet.counts[0].shift
    last_resort = NOBODY
    for entry in range(posts):
        if rate[shift, fleet.toned[entry]] > 0:
            last_resort = fleet.toned[entry]
            break
    if last_resort == NOBODY:
        return NOBODY, 0.0
    first_attempt = 1 if rules.attendance.tracked else 0  # attempt 0 was then the other procedure's
    toned = 0
    for tone in range(MOST_TONES):
        for _ in range(1 if tone == 0 else 2):
            post = fleet.toned[toned % posts]
            if uniform(call.key, post, first_attempt + toned // posts) < rate[shift, post]:
                return post, lost
            toned += 1
        lost += rules.attendance.acknowledge_minutes
    return last_resort, lost
