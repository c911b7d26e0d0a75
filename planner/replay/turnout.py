"""What makes one post slower than the usual, as minutes of road to add to every drive from there."""

import numpy as np

from planner.arrays import Floats
from planner.replay.timing import ALL_WEEK, Timing
from planner.simulation.state import Starts


def stated_slowness(starts: Starts, timing: Timing) -> Floats:
    """By post, the minutes of response that a stated turnout adds. A clock that starts when wheels roll has none."""
    is_counted = starts.has_turnout & starts.turnout_counts
    return np.where(is_counted, starts.turnout - timing.typical_turnout(ALL_WEEK), 0)


def measured_slowness(starts: Starts) -> Floats:
    """Likewise, what the log has shown of each station."""
    is_counted = ~starts.has_turnout & starts.turnout_counts
    return np.where(is_counted, starts.slower_turnout, 0) + starts.slower_travel


def as_road_minutes(slowness: Floats, timing: Timing, standard_minutes: float) -> Floats:
    """By post: reach(standard) - reach(standard - slowness).

    At stated speeds that is just the slowness. With a fitted curve it is exact for a call at the edge of the post's
    reach, where the choice of unit decides whether the call is on time, and approximate for others.
    """
    road = np.zeros(len(slowness), np.float32)
    for minutes in np.unique(slowness[slowness != 0]):
        road[slowness == minutes] = _reach(timing, standard_minutes) - _reach(timing, standard_minutes - minutes)
    return road


def _reach(timing: Timing, minutes: float) -> float:
    """The road minutes that a typical response covers; below zero, by how much it is late even at the post's door."""
    usual = timing.without_regions()
    at_the_door = usual.typical_delay(ALL_WEEK) + float(usual.typical_travel(np.zeros(1), ALL_WEEK)[0])
    if minutes <= at_the_door:
        return (minutes - at_the_door) / usual.pace
    return max(float(usual.reach(minutes, ALL_WEEK)), 0.0)
