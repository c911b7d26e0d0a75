"""What happened to each scored call in a replay, and the figures that sum it up."""

from collections.abc import Iterable
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from planner.arrays import Bools, Floats, Ints
from planner.evaluation.intervals import Evidence, change_interval, share_interval
from planner.model.plan import REPORTED_MINUTES, Late, Service
from planner.model.shifts import DAY_MINUTES
from planner.replay.sample import Dispatches, Sample
from planner.simulation.state import TOLERANCE
from planner.study import Study

GOOD_DELAY_MINUTES = 1  # only delay beyond this is blamed for a late call


@dataclass(frozen=True, eq=False)
class Responses:
    """One entry for each scored call."""

    weight: Floats  # how many logged calls it stands for
    day: Ints
    source: Ints  # the logged call behind it
    node: Ints
    post: Ints  # that answered
    district: Ints  # the first-due staffed post; -1 if there is none
    minutes: Floats
    wait: Floats  # of those, for a unit
    best_minutes: Floats  # from the best post, staffed or not
    load: Floats  # the calls then in progress, less the shift's mean
    optimism: Floats  # what its chance of being on time is overstated by
    rate_doubt: Floats  # the relative error of the call rate behind it
    on_time: Bools
    in_reach: Bools
    reachable: Bools  # in reach of some post, staffed or not
    best_case: Bools  # on time from the best post
    from_district: Bools  # on time from the first-due staffed post
    with_good_delay: Bools  # likewise, with a delay of at most `GOOD_DELAY_MINUTES`

    def __getitem__(self, index: Bools) -> "Responses":
        at = np.flatnonzero(index)
        return Responses(*(getattr(self, field.name)[at] for field in fields(self)))

    @property
    def evidence(self) -> Evidence:
        return Evidence(self.weight, self.day, self.source)

    def share(self, which: Bools | Floats) -> float:
        return round(self.evidence.mean(which), 12)

    def within(self, hit: Bools) -> Floats:
        """What each call counts towards a promised share."""
        return hit - self.optimism.astype(float)

    @property
    def figure(self) -> float:
        """The share on time that is shown, and that fleets are sized on."""
        return max(self.share(self.within(self.on_time)), 0.0)

    @property
    def ceiling(self) -> float:
        """A unit on the road may be nearer than any post, so a plan can pass the best of standing units."""
        return max(self.share(self.best_case), self.figure)

    def sensitivity(self, value: Floats) -> float:
        """How its mean changes with the logarithm of the call rate. For a Poisson load, that is their covariance."""
        return self.share((value - self.share(value)) * self.load)

    def doubt(self, value: Floats, optimism: float) -> float:
        """The variance of its mean that comes of not knowing the call rate, or the optimism, exactly."""
        return (self.sensitivity(value) * self.share(self.rate_doubt)) ** 2 + (optimism / 2) ** 2

    def interval(self, hit: Bools | None = None) -> tuple[float, float]:
        value = self.within(self.on_time if hit is None else hit)
        return share_interval(value, self.evidence, self.doubt(value, self.share(self.optimism)))

    def change_from(self, before: "Responses") -> tuple[float, tuple[float, float]]:
        """The gain in on-time share over another replay of the same calls, and its interval."""
        change = self.within(self.on_time) - before.within(before.on_time)
        gain = round(self.figure - before.figure, 12)  # the mean change, unless a figure has stopped at zero
        low, high = change_interval(change, self.evidence, self.doubt(change, 0))
        return gain, (min(low, gain), max(high, gain))

    def quantiles(self, *shares: float) -> list[float | None]:
        order = np.argsort(self.minutes)
        passed = self.weight[order].cumsum()
        at = np.searchsorted(passed, np.array(shares) * passed[-1] * (1 - 1e-12))
        return [finite(minutes) for minutes in self.minutes[order[at]]]

    def within_minutes(self) -> tuple[float, ...]:
        whole = np.ceil(np.minimum(self.minutes, len(REPORTED_MINUTES)) - TOLERANCE).astype(np.int64)
        reached = np.bincount(whole, self.weight, len(REPORTED_MINUTES) + 1).cumsum()[:-1] / self.weight.sum()
        return tuple(reached.round(12).tolist())

    def service(self, backup_minutes: float) -> Service:
        late, figure, (median, p90) = ~self.on_time, self.figure, self.quantiles(0.5, 0.9)
        far, slow = (
            self.share(late & ~self.with_good_delay),
            self.share(late & self.with_good_delay & ~self.from_district),
        )
        # The optimism is of late calls that were not seen; they are taken to have the causes of those that were.
        scale = (1 - figure) / self.share(late) if late.any() else 0
        some = np.isfinite(self.best_minutes)  # the mean is of the calls that a road leads to
        return Service(
            calls_scored=max(round(float(self.weight.sum())), 1),
            on_time=figure,
            on_time_interval=self.interval(),
            within_backup=self.share(self.minutes <= backup_minutes + TOLERANCE),
            mean_minutes=finite(np.average(self.minutes[some], weights=self.weight[some])) if some.any() else None,
            median_minutes=median,
            p90_minutes=p90,
            late=Late(
                distance=far * scale, delay=slow * scale, busy=max(round(1 - figure - (far + slow) * scale, 12), 0)
            ),
        )


