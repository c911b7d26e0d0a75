"""`none`: each unit returns to its own post."""

from planner.compiled import step
from planner.simulation.duty import assign, come_on, stand_down
from planner.simulation.policies.base import MoveUpPolicy, Words
from planner.simulation.roster import Roster
from planner.simulation.state import NOBODY, Fleet, Record

CODE = 0


class OwnPost(MoveUpPolicy):
    name = "none"
    code = CODE
    keeps_posts = True
    moves_free_units = False
    empty_share_of_job = 0.9

    @property
    def words(self) -> Words:
        return Words(
            title="Units return to their own posts",
            in_brief="Each returns to its own post.",
            in_full="Each unit returns to its own post. Moving free units up usually needs fewer; "
            "see [move_ups] policy.",
            order_meaning="This plan counts on no move-ups: each unit returns to its own post. "
            "The order is only advice on which posts matter most.",
        )


@step
def start_shift(roster: Roster, fleet: Fleet, ended: int, now: float) -> None:
    """Free units stay where the new shift wants them. Busy ones count against the new fleet."""
    _stand_down_surplus(roster, fleet, ended, now)
    counts = fleet.counts[0]
    # The posts that matter least wait for the busy units whose own posts have closed, the next to clear first.
    entry = counts.busy - 1
    for rank in range(roster.size[counts.shift] - 1, -1, -1):
        post = roster.order[counts.shift, rank]
        if fleet.posts[post].crewed >= roster.units[counts.shift, post]:
            continue
        while entry >= 0 and not _has_surplus(roster, fleet, fleet.units[fleet.busy[entry]].post):
            entry -= 1
        if entry >= 0:
            assign(fleet, fleet.busy[entry], post)
        else:
            come_on(fleet, post)


@step
def post_on_clearing(roster: Roster, fleet: Fleet, unit: Record) -> int:
    return NOBODY if _has_surplus(roster, fleet, unit.post) else unit.post


@step
def _stand_down_surplus(roster: Roster, fleet: Fleet, ended: int, now: float) -> None:
    for entry in range(fleet.counts[0].driving - 1, -1, -1):
        number = fleet.driving[entry]
        if _has_surplus(roster, fleet, fleet.units[number].post):
            stand_down(fleet, number, now)
    for rank in range(roster.size[ended]):
        post = roster.order[ended, rank]
        while fleet.posts[post].first_standing != NOBODY and _has_surplus(roster, fleet, post):
            stand_down(fleet, fleet.posts[post].first_standing, now)


@step
def _has_surplus(roster: Roster, fleet: Fleet, post: int) -> bool:
    """Whether the post has more crews than the present shift gives it."""
    return fleet.posts[post].crewed > roster.units[fleet.counts[0].shift, post]
