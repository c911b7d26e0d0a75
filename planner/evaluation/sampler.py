"""The sets of calls that are replayed.

They depend only on the seed and the demand, so every deployment and scenario meets the same calls with the same
random draws. A shift's *lead-in* is the hours before it, whose calls leave units busy when it starts.
"""

import threading
from collections.abc import Callable, Collection, Hashable
from dataclasses import replace
from typing import Any, Literal, NamedTuple, TypeAlias, TypeVar

import numpy as np

from planner.arrays import Bools, Floats, Ints
from planner.demand.measure import Demand
from planner.estimation.origins import LOGGED
from planner.model.shifts import WEEK_MINUTES, shift_of, week_table
from planner.replay import streams
from planner.replay.sample import Sample, sample_of
from planner.replay.streams import Random, Stream
from planner.simulation.policies import MoveUpPolicy
from planner.study import Study
from planner.tuning.evaluation import Drawing

# The log; Poisson times at the places of logged calls; Poisson times and places from the density surface.
Source: TypeAlias = Literal["logged", "copied", "drawn"]
Placing: TypeAlias = Callable[[Demand, Floats, Random], Stream]  # makes calls at given times
Kept = TypeVar("Kept")

SEARCH, JUDGE, GROWTH, LONGER_LEAD_IN = range(LOGGED + 1, LOGGED + 5)  # what each stream of random numbers is for


class _Span(NamedTuple):
    """The time over which a shift's calls are drawn."""

    weeks: Ints  # their numbers
    shortfall: float  # the weeks that the wanted calls would take, over these; 1 or more


