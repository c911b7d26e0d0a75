"""Everything that planning needs to know about a service, as arrays."""

from collections.abc import Iterable, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from planner.arrays import Bools, Floats, Ints
from planner.config import Config
from planner.demand.measure import Demand
from planner.demand.zoning import Zoning
from planner.errors import InputError, suggest
from planner.estimation.estimate import Estimate, Today
from planner.estimation.kinds import KindEstimates
from planner.keeping import Keeper, afresh
from planner.model.choices import Choice
from planner.model.kinds import stands_of
from planner.model.plan import Plan, Staffing, StaffingWithPolicy
from planner.model.records import CallLog, Hospital, Note, Post, stand_id
from planner.model.saved_scenario import Adjustments
from planner.model.zones import Zone
from planner.network.graph import Network
from planner.network.waypoints import Atlas
from planner.parallel import OncePer
from planner.privacy.density import ShownDemand, show_demand
from planner.privacy.places import Places, find_places
from planner.replay.deployment import Closed, Deployment, saved_posts
from planner.replay.habits import stated_habits
from planner.replay.service import Orders, ServiceModel
from planner.replay.timing import ALL_WEEK, Timing, fixed_timing
from planner.simulation.policies import MoveUpPolicy, policy_named
from planner.simulation.state import TOLERANCE
from planner.tuning.replay import Bands

if TYPE_CHECKING:
    from planner.network.land import Land

