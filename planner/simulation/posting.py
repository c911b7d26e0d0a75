"""Which post a unit goes to: as it clears, as others get busy, and at a change of shift."""

import numpy as np

from planner.compiled import step
from planner.simulation.driving import advance, free_at_post, place_of, road_to_post, set_out, withdraw
from planner.simulation.state import NOBODY, OFF_DUTY, STANDING, STAY, Fleet, Roster, Rules


@step
def _come_on(fleet: Fleet, post: int) -> None:
    counts = fleet.counts[0]
    number = fleet.spare[counts.on_duty]
    fleet.units[number].crew = counts.crews
    counts.crews += 1
    counts.on_duty += 1
    fleet.posts[post].crewed += 1
    free_at_post(fleet, number, post)


@step
def _go_off(fleet: Fleet, number: int) -> None:
    counts, unit = fleet.counts[0], fleet.units[number]
    counts.on_duty -= 1
    fleet.spare[counts.on_duty], unit.status = number, OFF_DUTY
    fleet.posts[unit.post].crewed -= 1


@step
def _assign(fleet: Fleet, number: int, post: int) -> None:
    unit = fleet.units[number]
    fleet.posts[unit.post].crewed -= 1
    fleet.posts[post].crewed += 1
    unit.post = post


@step
def _is_surplus(roster: Roster, fleet: Fleet, post: int) -> bool:
    return fleet.posts[post].crewed > roster.units[fleet.counts[0].shift, post]


@step
def change_shift(rules: Rules, roster: Roster, fleet: Fleet, shift: int, now: float) -> None:
    """Units on a call count against the new fleet, and the others start at their posts."""
    advance(rules, fleet, now)
    counts, posts = fleet.counts[0], fleet.posts
    before, counts.shift, counts.ranks = counts.shift, shift, 0
    for index in range(counts.driving - 1, -1, -1):
        number = fleet.driving[index]
        if rules.policy != STAY or _is_surplus(roster, fleet, fleet.units[number].post):
            withdraw(fleet, number, now)
            _go_off(fleet, number)
    for rank in range(roster.size[before]):
        post = roster.order[before, rank]
        posts[post].wanted = 0
        while posts[post].top != NOBODY and (rules.policy != STAY or _is_surplus(roster, fleet, post)):
            number = posts[post].top
            withdraw(fleet, number, now)
            _go_off(fleet, number)
    if rules.policy != STAY:
        for rank in range(roster.size[shift] - counts.busy):
            _come_on(fleet, roster.order[shift, rank])
        return
    # The posts that matter least wait for the busy units whose own posts have closed.
    index = counts.busy - 1
    for rank in range(roster.size[shift] - 1, -1, -1):
        post = roster.order[shift, rank]
        if posts[post].crewed < roster.units[shift, post]:
            while index >= 0 and not _is_surplus(roster, fleet, fleet.units[fleet.busy[index]].post):
                index -= 1
            if index >= 0:
                _assign(fleet, fleet.busy[index], post)
            else:
                _come_on(fleet, post)


@step
def clear(rules: Rules, roster: Roster, fleet: Fleet, now: float) -> None:
    """The next busy unit is free, unless the shift has no place for it."""
    counts = fleet.counts[0]
    counts.busy -= 1
    number, shift = fleet.busy[counts.busy], counts.shift
    unit = fleet.units[number]
    was = unit.post
    if _is_surplus(roster, fleet, was) if rules.policy == STAY else counts.on_duty > roster.size[shift]:
        _go_off(fleet, number)
        return
    if not rules.drives:
        unit.ahead, unit.exit_minutes, unit.km = place_of(rules, was), 0, 0
    if rules.policy != STAY:
        chosen = NOBODY
        for rank in range(roster.size[shift]):
            post = roster.order[shift, rank]
            if fleet.posts[post].held < roster.nth[shift, rank]:
                chosen = post
                if rules.routes.left[post, unit.ahead] < np.inf:
                    break
        _assign(fleet, number, chosen)
    if (rules.drives or unit.post != was) and unit.exit_minutes < np.inf:
        set_out(fleet, number, unit.post, now, unit.exit_minutes * rules.routine_factor)
    else:
        free_at_post(fleet, number, unit.post)


@step
def move_up(rules: Rules, roster: Roster, fleet: Fleet, now: float) -> None:
    """With k units free, each empty post among the first k - slack gets the nearest that the first k do not need."""
    counts, posts = fleet.counts[0], fleet.posts
    shift, free = counts.shift, counts.free
    for rank in range(free - rules.slack):
        post = roster.order[shift, rank]
        if posts[post].held >= roster.nth[shift, rank]:
            continue
        while counts.ranks < free:
            posts[roster.order[shift, counts.ranks]].wanted += 1
            counts.ranks += 1
        while counts.ranks > free:
            counts.ranks -= 1
            posts[roster.order[shift, counts.ranks]].wanted -= 1
        advance(rules, fleet, now)
        best, least = NOBODY, np.inf
        for later in range(free, roster.size[shift]):
            other = roster.order[shift, later]
            if posts[other].top != NOBODY and _can_spare(rules, fleet, other):
                road = rules.routes.left[post, place_of(rules, other)]
                if road < least:
                    best, least = posts[other].top, road
        for index in range(counts.driving):
            unit = fleet.units[fleet.driving[index]]
            if _can_spare(rules, fleet, unit.post):
                road = road_to_post(rules, unit, post, now)
                if road < least:
                    best, least = fleet.driving[index], road
        if best != NOBODY:
            _move(rules, fleet, best, post, now)


@step
def _can_spare(rules: Rules, fleet: Fleet, post: int) -> bool:
    return fleet.posts[post].held > max(fleet.posts[post].wanted, rules.kept[post])


@step
def _move(rules: Rules, fleet: Fleet, number: int, post: int, now: float) -> None:
    unit = fleet.units[number]
    if unit.status == STANDING:
        withdraw(fleet, number, now)
        unit.ahead, unit.km = place_of(rules, unit.post), 0
        _assign(fleet, number, post)
        set_out(fleet, number, post, now, 0.0)
    else:
        fleet.posts[unit.post].held -= 1
        fleet.posts[post].held += 1
        _assign(fleet, number, post)
    fleet.moves[fleet.counts[0].shift] += 1
