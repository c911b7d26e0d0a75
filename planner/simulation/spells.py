"""Spells away: breaks, training, restocking, and jobs that are in no row of the log.

Every `TICK_MINUTES`, a spell comes due by chance for each rank of the posting order, and takes a unit that stands at
that rank's post. The chance goes by the clock, the post and its depth, so two deployments that both have an n-th unit
at a post lose it at the same times. A unit that is away counts as busy, and comes back as one that clears at its post.
"""

from planner.compiled import step
from planner.simulation.chance import DRAWS_A_POST, drawn_from, uniform
from planner.simulation.driving import advance, place_of, withdraw
from planner.simulation.duty import make_busy
from planner.simulation.roster import Roster
from planner.simulation.state import NOBODY, Fleet, Rules
from planner.tuning.replay import TICK_MINUTES, WARM_UP_MINUTES

KEYS_A_TICK = 4  # whether a spell is due, how long it lasts, how the post's units share it; and one to spare
KEY_STRIDE = 0x2545F4914F6CDD1  # any large odd number keeps successive keys apart


@step
def next_tick(now: float, next_call: float) -> float:
    """After `now`. Spells that would be over long before the next call are skipped."""
    return (max(now, next_call - WARM_UP_MINUTES) // TICK_MINUTES + 1) * TICK_MINUTES


@step
def call_away(rules: Rules, roster: Roster, fleet: Fleet, luck: int, now: float) -> None:
    """Start the spells of this tick. `luck` seeds them."""
    spells = rules.spells
    shift, kind = fleet.counts[0].shift, fleet.counts[0].kind
    key = (luck + int(now // TICK_MINUTES) * KEYS_A_TICK) * KEY_STRIDE
    advance(rules, fleet, now)
    for rank in range(roster.size[shift] - 1, -1, -1):
        index = roster.order[shift, rank]
        draw = roster.depth[shift, rank] % DRAWS_A_POST
        post = fleet.posts[index]
        if uniform(key, index, draw) < spells.chance[kind, shift]:
            post.spells_due += 1
        if not post.spells_due:
            continue
        company = uniform(key + 2 * KEY_STRIDE, index, draw)
        is_last_of_several = post.held == 1 and post.crewed > 1
        if is_last_of_several and company < -spells.together[kind]:
            post.spells_due = 0
        elif post.first_standing != NOBODY:
            post.spells_due -= 1
            until = now + drawn_from(spells.minutes, key + KEY_STRIDE, index, draw)
            _go_away(rules, fleet, post.first_standing, now, until)
            if post.first_standing != NOBODY and company < spells.together[kind]:
                _go_away(rules, fleet, post.first_standing, now, until)
        elif not spells.are_owed[kind]:
            post.spells_due = 0
        elif post.crewed == 0 and rank > 0:  # its units have moved up the order, and what they are owed follows them
            due = post.spells_due
            post.spells_due = 0
            fleet.posts[roster.order[shift, rank - 1]].spells_due += due


@step
def _go_away(rules: Rules, fleet: Fleet, number: int, now: float, until: float) -> None:
    unit = fleet.units[number]
    withdraw(fleet, number, now)
    unit.is_away = True
    fleet.counts[0].away += 1
    make_busy(fleet, number, until, place_of(rules, unit.post), 0.0, 0.0)