FARTHEST_POST_METRES = 2_000  # from a road; a farther one has its longitude and latitude swapped, or mistyped
FROM_CALLS_AND_ROADS = {"zoning", "asks", "admitted", "urgency", "destination"}
# By `Demand`, which all the studies that are made from one log share.
_PLACES: OncePer[Places] = OncePer()
_SHOWN: OncePer[ShownDemand] = OncePer()


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Study(ServiceModel):
    """A service's calls, roads and posts, ready to plan. `load_study` makes one."""

    log: CallLog
    estimate: Estimate  # from the log that the study was loaded with; with kinds, from its ambulances
    kind_estimates: KindEstimates | None = None  # with kinds; and so is the next
    ambulances: "Study | None" = None  # a study of one kind, of the rows that can transport
    zones: tuple[Zone, ...] = ()
    closed: Closed = field(default_factory=dict)  # by a deployment or a scenario; such posts keep their index
    notes: tuple[Note, ...] = ()
    choices: tuple[Choice, ...] = ()  # of columns: the log's, and then the other files'
    checksums: Mapping[str, str] = field(default_factory=dict)
    settings: Mapping[str, Any] = field(default_factory=dict)  # as plan.json records them

    def __repr__(self) -> str:
        sizes = f"{len(self.calls):,} calls, {len(self.posts)} posts, {len(self.shifts)} shifts"
        return f"<Study {self.config.study.name!r}: {sizes}>"

    # Names

    def shift_index(self, name: str) -> int:
        names = [shift.name for shift in self.shifts]
        if name not in names:
            raise InputError(f"there is no shift {name!r}", suggest(name, names))
        return names.index(name)

    def shifts_named(self, *names: str) -> tuple[str, ...]:
        """The name of a period, or of a group of days, stands for all its shifts."""
        meanings = self.config.shifts.meanings
        if unknown := [name for name in names if name not in meanings]:
            raise InputError(f"there is no shift {unknown[0]!r}", suggest(unknown[0], meanings))
        return tuple(dict.fromkeys(shift for name in names for shift in meanings[name]))

    def post_index(self, post_id: str) -> int:
        if post_id not in self._post_index:
            named = [post.id for post in self.posts if post.name.casefold() == post_id.casefold()]
            remedy = suggest(named[0], named) if named else suggest(post_id, self._post_index)
            raise InputError(f"there is no post {post_id!r}", remedy)
        return self._post_index[post_id]

    def split_id(self, key: str) -> tuple[str, str]:
        """ "14:engine" is the post "14" and the kind "engine". Any other key is a post, and no kind."""
        post_id, _, kind = key.rpartition(":")
        return (post_id, kind) if post_id and kind and kind in self.kinds.names else (key, "")

    def stand_id(self, key: str) -> str:
        """Where one unit waits. A post alone will do if only one kind is planned."""
        if self.split_id(key)[1] or not self.kinds.are_named:
            return key
        self._refuse_unknown_kind(key)
        planned = [name for name, is_planned in zip(self.kinds.names, self.kinds.planned, strict=True) if is_planned]
        if len(planned) > 1:
            remedy = f"Write it like {stand_id(key, planned[0])!r}, or give the table a column unit_kind."
            raise InputError(f"{key!r} does not say which kind of unit", remedy)
        return stand_id(key, planned[0])

    def stand_ids(self, key: str) -> tuple[str, ...]:
        """What a closure means: one stand, or all those of a post."""
        self._refuse_unknown_kind(key)
        index = self.post_index(key)
        if self.holds_units[index]:
            return (key,)
        return self.ids_of(np.flatnonzero((self.site_of_post == index) & self.holds_units))

    def _refuse_unknown_kind(self, key: str) -> None:
        post_id, _, kind = key.rpartition(":")
        if self.kinds.are_named and key not in self._post_index and post_id in self._post_index:
            raise InputError(f"there is no kind {kind!r}", suggest(kind, self.kinds.names))

    @cached_property
    def _post_index(self) -> dict[str, int]:
        return {post.id: index for index, post in enumerate(self.posts)}

    def is_among(self, post_ids: Iterable[str]) -> Bools:
        """By post."""
        wanted = set(post_ids)
        return np.array([post.id in wanted for post in self.posts])

    # Demand and reach

    @property
    def call_node(self) -> Ints:
        """The node of each call; -1 where it is unlocated."""
        return self.demand.node

    @cached_property
    def zoning(self) -> Zoning:
        return Zoning(self.zones, self.network, self.demand)

    def calls_per_hour(self, shift: int) -> float:
        return float(self.demand.rates.by_shift[shift] * self.conditions.demand_factor)

    def reach(
        self, shift: int, minutes: float | None = None, node: Ints | None = None, kind: int | None = None
    ) -> Floats:
        """For those nodes or for all, the road minutes within which each is in reach.

        By default that is for the standard, and for an ambulance.
        """
        minutes = self.config.standard.minutes if minutes is None else minutes
        timing = self.timing if kind is None else self.timing.of(kind)
        limit = timing.reach(minutes, shift, slice(None) if node is None else node)
        return np.broadcast_to(limit, len(self.network.xy if node is None else node))

    def covers(self, shift: int, node: Ints, off_road: Floats, minutes: float | None = None) -> Bools:
        """Nodes by posts: whether the node is in reach of the post. Closed posts reach nothing."""
        limit = np.column_stack(
            [self.reach(shift, minutes, node, kind) - off_road + TOLERANCE for kind in self.kinds.every]
        )
        limit = limit[:, self.kind_of_post] if self.kinds.are_named else limit
        return (self.reach_minutes(node) <= limit) & self.open_in(shift)

    def timed(self, timing: Timing) -> "Study":
        """The study with its timing, and with surfaces that keep the log's distances from the stations.

        Smoothing carries demand out of towns, and so out of reach, which would make a small service's
        target look impossible.
        """
        road = self.nearest(np.arange(len(self.road_minutes)), self.stations).road
        reach = np.maximum(timing.reach(self.config.standard.minutes, ALL_WEEK), 0) + TOLERANCE
        band = np.digitize(road / reach, Bands.EDGES)
        return replace(self, timing=timing, demand=replace(self.demand, band=band))

    # What may be shown

    @cached_property
    def places(self) -> Places:
        """Whatever says where calls came from must first ask these."""
        return _PLACES.get(self.demand, lambda: find_places(self.network, self.calls))

    @cached_property
    def shown(self) -> ShownDemand:
        demand = self.demand
        inputs = self.network, demand.sites.grid, self.places, demand.shift, demand.surface.borrowed
        return _SHOWN.get(demand, lambda: show_demand(*inputs))

    @property
    def land(self) -> "Land":
        from planner.network.land import shared_land  # it loads GDAL, which only drawing needs

        return shared_land(self.network)

    def density(self, shift: int, only: Bools | None = None) -> Floats:
        """Calls per km² per hour on `demand.sites.grid`, masked for showing; `only` keeps those of some nodes."""
        return self.shown.raster(shift, only) * self.calls_per_hour(shift) / (self.shown.grid.cell_metres / 1000) ** 2

    # Posts that are closed or added

    def open_in(self, shift: int) -> Bools:
        """By post: whether it may have units in that shift."""
        return super().open_posts & ~self.is_among(self.closed.get(self.shifts[shift].name, ()))

    @property
    def open_posts(self) -> Bools:
        """In any shift."""
        if not self.closed:
            return super().open_posts
        return np.logical_or.reduce([self.open_in(shift) for shift in range(len(self.shifts))])

    def could_staff(self, shift: int) -> Bools:
        """By post: whether a plan may have units there. Those of a given kind are only where they are given."""
        return self.open_in(shift) & (self.is_planned | (self.given_units(shift) > 0))

    def with_closed(self, closed: Closed) -> "Study":
        return self._keeping_arrays(closed=closed)

    def with_notes(self, *notes: Note) -> "Study":
        """With these after its own."""
        return self._keeping_arrays(notes=(*self.notes, *notes))

    def _keeping_arrays(self, **fields: Any) -> "Study":
        """Like `replace`, for fields that no cached property depends on: what has been worked out stays."""
        other = copy(self)
        vars(other).update(fields)
        return other

    def with_same_calls(self, **fields: Any) -> "Study":
        """Like `replace`, for fields that leave the calls and the roads alone: what follows from those stays."""
        other = replace(self, **fields)
        vars(other).update({name: vars(self)[name] for name in vars(self).keys() & FROM_CALLS_AND_ROADS})
        return other

    def check_near_roads(self, post: Post, where: str = "") -> None:
        _, (metres,) = self.network.snap_places([post])
        if not metres <= FARTHEST_POST_METRES:
            cause = f"the new post {post.id!r} is far from any road"
            raise InputError(cause, "Put it near one, and give its longitude, then its latitude.", where=where)

    def with_posts(self, posts: Sequence[Post]) -> "Study":
        """The study with further posts after its own. One whose id it has takes that post's place.

        With kinds, each is given its stands.
        """
        if not posts:
            return self
        if self.kinds.are_named:
            posts = [*posts, *stands_of(posts, self.kinds.names)]
        by_id = {post.id: post for post in (*self.posts, *posts)}
        column = {post_id: index for index, post_id in enumerate(by_id)}
        road = np.empty((len(self.road_minutes), len(by_id)), self.road_minutes.dtype)
        road[:, : len(self.posts)] = self.road_minutes
        nodes, node_of_post = np.unique(self.network.nodes_of(posts), return_inverse=True)
        road[:, [column[post.id] for post in posts]] = self.network.minutes_from(nodes)[:, node_of_post]
        return self.with_same_calls(posts=tuple(by_id.values()), road_minutes=road)

    def with_saved_posts(self, posts: Iterable[Post]) -> "Study":
        """Corners and added posts stand where they were saved. Stations are as the posts' file has them."""
        stations = {post.id for post in self.posts if post.kind == "station"}
        sites = {post.site_id: replace(post, id=post.site_id, unit_kind="") for post in posts}
        saved = [post for post in sites.values() if post.kind != "station" and post.id not in stations]
        # A corner that the study has under another id takes the saved one. Closing it would otherwise leave its twin.
        renamed = {(p.lon, p.lat): p for p in saved if p.kind == "corner" and p.id not in self._post_index}
        ours = tuple(_in_place_of(p, renamed.get((p.lon, p.lat))) if p.kind == "corner" else p for p in self.posts)
        study = self if ours == self.posts else replace(self, posts=ours)
        in_place = {(post.id, post.lon, post.lat) for post in ours}
        return study.with_posts([post for post in saved if (post.id, post.lon, post.lat) not in in_place])

    def including(self, plan: Plan) -> "Study":
        """With the posts that drawing the plan needs."""
        return self.with_saved_posts(saved_posts(plan))

    # Deployments

    def with_policy(self, policy: MoveUpPolicy) -> "Study":
        """Its note on the policy changes too."""
        if policy == self.policy:
            return self
        was, now = policy_note(self.policy), policy_note(policy)
        return self.with_same_calls(policy=policy, notes=tuple(now if note == was else note for note in self.notes))

    def under(self, deployment: Deployment) -> "Study":
        """With the deployment's posts, policy, closures and adjustments."""
        study = self.with_saved_posts(deployment.posts).with_policy(deployment.policy).with_closed(deployment.closed)
        return study.adjusted(deployment.adjustments) if deployment.adjustments else study

    def adjusted(self, adjustments: Adjustments) -> "Study":
        """It draws the same calls as this one, so that the two can be set side by side."""
        before = self.conditions
        conditions = replace(
            before,
            demand_factor=before.demand_factor * (1 + adjustments.demand_percent / 100),
            more_busy_minutes=before.more_busy_minutes + adjustments.busy_minutes,
            usual_lead_in_minutes=before.usual_lead_in_minutes or self.lead_in_minutes,
        )
        return self.with_same_calls(conditions=conditions, timing=self.timing.delayed_by(adjustments.delay_minutes))

    def orders_of(self, deployment: Deployment) -> dict[int, Ints]:
        """For the replay, in a study that is `under` the deployment."""
        orders = {
            self.shift_index(shift): np.array([self.post_index(post_id) for post_id in order], np.int64)
            for shift, order in deployment.orders.items()
        }
        return dict(sorted(orders.items()))

    def ids_of(self, order: Ints) -> tuple[str, ...]:
        return tuple(self.posts[post].id for post in order)

    @property
    def todays_units(self) -> Today | None:
        """Its units are by the posts that the study was loaded with."""
        return self.estimate.today if self.kind_estimates is None else self.kind_estimates.today

    @property
    def knows_today(self) -> bool:
        """Whether today's deployment is given or counted, and no guess."""
        if self.kind_estimates is None:
            return self.estimate.known_today is not None
        return self.kind_estimates.today is not None and self.kind_estimates.today.source != "fitted"

    @property
    def today(self) -> StaffingWithPolicy | None:
        """None where it is not given and the log cannot tell."""
        if (today := self.todays_units) is None:
            return None
        orders = {shift: np.repeat(np.arange(len(units)), units) for shift, units in enumerate(today.units)}
        return StaffingWithPolicy(self.staffing_of(orders), policy=self.config.move_ups.today)

    def units(self, order: Ints) -> Ints:
        """At each post."""
        return np.bincount(order, minlength=len(self.posts))

    def units_by_shift(self, staffing: Staffing) -> dict[int, Ints]:
        """The units at each post, by the index of the shift."""
        by_shift = {}
        for name, posts in staffing.items():
            units = np.zeros(len(self.posts), np.int64)
            units[[self.post_index(post_id) for post_id in posts]] = list(posts.values())
            by_shift[self.shift_index(name)] = units
        return dict(sorted(by_shift.items()))

    def staffing_of(self, orders: Orders) -> Staffing:
        staffing = {}
        for shift, order in orders.items():
            posts, units = np.unique(order, return_counts=True)
            staffing[self.shifts[shift].name] = dict(zip(self.ids_of(posts), units.tolist(), strict=True))
        return staffing

    @cached_property
    def is_planned(self) -> Bools:
        """By post: it holds units of a kind that is not given."""
        return self.kinds.planned[self.kind_of_post] & self.holds_units

    def given_units(self, shift: int) -> Ints:
        """By post."""
        return self.units_by_shift({self.shifts[shift].name: self.given.get(self.shifts[shift].name, {})})[shift]

    def fleet(self, order: Ints) -> int:
        """Its units, those of a given kind aside."""
        return int(self.is_planned[order].sum())

    def hours_by_kind(self, orders: Orders) -> Floats:
        """Unit-hours a week."""
        hours = np.zeros(len(self.kinds))
        for shift, order in orders.items():
            hours += np.bincount(self.kind_of_post[order], minlength=len(hours)) * self.shifts[shift].hours_per_week
        return hours

    def unit_hours(self, orders: Orders) -> float:
        """In a week, those of a given kind aside."""
        return float(self.hours_by_kind(orders)[self.kinds.planned].sum())

    def cost(self, orders: Orders) -> float:
        """Of a week. Without kinds it is the unit-hours."""
        return round(float(self.hours_by_kind(orders) @ self.kinds.cost), 9)


