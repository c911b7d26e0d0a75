"""Whether the log's station column names where the unit came from, or only the district that the call was in."""

from typing import Literal, TypeAlias

import numpy as np

from planner.arrays import Bools, Floats, Ints
from planner.demand.jobs import Jobs, in_progress
from planner.estimation.stats import capped
from planner.estimation.trips import Trips
from planner.model.records import Note
from planner.replay.service import ServiceModel
from planner.tuning.estimation import StationColumn

Role: TypeAlias = Literal["origin", "district", "none"]


def judge_column(model: ServiceModel, known: Bools, post: Ints, trips: Trips) -> tuple[Role, Note]:
    """An origin gives way to another station when the nearest is busy, and the trips from there take longer.

    Either test may lack the calls to tell. The column is an origin if one passes and neither fails.
    `known` and `post` are the column's, by job.
    """
    demand = model.demand
    in_column = np.bincount(post[known], minlength=len(model.posts)) > 0
    located = np.flatnonzero(known[: len(model.calls)] & (demand.node >= 0))
    nearest, nearest_road = model.nearest(demand.node[located], in_column)
    reachable = nearest >= 0
    call = located[reachable]
    nearest = nearest[reachable]
    nearest_road = nearest_road[reachable]

    from_elsewhere = post[call] != nearest
    further_road = model.road_minutes[demand.node[call], post[call]] - nearest_road
    takes_longer = _farther_trips_take_longer(trips.travel[call], nearest_road, further_road)
    nearest_busy = _nearest_was_busy(demand.jobs, known, post, call, nearest)
    gives_way = _gives_way_when_busy(from_elsewhere, nearest_busy, nearest)

    results = [result for result in (takes_longer, gives_way) if result is not None]
    text = f"The log's station is the nearest one for {1 - from_elsewhere.mean():.0%} of calls. It is taken as"
    if results and all(results):
        return "origin", Note("measured", f"{text} the origin of the unit, since other stations answer from afar.")
    if takes_longer is False:
        why = "trips from a farther one take little longer"
    elif gives_way is False:
        why = "it does not change when that station is busy"
    else:
        why = "nothing shows otherwise"
    return "district", Note("measured", f"{text} the call's district, and not the unit's origin: {why}.")


def _nearest_was_busy(jobs: Jobs, known: Bools, post: Ints, call: Ints, nearest: Ints) -> Bools:
    """For each of those calls, whether the column shows a job of its `nearest` station in progress at its dispatch."""
    busy = np.zeros(len(call), bool)
    for station in np.unique(nearest):
        in_district = nearest == station
        station_jobs = known & (post == station)
        dispatched = jobs.start[call[in_district]]
        busy[in_district] = in_progress(jobs.start[station_jobs], jobs.end[station_jobs], dispatched) > 0
    return busy


def _gives_way_when_busy(from_elsewhere: Bools, nearest_busy: Bools, nearest: Ints) -> bool | None:
    """Whether others answer more often when the nearest station is busy; None if too few calls can tell.

    The rise in their share is averaged over the districts with Mantel and Haenszel's weights, busy * free / calls.
    Its standard error is then at most 1 / (2 * sqrt(total weight)).
    """
    total_weight = 0.0
    weighted_rise = 0.0
    for station in np.unique(nearest):
        in_district = nearest == station
        while_busy = from_elsewhere[in_district & nearest_busy]
        while_free = from_elsewhere[in_district & ~nearest_busy]
        if len(while_busy) and len(while_free):
            weight = len(while_busy) * (1 - len(while_busy) / in_district.sum())
            total_weight += weight
            weighted_rise += weight * (while_busy.mean() - while_free.mean())
    if total_weight < StationColumn.FEWEST_EFFECTIVE_CALLS:
        return None
    two_standard_errors = 1 / np.sqrt(total_weight)
    return bool(weighted_rise / total_weight > StationColumn.LEAST_GIVING_WAY + two_standard_errors)


def _farther_trips_take_longer(travel: Floats, nearest_road: Floats, further_road: Floats) -> bool | None:
    """Whether a road minute beyond the nearest station costs a fair share of one within it; None if too few can tell.

    A trip's road minutes are `nearest_road`, plus `further_road` if the column names another station.
    """
    timed = np.isfinite(travel + further_road)
    from_nearest = timed & (further_road == 0)
    from_afar = timed & (further_road > StationColumn.FARTHER_MINUTES)
    if min(from_nearest.sum(), from_afar.sum()) < StationColumn.FEWEST_TRIPS:
        return None
    if np.ptp(nearest_road[from_nearest]) < StationColumn.LEAST_RANGE_MINUTES:
        return None
    # From the nearest station, travel = start + slope * road.
    slope, start = np.polyfit(nearest_road[from_nearest], capped(travel[from_nearest], StationColumn.CAP_QUANTILE), 1)
    unexplained = travel[from_afar] - start - slope * nearest_road[from_afar]
    further_slope = np.median(unexplained / further_road[from_afar])
    return bool(further_slope > StationColumn.SLOPE_SHARE * max(slope, StationColumn.LEAST_SLOPE))
