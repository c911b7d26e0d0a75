"""`nearby`: as `full`, but no unit is sent to a distant post.

Under `full`, the unit that fills an empty post is whichever holds the last rank, and in a large city that is half an
hour away. So many free units are on the road. Here the post waits for one that is near.
"""

import numpy as np

from planner.compiled import step
from planner.simulation.driving import advance, place_of, road_to_post
from planner.simulation.duty import move
from planner.simulation.policies.base import Words
from planner.simulation.policies.full import Full, can_spare, count_wanted
from planner.simulation.roster import Roster
from planner.simulation.state import DRIVING, NOBODY, STANDING, Fleet, Record, Rules

CODE = 3
NOT_LISTED = -1


class Nearby(Full):
    name = "nearby"
    code = CODE
    limits_moves = True
    empty_share_of_job = 0.1
    compared_slacks = (0,)
    is_for_large_fleets = True

    @property
    def words(self) -> Words:
        near = f"within {self.nearby_minutes:g} minutes' drive"
        but_the_last = f" but the last {self.slack}" if self.slack else ""
        return Words(
            title="Free units move up, but only to posts nearby",
            in_brief="Free units move to cover for busy ones nearby.",
            in_full=f"Free units move up towards the first posts of the posting order, but only {near}.",
            order_meaning=f"With 5 units free, hold rows 1 to 5; and so on. Fill any empty one{but_the_last} with the "
            f"nearest unit that those rows do not need, if that is {near}. Send a unit that clears to the first "
            f"empty row {near}, or else to the nearest empty row.",
        )


@step
def post_on_clearing(rules: Rules, roster: Roster, fleet: Fleet, unit: Record) -> int:
    """The first rank nearby that no free unit holds; failing that, the nearest such rank."""
    counts = fleet.counts[0]
    nearest, least_road = NOBODY, np.inf
    if counts.on_duty > roster.size[counts.shift]:
        return nearest
    for rank in range(roster.size[counts.shift]):
        post = roster.order[counts.shift, rank]
        if fleet.posts[post].held < roster.depth[counts.shift, rank]:
            road = rules.routes.left[post, unit.ahead]
            if road <= rules.nearby_minutes:
                return post
            if road <= least_road:
                nearest, least_road = post, road
    return nearest


@step
def move_up(rules: Rules, roster: Roster, fleet: Fleet, now: float) -> None:
    """With k units free, each empty rank among the first k - slack gets the nearest spare unit, if that is nearby."""
    counts = fleet.counts[0]
    spares = NOT_LISTED
    for rank in range(counts.free - rules.slack):
        post = roster.order[counts.shift, rank]
        if fleet.posts[post].held >= roster.depth[counts.shift, rank]:
            continue
        if spares == NOT_LISTED:  # many posts stay empty, so the units are not looked through for each
            count_wanted(roster, fleet)
            advance(rules, fleet, now)
            spares = _list_spares(rules, fleet)
        number = _nearest_listed(rules, fleet, spares, post, now)
        if number != NOBODY:
            move(rules, fleet, number, post, now)
            spares = NOT_LISTED


@step
def _list_spares(rules: Rules, fleet: Fleet) -> int:
    """List in `fleet.listed` the free units that their posts can spare. Returns their number."""
    spares = 0
    for number in range(len(fleet.units)):
        unit = fleet.units[number]
        is_next_to_go = unit.status == STANDING and fleet.posts[unit.post].first_standing == number
        if (is_next_to_go or unit.status == DRIVING) and can_spare(rules, fleet, unit.post):
            fleet.listed[spares] = number
            spares += 1
    return spares


@step
def _nearest_listed(rules: Rules, fleet: Fleet, spares: int, post: int, now: float) -> int:
    """`NOBODY` if none is nearby."""
    nearest, least_road = NOBODY, np.inf
    for entry in range(spares):
        unit = fleet.units[fleet.listed[entry]]
        if unit.status == STANDING:
            road = rules.routes.left[post, place_of(rules, unit.post)]
        else:
            road = road_to_post(rules, unit, post, now)
        if road < least_road:
            nearest, least_road = fleet.listed[entry], road
    return nearest if least_road <= rules.nearby_minutes else NOBODY
