"""A post's own turnout, as minutes of road: the number that dispatch adds to every drive from there."""

import numpy as np

from planner.arrays import Floats
from planner.replay.timing import ALL_WEEK, Timing
from planner.simulation.state import Turnouts


def handicaps(turnouts: Turnouts, timing: Timing, standard_minutes: float) -> Floats:
    """By post: reach(standard) - reach(standard - the minutes by which its turnout is slower than the usual).

    At stated speeds that is just those minutes. With a fitted curve it is exact for a call at the edge of the post's
    reach, where the choice of unit decides whether the call is on time, and approximate for others. A clock that starts
    when wheels roll has no turnout in it, so none is allowed for.
    """
    handicap = np.zeros(len(turnouts.stated), np.float32)
    if not (turnouts.on_the_clock and turnouts.stated.any()):
        return handicap
    usual_reach = _reach(timing, standard_minutes)
    for minutes in np.unique(turnouts.minutes[turnouts.stated]):
        slower = minutes - timing.typical_turnout(ALL_WEEK)
        alike = turnouts.stated & (turnouts.minutes == minutes)
        handicap[alike] = usual_reach - _reach(timing, standard_minutes - slower)
    return handicap


def _reach(timing: Timing, minutes: float) -> float:
    """The road minutes that a typical response covers; below zero, by how much it is late even at the post's door."""
    at_the_door = timing.typical_delay(ALL_WEEK) + float(np.median(timing.typical_travel(np.zeros(1), ALL_WEEK)))
    if minutes <= at_the_door:
        return (minutes - at_the_door) / timing.pace
    return max(float(np.median(timing.reach(minutes, ALL_WEEK))), 0.0)
