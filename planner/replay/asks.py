"""The units that each logged call asks for: those of its response, or else those that the log shows."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from planner.arrays import Bools, Floats, Ints, Texts
from planner.config.kinds import CallChoice, Response
from planner.demand.measure import Demand
from planner.errors import InputError, suggest
from planner.model.records import Calls
from planner.policy.triage.codes import matching_codes, matching_labels
from planner.replay.kinds import Kinds
from planner.replay.streams import FIELD_VALUES, Stream
from planner.simulation.state import NO_KIND, Needs
from planner.tuning.demand import JobTimes

KEY_STRIDE = 648_055  # any large odd number keeps a call's keys apart


class Need(NamedTuple):
    """One unit, of any of some kinds."""

    kinds: tuple[int, ...]  # the preferred one first
    prefer_minutes: float
    keep_free: tuple[int, ...]  # by kind


@dataclass(frozen=True, eq=False, kw_only=True)
class Asks:
    """One entry for each unit that a logged call asks for.

    Without kinds of unit they are the jobs. With them they are in order of call, and its ambulance comes first.
    """

    types: tuple[Need, ...]  # the first is any unit of the first kind
    call: Ints
    need: Ints  # an index into `types`
    job: Ints  # kinds by asks: the logged job whose time on task a unit of that kind would have
    may_carry: Bools  # its unit takes the patient to hospital, if anyone does and its kind transports
    later_minutes: Floats  # than the call; only a further unit of a kind is asked for later
    is_further: Bools  # it stops no clock

    def needs(self, pace: float) -> Needs:
        """For the replay. `pace` is the real minutes of a road minute."""
        kinds = np.full((len(self.types), max(len(need.kinds) for need in self.types)), NO_KIND, np.uint8)
        for row, need in enumerate(self.types):
            kinds[row, : len(need.kinds)] = need.kinds
        prefer = np.array([need.prefer_minutes / pace for need in self.types], float)
        keep_free = np.array([need.keep_free for need in self.types], np.int64)
        return Needs(kinds, prefer, keep_free, several=(True,) if keep_free.size > 1 else ())

    @property
    def first_kind(self) -> Ints:
        return np.array([need.kinds[0] for need in self.types])[self.need]

    def calls_by_first_kind(self, calls: int) -> Bools:
        """Kinds by logged calls: whether the call would rather have a unit of that kind."""
        asking = np.zeros((len(self.job), calls), bool)
        asking[self.first_kind, self.call] = True
        return asking

    def admitted(self, calls: int) -> Bools:
        """Kinds by logged calls: whether a unit of that kind might be among the first that are sent."""
        admitted = np.zeros((len(self.job), calls), bool)
        for row, need in enumerate(self.types):
            asking = self.call[(self.need == row) & ~self.is_further]
            admitted[np.ix_(need.kinds, asking)] = True
        return admitted


def chosen_calls(choice: CallChoice, calls: Calls) -> Bools:
    return matching_labels(choice.priorities, calls.priority) & matching_codes(choice.codes, calls.code)


def response_of_calls(responses: Sequence[Response], calls: Calls) -> Ints:
    """By call: the first response that matches it. A call that none matches is an error."""
    response = np.full(len(calls), -1)
    for number, rule in reversed(list(enumerate(responses))):
        response[chosen_calls(rule, calls)] = number
    if (response < 0).any():
        priorities = sorted({priority or "none" for priority in calls.priority[response < 0]})
        cause = f"none matches {(response < 0).sum():,} calls, with the priorities {', '.join(priorities[:8])}"
        raise InputError(cause, "End with one that names no priorities or codes.", where="[[responses]]")
    return response


def check_priorities(names: Sequence[str], in_log: Texts, where: str) -> None:
    logged = [name for name in in_log.tolist() if name]
    known = {name.casefold() for name in logged}
    for name in names:
        if name.casefold() not in known:
            remedy = suggest(name, logged) or "Name the log's column in [calls.columns] priority."
            raise InputError(f"no call has the priority {name!r}", remedy, where=where)


class _Part(NamedTuple):
    """Some of the asks."""

    call: Ints
    need: Ints
    job: Ints
    may_carry: Bools
    later_minutes: Floats
    is_further: Bools


def make_asks(demand: Demand, kinds: Kinds, responses: Sequence[Response], seed: int) -> Asks:
    rules = tuple(responses) or (Response(),)
    response = response_of_calls(rules, demand.calls)
    types = {Need((0,), 0.0, (0,) * len(kinds)): 0}
    donors = _Donors(demand, kinds, np.random.default_rng([seed, len(kinds)]))
    parts = []
    for number, rule in enumerate(rules):
        keep_free = tuple(rule.reserve(name) for name in kinds.names)
        if not (response == number).any():
            continue
        if rule.send:
            parts += _as_sent(rule, keep_free, np.flatnonzero(response == number), kinds, donors, types)
        else:
            jobs = np.flatnonzero(response[demand.jobs.call] == number)
            parts.append(_as_logged(keep_free, jobs, demand, kinds, donors.kind_of_job, types))
    asks = _Part(*(np.concatenate(column, axis=-1) for column in zip(*parts, strict=True)))
    order = np.argsort(asks.call if kinds.are_named else asks.job[0], kind="stable")
    return Asks(types=tuple(types), **{name: column[..., order] for name, column in asks._asdict().items()})


def _as_sent(
    rule: Response, keep_free: tuple[int, ...], calls: Ints, kinds: Kinds, donors: "_Donors", types: dict[Need, int]
) -> list[_Part]:
    """The unit that transports is the first that surely can, or else the first that may."""
    units = [tuple(kinds.names.index(name) for name in unit) for unit in rule.send]
    carrier = min(
        units, key=lambda unit: (not kinds.transports[list(unit)].all(), not kinds.transports[list(unit)].any())
    )
    units.remove(carrier)
    parts = []
    for place, unit in enumerate([carrier, *units]):
        need = Need(unit, float(rule.prefer_minutes), keep_free)
        jobs = [donors.jobs(calls, kind, carries=place == 0 and bool(kinds.transports[kind])) for kind in kinds.every]
        part = _Part(
            call=calls,
            need=np.full(len(calls), types.setdefault(need, len(types))),
            job=np.array(jobs),
            may_carry=np.full(len(calls), place == 0),
            later_minutes=np.zeros(len(calls)),
            is_further=np.zeros(len(calls), bool),
        )
        parts.append(part)
    return parts


def _as_logged(
    keep_free: tuple[int, ...], jobs: Ints, demand: Demand, kinds: Kinds, kind_of_job: Ints, types: dict[Need, int]
) -> _Part:
    """The first unit of each kind is asked for at once, since its own delay has the time until it was sent."""
    call, kind = demand.jobs.call[jobs], kind_of_job[jobs]
    if (kind == NO_KIND).any():
        cause = f"the log does not tell which kind went to {len(np.unique(call[kind == NO_KIND])):,} calls"
        raise InputError(cause, "Give each kind its log, or say what to send under [[responses]].", where="[kinds]")
    is_further = np.ones(len(jobs), bool)
    is_further[np.unique(call * len(kinds) + kind, return_index=True)[1]] = False  # jobs are in order of arrival
    sent_after = np.minimum(demand.jobs.start[jobs] - demand.minute[call], JobTimes.LATEST_FURTHER_MINUTES)
    need_of_kind = np.array([types.setdefault(Need((own,), 0.0, keep_free), len(types)) for own in kinds.every])
    return _Part(
        call=call,
        need=need_of_kind[kind],
        job=np.tile(jobs, (len(kinds), 1)),
        may_carry=np.ones(len(jobs), bool),
        later_minutes=np.where(is_further, sent_after, 0),
        is_further=is_further,
    )


class _Donors:
    """Which logged job lends its time on task to a unit that the log does not show."""

    def __init__(self, demand: Demand, kinds: Kinds, random: np.random.Generator) -> None:
        self._jobs = demand.jobs
        self._calls = len(demand.calls)
        self._random = random
        self.kind_of_job = np.zeros(len(demand.jobs.call), np.int64)
        if (rows := demand.calls.rows) is not None:
            self.kind_of_job[:] = NO_KIND
            for kind, name in enumerate(kinds.names):
                self.kind_of_job[rows.kind == name] = kind
        self._is_ambulance = np.isin(self.kind_of_job, [NO_KIND, *kinds.ambulances])

    def jobs(self, calls: Ints, kind: int, *, carries: bool) -> Ints:
        """The call's own job of that sort, or else a random one. Where the log has none, the call's first stands in."""
        if carries:
            return self._own_or_drawn(calls, self._is_ambulance)
        stayed = ~self._is_ambulance | (self._jobs.transported == 0)
        of_kind = stayed & (self.kind_of_job == kind)
        return self._own_or_drawn(calls, of_kind if of_kind.any() else stayed)

    def _own_or_drawn(self, calls: Ints, among: Bools) -> Ints:
        pool = np.flatnonzero(among)
        if not len(pool):
            return calls
        own = np.full(self._calls, -1)
        own[self._jobs.call[pool[::-1]]] = pool[::-1]  # backwards, so that a call's first job stays
        return np.where(own[calls] >= 0, own[calls], self._random.choice(pool, len(calls)))


def with_asks(stream: Stream, asks: Asks, calls: int) -> Stream:
    """The stream with an entry for each unit that its calls ask for, in place of those of the log's jobs."""
    leads = stream[stream.job < calls]
    counts = np.bincount(asks.call, minlength=calls)
    parent = np.repeat(np.arange(len(leads.job)), counts[leads.job])
    place = np.arange(len(parent)) - np.searchsorted(parent, parent)  # among its call's asks
    ask = (counts.cumsum() - counts)[leads.job[parent]] + place
    entries = leads[parent]
    key = entries.key ^ (place * KEY_STRIDE % FIELD_VALUES)  # the high bits stay, so that a call is thinned as a whole
    entries = replace(
        entries,
        minute=entries.minute + asks.later_minutes[ask],
        ask=ask,
        first=entries.first & (place == 0),
        key=key,
    )
    return entries[np.argsort(entries.minute, kind="stable")]
