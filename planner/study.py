"""Everything that planning needs to know about a service, as arrays."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from planner.arrays import Floats, Ints
from planner.config import Config
from planner.demand.model import Demand
from planner.errors import InputError, suggest
from planner.network.graph import Network
from planner.network.timing import Timing
from planner.plan import Deployment
from planner.records import CallLog, Calls, Note, Post
from planner.shifts import Shift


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

    def shift_index(self, name: str) -> int:
        names = [shift.name for shift in self.shifts]
        if name not in names:
            raise InputError(f"there is no shift {name!r}", suggest(name, names))
        return names.index(name)

    def post_index(self, post_id: str) -> int:
        ids = [post.id for post in self.posts]
        if post_id not in ids:
            raise InputError(f"there is no post {post_id!r}", suggest(post_id, ids))
        return ids.index(post_id)

    def calls_per_hour(self, shift: int) -> float:
        return float(self.demand.rates.by_shift[shift] * self.demand_factor)

    def reach(self, shift: int, minutes: float | None = None) -> Floats:
        """For each node, the road minutes within which it is in reach; by default for the standard."""
        limit = self.timing.reach(self.config.standard.minutes if minutes is None else minutes, shift)
        return np.broadcast_to(limit, len(self.network.xy))

    def density(self, shift: int, only: Floats | None = None) -> Floats:
        """Calls per km² per hour on `demand.sites.grid`.

        `only` has a factor for each of `demand.surface.nodes`, such as 1 where it is out of reach.
        """
        surface, grid = self.demand.surface, self.demand.sites.grid
        weights = surface.weights[shift] * (1 if only is None else only)
        cells = np.bincount(grid.cell_of(self.network.xy[surface.nodes]), weights, np.prod(grid.shape))
        return cells.reshape(grid.shape) * self.calls_per_hour(shift) / (grid.cell_metres / 1000) ** 2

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
