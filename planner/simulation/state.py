"""The arrays that the compiled replay works on. Numba takes records and named tuples, not dataclasses.

A "place" is a waypoint or a post, as `planner.network.waypoints.Routes` numbers them. A driving unit is always on a
"leg" between two places.
"""

from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from planner.arrays import Bools, Floats, Ints
from planner.network.waypoints import Routes
from planner.simulation.roster import Calendar, Roster

Records: TypeAlias = NDArray[np.void]
Record: TypeAlias = Any

NOBODY = 2**31 - 1  # in place of a unit, a post or a call
OFF_DUTY, STANDING, DRIVING, BUSY = range(4)  # a unit that stands or drives is "free"
TOLERANCE = 1e-5  # minutes; a response of exactly the standard is on time

# An ambulance asked for. All its luck is drawn beforehand, so every deployment meets the same.
CALL = np.dtype(
    [
        ("minute", "f8"),  # since a Monday midnight
        ("key", "i8"),  # seeds whether each post answers it
        ("node", "u4"),
        ("waypoint_row", "u4"),  # the node's `Waypoints.row`
        ("waypoint_offset", "f4"),  # and its `Waypoints.offset`
        ("delay", "f4"),  # from the start of the clock until wheels roll, with the turnout and without any wait
        ("turnout", "f4"),
        ("start", "f4"),  # over r road minutes, travel takes start + root * sqrt(r) + pace * r
        ("root", "f4"),
        ("pace", "f4"),
        ("limit", "f4"),  # the longest response that is on time
        ("busy", "f4"),  # until its unit clears: from arrival if `own_drive`, and else from dispatch
        ("exit", "u4"),  # the waypoint nearest to where its unit clears
        ("exit_minutes", "f4"),  # of road, to that waypoint
        ("exit_km", "f4"),
        ("favoured", "u4"),  # if `has_favoured`: a post that dispatch prefers to our nearest,
        ("favoured_road", "f4"),  # and the road minutes that it takes that post to be away
        ("queue", "u2"),  # which it waits in; 0 is served first
        ("has_favoured", "?"),
        ("scored", "?"),
        ("takes_unit", "?"),  # or else it is a probe: it is timed, and leaves the fleet as it was
        ("own_drive", "?"),  # the replay's turnout and travel count towards the busy time
    ],
    align=True,
)
# What became of a call.
SERVED = np.dtype(
    [
        ("cleared", "f8"),  # the minute at which its unit was free again
        ("post", "i4"),  # that the unit stood at or was heading for
        ("crew", "i4"),
        ("load", "i4"),  # the other calls that had a unit, or awaited one, as it came
        ("away", "i4"),  # the units then on a spell
        ("wait", "f4"),  # for a unit that is free and answers
        ("road", "f4"),  # from where the unit was
        ("minutes", "f4"),  # the response
        ("on_time", "?"),
        ("from_post", "?"),  # or else from the road
    ],
    align=True,
)
UNIT = np.dtype(
    [
        ("leg_began", "f8"),
        ("leg_ends", "f8"),
        ("status", "u4"),
        ("post", "u4"),  # that it stands at, heads for, or was sent from
        ("behind", "u4"),  # the place where its leg began; on the way from a scene, the same as `ahead`
        ("ahead", "u4"),  # the place where its leg ends; while it is busy, its call's `exit`
        ("next_standing", "u4"),  # at the same post
        ("crew", "u4"),  # numbers the units as they come on duty
        ("exit_minutes", "f4"),  # while it is busy, its call's
        ("leg_km", "f4"),
        ("is_away", "?"),  # it is busy with a spell, and not with a call
    ],
    align=True,
)
POST = np.dtype(
    [
        ("unattended_until", "f8"),  # after it failed to answer
        ("crewed", "i4"),  # the units that have it as their post, free or not
        ("held", "i4"),  # the free ones of those
        ("wanted", "i4"),  # the units that the first `Counts.wanted_ranks` of the posting order put there
        ("spells_due", "i4"),  # and not yet taken
        ("first_standing", "u4"),  # the head of a linked list
        ("offered_unit", "u4"),  # while a call is toned out: the unit that would go if this post answers,
        ("offered_road", "f8"),  # its road minutes,
        ("offered_dispatch", "f8"),  # and its dispatch minutes
    ],
    align=True,
)
COUNTS = np.dtype(
    [
        ("shift", "i8"),  # the present one
        ("on_duty", "i8"),  # units
        ("free", "i8"),
        ("driving", "i8"),
        ("busy", "i8"),
        ("away", "i8"),  # of the busy ones
        ("crews", "i8"),  # that have come on duty so far
        ("wanted_ranks", "i8"),
        ("waiting", "i8"),  # calls
        ("on_time", "i8"),  # scored calls
    ],
    align=True,
)


