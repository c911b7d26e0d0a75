"""Fit the travel times to the log's trips: a law for each priority, and factors for shifts and sub-regions."""

from dataclasses import replace
from functools import partial

import numpy as np

from planner.arrays import Bools, Floats, Ints
from planner.demand.measure import Demand
from planner.estimation.factors import plain_factors, shrunk_factors
from planner.estimation.origins import Origins
from planner.estimation.station_speeds import travel_levels
from planner.estimation.stats import count_known
from planner.estimation.travel_curve import TimedTrips, TravelLaw, fit_law
from planner.estimation.trips import ROUNDING_VARIANCE, Trips
from planner.model.records import Note
from planner.replay.timing import Timing, travel_minutes
from planner.tuning.estimation import PriorityGroups, TravelCurve, TripTimes


def fit_travel(timing: Timing, trips: Trips, origins: Origins, demand: Demand, region: Ints, posts: int) -> Timing:
    """The timing with its travel fitted. `region` is each node's sub-region: its nearest of so many posts.

    Laws and factors are each measured against the other, so they are fitted in turn:

    1. A rough law, for all trips alike.
    2. Factors for priority, shift and sub-region, each from what the ones before leave unexplained. Where origins are
       sure, a level for each station is fitted together with the last.
    3. The law again with the factors taken out, and then a law for each priority that has enough trips.
    """
    rounding_variance = ROUNDING_VARIANCE if demand.calls.whole_minutes else 0.0
    # Where origins are guessed, the load tells how often a unit came from beyond the nearest post.
    fit = partial(fit_law, by_load=not origins.sure, rounding_variance=rounding_variance)

    timed = _timed_trips(trips, origins, demand)
    rough = fit(timed, np.ones(len(timed)))
    if origins.sure:
        timed = timed[_not_too_quick(timed, rough, rounding_variance)]
    group = timing.group_of(trips.priority[timed.call])
    shift = trips.shift[timed.call]
    trip_region = region[demand.node[timed.call]]

    expected = np.maximum(travel_minutes(timed.road, rough.curve), TripTimes.LEAST_TRAVEL_MINUTES)
    log_ratio = np.log(timed.travel / expected)
    by_group = plain_factors(log_ratio, group, len(timing.groups))
    log_ratio -= np.log(by_group[group])
    by_shift = _shift_factors(log_ratio, shift, demand.period)
    log_ratio -= np.log(by_shift[shift])
    slower: Floats = np.zeros(posts)
    if origins.sure:
        station = origins.station[timed.call]
        expected *= by_group[group] * by_shift[shift]
        slower, by_region = travel_levels(timed, expected, rough, station, trip_region, posts)
        usual_travel = timed.travel - np.where(station >= 0, slower[station], 0)
        timed = replace(timed, travel=np.maximum(usual_travel, TripTimes.LEAST_TRAVEL_MINUTES))
    else:  # a slow station cannot be told from a slow region
        by_region = shrunk_factors(log_ratio, trip_region, posts)
    factor = by_shift[shift] * by_region[trip_region]

    common = fit(timed, factor * by_group[group], first_guess=rough.parameters)
    laws = []
    for index, group_factor in enumerate(by_group):
        in_group = group == index
        if index > 0 and in_group.sum() >= PriorityGroups.OWN_CURVE_TRIPS:
            laws.append(fit(timed[in_group], factor[in_group], first_guess=common.parameters))
        else:
            laws.append(common._replace(scale=group_factor))

    return replace(
        timing,
        curves=np.array([law.curve for law in laws]),
        scatter=np.array([law.parameters.scatter for law in laws]),
        extra=np.array([law.extra for law in laws]),
        shift_factor=by_shift,
        node_factor=by_region[region] if np.ptp(by_region) > 0 else None,
        slower_travel=slower if slower.any() else None,
        calibrated=True,
    )


def travel_note(timing: Timing, trips: Trips, origins: Origins) -> Note:
    """What the fit rests on, and what it tells apart."""
    is_told_apart = {
        "priority": len(timing.groups) > 2,  # the common group, and at least two priorities
        "shift": np.ptp(timing.shift_factor) > 0,
        "sub-region": timing.node_factor is not None,
    }
    told_apart = [name for name, apart in is_told_apart.items() if apart]
    text = f"Travel times and their scatter are fitted to {count_known(trips.travel + origins.road):,} logged trips"
    if told_apart:
        text += f", by {', '.join(told_apart)}"
    return Note("measured", f"{text}. Their origins come from {origins.source}.")


def _timed_trips(trips: Trips, origins: Origins, demand: Demand) -> TimedTrips:
    call = np.flatnonzero(np.isfinite(trips.travel + origins.road + origins.distance))
    return TimedTrips(
        call=call,
        travel=trips.travel[call],
        road=origins.road[call],
        distance=origins.distance[call],
        load=demand.load[call],
    )


def _not_too_quick(trips: TimedTrips, law: TravelLaw, rounding_variance: float) -> Bools:
    """A trip far too quick for its distance has a wrong position, or a wrong station."""
    deviations = TravelCurve.TOO_QUICK_DEVIATIONS
    best_luck = np.exp(-deviations * law.parameters.scatter)
    most_noise = deviations * np.sqrt(law.parameters.noise**2 + rounding_variance)
    return trips.travel >= travel_minutes(trips.road, law.curve) * best_luck - most_noise


def _shift_factors(log_ratio: Floats, shift: Ints, period: Ints) -> Floats:
    """By shift: its period's factor, times one of its own for what that leaves unexplained. `period` is by shift."""
    shifts = len(period)
    period_factor = shrunk_factors(log_ratio, period[shift], shifts)[period]
    return period_factor * shrunk_factors(log_ratio - np.log(period_factor[shift]), shift, shifts)
