"""Everything that planning needs to know about a service, as arrays."""

from collections.abc import Collection, Mapping, Sequence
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
from planner.model.plan import Plan, Staffing, TodaysStaffing
from planner.model.records import CallLog, Hospital, Note, Post
from planner.model.zones import Zone
from planner.network.graph import Network
from planner.network.waypoints import Atlas
from planner.privacy.density import ShownDemand, show_demand
from planner.privacy.places import Places, find_places
from planner.replay.service import Orders, ServiceModel
from planner.replay.timing import Timing, fixed_timing
from planner.simulation.state import TOLERANCE

if TYPE_CHECKING:
    from planner.network.land import Land

BANDS = (0.5, 0.75, 1, 1.5)  # drives from the nearest station, as shares of the reach


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Study(ServiceModel):
    """A service's calls, roads and posts, ready to plan. `load_study` makes one."""

    log: CallLog
    estimate: Estimate  # from the log that the study was loaded with
    zones: tuple[Zone, ...] = ()
    notes: tuple[Note, ...] = ()
    checksums: Mapping[str, str] = field(default_factory=dict)
    settings: Mapping[str, Any] = field(default_factory=dict)  # as plan.json records them

    def __repr__(self) -> str:
        sizes = f"{len(self.calls):,} calls, {len(self.posts)} posts, {len(self.shifts)} shifts"
        return f"<Study {self.config.study.name!r}: {sizes}>"

    @property
    def call_node(self) -> Ints:
        """The node of each call; -1 where it is unlocated."""
        return self.demand.node

    @cached_property
    def zoning(self) -> Zoning:
        return Zoning(self.zones, self.network, self.demand)

    @property
    def today(self) -> TodaysStaffing | None:
        """None where it is not given and the log cannot tell."""
        if (today := self.estimate.today) is None:
            return None
        orders = {shift: np.repeat(np.arange(len(units)), units) for shift, units in enumerate(today.units)}
        return TodaysStaffing(self.deployment(orders))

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
        ids = [post.id for post in self.posts]
        if post_id not in ids:
            named = [post.id for post in self.posts if post.name.casefold() == post_id.casefold()]
            raise InputError(f"there is no post {post_id!r}", suggest(named[0] if named else post_id, named or ids))
        return ids.index(post_id)

    def calls_per_hour(self, shift: int) -> float:
        return float(self.demand.rates.by_shift[shift] * self.demand_factor)

    def reach(self, shift: int, minutes: float | None = None, node: Ints | None = None) -> Floats:
        """For those nodes or for all, the road minutes within which each is in reach; by default for the standard."""
        minutes = self.config.standard.minutes if minutes is None else minutes
        limit = self.timing.reach(minutes, shift, slice(None) if node is None else node)
        return np.broadcast_to(limit, len(self.network.xy if node is None else node))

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

    @cached_property
    def handicap(self) -> Floats:
        """By post: the road minutes of reach that a turnout of its own costs, or saves."""
        slower = np.where(self.rules.has_turnout, self.rules.turnout - self.timing.typical_turnout(-1), 0)
        minutes = self.config.standard.minutes - slower * self.rules.turnout_counts
        reach = {
            each: float(np.median(self.timing.reach(each, -1))) for each in {*minutes, self.config.standard.minutes}
        }
        return np.array([max(reach[self.config.standard.minutes], 0) - max(reach[each], -1) for each in minutes]) * (
            slower != 0
        )

    def covers(self, shift: int, node: Ints, off_road: Floats, minutes: float | None = None) -> Bools:
        """Nodes by posts: whether the node is in reach of the post. Closed posts reach nothing."""
        limit = self.reach(shift, minutes, node) - off_road + TOLERANCE
        return (self.road_minutes[node] + self.handicap.astype(np.float32) <= limit[:, None]) & self.open_posts

    def timed(self, timing: Timing) -> "Study":
        """The study with its timing, and with surfaces that keep the log's distances from the stations.

        Smoothing carries demand out of towns, and so out of reach, which would make a small service's
        target look impossible.
        """
        road = self.nearest(np.arange(len(self.road_minutes)), self.stations)[1]
        reach = np.maximum(timing.reach(self.config.standard.minutes, -1), 0) + TOLERANCE
        return replace(self, timing=timing, demand=replace(self.demand, band=np.digitize(road / reach, BANDS)))

    def with_posts(self, posts: Sequence[Post]) -> "Study":
        """The study with further posts after its own."""
        if not posts:
            return self
        nodes = self.network.snap(*np.array([(post.lon, post.lat) for post in posts]).T)[0]
        road = np.hstack([self.road_minutes, self.network.minutes_from(nodes)])
        return replace(self, posts=(*self.posts, *posts), road_minutes=road)

    def without_posts(self, ids: Collection[str]) -> "Study":
        """They keep their place, take no units, and count for no ceiling."""
        posts = tuple(replace(post, min_units=0, max_units=0) if post.id in ids else post for post in self.posts)
        return replace(self, posts=posts) if ids else self

    def including(self, plan: Plan) -> "Study":
        """The study with any street corners and added posts of the plan that it lacks."""
        known = {post.id for post in self.posts}
        new = {
            post.post_id: Post(post.post_id, post.name, post.lon, post.lat, kind=post.kind)
            for shift in plan.shifts
            for post in shift.posts
            if post.post_id not in known and post.kind != "station"
        }
        return self.with_posts(list(new.values()))

    def units(self, order: Ints) -> Ints:
        """At each post."""
        return np.bincount(order, minlength=len(self.posts))

    def staffing(self, deployment: Staffing) -> dict[int, Ints]:
        """The units at each post, by the index of the shift."""
        staffing = {}
        for name, posts in deployment.items():
            units = np.zeros(len(self.posts), np.int64)
            units[[self.post_index(post_id) for post_id in posts]] = list(posts.values())
            staffing[self.shift_index(name)] = units
        return dict(sorted(staffing.items()))

    def deployment(self, orders: Orders) -> Staffing:
        return {
            self.shifts[shift].name: {self.posts[p].id: int(n) for p, n in enumerate(self.units(order)) if n}
            for shift, order in orders.items()
        }

    def unit_hours(self, orders: Orders) -> float:
        """In a week."""
        return float(sum(len(order) * self.shifts[shift].hours_per_week for shift, order in orders.items()))


def make_study(
    config: Config, log: CallLog, network: Network, demand: Demand, posts: tuple[Post, ...], road_minutes: Floats,
    *, hospitals: tuple[Hospital, ...] = (), deployment: Staffing | None = None,
) -> Study:  # fmt: skip
    """With its delays and travel times measured. `deployment` is today's, if it is given."""
    stations, wards = (
        network.snap(*np.array([(each.lon, each.lat) for each in places]).T)[0] if places else np.empty(0, np.int64)
        for places in (posts, hospitals)
    )
    parts: dict[str, Any] = {
        "config": config, "network": network, "posts": posts, "road_minutes": road_minutes, "hospitals": hospitals,
        "atlas": Atlas(network, stations, wards), "demand": demand, "timing": fixed_timing(0, len(demand.shifts)),
    }  # fmt: skip
    estimate = Estimate(ServiceModel(**parts), deployment)
    return Study(**parts, log=log, estimate=estimate).timed(estimate.timing())