class Sampler:
    """Builds each sample once, and may be shared between threads."""

    def __init__(self, study: Study, calls: int | None = None) -> None:
        """`calls` is how many are drawn for the search of each shift, if not the usual number."""
        self.study = study
        self.demand = study.demand
        self._search_calls = Drawing.CALLS if calls is None else calls
        self._kept: dict[Hashable, Any] = {}
        self._locks: dict[Hashable, threading.Lock] = {}
        self._lender: Sampler | None = None

    def with_policy(self, policy: MoveUpPolicy) -> "Sampler":
        """Where units drive, no sample's arrays depend on the policy, so they are shared."""
        other = Sampler(self.study.with_policy(policy), self._search_calls)
        other._lender = self if self.study.drives else None
        return other

    def __reduce__(self) -> tuple[Any, ...]:
        """Another process draws the samples afresh: they are large, and locks cannot be sent."""
        return Sampler, (self.study, self._search_calls)

    def once(self, key: Hashable, make: Callable[[], Kept]) -> Kept:
        """What `make` gave the first time that this key was asked for."""
        with self._locks.setdefault(key, threading.Lock()):
            if key not in self._kept:
                self._kept[key] = make()
        return self._kept[key]

    def search_sample(self, shift: int) -> Sample:
        """What posts are chosen on. No figure is taken from it."""

        def make() -> Sample:
            if self._lender:
                return self._lender.search_sample(shift).under(self.study)
            return self._drawn(shift, self._search_calls, SEARCH, self._from_surface)

        return self.once(("search", shift), make)

    def sample(self, source: Source, shifts: Collection[int]) -> Sample:
        """What these shifts are judged on. Only the log can serve several at once."""

        def make() -> Sample:
            if self._lender:
                return self._lender.sample(source, shifts).under(self.study)
            if source == "logged":
                return self._logged(shifts)
            (shift,) = shifts
            place = streams.from_calls if source == "copied" else self._from_surface
            return self._drawn(shift, Drawing.CALLS, JUDGE, place)

        return self.once((source, *shifts), make)

    def hours(self, source: Source, shift: int) -> float:
        """Of the shift, that its sample spans."""
        if source == "logged":
            times_logged = self.once("exposure", self.demand.logged_time.exposure)  # by minute of the week
            return float(times_logged[self.study.shifts[shift].week_minutes()].sum() / 60)
        return len(self._span(shift, Drawing.CALLS).weeks) * self.study.shifts[shift].hours_per_week

    def _from_surface(self, demand: Demand, minute: Floats, random: Random) -> Stream:
        config = self.study.config
        sorts_matter = bool(config.kinds or config.survival)
        return streams.from_surface(demand, minute, random, self.study.network.xy if sorts_matter else None)

    def _random(self, *purpose: int) -> Random:
        return np.random.default_rng([self.study.config.study.seed, *purpose])

    def _with_lead_in(self, shifts: Collection[int]) -> Bools:
        """By minute of the week."""
        return streams.with_lead_in(self.demand, shifts, self.study.lead_in_minutes)

    def _with_usual_lead_in(self, shift: int) -> Bools:
        """The baseline's, in a scenario. Another would draw other calls, which could not be set beside its calls."""
        minutes = self.study.conditions.usual_lead_in_minutes or self.study.lead_in_minutes
        return streams.with_lead_in(self.demand, [shift], minutes)

    def _span(self, shift: int, calls: int) -> _Span:
        """Enough weeks for so many calls in the shift, unless its lead-in would then have too many."""
        per_minute = self.demand.rates.by_minute / 60
        weekly_in_shift = per_minute[self.study.shifts[shift].week_minutes()].sum()
        weekly_with_lead_in = per_minute[self._with_usual_lead_in(shift)].sum()
        weeks_needed = np.ceil(calls / weekly_in_shift)
        weeks_allowed = np.ceil(Drawing.MOST_WITH_LEAD_IN * calls / weekly_with_lead_in)
        weeks = min(weeks_needed, weeks_allowed)
        return _Span(np.arange(1, weeks + 1, dtype=np.int64), weeks_needed / weeks)

    def _logged(self, shifts: Collection[int]) -> Sample:
        log = self.once("log", lambda: streams.logged(self.demand, self._random(LOGGED)))
        return self._scoring(log.during(self._with_lead_in(shifts)), shifts, is_log=True)

    def _drawn(self, shift: int, calls: int, purpose: int, place: Placing) -> Sample:
        """A shift far quieter than its lead-in is filled up with probes: scored calls that take no unit."""
        self.once("surface", lambda: self.demand.surface)  # so that only one thread estimates it
        span = self._span(shift, calls)

        def draw(during: Bools, rate_factor: float, random: Random) -> Stream:
            minutes = streams.poisson_minutes(self.demand, during, span.weeks, rate_factor, random)
            return place(self.demand, minutes, random)

        random = self._random(purpose, shift)
        usual_minutes = self._with_usual_lead_in(shift)
        stream = draw(usual_minutes, 1, random)
        if span.shortfall > 1:
            probes = draw(week_table(self.study.shifts) == shift, span.shortfall - 1, random)
            stream = stream.merged(replace(probes, takes_unit=np.zeros(len(probes.minute), bool)))
        earlier_minutes = self._with_lead_in([shift]) & ~usual_minutes
        if earlier_minutes.any():  # a scenario needs a longer lead-in
            stream = stream.merged(draw(earlier_minutes, 1, self._random(LONGER_LEAD_IN, purpose, shift)))
        return self._scoring(stream, [shift], is_log=False, luck=purpose)

    def _scoring(self, stream: Stream, shifts: Collection[int], *, is_log: bool, luck: int = 0) -> Sample:
        """The sample that scores the stream's located emergencies in these shifts."""
        if self.study.conditions.demand_factor > 1:
            stream = stream.merged(self._growth(stream, shifts, is_log=is_log))

        def in_shifts(entries: Stream) -> Bools:
            return np.isin(shift_of(entries.minute, self.study.shifts), list(shifts))

        return sample_of(self.study, stream, in_shifts, luck)

    def _growth(self, stream: Stream, shifts: Collection[int], *, is_log: bool) -> Stream:
        """The further calls of a scenario with more demand. They are not scored, so it scores the baseline's calls."""
        random = self._random(GROWTH, *shifts)
        weeks = np.unique(stream.minute // WEEK_MINUTES).astype(np.int64)
        if len(weeks) and not is_log:  # a drawn week without calls is chance, and no gap
            weeks = np.arange(weeks[0], weeks[-1] + 1)
        growth = self.study.conditions.demand_factor - 1
        minutes = streams.poisson_minutes(self.demand, self._with_lead_in(shifts), weeks, growth, random)
        if is_log:
            minutes = minutes[self.demand.logged_time.holds(minutes)]
        further = self._from_surface(self.demand, minutes, random)
        return replace(further, first=np.zeros(len(further.first), bool))
