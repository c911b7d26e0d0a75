"""A service as the replay sees it: calls, roads, posts, hospitals, timing and the move-up policy."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple, Self, TypeAlias

import numpy as np

from planner.arrays import Bools, Floats, Ints
from planner.config import Config
from planner.demand.measure import Demand
from planner.model.plan import Staffing
from planner.model.policy import Policy
from planner.model.records import Calls, Hospital, Post
from planner.model.shifts import DAY_MINUTES, Shift, minute_of_day
from planner.network.graph import Network
from planner.network.waypoints import Atlas, no_routes
from planner.replay.asks import Asks, make_asks
from planner.replay.habits import Habits
from planner.replay.kinds import Clock, Kinds, make_kinds
from planner.replay.names import Matches, match_names
from planner.replay.timing import Timing
from planner.replay.transports import Transports
from planner.replay.turnout import as_road_minutes, measured_slowness, stated_slowness
from planner.replay.week import RosterRows
from planner.simulation.policies import MoveUpPolicy, OwnPost, policy_named
from planner.simulation.roster import Rosters, make_calendar, make_roster
from planner.simulation.state import Attendance, Rules, Starts
from planner.tuning.replay import Samples

Orders: TypeAlias = Mapping[int, Ints]  # by the index of the shift: a post for each unit, in posting order
NODES_A_BATCH = 20_000  # bounds the memory of a table of nodes by posts


class Urgency(NamedTuple):
    """What each logged call's priority means."""

    group: Ints  # kinds by calls: of that kind's `Timing`
    limit_minutes: Floats  # its standard
    rank: Ints  # 0 is served first from a queue


class Nearest(NamedTuple):
    """One entry a node. Where no road leads there from any of the posts, they are -1 and infinity."""

    post: Ints
    road: Floats  # minutes from it


