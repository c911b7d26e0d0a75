"""What happened to each scored call in a replay, and the figures that sum it up."""

from collections.abc import Iterable
from dataclasses import dataclass, fields
from typing import Any, NamedTuple

import numpy as np

from planner.arrays import Bools, Floats, Ints
from planner.evaluation.intervals import (
    SHARE_DIGITS,
    Evidence,
    Interval,
    change_interval,
    mean_interval,
    share_interval,
)
from planner.model.plan import REPORTED_MINUTES, Late, Service
from planner.model.validation import ModelError
from planner.simulation.state import TOLERANCE
from planner.tuning.evaluation import Doubts, ModelErrors

ROUNDING = 1e-12  # relative, in a sum of weights


class Change(NamedTuple):
    """In the share on time or the mean minutes, between two replays of the same calls."""

    gain: float
    interval: Interval


@dataclass(frozen=True, eq=False)
class Responses:
    """One entry for each scored call. So has every array that its methods take."""

    weight: Floats  # how many logged calls it stands for
    day: Ints
    source: Ints  # the logged call behind it
    node: Ints
    post: Ints  # that answered
    area: Ints  # the nearest station, staffed or not; -1 if no road leads from any
    district: Ints  # the first-due staffed post; -1 if there is none
    minutes: Floats  # of the response; infinite if no unit arrives
    best_minutes: Floats  # with a unit free at the best open post, staffed or not
    load: Floats  # the calls then in progress, less the shift's mean
    optimism: Floats  # what its chance of being on time is overstated by
    rate_doubt: Floats  # the relative error of the call rate behind it
    on_time: Bools
    has_road: Bools  # from some open post. A mean is of these, or one call on an island would leave no mean at all.
    in_reach: Bools  # of a staffed post
    reachable: Bools  # in reach of some open post, staffed or not
    best_case: Bools  # on time from the best post
    from_district: Bools  # on time from the first-due staffed post
    with_good_delay: Bools  # likewise, with a delay of at most `Lateness.GOOD_DELAY_MINUTES`

    def __getitem__(self, kept: Bools) -> "Responses":
        entries = np.flatnonzero(kept)
        return Responses(**{field.name: getattr(self, field.name)[entries] for field in fields(self)})

    @property
    def evidence(self) -> Evidence:
        return Evidence(self.weight, self.day, self.source)

    @property
    def calls(self) -> int:
        """The logged calls that they stand for; at least one."""
        return max(round(float(self.weight.sum())), 1)

    def mean(self, value: Bools | Floats) -> float:
        """Weighted."""
        return round(self.evidence.mean(value), SHARE_DIGITS)

    def share(self, which: Bools) -> float:
        return self.mean(which)

    def promised(self, hit: Bools) -> Floats:
        """What each call counts towards a promised share: 1 or 0, less the optimism."""
        return hit - self.optimism.astype(float)

    def promised_share(self, hit: Bools) -> float:
        return max(self.mean(self.promised(hit)), 0.0)

    @property
    def figure(self) -> float:
        """The share on time that is shown, and that fleets are sized on."""
        return self.promised_share(self.on_time)

    @property
    def ceiling(self) -> float:
        """A unit on the road may be nearer than any post, so a plan can pass the best of standing units."""
        return max(self.share(self.best_case), self.figure)

    def sensitivity(self, value: Floats) -> float:
        """How the value's mean changes with the logarithm of the call rate.

        For a Poisson load N of mean a, d E[value] / d log a = Cov(value, N).
        """
        return self.mean((value - self.mean(value)) * self.load)

    def doubt(self, value: Floats, optimism: float = 0) -> float:
        """The variance of the value's mean that comes of not knowing the call rate, or that optimism, exactly."""
        from_rate = self.sensitivity(value) * self.mean(self.rate_doubt)
        from_optimism = optimism * Doubts.OPTIMISM_ERROR
        return from_rate**2 + from_optimism**2

    def interval(self, hit: Bools | None = None) -> Interval:
        """Of a promised share; by default, of `figure`."""
        value = self.promised(self.on_time if hit is None else hit)
        return share_interval(value, self.evidence, self.doubt(value, self.mean(self.optimism)))

    def change_from(self, before: "Responses", error: ModelError | None = None) -> Change:
        """In the share on time, against another replay of the same calls. Without `error`, chance alone counts."""
        by_call = self.promised(self.on_time) - before.promised(before.on_time)
        gain = round(self.figure - before.figure, SHARE_DIGITS)  # their mean, unless a figure has stopped at zero
        doubt = self.doubt(by_call) + self.model_variance(before, by_call, error)
        low, high = change_interval(by_call, self.evidence, doubt)
        return Change(gain, (min(low, gain), max(high, gain)))

    def mean_change_from(self, before: "Responses", error: ModelError | None = None) -> Change | None:
        """Likewise in the mean minutes. None if either has no mean, since some call with a road is never reached."""
        counted = self.has_road & before.has_road
        after, before = self[counted], before[counted]
        if not counted.any() or not np.isfinite(after.minutes + before.minutes).all():
            return None
        by_call = after.minutes.astype(float) - before.minutes
        doubt = after.doubt(by_call) + after.model_variance(before, by_call, error)
        return Change(after.mean(by_call), mean_interval(by_call, after.evidence, doubt))

    def model_variance(self, before: "Responses", change: Floats, error: ModelError | None) -> float:
        """What error in the model adds to the variance of a mean change, given each call's.

            (common * mean change)^2 + sum over areas of part^2 * (by_area^2 + (answered_share / moved)^2)

        An area's *part* of the mean change is that of its calls which get another station, and *moved* is their net
        share of its calls: those that fare worse less those that fare better. So the model may be wrong in what each
        such call loses, and in how many there are.
        """
        if error is None:
            return 0.0
        area = before.area + 1  # so that -1 has a bin
        weight = self.weight / self.weight.sum()
        weight_if_moved = weight * (self.post != before.post)
        part = np.bincount(area, weight_if_moved * change)
        direction = (self.minutes > before.minutes).astype(float) - (self.minutes < before.minutes)
        moved = abs(np.bincount(area, weight_if_moved * direction)) / np.maximum(np.bincount(area, weight), 1e-12)
        from_share = np.minimum(error.answered_share / np.maximum(moved, 1e-12), ModelErrors.MOST_FROM_SHARE)
        return float((error.common * self.mean(change)) ** 2 + (part**2 * (error.by_area**2 + from_share**2)).sum())

    def quantiles(self, *shares: float) -> list[float | None]:
        """The least minutes within which each share of the calls is reached; None if it never is."""
        quickest_first = np.argsort(self.minutes)
        reached = self.weight[quickest_first].cumsum()
        ranks = np.searchsorted(reached, np.array(shares) * reached[-1] * (1 - ROUNDING))
        return [finite(minutes) for minutes in self.minutes[quickest_first[ranks]]]

    def within_minutes(self) -> tuple[float, ...]:
        """The share reached within each of `REPORTED_MINUTES`."""
        beyond = len(REPORTED_MINUTES)  # the bin for all longer responses
        whole_minutes = np.ceil(np.minimum(self.minutes, beyond) - TOLERANCE).astype(np.int64)
        by_minute = np.bincount(whole_minutes, self.weight, beyond + 1)
        reached = by_minute.cumsum()[:beyond] / self.weight.sum()
        return tuple(reached.round(SHARE_DIGITS).tolist())

    def service(self, backup_minutes: float) -> Service:
        on_time = self.figure
        median, p90 = self.quantiles(0.5, 0.9)
        return Service(
            calls_scored=self.calls,
            on_time=on_time,
            on_time_interval=self.interval(),
            within_backup=self.share(self.minutes <= backup_minutes + TOLERANCE),
            mean_minutes=self._mean_minutes(),
            median_minutes=median,
            p90_minutes=p90,
            late=self._causes(late_share=1 - on_time),
        )

    def _mean_minutes(self) -> float | None:
        counted = self.has_road
        if not counted.any():
            return None
        return finite(np.average(self.minutes[counted], weights=self.weight[counted]))

    def _causes(self, late_share: float) -> Late:
        """They add up to `late_share`, which has the optimism in it."""
        late = ~self.on_time
        too_far = self.share(late & ~self.with_good_delay)
        too_slow = self.share(late & self.with_good_delay & ~self.from_district)
        # The optimism is of late calls that were not seen; they are taken to have the causes of those that were.
        scale = late_share / self.share(late) if late.any() else 0
        rest = round(late_share - (too_far + too_slow) * scale, SHARE_DIGITS)
        return Late(distance=too_far * scale, delay=too_slow * scale, busy=max(rest, 0))


def finite(minutes: float | np.floating[Any]) -> float | None:
    return float(minutes) if np.isfinite(minutes) else None


def together(responses: Iterable[Responses]) -> Responses:
    """The calls of them all, in that order."""
    parts = list(responses)
    if len(parts) == 1:
        return parts[0]
    names = [field.name for field in fields(Responses)]
    return Responses(**{name: np.concatenate([getattr(part, name) for part in parts]) for name in names})
