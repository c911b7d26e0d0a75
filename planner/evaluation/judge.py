"""Which calls judge each shift, and what comes off for having fitted the plan to them."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from planner.arrays import Bools, Floats
from planner.evaluation.responses import Responses, observe
from planner.evaluation.sampler import Sampler, Source
from planner.model.plan import Plan, Staffing
from planner.model.shifts import DAY_MINUTES, WEEK_MINUTES
from planner.replay.deployment import Closed
from planner.replay.sample import Dispatches, Sample
from planner.replay.service import Orders
from planner.simulation.roster import Roster
from planner.simulation.state import NOBODY, TOLERANCE, Rules
from planner.study import Study

SHORT_LOG_CALLS = 500  # with fewer, even a given deployment is judged on drawn calls
OWN_CALLS = 3_000  # in one shift, to size its fleet on the log itself: chance then moves its share by 0.4 points
FEWEST_POSITIONS = 50  # in the whole log, to copy from
# How far the call rate of a short stretch lies from the year's. It is that of the months in Virginia Beach's log.
SEASON = 0.1


@dataclass(frozen=True, eq=False)
class Basis:
    sources: Mapping[int, Source]
    fitted: bool = False  # the plan was fitted to these calls, and its figures are a promise for others
    optimism: Mapping[int, float] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class ShiftReplay:
    responses: Responses
    source: Source
    hours: float  # of the shift that the calls span
    busy_hours: Floats  # in that time, by the post that each unit left
    moves: int
    km: float


def given_basis(study: Study, shifts: Collection[int], source: Literal["logged", "drawn"] | None = None) -> Basis:
    """For a deployment that was not fitted to these calls: the log, unless it is short."""
    source = source or ("logged" if study.demand.scored.sum() >= SHORT_LOG_CALLS else "drawn")
    return Basis({shift: source if scored_calls(study, shift) else "drawn" for shift in shifts})


def planning_sources(study: Study, shifts: Collection[int]) -> dict[int, Source]:
    """A thin shift's own luck would size its fleet, so it is judged on copies of logged calls at other times."""
    return {shift: "logged" if scored_calls(study, shift) >= OWN_CALLS else _thin_source(study) for shift in shifts}


def basis_of(study: Study, plan: Plan | Staffing, shifts: Collection[int]) -> Basis:
    """A plan that meets the log it was fitted to is judged as when it was made."""
    replayed = study.checksums.get("replayed_calls", study.checksums.get("calls"))
    if (
        not isinstance(plan, Plan)
        or any(shift.on_time_fitted is None or shift.scored_on == "left_out" for shift in plan.shifts)
        or (plan.checksums.get("calls"), dict(plan.calls)) != (replayed, dict(study.log.counts))
    ):
        return given_basis(study, shifts)
    saved = {study.shift_index(shift.name): shift for shift in plan.shifts}
    sources: dict[int, Source] = {
        s: "logged" if saved[s].scored_on == "logged" else _thin_source(study) for s in shifts
    }
    return Basis(sources, True, {shift: saved[shift].optimism for shift in shifts})


def _thin_source(study: Study) -> Source:
    return "copied" if study.demand.scored.sum() >= FEWEST_POSITIONS else "drawn"


def scored_calls(study: Study, shift: int) -> int:
    return int((study.demand.scored & (study.demand.shift == shift)).sum())


