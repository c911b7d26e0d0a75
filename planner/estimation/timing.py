"""From minutes on the road network to minutes that a caller waits."""

from dataclasses import dataclass, replace

import numpy as np

from planner.arrays import Floats, Ints, Texts
from planner.model.records import Note

TOLERANCE = 1e-6  # minutes; a response of exactly the standard is on time
FAR_MINUTES = 1e5  # the last knot of every curve
QUANTILES = (np.arange(201) + 0.5) / 201  # of every distribution; the middle one is the median


@dataclass(frozen=True, eq=False)
class Timing:
    """A response is the delay plus the travel time.

    Travel has the median m = curve(road minutes) * shift factor * region factor, and is
    m + z * sqrt(m) for a z drawn from `scatter`. Calls fall into groups by priority; group 0 is
    for those without a fit of their own. Arrays by shift end with a row for minutes in no shift.
    """

    groups: tuple[str, ...]
    mix: Floats  # each group's share of calls
    knots: Floats  # road minutes
    curves: Floats  # groups by knots; each rises strictly
    shift_factor: Floats
    node_factor: Floats | None  # the factor of each node's sub-region, where the log supports any
    scatter: Floats  # groups by quantiles
    delay: Floats  # shifts by groups by quantiles
    pace: float = 1.0  # real minutes for each road minute, over all trips
    calibrated: bool = False
    notes: tuple[Note, ...] = ()

    def group_of(self, priority: Texts) -> Ints:
        group = np.zeros(len(priority), np.int64)
        for index, name in enumerate(self.groups[1:], 1):
            group[priority == name] = index
        return group

    def factor(self, shift: Ints | int, node: Ints | slice) -> Floats:
        return self.shift_factor[shift] * (1 if self.node_factor is None else self.node_factor[node])

    def median_travel(self, road: Floats, group: Ints, factor: Floats) -> Floats:
        median = np.empty(len(road))
        for index, curve in enumerate(self.curves):
            median[group == index] = np.interp(road[group == index], self.knots, curve, right=np.inf)
        return median * factor

    def travel(self, road: Floats, group: Ints, factor: Floats, quantile: Ints) -> Floats:
        root = np.sqrt(self.median_travel(road, group, factor))
        return root * np.maximum(root + self.scatter[group, quantile], 0)

    def road_within(self, minutes: Floats, group: Ints, factor: Floats, quantile: Ints) -> Floats:
        """The inverse of `travel`; negative where no road is short enough."""
        z = self.scatter[group, quantile]
        median = (np.sqrt(z**2 + 4 * np.maximum(minutes, 0)) - z) ** 2 / 4 / factor
        road = np.empty(len(minutes))
        for index, curve in enumerate(self.curves):
            road[group == index] = np.interp(median[group == index], curve, self.knots, left=-1)
        return np.where(minutes < 0, -1, road)

    def typical_delay(self, shift: int) -> float:
        return float(self.mix @ self.delay[shift, :, len(QUANTILES) // 2])

    def typical_travel(self, road: Floats, shift: int, node: Ints | slice = slice(None)) -> Floats:
        """The median over the usual mix of priorities, for road minutes to each node."""
        return np.interp(road, self.knots, self.mix @ self.curves, right=np.inf) * self.factor(shift, node)

    def reach(self, minutes: float, shift: int) -> Floats:
        """The road minutes that a typical response covers in that time: one number, or one a node."""
        travel = (minutes - self.typical_delay(shift)) / self.factor(shift, slice(None))
        return np.asarray(np.interp(travel, self.mix @ self.curves, self.knots, left=-1))

    def delayed_by(self, minutes: float) -> "Timing":
        return replace(self, delay=np.maximum(self.delay + minutes, 0))


def fixed_timing(delay_minutes: float, shifts: int) -> Timing:
    """The stated speeds and delay, with no scatter."""
    line = np.array([0, FAR_MINUTES])
    delay = np.full((shifts + 1, 1, len(QUANTILES)), float(delay_minutes))
    return Timing(("",), np.ones(1), line, line[None], np.ones(shifts + 1), None, delay[0] * 0, delay)
