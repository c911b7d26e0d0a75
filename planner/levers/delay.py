"""The shorter delay that a step aims for, and who has it already."""

from typing import NamedTuple

import numpy as np

from planner.arrays import Bools, Floats, Ints
from planner.estimation.delays import quantile_table
from planner.estimation.estimate import Estimate
from planner.estimation.stats import count_known
from planner.estimation.trips import TRAVEL_SEQUENCE, spread
from planner.levers.results import DelayAim, LoggedDelay
from planner.replay.timing import ALL_WEEK, QUANTILES
from planner.study import Study
from planner.tuning.estimation import SampleSizes
from planner.tuning.levers import Aims


class _Stages(NamedTuple):
    """Minutes by call; NaN where they are not known, or the call may have waited for a unit."""

    handling: Floats
    turnout: Floats
    delay: Floats


def delay_aim(study: Study) -> DelayAim | None:
    """None where none is configured, and the log has too few delays to give one."""
    estimate, stated = study.estimate, study.config.levers.delay_minutes
    stages = _logged_stages(estimate)
    if count_known(stages.delay) < SampleSizes.FEWEST:
        return None if stated is None else DelayAim(minutes=stated, source="configured")
    minutes = _quickest_quarter(study) if stated is None else stated
    handling, turnout = _parts(minutes, stages)
    names_origins = estimate.names_origins
    station = _station_of_call(estimate, by_origin=names_origins)

    def listed(names: list[str], label_of_call: Ints) -> list[LoggedDelay]:
        groups = {name: label_of_call == index for index, name in enumerate(names)}
        enough = {
            name: calls for name, calls in groups.items() if count_known(stages.delay[calls]) >= Aims.FEWEST_CALLS
        }
        return [_logged(name, stages, calls, minutes) for name, calls in enough.items()]

    stations = listed([post.id for post in estimate.model.posts], station)
    return DelayAim(
        minutes=minutes,
        source="quickest_quarter" if stated is None else "configured",
        handling_minutes=handling,
        turnout_minutes=turnout,
        overall=_logged("all", stages, np.ones(len(station), bool), minutes),
        shifts=tuple(listed([shift.name for shift in study.shifts], estimate.model.demand.shift)),
        stations=tuple(sorted(stations, key=lambda each: -each.within_aim)),
        stations_by="origin" if names_origins else "nearest",
    )


def mean_delay(study: Study) -> float:
    """In the model, over the week."""
    return float(study.timing.mix @ study.timing.delay[ALL_WEEK].mean(axis=1))


def _logged_stages(estimate: Estimate) -> _Stages:
    calls, trips = estimate.model.calls, estimate.trips.only(estimate.calm)
    unknown = np.full(len(calls), np.nan)
    handling = np.maximum(calls.dispatched_after + spread(calls, TRAVEL_SEQUENCE), 0)
    is_on_the_clock = np.isfinite(trips.delay) & (estimate.model.config.standard.clock == "received")
    has_turnouts = np.isfinite(calls.en_route_after).any()  # or else the trips have an assumed one
    return _Stages(np.where(is_on_the_clock, handling, np.nan), trips.turnout if has_turnouts else unknown, trips.delay)


def _quickest_quarter(study: Study) -> float:
    """The slowest of them, to a tenth of a minute."""
    estimate = study.estimate
    trips = estimate.trips
    table = quantile_table(trips.delay, trips.priority, estimate.calm, study.timing, estimate.model.demand)
    return round(float(np.interp(Aims.QUICKEST, QUANTILES, table[ALL_WEEK, 0])), 1)


def _parts(minutes: float, stages: _Stages) -> tuple[float | None, float | None]:
    """Call handling and turnout."""
    has_both = np.isfinite(stages.handling + stages.turnout)
    if has_both.sum() < SampleSizes.FEWEST:
        return None, None
    quickest = has_both & (stages.delay <= np.quantile(stages.delay[has_both], Aims.QUICKEST))
    handling, turnout = stages.handling[quickest].sum(), stages.turnout[quickest].sum()
    share_of_handling = float(handling / max(handling + turnout, 1e-9))
    return minutes * share_of_handling, minutes * (1 - share_of_handling)


def _station_of_call(estimate: Estimate, *, by_origin: bool) -> Ints:
    """-1 where it is not known."""
    model = estimate.model
    if by_origin:
        return np.where(estimate.homes.known, estimate.homes.post, -1)[: len(model.calls)]
    return np.where(model.demand.node >= 0, model.nearest(model.demand.node, model.stations).post, -1)


def _logged(name: str, stages: _Stages, calls: Bools, aim: float) -> LoggedDelay:
    def median(minutes: Floats) -> float | None:
        return float(np.nanmedian(minutes[calls])) if count_known(minutes[calls]) else None

    delays = stages.delay[calls & np.isfinite(stages.delay)]
    return LoggedDelay(
        name=name,
        calls=len(delays),
        handling_minutes=median(stages.handling),
        turnout_minutes=median(stages.turnout),
        delay_minutes=float(np.median(delays)),
        within_aim=float(np.mean(delays <= aim)),
    )
