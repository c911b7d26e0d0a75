"""Fit a deployment whose replay matches the log, for a log that does not tell its own.

The log's responses are slower far from a staffed station, and when many units are out. A local search adds and drops
units while the replay explains those differences better, as `misfit.py` measures it:

    start with as many units as the log shows out at once
    in each sweep, over the posts whose districts are worst explained:
        at each post, add a unit, and keep it in the periods where the misfit falls enough
        at each post, drop a unit, and keep it out in the periods where the misfit rises by less than that

The shifts of a period get the same units, so `units` here is periods by posts.
"""

import numpy as np

from planner.arrays import Floats, Ints
from planner.estimation.misfit import Misfit, comparable_responses
from planner.estimation.origins import LogReplay
from planner.estimation.stations import Homes
from planner.estimation.unit_counts import count_units, least_fleet
from planner.replay.service import ServiceModel
from planner.tuning.estimation import FleetFit


def first_guess(model: ServiceModel, homes: Homes) -> Ints:
    """Shifts by posts, without a search. Where the log names each unit's origin, its times can add nothing to this."""
    return _first_guess(model, homes, least_fleet(model.demand)[:-1])[model.demand.period[:-1]]


def fit_deployment(log: LogReplay, homes: Homes) -> Ints:
    """Shifts by posts."""
    model = log.model
    log = log.latest(FleetFit.MOST_CALLS)
    period = model.demand.period[:-1]  # by shift, without the time in no shift
    fewest_units = least_fleet(model.demand)[:-1]
    units = _first_guess(model, homes, fewest_units)
    responses = comparable_responses(log)
    if len(responses.call) < FleetFit.FEWEST_CALLS:
        return units[period]
    search = _Search(model, Misfit(log, responses), units, fewest_units)
    for _ in range(FleetFit.SWEEPS):
        search.sweep()
    return search.units[period]


def _first_guess(model: ServiceModel, homes: Homes, fewest_units: Ints) -> Ints:
    """The units that can be counted, made up to each period's fewest at the stations with the most calls."""
    demand = model.demand
    if homes.role == "none":
        call_post, _ = model.nearest(demand.node[demand.scored], model.stations & model.open_posts)
    else:
        call_post = homes.post[homes.known]
    calls = np.bincount(call_post[call_post >= 0], minlength=len(model.posts))
    claim = calls + 1e-9 * model.stations  # among posts without calls, a station comes first

    units = np.zeros((len(fewest_units), len(model.posts)), np.int64)
    if homes.role == "origin":
        units[demand.period[:-1]] = count_units(model, homes)  # a period's last shift stands for it
    for period_units, fewest in zip(units, fewest_units, strict=True):
        while period_units.sum() < fewest:
            period_units[np.argmax(claim / (FleetFit.SHARING_DIVISOR * period_units + 1))] += 1
    return units


class _Search:
    """The deployment so far. The periods hardly touch each other, so one replay tries a change in them all."""

    def __init__(self, model: ServiceModel, misfit: Misfit, units: Ints, fewest_units: Ints) -> None:
        self.units = units
        self._misfit = misfit
        self._fewest_units = fewest_units  # by period
        self._stations = np.flatnonzero(model.stations & model.open_posts)
        self._period = model.demand.period[:-1]  # by shift
        self._period_hours = np.bincount(self._period, [shift.hours_per_week for shift in model.shifts])
        # Over the week, nothing speaks for more units than there are stations, or than were ever out at once.
        most_units = max(model.demand.units_out.max(), model.stations.sum())
        self._most_unit_hours = max(most_units * self._period_hours.sum(), self._unit_hours())
        self._refit()

    def sweep(self) -> None:
        worst_first = np.argsort(-self._misfit.by_district[self._stations], kind="stable")
        posts = self._stations[worst_first[: FleetFit.POSTS_A_SWEEP]]
        gain_of_adding = np.full(self.units.shape, -np.inf)
        for post in posts:
            gain_of_adding[:, post] = self._try(self._with_one_more(post))
        self._refit()
        for post in posts:
            tried = self._with_one_fewer(post, gain_of_adding)
            if (tried != self.units).any():
                self._try(tried)
        self._refit()

    def _with_one_more(self, post: int) -> Ints:
        tried = self.units.copy()
        tried[:, post] += 1
        return tried

    def _with_one_fewer(self, post: int, gain_of_adding: Floats) -> Ints:
        """A period that cannot spare the unit moves it instead, to the other post where one more gained most."""
        tried = self.units.copy()
        tried[:, post] = np.maximum(tried[:, post] - 1, 0)
        short_periods = np.flatnonzero(tried.sum(axis=1) < self._fewest_units)
        gain_elsewhere = gain_of_adding[short_periods]  # a copy
        gain_elsewhere[:, post] = -np.inf
        tried[short_periods, gain_elsewhere.argmax(axis=1)] += 1
        return tried

    def _try(self, tried: Ints) -> Floats:
        """Adopt those units in each period where the evidence is for them. Returns each period's fall in misfit."""
        gain = self._chi_squared - self._misfit.by_period(tried[self._period])
        more_units = tried.sum(axis=1) - self.units.sum(axis=1)
        # A unit must earn its place, so dropping one may cost as much as adding or moving one must gain.
        needed_gain = np.where(more_units < 0, -FleetFit.EVIDENCE, FleetFit.EVIDENCE)
        for period in np.flatnonzero(gain > needed_gain):
            if self._unit_hours() + more_units[period] * self._period_hours[period] <= self._most_unit_hours:
                self.units[period] = tried[period]
                self._chi_squared[period] -= gain[period]
        return gain

    def _refit(self) -> None:
        self._chi_squared = self._misfit.refit(self.units[self._period])  # by period

    def _unit_hours(self) -> float:
        """In a week."""
        return float(self.units.sum(axis=1) @ self._period_hours)
