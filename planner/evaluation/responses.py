"""What happened to each scored call in a replay, and the figures that sum it up."""

from collections.abc import Iterable
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from planner.arrays import Bools, Floats, Ints
from planner.estimation.timing import TOLERANCE
from planner.evaluation.intervals import mean_change, share_interval
from planner.evaluation.sample import Dispatches, Sample
from planner.model.plan import REPORTED_MINUTES, Late, Service
from planner.model.shifts import day_of

GOOD_DELAY_MINUTES = 1  # only delay beyond this is blamed for a late call


@dataclass(frozen=True, eq=False)
class Responses:
    """One entry for each scored call."""

    weight: Floats  # how many logged calls it stands for
    copies: Floats  # how many entries rest on the same real call
    day: Ints
    source: Ints
    post: Ints  # that answered
    district: Ints  # the nearest staffed post; -1 if there is none
    minutes: Floats
    on_time: Bools
    in_reach: Bools
    reachable: Bools  # in reach of some post, staffed or not
    best_case: Bools  # on time from the nearest post, staffed or not
    from_district: Bools  # on time from the nearest staffed post
    with_good_delay: Bools  # likewise, with a delay of at most `GOOD_DELAY_MINUTES`

    def __getitem__(self, index: Bools) -> "Responses":
        return Responses(*(getattr(self, field.name)[index] for field in fields(self)))

    def share(self, which: Bools) -> float:
        return round(float(self.weight @ which / self.weight.sum()), 12)

    def interval(self) -> tuple[float, float]:
        return share_interval(self.on_time * 1.0, self.weight, self.day, self.copies)

    def change_from(self, before: "Responses") -> tuple[float, tuple[float, float]]:
        """The gain in on-time share over another replay of the same calls, and its interval."""
        return mean_change(self.on_time * 1.0 - before.on_time, self.weight, self.day, self.copies)

    def quantile(self, share: float) -> float | None:
        return _finite(np.quantile(self.minutes, share, weights=self.weight, method="inverted_cdf"))

    def within_minutes(self) -> tuple[float, ...]:
        return tuple(self.share(self.minutes <= limit + TOLERANCE) for limit in REPORTED_MINUTES)

    def service(self, backup_minutes: float) -> Service:
        late = ~self.on_time
        return Service(
            calls_scored=max(round(float((1 / self.copies).sum())), 1),
            on_time=self.share(self.on_time),
            on_time_interval=self.interval(),
            within_backup=self.share(self.minutes <= backup_minutes + TOLERANCE),
            mean_minutes=_finite(np.average(self.minutes, weights=self.weight)),
            median_minutes=self.quantile(0.5),
            p90_minutes=self.quantile(0.9),
            late=Late(
                distance=self.share(late & ~self.with_good_delay),
                delay=self.share(late & self.with_good_delay & ~self.from_district),
                busy=self.share(late & self.from_district),
            ),
        )


def _finite(minutes: float | np.floating[Any]) -> float | None:
    return float(minutes) if np.isfinite(minutes) else None


def together(by_shift: Iterable[Responses]) -> Responses:
    parts = list(by_shift)
    return Responses(*(np.concatenate([getattr(part, f.name) for part in parts]) for f in fields(Responses)))


def observe(sample: Sample, run: Dispatches, shift: int, units: Ints, weight: Floats, copies: float) -> Responses:
    """The responses of the sample's scored calls in one shift."""
    study, stream = sample.study, sample.stream
    at = np.flatnonzero(sample.scored & (sample.shift == shift))
    node, delay, limit = stream.node[at], sample.delay[at], sample.limit[at] + TOLERANCE
    district, from_staffed = study.nearest(node, units > 0)
    from_any = study.nearest(node, study.open_posts)[1]
    minutes = delay + run.wait[at] + sample.travel(run.road[at], at)
    travel = sample.travel(from_staffed, at)
    reach = study.reach(shift)[node] - stream.off_road_minutes[at] + TOLERANCE
    return Responses(
        weight=weight,
        copies=np.full(len(at), copies),
        day=day_of(stream.minute[at], study.shifts),
        source=stream.source[at],
        post=run.post[at],
        district=district,
        minutes=minutes,
        on_time=minutes <= limit,
        in_reach=from_staffed <= reach,
        reachable=from_any <= reach,
        best_case=delay + sample.travel(from_any, at) <= limit,
        from_district=delay + travel <= limit,
        with_good_delay=np.minimum(delay, GOOD_DELAY_MINUTES) + travel <= limit,
    )
