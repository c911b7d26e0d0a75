"""The road network in metres and minutes, and routing on it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Protocol

import numpy as np
from pyproj import Transformer
from scipy.sparse import csr_array
from scipy.spatial import cKDTree

from planner.arrays import Bools, Floats, Ints, unwrapped
from planner.errors import InputError
from planner.model.choices import Choice
from planner.model.records import Note, Roads
from planner.network.islands import find_islands, points_along
from planner.network.routing import Router, make_router

LONGEST_SEGMENT_M = 300  # longer ones are split, so that a call beside one snaps to it
OTHER_STREET_M = 50  # a node this much farther than the nearest street may be across a river from it


class Located(Protocol):
    """A post or a hospital, of a study or of a result."""

    @property
    def lon(self) -> float: ...

    @property
    def lat(self) -> float: ...


@dataclass(frozen=True, eq=False)
class Network:
    """The mainland's roads and those of any islands. Within each, every node can reach every other.

    The segment arrays mean what they do in `Roads`.
    """

    crs: str  # a local projection in metres
    xy: Floats  # one row a node
    tail: Ints
    head: Ints
    minutes: Floats
    forward: Bools
    backward: Bools
    limited_access: Bools
    bridge: Bools
    rank: Ints
    name: Ints
    names: tuple[str, ...]
    notes: tuple[Note, ...] = ()
    choices: tuple[Choice, ...] = ()

    @cached_property
    def graph(self) -> csr_array:
        """Minutes from row to column, by the quickest of any parallel segments."""
        u = np.r_[self.tail[self.forward], self.head[self.backward]].astype(np.int32)
        v = np.r_[self.head[self.forward], self.tail[self.backward]].astype(np.int32)
        # A sparse matrix would read zero minutes as no road.
        minutes = np.maximum(np.r_[self.minutes[self.forward], self.minutes[self.backward]], 1e-9)
        pair = u.astype(np.int64) * len(self.xy) + v
        order = np.argsort(pair)
        first = np.flatnonzero(np.diff(pair[order], prepend=-1))
        quickest = np.minimum.reduceat(minutes[order], first) if len(first) else minutes
        return csr_array((quickest, (u[order[first]], v[order[first]])), shape=(len(self.xy),) * 2)

    @cached_property
    def router(self) -> Router:
        return make_router(self.graph)

    @cached_property
    def stops(self) -> Ints:
        """The nodes where a call or a post can be: those not only on motorways, ramps, bridges and tunnels."""
        ends = np.r_[self.tail[self._streets], self.head[self._streets]]
        return np.flatnonzero(np.bincount(ends, minlength=len(self.xy)))

    @cached_property
    def _streets(self) -> Bools:
        choices = (~self.limited_access & ~self.bridge, ~self.limited_access)
        return next((street for street in choices if street.any()), self.limited_access)

    @cached_property
    def _tree(self) -> cKDTree:
        return cKDTree(self.xy[self.stops], balanced_tree=False)

    @cached_property
    def _roadside(self) -> tuple[cKDTree, Ints]:
        """Points along the streets, and the two ends of the segment of each."""
        ends = np.column_stack([self.tail, self.head])[self._streets]
        points, segment = points_along(self.xy, ends[:, 0], ends[:, 1])
        return cKDTree(points, balanced_tree=False), ends[segment]

    def prepare_to_snap(self) -> None:
        """Build now what `snap` would build at its first call."""
        _ = self._tree, self._roadside

    def to_xy(self, lon: Floats, lat: Floats) -> Floats:
        return np.column_stack(_transform("EPSG:4326", self.crs, lon, lat))

    def to_lonlat(self, xy: Floats) -> Floats:
        return np.column_stack(_transform(self.crs, "EPSG:4326", xy[:, 0], xy[:, 1]))

    def snap(self, lon: Floats, lat: Floats) -> tuple[Ints, Floats]:
        """The nearest stop to each position, or that of a much nearer street; and its distance in metres."""
        xy = np.nan_to_num(self.to_xy(lon, lat), posinf=1e8, neginf=-1e8)
        metres, nearest = self._tree.query(xy)
        node, far = self.stops[nearest], np.flatnonzero(metres > OTHER_STREET_M)
        if len(far):
            tree, ends = self._roadside
            to_street, point = tree.query(xy[far])
            nearer = to_street + OTHER_STREET_M < metres[far]
            moved, ends = far[nearer], ends[point[nearer]]
            to_end = np.linalg.norm(self.xy[ends] - xy[moved, None], axis=2)
            node[moved], metres[moved] = ends[np.arange(len(ends)), to_end.argmin(axis=1)], to_end.min(axis=1)
        return node, metres

    def snap_places(self, places: Sequence[Located]) -> tuple[Ints, Floats]:
        return self.snap(np.array([place.lon for place in places]), np.array([place.lat for place in places]))

    def nodes_of(self, places: Sequence[Located]) -> Ints:
        return self.snap_places(places)[0] if places else np.empty(0, np.int64)

    def minutes_from(self, nodes: Ints) -> Floats:
        """Road minutes from each of `nodes` (columns) to every node (rows); infinite where cut off."""
        return self.router.minutes(nodes)

    def without(self, closed: Bools) -> "Network":
        """The same nodes, with some segments closed in both directions."""
        return replace(self, forward=self.forward & ~closed, backward=self.backward & ~closed)


@lru_cache(maxsize=8)
def _transformer(source: str, target: str) -> Transformer:
    return Transformer.from_crs(source, target, always_xy=True)


def _transform(source: str, target: str, x: Floats, y: Floats) -> tuple[Floats, Floats]:
    transformer = _transformer(source, target)
    if len(x) == 1:  # pyproj would take an array of one for a scalar
        return transformer.transform(x.tolist(), y.tolist())
    return transformer.transform(x, y)


def build_network(roads: Roads) -> Network:
    """Project and time the segments, and keep the strongly connected core of the mainland and of each island."""
    centre = f"+lon_0={(np.median(unwrapped(roads.lon)) + 180) % 360 - 180:.3f} +lat_0={np.median(roads.lat):.3f}"
    crs = f"+proj=tmerc {centre} +datum=WGS84 +units=m +no_defs"
    xy = np.column_stack(_transform("EPSG:4326", crs, roads.lon, roads.lat))
    metres = np.nan_to_num(np.hypot(*(xy[roads.head] - xy[roads.tail]).T), posinf=0)
    whole = Network(
        crs, xy, roads.tail, roads.head, metres * 0.06 / roads.speed_kph, roads.forward, roads.backward,
        roads.limited_access, roads.bridge, roads.rank, roads.name, roads.names,
    )  # fmt: skip
    street_metres = metres * ~(roads.limited_access | roads.bridge)
    mainland, island = find_islands(whole.graph, xy, roads.tail, roads.head, street_metres, roads.landings)
    core = mainland | (island >= 0)
    kept = core[roads.tail] & core[roads.head]
    if not metres[kept].sum() > 0:
        raise InputError(
            "no road can be driven there and back",
            "Check that the lines meet at shared vertices, and the one-way field.",
            where="[roads]",
        )
    share = metres[kept].sum() / metres.sum()
    text = f"Routing uses {metres[kept].sum() / 1000:,.0f} km of road, {share:.1%} of the open length."
    if share < 0.8:
        text += " The rest is not joined to it both ways: check that lines meet at shared vertices."
    notes = [Note("read" if share >= 0.8 else "warning", text)]
    if (offshore := metres[kept & ~mainland[roads.tail]].sum()) > 0:
        text = (
            f"Parts that no road joins to the rest are taken as islands: {island.max() + 1}, "
            f"with {offshore / 1000:,.1f} km of road. Only a post on an island reaches its calls. "
            "If a bridge is missing, add it to the roads."
        )
        notes.append(Note("warning" if offshore > 0.05 * metres[kept].sum() else "assumed", text))
    return replace(_split(whole, core, kept, metres), notes=(*roads.notes, *notes), choices=roads.choices)


def _split(whole: Network, core: Bools, kept: Bools, metres: Floats) -> Network:
    """The kept segments, in pieces no longer than `LONGEST_SEGMENT_M`."""
    pieces = np.where(kept, np.maximum(np.ceil(metres / LONGEST_SEGMENT_M), 1), 0).astype(np.int64)
    source = np.repeat(np.arange(len(pieces)), pieces)
    step = np.arange(len(source)) - (np.cumsum(pieces) - pieces)[source]
    number = np.cumsum(core) - 1
    tail, head = number[whole.tail[source]], number[whole.head[source]]
    inner = np.flatnonzero(step > 0)
    a, b = whole.xy[whole.tail[source[inner]]], whole.xy[whole.head[source[inner]]]
    xy = np.vstack([whole.xy[core], a + (b - a) * (step[inner] / pieces[source[inner]])[:, None]])
    tail[inner] = head[inner - 1] = core.sum() + np.arange(len(inner))
    # Neighbours in space become neighbours in memory, which speeds routing.
    order = np.lexsort((xy[:, 0], xy[:, 1] // 500))
    number = np.argsort(order).astype(np.int32)
    return Network(
        whole.crs, xy[order], number[tail], number[head], whole.minutes[source] / pieces[source],
        whole.forward[source], whole.backward[source], whole.limited_access[source], whole.bridge[source],
        whole.rank[source], whole.name[source], whole.names,
    )  # fmt: skip
