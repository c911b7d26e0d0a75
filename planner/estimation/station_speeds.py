"""How much slower than the usual each station is: in turning out, and on the roads that it stands on.

These belong to the station, and go when it closes. What belongs to an area stays, whoever answers.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, diags_array

from planner.arrays import Floats, Ints
from planner.estimation.effects import Block, fit_effects, indicator
from planner.estimation.origins import Origins
from planner.estimation.travel_curve import TimedTrips, TravelLaw
from planner.estimation.trips import Trips
from planner.model.records import Note
from planner.replay.service import ServiceModel
from planner.replay.timing import Timing
from planner.tuning.estimation import SampleSizes, StationSpeeds


class StationTurnouts(NamedTuple):
    slower: Floats  # by post, in minutes
    trips: Trips  # with that taken out of each delay and turnout


class TravelLevels(NamedTuple):
    slower: Floats  # by post, in minutes
    region_factor: Floats


def station_turnouts(model: ServiceModel, trips: Trips, origins: Origins) -> StationTurnouts:
    """From the logged turnouts, within each shift and priority. A post that states its turnout keeps that."""
    posts = len(model.posts)
    from_station = _chances_of_origin(model, origins) @ diags_array((~model.starts.has_turnout).astype(float))
    states_its_own = (origins.station >= 0) & model.starts.has_turnout[origins.station]
    used = np.flatnonzero(np.isfinite(trips.turnout + origins.road) & ~states_its_own)
    if len(used) < SampleSizes.ENOUGH:
        return StationTurnouts(np.zeros(posts), trips)

    design = csr_array(from_station[used])
    # A unit on the road may roll sooner than any crew at a station. That is no one station's doing.
    stood_at_a_station = design.sum(axis=1)
    period = model.demand.period[trips.shift[used]]
    fixed = np.column_stack([stood_at_a_station, _dummies(period), _dummies(trips.priority[used])])
    block = Block(design, StationSpeeds.USUAL_SPREAD_MINUTES, StationSpeeds.LEAST_SPREAD_MINUTES)
    (slower,) = fit_effects(trips.turnout[used], np.ones(len(used)), fixed, [block])

    by_call = from_station @ slower
    on_the_clock = by_call if model.starts.turnout_counts else 0
    usual = replace(
        trips, turnout=np.maximum(trips.turnout - by_call, 0), delay=np.maximum(trips.delay - on_the_clock, 0)
    )
    return StationTurnouts(slower, usual)


def _chances_of_origin(model: ServiceModel, origins: Origins) -> csr_array:
    """Calls by posts: the chance that the call's unit stood there.

    A replay's single origins may be wrong, so each call then gets their shares over its whole district.
    """
    posts = len(model.posts)
    stood_at = indicator(origins.station, posts)
    if origins.sure:
        return stood_at
    located = np.isfinite(origins.road)
    district = np.where(located, model.nearest(model.demand.node, model.stations).post, -1)
    in_district = indicator(district, posts)
    shares = diags_array(1 / np.maximum(in_district.sum(axis=0), 1)) @ in_district.T @ stood_at  # districts by posts
    return csr_array(in_district @ shares)


def _dummies(label: Ints) -> Floats:
    """A column for each of the commonest labels."""
    names, counts = np.unique(label, return_counts=True)
    commonest = names[np.argsort(-counts, kind="stable")[: StationSpeeds.MOST_LABELS]]
    return (label[:, None] == commonest).astype(float)


def travel_levels(
    trips: TimedTrips, expected: Floats, law: TravelLaw, station: Ints, region: Ints, posts: int
) -> TravelLevels:
    """For trips with sure origins. `expected`, `station` and `region` are by trip.

        travel = expected * the region's factor + the station's level

    A station's calls lie mostly in its own region, so the two are told apart by the trips that cross a border.
    """
    fitted = law.parameters
    variance = (fitted.scatter * expected) ** 2 + fitted.noise**2 + StationSpeeds.LEAST_VARIANCE
    # The rough law may miss a little everywhere, which must not be put down to the stations with long drives.
    fixed = np.column_stack([np.ones(len(trips)), station >= 0, np.sqrt(trips.road), trips.road])
    blocks = [
        Block(indicator(station, posts), StationSpeeds.USUAL_SPREAD_MINUTES, StationSpeeds.LEAST_SPREAD_MINUTES),
        Block(indicator(region, posts, expected), StationSpeeds.USUAL_REGION_SPREAD, StationSpeeds.LEAST_REGION_SPREAD),
    ]
    slower, region_excess = fit_effects(trips.travel - expected, 1 / variance, fixed, blocks)
    return TravelLevels(slower, region_factor=np.exp(region_excess))


def station_notes(model: ServiceModel, timing: Timing) -> list[Note]:
    levels = [slower for slower in (timing.slower_turnout, timing.slower_travel) if slower is not None]
    if not levels:
        return []
    slower = np.sum(levels, axis=0)
    quickest, slowest = (model.posts[post].id for post in (slower.argmin(), slower.argmax()))
    text = (
        f"Stations differ: a response from {quickest} takes {-slower.min():.1f} min less than usual, and one from "
        f"{slowest} {slower.max():.1f} min more. Each keeps its own speed; a new or unstaffed post has the usual one."
    )
    return [Note("measured", text)]
