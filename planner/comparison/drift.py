"""The change between two logs, less their drift: changes-in-changes, after Athey and Imbens.

The same 20 seconds cost an area many points if its calls lie near the standard, and few if they do not. So no one
share is subtracted. The drift is a shift of the quantiles of the control areas' responses. Each earlier response is
put through it, to say what the later log would have shown had nothing been changed:

    logged change = figure(later responses) - figure(drift(earlier responses))

An array of *figures* has a column for the share on time, and one for the mean minutes.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.special import stdtrit

from planner.arrays import Bools, Floats, Ints
from planner.evaluation.intervals import UPPER_QUANTILE, Z, variance_beyond_chance
from planner.evaluation.responses import Responses
from planner.simulation.state import TOLERANCE
from planner.tuning.comparison import Audits, Drifts

SHARE, MINUTES = 0, 1  # the columns of figures
NO_WEIGHT = 1e-300  # in place of zero, as a divisor


@dataclass(frozen=True, eq=False, kw_only=True)
class TimedCalls:
    """A log's calls that have a time of arrival, the quickest first."""

    minutes: Floats
    limit: Floats  # its standard
    day: Ints  # numbered from 0, without gaps
    area: Ints  # its nearest station; -1 if no road leads from any
    members: csr_array  # groups by calls: 1 where the call is in the group

    @property
    def days(self) -> int:
        return int(self.day.max(initial=-1)) + 1

    @property
    def calls_by_group(self) -> Ints:
        return self.members.sum(axis=1).astype(int)

    def on_time(self, longer: Floats | float = 0) -> Bools:
        """Had each call taken so many minutes longer.

        That is rounded to the log's whole seconds, or the least drift would make late all that are logged at the limit.
        """
        return self.minutes + np.round(longer * 60) / 60 <= self.limit + TOLERANCE

    def figures(self, weight: Floats, longer: Floats | float = 0) -> Floats:
        """By group, likewise."""
        sums = self.members @ np.column_stack([weight * self.on_time(longer), weight * (self.minutes + longer)])
        return sums / np.maximum(self.members @ weight, NO_WEIGHT)[:, None]

    def raw_figures(self) -> Floats:
        return self.figures(np.ones(len(self.minutes)))


class Changes(NamedTuple):
    """Figures of a change, each with its variance."""

    by_group: Floats
    variance: Floats
    drift: Floats  # in the control areas
    drift_variance: Floats


