"""`on-clear`: a unit that clears goes to the first empty post of the posting order."""

import numpy as np

from planner.compiled import step
from planner.simulation.duty import come_on, stand_down
from planner.simulation.policies.base import Absences, MoveUpPolicy, Words
from planner.simulation.roster import Roster
from planner.simulation.state import NOBODY, Fleet, Record, Rules

CODE = 1


class OnClear(MoveUpPolicy):
    name = "on-clear"
    code = CODE
    keeps_posts = False
    moves_free_units = False
    empty_share_of_job = 0.25

    @property
    def absences(self) -> Absences:
        return Absences(0.15, 0.28, 0.42)

    @property
    def words(self) -> Words:
        return Words(
            title="Units are reposted as they clear",
            in_brief="One that clears a call goes where it is most needed.",
            in_full="A unit that clears goes to the first empty post of the posting order; "
            "free units stay where they are.",
            order_meaning="Send a unit that clears to the first post in the order that no free unit holds or is "
            "heading for. Units already free stay put, so the posts held may differ from these.",
        )


@step
def start_shift(roster: Roster, fleet: Fleet, ended: int, now: float) -> None:
    """Busy units count against the new fleet. The others start afresh, at the first posts of the new order."""
    counts = fleet.counts[0]
    for entry in range(counts.driving - 1, -1, -1):
        stand_down(fleet, fleet.driving[entry], now)
    for rank in range(roster.size[ended]):
        post = fleet.posts[roster.order[ended, rank]]
        while post.first_standing != NOBODY:
            stand_down(fleet, post.first_standing, now)
    for rank in range(roster.size[counts.shift] - counts.busy):
        come_on(fleet, roster.order[counts.shift, rank])


@step
def post_on_clearing(rules: Rules, roster: Roster, fleet: Fleet, unit: Record) -> int:
    """The first rank that no free unit holds, and that a road leads to; if there is no road to any, the last."""
    counts = fleet.counts[0]
    chosen = NOBODY
    if counts.on_duty > roster.size[counts.shift]:
        return chosen
    for rank in range(roster.size[counts.shift]):
        post = roster.order[counts.shift, rank]
        if fleet.posts[post].held < roster.depth[counts.shift, rank]:
            chosen = post
            if rules.routes.left[post, unit.ahead] < np.inf:
                break
    return chosen
