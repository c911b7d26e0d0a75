"""Drive times from anywhere, without a node-by-node matrix.

A unit on the road is between two waypoints: the hospitals, the stations, and some hundreds of nodes that the
quickest ways to the stations pass most. Drive times are kept from those alone. They lead to every node of a small
network; in a large one they lead to a node in each small square, and each other node adds its usual difference.
"""

import threading
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse.csgraph import dijkstra

from planner.arrays import Floats, Ints
from planner.keeping import Keeper, afresh, under
from planner.network import paths
from planner.network.contraction import LANES, gather
from planner.network.graph import Network
from planner.network.routes import THE_POST, WayFinder, arcs_of
from planner.parallel import Recent

WAYPOINTS, WAYPOINTS_A_STATION = 512, 6  # whichever gives more
ROWS, NODES_A_ROW = 12_000, 12  # likewise
TRIPS = 4_000  # sampled, to find where units pass
NEAR_STATIONS = 5
# Drive times from waypoints stop at three times a long drive from a station, within these minutes.
# A longer drive is taken to pass the unit's post.
FAR_MINUTES = (12, 65)
TICKS = 1_000  # a minute's, in the table
TOO_FAR = np.iinfo(np.uint16).max
KEPT_ROUTES = 8  # for so many sets of posts


class Routes(NamedTuple):
    """Places are the waypoints and then the posts."""

    ticks: Ints  # rows by waypoints: the drive from the waypoint, or `TOO_FAR`
    ahead: Ints  # posts by places: the next place on the quickest way to the post
    further: Ints  # likewise: the fourth place on, to skip along a long way
    left: Floats  # likewise: the road minutes to the post
    km: Floats  # likewise: the distance to the post


@dataclass(frozen=True, eq=False)
class Waypoints:
    node: Ints  # of each waypoint
    ticks: Ints
    # The others have an entry for each node.
    row: Ints
    offset: Floats  # minutes to add to its row's
    exit: Ints  # the nearest waypoint from it
    exit_minutes: Floats
    exit_km: Floats


class Atlas:
    """A network's waypoints and the ways to any posts, each found when first needed. Threads may share it.

    The waypoints depend on the stations and hospitals alone, so further posts change no other drive.
    """

    def __init__(self, network: Network, stations: Ints, hospitals: Ints, keep: Keeper = afresh) -> None:
        """`keep` is for what is made from this network."""
        self.network, self.stations, self.hospitals = network, stations, hospitals
        self._keep = under(f"{stations.tolist()} {hospitals.tolist()}", keep)
        self._lock = threading.RLock()
        self._waypoints: Waypoints | None = None
        self._to_hospitals: Floats | None = None
        self._finder: WayFinder | None = None
        self._routes: Recent[Routes] = Recent(KEPT_ROUTES)

    def __reduce__(self) -> tuple[Any, ...]:
        return Atlas, (self.network, self.stations, self.hospitals)

    @property
    def to_hospitals(self) -> Floats:
        """Nodes by hospitals."""
        with self._lock:
            if self._to_hospitals is None:
                self._to_hospitals = self._keep(
                    "to hospitals", lambda: self.network.router.minutes(self.hospitals, towards=True)
                )
            return self._to_hospitals

    @property
    def waypoints(self) -> Waypoints:
        with self._lock:
            if self._waypoints is None:
                self._waypoints = self._keep(
                    "waypoints", lambda: _waypoints(self.network, self.stations, self.hospitals)
                )
            return self._waypoints

    def routes(self, posts: Ints) -> Routes:
        with self._lock:
            return self._routes.get(posts.tobytes(), lambda: self._new_routes(posts))

    def _new_routes(self, posts: Ints) -> Routes:
        waypoints = self.waypoints
        finder = self._finder = self._finder or WayFinder(self.network, waypoints.node)
        keep = self._keep if np.isin(posts, self.stations).all() else afresh  # a search for sites tries thousands
        ways = keep(f"ways {posts.tolist()}", lambda: finder.between(posts))
        own_place = len(waypoints.node) + np.arange(len(posts))[:, None]
        ahead = np.ascontiguousarray(np.where(ways.ahead == THE_POST, own_place, ways.ahead), np.uint16)
        second = np.take_along_axis(ahead, ahead, axis=1)
        fourth = np.take_along_axis(second, second, axis=1)
        return Routes(waypoints.ticks, ahead, fourth, np.ascontiguousarray(ways.left), np.ascontiguousarray(ways.km))


def no_routes() -> Routes:
    """For units that never drive but to a call."""
    ahead = np.zeros((1, 1), np.uint16)
    return Routes(np.zeros((1, 0), np.uint16), ahead, ahead, *np.zeros((2, 1, 1), np.float32))