def _in_place_of(post: Post, saved: Post | None) -> Post:
    if saved is None:
        return post
    return stands_of([saved], [post.unit_kind])[0] if post.unit_kind else saved


def policy_note(policy: MoveUpPolicy) -> Note:
    return Note("assumed", policy.words.in_full)


def make_study(
    config: Config,
    log: CallLog,
    network: Network,
    demand: Demand,
    posts: tuple[Post, ...],
    road_minutes: Floats,
    *,
    hospitals: tuple[Hospital, ...] = (),
    deployment: Staffing | None = None,
    earlier: Estimate | None = None,
    atlas: Atlas | None = None,
    keep: Keeper = afresh,
) -> Study:
    """With its delays and travel times measured.

    `deployment` is today's, if it is given. An `earlier` estimate of this study, under another delay, saves time;
    and so do an `atlas` of those posts and hospitals, and a `keep` for the fits.
    """
    parts: dict[str, Any] = {
        "config": config,
        "network": network,
        "posts": posts,
        "road_minutes": road_minutes,
        "hospitals": hospitals,
        "atlas": atlas or Atlas(network, network.nodes_of(posts), network.nodes_of(hospitals)),
        "demand": demand,
        "timing": fixed_timing(0, len(demand.shifts)),
        "policy": policy_named(config.move_ups.policy, config.move_ups.slack, config.move_ups.nearby_minutes),
    }
    stated = stated_habits(config.service.unavailable_share, len(demand.shifts))
    estimate = Estimate(ServiceModel(**parts, habits=stated), deployment, keep)
    if earlier:
        estimate.reuse(earlier)
    return Study(**parts, habits=estimate.fitted.habits, log=log, estimate=estimate).timed(estimate.fitted.timing)