class Judge:
    """Every figure that a user sees comes from here."""

    def __init__(self, sampler: Sampler, basis: Basis, closed: Closed | None = None) -> None:
        self.sampler, self.basis = sampler, basis
        self.study = sampler.study if closed is None else sampler.study.with_closed(closed)

    def with_closed(self, closed: Closed) -> "Judge":
        """Closing a post changes no call, so the samples are shared."""
        return Judge(self.sampler, self.basis, closed)

    def under(self, study: Study) -> "Judge":
        """The same calls and draws, in a changed study."""
        return self if study is self.study else Judge(Sampler(study), self.basis)

    def sample(self, shift: int) -> Sample:
        return self.sampler.sample(self.basis.sources[shift], [shift])

    def optimism(self, shift: int) -> float:
        return self.basis.optimism.get(shift, 0.0)

    def figure(self, shift: int, roster: Roster) -> float:
        """The shift's share on time, quickly: it replays only the shift and the hours before it."""
        return self.sample(shift).score(roster) - self.optimism(shift)

    def figures(self, orders: Orders) -> dict[int, float]:
        """Each shift's share on time, exactly as `replay` gives it."""
        return {
            shift: round(
                float(run.served["on_time"][sample.scored & (sample.shift == shift)].mean()) - self.optimism(shift), 12
            )
            for shift, sample, run in self._runs(orders, orders, self.study.roster(orders))
        }

    def ceiling(self, shift: int, among: Bools) -> float:
        """The shift's share on time with a unit always free at each of those posts."""

        def find() -> float:
            sample = self.sample(shift)
            at = np.flatnonzero(sample.scored)
            return float(np.mean(sample.best_minutes(at, among) <= sample.calls["limit"][at] + TOLERANCE))

        return self.sampler.once(("ceiling", self.basis.sources[shift], shift, among.tobytes()), find)

    def replay(
        self, orders: Orders, only: Collection[int] | None = None, *, worked: tuple[Roster, Rules] | None = None
    ) -> dict[int, ShiftReplay]:
        """`worked` has the units really on duty, where that is not by shift; moves and kilometres then mean nothing."""
        roster = self.study.roster(orders)
        runs = self._runs(orders, orders if only is None else only, *(worked or (roster, None)))
        return {shift: self._observed(self.study, sample, run, shift, roster) for shift, sample, run in runs}

    def _runs(
        self, orders: Orders, shifts: Collection[int], roster: Roster, rules: Rules | None = None
    ) -> Iterator[tuple[int, Sample, Dispatches]]:
        log = None
        for shift in shifts:
            if self.basis.sources[shift] == "logged":
                sample = self.sampler.sample("logged", list(orders))
                yield shift, sample, (log := log or sample.run(roster, rules))
            else:
                yield shift, self.sample(shift), self.sample(shift).run(roster, rules)

    def _observed(self, study: Study, sample: Sample, run: Dispatches, shift: int, roster: Roster) -> ShiftReplay:
        source = self.basis.sources[shift]
        unseen = max(1 - study.demand.logged_time.hours / 24 / 365, 0)
        responses = observe(
            study, sample, run, shift, roster.units[shift] > 0,
            calls=scored_calls(study, shift), optimism=self.optimism(shift),
            season=SEASON * unseen * self.basis.fitted, drawn=source != "logged",
        )  # fmt: skip
        hours, busy = self.sampler.hours(source, shift), busy_hours(sample, run, shift)
        return ShiftReplay(responses, source, hours, busy, int(run.moves[shift]), float(run.km[shift]))


def busy_hours(sample: Sample, run: Dispatches, shift: int) -> Floats:
    """The hours that each post's units spent on calls within the shift, whenever those calls began."""
    own = sample.model.roster_rows.of_minute == shift
    inside = np.r_[0, own.cumsum()]

    def elapsed(minute: Floats) -> Floats:
        weeks, rest = np.divmod(minute.astype(np.int64), WEEK_MINUTES)
        return weeks * inside[-1] + inside[rest] + own[rest] * (minute % 1)

    # Only jobs from a day before can reach into it, which spares a long log much work.
    since = (np.cumsum(np.r_[own, own])[DAY_MINUTES:][:WEEK_MINUTES] - inside[:-1]) > 0
    near = np.flatnonzero(since[sample.week_minute])
    served = run.served[near]
    took = served["post"] != NOBODY
    minutes = elapsed(served["cleared"][took]) - elapsed(sample.stream.minute[near][took] + served["wait"][took])
    return np.bincount(served["post"][took], minutes, len(sample.model.posts)) / 60
