"""The arrays that the compiled replay works on. Numba takes records and named tuples, not dataclasses.

A "place" is a waypoint or a post, as `planner.network.waypoints.Routes` numbers them. A driving unit is always on a
"leg" between two places.
"""

from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from planner.arrays import Bools, Floats, Ints
from planner.compiled import step
from planner.network.waypoints import Routes
from planner.simulation.roster import Calendar, Rosters

Records: TypeAlias = NDArray[np.void]
Record: TypeAlias = Any

NOBODY = 2**31 - 1  # in place of a unit, a post or a call
NO_KIND = 255
OFF_DUTY, STANDING, DRIVING, BUSY = range(4)  # a unit that stands or drives is "free"
TOLERANCE = 1e-5  # minutes; a response of exactly the standard is on time

# A unit asked for, as one kind would serve it. All its luck is drawn beforehand, so every deployment meets the same.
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
        ("need", "u2"),  # its type: a row of `Needs`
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
        ("load", "i4"),  # the other calls that had a unit of its first kind, or awaited one, as it came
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
        ("kind", "i8"),
        ("shift", "i8"),  # the present one
        ("on_duty", "i8"),  # units
        ("free", "i8"),
        ("driving", "i8"),
        ("busy", "i8"),
        ("away", "i8"),  # of the busy ones
        ("crews", "i8"),  # that have come on duty so far
        ("wanted_ranks", "i8"),
        ("waiting", "i8"),  # the needs that would rather have this kind
        ("on_time", "i8"),  # scored calls
    ],
    align=True,
)


class Arrivals(NamedTuple):
    """Each array has a first axis for the kind of unit that goes."""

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
    errors: Floats  # by kind: equally likely factors on a drive time, the least first


class Spells(NamedTuple):
    """See `spells.py`."""

    chance: Floats  # kinds by shifts: that one comes due for a rank at a tick
    minutes: Floats  # equally likely lengths
    together: Floats  # by kind; see `Habits.together`
    are_owed: Bools  # by kind: one that finds no unit at the post is taken later; or else it lapses


class Attendance(NamedTuple):
    """Of posts that may not answer."""

    response_rate: Floats  # shifts by posts
    tracked: bool = False  # the no-response procedure, as against the older one
    acknowledge_minutes: float = 0.0  # lost on each tone that is not answered
    reset_minute: float = 0.0  # of the day, at which every post counts as attended again
    back_after_minutes: float = 0.0  # or so long after it failed, if that is sooner


class Needs(NamedTuple):
    """A row for each type of need: one unit, of any of some kinds."""

    kinds: Ints  # the preferred one first; `NO_KIND` fills the row
    prefer: Floats  # the road minutes by which a later kind must be closer
    keep_free: Ints  # by kind: it goes only while more than so many are free
    # Empty where there is one kind and one type of need. A tuple's length is compiled in, so that such a study gets a
    # replay without the loops over them, which is a third quicker.
    several: tuple[()] | tuple[bool] = ()


@step
def how_many(needs: Needs, count: int) -> int:
    """Of kinds, or of types of need."""
    return count if len(needs.several) else 1


@step
def which(needs: Needs, index: int) -> int:
    """A kind, or a type of need."""
    return int(index) if len(needs.several) else 0


ANY_UNIT = Needs(np.zeros((1, 1), np.uint8), np.zeros(1), np.zeros((1, 1), np.int64))


class Rules(NamedTuple):
    """What stays the same for every deployment that is tried."""

    road: Floats  # nodes by posts: road minutes from the post
    routes: Routes
    calendar: Calendar
    kind_of_post: Ints
    needs: Needs
    policy: Ints  # by kind: a `MoveUpPolicy.code`
    slack: int
    nearby_minutes: float  # of road
    drives: bool  # or else a unit is back at its post as it clears
    routine_factor: float  # minutes of a drive to a post, for each road minute
    kept: Ints  # by post: the units that are never moved from it
    starts: Starts
    dispatch: Dispatch
    spells: Spells
    attendance: Attendance


class Queues(NamedTuple):
    """The calls that wait: a linked list for each priority and type of need."""

    first: Ints  # priorities by needs
    last: Ints
    next_call: Ints  # by call
    looked_at: Ints  # by need, while one priority is served: the next call,
    passed: Ints  # and the one before it that still waits


class Fleet(NamedTuple):
    """What changes during a replay, for one kind. Units are known by their number, which is their index in `units`."""

    units: Records  # `UNIT`
    counts: Records  # one `COUNTS`
    driving: Ints  # the first `counts.driving` entries are those units
    busy: Ints  # likewise, with the next to clear last
    clears: Floats  # when each of `busy` does
    spare: Ints  # from entry `counts.on_duty` on, the numbers that are not in use
    moves: Ints  # by shift: of units that were already free
    km: Floats  # by shift: driven to posts
    # The kinds share these, as each post holds one kind.
    posts: Records  # `POST`
    toned: Ints  # room to rank the posts for one call
    listed: Ints  # room to list some units of one kind


Fleets: TypeAlias = Fleet  # of every kind: the arrays that are not shared have a first axis for the kind


@step
def fleet_of(fleets: Fleets, kind: int) -> Fleet:
    row = np.uint64(kind)  # unsigned, so that no index is tested for counting from the end
    return Fleet(
        fleets.units[row],
        fleets.counts[row],
        fleets.driving[row],
        fleets.busy[row],
        fleets.clears[row],
        fleets.spare[row],
        fleets.moves[row],
        fleets.km[row],
        fleets.posts,
        fleets.toned,
        fleets.listed,
    )


def new_fleets(rosters: Rosters) -> Fleets:
    """With nobody on duty yet."""
    kinds, shifts, units = rosters.order.shape
    posts = len(rosters.kind_of_post)
    by_post = np.zeros(posts, POST)
    by_post["first_standing"] = NOBODY
    by_post["unattended_until"] = -np.inf
    counts = np.zeros((kinds, 1), COUNTS)
    counts["kind"][:, 0] = np.arange(kinds)
    return Fleet(
        units=np.zeros((kinds, units), UNIT),
        counts=counts,
        driving=np.zeros((kinds, units), np.uint32),
        busy=np.zeros((kinds, units), np.uint32),
        clears=np.zeros((kinds, units)),
        spare=np.tile(np.arange(units, dtype=np.uint32), (kinds, 1)),
        moves=np.zeros((kinds, shifts), np.int64),
        km=np.zeros((kinds, shifts)),
        posts=by_post,
        toned=np.zeros(posts, np.int32),
        listed=np.zeros(units, np.uint32),
    )


def new_queues(calls: int, priorities: int, needs: int) -> Queues:
    return Queues(
        first=np.full((priorities, needs), NOBODY, np.uint32),
        last=np.full((priorities, needs), NOBODY, np.uint32),
        next_call=np.empty(calls, np.uint32),
        looked_at=np.empty(needs, np.uint32),
        passed=np.empty(needs, np.uint32),
    )
