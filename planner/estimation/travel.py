"""Fit the delay and the travel time to the log.

Everything is fitted to medians, because many trips do not start at their station. Times in whole minutes
are first spread evenly over their minute, or every median would be a whole number too.
"""

from dataclasses import replace

import numpy as np

from planner.arrays import Bools, Floats, Ints
from planner.estimation.timing import FAR_MINUTES, QUANTILES, Timing, fixed_timing
from planner.estimation.trips import Trips

ENOUGH = 100  # trips or delays, for a fit or a distribution of their own
MOST_GROUPS = 12
ROUNDING_VARIANCE = 1 / 6 + 1 / 12  # of cutting both ends to the minute, and of our spreading
SUPPORTED = 0.98  # the quantile of road minutes up to which the fitted curve is believed
KNOTS = np.r_[np.linspace(0, 8, 81) ** 2, FAR_MINUTES]


def fit_timing(
    trips: Trips, shifts: int, *, delay_minutes: float | None, region: Ints | None, whole_minutes: bool
) -> Timing:
    """Measure the delay unless it is given, and the travel time if each node's `region` is given."""
    if whole_minutes:
        # A low-discrepancy sequence, so that the fit needs no seed.
        spread = np.arange(len(trips.road)) * np.array([[0.6180339887], [0.4142135624]]) % 1 - 0.5
        trips = replace(trips, delay=np.maximum(trips.delay + spread[0], 0), travel=trips.travel + spread[1])
    known = np.isfinite(trips.delay if region is None else trips.travel)
    names, counts = np.unique(trips.priority[known], return_counts=True)
    common = [i for i in np.argsort(-counts, kind="stable")[:MOST_GROUPS] if counts[i] >= ENOUGH and names[i]]
    groups = ("", *sorted(names[common].tolist()))
    plain = fixed_timing(delay_minutes or 0, shifts)
    timing = replace(
        plain,
        groups=groups,
        curves=plain.curves.repeat(len(groups), axis=0),
        scatter=plain.scatter.repeat(len(groups), axis=0),
        delay=plain.delay.repeat(len(groups), axis=1),
    )
    group = timing.group_of(trips.priority)
    timing = replace(timing, mix=np.bincount(group, minlength=len(groups)) / len(group))
    if delay_minutes is None:
        timing = replace(timing, delay=_delays(trips, group, timing.delay.shape))
    if region is not None:
        driven = np.isfinite(trips.travel)
        timing = _with_travel(timing, trips[driven], group[driven], region)
    return _sharpened(timing) if whole_minutes else timing


def _sharpened(timing: Timing) -> Timing:
    """Take out the spread that whole minutes added, by drawing each distribution in towards its mean."""

    def narrower(quantiles: Floats, added: float) -> Floats:
        mean, variance = quantiles.mean(axis=-1, keepdims=True), quantiles.var(axis=-1, keepdims=True)
        return mean + (quantiles - mean) * np.sqrt(np.maximum(1 - added / np.maximum(variance, 1e-12), 0))

    usual = float(np.interp(3, timing.knots, timing.curves[0]))  # scatter is in units of its square root
    scatter = narrower(timing.scatter, ROUNDING_VARIANCE / usual)
    return replace(timing, delay=narrower(timing.delay, ROUNDING_VARIANCE), scatter=scatter)


def _delays(trips: Trips, group: Ints, shape: tuple[int, ...]) -> Floats:
    """Quantiles by shift and group, each from the narrowest set of calls that is large enough."""
    known = np.isfinite(trips.delay)
    delay, shift, group = trips.delay[known], trips.shift[known] % shape[0], group[known]
    table = np.empty(shape)
    for s in range(shape[0]):
        for g in range(shape[1]):
            alike = group == g if g else shift >= 0
            sets = (alike & (shift == s), alike, shift >= 0)
            table[s, g] = np.quantile(delay[next((m for m in sets if m.sum() >= ENOUGH), sets[-1])], QUANTILES)
    return table


