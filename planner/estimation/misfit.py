"""How badly a deployment's replay explains the log's responses.

Calls are put in cells by period, district, distance and load; a call's district is its nearest station. Each cell's
mean response, in minutes, is modelled as

    logged = wait + root * sqrt(road) + pace * road + the period's level + the district's level

where the wait and the road minutes are the replay's. The slopes and levels are fitted, so no deployment gains by being
merely quicker or slower. The misfit is chi-squared: the sum over cells of the squared residual over its variance.
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import nnls

from planner.arrays import Bools, Floats, Ints
from planner.estimation.origins import LogReplay
from planner.estimation.stats import mean_of_label
from planner.estimation.trips import logged_minutes
from planner.tuning.estimation import FleetFit


class Responses(NamedTuple):
    """The logged responses that a replay can be compared with."""

    used: Bools  # by scored entry of the replay; the other arrays have only the used ones
    call: Ints
    minutes: Floats  # from receipt to arrival
    district: Ints
    district_road: Floats  # minutes from that station


def comparable_responses(log: LogReplay) -> Responses:
    """Those with an arrival, in a shift, that a road leads to and that a unit drove to."""
    model = log.model
    demand = model.demand
    minutes = logged_minutes(model.calls, "received")[log.call]
    district, road = model.nearest(demand.node[log.call], model.stations)
    used = np.isfinite(minutes + road) & ~demand.jobs.at_scene[log.call] & (demand.shift[log.call] >= 0)
    return Responses(
        used=used, call=log.call[used], minutes=minutes[used], district=district[used], district_road=road[used]
    )


class _Regression(NamedTuple):
    """By cell, with the levels taken out."""

    terms: Floats  # two columns: the means of sqrt(road) and of road
    target: Floats  # the logged mean, less the replay's wait


class Misfit:
    """Each method replays the log once, under `units`, which is shifts by posts. Call `refit` first."""

    def __init__(self, log: LogReplay, responses: Responses) -> None:
        demand = log.model.demand
        self._log = log
        self._used = responses.used
        self._periods = int(demand.period.max())  # the time in no shift, which has the highest number, is left out
        self._districts = len(log.model.posts)

        period = demand.period[demand.shift[responses.call]]
        in_far_part = responses.district_road > mean_of_label(responses.district_road, responses.district)
        load_band = _load_bands(demand.load[responses.call], period)
        keys = np.column_stack([period, responses.district, in_far_part, load_band])
        cell_keys, self._cell_of_call = np.unique(keys, axis=0, return_inverse=True)
        self._cell_period, self._cell_district, _, _ = cell_keys.T
        self._cell_calls = np.bincount(self._cell_of_call)

        self._cap_minutes = float(np.quantile(responses.minutes, FleetFit.CAP_QUANTILE))
        minutes = np.minimum(responses.minutes, self._cap_minutes)
        minutes -= mean_of_label(minutes, demand.priorities.of_call[responses.call])  # the replay has one speed for all
        self._logged = self._cell_means(minutes)
        variance = max(float(np.var(minutes - self._logged[self._cell_of_call])), FleetFit.LEAST_VARIANCE)
        self._weight = self._cell_calls / variance  # 1 over the variance of each cell's mean

        self._has_level, self._to_levels = self._level_regression()
        self._slopes: Floats = np.zeros(2)  # root and pace
        self.by_district: Floats = np.zeros(self._districts)  # chi-squared at the last `refit`

    def refit(self, units: Ints) -> Floats:
        """Chi-squared by period, with the slopes fitted afresh to this deployment. They cannot be negative."""
        regression = self._replay(units)
        scale = np.sqrt(self._weight)
        self._slopes, _ = nnls(regression.terms * scale[:, None], regression.target * scale)
        by_cell = self._chi_squared(regression)
        self.by_district = np.bincount(self._cell_district, by_cell, self._districts).astype(float)
        return self._sum_by_period(by_cell)

    def by_period(self, units: Ints) -> Floats:
        """Chi-squared, with the slopes of the last `refit`."""
        return self._sum_by_period(self._chi_squared(self._replay(units)))

    def _level_regression(self) -> tuple[Floats, Floats]:
        """A ridge regression on the levels: X, which is cells by levels, and (X'WX + penalty)^-1 X'W."""
        has_level = np.hstack([np.eye(self._periods)[self._cell_period], np.eye(self._districts)[self._cell_district]])
        # A period's level is all but free. A district's is held back, since an empty station also slows a district.
        penalty = np.r_[np.full(self._periods, 1e-6), np.full(self._districts, FleetFit.DISTRICT_MINUTES**-2)]
        weighted = has_level.T * self._weight
        return has_level, np.linalg.solve(weighted @ has_level + np.diag(penalty), weighted)

    def _replay(self, units: Ints) -> _Regression:
        served = self._log.run(units)
        road = np.minimum(served["road"][self._used], self._cap_minutes)
        wait = np.minimum(served["wait"][self._used], FleetFit.WAIT_SHARE * self._cap_minutes)
        terms = [self._without_levels(self._cell_means(term)) for term in (np.sqrt(road), road)]
        target = self._without_levels(self._logged - self._cell_means(wait))
        return _Regression(np.column_stack(terms), target)

    def _chi_squared(self, regression: _Regression) -> Floats:
        """By cell."""
        return self._weight * (regression.target - regression.terms @ self._slopes) ** 2

    def _cell_means(self, by_call: Floats) -> Floats:
        return np.bincount(self._cell_of_call, by_call) / self._cell_calls

    def _without_levels(self, by_cell: Floats) -> Floats:
        return by_cell - self._has_level @ (self._to_levels @ by_cell)

    def _sum_by_period(self, by_cell: Floats) -> Floats:
        return np.bincount(self._cell_period, by_cell, self._periods).astype(float)


def _load_bands(load: Ints, call_period: Ints) -> Ints:
    """Each call's band of load, by the quantiles of its own period."""
    band = np.zeros(len(load), np.int64)
    for period in np.unique(call_period):
        in_period = call_period == period
        edges = np.quantile(load[in_period], FleetFit.LOAD_QUANTILES)
        band[in_period] = np.searchsorted(edges, load[in_period])
    return band
