"""Fit one law of travel to some trips, by matching their quantiles.

A single trip's origin is often wrong, and regressing on wrong distances flattens the curve. So trips are put in
cells by what is known of them, and the law is fitted so that each cell's quantiles match the log's:

    travel / factor = curve(road) * luck + extra

The luck is lognormal. The extra is normal noise or, where the arrival was pressed late, exponential.
"""

from dataclasses import dataclass, fields
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares
from scipy.special import ndtr

from planner.arrays import Bools, Floats, Ints
from planner.replay.timing import NORMAL, QUANTILES, travel_minutes
from planner.tuning.estimation import TravelCells, TravelCurve

MATCHED_SHARES = np.array(TravelCurve.MATCHED_SHARES)
# Distributions are integrated over a few points each.
ROAD_SHARES = (np.arange(TravelCurve.ROAD_POINTS) + 0.5) / TravelCurve.ROAD_POINTS
NORMAL_POINTS = np.array([-(3**0.5), 0, 3**0.5])  # Gauss-Hermite
NORMAL_WEIGHTS = np.array([1, 4, 1]) / 6
EXPONENTIAL_POINTS = -np.log((np.arange(TravelCurve.LATE_POINTS) + 0.5) / TravelCurve.LATE_POINTS)  # equally likely


@dataclass(frozen=True, eq=False, kw_only=True)
class TimedTrips:
    """One entry for each trip whose travel and origin are both known."""

    call: Ints
    travel: Floats  # minutes
    road: Floats  # `Origins.road`
    distance: Floats  # `Origins.distance`
    load: Ints  # `Demand.load`

    def __len__(self) -> int:
        return len(self.call)

    def __getitem__(self, kept: Bools) -> "TimedTrips":
        return TimedTrips(**{field.name: getattr(self, field.name)[kept] for field in fields(self)})


class Parameters(NamedTuple):
    """What the optimiser varies, in the order of its vector."""

    start: float  # minutes, for no road at all
    bend: float  # the size of the curve's root term against its linear one, at the longest road
    pace: float  # real minutes for each road minute, on a very long drive
    scatter: float  # the standard deviation of the luck's logarithm
    noise: float  # the standard deviation of the extra, in minutes
    late_share: float  # of arrivals that were pressed late
    late_minutes: float  # by how much, on average


PRIORS = (  # in the same order
    TravelCurve.START,
    TravelCurve.BEND,
    TravelCurve.PACE,
    TravelCurve.SCATTER,
    TravelCurve.NOISE,
    TravelCurve.LATE_SHARE,
    TravelCurve.LATE_MINUTES,
)


class TravelLaw(NamedTuple):
    """Fitted parameters, and the parts of a `Timing` that they give."""

    parameters: Parameters
    longest_road: float  # the road minutes up to which there are trips
    scale: float = 1.0  # multiplies the curve

    @property
    def curve(self) -> Floats:
        """Start, root and pace. The root is tied to the pace by a bounded bend, so a long drive never becomes free."""
        fitted = self.parameters
        root = fitted.bend * fitted.pace * self.longest_road**0.5
        return np.array([fitted.start, root, fitted.pace]) * self.scale

    @property
    def extra(self) -> Floats:
        """Minutes at `QUANTILES`: the late presses take the top share of them, and the noise the rest."""
        fitted = self.parameters
        prompt_share = 1 - fitted.late_share
        noise = np.interp(QUANTILES / prompt_share, QUANTILES, NORMAL) * fitted.noise
        share_later_still = np.minimum((1 - QUANTILES) / max(fitted.late_share, 1e-9), 1)
        late = -fitted.late_minutes * np.log(share_later_still)
        return np.where(prompt_share < QUANTILES, late, noise)


def fit_law(
    trips: TimedTrips, factor: Floats, *, by_load: bool, rounding_variance: float, first_guess: Parameters | None = None
) -> TravelLaw:
    """The law that fits the trips once each is divided by its `factor`.

    `by_load` puts trips in cells by load as well as by distance. `rounding_variance` is what whole minutes add to the
    logged trips, and is kept out of the law.
    """
    cells = _summarise_cells(trips, factor, _cell_of(trips, by_load))
    longest_road = max(float(np.quantile(trips.road, TravelCells.FARTHEST_QUANTILE)), TravelCurve.LEAST_ROAD_MINUTES)
    usual = np.array(_usual_parameters(trips))
    room = np.array([prior.room for prior in PRIORS])

    def residuals(vector: Floats) -> Floats:
        """In standard errors: each cell's miss at each matched share, and each parameter's distance from the usual."""
        law = TravelLaw(Parameters(*vector), longest_road)
        misses = (_shares_within(law, cells, rounding_variance) - MATCHED_SHARES) / cells.standard_error
        return np.r_[misses.ravel(), (vector - usual) / room]

    found = least_squares(
        residuals,
        usual if first_guess is None else np.array(first_guess),
        bounds=([prior.lowest for prior in PRIORS], [prior.highest for prior in PRIORS]),
        x_scale=room,
        loss="soft_l1",
        f_scale=TravelCurve.OUTLIER_ERRORS,
        ftol=TravelCurve.TOLERANCE,
        max_nfev=TravelCurve.MOST_EVALUATIONS,
    )
    return TravelLaw(Parameters(*found.x), longest_road)


