"""Fit the travel time to the log's trips.

A single trip's origin is often wrong, and regressing on wrong distances flattens the curve. So trips are put in
groups by what is known of them, and the model is fitted so that each group's quantiles match the log's.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import least_squares
from scipy.special import ndtr

from planner.arrays import Bools, Floats, Ints
from planner.demand.measure import Demand
from planner.estimation.trips import ENOUGH, ROUNDING_VARIANCE, Trips
from planner.replay.timing import NORMAL, QUANTILES, Timing, travel_minutes

SHARES = np.array([0.05, 0.15, 0.3, 0.5, 0.7, 0.85, 0.93, 0.98])  # the quantiles that are matched
ROADS = (np.arange(24) + 0.5) / 24  # the quantiles of road minutes that stand for a group's trips
NOISE, NOISE_WEIGHT = np.array([-(3**0.5), 0, 3**0.5]), np.array([1, 4, 1]) / 6  # Gauss-Hermite
LATE = -np.log((np.arange(8) + 0.5) / 8)  # exponential quantiles
OWN_FIT = 1_000  # trips of one priority, for a curve of its own and not just a factor
MISFIT = 0.005  # in a share, that no number of trips removes
ROUGHNESS = 0.02  # likewise, in a factor
# start, bend, pace, scatter, noise, the share of late presses, and their mean minutes
LOWER, UPPER = (0, 0, 0.1, 0.03, 0, 0, 1), (10, 2, 10, 1, 3, 0.25, 30)


@dataclass(frozen=True, eq=False)
class Origins:
    """Where each call's unit set out from, as far as it can be told."""

    road: Floats  # minutes from there; NaN where unknown
    distance: Floats  # what trips are grouped by: those minutes if they are sure, and else the nearest staffed post's
    sure: bool


def fit_travel(timing: Timing, trips: Trips, origins: Origins, demand: Demand, region: Ints) -> Timing:
    """Curves and factors are each measured against the other, so they are fitted in turn. `region` is by node."""
    used = np.flatnonzero(np.isfinite(trips.travel + origins.road + origins.distance))
    travel, road, group = trips.travel[used], origins.road[used], timing.group_of(trips.priority[used])
    distance, load = origins.distance[used], demand.load[used] * (not origins.sure)
    rounding = ROUNDING_VARIANCE * demand.calls.whole_minutes

    def fit(factor: Floats, among: Bools, start: Floats | None) -> _Fit:
        cell = _cells(distance[among], load[among], origins.sure)
        return _fit(travel[among], road[among], factor[among], cell, rounding, start)

    everyone, factor = np.ones(len(used), bool), np.ones(len(used))
    pooled = fit(factor, everyone, None)
    ratio = np.log(travel / np.maximum(travel_minutes(road, pooled.curve), 0.05))
    if origins.sure:  # a trip far too quick for its distance has a wrong position, or a wrong station
        scatter, noise = pooled.values[3:5]
        everyone = travel >= travel_minutes(road, pooled.curve) * np.exp(-3 * scatter) - 3 * np.sqrt(
            noise**2 + rounding
        )
        used, travel, road, group, distance, load, ratio = (
            a[everyone] for a in (used, travel, road, group, distance, load, ratio)
        )
        everyone = everyone[everyone]
    by_group = _factors(ratio, group, len(timing.groups), shrunk=False)
    ratio -= np.log(by_group[group])
    shift, by_shift = trips.shift[used], np.ones(len(demand.period))
    for label in (demand.period, np.arange(len(by_shift))):
        by_shift *= _factors(ratio - np.log(by_shift[shift]), label[shift], len(by_shift))[label]
    factor = by_shift[shift]
    area = region[demand.node[used]]
    by_region = _factors(ratio - np.log(factor), area, int(region.max()) + 1)
    factor, node_factor = factor * by_region[area], by_region[region] if np.ptp(by_region) else None
    pooled = fit(factor * by_group[group], everyone, pooled.values)
    fits = [
        fit(factor, group == g, pooled.values) if g and (group == g).sum() >= OWN_FIT else pooled.scaled(scale)
        for g, scale in enumerate(by_group)
    ]
    return replace(
        timing,
        curves=np.array([each.curve for each in fits]),
        scatter=np.array([each.values[3] for each in fits]),
        extra=np.array([each.extra for each in fits]),
        shift_factor=by_shift,
        node_factor=node_factor,
        calibrated=True,
    )


def fit_coupling(timing: Timing, trips: Trips, origins: Origins, demand: Demand) -> Timing:
    """The correlation of delay and luck at which the two stages vary together as they do in the log."""
    used = np.flatnonzero(np.isfinite(trips.travel + trips.delay + origins.road))
    if len(used) < ENOUGH:
        return timing
    group, shift = timing.group_of(trips.priority[used]), trips.shift[used]
    draws = np.random.default_rng(0).integers(len(QUANTILES), size=(len(used), 3))
    curves = replace(timing, coupling=1.0).drawn_curves(group, timing.factor(shift, demand.node[used]), draws)
    kind = np.unique(shift * len(timing.groups) + group, return_inverse=True)[1]

    def covariance(*stages: Floats) -> float:
        first, second = (np.minimum(stage, np.quantile(stage, 0.95)) for stage in stages)
        return float(np.mean(first * (second - (np.bincount(kind, second) / np.bincount(kind))[kind])))

    most = covariance(timing.delay[shift, group, draws[:, 0]], travel_minutes(origins.road[used], curves))
    # The stamp between the two stages is rounded once, which lengthens one as it shortens the other.
    logged = covariance(trips.delay[used], trips.travel[used]) + demand.calls.whole_minutes / 12
    return replace(timing, coupling=float(np.clip(logged / most, -0.8, 0.8)) if most > 1e-6 else 0.0)