def _waypoints(network: Network, stations: Ints, hospitals: Ints) -> Waypoints:
    from_station = _nearest(network.graph, stations)[0]
    far = float(np.clip(3 * np.quantile(from_station[np.isfinite(from_station)], 0.99), *FAR_MINUTES))
    router, node = network.router, _choose(network, stations, hospitals, 2 * far if len(hospitals) else far)
    kept, row = _rows(network)
    ticks, ranks = np.empty((len(kept), len(node)), np.uint16), router.rank[kept]

    def keep(first: int, swept: Floats) -> None:
        minutes = np.empty((len(kept), min(LANES, len(node) - first)), np.float32)
        gather(swept, ranks, 0, minutes)
        ticks[:, first : first + LANES] = np.where(minutes <= far, np.rint(minutes * TICKS), TOO_FAR)

    router.sweeps(node, keep, far=far)
    offset = np.zeros(len(row), np.float32)
    if len(kept) < len(row):
        some = router.minutes(node[:: len(node) // LANES + 1])
        with np.errstate(invalid="ignore"):
            apart = some - some[kept[row]]
        known = np.isfinite(apart)
        offset = np.where(known, apart, 0).sum(axis=1) / np.maximum(known.sum(axis=1), 1).astype(np.float32)
    minutes, nearest = _nearest(network.graph.T.tocsr(), node)
    km = np.hypot(*(network.xy - network.xy[node[nearest]]).T) / 1000
    return Waypoints(node, ticks, row, offset, nearest, minutes.astype(np.float32), km.astype(np.float32))


def _nearest(graph: Any, nodes: Ints) -> tuple[Floats, Ints]:
    """The minutes from the nearest of `nodes`, and its index; infinity and 0 where there is no way."""
    minutes, _, source = dijkstra(graph, indices=nodes, min_only=True, return_predecessors=True)
    index = np.zeros(graph.shape[0], np.int32)
    index[nodes] = np.arange(len(nodes))
    return minutes, index[np.where(np.isfinite(minutes), source, nodes[0])]


def _rows(network: Network) -> tuple[Ints, Ints]:
    """The nodes that get a row, each the least minor of its square, and the row of every node."""
    most = max(ROWS, len(network.xy) // NODES_A_ROW)
    if len(network.xy) <= most:
        return np.arange(len(network.xy)), np.arange(len(network.xy), dtype=np.int32)
    stops, metres = network.stops[np.argsort(-network.router.rank[network.stops])], 120.0
    while True:
        cell = (network.xy[stops] // metres).astype(np.int64) @ (1, 2**24)
        kept = np.sort(stops[np.unique(cell, return_index=True)[1]])
        if len(kept) <= most:
            return kept, _nearest(network.graph, kept)[1]
        metres *= max((len(kept) / most) ** 0.6, 1.1)


def _choose(network: Network, stations: Ints, hospitals: Ints, far: float) -> Ints:
    """From sampled trips to stations: from junctions and other stations near them, and from the hospitals."""
    router, arcs, random = network.router, arcs_of(network.graph, network), np.random.default_rng(0)
    junctions = network.stops[np.diff(network.graph.indptr)[network.stops] > 2]
    scenes = random.choice(junctions if len(junctions) else network.stops, max(TRIPS, 40 * len(stations)))
    share = len(scenes) // (2 * len(stations))
    origins = np.r_[
        scenes, np.repeat(stations, share + 1), np.resize(hospitals, len(scenes) // 2 * bool(len(hospitals)))
    ]
    apart = np.column_stack([np.hypot(*(network.xy[origins] - network.xy[each]).T) for each in stations])
    choices = np.where(np.isin(origins, hospitals), 4, 1) * NEAR_STATIONS
    nth = random.integers(np.minimum(choices, len(stations)))
    target = apart.argsort(axis=1, kind="stable")[np.arange(len(origins)), nth]

    def walk(first: int, swept: Floats) -> list[tuple[Ints, Floats]]:
        found: list[tuple[Ints, Floats]] = []
        for lane in range(min(LANES, len(stations) - first)):
            own, left = origins[target == first + lane], swept[:, lane]
            own = own[left[router.rank[own]] <= far]
            path = np.empty(1_000 * len(own), np.int32)
            path = path[: paths.trace(*arcs, left, own, path)].copy()
            found.append((path, left[router.rank[path]]))
        return found

    walks = [each for batch in router.sweeps(stations, walk, towards=True, far=far) for each in batch]
    given = np.unique(np.r_[stations, hospitals])
    passed, node = np.unique(np.concatenate([given, *(path for path, _ in walks)]), return_inverse=True)
    left = np.concatenate([np.zeros(len(given)), *(left for _, left in walks)])
    chosen = np.empty(len(given) + max(WAYPOINTS, WAYPOINTS_A_STATION * len(stations)), np.int64)
    chosen[: len(given)] = node[: len(given)]
    starts = np.r_[0, np.bincount(node).cumsum()]
    count = paths.choose(node, left, np.argsort(node, kind="stable"), starts, len(given), chosen)
    return np.sort(passed[chosen[:count]])
