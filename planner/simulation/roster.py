"""Which units are on duty when. Here a "shift" is a row of the roster: any hours with one posting order."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from planner.arrays import Ints
from planner.model.shifts import WEEK_MINUTES

NEVER = 10**12  # minutes


class Calendar(NamedTuple):
    """One entry for each minute of the week."""

    shift: Ints
    until_change: Ints  # minutes to the next change of shift
    since_change: Ints  # and from the last


class Roster(NamedTuple):
    """A posting order lists a post for each unit, the most important first. A place in it is a "rank"."""

    size: Ints  # by shift: its units
    order: Ints  # shifts by ranks: the post
    depth: Ints  # shifts by ranks: how many units the order has put at that post so far, this one included
    units: Ints  # shifts by posts
    staffed: Ints  # the posts that any shift uses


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


def make_roster(orders: Sequence[Ints], posts: int) -> Roster:
    """From each shift's posting order, among so many posts."""
    size = np.array([len(order) for order in orders], np.int64)
    padded, depth = np.zeros((2, len(orders), max(size.max(), 1)), np.uint16)
    for shift, order in enumerate(orders):
        padded[shift, : len(order)] = order
        depth[shift, : len(order)] = depths(order)
    units = np.array([np.bincount(order, minlength=posts) for order in orders], np.int32)
    return Roster(size, padded, depth, units, staffed=np.flatnonzero(units.any(axis=0)))


def with_order(roster: Roster, shifts: Ints, order: Ints) -> Roster:
    """The roster with another posting order in those shifts. A search does this for every order that it tries."""
    ranks = roster.order.shape[1]
    padded, depth = np.zeros((2, len(roster.size), max(ranks, len(order))), np.uint16)
    padded[:, :ranks] = roster.order
    padded[shifts, : len(order)] = order
    depth[:, :ranks] = roster.depth
    depth[shifts, : len(order)] = depths(order)
    size = roster.size.copy()
    size[shifts] = len(order)
    units = roster.units.copy()
    units[shifts] = np.bincount(order, minlength=units.shape[1])
    return Roster(size, padded, depth, units, staffed=np.flatnonzero(units.any(axis=0)))


def depths(order: Ints) -> Ints:
    """For each rank, how often the order has named that post so far: [4, 7, 4] gives [1, 1, 2]."""
    by_post = np.argsort(order, kind="stable")
    posts = order[by_post]
    first_of_post = np.searchsorted(posts, posts)
    depth = np.empty(len(order), np.int64)
    depth[by_post] = np.arange(len(order)) - first_of_post + 1
    return depth