@dataclass(frozen=True, eq=False)
class _Fit:
    values: Floats  # as in `LOWER`
    edge: float  # the road minutes up to which there are trips
    scale: float = 1.0

    @property
    def curve(self) -> Floats:
        """The bend is bounded so that a long drive never becomes free, however few the log has."""
        start, bend, pace = self.values[:3]
        return np.array([start, bend * pace * self.edge**0.5, pace]) * self.scale

    @property
    def extra(self) -> Floats:
        noise, share, mean = self.values[4:]
        late = 1 - share < QUANTILES
        usual = np.interp(QUANTILES / (1 - share), QUANTILES, NORMAL) * noise
        return np.where(late, -mean * np.log(np.minimum((1 - QUANTILES) / max(share, 1e-9), 1)), usual)

    def scaled(self, scale: float) -> "_Fit":
        return replace(self, scale=scale)


def _cells(distance: Floats, load: Ints, sure: bool) -> Ints:
    """Bands of distance, finer towards the far end, crossed with bands of load. -1 is left out of the fit."""
    loads = 1 if sure or len(load) < 20 * ENOUGH else 3
    bands = int(np.clip(len(distance) / loads / (2 * ENOUGH), 3, 8))
    edges = np.quantile(distance, 1 - np.linspace(1, 0, bands + 1)[1:-1] ** 1.5)
    cell = np.searchsorted(edges, distance) * 3 + np.searchsorted(np.quantile(load, [0.4, 0.8][: loads - 1]), load)
    # The farthest are mostly calls that were given a wrong position.
    return np.where(distance <= np.quantile(distance, 0.98), cell, -1)


def _fit(travel: Floats, road: Floats, factor: Floats, cell: Ints, rounding: float, start: Floats | None) -> _Fit:
    members = [cell == each for each in np.unique(cell[cell >= 0])]
    members = [own for own in members if own.sum() >= 5]
    limits = np.array([np.quantile(travel[own] / factor[own], SHARES) for own in members])[:, :, None, None]
    roads = np.array([np.quantile(road[own], ROADS) for own in members])[:, None, :, None]
    error = np.sqrt(SHARES * (1 - SHARES) / np.array([[own.sum()] for own in members]) + MISFIT**2)
    edge = max(float(np.quantile(road, 0.98)), 0.5)
    usual = np.array(
        [0.5, 0.5, np.clip(np.median(travel) / max(float(np.median(road)), 0.5) / 2, 0.2, 5), 0.25, 0.2, 0.03, 8]
    )
    room = np.array([2, 1, 3, 0.3, 0.5, 0.1, 10])  # a weak pull towards the usual settles what few trips leave open

    def misses(values: Floats) -> Floats:
        scatter, noise, share, mean = values[3:]
        median = np.maximum(travel_minutes(roads, _Fit(values, edge).curve), 1e-3)
        left = limits - np.r_[NOISE * np.sqrt(noise**2 + rounding), LATE * mean]
        below = ndtr((np.log(np.maximum(left, 1e-6)) - np.log(median)) / scatter).mean(axis=2)
        reached = below @ np.r_[NOISE_WEIGHT * (1 - share), np.full(len(LATE), share / len(LATE))]
        return np.r_[((reached - SHARES) / error).ravel(), (values - usual) / room]

    found = least_squares(
        misses, usual if start is None else start, bounds=(LOWER, UPPER), x_scale=room, loss="soft_l1", f_scale=2,
        ftol=1e-4, max_nfev=40,
    )  # fmt: skip
    return _Fit(found.x, edge)


def _factors(ratio: Floats, label: Ints, labels: int, *, shrunk: bool = True) -> Floats:
    """Each label's usual ratio, from their logarithms; `shrunk` towards 1 by how much of their spread is chance."""
    middle = np.median(ratio)
    logs = np.clip(ratio - middle, *np.array([-4, 4]) * np.median(abs(ratio - middle)))
    logs -= logs.mean()
    count = np.bincount(label, minlength=labels)
    seen, factors = count >= ENOUGH / 5, np.ones(labels)
    if seen.sum() < 2:
        return factors
    means = np.bincount(label, logs, labels)[seen] / count[seen]
    chance = logs.var() / count[seen] + ROUGHNESS**2
    real = np.mean(means**2 - chance)
    if not shrunk:
        factors[seen] = np.exp(means)
    elif np.sum(means**2 / chance) > seen.sum() + 2 * np.sqrt(2 * seen.sum()) and real > 0:
        factors[seen] = np.exp(means * real / (real + chance))
    return factors
