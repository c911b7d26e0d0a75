"""A stream of calls made ready to replay against many deployments.

Arguments called `entries` are positions in the stream.
"""

from collections.abc import Callable
from copy import copy
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from planner.arrays import Bools, Floats, Ints
from planner.model.shifts import WEEK_MINUTES, week_table
from planner.parallel import check_stop
from planner.replay.asks import with_asks
from planner.replay.clocks import first_of, outcomes_of, siblings_of
from planner.replay.kinds import Clock
from planner.replay.records import call_records, preferred_posts
from planner.replay.service import Nearest, Orders, ServiceModel
from planner.replay.streams import KEY_VALUES, Stream
from planner.replay.timing import road_within, travel_minutes
from planner.simulation import engine
from planner.simulation.dispatch import first_choices
from planner.simulation.roster import Roster, Rosters
from planner.simulation.state import SERVED, TOLERANCE, Arrivals, Records, Rules


@dataclass(frozen=True, eq=False)
class Dispatches:
    """One replay. `Sample.outcomes` says what it did for each call, which may have had several units."""

    on_time: int  # of the scored calls
    served: Records  # `SERVED`, for each entry of the stream
    moves: Ints  # by row of the roster, of the planned kinds
    km: Floats


class Sample:
    """Only the calls in `scored` count; the others just keep units busy. Arrays have the stream's entries.

    A call with several entries is known by its first. It is timed by its first ambulance, unless `timed_by` says else.
    """

    def __init__(self, model: ServiceModel, stream: Stream, scored: Bools, luck: int = 0) -> None:
        """`luck` seeds the spells away, beside the study's seed."""
        self.luck = luck
        self.model = model
        self.stream = stream
        self.week_minute = (stream.minute.astype(np.int64) % WEEK_MINUTES).astype(np.int16)
        self.shift = week_table(model.shifts)[self.week_minute]
        self.source = model.demand.jobs.call[stream.job]  # the logged call behind each
        self._scorable = scored
        self._set_clock(model.kinds.ambulances)
        self._by_clock = {self.clock: self}

    def _set_clock(self, clock: Clock) -> None:
        self.clock = clock
        self.scored = self._scorable
        if self.model.kinds.are_named:
            self.scored = self._scorable & self.model.timed_calls(clock)[self.source]
            self._entries = np.flatnonzero(self.scored)
            self._siblings = siblings_of(self.stream, self._entries, self.model.asks.is_further[self.stream.ask])
            self._row_of_entry = self.scored.cumsum(dtype=np.int32) - 1  # among the scored
            self._stops_clock = self.model.stands(clock)
        self.count = int(self.scored.sum())

    def timed_by(self, clock: Clock) -> "Sample":
        """The same entries, scoring the calls that ask for one of those kinds, by the first of them to arrive."""
        if clock not in self._by_clock:
            _ = self.arrivals  # worked out once, and shared
            other = copy(self)
            other._set_clock(clock)
            self._by_clock[clock] = other
        return self._by_clock[clock]

    def under(self, model: ServiceModel) -> "Sample":
        """The same arrays, for a model that has another move-up policy and whose units drive, as this one's do."""
        _ = self.arrivals
        other = copy(self)
        other.model = model
        other._by_clock = {self.clock: other}
        return other

    def run(self, roster: Rosters | Orders, rules: Rules | None = None) -> Dispatches:
        """Replay the calls, by default under the model's own rules."""
        check_stop()
        model = self.model
        if not isinstance(roster, Roster):
            roster = model.roster(roster)
        served = np.empty(len(self.shift), SERVED)
        priorities = len(model.config.calls.priority_order) + 1  # the last is for those that are not listed
        fleets = engine.replay(self.arrivals, rules or model.rules, roster, served, priorities)
        on_time = fleets.counts["on_time"].sum()
        if model.kinds.are_named:
            first = first_of(served, self._siblings, self._stops_clock)
            on_time = served["on_time"][first[first >= 0]].sum()
        planned = model.kinds.planned
        return Dispatches(int(on_time), served, fleets.moves[planned].sum(axis=0), fleets.km[planned].sum(axis=0))

    def outcomes(self, run: Dispatches, entries: Ints) -> Records:
        """What became of those scored calls: the `SERVED` of the unit that stopped the clock."""
        if not self.model.kinds.are_named:
            return run.served.take(entries)
        siblings = self._siblings.take(self._row_of_entry[entries], axis=0)
        return outcomes_of(run.served, siblings, first_of(run.served, siblings, self._stops_clock))

    def minutes(self, run: Dispatches) -> Floats:
        """By entry: the response, which means nothing where it is not scored."""
        if not self.model.kinds.are_named:
            return run.served["minutes"]
        first = first_of(run.served, self._siblings, self._stops_clock)
        minutes = np.zeros(len(self.shift), np.float32)
        minutes[self._entries] = np.where(first >= 0, run.served["minutes"][first], np.inf)
        return minutes

    def rerolled(self, number: int) -> "Sample":
        """The same calls and times, with other luck in spells and dispatch for each number from 1."""
        if number == 0:
            return self
        random = np.random.default_rng([self.model.config.study.seed, self.luck, number])
        other = copy(self)
        other.by_kind = self.by_kind.copy()
        other.by_kind["key"] = random.integers(KEY_VALUES, size=len(self.shift))
        other.arrivals = self.arrivals._replace(calls=other.by_kind, luck=int(random.integers(KEY_VALUES)))
        return other

    def score(self, roster: Rosters | Orders) -> float:
        """The share on time."""
        return self.run(roster).on_time / self.count

    # What a free unit would do, each call with its own luck. A test holds these to the replay.

    def delay(self, entries: Ints | slice, post: Ints | int | None = None, kind: int = 0) -> Floats:
        """Minutes until the wheels roll of a unit that stands at the post; without one, at the kind's own turnout."""
        delay = self._field("delay", entries, post, kind).astype(float)
        starts = self.model.starts
        if post is None or not starts.turnout_counts:
            return delay
        turnout = self._field("turnout", entries, post, kind)
        measured = np.maximum(starts.slower_turnout[post], -turnout)
        return delay + np.where(starts.has_turnout[post], starts.turnout[post] - turnout, measured)

    def travel(self, road: Floats, entries: Ints, post: Ints) -> Floats:
        """The real minutes of those road minutes from those posts."""
        return travel_minutes(road, self._curves(entries, post))

    def reach(
        self, entries: Ints | slice, minutes: Floats | None = None, post: int | None = None, kind: int = 0
    ) -> Floats:
        """The road minutes within which a free unit would be there in time, or in so many `minutes`."""
        limit = self.calls["limit"][entries] if minutes is None else minutes
        return road_within(limit + TOLERANCE - self.delay(entries, post, kind), self._curves(entries, post, kind))

    def best_minutes(self, entries: Ints, among: Bools) -> Floats:
        """The response with a unit always free at each of those posts: that of the one which dispatch would send."""
        return self._minutes_from(self.first_choice(entries, among), entries)

    def _minutes_from(self, choice: Nearest, entries: Ints) -> Floats:
        return self.delay(entries, choice.post) + self.travel(choice.road, entries, choice.post)

    def first_choice(self, entries: Ints, among: Bools, *, on_our_map: bool = False) -> Nearest:
        """Of the kinds that the call may get and that stop the clock, the one that would be there soonest."""
        if not self.model.kinds.are_named:
            return self._first_choice_of(0, entries, among, on_our_map)
        best = Nearest(np.full(len(entries), -1), np.full(len(entries), np.inf))
        soonest = np.full(len(entries), np.inf)
        for kind in self.clock:
            choice = self._first_choice_of(kind, entries, among & self.model.stands([kind]), on_our_map)
            minutes = self._minutes_from(choice, entries)
            sooner = self.model.admitted[kind, self.source[entries]] & (minutes < soonest)
            best.post[sooner], best.road[sooner], soonest[sooner] = (
                choice.post[sooner],
                choice.road[sooner],
                minutes[sooner],
            )
        return best

    def _first_choice_of(self, kind: int, entries: Ints, among: Bools, on_our_map: bool) -> Nearest:
        model, node = self.model, self.stream.node[entries]
        if on_our_map or model.rules.dispatch.is_exact:
            nodes, node_of_call = np.unique(node, return_inverse=True)  # many calls share one
            post, road = model.first_due(nodes, among)
            return Nearest(post[node_of_call], road[node_of_call])
        post = np.empty(len(entries), np.int64)
        first_choices(model.rules, self.by_kind[kind].take(entries), np.flatnonzero(among), post)
        return Nearest(post, np.where(post >= 0, model.road_minutes[node, post].astype(float), np.inf))

    def covers(self, entries: Ints, minutes: Floats | None = None) -> Bools:
        """Those calls by posts: whether a unit free there would be in time. The call must admit its kind."""
        model = self.model
        road = model.road_minutes[self.stream.node[entries]]
        reach = np.column_stack([self.reach(entries, minutes, kind=kind) for kind in model.kinds.every])
        covers = road <= (reach[:, model.kind_of_post] if model.kinds.are_named else reach)
        has_own_speed = (
            model.starts.has_turnout | (model.starts.slower_turnout != 0) | (model.starts.slower_travel != 0)
        )
        for post in np.flatnonzero(has_own_speed).tolist():
            covers[:, post] = road[:, post] <= self.reach(entries, minutes, post)
        if model.kinds.are_named:
            covers &= model.admitted[:, self.source[entries]][model.kind_of_post].T & model.holds_units
        return covers

    def _field(self, name: str, entries: Ints | slice, post: Ints | int | None, kind: int) -> Floats:
        """Of the post's kind, or else of that one."""
        if post is not None and self.model.kinds.are_named:
            kinds = np.atleast_1d(self.model.kind_of_post[post])
            if (kinds != kinds[:1]).any():
                return self.by_kind[name][kinds, entries]
            kind = int(kinds.max(initial=0))  # one row is far quicker to index
        return self.by_kind[kind][name][entries]

    def _curves(self, entries: Ints | slice, post: Ints | int | None, kind: int = 0) -> Floats:
        """Start, root and pace by entries."""
        curves = np.array([self._field(name, entries, post, kind) for name in ("start", "root", "pace")], float)
        if post is not None:
            curves[0] += self.model.starts.slower_travel[post]
        return curves

    # The arrays for the compiled replay

    @cached_property
    def by_kind(self) -> Records:
        """Kinds by entries: the `CALL`, as a unit of that kind would serve it."""
        return call_records(self.model, self.stream, self.shift, self.scored)

    @property
    def calls(self) -> Records:
        """For what is the same whichever kind goes."""
        return self.by_kind[0]

    @cached_property
    def arrivals(self) -> Arrivals:
        """Each call's nearest posts are laid out in the order of calls, so that a replay reads memory in turn."""
        nodes, node_of_call = np.unique(self.stream.node, return_inverse=True)
        posts = preferred_posts(self.model, nodes)
        road = self.model.road_minutes[nodes[:, None], posts]
        luck = np.random.default_rng([self.model.config.study.seed, self.luck]).integers(KEY_VALUES)
        return Arrivals(self.by_kind, posts.take(node_of_call, axis=1), road.take(node_of_call, axis=1), int(luck))


def sample_of(model: ServiceModel, stream: Stream, among: Callable[[Stream], Bools], luck: int = 0) -> Sample:
    """The stream's calls with the units that they ask for. It scores the located emergencies `among` some."""
    if model.kinds.are_named:
        stream = with_asks(stream, model.asks, len(model.calls))
    return Sample(model, stream, stream.first & among(stream), luck)
