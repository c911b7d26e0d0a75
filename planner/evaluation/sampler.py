"""Which calls a plan is fitted to, and which it is judged on.

Every fourth day of the log is left out. The search replays calls drawn from the other days' density
surface. The judge replays the log and scores the days left out; a shift with too few of those gets
Poisson arrivals at their positions. Streams depend only on the seed and the demand, so every
deployment and scenario meets the same calls with the same random draws.
"""

import threading
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal, TypeAlias, TypeVar

import numpy as np

from planner.arrays import Floats, Ints
from planner.evaluation import streams
from planner.evaluation.responses import Responses, observe
from planner.evaluation.sample import Dispatches, Sample, Staffing, staffing_table
from planner.evaluation.streams import Stream
from planner.model.shifts import WEEK_MINUTES, shift_of, week_table
from planner.study import Study

Source: TypeAlias = Literal["left_out", "logged", "drawn"]
Kept = TypeVar("Kept")

SEARCH_CALLS = 40_000  # a tenth of a point is then 40 calls
JUDGE_CALLS = 10_000  # copies of the few calls left out of a thin shift
MOST_DRAWN = 4  # times those numbers, with the calls that lead in to the shift
ENOUGH_CALLS, ENOUGH_DAYS = 400, 8  # left out of one shift, to judge it on the log itself
FEWEST_POSITIONS = 50  # left out of the whole log, to draw from
EVEN_TRUST_CALLS = 2_000  # with so many logged calls, the log and the drawn calls count the same
LOGGED, SEARCH, JUDGE, GROWTH = range(4)  # separate random sequences


@dataclass(frozen=True, eq=False)
class ShiftReplay:
    """One shift's replay."""

    responses: Responses
    source: Source
    sample: Sample
    run: Dispatches
    hours: float  # of the shift that the sample spans


