"""Replay posting orders on the calls that judge each shift."""

from collections.abc import Collection, Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from planner.arrays import Bools, Floats
from planner.evaluation.basis import Basis
from planner.evaluation.busy import busy_hours, runs
from planner.evaluation.intervals import SHARE_DIGITS
from planner.evaluation.observation import observe, with_outcomes
from planner.evaluation.responses import Responses, together
from planner.evaluation.sampler import Sampler, Source
from planner.replay.deployment import Closed
from planner.replay.kinds import Clock
from planner.replay.sample import Dispatches, Sample
from planner.replay.service import Orders
from planner.simulation.roster import Rosters
from planner.simulation.state import TOLERANCE, Rules
from planner.study import Study


@dataclass(frozen=True, eq=False)
class ShiftReplay:
    """What one shift's calls met with, and what its units did."""

    responses: Responses
    source: Source
    staffed: Bools  # by post
    hours: float  # of the shift that the calls span
    busy_hours: Floats  # in that time, by the post that each unit left
    moves: int  # in that time, of units that were already free
    km: float  # driven to posts
    runs: Floats  # in that time, by the post that each unit left
    by_clock: Mapping[Clock, Responses]  # for each that a figure needs; `responses` is by the ambulances'


def all_responses(replays: Mapping[int, ShiftReplay], clock: Clock | None = None) -> Responses:
    """By default, of the first ambulance."""
    return together(replay.by_clock[clock] if clock else replay.responses for replay in replays.values())


def clocks_of(study: Study) -> list[Clock]:
    """The ambulances', each requirement's, and that of any unit."""
    required = (study.kinds.clock(requirement.by) for requirement in study.config.requirements)
    return list(dict.fromkeys([study.kinds.ambulances, *required, study.kinds.every]))


class _Run(NamedTuple):
    shift: int
    sample: Sample  # if it is the log, it has the other shifts' calls too
    dispatches: Dispatches


class Judge:
    """Every replayed figure that a user sees comes from here."""

    def __init__(self, sampler: Sampler, basis: Basis, closed: Closed | None = None) -> None:
        self.sampler = sampler
        self.basis = basis
        self.study = sampler.study if closed is None else sampler.study.with_closed(closed)
        self._observed: dict[Hashable, Responses] = {}  # for `promises`

    def with_closed(self, closed: Closed) -> "Judge":
        """Closing a post changes no call, so the samples are shared."""
        return Judge(self.sampler, self.basis, closed)

    def with_basis(self, basis: Basis) -> "Judge":
        """The samples are shared here too."""
        return Judge(self.sampler, basis, self.study.closed)

    def under(self, study: Study) -> "Judge":
        """The same calls and draws, in a changed study."""
        return self if study is self.study else Judge(Sampler(study), self.basis)

    def sample(self, shift: int) -> Sample:
        """The calls that judge the shift, with those of the hours before it."""
        return self.sampler.sample(self.basis.sources[shift], [shift])

    def optimism(self, shift: int) -> float:
        return self.basis.optimism.get(shift, 0.0)

    def figure(self, shift: int, roster: Rosters) -> float:
        """The shift's share on time, quickly: it replays only the shift and the hours before it."""
        return self.sample(shift).score(roster) - self.optimism(shift)

    def figures(self, orders: Orders) -> dict[int, float]:
        """Each shift's share on time, exactly as `replay` gives it."""
        figures = {}
        for shift, sample, dispatches in self._runs(orders, orders, self.study.roster(orders)):
            on_time = sample.outcomes(dispatches, np.flatnonzero(sample.scored & (sample.shift == shift)))["on_time"]
            figures[shift] = round(float(on_time.mean()) - self.optimism(shift), SHARE_DIGITS)
        return figures

    def ceiling(self, shift: int, among: Bools) -> float:
        """The shift's share on time with a unit always free at each of those posts."""

        def measure() -> float:
            sample = self.sample(shift)
            entries = np.flatnonzero(sample.scored)
            limit = sample.calls["limit"][entries] + TOLERANCE
            return float(np.mean(sample.best_minutes(entries, among) <= limit))

        return self.sampler.once(("ceiling", self.basis.sources[shift], shift, among.tobytes()), measure)

    def replay(
        self,
        orders: Orders,
        only: Collection[int] | None = None,
        *,
        worked: tuple[Rosters, Rules] | None = None,
        each_kind: bool = False,
    ) -> dict[int, ShiftReplay]:
        """By shift: all that have an order, or `only` some.

        `worked` has the units really on duty, where that is not by shift; moves and kilometres then mean nothing.
        With `each_kind`, every kind's own first arrival is timed too.
        """
        planned = self.study.roster(orders)
        shifts = orders if only is None else only
        if worked is None:
            replayed = self._runs(orders, shifts, planned)
        else:
            on_duty, rules = worked
            replayed = self._runs(orders, shifts, on_duty, rules)
        clocks = clocks_of(self.study)
        if each_kind:
            clocks = list(dict.fromkeys([*clocks, *((kind,) for kind in self.study.kinds.every)]))
        return {run.shift: self._shift_replay(run, planned.units[run.shift] > 0, clocks) for run in replayed}

    def promises(self, orders: Orders, clocks: Collection[Clock]) -> dict[Clock, Responses]:
        """The week's responses by each clock, as `replay` gives them, but quickly.

        They are only for judging clauses: districts and the causes of lateness are those of the first orders asked for.
        """
        replayed = list(self._runs(orders, orders, self.study.roster(orders)))

        def observed(run: _Run, clock: Clock) -> Responses:
            sample = run.sample.timed_by(clock)
            if (key := (clock, run.shift, *orders)) not in self._observed:
                staffed = self.study.units(orders[run.shift]) > 0
                self._observed[key] = observe(self.study, self.basis, run.shift, sample, run.dispatches, staffed)
            return with_outcomes(self._observed[key], run.shift, sample, run.dispatches)

        return {clock: together(observed(run, clock) for run in replayed) for clock in clocks}

    def _runs(
        self, orders: Orders, shifts: Iterable[int], roster: Rosters, rules: Rules | None = None
    ) -> Iterator[_Run]:
        """The shifts that the log judges share one replay of it, in which each inherits the last one's busy units."""
        log_dispatches = None
        for shift in shifts:
            if self.basis.sources[shift] == "logged":
                log = self.sampler.sample("logged", list(orders))
                if log_dispatches is None:
                    log_dispatches = log.run(roster, rules)
                yield _Run(shift, log, log_dispatches)
            else:
                sample = self.sample(shift)
                yield _Run(shift, sample, sample.run(roster, rules))

    def _shift_replay(self, run: _Run, staffed: Bools, clocks: Iterable[Clock]) -> ShiftReplay:
        shift, sample, dispatches = run
        source = self.basis.sources[shift]
        by_clock = {
            clock: observe(self.study, self.basis, shift, sample.timed_by(clock), dispatches, staffed)
            for clock in clocks
        }
        return ShiftReplay(
            responses=by_clock[sample.clock],
            source=source,
            staffed=staffed,
            hours=self.sampler.hours(source, shift),
            busy_hours=busy_hours(sample, dispatches, shift),
            moves=int(dispatches.moves[shift]),
            km=float(dispatches.km[shift]),
            runs=runs(sample, dispatches, shift),
            by_clock=by_clock,
        )
