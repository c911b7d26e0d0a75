"""The sets of calls that are replayed.

They depend only on the seed and the demand, so every deployment and scenario meets the same calls with the same
random draws.
"""

import threading
from collections.abc import Callable, Collection
from dataclasses import replace
from typing import Any, Literal, TypeAlias, TypeVar

import numpy as np

from planner.arrays import Bools, Floats, Ints
from planner.estimation.origins import LOGGED
from planner.model.shifts import WEEK_MINUTES, shift_of, week_table
from planner.replay import streams
from planner.replay.sample import Sample
from planner.replay.streams import Stream
from planner.study import Study

# The log; Poisson times at the places of logged calls; Poisson times and places from the density surface.
Source: TypeAlias = Literal["logged", "copied", "drawn"]
Kept = TypeVar("Kept")

DRAWN_CALLS = 30_000  # a tenth of a point is then 30 calls
MOST_DRAWN = 4  # times that, with the calls that lead in to the shift
SEARCH, JUDGE, GROWTH, LONGER_LEAD_IN = range(LOGGED + 1, LOGGED + 5)  # what each stream of random numbers is for


class Sampler:
    """Builds each sample once, and may be shared between threads."""

    def __init__(self, study: Study, calls: int = DRAWN_CALLS) -> None:
        """`calls` is how many are drawn for the search of each shift."""
        self.study, self.demand, self._calls = study, study.demand, calls
        self._kept: dict[Any, Any] = {}
        self._locks: dict[Any, threading.Lock] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        return Sampler, (self.study, self._calls)

    def once(self, key: Any, make: Callable[[], Kept]) -> Kept:
        with self._locks.setdefault(key, threading.Lock()):
            if key not in self._kept:
                self._kept[key] = make()
        return self._kept[key]

    def search_sample(self, shift: int) -> Sample:
        """What posts are chosen on. No figure is taken from it."""
        return self.once(("search", shift), lambda: self._drawn(shift, self._calls, SEARCH, streams.from_surface))

    def sample(self, source: Source, shifts: Collection[int]) -> Sample:
        """What these shifts are judged on. Only the log can serve several at once."""

        def make() -> Sample:
            if source == "logged":
                return self._sample(
                    self.once("log", lambda: streams.logged(self.demand, self._random(LOGGED))), shifts, True
                )
            (shift,) = shifts
            return self._drawn(
                shift, DRAWN_CALLS, JUDGE, streams.from_calls if source == "copied" else streams.from_surface
            )

        return self.once((source, *shifts), make)

    def hours(self, source: Source, shift: int) -> float:
        """Of the shift, that its sample spans."""
        if source == "logged":
            exposure = self.once("exposure", self.demand.logged_time.exposure)
            return float(exposure[self.study.shifts[shift].week_minutes()].sum() / 60)
        return len(self._weeks(shift, DRAWN_CALLS)[0]) * self.study.shifts[shift].hours_per_week

    def _random(self, *purpose: int) -> streams.Random:
        return np.random.default_rng([self.study.config.study.seed, *purpose])

    def _week(self, shifts: Collection[int]) -> Bools:
        return streams.with_lead_in(self.demand, shifts, self.study.lead_in_minutes)

    def _usual_week(self, shift: int) -> Bools:
        """With the baseline's lead-in. Another would draw other calls, which could not be set beside the baseline's."""
        minutes = self.study.conditions.usual_lead_in_minutes or self.study.lead_in_minutes
        return streams.with_lead_in(self.demand, [shift], minutes)

    def _weeks(self, shift: int, calls: int) -> tuple[Ints, float]:
        """The weeks to draw for so many calls in the shift, and the factor by which they fall short of that."""
        rate = self.demand.rates.by_minute / 60
        needed = np.ceil(calls / rate[self.study.shifts[shift].week_minutes()].sum())
        weeks = min(needed, np.ceil(MOST_DRAWN * calls / rate[self._usual_week(shift)].sum()))
        return np.arange(1, weeks + 1, dtype=np.int64), needed / weeks

    def _drawn(self, shift: int, calls: int, purpose: int, place: Callable[..., Stream]) -> Sample:
        """A shift far quieter than the hours before it is filled up with probes: scored calls that take no unit."""
        self.once("surface", lambda: self.demand.surface)
        (weeks, short), random = self._weeks(shift, calls), self._random(purpose, shift)

        def draw(week: Bools, factor: float) -> Stream:
            minute: Floats = streams.poisson_minutes(self.demand, week, weeks, factor, random)
            return place(self.demand, minute, random)

        stream = draw(self._usual_week(shift), 1)
        if short > 1:
            probes = draw(week_table(self.study.shifts) == shift, short - 1)
            stream = stream.merged(replace(probes, takes_unit=np.zeros(len(probes.minute), bool)))
        if (earlier := self._week([shift]) & ~self._usual_week(shift)).any():  # a scenario needs a longer lead-in
            random = self._random(LONGER_LEAD_IN, purpose, shift)
            stream = stream.merged(draw(earlier, 1))
        return self._sample(stream, [shift], False)

    def _sample(self, stream: Stream, shifts: Collection[int], logged: bool) -> Sample:
        """Score the located emergencies of these shifts, and add the unscored calls of any growth in demand."""
        week = self._week(shifts)
        stream = stream.during(week) if logged else stream
        if self.study.conditions.demand_factor > 1:
            random = self._random(GROWTH, *shifts)
            weeks = np.unique(stream.minute // WEEK_MINUTES).astype(np.int64)
            span = np.arange(weeks[0], weeks[-1] + 1) if len(weeks) and not logged else weeks
            minute = streams.poisson_minutes(self.demand, week, span, self.study.conditions.demand_factor - 1, random)
            more = streams.from_surface(
                self.demand, minute[self.demand.logged_time.holds(minute) | (not logged)], random
            )
            stream = stream.merged(replace(more, first=np.zeros(len(more.first), bool)))
        return Sample(
            self.study, stream, stream.first & np.isin(shift_of(stream.minute, self.study.shifts), list(shifts))
        )
