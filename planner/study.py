"""Everything that planning needs to know about a service, as arrays."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from planner.arrays import Bools, Floats, Ints
from planner.config import Config
from planner.errors import InputError, suggest
from planner.estimation.demand import Demand
from planner.estimation.privacy import Places, find_places
from planner.estimation.shown import ShownDemand, show_demand
from planner.estimation.timing import TOLERANCE, Timing
from planner.model.plan import Deployment, Plan
from planner.model.records import CallLog, Calls, Note, Post
from planner.model.shifts import Shift
from planner.network.graph import Network

BANDS = (0.5, 0.75, 1, 1.5)  # drives from the nearest station, as shares of the reach


class Urgency(NamedTuple):
    """What each logged call's priority means."""

    group: Ints  # of `Timing`
    limit_minutes: Floats  # its standard
    rank: Ints  # 0 is served first from a queue


@dataclass(frozen=True, eq=False, repr=False)
class Study:
    """A service's calls, roads and posts, ready to plan. `load_study` makes one."""

    config: Config
    log: CallLog
    network: Network
    posts: tuple[Post, ...]
    road_minutes: Floats  # nodes by posts, from the post, at the network's speeds
    demand: Demand
    timing: Timing
    notes: tuple[Note, ...] = ()
    checksums: Mapping[str, str] = field(default_factory=dict)
    settings: Mapping[str, Any] = field(default_factory=dict)  # as plan.json records them
    demand_factor: float = 1.0  # these two change only in a scenario
    more_busy_minutes: float = 0.0

    def __repr__(self) -> str:
        sizes = f"{len(self.calls):,} calls, {len(self.posts)} posts, {len(self.shifts)} shifts"
        return f"<Study {self.config.study.name!r}: {sizes}>"

    @property
    def shifts(self) -> tuple[Shift, ...]:
        return self.demand.shifts

    @property
    def calls(self) -> Calls:
        return self.log.calls

    @property
    def call_node(self) -> Ints:
        """The node of each call; -1 where it is unlocated."""
        return self.demand.node

    @cached_property
    def post_node(self) -> Ints:
        return self.network.snap(*np.array([(post.lon, post.lat) for post in self.posts]).T)[0]

    @property
    def open_posts(self) -> Bools:
        return np.array([post.max_units != 0 for post in self.posts])

    @cached_property
    def urgency(self) -> Urgency:
        names, which = self.demand.priorities
        standard, order = self.config.standard, [name.casefold() for name in self.config.calls.priority_order]
        own = {name.casefold(): minutes for name, minutes in standard.priorities.items()}
        limit = np.array([own.get(name.casefold(), standard.minutes) for name in names], float)
        rank = np.array([(*order, name.casefold()).index(name.casefold()) for name in names], np.int32)
        return Urgency(self.timing.group_of(names)[which], limit[which], rank[which])

    @property
    def return_pace(self) -> float:
        """Minutes of driving back for each road minute out; 0 where a fixed time is set instead."""
        return self.timing.pace if self.config.service.return_minutes is None else 0.0

    def nearest(self, node: Ints, among: Bools) -> tuple[Ints, Floats]:
        """For each node, the nearest of those posts and its road minutes; -1 and infinity if there is none."""
        best, minutes = np.empty(len(node), np.int64), np.empty(len(node))
        for start in range(0, len(node), 20_000):
            part = slice(start, start + 20_000)
            road = np.where(among, self.road_minutes[node[part]], np.inf)
            best[part] = road.argmin(axis=1)
            minutes[part] = road[np.arange(len(road)), best[part]]
        return np.where(np.isfinite(minutes), best, -1), minutes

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

    def reach(self, shift: int, minutes: float | None = None) -> Floats:
        """For each node, the road minutes within which it is in reach; by default for the standard."""
        limit = self.timing.reach(self.config.standard.minutes if minutes is None else minutes, shift)
        return np.broadcast_to(limit, len(self.network.xy))

    @cached_property
    def places(self) -> Places:
        """Whatever says where calls came from must first ask these."""
        return find_places(self.network, self.calls)

    @cached_property
    def shown(self) -> ShownDemand:
        demand = self.demand
        return show_demand(self.network, demand.sites.grid, self.places, demand.shift, demand.fit_surface.borrowed)

    def density(self, shift: int, only: Bools | None = None) -> Floats:
        """Calls per km² per hour on `demand.sites.grid`, masked for showing; `only` keeps those of some nodes."""
        return self.shown.raster(shift, only) * self.calls_per_hour(shift) / (self.shown.grid.cell_metres / 1000) ** 2

    def covers(self, shift: int, node: Ints, off_road: Floats, minutes: float | None = None) -> Bools:
        """Nodes by posts: whether the node is in reach of the post. Closed posts reach nothing."""
        limit = self.reach(shift, minutes)[node] - off_road + TOLERANCE
        return (self.road_minutes[node] <= limit[:, None]) & self.open_posts

    def timed(self, timing: Timing) -> "Study":
        """The study with its timing, and with surfaces that keep the log's distances from the stations.

        Smoothing carries demand out of towns, and so out of reach, which would make a small service's
        target look impossible.
        """
        stations = np.array([post.kind == "station" for post in self.posts])
        road = self.nearest(np.arange(len(self.road_minutes)), stations)[1]
        reach = np.maximum(timing.reach(self.config.standard.minutes, -1), 0) + TOLERANCE
        return replace(self, timing=timing, demand=replace(self.demand, band=np.digitize(road / reach, BANDS)))

    def with_posts(self, posts: Sequence[Post]) -> "Study":
        """The study with further posts after its own."""
        if not posts:
            return self
        nodes = self.network.snap(*np.array([(post.lon, post.lat) for post in posts]).T)[0]
        road = np.hstack([self.road_minutes, self.network.minutes_from(nodes)])
        return replace(self, posts=(*self.posts, *posts), road_minutes=road)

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

    def staffing(self, deployment: Deployment) -> dict[int, Ints]:
        """The units at each post, by the index of the shift."""
        staffing = {}
        for name, posts in deployment.items():
            units = np.zeros(len(self.posts), np.int64)
            units[[self.post_index(post_id) for post_id in posts]] = list(posts.values())
            staffing[self.shift_index(name)] = units
        return dict(sorted(staffing.items()))

    def deployment(self, staffing: Mapping[int, Ints]) -> Deployment:
        """The inverse of `staffing`."""
        return {
            self.shifts[shift].name: {self.posts[p].id: int(units[p]) for p in np.flatnonzero(units)}
            for shift, units in staffing.items()
        }
