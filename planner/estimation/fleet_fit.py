"""Fit a deployment whose replay matches the log, for a log that does not tell its own.

The log's responses are slower far from a staffed station, and when many units are out. Units are added and
dropped for as long as the replay explains those differences better. Travel speeds are fitted afresh each time, and
each period and district has a level of its own, so no deployment gains by being merely quicker or slower.
"""

import numpy as np
from scipy.optimize import nnls

from planner.arrays import Floats, Ints
from planner.estimation.delays import least_fleet
from planner.estimation.origins import LogReplay
from planner.estimation.stations import Homes, count_units
from planner.estimation.trips import logged_minutes

MOST_CALLS = 40_000
SWEEPS, POSTS_A_SWEEP = 2, 30
EVIDENCE = 2.0  # the fall in chi-squared that a unit must bring, as in Akaike's criterion
FEWEST_CALLS = 200
DISTRICT_MINUTES = 0.3  # how far the roads' speeds usually miss in one district


def fit_deployment(model_log: LogReplay, homes: Homes) -> Ints:
    """Shifts by posts. Shifts with the same hours get the same units."""
    model = model_log.model
    log = model_log if len(model_log.call) <= MOST_CALLS else LogReplay(model, MOST_CALLS)
    period, least = model.demand.period[:-1], least_fleet(model.demand)[:-1]
    units, match = _first_guess(log, homes, least), _Match(log)
    if not match.usable:
        return units[period]
    # Over the week, nothing speaks for more units than there are stations, or than were ever out at once.
    hours = np.bincount(period, [shift.hours_per_week for shift in model.shifts])
    most = max(max(model.demand.units_out.max(), model.stations.sum()) * hours.sum(), units.sum(axis=1) @ hours)
    misfit = match.refit(units[period])
    for _ in range(SWEEPS):
        posts = np.flatnonzero(model.stations & model.open_posts)
        posts = posts[np.argsort(-match.doubt[posts], kind="stable")[:POSTS_A_SWEEP]]
        gains = np.full(units.shape, -np.inf)
        for change in (1, -1):
            for post in posts:
                # The periods hardly touch each other, so one replay tries the change in them all.
                tried = units.copy()
                tried[:, post] = np.maximum(units[:, post] + change, 0)
                short = np.flatnonzero(tried.sum(axis=1) < least)
                tried[short, np.where(np.arange(units.shape[1]) == post, -np.inf, gains[short]).argmax(axis=1)] += 1
                if (tried == units).all():
                    continue
                gain = misfit - match.misfit(tried[period])
                gains[:, post] = gain if change > 0 else gains[:, post]
                for each in np.flatnonzero(gain > EVIDENCE * np.where(tried.sum(axis=1) < units.sum(axis=1), -1, 1)):
                    if units.sum(axis=1) @ hours + (tried[each] - units[each]).sum() * hours[each] <= most:
                        units[each], misfit[each] = tried[each], misfit[each] - gain[each]
            misfit = match.refit(units[period])
    return units[period]


def _first_guess(log: LogReplay, homes: Homes, least: Ints) -> Ints:
    """Periods by posts: as many units as the log shows out, shared by the calls that each station has."""
    model, demand = log.model, log.model.demand
    post = homes.post[homes.known]
    if homes.role == "none":
        post = model.nearest(demand.node[demand.scored], model.stations & model.open_posts)[0]
    calls = np.bincount(post[post >= 0], minlength=len(model.posts)) + 1e-9 * model.stations
    units = np.zeros((len(least), len(model.posts)), np.int64)
    if homes.role == "origin":
        units[demand.period[:-1]] = count_units(model, homes)
    for own, fleet in zip(units, least, strict=True):
        while own.sum() < fleet:
            own[np.argmax(calls / (4 * own + 1))] += 1
    return units


class _Match:
    """The log's mean responses in cells of period, nearest station, distance and load, against a replay's."""

    def __init__(self, log: LogReplay) -> None:
        model, demand = log.model, log.model.demand
        minutes = logged_minutes(model.calls, "received")[log.call]
        district, near = model.nearest(demand.node[log.call], model.stations)
        self._log, self._used = (
            log,
            np.isfinite(minutes + near) & ~demand.jobs.at_scene[log.call] & (demand.shift[log.call] >= 0),
        )
        self.usable = self._used.sum() >= FEWEST_CALLS
        if not self.usable:
            return
        used = self._used
        call, minutes, district, near = log.call[used], minutes[used], district[used], near[used]
        self._longest = float(np.quantile(minutes, 0.9))
        minutes, period = np.minimum(minutes, self._longest), demand.period[demand.shift[call]]
        priority = demand.priorities[1][call]
        minutes -= (np.bincount(priority, minutes) / np.maximum(np.bincount(priority), 1))[priority]
        busier = np.zeros(len(call), np.int64)
        for own in (period == each for each in np.unique(period)):
            busier[own] = np.searchsorted(
                np.quantile(demand.load[call[own]], [0.35, 0.65, 0.88]), demand.load[call[own]]
            )
        farther = near > (np.bincount(district, near) / np.maximum(np.bincount(district), 1))[district]
        key = np.column_stack([period, district, farther, busier])
        cells, self._cell = np.unique(key, axis=0, return_inverse=True)
        self._period, self._district, self._periods = cells[:, 0], cells[:, 1], int(demand.period[-1])
        self._count = np.bincount(self._cell)
        self._logged = self._mean(minutes)
        self._weight = self._count / max(float(np.var(minutes - self._logged[self._cell])), 0.01)
        levels = np.hstack([np.eye(self._periods)[self._period], np.eye(len(model.posts))[self._district]])
        # A district's level is held back a little, since an empty station also makes a whole district slower.
        held = np.r_[np.full(self._periods, 1e-6), np.full(len(model.posts), DISTRICT_MINUTES**-2)]
        weighted = levels.T * self._weight
        self._levels, self._to_levels = levels, np.linalg.solve(weighted @ levels + np.diag(held), weighted)
        self._slopes: Floats = np.zeros(2)
        self.doubt: Floats = np.zeros(len(model.posts))  # by district: how badly it is explained

    def _mean(self, values: Floats) -> Floats:
        return np.bincount(self._cell, values) / self._count

    def _centred(self, values: Floats) -> Floats:
        return values - self._levels @ (self._to_levels @ values)

    def _terms(self, units: Ints) -> tuple[Floats, Floats]:
        served = self._log.run(units)
        road, wait = (np.minimum(served[name][self._used], self._longest) for name in ("road", "wait"))
        # A wait can make a response no longer than the longest that counts.
        left = self._centred(self._logged - self._mean(np.minimum(wait, self._longest / 2)))
        return np.column_stack([self._centred(self._mean(term)) for term in (np.sqrt(road), road)]), left

    def _by_period(self, terms: Floats, left: Floats) -> Floats:
        return np.bincount(self._period, self._weight * (left - terms @ self._slopes) ** 2, self._periods) * 1.0

    def misfit(self, units: Ints) -> Floats:
        """Chi-squared, by period."""
        return self._by_period(*self._terms(units))

    def refit(self, units: Ints) -> Floats:
        terms, left = self._terms(units)
        root = np.sqrt(self._weight)
        self._slopes = nnls(terms * root[:, None], left * root)[0]
        self.doubt = (
            np.bincount(self._district, self._weight * (left - terms @ self._slopes) ** 2, len(self.doubt)) * 1.0
        )
        return self._by_period(terms, left)
