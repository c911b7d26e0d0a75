"""Which kind of unit meets a need, and which of a call's units stops a clock.

A set of kinds is a whole number with a bit for each.
"""

import numpy as np

from planner.arrays import Bools, Ints
from planner.compiled import kernel, step
from planner.simulation.dispatch import can_be_reached, closest
from planner.simulation.driving import advance
from planner.simulation.roster import Rosters, roster_of
from planner.simulation.state import (
    NO_KIND,
    NOBODY,
    Arrivals,
    Fleets,
    Queues,
    Records,
    Rules,
    fleet_of,
    how_many,
    which,
)


@step
def _may_go(rules: Rules, fleets: Fleets, need: int, kind: int, silent: int) -> bool:
    """`silent` are the kinds whose free units are all at posts that never answer."""
    if kind == NO_KIND:
        return False
    return fleets.counts[kind, 0].free > rules.needs.keep_free[need, kind] and not silent >> kind & 1


@step
def oldest_need(rules: Rules, fleets: Fleets, queues: Queues, silent: int) -> int:
    """Of the calls that are looked at, the type of the oldest that a unit may go to; or `NOBODY`."""
    oldest, oldest_index = NOBODY, NOBODY
    for need in range(how_many(rules.needs, len(queues.looked_at))):
        if queues.looked_at[need] >= oldest_index:
            continue
        for choice in range(how_many(rules.needs, rules.needs.kinds.shape[1])):
            if _may_go(rules, fleets, need, which(rules.needs, rules.needs.kinds[need, choice]), silent):
                oldest, oldest_index = need, queues.looked_at[need]
    return oldest


@step
def best_unit(
    rules: Rules, rosters: Rosters, fleets: Fleets, arrivals: Arrivals, need: int, index: int, now: float, silent: int
) -> tuple[int, int, float]:
    """Its kind, its number and its road minutes. A later kind must be closer than the first by over the preference."""
    best_kind, best, best_road, soonest = 0, NOBODY, np.inf, np.inf
    for choice in range(how_many(rules.needs, rules.needs.kinds.shape[1])):
        kind = which(rules.needs, rules.needs.kinds[need, choice])
        if _may_go(rules, fleets, need, kind, silent):
            handicap = rules.needs.prefer[need] if choice else 0.0
            roster, fleet = roster_of(rosters, kind), fleet_of(fleets, kind)
            if fleet.counts[0].driving:
                advance(rules, fleet, now)
            number, road, minutes = closest(rules, roster, fleet, arrivals, index, now)
            if minutes + handicap < soonest:
                best_kind, best, best_road, soonest = kind, number, road, minutes + handicap
    return best_kind, best, best_road


@step
def can_be_met(rules: Rules, rosters: Rosters, arrivals: Arrivals, index: int) -> bool:
    call = arrivals.calls[0, index]
    reached = False
    for kind in rules.needs.kinds[call.need]:
        reached |= can_be_reached(rules, rosters.staffed, call, kind)
    return reached


@kernel
def first_arrivals(served: Records, siblings: Ints, stops_clock: Bools, first: Ints) -> None:
    """For each row of `siblings`, the entries of one call: fill in the one whose unit stops the clock, or else -1.

    `stops_clock` is by post.
    """
    for call in range(len(siblings)):
        first[call] = -1
        soonest = np.inf
        for entry in siblings[call]:
            outcome = served[entry]
            if outcome.minutes < soonest and stops_clock[outcome.post]:
                first[call] = entry
                soonest = outcome.minutes
