"""The arrays that the compiled replay works on. Numba takes records and named tuples, not dataclasses."""

from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from planner.arrays import Bools, Floats, Ints
from planner.network.waypoints import Routes

Records: TypeAlias = NDArray[np.void]
Record: TypeAlias = Any

NOBODY = 2**31 - 1  # in place of a unit, a post or a call
OFF_DUTY, STANDING, DRIVING, BUSY = range(4)
POLICIES = ("none", "on-clear", "full")
STAY, ON_CLEAR, FULL = range(3)
TOLERANCE = 1e-5  # minutes; a response of exactly the standard is on time


def _record(**kinds: str) -> np.dtype[np.void]:
    return np.dtype([(name, kind) for kind, names in kinds.items() for name in names.split()], align=True)


# An ambulance asked for. Its travel takes start + root * sqrt(r) + pace * r minutes for r minutes of road.
# `delay` includes the `turnout`. The unit is busy for `busy` minutes, after its turnout and travel if `own_drive`.
# It then is `exit_minutes` short of the waypoint `exit`. `row` and `offset` are the node's in `Waypoints`.
# A call without `takes_unit` is a probe: it is timed, and leaves the fleet as it was.
CALL = _record(
    f8="minute",
    i8="key",  # seeds whether each post answers it
    u4="node row exit",
    f4="offset delay turnout start root pace busy limit exit_minutes exit_km",
    u2="rank",  # 0 is served first from the queue
    b1="scored takes_unit own_drive",
)
# What became of it. `load` counts the calls that had a unit or awaited one when it came.
SERVED = _record(f8="cleared", i4="post crew load", f4="wait road minutes", b1="on_time from_post")
# A driving unit left the place `here` at `left`, and gets to `ahead` at `until`; off a scene, both are its exit.
# A busy one clears at `until`, `exit_minutes` short of `ahead`. `crew` numbers the units as they come on duty.
UNIT = _record(f8="left until", u4="status post here ahead below crew", f4="exit_minutes km")
# Of free units: `held` stand at the post or head for it, and `top` is the first of those that stand.
# `crewed` have it as their own, free or not. The first ranks of the posting order ask for `wanted`.
POST = _record(f8="unattended_until road", i4="held crewed wanted", u4="top nearest")
COUNTS = _record(i8="shift free on_duty driving busy ranks crews waiting on_time")


class Arrivals(NamedTuple):
    calls: Records  # in order of time
    near_post: Ints  # each call's nearest posts, nearest first
    near_road: Floats


class Rules(NamedTuple):
    """Arrays by shift end with a row for minutes in no shift."""

    road: Floats  # nodes by posts
    routes: Routes
    shift: Ints  # at each minute of the week
    until_change: Ints  # minutes from each minute of the week to the next change of shift
    since_change: Ints
    policy: int
    slack: int
    drives: bool  # or else a unit is back at its post as it clears
    routine_factor: float  # minutes of a drive to a post, for each road minute
    kept: Ints  # by post: the units that are never moved from it
    has_turnout: Bools  # by post: whether it has one of its own
    turnout: Floats
    turnout_counts: bool  # towards the response
    response_rate: Floats  # shifts by posts
    tracks_attendance: bool  # the no-response procedure, as against the older one
    acknowledge_minutes: float
    reset_minute: float  # of the day
    back_after_minutes: float


class Roster(NamedTuple):
    """Each shift's units."""

    size: Ints
    order: Ints  # shifts by ranks: the posting order
    nth: Ints  # likewise: how often the order has named that post so far
    units: Ints  # shifts by posts
    staffed: Ints  # the posts that any shift uses


class Fleet(NamedTuple):
    """What changes during a replay."""

    units: Records
    posts: Records
    counts: Records  # one record
    driving: Ints  # the first `counts.driving` are in use, and so on
    busy: Ints  # the last to clear first
    clears: Floats  # when each of those does
    spare: Ints  # the records of units off duty
    toned: Ints  # room to rank the posts for one call
    first: Ints  # by rank of priority: the ends of a linked list of waiting calls
    last: Ints
    behind: Ints  # by call
    moves: Ints  # by shift: of units that were already free
    km: Floats  # by shift: driven to posts


def new_fleet(roster: Roster, calls: int, ranks: int) -> Fleet:
    (shifts, posts), units = roster.units.shape, roster.order.shape[1]
    by_post = np.zeros(posts, POST)
    by_post["top"], by_post["unattended_until"] = NOBODY, -np.inf
    driving, busy = np.zeros((2, units), np.uint32)
    first, last = np.full((2, ranks), NOBODY, np.int32)
    return Fleet(
        np.zeros(units, UNIT), by_post, np.zeros(1, COUNTS), driving, busy, np.zeros(units),
        np.arange(units, dtype=np.uint32), np.zeros(posts, np.int32), first, last, np.empty(calls, np.int32),
        np.zeros(shifts, np.int64), np.zeros(shifts),
    )  # fmt: skip


def make_roster(orders: list[Ints], posts: int) -> Roster:
    size = np.array([len(order) for order in orders], np.int64)
    order, nth = np.zeros((2, len(orders), max(size.max(), 1)), np.uint16)
    for shift, own in enumerate(orders):
        order[shift, : len(own)], nth[shift, : len(own)] = own, occurrences(own)
    units = np.array([np.bincount(own, minlength=posts) for own in orders], np.int32)
    return Roster(size, order, nth, units, np.flatnonzero(units.any(axis=0)))


def with_order(roster: Roster, shifts: Ints, own: Ints) -> Roster:
    """The roster with another posting order in those shifts."""
    size, units = roster.size.copy(), roster.units.copy()
    order, nth = np.zeros((2, len(size), max(roster.order.shape[1], len(own))), np.uint16)
    order[:, : roster.order.shape[1]], nth[:, : roster.order.shape[1]] = roster.order, roster.nth
    order[shifts, : len(own)], nth[shifts, : len(own)] = own, occurrences(own)
    size[shifts], units[shifts] = len(own), np.bincount(own, minlength=units.shape[1])
    return Roster(size, order, nth, units, np.flatnonzero(units.any(axis=0)))


def occurrences(order: Ints) -> Ints:
    """For each rank, how often the order has named that post so far, from 1."""
    by_post = np.argsort(order, kind="stable")
    nth = np.empty(len(order), np.int64)
    nth[by_post] = np.arange(len(order)) - np.searchsorted(order[by_post], order[by_post]) + 1
    return nth