class Arrivals(NamedTuple):
    calls: Records  # `CALL`, in order of time
    near_post: Ints  # calls by a few posts: those that dispatch prefers, the first due first. It only saves time.
    near_road: Floats  # their road minutes
    luck: int = 0  # seeds the spells away


class Starts(NamedTuple):
    """How a unit that stands at a post sets out. The arrays are by post, in minutes."""

    has_turnout: Bools  # the post states one, in place of the call's
    turnout: Floats
    slower_turnout: Floats  # or else this is added to the call's
    slower_travel: Floats  # added to every drive from there
    turnout_counts: bool  # towards the response


class Dispatch(NamedTuple):
    """See `dispatch.dispatch_minutes`."""

    allowance: Floats  # by post, in road minutes
    is_exact: bool  # its map is ours, and no post is favoured
    errors: Floats  # equally likely factors on a drive time, the least first


class Spells(NamedTuple):
    """See `spells.py`."""

    chance: Floats  # by shift: that one comes due for a rank at a tick
    minutes: Floats  # equally likely lengths
    together: float  # see `Habits.together`
    are_owed: bool  # one that finds no unit at the post is taken later; or else it lapses


class Attendance(NamedTuple):
    """Of posts that may not answer."""

    response_rate: Floats  # shifts by posts
    tracked: bool = False  # the no-response procedure, as against the older one
    acknowledge_minutes: float = 0.0  # lost on each tone that is not answered
    reset_minute: float = 0.0  # of the day, at which every post counts as attended again
    back_after_minutes: float = 0.0  # or so long after it failed, if that is sooner


class Rules(NamedTuple):
    """What stays the same for every deployment that is tried."""

    road: Floats  # nodes by posts: road minutes from the post
    routes: Routes
    calendar: Calendar
    policy: int  # a `MoveUpPolicy.code`
    slack: int
    drives: bool  # or else a unit is back at its post as it clears
    routine_factor: float  # minutes of a drive to a post, for each road minute
    kept: Ints  # by post: the units that are never moved from it
    starts: Starts
    dispatch: Dispatch
    spells: Spells
    attendance: Attendance


class Queues(NamedTuple):
    """The calls that wait: a linked list for each priority."""

    first: Ints  # by queue
    last: Ints
    next_call: Ints  # by call


class Fleet(NamedTuple):
    """What changes during a replay. Units are known by their number, which is their index in `units`."""

    units: Records  # `UNIT`
    posts: Records  # `POST`
    counts: Records  # one `COUNTS`
    driving: Ints  # the first `counts.driving` entries are those units
    busy: Ints  # likewise, with the next to clear last
    clears: Floats  # when each of `busy` does
    spare: Ints  # from entry `counts.on_duty` on, the numbers that are not in use
    toned: Ints  # room to rank the posts for one call
    queues: Queues
    moves: Ints  # by shift: of units that were already free
    km: Floats  # by shift: driven to posts


def new_fleet(roster: Roster, calls: int, queues: int) -> Fleet:
    """With nobody on duty yet, and room for so many calls in so many queues."""
    units = roster.order.shape[1]
    shifts, posts = roster.units.shape
    by_post = np.zeros(posts, POST)
    by_post["first_standing"] = NOBODY
    by_post["unattended_until"] = -np.inf
    return Fleet(
        units=np.zeros(units, UNIT),
        posts=by_post,
        counts=np.zeros(1, COUNTS),
        driving=np.zeros(units, np.uint32),
        busy=np.zeros(units, np.uint32),
        clears=np.zeros(units),
        spare=np.arange(units, dtype=np.uint32),
        toned=np.zeros(posts, np.int32),
        queues=Queues(
            first=np.full(queues, NOBODY, np.int32),
            last=np.full(queues, NOBODY, np.int32),
            next_call=np.empty(calls, np.int32),
        ),
        moves=np.zeros(shifts, np.int64),
        km=np.zeros(shifts),
    )
