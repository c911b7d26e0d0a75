"""From minutes on the road network to minutes that a caller waits."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtri

from planner.arrays import Floats, Ints, Texts
from planner.model.records import Note
from planner.tuning.estimation import Distributions

# A distribution is stored as its values at these evenly spaced shares, so a random index is a random draw from it.
QUANTILES = (np.arange(Distributions.QUANTILE_COUNT) + 0.5) / Distributions.QUANTILE_COUNT
MEDIAN = len(QUANTILES) // 2  # the index of the share 0.5
NORMAL = ndtri(QUANTILES)  # the standard normal distribution, stored that way

ALL_WEEK = -1  # in place of a shift: the last row of an array by shift, which has no shift's own figures

# The columns of an array of `draws`, which has a row of random indices into `QUANTILES` for each call.
DRAWS_PER_CALL = 3
DELAY_DRAW, LUCK_DRAW, EXTRA_DRAW = range(DRAWS_PER_CALL)


@dataclass(frozen=True, eq=False)
class Timing:
    """A response is the delay, any wait for a unit, and the travel. All times are in minutes.

    Over r minutes of road, travel takes (start + root * sqrt(r) + pace * r) * factor * luck + extra. The luck is
    lognormal, and the extra is what does not grow with distance, such as a late press of the button. A *curve* is
    the three numbers start, root and pace, in that order.

    Calls fall into groups by priority; group 0 is for those without a fit of their own. Arrays by shift end with
    a row for minutes in no shift, which the index -1 selects.
    """

    groups: tuple[str, ...]  # the priority of each group; "" for group 0
    mix: Floats  # each group's share of calls
    curves: Floats  # groups by start, root and pace
    scatter: Floats  # by group: the standard deviation of the luck's logarithm
    extra: Floats  # groups by quantiles
    shift_factor: Floats  # by shift
    node_factor: Floats | None  # by node: the factor of its sub-region, where the log supports any
    delay: Floats  # shifts by groups by quantiles: from the start of the clock until wheels roll
    turnout: Floats  # likewise, from dispatch
    slower_turnout: Floats | None = None  # by station: the minutes that its crews add, where the log shows any
    slower_travel: Floats | None = None  # likewise, on every drive from there
    coupling: float = 0.0  # the correlation of delay and luck; late "en route" presses make it negative
    calibrated: bool = False  # travel is fitted to the log, and not at the roads' stated speeds
    notes: tuple[Note, ...] = ()
    by_kind: "tuple[Timing, ...]" = ()  # with kinds of unit; the rest is then of all ambulances together

    def of(self, kind: int) -> "Timing":
        return self.by_kind[kind] if self.by_kind else self

    def group_of(self, priority: Texts) -> Ints:
        """The group of each of those priorities."""
        group = np.zeros(len(priority), np.int64)
        for index, name in enumerate(self.groups[1:], 1):
            group[priority == name] = index
        return group

    def factor(self, shift: Ints | int, node: Ints | slice) -> Floats:
        """What multiplies travel to those nodes in those shifts. Without sub-regions, it is shaped like `shift`."""
        region_factor = 1 if self.node_factor is None else self.node_factor[node]
        return self.shift_factor[shift] * region_factor

    def drawn_curves(self, group: Ints, factor: Floats, draws: Ints) -> Floats:
        """Start, root and pace by calls: each call's own curve, with its factor, luck and extra worked in."""
        # A normal score with the correlation c to the delay's: c * z_delay + sqrt(1 - c^2) * z_independent.
        delay_score = NORMAL[draws[:, DELAY_DRAW]]
        independent_score = NORMAL[draws[:, LUCK_DRAW]]
        luck_score = self.coupling * delay_score + np.sqrt(1 - self.coupling**2) * independent_score
        luck = np.exp(self.scatter[group] * luck_score)
        curves = self.curves[group] * (factor * luck)[:, None]
        starts = curves[:, 0]  # a view
        starts += self.extra[group, draws[:, EXTRA_DRAW]]
        return curves.T

    def median_travel(self, road: Floats, group: Ints, factor: Floats) -> Floats:
        """Each call's travel with no luck and no extra. That is close to the median, as late presses are few."""
        return travel_minutes(road, self.curves[group].T) * factor

    def typical_delay(self, shift: int) -> float:
        """*Typical* is the groups' medians, averaged over the usual mix of priorities."""
        return float(self.mix @ self.delay[shift, :, MEDIAN])

    def typical_turnout(self, shift: int) -> float:
        return float(self.mix @ self.turnout[shift, :, MEDIAN])

    def typical_travel(self, road: Floats, shift: int, node: Ints | slice = slice(None)) -> Floats:
        """The typical real minutes for those road minutes, given one for each node."""
        return travel_minutes(road, self._typical_curve) * self.factor(shift, node)

    def reach(self, minutes: float, shift: int, node: Ints | slice = slice(None)) -> Floats:
        """The road minutes that a typical response covers in that time: one number, or one a node."""
        travel = (minutes - self.typical_delay(shift)) / self.factor(shift, node)
        return road_within(np.asarray(travel), self._typical_curve)

    @property
    def pace(self) -> float:
        """Real minutes for each further road minute, on a drive of usual length."""
        short_road, long_road = Distributions.USUAL_DRIVE_MINUTES
        short_travel, long_travel = travel_minutes(np.array([short_road, long_road]), self._typical_curve)
        return float((long_travel - short_travel) / (long_road - short_road))

    @property
    def _typical_curve(self) -> Floats:
        return self.mix @ self.curves

    def without_regions(self) -> "Timing":
        return replace(self, node_factor=None)

    def delayed_by(self, minutes: float) -> "Timing":
        """With every delay so much longer, or shorter. Call handling takes up the change, and turnout the rest."""
        delay = np.maximum(self.delay + minutes, 0)
        shortened = delay < self.delay
        turnout = np.where(shortened, np.minimum(self.turnout, delay), self.turnout)
        by_kind = tuple(timing.delayed_by(minutes) for timing in self.by_kind)
        return replace(self, delay=delay, turnout=turnout, by_kind=by_kind)


