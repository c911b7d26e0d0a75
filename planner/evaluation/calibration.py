"""Decide what a study's log lets us measure, measure it, and check the fit on calls it did not see."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from planner.arrays import Bools, Floats, Ints
from planner.errors import InputError
from planner.estimation.timing import QUANTILES, Timing, fixed_timing
from planner.estimation.travel import ENOUGH, fit_timing
from planner.estimation.trips import Trips, find_trips, named_posts
from planner.evaluation.history import history
from planner.model.plan import History
from planner.model.records import Note
from planner.study import Study

DEFAULT_DELAY_MINUTES = 1.0
FEWEST = 30  # trips or delays, when the configuration insists on measuring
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


def _region(study: Study) -> Ints:
    """A sub-region is the nodes nearest to one post."""
    return study.road_minutes.argmin(axis=1)


def _trips(study: Study) -> tuple[Trips, bool]:
    """The trips, and whether the log names their stations. If it does not, they start at the nearest post."""
    demand, clock = study.demand, study.config.standard.clock
    start = named_posts(study.calls, study.posts)
    named = bool((start >= 0).sum() >= min(FEWEST, len(start) / 2))
    if not named and study.config.roads.calibrate:
        start = _region(study)[demand.node]
    return find_trips(study.calls, clock, start, demand.node, demand.shift, study.road_minutes), named


def measure_timing(study: Study, fitted_on: Bools | None = None, *, travel: bool | None = None) -> Timing:
    """The study's delay and travel times: measured where it asks or the log allows, else assumed."""
    standard, path = study.config.standard, study.config.calls.path[0]
    travel = study.config.roads.calibrate if travel is None else travel
    trips, named = _trips(study)
    delays, driven = np.isfinite(trips.delay).sum(), np.isfinite(trips.travel).sum()
    if travel and driven < FEWEST:
        remedy = "Set [calls.columns] en_route, on_scene and station, or [roads] calibrate = false."
        raise InputError(f"only {driven} trips can be timed, and calibration needs {FEWEST}", remedy, file=path)
    travel = driven >= ENOUGH if travel is None else travel
    delay = standard.delay_minutes if isinstance(standard.delay_minutes, float) else None
    if delay is not None:
        delay_note = Note("assumed", f"The delay until wheels roll is {delay:g} min, as configured.")
    elif standard.clock == "en_route":
        delay, delay_note = 0.0, Note("assumed", "The clock starts when wheels roll, so there is no delay.")
    elif delays >= (FEWEST if standard.delay_minutes else ENOUGH):
        median, p90 = np.nanquantile(trips.delay, [0.5, 0.9])
        text = f"The delay from {standard.clock} to wheels rolling has a median of {median:.1f} min"
        delay_note = Note("measured", f"{text} and a 90th percentile of {p90:.1f}, over {delays:,} calls.")
    elif standard.delay_minutes:
        remedy = "Set [calls.columns] en_route, or give [standard] delay_minutes as a number."
        raise InputError(f"only {delays} calls have a delay, and measuring it needs {FEWEST}", remedy, file=path)
    else:
        delay = DEFAULT_DELAY_MINUTES
        delay_note = Note("assumed", f"The delay until wheels roll is {delay:g} min; the log cannot measure it.")
    if delay is not None and not travel:
        timing = fixed_timing(delay, len(study.shifts))
    else:
        timing = fit_timing(
            trips if fitted_on is None else trips[fitted_on],
            len(study.shifts),
            delay_minutes=delay,
            region=_region(study) if travel else None,
            whole_minutes=study.calls.whole_minutes,
        )
    return replace(timing, notes=(delay_note, *_travel_notes(study, timing, int(driven), named)))


