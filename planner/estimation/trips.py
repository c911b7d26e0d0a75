"""The logged stages of each response that can be believed."""

from dataclasses import dataclass, replace

import numpy as np

from planner.arrays import Bools, Floats, Ints, Texts
from planner.demand.measure import Demand
from planner.model.records import Calls
from planner.tuning.demand import JobTimes
from planner.tuning.estimation import TripTimes

# In a log of whole minutes, each stamp has an error that is uniform over a minute, and so has `spread`.
STAMP_VARIANCE = 1 / 12
ROUNDING_VARIANCE = 2 * STAMP_VARIANCE + STAMP_VARIANCE  # of a stage: its two stamps, and its spreading

# The sequences of `spread`, one for each stage, so that the stages stay uncorrelated.
DELAY_SEQUENCE, TRAVEL_SEQUENCE = range(2)
_SEQUENCE_STEPS = (0.6180339887, 0.4142135624)  # the fractional parts of the golden ratio and of sqrt(2)


@dataclass(frozen=True, eq=False, kw_only=True)
class Trips:
    """One entry a call. Minutes are NaN where the log has no usable value, or the call is no emergency.

    Whole minutes are spread evenly over their minute, or every quantile would be a whole number too.
    """

    delay: Floats  # from the start of the standard's clock to wheels rolling; any wait for a unit is in it
    turnout: Floats  # from dispatch to wheels rolling
    travel: Floats  # on the roads; NaN also where the call is unlocated
    shift: Ints  # as `Demand.shift_row`
    priority: Texts

    def only(self, kept: Bools) -> "Trips":
        """With the minutes of all other calls unknown."""
        return replace(
            self,
            delay=np.where(kept, self.delay, np.nan),
            turnout=np.where(kept, self.turnout, np.nan),
            travel=np.where(kept, self.travel, np.nan),
        )


def clock_start(calls: Calls, clock: str) -> Floats:
    """Minutes from the receipt of each call until the standard's clock starts."""
    starts = {"dispatched": calls.dispatched_after, "en_route": calls.en_route_after}
    return starts.get(clock, np.zeros(len(calls)))


def logged_minutes(calls: Calls, clock: str) -> Floats:
    """Each response on the standard's clock, as logged; NaN where there is none."""
    minutes = calls.on_scene_after - clock_start(calls, clock)
    return np.where(minutes >= 0, minutes, np.nan)


def spread(calls: Calls, sequence: int) -> Floats:
    """Minutes to add to each call's time: from -0.5 to 0.5 for a log in whole minutes, and else 0.

    The multiples of an irrational number fill a minute evenly, so no random number is drawn.
    """
    if not calls.whole_minutes:
        return np.zeros(len(calls))
    return np.arange(len(calls)) * _SEQUENCE_STEPS[sequence] % 1 - 0.5


def find_trips(demand: Demand, clock: str) -> Trips:
    """`clock` names the stamp at which the standard's clock starts."""
    calls = demand.calls
    # An "en route" that was pressed on arrival is as good as none.
    pressed_on_arrival = calls.on_scene_after - calls.en_route_after < JobTimes.SHORTEST_TRIP_MINUTES
    en_route_after = np.where(pressed_on_arrival, np.nan, calls.en_route_after)

    # Without one, turnout and drive are known only together, so the usual turnout is taken out.
    usual_turnout = _usual_turnout(calls, en_route_after)
    turnout_and_drive = calls.on_scene_after - calls.dispatched_after
    drove = ~demand.jobs.at_scene[: len(calls)] & (turnout_and_drive >= JobTimes.SHORTEST_TRIP_MINUTES)
    unsplit = np.isnan(en_route_after) & drove
    inferred_drive = np.maximum(turnout_and_drive - usual_turnout, JobTimes.SHORTEST_TRIP_MINUTES)
    drive = np.where(unsplit, inferred_drive, calls.on_scene_after - en_route_after)
    if np.isnan(calls.en_route_after).all():  # or else the real stamps alone give the delays
        en_route_after = np.where(unsplit, calls.dispatched_after + usual_turnout, np.nan)

    on_roads = _believed(drive, calls, TRAVEL_SEQUENCE) - demand.off_road_minutes
    return Trips(
        delay=_believed(en_route_after - clock_start(calls, clock), calls, DELAY_SEQUENCE),
        turnout=_believed(en_route_after - calls.dispatched_after, calls, DELAY_SEQUENCE),
        travel=np.where(demand.node >= 0, np.maximum(on_roads, TripTimes.LEAST_TRAVEL_MINUTES), np.nan),
        shift=demand.shift_row,
        priority=calls.priority.astype(str),
    )


def _usual_turnout(calls: Calls, en_route_after: Floats) -> float:
    """The median minutes from dispatch to "en route"."""
    turnout = (en_route_after - calls.dispatched_after)[en_route_after >= calls.dispatched_after]
    if not len(turnout):
        return TripTimes.USUAL_TURNOUT_MINUTES
    return float(np.median(turnout + spread(calls, DELAY_SEQUENCE)[: len(turnout)]))


def _believed(minutes: Floats, calls: Calls, sequence: int) -> Floats:
    """One stage of each call, spread over its minute; NaN where it is not to be used."""
    usable = calls.emergency & (minutes >= 0) & (minutes <= TripTimes.LONGEST_MINUTES)
    return np.where(usable, np.maximum(minutes + spread(calls, sequence), 0), np.nan)