def travel_minutes(road: Floats, curve: Floats) -> Floats:
    """Real minutes for those road minutes. `curve` is three numbers, or three arrays like `road`."""
    start, root, pace = curve
    with np.errstate(invalid="ignore"):  # 0 times infinity, where there is no road
        minutes = start + root * np.sqrt(road) + pace * road
        return np.where(np.isinf(road), np.inf, np.maximum(minutes, 0))


def road_within(minutes: Floats, curve: Floats) -> Floats:
    """The inverse of `travel_minutes`; minus infinity where no road is short enough."""
    start, root, pace = curve
    driving = minutes - start
    # With x = sqrt(road), solve the quadratic pace * x^2 + root * x = driving.
    sqrt_road = (np.sqrt(root**2 + 4 * pace * np.maximum(driving, 0)) - root) / (2 * pace)
    return np.where((driving < 0) | (minutes < 0), -np.inf, sqrt_road**2)


def fixed_timing(delay_minutes: float, shifts: int, groups: tuple[str, ...] = ("",)) -> Timing:
    """The stated speeds and delay, with no scatter, for so many shifts. The delay is all turnout."""
    delay = np.full((shifts + 1, len(groups), len(QUANTILES)), float(delay_minutes))
    road_minutes_as_they_are = [0.0, 0.0, 1.0]
    return Timing(
        groups=groups,
        mix=np.full(len(groups), 1 / len(groups)),
        curves=np.array([road_minutes_as_they_are] * len(groups)),
        scatter=np.zeros(len(groups)),
        extra=np.zeros((len(groups), len(QUANTILES))),
        shift_factor=np.ones(shifts + 1),
        node_factor=None,
        delay=delay,
        turnout=delay,
    )