def finite(minutes: float | np.floating[Any]) -> float | None:
    return float(minutes) if np.isfinite(minutes) else None


def together(each: Iterable[Responses]) -> Responses:
    parts = list(each)
    if len(parts) == 1:
        return parts[0]
    return Responses(*(np.concatenate([getattr(part, f.name) for part in parts]) for f in fields(Responses)))


def observe(
    study: Study, sample: Sample, run: Dispatches, shift: int, staffed: Bools,
    *, calls: int, optimism: float, season: float, drawn: bool,
) -> Responses:  # fmt: skip
    """The sample's scored calls in one shift, standing for so many logged `calls`."""
    at = np.flatnonzero(sample.scored & (sample.shift == shift))
    stream, served = sample.stream, run.served[at]
    node, limit = stream.node[at], sample.calls["limit"][at].astype(float) + TOLERANCE
    district, from_staffed = study.first_due(node, staffed)
    delay, travel = sample.delay(at, district), sample.travel(from_staffed, at)
    reach = study.reach(shift, node=node) - stream.off_road_minutes[at] + TOLERANCE
    best_post, from_best = study.first_due(node, study.open_in(shift))
    best = sample.delay(at, best_post) + sample.travel(from_best, at)
    reachable = from_best + study.handicap[best_post] <= reach
    days = max(study.demand.logged_time.hours / 24 * len(study.shifts[shift].days) / 7, 1)
    chance = drawn * (1 / max(calls, 1) + study.demand.rates.day_variance / days)
    return Responses(
        weight=np.full(len(at), max(calls, 1e-6) / len(at)),
        day=((stream.minute[at] - study.shifts[shift].start_minute) // DAY_MINUTES).astype(np.int32),
        source=sample.source[at],
        node=node,
        post=served["post"].copy(),
        district=district,
        minutes=served["minutes"].copy(),
        wait=served["wait"].copy(),
        best_minutes=best.astype(np.float32),
        load=(served["load"] - served["load"].mean()).astype(np.float32),
        optimism=np.full(len(at), optimism),
        rate_doubt=np.full(len(at), np.sqrt(season**2 + chance), np.float32),
        on_time=served["on_time"].copy(),
        in_reach=from_staffed + study.handicap[district] <= reach,
        reachable=reachable,
        best_case=best <= limit,
        from_district=delay + travel <= limit,
        with_good_delay=np.minimum(delay, GOOD_DELAY_MINUTES) + travel <= limit,
    )