@dataclass(frozen=True, eq=False, kw_only=True)
class Conditions:
    """What only a scenario changes."""

    demand_factor: float = 1.0
    more_busy_minutes: float = 0.0
    closed_hospitals: tuple[str, ...] = ()
    usual_roads: Atlas | None = None  # from before any were closed
    usual_lead_in_minutes: int | None = None  # the baseline's, so that the scenario draws the same calls
    usual_admitted: Bools | None = None  # likewise, so that other responses score the same calls on every clock


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ServiceModel:
    config: Config
    network: Network
    posts: tuple[Post, ...]
    road_minutes: Floats  # nodes by posts, from the post, at the network's speeds
    hospitals: tuple[Hospital, ...]
    atlas: Atlas
    demand: Demand
    timing: Timing
    policy: MoveUpPolicy  # the one in force. The configuration has the one that new plans get.
    habits: Habits = field(default_factory=Habits)
    conditions: Conditions = field(default_factory=Conditions)
    given: Staffing = field(default_factory=dict)  # the units of the kinds that are not planned

    @property
    def shifts(self) -> tuple[Shift, ...]:
        return self.demand.shifts

    @property
    def calls(self) -> Calls:
        return self.demand.calls

    # Posts

    @cached_property
    def post_node(self) -> Ints:
        return self.network.nodes_of(self.posts)

    @property
    def open_posts(self) -> Bools:
        return np.array([post.max_units != 0 for post in self.posts]) & self.holds_units

    @cached_property
    def stations(self) -> Bools:
        return np.array([post.kind == "station" and not post.unit_kind for post in self.posts])

    # Kinds of unit. With them, units wait at stands: see `model/kinds.py`.

    @cached_property
    def kinds(self) -> Kinds:
        return make_kinds(self.config)

    @cached_property
    def holds_units(self) -> Bools:
        """By post: it is a stand, or there are no kinds."""
        return np.array([post.unit_kind in self.kinds.names for post in self.posts])

    @cached_property
    def kind_of_post(self) -> Ints:
        """0 for a post that holds no units."""
        index = {name: kind for kind, name in enumerate(self.kinds.names)}
        return np.array([index.get(post.unit_kind, 0) for post in self.posts], np.int64)

    @cached_property
    def site_of_post(self) -> Ints:
        """For a stand, its post; for any other post, itself."""
        index = {post.id: number for number, post in enumerate(self.posts)}
        return np.array([index[post.site_id] for post in self.posts], np.int64)

    def stands(self, kinds: Iterable[int]) -> Bools:
        """By post: it holds units of one of those kinds."""
        return np.isin(self.kind_of_post, list(kinds)) & self.holds_units

    @cached_property
    def asks(self) -> Asks:
        return make_asks(self.demand, self.kinds, self.config.responses, self.config.study.seed)

    @cached_property
    def admitted(self) -> Bools:
        """Kinds by logged calls: whether the call may get a unit of that kind."""
        return self.asks.admitted(len(self.calls))

    def timed_calls(self, clock: Clock | None = None) -> Bools:
        """By logged call: it is scored, and asks for a unit that could stop the clock; by default, an ambulance."""
        if not self.kinds.are_named:
            return self.demand.scored
        clock = clock or self.kinds.ambulances
        admitted = self.admitted if self.conditions.usual_admitted is None else self.conditions.usual_admitted
        return self.demand.scored & admitted[list(clock)].any(axis=0)

    # A post's own speed

    @cached_property
    def response_rate(self) -> Floats:
        """Shifts by posts, with a last row for minutes in no shift."""
        names = [shift.name for shift in self.shifts] + [""]
        return np.array([[post.response_rate_in(name) for post in self.posts] for name in names], float)

    @cached_property
    def starts(self) -> Starts:
        turnout = np.array([post.turnout_minutes for post in self.posts], float)  # NaN where a post states none
        return Starts(
            has_turnout=np.isfinite(turnout),
            turnout=np.nan_to_num(turnout),
            slower_turnout=self._by_post([self.timing.of(kind).slower_turnout for kind in self.kinds.every]),
            slower_travel=self._by_post([self.timing.of(kind).slower_travel for kind in self.kinds.every]),
            turnout_counts=self.config.standard.clock != "en_route",
        )

    def _by_post(self, by_kind: list[Floats | None]) -> Floats:
        """From each kind's minutes by station. Corners and added posts follow those, and have the usual speed."""
        minutes = np.zeros((len(by_kind), len(self.posts)))
        for kind, by_station in enumerate(by_kind):
            if by_station is not None:
                minutes[kind, : len(by_station)] = by_station
        return minutes[self.kind_of_post, self.site_of_post]

    # A unit's time to a call: as dispatch reckons it, and as it typically turns out

    @cached_property
    def allowance(self) -> Floats:
        """By post: the road minutes that dispatch adds for a stated turnout."""
        return as_road_minutes(stated_slowness(self.starts, self.timing), self.timing, self.config.standard.minutes)

    @cached_property
    def handicap(self) -> Floats:
        """By post: the road minutes of reach that its own speed costs, stated or measured."""
        slowness = stated_slowness(self.starts, self.timing) + measured_slowness(self.starts)
        return as_road_minutes(slowness, self.timing, self.config.standard.minutes)

    def dispatch_minutes(self, node: Ints | slice = slice(None)) -> Floats:
        """Nodes by posts: the rule of `simulation.dispatch.dispatch_minutes`, on our own map."""
        road = self.road_minutes[node]
        return road + self.allowance if self.allowance.any() else road

    def reach_minutes(self, node: Ints) -> Floats:
        """Nodes by posts: the road minutes from a usual post that would take as long."""
        return self.road_minutes[node] + self.handicap

    def first_due(self, node: Ints, among: Bools) -> Nearest:
        """For each node, which of those posts has the least `dispatch_minutes`."""
        return self._least(node, among, self.allowance)

    def least_reach_minutes(self, node: Ints, among: Bools) -> Floats:
        """For each node, from any of those posts."""
        post, road = self._least(node, among, self.handicap)
        return road + self.handicap[post]

    def nearest(self, node: Ints, among: Bools) -> Nearest:
        """For each node, which of those posts is the shortest drive away. It names areas; see also `first_due`."""
        return self._least(node, among, np.zeros(len(self.posts), np.float32))

    def _least(self, node: Ints, among: Bools, handicap: Floats) -> Nearest:
        post = np.full(len(node), -1)
        road = np.full(len(node), np.inf)
        choices = np.flatnonzero(among)
        if not len(choices):
            return Nearest(post, road)
        for start in range(0, len(node), NODES_A_BATCH):
            batch = slice(start, start + NODES_A_BATCH)
            table = self.road_minutes[node[batch]]
            if not among.all():
                table = table[:, choices]
            best = (table + handicap[choices] if handicap.any() else table).argmin(axis=1)
            post[batch] = choices[best]
            road[batch] = table[np.arange(len(table)), best]
        return Nearest(np.where(np.isfinite(road), post, -1), road)

    # Calls, and how long they keep a unit

    @cached_property
    def urgency(self) -> Urgency:
        names, priority = self.demand.priorities
        standard = self.config.standard
        limits = {name.casefold(): minutes for name, minutes in standard.priorities.items()}
        limit = np.array([limits.get(name.casefold(), standard.minutes) for name in names], float)
        order = [name.casefold() for name in self.config.calls.priority_order]
        rank = [order.index(name.casefold()) if name.casefold() in order else len(order) for name in names]
        group = np.array([self.timing.of(kind).group_of(names)[priority] for kind in self.kinds.every])
        return Urgency(group, limit[priority], np.array(rank, np.int32)[priority])

    @property
    def drives(self) -> bool:
        """Whether units drive back to their posts, as against the simple cycle of `return_minutes`."""
        return self.config.service.return_minutes is None

    @property
    def added_busy_minutes(self) -> float:
        """To every job's logged time."""
        return self.conditions.more_busy_minutes + (self.config.service.return_minutes or 0)

    def turnaround_minutes(self, shift: int) -> float:
        """The mean time for which one of the shift's calls keeps units busy, those of a given kind aside."""
        if self.kinds.are_named:
            return float(self.minutes_by_kind(shift)[self.kinds.planned].sum())
        return max(self.demand.work_minutes[shift] + self.added_busy_minutes + self._diverted_minutes, 0)

    def minutes_by_kind(self, shift: int) -> Floats:
        """Likewise for each kind, if every need got the kind that it prefers."""
        first_kind = [need.kinds[0] for need in self.asks.types]
        return np.bincount(first_kind, self.minutes_by_need(shift), len(self.kinds)).astype(float)

    def minutes_by_need(self, shift: int) -> Floats:
        """Likewise for each of `Asks.types`."""
        asks, calls = self.asks, self.demand.like(shift)
        kind = asks.first_kind
        logged = self.demand.jobs.busy_minutes[asks.job[kind, np.arange(len(kind))]]
        stated = self.kinds.busy_minutes[kind]
        minutes = np.where(np.isnan(stated), logged, stated) + (self.config.service.return_minutes or 0)
        minutes += (asks.may_carry & self.kinds.transports[kind]) * self.conditions.more_busy_minutes
        in_shift = np.isin(asks.call, calls)
        return np.bincount(asks.need[in_shift], np.maximum(minutes[in_shift], 0), len(asks.types)) / len(calls)

    @cached_property
    def transport_share(self) -> float:
        """For the jobs of which the log does not say."""
        if (stated := self.config.service.transport_share) is not None:
            return stated
        known = self.calls.transported[np.isfinite(self.calls.transported)]
        return float(known.mean()) if len(known) else Samples.TRANSPORT_SHARE

    @cached_property
    def transport_chance(self) -> Floats:
        """By job."""
        return np.nan_to_num(self.demand.jobs.transported, nan=self.transport_share)

    @cached_property
    def destination(self) -> Matches:
        """The hospital that each call names."""
        return match_names(self.calls.destination, self.hospitals)

    @property
    def transports(self) -> Transports:
        return Transports(
            usual_roads=self.conditions.usual_roads or self.atlas,
            roads=self.atlas,
            closed=np.array([hospital.id in self.conditions.closed_hospitals for hospital in self.hospitals]),
            call_node=self.demand.node,
            is_named=self.destination.known,
            named=self.destination.place,
        )

    @cached_property
    def _diverted_minutes(self) -> float:
        """What closed roads and hospitals add to the mean located call, by lengthening transports."""
        if not self.hospitals or not (self.conditions.usual_roads or self.conditions.closed_hospitals):
            return 0.0
        located = self.demand.node >= 0
        job = np.flatnonzero(located[self.demand.jobs.call])
        call = self.demand.jobs.call[job]
        further_road = self.transports.of(self.demand.node[call], call).further_road
        return float((self.transport_chance[job] * further_road).sum() / located.sum() * self.timing.pace)

    @cached_property
    def lead_in_minutes(self) -> int:
        """How long before a shift a replay of it must start."""
        long_job = float(np.quantile(self.demand.jobs.busy_minutes, Samples.LEAD_IN_QUANTILE))
        long_job = max(long_job, *np.nan_to_num(self.kinds.busy_minutes))
        minutes = max(Samples.LEAD_IN_MINUTES, long_job + self.added_busy_minutes)
        attendance = self.config.attendance
        if (self.response_rate < 1).any() and attendance.procedure == "attended":  # a station that failed stays out
            minutes += min(DAY_MINUTES, 60 * (attendance.back_after_hours or 24))
        return int(minutes)

    # For the compiled replay

    def policy_named(self, name: Policy) -> MoveUpPolicy:
        """As configured."""
        return policy_named(name, self.config.move_ups.slack, self.config.move_ups.nearby_minutes)

    @property
    def todays_policy(self) -> MoveUpPolicy:
        """The one under which the log was made."""
        return self.policy_named(self.config.move_ups.today)

    def with_policy(self, policy: MoveUpPolicy) -> Self:
        return self if policy == self.policy else replace(self, policy=policy)

    @cached_property
    def roster_rows(self) -> RosterRows:
        return RosterRows(self.shifts)

    def roster(self, orders: Orders) -> Rosters:
        """For the whole week, however few shifts have an order."""
        staffed_as = self.roster_rows.staffed_as(orders)
        return make_roster([orders[shift] for shift in staffed_as.tolist()], self.kind_of_post)

    @cached_property
    def rules(self) -> Rules:
        drives_to_posts = self.drives or not self.policy.keeps_posts
        return Rules(
            road=self.road_minutes,
            routes=self.atlas.routes(self.post_node) if drives_to_posts else no_routes(),
            calendar=make_calendar(self.roster_rows.of_minute),
            kind_of_post=self.kind_of_post,
            needs=self.asks.needs(self.timing.pace),
            policy=np.where(self.kinds.planned, self.policy.code, OwnPost.code),  # a given kind keeps its posts
            slack=self.policy.slack,
            nearby_minutes=float(self.policy.nearby_minutes),
            drives=self.drives,
            routine_factor=max(float(self.config.service.routine_factor), self.timing.pace),
            kept=np.array([post.min_units for post in self.posts], np.int64),
            starts=self.starts,
            dispatch=self.habits.dispatch(self.allowance),
            spells=self.habits.spells(self._shift_of_row),
            attendance=self._attendance(),
        )

    def rules_with(self, habits: Habits) -> Rules:
        """Without working the rest out again. Which posts are favoured is in each sample's calls."""
        return self.rules._replace(dispatch=habits.dispatch(self.allowance), spells=habits.spells(self._shift_of_row))

    @property
    def _shift_of_row(self) -> Ints:
        """For each row of a roster, its row in a table by shift, which ends with one for minutes in no shift."""
        return np.minimum(np.arange(len(self.roster_rows)), len(self.shifts))

    def _attendance(self) -> Attendance:
        settings = self.config.attendance
        return Attendance(
            response_rate=self.response_rate[self._shift_of_row],
            tracked=settings.procedure == "attended",
            acknowledge_minutes=float(settings.acknowledge_minutes),
            reset_minute=float(minute_of_day(settings.reset)),
            back_after_minutes=np.inf if settings.back_after_hours is None else settings.back_after_hours * 60.0,
        )