def _with_travel(timing: Timing, trips: Trips, group: Ints, region: Ints) -> Timing:
    """Fit the curves and the factors in turn, twice, as each is measured against the other."""
    members = [(group == g) | (g == 0) for g in range(len(timing.groups))]
    edge = max(float(np.quantile(trips.road, SUPPORTED)), 0.5)
    rows, regions = len(timing.shift_factor), int(region.max()) + 1
    shift, area = trips.shift % rows, region[trips.node]
    by_shift: Floats = np.ones(rows)
    by_region: Floats = np.ones(regions)
    for _ in range(2):
        plain = trips.travel / by_shift[shift] / by_region[area]
        curves = np.array([_curve(trips.road[m], plain[m], edge) for m in members])
        timing = replace(timing, knots=KNOTS, curves=curves, calibrated=True)
        ratio = trips.travel / timing.median_travel(trips.road, group, np.ones(len(group)))
        by_shift = _factors(ratio / by_region[area], shift, rows)
        by_region = _factors(ratio / by_shift[shift], area, regions)
    timing = replace(timing, shift_factor=by_shift, node_factor=by_region[region] if np.ptp(by_region) else None)
    median = timing.median_travel(trips.road, group, timing.factor(trips.shift, trips.node))
    z = (trips.travel - median) / np.sqrt(median)
    scatter = np.array([np.quantile(z[m], QUANTILES) - np.median(z[m]) for m in members])
    return replace(timing, scatter=scatter, pace=float(median.sum() / max(trips.road.sum(), 1e-9)))


def _curve(road: Floats, travel: Floats, edge: float) -> Floats:
    """The median a + b sqrt(road) + c road, with no negative term, by reweighted least squares.

    Trips logged far from their station mostly began somewhere nearer, and would flatten the curve until
    distance cost nothing. So past `edge` each further road minute costs what the average one before it did.
    """
    near = np.flatnonzero(road <= edge) if (road <= edge).sum() >= ENOUGH / 2 else np.arange(len(road))
    near = near[:: 1 + len(near) // 50_000]
    terms, travel = _terms(road[near]), travel[near]
    weight = np.ones(len(near))
    for _ in range(25):
        fit = _non_negative(terms.T * weight @ terms, terms.T * weight @ travel)
        weight = 1 / np.maximum(abs(travel - terms @ fit), 0.05)
    fit = np.maximum(fit, [0.01, 0, 0.01])  # the curve must rise, to have an inverse
    at_edge = _terms(np.array([edge]))[0] @ fit
    return np.where(edge >= KNOTS, _terms(KNOTS) @ fit, at_edge + (KNOTS - edge) * (at_edge - fit[0]) / edge)


def _terms(road: Floats) -> Floats:
    return np.column_stack([np.ones(len(road)), np.sqrt(road), road])


def _non_negative(gram: Floats, moments: Floats) -> Floats:
    """Least squares with no negative term. With three terms, trying every subset is exact."""
    fits = [np.zeros(3)]
    for subset in range(1, 8):
        used: Bools = subset >> np.arange(3) & 1 > 0
        fits.append(np.zeros(3))
        fits[-1][used] = np.linalg.lstsq(gram[used][:, used], moments[used])[0]
    return min((fit for fit in fits if (fit >= 0).all()), key=lambda fit: fit @ gram @ fit - 2 * fit @ moments)


def _factors(ratio: Floats, label: Ints, labels: int) -> Floats:
    """Each label's median ratio, shrunk towards 1 by how much of the spread between labels is chance."""
    logs = np.log(ratio)
    count = np.bincount(label, minlength=labels)
    seen = count >= ENOUGH / 5
    factors = np.ones(labels)
    if seen.sum() < 2:
        return factors
    medians = np.array([np.median(logs[label == each]) for each in np.flatnonzero(seen)])
    deviation = 1.4826 * np.median(abs(logs - np.median(logs)))
    chance = np.pi / 2 * deviation**2 / count[seen]  # the variance of a median
    real = np.mean(medians**2 - chance)
    if np.sum(medians**2 / np.maximum(chance, 1e-12)) > seen.sum() + 2 * np.sqrt(2 * seen.sum()) and real > 0:
        factors[seen] = np.exp(medians * real / (real + chance))
    return factors
