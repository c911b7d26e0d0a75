"""Two replays of the same calls side by side: on any clock, for each kind of unit, and in survivors."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from planner.arrays import Bools, Ints
from planner.evaluation.clauses import Clause
from planner.evaluation.disclosure import ALL_CALLS, Group, Withholding, withheld_areas, withheld_in_replay
from planner.evaluation.judge import ShiftReplay, all_responses
from planner.evaluation.kind_figures import plan_kinds
from planner.evaluation.responses import Responses, finite
from planner.evaluation.survival import arrest_calls, arrests_a_year, arrests_in, change_among, survivors_among
from planner.model.contrasts import Contrast, Figures, KindChange, Survivors
from planner.model.validation import ModelError
from planner.model.withheld import Withheld
from planner.replay.kinds import Clock
from planner.replay.service import Orders
from planner.study import Study

Replays = Mapping[int, ShiftReplay]


@dataclass(frozen=True, eq=False, kw_only=True)
class Replay:
    """One side. Its replays must have timed `each_kind`."""

    study: Study
    orders: Orders
    replays: Replays


def timed_by(replays: Replays, clock: Clock, only: Bools | None = None) -> dict[int, ShiftReplay]:
    """With the `responses` of that clock, and perhaps `only` those of some logged calls."""
    timed = {}
    for shift, replay in replays.items():
        responses = replay.by_clock[clock]
        timed[shift] = replace(replay, responses=responses if only is None else responses[only[responses.source]])
    return timed


def shift_of_responses(replays: Replays) -> Ints:
    return np.repeat(list(replays), [len(replay.responses.weight) for replay in replays.values()])


def of_clause(study: Study, replays: Replays, clause: Clause) -> Responses:
    """Its calls on its clock. Where it has a limit, they are on time by that."""
    responses = all_responses(replays, clause.clock)
    responses = responses[clause.holds(study, responses.source, responses.node)]
    return responses if clause.by_mean else replace(responses, on_time=clause.value(responses.minutes) > 0)


def with_the_roads_of(responses: Responses, other: Responses) -> Responses:
    """A mean is of the calls with a road. Closing an island's only station must not improve it by dropping them."""
    return replace(responses, has_road=responses.has_road | other.has_road)


def contrast(
    name: str, before: Responses, after: Responses, error: ModelError | None, withheld: Withheld | None
) -> Contrast:
    change = after.change_from(before, error)
    mean_change = None if withheld else after.mean_change_from(before, error)
    return Contrast(
        name=name,
        calls=before.calls,
        before=_figures(before, withheld),
        after=_figures(after, withheld),
        change=change.gain,
        change_interval=change.interval,
        mean_change_minutes=mean_change.gain if mean_change else None,
        mean_change_interval=mean_change.interval if mean_change else None,
    )


def _figures(responses: Responses, withheld: Withheld | None) -> Figures:
    counted = responses.has_road
    mean = None
    if counted.any() and not withheld:
        mean = finite(np.average(responses.minutes[counted], weights=responses.weight[counted]))
    (p90,) = responses.quantiles(0.9)
    return Figures(
        on_time=responses.figure,
        mean_minutes=mean,
        p90_minutes=None if withheld == "few_places" else p90,
        withheld=withheld,
    )


# Kinds of unit


def with_a_first_responder(study: Study) -> Bools:
    """By logged call: only these can have another unit before the ambulance."""
    return np.asarray(study.admitted[list(study.kinds.first_responders)].any(axis=0))


class ByKind(NamedTuple):
    kinds: tuple[KindChange, ...]
    first_arrival: Contrast | None  # of any kind; None where every kind transports


def by_kind(before: Replay, after: Replay, error: ModelError | None) -> ByKind:
    """A kind's own first arrival is of the calls that it reaches on both sides; its runs show the others."""
    study, kinds = before.study, before.study.kinds
    if not kinds.are_named:
        return ByKind((), None)
    reached = [_reached_on_both_sides(before, after, kind) for kind in kinds.every]
    responded = Group("kind")
    groups = {responded: with_a_first_responder(study) | with_a_first_responder(after.study)}
    for kind, (was, _) in enumerate(reached):
        groups[Group("kind", (kind,))] = np.isin(np.arange(len(study.calls)), was.source)
    withheld = withheld_in_replay(study, timed_by(before.replays, kinds.every), further=groups)

    changes = []
    plans = [plan_kinds(side.study, side.orders, side.replays) for side in (before, after)]
    for kind, (name, (was, now), old, new) in enumerate(zip(kinds.names, reached, *plans, strict=True)):
        own = contrast(name, was, now, error, withheld.get(Group("kind", (kind,)))) if len(was.weight) else None
        changes.append(KindChange(name=name, before=old, after=new, first_arrival=own))
    if not kinds.first_responders:
        return ByKind(tuple(changes), None)

    # Less the ambulances' mean, that of any kind is one of the first responders' calls alone.
    reason = withheld.get(ALL_CALLS) or ("subtraction" if withheld.get(responded) == "few_places" else None)
    was, now = (all_responses(side.replays, kinds.every) for side in (before, after))
    first = contrast("any kind", with_the_roads_of(was, now), with_the_roads_of(now, was), error, reason)
    return ByKind(tuple(changes), first)


def _reached_on_both_sides(before: Replay, after: Replay, kind: int) -> tuple[Responses, Responses]:
    was, now = (all_responses(side.replays, (kind,)) for side in (before, after))
    reached = np.isfinite(was.minutes + now.minutes)
    return was[reached], now[reached]


# Survivors


class Arrests:
    """The calls among which the arrests are, in a study with [survival]. Both sides have the arrests of `study`."""

    def __init__(self, study: Study, before: Replays, after: Replays) -> None:
        self._study = study
        self._replays = before
        self._yearly = arrests_a_year(study, before)
        self.before = arrests_in(study, before)
        self.after = arrests_in(study, after)

    @cached_property
    def shift(self) -> Ints:
        return shift_of_responses(timed_by(self._replays, self._study.kinds.every, arrest_calls(self._study)))

    def survivors(self, members: Bools, error: ModelError | None) -> Survivors:
        if not members.any():
            return Survivors(before=0.0, after=0.0, change=0.0, interval=(0.0, 0.0))
        was, now = self.before[members], self.after[members]
        yearly = self._yearly * self.before.share(members)
        change, interval = change_among(was, now, yearly, error)
        return Survivors(
            before=survivors_among(was, yearly), after=survivors_among(now, yearly), change=change, interval=interval
        )


def withheld_survivors(study: Study, replays: Replays) -> Withholding:
    """Survivors are a mean over the calls of [survival]."""
    return {} if study.config.survival is None else withheld_among(study, replays, arrest_calls(study))


def withheld_among(study: Study, replays: Replays, calls: Bools) -> Withholding:
    """For a figure of those logged calls alone, in each shift, area and zone."""
    theirs = timed_by(replays, study.kinds.every, calls)
    unlisted: dict[Group, Withheld] = {Group.of_area(area): "subtraction" for area in withheld_areas(study, theirs)}
    return unlisted | dict(withheld_in_replay(study, theirs, with_zones=True))
