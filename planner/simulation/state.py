"""The arrays that the compiled replay works on. Numba takes named tuples, not dataclasses."""

from typing import NamedTuple

from planner.arrays import Floats, Ints


class Arrivals(NamedTuple):
    """One entry for each ambulance asked for, in order of time."""

    minute: Floats
    node: Ints
    busy_minutes: Floats  # negative for a call that is scored but takes no unit
    rank: Ints  # 0 is served first from the queue
    budget: Floats  # the road minutes within which it is on time; negative if not scored
    key: Ints  # seeds whether each post answers it
    near_post: Ints  # its nearest posts, nearest first
    near_road: Floats
    road: Floats  # nodes by posts, for when all of those are busy


class Rules(NamedTuple):
    """Arrays by shift end with a row for minutes in no shift."""

    shift: Ints  # at each minute of the week
    until_change: Ints  # minutes from each minute of the week to the next change of shift
    response_rate: Floats  # shifts by posts
    post_node: Ints
    return_pace: float  # minutes of driving back for each road minute out
    volunteers: bool  # some response rate is below 1
    tracks_attendance: bool  # the no-response procedure, as against the older one
    acknowledge_minutes: float
    reset_minute: float  # of the day
    back_after_minutes: float


class Fleet(NamedTuple):
    """What changes during a replay, by post."""

    staffed: Ints
    busy: Ints
    ends: Floats  # when each busy unit is free
    soonest: Floats  # the least of them
    unattended_until: Floats
    moving: Ints  # free units still driving to the post
    origin: Ints  # of the last of them, with when it left and when it arrives
    left: Floats
    arrives: Floats


class Served(NamedTuple):
    """What a replay fills in, by call."""

    post: Ints  # -1 if never served
    wait: Floats
    road: Floats
    moves: Ints  # by shift