class Sampler:
    """Builds each sample once, and may be shared between threads."""

    def __init__(self, study: Study, base: "Sampler | None" = None) -> None:
        """`base` is the sampler of the study that a scenario changes."""
        self.study, self.demand = study, study.demand
        self._base = base
        self._kept: dict[Any, Any] = {}
        self._locks: dict[Any, threading.Lock] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        return Sampler, (self.study, self._base)

    def _once(self, key: Any, make: Callable[[], Kept]) -> Kept:
        with self._locks.setdefault(key, threading.Lock()):
            if key not in self._kept:
                self._kept[key] = make()
        return self._kept[key]

    def _random(self, *purpose: int) -> streams.Random:
        return np.random.default_rng([self.study.config.study.seed, *purpose])

    def _weeks(self, shift: int, calls: int) -> tuple[Ints, float]:
        """The weeks to draw for so many calls in the shift, and the factor by which they fall short of that."""
        rate = self.demand.rates.by_minute / 60
        needed = np.ceil(calls / rate[self.study.shifts[shift].week_minutes()].sum())
        weeks = min(needed, np.ceil(MOST_DRAWN * calls / rate[streams.with_lead_in(self.demand, [shift])].sum()))
        return np.arange(1, weeks + 1, dtype=np.int64), needed / weeks

    def _drawn(self, shift: int, calls: int, random: streams.Random, place: Callable[[Floats], Stream]) -> Sample:
        """A shift far quieter than the hours before it is filled up with probes: scored calls that take no unit."""
        weeks, short = self._weeks(shift, calls)
        week = streams.with_lead_in(self.demand, [shift])
        stream = place(streams.poisson_minutes(self.demand, week, weeks, 1, random))
        if short > 1:
            probes = place(
                streams.poisson_minutes(self.demand, week_table(self.study.shifts) == shift, weeks, short - 1, random)
            )
            stream = stream.merged(replace(probes, busy_minutes=np.full(len(probes.minute), -np.inf)))
        return self._sample(stream, [shift])

    def _sample(self, stream: Stream, shifts: Collection[int], *, logged: bool = False) -> Sample:
        """Score the located calls of these shifts, and add the unscored calls of any growth in demand."""
        week = streams.with_lead_in(self.demand, shifts)
        stream = stream.during(week)
        if self.study.demand_factor > 1:
            random = self._random(GROWTH, *shifts)
            weeks = np.unique(stream.minute // WEEK_MINUTES).astype(np.int64)
            span = np.arange(weeks[0], weeks[-1] + 1) if len(weeks) and not logged else weeks
            minute = streams.poisson_minutes(self.demand, week, span, self.study.demand_factor - 1, random)
            minute = minute[self.demand.logged_time.holds(minute)] if logged else minute
            more = streams.from_surface(self.demand, minute, self.demand.fit_surface, ~self.demand.left_out, random)
            stream = stream.merged(replace(more, first=np.zeros(len(more.first), bool)))
        scored = stream.first & np.isin(shift_of(stream.minute, self.study.shifts), list(shifts))
        return Sample(self.study, stream, scored)

    def _log(self) -> Stream:
        return self._once("log", lambda: streams.logged(self.demand, self._random(LOGGED)))

    def search_sample(self, shift: int) -> Sample:
        def make() -> Sample:
            random = self._random(SEARCH, shift)
            surface, among = self._once("surface", lambda: self.demand.fit_surface), ~self.demand.left_out
            return self._drawn(
                shift, SEARCH_CALLS, random, lambda at: streams.from_surface(self.demand, at, surface, among, random)
            )

        return self._once(("search", shift), make)

    def logged_sample(self, shifts: Collection[int], left_out: bool | None = None) -> Sample:
        """The log in these shifts, scoring all its days, or only those left out, or only the others."""

        def make() -> Sample:
            stream = self._log()
            if left_out is not None:
                stream = replace(stream, first=stream.first & (self.demand.left_out[stream.source] == left_out))
            return self._sample(stream, shifts, logged=True)

        return self._once(("logged", tuple(shifts), left_out), make)

    def _drawn_sample(self, shift: int, left_out: bool) -> Sample:
        demand, random = self.demand, self._random(JUDGE, shift)

        def place(minute: Floats) -> Stream:
            if left_out:
                among = demand.left_out & (demand.node >= 0)
                return streams.from_calls(demand, minute, among, demand.fit_surface.borrowed, random)
            return streams.from_surface(demand, minute, demand.surface, np.ones(len(demand.day), bool), random)

        calls = JUDGE_CALLS if left_out else SEARCH_CALLS
        return self._once(("drawn", shift, left_out), lambda: self._drawn(shift, calls, random, place))

    def fitted(self, shift: int, table: Ints, drawn: float) -> float:
        """On time over the calls that plans are fitted to: the drawn ones, and the logged days behind them.

        The drawn calls are many but smoother than life, so the log counts for more the longer it is.
        `drawn` is the search sample's score.
        """
        logged = self.logged_sample([shift], left_out=False)
        return (logged.run(table).on_time + EVEN_TRUST_CALLS * drawn) / (logged.count + EVEN_TRUST_CALLS)

    def fitted_by_shift(self, staffing: Staffing) -> dict[int, float]:
        table = staffing_table(self.study, staffing)
        return {shift: self.fitted(shift, table, self.search_sample(shift).score(table)) for shift in staffing}

    def judge(
        self, staffing: Staffing, source: Source, orders: Mapping[int, Sequence[int]] | None = None
    ) -> dict[int, ShiftReplay]:
        """Replay each staffed shift. One that the log cannot judge falls back on drawn calls."""
        demand, table = self.demand, staffing_table(self.study, staffing)
        held = (demand.node >= 0) & (demand.left_out if source == "left_out" else True)
        log_run: Dispatches | None = None
        used: Source
        replays = {}
        for shift, units in staffing.items():
            days = demand.day[held & (demand.shift == shift)]
            plenty = len(days) >= ENOUGH_CALLS and len(np.unique(days)) >= ENOUGH_DAYS
            hours_per_week = self.study.shifts[shift].hours_per_week
            if len(days) and (source == "logged" or (source == "left_out" and plenty)):
                sample = self.logged_sample(list(staffing), True if source == "left_out" else None)
                run = log_run = log_run or sample.run(table, orders)
                used, copies = source, 1.0
                exposure = self._once("exposure", demand.logged_time.exposure)
                hours = exposure[self.study.shifts[shift].week_minutes()].sum() / 60
            else:
                copied = bool(source == "left_out" and held.sum() >= FEWEST_POSITIONS)
                sample = self._drawn_sample(shift, copied)
                run = sample.run(table, orders)
                used, copies = "drawn", max(sample.count / max(len(days), 1), 1)
                hours = len(self._weeks(shift, JUDGE_CALLS if copied else SEARCH_CALLS)[0]) * hours_per_week
            responses = observe(sample, run, shift, units, self._weights(sample, shift), copies)
            replays[shift] = ShiftReplay(responses, used, sample, run, float(hours))
        return replays

    def _weights(self, sample: Sample, shift: int) -> Floats:
        """Make the scored calls stand for the shift's located calls, with the same share beyond every post.

        That share does not depend on the plan, so taking it from the whole log cuts noise and adds no bias.
        """
        study, demand = (self._base or self).study, self.demand

        def beyond(node: Ints, off_road: Floats) -> Ints:
            road = study.nearest(node, study.open_posts)[1]
            return (road + off_road > study.reach(shift)[node]).astype(np.int64)

        own = (demand.shift == shift) & (demand.node >= 0)
        logged = np.bincount(beyond(demand.node[own], demand.off_road_minutes[own]), minlength=2)
        at = sample.scored & (sample.shift == shift)
        kind = beyond(sample.stream.node[at], sample.stream.off_road_minutes[at])
        scored = np.bincount(kind, minlength=2)
        if own.sum() < ENOUGH_CALLS or not (logged.all() and scored.all()):
            return np.full(len(kind), max(own.sum(), 1e-6) / len(kind))
        return (logged / scored)[kind]