class _Cells(NamedTuple):
    travel: Floats  # cells by `MATCHED_SHARES`: the logged quantiles, in minutes
    standard_error: Floats  # likewise: of the share of trips within each
    road: Floats  # cells by `ROAD_SHARES`: the road minutes that stand for the cell's trips


def _cell_of(trips: TimedTrips, by_load: bool) -> Ints:
    """Bands of distance, finer towards the far end, crossed with bands of load. -1 is left out of the fit."""
    load_bands = 1
    load_band: Ints = np.zeros(len(trips), np.int64)
    if by_load and len(trips) >= TravelCells.TRIPS_FOR_LOAD_BANDS:
        load_bands = len(TravelCells.LOAD_QUANTILES) + 1
        load_band = np.searchsorted(np.quantile(trips.load, TravelCells.LOAD_QUANTILES), trips.load)

    distance_bands = int(np.clip(len(trips) / load_bands / TravelCells.TRIPS, *TravelCells.DISTANCE_BANDS))
    share_beyond_edge = np.linspace(1, 0, distance_bands + 1)[1:-1] ** TravelCells.FAR_END_POWER
    distance_band = np.searchsorted(np.quantile(trips.distance, 1 - share_beyond_edge), trips.distance)

    believed = trips.distance <= np.quantile(trips.distance, TravelCells.FARTHEST_QUANTILE)
    return np.where(believed, distance_band * load_bands + load_band, -1)


def _summarise_cells(trips: TimedTrips, factor: Floats, cell: Ints) -> _Cells:
    numbers, sizes = np.unique(cell[cell >= 0], return_counts=True)
    large_enough = sizes >= TravelCells.FEWEST_TRIPS
    members = [cell == number for number in numbers[large_enough]]
    binomial_variance = MATCHED_SHARES * (1 - MATCHED_SHARES) / sizes[large_enough, None]
    return _Cells(
        travel=np.array([np.quantile(trips.travel[member] / factor[member], MATCHED_SHARES) for member in members]),
        standard_error=np.sqrt(binomial_variance + TravelCurve.MISFIT**2),
        road=np.array([np.quantile(trips.road[member], ROAD_SHARES) for member in members]),
    )


def _usual_parameters(trips: TimedTrips) -> Parameters:
    median_road = max(float(np.median(trips.road)), TravelCurve.LEAST_ROAD_MINUTES)
    overall_pace = np.median(trips.travel) / median_road
    pace = float(np.clip(overall_pace * TravelCurve.USUAL_PACE_SHARE, *TravelCurve.USUAL_PACE_BOUNDS))
    return Parameters(*(prior.usual for prior in PRIORS))._replace(pace=pace)


def _shares_within(law: TravelLaw, cells: _Cells, rounding_variance: float) -> Floats:
    """Cells by `MATCHED_SHARES`: the share of a cell's trips that the law puts within each logged quantile t.

    P(curve(road) * luck + extra <= t) is the mean, over road and extra, of
    Phi((log(t - extra) - log(curve(road))) / scatter).
    """
    fitted = law.parameters
    noise = np.sqrt(fitted.noise**2 + rounding_variance)
    extra = np.r_[NORMAL_POINTS * noise, EXPONENTIAL_POINTS * fitted.late_minutes]
    late_weights = np.full(len(EXPONENTIAL_POINTS), fitted.late_share / len(EXPONENTIAL_POINTS))
    extra_weights = np.r_[NORMAL_WEIGHTS * (1 - fitted.late_share), late_weights]

    # The axes are cell, matched share, road and extra. The floors keep the logarithms finite.
    median_drive = np.maximum(travel_minutes(cells.road[:, None, :, None], law.curve), 1e-3)
    time_to_drive = np.maximum(cells.travel[:, :, None, None] - extra, 1e-6)
    chance = ndtr((np.log(time_to_drive) - np.log(median_drive)) / fitted.scatter)
    return chance.mean(axis=2) @ extra_weights
