"""The fitted delays and travel times, and their error on trips that the fit did not see."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from planner.arrays import Bools, Floats
from planner.estimation.trips import clock_start
from planner.evaluation.history import history
from planner.model.plan import History
from planner.model.records import Note
from planner.replay.timing import QUANTILES, Timing, travel_minutes
from planner.study import Study
from planner.tuning.estimation import SampleSizes

LEFT_OUT_EVERY = 4  # days; prime to 7, so that every weekday has its turn
CHECKED_MINUTES = (1, 30)  # the trips on which the error is reported
SHOWN_ROAD_MINUTES = (1, 2, 4, 6, 8, 12)


@dataclass(frozen=True, kw_only=True)
class Accuracy:
    """On trips of 1 to 30 minutes that the fit did not see. Errors are mean absolute minutes."""

    trips: int
    error_minutes: float
    constant_error_minutes: float  # of always guessing the median trip
    road_error_minutes: float  # of the network's speeds as they are
    predicted_within_standard: float | None  # rounded as the log rounds; None without logged delays
    observed_within_standard: float | None


@dataclass(frozen=True, kw_only=True)
class Calibration:
    """What `planner calibrate` shows."""

    trips: int
    travel_minutes: Mapping[str, Mapping[str, float]]  # the median, by priority and road minutes
    shift_factors: Mapping[str, float]
    region_factors: Mapping[str, float]  # by the nearest post
    delay_minutes: Mapping[str, tuple[float, ...]]  # by shift: the 10th, 50th and 90th percentile
    accuracy: Accuracy | None
    history: History | None
    notes: tuple[Note, ...]


def calibrate(study: Study, *, against: Study | None = None) -> Calibration:
    """The fit, and its error on the days left out or on the calls of `against`.

    Travel is fitted wherever the log allows, even if the study plans with fixed speeds.
    """
    estimate, day = study.estimate, study.demand.day
    driven = np.isfinite(estimate.trips.travel)
    timing = (
        study.timing if study.timing.calibrated or driven.sum() < SampleSizes.FEWEST else estimate.timing(travel=True)
    )
    accuracy, notes = None, timing.notes
    if timing.calibrated and not study.timing.calibrated:
        notes += (Note("warning", "Plans do not use this fit; set [roads] calibrate = true."),)
    constant = float(np.median(estimate.trips.travel[driven])) if driven.any() else 0.0
    if timing.calibrated and against is not None:
        road = estimate.origins(replace(estimate.model, demand=against.demand)).road
        accuracy = _accuracy(against, timing, road, np.ones(len(road), bool), constant)
    elif timing.calibrated and study.demand.calls is estimate.model.calls:
        left_out = (day - day[0] if np.ptp(day) >= LEFT_OUT_EVERY else np.arange(len(day))) % LEFT_OUT_EVERY == 3
        if (driven & ~left_out).sum() >= SampleSizes.FEWEST / 2:
            accuracy = _accuracy(
                study, estimate.timing(~left_out, travel=True), estimate.origins().road, left_out, constant
            )
    shown = np.array(SHOWN_ROAD_MINUTES)
    curves = zip(timing.groups, timing.curves, strict=True) if timing.calibrated else ()
    return Calibration(
        trips=int(driven.sum()),
        travel_minutes={
            name or "all": dict(zip(map(str, shown), travel_minutes(shown * 1.0, curve).tolist(), strict=True))
            for name, curve in curves
        },
        shift_factors={shift.name: float(timing.shift_factor[i]) for i, shift in enumerate(study.shifts)},
        region_factors={}
        if timing.node_factor is None
        else {study.posts[p].id: float(timing.node_factor[study.post_node[p]]) for p in np.flatnonzero(study.stations)},
        delay_minutes={
            shift.name: tuple(np.interp([0.1, 0.5, 0.9], QUANTILES, timing.mix @ timing.delay[i]).tolist())
            for i, shift in enumerate(study.shifts)
        },
        accuracy=accuracy,
        history=history(against or study),
        notes=notes,
    )


def _accuracy(study: Study, timing: Timing, road: Floats, among: Bools, constant: float) -> Accuracy | None:
    """`road` is from each unit's likely origin."""
    calls, demand, standard = study.calls, study.demand, study.config.standard
    travel, delay = (
        calls.on_scene_after - calls.en_route_after,
        calls.en_route_after - clock_start(calls, standard.clock),
    )
    used = np.flatnonzero(among & np.isfinite(road) & (travel >= CHECKED_MINUTES[0]) & (travel <= CHECKED_MINUTES[1]))
    if not len(used):
        return None
    road, travel, delay, shift = road[used], travel[used], delay[used], demand.shift[used]
    group, factor = timing.group_of(calls.priority[used]), timing.factor(shift, demand.node[used])
    timed, random, chance = delay >= 0, np.random.default_rng(study.config.study.seed), []
    for _ in range(20):
        draws = random.integers(len(QUANTILES), size=(len(group), 3))
        minutes = timing.delay[shift, group, draws[:, 0]] + travel_minutes(
            road, timing.drawn_curves(group, factor, draws)
        )
        # Cut to the minute at both ends, 8.3 minutes is logged as 8 seven times in ten.
        rounded = np.clip(np.floor(standard.minutes) + 1 - minutes, 0, 1)
        chance.append(rounded if calls.whole_minutes else minutes <= standard.minutes)

    def error(guess: Floats | float) -> float:
        return float(np.mean(abs(travel - guess)))

    return Accuracy(
        trips=len(group),
        error_minutes=error(timing.median_travel(road, group, factor)),
        constant_error_minutes=error(constant),
        road_error_minutes=error(road),
        predicted_within_standard=float(np.mean(np.array(chance)[:, timed])) if timed.any() else None,
        observed_within_standard=float(np.mean((delay + travel)[timed] <= standard.minutes)) if timed.any() else None,
    )
