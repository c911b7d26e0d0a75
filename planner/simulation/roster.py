"""Which units are on duty when. Here a "shift" is a row of the roster: any hours with one posting order."""

from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from planner.arrays import Ints
from planner.compiled import step
from planner.model.shifts import WEEK_MINUTES

NEVER = 10**12  # minutes


class Calendar(NamedTuple):
    """One entry for each minute of the week."""

    shift: Ints
    until_change: Ints  # minutes to the next change of shift
    since_change: Ints  # and from the last


class Roster(NamedTuple):
    """A posting order lists a post for each unit of one kind, the most important first. A place in it is a "rank"."""

    size: Ints  # by shift: its units
    order: Ints  # shifts by ranks: the post
    depth: Ints  # shifts by ranks: how many units the order has put at that post so far, this one included
    # The kinds share these.
    units: Ints  # shifts by posts
    staffed: Ints  # the posts that any shift uses
    kind_of_post: Ints


Rosters: TypeAlias = Roster  # of every kind: the arrays that are not shared have a first axis for the kind


@step
def roster_of(rosters: Rosters, kind: int) -> Roster:
    row = np.uint64(kind)
    return Roster(
        rosters.size[row],
        rosters.order[row],
        rosters.depth[row],
        rosters.units,
        rosters.staffed,
        rosters.kind_of_post,
    )


def make_calendar(shift: Ints) -> Calendar:
    """From the shift in each minute of the week."""
    changes = np.flatnonzero(shift != np.roll(shift, 1))
    if len(changes):
        changes = np.concatenate([changes - WEEK_MINUTES, changes, changes + WEEK_MINUTES])  # the week wraps round
    else:
        changes = np.array([0, NEVER])
    minute = np.arange(WEEK_MINUTES)
    next_change = np.searchsorted(changes, minute, side="right")
    return Calendar(
        shift=shift.astype(np.int64),
        until_change=changes[next_change] - minute,
        since_change=minute - changes[next_change - 1],
    )


def make_roster(orders: Sequence[Ints], kind_of_post: Ints) -> Rosters:
    """From each shift's posting order, in which the kinds may come in any sequence."""
    kinds = int(kind_of_post.max()) + 1
    ranks = max(*map(len, orders), 1)
    size = np.zeros((kinds, len(orders)), np.int64)
    padded, depth = np.zeros((2, kinds, len(orders), ranks), np.uint16)
    units = np.zeros((len(orders), len(kind_of_post)), np.int32)
    rosters = Roster(size, padded, depth, units, np.zeros(0, np.int64), kind_of_post)
    for shift, order in enumerate(orders):
        _put_order(rosters, shift, order)
    return rosters._replace(staffed=np.flatnonzero(units.any(axis=0)))


def with_order(rosters: Rosters, shifts: Ints, order: Ints) -> Rosters:
    """The roster with another posting order in those shifts. A search does this for every order that it tries."""
    kinds, rows, ranks = rosters.order.shape
    padded, depth = np.zeros((2, kinds, rows, max(ranks, len(order))), np.uint16)
    padded[..., :ranks] = rosters.order
    depth[..., :ranks] = rosters.depth
    changed = rosters._replace(size=rosters.size.copy(), order=padded, depth=depth, units=rosters.units.copy())
    _put_order(changed, shifts, order)
    return changed._replace(staffed=np.flatnonzero(changed.units.any(axis=0)))


def _put_order(rosters: Rosters, shifts: Ints | int, order: Ints) -> None:
    rosters.units[shifts] = np.bincount(order, minlength=len(rosters.kind_of_post))
    for kind in range(len(rosters.size)):
        own = order[rosters.kind_of_post[order] == kind]
        rosters.size[kind, shifts] = len(own)
        rosters.order[kind, shifts, : len(own)] = own
        rosters.depth[kind, shifts, : len(own)] = depths(own)


def depths(order: Ints) -> Ints:
    """For each rank, how often the order has named that post so far: [4, 7, 4] gives [1, 1, 2]."""
    by_post = np.argsort(order, kind="stable")
    posts = order[by_post]
    first_of_post = np.searchsorted(posts, posts)
    depth = np.empty(len(order), np.int64)
    depth[by_post] = np.arange(len(order)) - first_of_post + 1
    return depth
