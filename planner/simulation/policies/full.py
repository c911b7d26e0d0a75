"""`full`: as `on-clear`, and free units move up, so that with k free they hold the first k posts of the order."""

from typing import ClassVar

import numpy as np

from planner.compiled import step
from planner.model.policy import Policy
from planner.simulation.driving import advance, place_of, road_to_post
from planner.simulation.duty import move
from planner.simulation.policies.base import Absences, MoveUpPolicy, Words
from planner.simulation.roster import Roster
from planner.simulation.state import NOBODY, Fleet, Rules

CODE = 2


class Full(MoveUpPolicy):
    name: ClassVar[Policy] = "full"
    code = CODE
    keeps_posts = False
    moves_free_units = True
    empty_share_of_job = 0.05
    compared_slacks: ClassVar[tuple[int, ...]] = (2, 0)

    @property
    def absences(self) -> Absences:
        return Absences(0.1, 0.2, 0.33) if self.slack else Absences(0.07, 0.13, 0.22)

    @property
    def words(self) -> Words:
        title = "Free units move up"
        fill = "With 5 units free, hold rows 1 to 5; and so on. Move a free unit to fill any of them but the last"
        if self.slack == 0:
            meaning = (
                "With 3 units free, hold rows 1 to 3; and so on. "
                "Fill an empty one with the nearest unit that those rows do not need."
            )
        elif self.slack == 1:
            title += ", but not for the last 1 post"
            meaning = f"{fill}, which waits for a unit that clears."
        else:
            title += f", but not for the last {self.slack} posts"
            meaning = f"{fill} {self.slack}, which wait for a unit that clears."
        return Words(
            title=title,
            in_brief="Free units move to cover for busy ones.",
            in_full="Free units move up, so that with k free they hold the first k posts of the posting order.",
            order_meaning=meaning,
        )


@step
def forget_order(roster: Roster, fleet: Fleet, ended: int) -> None:
    """At a change of shift: `wanted` was counted from the order that has ended."""
    fleet.counts[0].wanted_ranks = 0
    for rank in range(roster.size[ended]):
        fleet.posts[roster.order[ended, rank]].wanted = 0


@step
def move_up(rules: Rules, roster: Roster, fleet: Fleet, now: float) -> None:
    """With k units free, each empty rank among the first k - slack gets the nearest that the first k do not need."""
    shift = fleet.counts[0].shift
    free = fleet.counts[0].free
    for rank in range(free - rules.slack):
        post = roster.order[shift, rank]
        if fleet.posts[post].held >= roster.depth[shift, rank]:
            continue
        count_wanted(roster, fleet)
        advance(rules, fleet, now)
        number = _nearest_spare(rules, roster, fleet, post, now)
        if number != NOBODY:
            move(rules, fleet, number, post, now)


@step
def count_wanted(roster: Roster, fleet: Fleet) -> None:
    """Bring each post's `wanted` to what the first k ranks put there. k changes little, so it is not counted afresh."""
    counts = fleet.counts[0]
    while counts.wanted_ranks < counts.free:
        fleet.posts[roster.order[counts.shift, counts.wanted_ranks]].wanted += 1
        counts.wanted_ranks += 1
    while counts.wanted_ranks > counts.free:
        counts.wanted_ranks -= 1
        fleet.posts[roster.order[counts.shift, counts.wanted_ranks]].wanted -= 1


@step
def _nearest_spare(rules: Rules, roster: Roster, fleet: Fleet, post: int, now: float) -> int:
    """The free unit nearest to the post, of those that their own posts can spare."""
    counts = fleet.counts[0]
    nearest, least_road = NOBODY, np.inf
    for rank in range(counts.free, roster.size[counts.shift]):  # only a post of a later rank can have one to spare
        other = roster.order[counts.shift, rank]
        if fleet.posts[other].first_standing != NOBODY and can_spare(rules, fleet, other):
            road = rules.routes.left[post, place_of(rules, other)]
            if road < least_road:
                nearest, least_road = fleet.posts[other].first_standing, road
    for entry in range(counts.driving):
        unit = fleet.units[fleet.driving[entry]]
        if can_spare(rules, fleet, unit.post):
            road = road_to_post(rules, unit, post, now)
            if road < least_road:
                nearest, least_road = fleet.driving[entry], road
    return nearest


@step
def can_spare(rules: Rules, fleet: Fleet, post: int) -> bool:
    return fleet.posts[post].held > max(fleet.posts[post].wanted, rules.kept[post])