class ChangesInChanges:
    def __init__(
        self, earlier: TimedCalls, later: TimedCalls, controls: Ints, predicted: tuple[Responses, Responses]
    ) -> None:
        """`controls` are stations, and `predicted` has their areas' replayed responses, before and after."""
        self._earlier = earlier
        self._later = later
        self._earlier_control: Bools = np.isin(earlier.area, controls)
        self._later_control: Bools = np.isin(later.area, controls)
        fewer_calls = min(self._earlier_control.sum(), self._later_control.sum())
        self._slices = int(np.clip(fewer_calls // Drifts.CALLS_A_SLICE, 1, Drifts.MOST_SLICES))
        before, after = (self._replayed_slices(responses) for responses in predicted)
        self._predicted_shift = after - before

    def estimate(self, random: np.random.Generator) -> Changes:
        """The variances are from a Bayesian bootstrap of whole days, which measures the drift afresh each time."""
        earlier_days, later_days = self._earlier.days, self._later.days
        figures = self._changes(np.ones(earlier_days), np.ones(later_days))
        resampled = [
            self._changes(random.exponential(size=earlier_days), random.exponential(size=later_days))
            for _ in range(Audits.RESAMPLES)
        ]
        # With n days, that bootstrap's variance is short by (n - 1) / (n + 1), and Student's t stands in for Z.
        days = min(earlier_days, later_days)
        widening = (days + 1) / (days - 1) * (stdtrit(days - 1, UPPER_QUANTILE) / Z) ** 2
        variance = np.var(resampled, axis=0, ddof=1) * widening
        return Changes(figures[:-1], variance[:-1], drift=figures[-1], drift_variance=variance[-1])

    def _changes(self, earlier_day_weight: Floats, later_day_weight: Floats) -> Floats:
        """The figures of each group's change, and last those of the drift itself."""
        earlier, later = self._earlier, self._later
        earlier_weight, later_weight = self._same_mix(earlier_day_weight[earlier.day], later_day_weight[later.day])

        # With no drift, the controls would have moved just as predicted. The rest of their move is the drift.
        control_minutes = earlier.minutes[self._earlier_control]
        control_weight = earlier_weight[self._earlier_control]
        were = slice_means(control_minutes, control_weight, self._slices)
        without_drift = np.sort(were + self._predicted_shift)
        became = slice_means(later.minutes[self._later_control], later_weight[self._later_control], self._slices)
        longer = np.interp(earlier.minutes, without_drift, became - without_drift)

        by_group = later.figures(later_weight) - earlier.figures(earlier_weight, longer)
        drift_by_call = np.column_stack([earlier.on_time(longer).astype(float) - earlier.on_time(), longer])
        drift = np.average(drift_by_call[self._earlier_control], axis=0, weights=control_weight)
        return np.vstack([by_group, drift])

    def _same_mix(self, earlier_weight: Floats, later_weight: Floats) -> tuple[Floats, Floats]:
        """Each area weighs in the earlier log what it does in the later, or a busy summer would pass for a change."""
        earlier_area = self._earlier.area + 1  # so that -1 has a bin
        later_area = self._later.area + 1
        areas = max(earlier_area.max(), later_area.max()) + 1
        in_earlier = np.bincount(earlier_area, earlier_weight, areas)
        in_later = np.bincount(later_area, later_weight, areas)
        return (
            earlier_weight * in_later[earlier_area] / in_earlier[earlier_area],
            later_weight * (in_earlier[later_area] > 0),
        )

    def _replayed_slices(self, responses: Responses) -> Floats:
        quickest_first = np.argsort(responses.minutes)
        minutes = responses.minutes[quickest_first].astype(float)
        return slice_means(minutes, responses.weight[quickest_first], self._slices)


def slice_means(minutes: Floats, weight: Floats, slices: int) -> Floats:
    """The mean of each of so many slices of equal weight, from rising `minutes`.

    They stand in for quantiles, and unlike those they keep the mean, however long the tail.
    """
    share = weight / weight.sum()
    share_so_far = np.append(0, share.cumsum())
    sum_so_far = np.append(0, (share * minutes).cumsum())
    sum_at_edges = np.interp(np.linspace(0, 1, slices + 1), share_so_far, sum_so_far)
    return np.diff(sum_at_edges) * slices


def carried_variance(log: TimedCalls, controls: Ints, variance: Floats) -> Floats:
    """Figures by group: what a `variance` in the figures of the controls' drift comes to in each.

    Minutes carry over as they are. A share moves by the minutes times the *density* of responses at the standard,
    and the controls are often outlying areas, where that is low.
    """
    is_near = abs(log.minutes - log.limit) <= Drifts.NEAR_STANDARD_MINUTES
    density = is_near / (2 * Drifts.NEAR_STANDARD_MINUTES)
    group_density = log.members @ density / np.maximum(log.calls_by_group, 1)
    control_density = density[np.isin(log.area, controls)].mean()
    at_standard = variance[SHARE] / control_density**2 if variance[SHARE] and control_density else variance[MINUTES]
    return np.column_stack([at_standard * group_density**2, np.full(len(group_density), variance[MINUTES])])


def uneven_drift_variance(log: TimedCalls, controls: Ints, miss: Floats, chance: Floats) -> Floats:
    """Figures by group: the variance that comes of areas' drifting apart, as with road works or a new estate.

    `miss` has the figures by which each control area departs from its prediction, and `chance` their variance.
    With *spread* the variance of one area's own drift, a group gets

        spread * sum over areas of (its share of calls there - the controls' share there)^2
    """
    if len(miss) < Drifts.FEWEST_AREAS:
        return np.zeros((log.members.shape[0], 2))
    spread = variance_beyond_chance(miss, chance)

    calls = len(log.area)
    in_area = csr_array((np.ones(calls), (np.arange(calls), log.area + 1)))  # calls by areas
    group_mix = (log.members @ in_area).toarray() / np.maximum(log.calls_by_group, 1)[:, None]
    is_control = np.isin(log.area, controls)
    control_mix = (is_control / is_control.sum()) @ in_area
    return np.outer(((group_mix - control_mix) ** 2).sum(axis=1), spread)
