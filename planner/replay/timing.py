"""From minutes on the road network to minutes that a caller waits."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtri

from planner.arrays import Floats, Ints, Texts
from planner.model.records import Note

QUANTILES = (np.arange(201) + 0.5) / 201  # of every distribution; the middle one is the median
NORMAL = ndtri(QUANTILES)


@dataclass(frozen=True, eq=False)
class Timing:
    """A response is the delay, any wait for a unit, and the travel.

    Over r minutes of road, travel takes (start + root * sqrt(r) + pace * r) * factor * luck + extra. The luck is
    lognormal, and the extra is what does not grow with distance, such as a late press of the button.
    Calls fall into groups by priority; group 0 is for those without a fit of their own. Arrays by shift end with
    a row for minutes in no shift.
    """

    groups: tuple[str, ...]
    mix: Floats  # each group's share of calls
    curves: Floats  # groups by start, root and pace
    scatter: Floats  # by group: the standard deviation of the luck's logarithm
    extra: Floats  # groups by quantiles
    shift_factor: Floats
    node_factor: Floats | None  # the factor of each node's sub-region, where the log supports any
    delay: Floats  # shifts by groups by quantiles: from the start of the clock until wheels roll
    turnout: Floats  # likewise, from dispatch
    coupling: float = 0.0  # the correlation of delay and luck; late "en route" presses make it negative
    calibrated: bool = False
    notes: tuple[Note, ...] = ()

    def group_of(self, priority: Texts) -> Ints:
        group = np.zeros(len(priority), np.int64)
        for index, name in enumerate(self.groups[1:], 1):
            group[priority == name] = index
        return group

    def factor(self, shift: Ints | int, node: Ints | slice) -> Floats:
        return self.shift_factor[shift] * (1 if self.node_factor is None else self.node_factor[node])

    def drawn_curves(self, group: Ints, factor: Floats, draws: Ints) -> Floats:
        """Each call's own start, root and pace. `draws` has its quantiles of delay, luck and extra."""
        luck = self.coupling * NORMAL[draws[:, 0]] + np.sqrt(1 - self.coupling**2) * NORMAL[draws[:, 1]]
        curves = self.curves[group] * (factor * np.exp(self.scatter[group] * luck))[:, None]
        curves[:, 0] += self.extra[group, draws[:, 2]]
        return curves.T

    def median_travel(self, road: Floats, group: Ints, factor: Floats) -> Floats:
        return travel_minutes(road, self.curves[group].T) * factor

    def typical_delay(self, shift: int) -> float:
        return float(self.mix @ self.delay[shift, :, len(QUANTILES) // 2])

    def typical_turnout(self, shift: int) -> float:
        return float(self.mix @ self.turnout[shift, :, len(QUANTILES) // 2])

    def typical_travel(self, road: Floats, shift: int, node: Ints | slice = slice(None)) -> Floats:
        """The median over the usual mix of priorities, for road minutes to each node."""
        return travel_minutes(road, self.mix @ self.curves) * self.factor(shift, node)

    def reach(self, minutes: float, shift: int, node: Ints | slice = slice(None)) -> Floats:
        """The road minutes that a typical response covers in that time: one number, or one a node."""
        travel = (minutes - self.typical_delay(shift)) / self.factor(shift, node)
        return road_within(np.asarray(travel), self.mix @ self.curves)

    @property
    def pace(self) -> float:
        """Real minutes for each further road minute, on a drive of usual length."""
        return float(np.diff(travel_minutes(np.array([2.0, 10.0]), self.mix @ self.curves))[0] / 8)

    def delayed_by(self, minutes: float) -> "Timing":
        """Call handling takes up the change, and turnout only what that cannot."""
        delay = np.maximum(self.delay + minutes, 0)
        return replace(
            self, delay=delay, turnout=np.where(delay < self.delay, np.minimum(self.turnout, delay), self.turnout)
        )


def travel_minutes(road: Floats, curve: Floats) -> Floats:
    """`curve` is the start, root and pace: three numbers, or three arrays like `road`."""
    with np.errstate(invalid="ignore"):
        return np.where(np.isinf(road), np.inf, np.maximum(curve[0] + curve[1] * np.sqrt(road) + curve[2] * road, 0))


def road_within(minutes: Floats, curve: Floats) -> Floats:
    """The inverse of `travel_minutes`; minus infinity where no road is short enough."""
    left = minutes - curve[0]
    root = (np.sqrt(curve[1] ** 2 + 4 * curve[2] * np.maximum(left, 0)) - curve[1]) / (2 * curve[2])
    return np.where((left < 0) | (minutes < 0), -np.inf, root**2)


def fixed_timing(delay_minutes: float, shifts: int) -> Timing:
    """The stated speeds and delay, with no scatter."""
    delay = np.full((shifts + 1, 1, len(QUANTILES)), float(delay_minutes))
    curves = np.array([[0.0, 0.0, 1.0]])
    return Timing(("",), np.ones(1), curves, np.zeros(1), delay[0] * 0, np.ones(shifts + 1), None, delay, delay)
