"""Call handling and turnout, apart from waiting for a unit."""

import numpy as np

from planner.arrays import Bools, Floats, Ints
from planner.demand.measure import Demand
from planner.estimation.trips import ENOUGH, ROUNDING_VARIANCE
from planner.replay.timing import QUANTILES

CALM_SHARE = 0.8  # of a period's calls, by load: the rest may have waited
FULL_FLEET = 0.99  # the quantile of units out that stands for the whole fleet


def least_fleet(demand: Demand) -> Ints:
    """By period: the units that the log itself shows out at once, its rarest peaks aside."""
    period = demand.period[demand.shift]
    own = (demand.units_out[period == each] for each in range(demand.period[-1] + 1))
    return np.array([np.quantile(out, FULL_FLEET, method="lower") if len(out) else 1 for out in own])


def calm_calls(demand: Demand) -> Bools:
    """Those that came while units were surely free. The replay makes its own waits, so delays must hold none."""
    period, most = demand.period[demand.shift], least_fleet(demand) - 1
    for each in np.unique(period):
        most[each] = min(most[each], np.quantile(demand.load[period == each], CALM_SHARE))
    return demand.load <= most[period]


def quantile_table(minutes: Floats, demand: Demand, group: Ints, groups: int) -> Floats:
    """Quantiles by shift and group, each from the narrowest set of calls that is large enough."""
    known = np.isfinite(minutes)
    minutes, shift, group = minutes[known], demand.shift[known] % len(demand.period), group[known]
    table = np.empty((len(demand.period), groups, len(QUANTILES)))
    for s, period in enumerate(demand.period):
        for g in range(groups):
            alike = group == g if g else shift >= 0
            sets = (alike & (shift == s), alike & (demand.period[shift] == period), alike, shift >= 0)
            table[s, g] = np.quantile(minutes[next((m for m in sets if m.sum() >= ENOUGH), sets[-1])], QUANTILES)
    return _sharpened(table) if demand.calls.whole_minutes else table


def _sharpened(quantiles: Floats) -> Floats:
    """Take out the spread that whole minutes added, by drawing the body of each distribution in towards its middle."""
    low, middle, high = np.moveaxis(quantiles[..., [20, 100, 180], None], -2, 0)
    variance = np.maximum(((high - low) / 2.56) ** 2, 1e-12)  # as if it were normal, so that no tail counts
    body = np.clip(quantiles, 2 * low - middle, high) - middle
    return quantiles - body * (1 - np.sqrt(np.maximum(1 - ROUNDING_VARIANCE / variance, 0)))