def _travel_notes(study: Study, timing: Timing, trips: int, named: bool) -> list[Note]:
    unmatched = []
    if not named and study.config.roads.calibrate is not False and (given := study.calls.station != "").any():
        text = f"The log's stations, such as {study.calls.station[given][0][:30]!r}, match no post's id or name, such "
        unmatched.append(Note("warning", text + f"as {study.posts[0].id!r}. Make them agree, to fit trips from them."))
    if not timing.calibrated:
        text = "Drive times follow the roads' speeds, with no scatter"
        if study.config.roads.calibrate is None:
            text += f"; calibration needs {ENOUGH} trips with en-route and arrival times and a station"
        return [Note("assumed", f"{text}."), *unmatched]
    by = {
        "priority": len(timing.groups) > 2,
        "shift": np.ptp(timing.shift_factor) > 0,
        "sub-region": timing.node_factor is not None,
    }
    apart = ", ".join(name for name, used in by.items() if used)
    text = f"Travel times and their scatter are fitted to {trips:,} logged trips"
    notes = [Note("measured", f"{text}{f', by {apart}' if apart else ''}.")]
    if not named:
        text = "The log names no known station, so trips are taken to start at the nearest post. Those that began "
        notes.append(Note("warning", text + "farther away make the fitted times too slow."))
    return notes + unmatched


def calibrate(study: Study, *, against: Study | None = None) -> Calibration:
    """The fit, and its error on the days left out or on the calls of `against`.

    Travel is fitted wherever the log allows, even if the study plans with fixed speeds.
    """
    trips, _ = _trips(study)
    driven = np.isfinite(trips.travel)
    timing = measure_timing(study, travel=True) if driven.sum() >= FEWEST else study.timing
    accuracy, notes = None, timing.notes
    if timing.calibrated and not study.timing.calibrated:
        notes += (Note("warning", "Plans do not use this fit; set [roads] calibrate = true."),)
    constant = float(np.median(trips.travel[driven])) if driven.any() else 0.0
    if timing.calibrated and against is not None:
        accuracy = _accuracy(against, timing, _trips(against)[0], constant)
    elif timing.calibrated and (driven & ~study.demand.left_out).sum() >= FEWEST / 2:
        left_out = study.demand.left_out
        accuracy = _accuracy(study, measure_timing(study, ~left_out, travel=True), trips[left_out], constant)
    shown = np.array(SHOWN_ROAD_MINUTES)
    curves = zip(timing.groups, timing.curves, strict=True) if timing.calibrated else ()
    return Calibration(
        trips=int(driven.sum()),
        travel_minutes={
            name or "all": dict(zip(map(str, shown), np.interp(shown, timing.knots, curve).tolist(), strict=True))
            for name, curve in curves
        },
        shift_factors={shift.name: float(timing.shift_factor[i]) for i, shift in enumerate(study.shifts)},
        region_factors={}
        if timing.node_factor is None
        else {
            post.id: float(timing.node_factor[node]) for post, node in zip(study.posts, study.post_node, strict=True)
        },
        delay_minutes={
            shift.name: tuple(np.interp([0.1, 0.5, 0.9], QUANTILES, timing.mix @ timing.delay[i]).tolist())
            for i, shift in enumerate(study.shifts)
        },
        accuracy=accuracy,
        history=history(against or study),
        notes=notes,
    )


def _accuracy(study: Study, timing: Timing, trips: Trips, constant: float) -> Accuracy | None:
    trips = trips[(trips.travel >= CHECKED_MINUTES[0]) & (trips.travel <= CHECKED_MINUTES[1])]
    if not len(trips.road):
        return None
    group, factor = timing.group_of(trips.priority), timing.factor(trips.shift, trips.node)
    timed, standard = np.isfinite(trips.delay), study.config.standard.minutes
    random, chance = np.random.default_rng(study.config.study.seed), []
    for _ in range(20):
        draws = random.integers(len(QUANTILES), size=(2, len(group)))
        minutes = timing.delay[trips.shift, group, draws[0]] + timing.travel(trips.road, group, factor, draws[1])
        # Cut to the minute at both ends, 8.3 minutes is logged as 8 seven times in ten.
        chance.append(
            np.clip(np.floor(standard) + 1 - minutes, 0, 1) if study.calls.whole_minutes else minutes <= standard
        )

    def error(guess: Floats | float) -> float:
        return float(np.mean(abs(trips.travel - guess)))

    return Accuracy(
        trips=len(group),
        error_minutes=error(timing.median_travel(trips.road, group, factor)),
        constant_error_minutes=error(constant),
        road_error_minutes=error(trips.road),
        predicted_within_standard=float(np.mean(np.array(chance)[:, timed])) if timed.any() else None,
        observed_within_standard=float(np.mean((trips.delay + trips.travel)[timed] <= standard))
        if timed.any()
        else None,
    )
