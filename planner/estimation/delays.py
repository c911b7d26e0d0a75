"""Call handling and turnout, apart from waiting for a unit.

The replay makes its own waits, so delays are measured on the *calm* calls: those that came while units were free.
"""

from dataclasses import replace

import numpy as np

from planner.arrays import Bools, Floats, Texts
from planner.demand.measure import Demand
from planner.estimation.stations import Homes
from planner.estimation.stats import count_known
from planner.estimation.trips import ROUNDING_VARIANCE, Trips
from planner.estimation.unit_counts import least_fleet
from planner.model.records import Note
from planner.replay.service import ServiceModel
from planner.replay.timing import MEDIAN, QUANTILES, Timing
from planner.tuning.estimation import Delays, SampleSizes

P10, P90 = int(0.1 * len(QUANTILES)), int(0.9 * len(QUANTILES))  # the indices of those percentiles
NORMAL_P10_TO_P90 = 2.56  # standard deviations


def calm_calls(model: ServiceModel, trips: Trips, homes: Homes) -> Bools:
    """Calls that did not wait. If enough remain, those of posts with a turnout of their own are left out too."""
    calm = _came_while_units_were_free(model.demand)
    has_own_turnout = np.array([post.turnout_minutes is not None for post in model.posts])
    if not has_own_turnout.any():
        return calm
    calls = len(model.calls)
    nearest_station, _ = model.nearest(model.demand.node, model.stations)
    likely_post = np.where(homes.known[:calls], homes.post[:calls], nearest_station)
    can_tell = homes.known[:calls] | (model.demand.node >= 0)
    with_usual_turnout = calm & can_tell & ~has_own_turnout[likely_post]
    return with_usual_turnout if count_known(trips.delay[with_usual_turnout]) >= SampleSizes.ENOUGH else calm


def fit_delays(timing: Timing, trips: Trips, calm: Bools, model: ServiceModel) -> Timing:
    """The timing with the log's delay and turnout, and a note of them. Without turnouts, the delay is all turnout."""
    delay = quantile_table(trips.delay, trips.priority, calm, timing, model.demand)
    turnout = delay
    if count_known(trips.turnout) >= SampleSizes.FEWEST:
        turnout = np.minimum(quantile_table(trips.turnout, trips.priority, calm, timing, model.demand), delay)
    timing = replace(timing, delay=delay, turnout=turnout)
    return replace(timing, notes=(*timing.notes, _delay_note(timing, model.config.standard.clock)))


def quantile_table(minutes: Floats, priority: Texts, calm: Bools, timing: Timing, demand: Demand) -> Floats:
    """Shifts by the timing's groups by `QUANTILES`. The three arrays are by call.

    Each row comes from the narrowest set of calm calls that is large enough.
    """
    used = np.isfinite(minutes) & calm
    if used.sum() < SampleSizes.FEWEST:
        used = np.isfinite(minutes)
    used_minutes = minutes[used]
    call_shift = demand.shift_row[used]
    call_period = demand.period[call_shift]
    call_group = timing.group_of(priority)[used]
    every_call = np.ones(len(used_minutes), bool)

    table = np.empty((len(demand.period), len(timing.groups), len(QUANTILES)))
    for shift, period in enumerate(demand.period):
        for group in range(len(timing.groups)):
            in_group = every_call if group == 0 else call_group == group
            narrowest_first = (in_group & (call_shift == shift), in_group & (call_period == period), in_group)
            chosen = next((calls for calls in narrowest_first if calls.sum() >= SampleSizes.ENOUGH), every_call)
            table[shift, group] = np.quantile(used_minutes[chosen], QUANTILES)
    return _without_rounding(table) if demand.calls.whole_minutes else table


def _came_while_units_were_free(demand: Demand) -> Bools:
    """Calls that found fewer units out than their period surely had, and that are not among its busiest."""
    call_period = demand.period[demand.shift]
    highest_load = least_fleet(demand) - 1  # by period
    for period in np.unique(call_period):
        usual_load = int(np.quantile(demand.load[call_period == period], Delays.CALM_SHARE))
        highest_load[period] = min(highest_load[period], usual_load)
    return demand.load <= highest_load[call_period]


def _without_rounding(table: Floats) -> Floats:
    """Take out the variance that whole minutes added, by drawing the body of each distribution in towards its median.

    The body shrinks by sqrt(1 - rounding variance / its variance). A tail moves only as far as the body's edge does.
    This is approximate: the variance is that of a normal distribution with the same deciles, so that no tail counts.
    """
    p10 = table[..., P10, None]
    median = table[..., MEDIAN, None]
    p90 = table[..., P90, None]
    variance = np.maximum(((p90 - p10) / NORMAL_P10_TO_P90) ** 2, 1e-12)
    shrinkage = np.sqrt(np.maximum(1 - ROUNDING_VARIANCE / variance, 0))
    body_start = 2 * p10 - median  # twice as far below the median as the 10th percentile is
    from_median = np.clip(table, body_start, p90) - median
    return table - from_median * (1 - shrinkage)


def _delay_note(timing: Timing, clock: str) -> Note:
    delay = timing.typical_delay(-1)
    turnout = timing.typical_turnout(-1)
    text = f"The delay from {clock} to wheels rolling has a median of {delay:.1f} min"
    if delay > turnout:
        text += f" ({delay - turnout:.1f} of call handling and {turnout:.1f} of turnout)"
    return Note("measured", f"{text}, on the calls that came while units were free.")
