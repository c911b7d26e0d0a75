"""The fitted delays and travel times, and their error on trips that the fit did not see."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from planner.arrays import Bools, Floats, Ints
from planner.estimation.origins import Origins
from planner.evaluation.history import history, logged_delays
from planner.model.plan import History
from planner.model.records import Note
from planner.replay.timing import DELAY_DRAW, DRAWS_PER_CALL, QUANTILES, Timing, travel_minutes
from planner.study import Study
from planner.tuning.estimation import SampleSizes
from planner.tuning.evaluation import Calibrating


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
    station_minutes: Mapping[str, Mapping[str, float]] = field(default_factory=dict)  # added to turnout, and travel
    delay_minutes: Mapping[str, tuple[float, ...]]  # by shift: the 10th, 50th and 90th percentile
    accuracy: Accuracy | None
    history: History | None
    notes: tuple[Note, ...]


def calibrate(study: Study, *, against: Study | None = None) -> Calibration:
    """The fit, and its error on the days left out or on the calls of `against`.

    Travel is fitted wherever the log allows, even if the study plans with fixed speeds.
    With kinds of unit, it is that of the ambulances together.
    """
    if study.ambulances is not None:
        return calibrate(study.ambulances, against=against and against.ambulances)
    trips = int(np.isfinite(study.estimate.trips.travel).sum())
    timing = study.timing
    if not timing.calibrated and trips >= SampleSizes.FEWEST:
        timing = study.estimate.timing(travel=True)
    notes = timing.notes
    if timing.calibrated and not study.timing.calibrated:
        notes += (Note("warning", "Plans do not use this fit; set [roads] calibrate = true."),)
    accuracy = None
    if timing.calibrated:
        accuracy = _on_days_left_out(study) if against is None else _on_other_log(study, timing, against)
    return Calibration(
        trips=trips,
        travel_minutes=_median_travel(timing),
        shift_factors={shift.name: float(timing.shift_factor[index]) for index, shift in enumerate(study.shifts)},
        region_factors=_region_factors(study, timing),
        station_minutes=_station_minutes(study, timing),
        delay_minutes={shift.name: _delay_percentiles(timing, index) for index, shift in enumerate(study.shifts)},
        accuracy=accuracy,
        history=history(against or study),
        notes=notes,
    )


def _median_travel(timing: Timing) -> dict[str, dict[str, float]]:
    if not timing.calibrated:
        return {}
    headings = [str(minutes) for minutes in Calibrating.SHOWN_ROAD_MINUTES]
    road = np.array(Calibrating.SHOWN_ROAD_MINUTES, float)
    return {
        priority or "all": dict(zip(headings, travel_minutes(road, curve).tolist(), strict=True))
        for priority, curve in zip(timing.groups, timing.curves, strict=True)
    }


def _region_factors(study: Study, timing: Timing) -> dict[str, float]:
    if timing.node_factor is None:
        return {}
    factor = timing.node_factor[study.post_node]
    return {study.posts[station].id: float(factor[station]) for station in np.flatnonzero(study.stations)}


def _station_minutes(study: Study, timing: Timing) -> dict[str, dict[str, float]]:
    if timing.slower_turnout is None and timing.slower_travel is None:
        return {}
    starts = replace(study.estimate.model, timing=timing).starts
    return {
        post.id: {"turnout": float(starts.slower_turnout[index]), "travel": float(starts.slower_travel[index])}
        for index, post in enumerate(study.estimate.model.posts)
    }


def _delay_percentiles(timing: Timing, shift: int) -> tuple[float, ...]:
    over_priorities = timing.mix @ timing.delay[shift]
    return tuple(np.interp([0.1, 0.5, 0.9], QUANTILES, over_priorities).tolist())


def _on_other_log(study: Study, timing: Timing, other: Study) -> Accuracy | None:
    estimate = study.estimate
    origins = estimate.origins(replace(estimate.model, demand=other.demand))
    return _accuracy(other, timing, origins, np.ones(len(other.calls), bool), _median_trip(study))


def _on_days_left_out(study: Study) -> Accuracy | None:
    """The fit is made again without them."""
    estimate = study.estimate
    if study.demand.calls is not estimate.model.calls:  # the study replays another log than it was fitted to
        return None
    every = Calibrating.LEFT_OUT_EVERY
    day = study.demand.day
    turn = day - day[0] if np.ptp(day) >= every else np.arange(len(day))  # with too few days, calls take turns
    left_out = turn % every == every - 1
    kept_trips = (np.isfinite(estimate.trips.travel) & ~left_out).sum()
    if kept_trips < SampleSizes.FEWEST * Calibrating.FEWEST_KEPT:
        return None
    timing = estimate.timing(~left_out, travel=True)
    return _accuracy(study, timing, estimate.origins(), left_out, _median_trip(study))


def _median_trip(study: Study) -> float:
    travel = study.estimate.trips.travel
    known = travel[np.isfinite(travel)]
    return float(np.median(known)) if len(known) else 0.0


def _accuracy(study: Study, timing: Timing, origins: Origins, unseen: Bools, median_trip: float) -> Accuracy | None:
    """`unseen` is by call."""
    shortest, longest = Calibrating.CHECKED_MINUTES
    travel = study.calls.on_scene_after - study.calls.en_route_after
    checked = np.flatnonzero(unseen & np.isfinite(origins.road) & (travel >= shortest) & (travel <= longest))
    if not len(checked):
        return None
    road = origins.road[checked]
    station = origins.station[checked]
    slower_turnout = _of_stations(timing.slower_turnout, station) * study.starts.turnout_counts
    slower_travel = _of_stations(timing.slower_travel, station)
    travel = travel[checked]
    delay = logged_delays(study)[checked]
    shift = study.demand.shift[checked]
    group = timing.group_of(study.calls.priority[checked])
    factor = timing.factor(shift, study.demand.node[checked])

    predicted = None
    observed = None
    has_delay = delay >= 0
    if has_delay.any():
        chances = _chances_within_standard(study, timing, road, shift, group, factor, slower_turnout + slower_travel)
        predicted = float(np.mean(chances[:, has_delay]))
        observed = float(np.mean((delay + travel)[has_delay] <= study.config.standard.minutes))

    def error(guess: Floats | float) -> float:
        return float(np.mean(abs(travel - guess)))

    return Accuracy(
        trips=len(checked),
        error_minutes=error(timing.median_travel(road, group, factor) + slower_travel),
        constant_error_minutes=error(median_trip),
        road_error_minutes=error(road),
        predicted_within_standard=predicted,
        observed_within_standard=observed,
    )


def _of_stations(minutes: Floats | None, station: Ints) -> Floats:
    """By trip. A unit that was on the road has none."""
    return np.zeros(len(station)) if minutes is None else np.where(station >= 0, minutes[station], 0)


def _chances_within_standard(
    study: Study, timing: Timing, road: Floats, shift: Ints, group: Ints, factor: Floats, slower: Floats
) -> Floats:
    """Draws by trips: the chance that the log would show the drawn response as within the standard."""
    limit = study.config.standard.minutes
    random = np.random.default_rng(study.config.study.seed)
    chances = np.empty((Calibrating.DRAWS, len(road)))
    for row in range(Calibrating.DRAWS):
        draws = random.integers(len(QUANTILES), size=(len(road), DRAWS_PER_CALL))
        delay = timing.delay[shift, group, draws[:, DELAY_DRAW]]
        minutes = delay + slower + travel_minutes(road, timing.drawn_curves(group, factor, draws))
        if study.calls.whole_minutes:
            # Cut to the minute at both ends, 8.3 minutes is logged as 8 seven times in ten.
            chances[row] = np.clip(np.floor(limit) + 1 - minutes, 0, 1)
        else:
            chances[row] = minutes <= limit
    return chances
