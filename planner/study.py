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
from planner.estimation.estimate import Estimate
from planner.model.choices import Choice
from planner.model.plan import Plan, Staffing, StaffingWithPolicy
from planner.model.records import CallLog, Hospital, Note, Post
from planner.model.zones import Zone
from planner.network.graph import Network
from planner.network.waypoints import Atlas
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


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Study(ServiceModel):
    """A service's calls, roads and posts, ready to plan. `load_study` makes one."""

    log: CallLog
    estimate: Estimate  # from the log that the study was loaded with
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

    def reach(self, shift: int, minutes: float | None = None, node: Ints | None = None) -> Floats:
        """For those nodes or for all, the road minutes within which each is in reach; by default for the standard."""
        minutes = self.config.standard.minutes if minutes is None else minutes
        limit = self.timing.reach(minutes, shift, slice(None) if node is None else node)
        return np.broadcast_to(limit, len(self.network.xy if node is None else node))

    def covers(self, shift: int, node: Ints, off_road: Floats, minutes: float | None = None) -> Bools:
        """Nodes by posts: whether the node is in reach of the post. Closed posts reach nothing."""
        limit = self.reach(shift, minutes, node) - off_road + TOLERANCE
        return (self.reach_minutes(node) <= limit[:, None]) & self.open_in(shift)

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
        return find_places(self.network, self.calls)

    @cached_property
    def shown(self) -> ShownDemand:
        demand = self.demand
        return show_demand(self.network, demand.sites.grid, self.places, demand.shift, demand.surface.borrowed)

    @cached_property
    def land(self) -> "Land":
        from planner.network.land import make_land  # it loads GDAL, which only drawing needs

        return make_land(self.network)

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

    def with_posts(self, posts: Sequence[Post]) -> "Study":
        """The study with further posts after its own. One whose id it has takes that post's place."""
        if not posts:
            return self
        by_id = {post.id: post for post in (*self.posts, *posts)}
        column = {post_id: index for index, post_id in enumerate(by_id)}
        road = np.pad(self.road_minutes, ((0, 0), (0, len(by_id) - len(self.posts))))
        road[:, [column[post.id] for post in posts]] = self.network.minutes_from(_nodes_of(self.network, posts))
        return replace(self, posts=tuple(by_id.values()), road_minutes=road)

    def with_saved_posts(self, posts: Iterable[Post]) -> "Study":
        """Corners and added posts stand where they were saved. Stations are as the posts' file has them."""
        stations = {post.id for post in self.posts if post.kind == "station"}
        saved = [post for post in posts if post.kind != "station" and post.id not in stations]
        # A corner that the study has under another id takes the saved one. Closing it would otherwise leave its twin.
        renamed = {(p.lon, p.lat): p for p in saved if p.kind == "corner" and p.id not in self._post_index}
        ours = tuple(renamed.get((p.lon, p.lat), p) if p.kind == "corner" else p for p in self.posts)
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
        return replace(self, policy=policy, notes=tuple(now if note == was else note for note in self.notes))

    def under(self, deployment: Deployment) -> "Study":
        """With the deployment's posts, policy and closures."""
        return self.with_saved_posts(deployment.posts).with_policy(deployment.policy).with_closed(deployment.closed)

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
    def today(self) -> StaffingWithPolicy | None:
        """None where it is not given and the log cannot tell."""
        if (today := self.estimate.today) is None:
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

    def unit_hours(self, orders: Orders) -> float:
        """In a week."""
        return float(sum(len(order) * self.shifts[shift].hours_per_week for shift, order in orders.items()))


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
) -> Study:
    """With its delays and travel times measured. `deployment` is today's, if it is given."""
    parts: dict[str, Any] = {
        "config": config,
        "network": network,
        "posts": posts,
        "road_minutes": road_minutes,
        "hospitals": hospitals,
        "atlas": Atlas(network, _nodes_of(network, posts), _nodes_of(network, hospitals)),
        "demand": demand,
        "timing": fixed_timing(0, len(demand.shifts)),
        "policy": policy_named(config.move_ups.policy, config.move_ups.slack),
    }
    stated = stated_habits(config.service.unavailable_share, len(demand.shifts))
    estimate = Estimate(ServiceModel(**parts, habits=stated), deployment)
    return Study(**parts, habits=estimate.fitted.habits, log=log, estimate=estimate).timed(estimate.fitted.timing)


def _nodes_of(network: Network, places: Sequence[Post] | Sequence[Hospital]) -> Ints:
    if not places:
        return np.empty(0, np.int64)
    return network.snap(*np.array([(place.lon, place.lat) for place in places]).T)[0]
