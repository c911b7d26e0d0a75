"""The logged stages of each response that can be believed."""

from dataclasses import dataclass

import numpy as np

from planner.arrays import Bools, Floats, Ints, Texts
from planner.demand.measure import Demand
from planner.model.records import Calls
from planner.tuning.demand import JobTimes

LONGEST_MINUTES = 60  # beyond it, a logged time is a missed status press and not a drive or a delay
USUAL_TURNOUT_MINUTES = 1.0  # for a log without "en route"; it moves minutes between stages, and changes no total
ENOUGH = 100  # trips or delays, for a fit or a distribution of their own
ROUNDING_VARIANCE = 1 / 6 + 1 / 12  # of cutting both ends to the minute, and of our spreading


@dataclass(frozen=True, eq=False)
class Trips:
    """One entry a call. Minutes are NaN where the log has no usable value, or the call is no emergency.

    Whole minutes are spread evenly over their minute, or every quantile would be a whole number too.
    """

    delay: Floats  # from the start of the standard's clock to wheels rolling; any wait for a unit is in it
    turnout: Floats  # from dispatch to wheels rolling
    travel: Floats  # on the roads; NaN also where the call is unlocated
    shift: Ints
    priority: Texts

    def only(self, kept: Bools) -> "Trips":
        delay, turnout, travel = np.where(kept, [self.delay, self.turnout, self.travel], np.nan)
        return Trips(delay, turnout, travel, self.shift, self.priority)


def clock_start(calls: Calls, clock: str) -> Floats:
    """Minutes from the receipt of each call until the standard's clock starts."""
    starts = {"dispatched": calls.dispatched_after, "en_route": calls.en_route_after}
    return starts.get(clock, np.zeros(len(calls)))


def logged_minutes(calls: Calls, clock: str) -> Floats:
    """Each response on the standard's clock, as logged; NaN where there is none."""
    minutes = calls.on_scene_after - clock_start(calls, clock)
    return np.where(minutes >= 0, minutes, np.nan)


def spread(calls: Calls, nth: int) -> Floats:
    """From -0.5 to 0.5 for a log in whole minutes, and else 0. A low-discrepancy sequence, so it needs no seed."""
    return (np.arange(len(calls)) * (0.6180339887, 0.4142135624)[nth] % 1 - 0.5) * calls.whole_minutes


def find_trips(demand: Demand, clock: str) -> Trips:
    calls = demand.calls
    sent, travel = (calls.on_scene_after - start for start in (calls.dispatched_after, calls.en_route_after))
    # "En route" that was pressed on arrival, or never, leaves the whole of turnout and drive known, and not its parts.
    en_route = np.where(travel < JobTimes.SHORTEST_TRIP_MINUTES, np.nan, calls.en_route_after)
    turnout = (en_route - calls.dispatched_after)[en_route >= calls.dispatched_after]
    usual = float(np.median(turnout + spread(calls, 0)[: len(turnout)])) if len(turnout) else USUAL_TURNOUT_MINUTES
    unsplit = np.isnan(en_route) & ~demand.jobs.at_scene[: len(calls)] & (sent >= JobTimes.SHORTEST_TRIP_MINUTES)
    travel = np.where(
        unsplit, np.maximum(sent - usual, JobTimes.SHORTEST_TRIP_MINUTES), calls.on_scene_after - en_route
    )
    if np.isnan(calls.en_route_after).all():
        en_route = np.where(unsplit, calls.dispatched_after + usual, np.nan)

    def stage(minutes: Floats, nth: int) -> Floats:
        usable = calls.emergency & (minutes >= 0) & (minutes <= LONGEST_MINUTES)
        return np.where(usable, np.maximum(minutes + spread(calls, nth), 0), np.nan)

    return Trips(
        stage(en_route - clock_start(calls, clock), 0),
        stage(en_route - calls.dispatched_after, 0),
        np.where(demand.node >= 0, np.maximum(stage(travel, 1) - demand.off_road_minutes, 0.05), np.nan),
        demand.shift % (len(demand.shifts) + 1),
        calls.priority.astype(str),
    )
