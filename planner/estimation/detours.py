"""Spells away, from a log that names no origin: how much the next station's distance adds to a trip.

If a station's units were always there unless a logged job had them, the distance to the next station would matter only
that often. Each spell makes it matter more. So the logged travel is regressed on a replay without spells, and on what
spells add to it:

    travel = the area's level + root * sqrt(road) + pace * road + (rate / trial rate) * added

A replay's single origins are mostly chance, so the regression goes through instruments that depend on the call's
position alone (two-stage least squares). It needs a deployment that was given: a fitted one has absorbed the spells.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from planner.arrays import Floats, Ints
from planner.estimation.origins import LogReplay
from planner.estimation.trips import Trips
from planner.model.records import Note
from planner.replay.habits import Habits
from planner.tuning.estimation import Detours


class _Nearest(NamedTuple):
    """By trip, among the stations that its shift staffs."""

    post: Ints
    units: Ints
    road: Floats
    next_road: Floats  # from the second nearest


class _Rate(NamedTuple):
    value: float
    error: float  # its standard error


def habits_from_detours(log: LogReplay, trips: Trips, units: Ints) -> Habits:
    """`units` is today's, shifts by posts. The log's model keeps its habits unless the trips clearly show spells."""
    usual = log.model.habits
    if (units > 0).sum(axis=1).min() < 2:
        return usual
    shift = log.model.demand.shift[log.call]
    travel = trips.travel[log.call]
    nearest = _nearest(log, units)
    trial = Habits(spell_rate=np.full(len(units) + 1, Detours.TRIAL_RATE))
    replays = int(np.clip(Detours.REPLAYED_CALLS // len(log.call), 1, Detours.MOST_REPLAYS))
    road_without = log.run(units)["road"].astype(float)
    roads_with = np.array([served["road"][log.sample.scored] for served in log.reruns(units, trial, replays)], float)

    used = (shift >= 0) & np.isfinite(travel + nearest.next_road + road_without + roads_with.sum(axis=0))
    if used.sum() < Detours.FEWEST_TRIPS:
        return usual
    used &= nearest.road <= np.quantile(nearest.road[used], Detours.FARTHEST_QUANTILE)
    travel = np.minimum(travel[used], np.quantile(travel[used], Detours.LONGEST_QUANTILE))
    rate = _fit_rate(travel, _Nearest(*(column[used] for column in nearest)), road_without[used], roads_with[:, used])
    if rate.value < max(Detours.LEAST_RATE, Detours.SIGNIFICANCE * rate.error):
        return usual
    habits = replace(usual, spell_rate=np.full(len(units) + 1, min(rate.value, Detours.HIGHEST_RATE)))
    text = (
        "Trips take longer where the next station is far, by more than the logged jobs explain. Units are taken to be "
        f"away, on work that the log does not show, for {habits.away_share(0):.0%} of their time at a post. "
        "The station that each unit came from would measure this far better."
    )
    return replace(habits, notes=(Note("measured", text),))


def _nearest(log: LogReplay, units: Ints) -> _Nearest:
    demand = log.model.demand
    on_duty = units[demand.shift[log.call]]  # trips by posts
    road = np.where(on_duty > 0, log.model.road_minutes[demand.node[log.call]], np.inf)
    post = road.argmin(axis=1)
    first, second = np.partition(road, 1, axis=1)[:, :2].astype(float).T
    return _Nearest(post, on_duty[np.arange(len(post)), post], first, second)


def _fit_rate(travel: Floats, nearest: _Nearest, road_without: Floats, roads_with: Floats) -> _Rate:
    """`roads_with` is replays by trips. What spells add depends on the curve, so the two are fitted in turn."""
    root, pace = 0.0, 1.0
    for _ in range(Detours.ITERATIONS):

        def drive(road: Floats, root: float = root, pace: float = pace) -> Floats:
            return root * np.sqrt(road) + pace * road

        detour = drive(nearest.next_road) - drive(nearest.road)
        added = drive(roads_with).mean(axis=0) - drive(road_without)
        regressors = np.column_stack([added, np.sqrt(road_without), road_without])
        has_one = nearest.units == 1
        instruments = np.column_stack([detour * has_one, detour * ~has_one, np.sqrt(nearest.road), nearest.road])
        variance = (
            Detours.LEAST_VARIANCE + (Detours.SCATTER * drive(nearest.road)) ** 2 + Detours.DETOUR_VARIANCE * detour**2
        )
        coefficients, error = _two_stage(travel, regressors, instruments, 1 / variance, nearest.post)
        root = max(float(coefficients[1]), 0.0)
        pace = max(float(coefficients[2]), Detours.LEAST_PACE)
    return _Rate(float(coefficients[0]) * Detours.TRIAL_RATE, error * Detours.TRIAL_RATE)


def _two_stage(
    value: Floats, regressors: Floats, instruments: Floats, weight: Floats, area: Ints
) -> tuple[Floats, float]:
    """The coefficients, with a level for each area; and the first one's standard error.

    That is the larger of the errors with trips, and with areas, as what is independent.
    """

    def within_areas(column: Floats) -> Floats:
        mean = np.bincount(area, weight * column)[area] / np.bincount(area, weight)[area]
        return (column - mean) * np.sqrt(weight)

    value = within_areas(value)
    regressors = np.apply_along_axis(within_areas, 0, regressors)
    instruments = np.apply_along_axis(within_areas, 0, instruments)
    explained = instruments @ np.linalg.lstsq(instruments, regressors, rcond=None)[0]
    influence = np.linalg.pinv(explained)  # coefficients by trips
    coefficients = influence @ value
    by_trip = influence[0] * (value - regressors @ coefficients)
    by_area = np.bincount(area, by_trip)
    return coefficients, float(np.sqrt(max((by_trip**2).sum(), (by_area**2).sum())))
