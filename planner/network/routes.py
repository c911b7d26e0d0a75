"""The quickest ways between posts and waypoints. Those to a post are kept, so one more post costs two searches."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from planner.arrays import Floats, Ints
from planner.network import paths
from planner.network.contraction import LANES
from planner.network.graph import Network

THE_POST = -1  # as the next place: no waypoint comes before the post itself
KEPT_POSTS = 2_000  # a search for sites tries many


class Ways(NamedTuple):
    """To one post from each of some places, or a row of those for each of some posts."""

    ahead: Ints  # the next waypoint, or `THE_POST`
    left: Floats  # road minutes
    km: Floats


def arcs_of(graph: csr_array, network: Network) -> tuple[Ints, Ints, Floats, Ints]:
    """As the walks of `paths.py` take them."""
    return graph.indptr.astype(np.int32), graph.indices.astype(np.int32), graph.data, network.router.rank


class WayFinder:
    """Threads must take turns."""

    def __init__(self, network: Network, waypoints: Ints) -> None:
        self._network = network
        self._waypoints = waypoints.astype(np.int64)
        self._waypoint_at = np.full(len(network.xy), THE_POST, np.int32)  # by node
        self._waypoint_at[waypoints] = np.arange(len(waypoints))
        self._is_waypoint = self._waypoint_at != THE_POST
        self._kept: dict[int, Ways] = {}  # from the waypoints, by the post's node

    def between(self, posts: Ints) -> Ways:
        """Posts by places: the waypoints, and then the posts themselves."""
        nodes, node_of_post = np.unique(posts.astype(np.int64), return_inverse=True)
        from_waypoints = self._from_waypoints(nodes)
        from_posts = Ways._make(table[:, self._waypoint_at[nodes]] for table in from_waypoints)
        self._fill_from_other_posts(from_posts, nodes, from_waypoints)
        pairs = zip(from_waypoints, from_posts, strict=True)
        return Ways(*(np.hstack([first, second[:, node_of_post]])[node_of_post] for first, second in pairs))

    def _from_waypoints(self, nodes: Ints) -> Ways:
        if len(self._kept) > KEPT_POSTS:
            self._kept.clear()
        new = np.array([node for node in nodes.tolist() if node not in self._kept], np.int64)

        def keep(first: int, swept: Floats) -> None:
            for lane, node in enumerate(new[first : first + LANES].tolist()):
                self._kept[node] = self._towards(node, swept[:, lane])

        self._network.router.sweeps(new, keep, towards=True)
        return Ways(*map(np.array, zip(*(self._kept[node] for node in nodes.tolist()), strict=True)))

    def _towards(self, post: int, minutes: Floats) -> Ways:
        """`minutes` are those to the post's node, by rank."""
        stop, metres = self._walk(self._arcs, minutes, self._waypoints)
        left = minutes[self._network.router.rank[self._waypoints]]
        ahead = np.where((stop == post) | np.isinf(left), THE_POST, self._waypoint_at[stop])
        # Add up the legs, twice as many each time. The last entry is the post, so `THE_POST` indexes it.
        onward, metres = np.append(ahead, THE_POST), np.append(metres, 0)
        while (onward != THE_POST).any():
            metres, onward = metres + metres[onward], onward[onward]
        return Ways(ahead, left.astype(np.float32), (metres[:-1] / 1000).astype(np.float32))

    def _fill_from_other_posts(self, ways: Ways, nodes: Ints, from_waypoints: Ways) -> None:
        """The columns of posts that are no waypoints, such as street corners.

        A unit drives straight to the other post if it meets no waypoint on the way. Otherwise it makes for the best of
        the waypoints that it can reach without passing another:

            left[q] = min over those w of (minutes from here to w + minutes from w to q)
        """
        columns = np.flatnonzero(~self._is_waypoint[nodes])
        places, count = np.r_[self._waypoints, nodes], len(self._waypoints)

        def fill(first: int, swept: Floats) -> None:
            for lane, column in enumerate(columns[first : first + LANES].tolist()):
                minutes = swept[self._network.router.rank[places], lane]
                came_from, metres = self._walk(self._reversed_arcs, swept[:, lane], places)
                is_next = came_from == nodes[column]
                ways.ahead[:, column] = THE_POST
                ways.left[:, column] = minutes[count:]
                ways.km[:, column] = metres[count:] / 1000
                by_way = np.flatnonzero(~is_next[count:] & np.isfinite(minutes[count:]))
                if len(by_way):
                    choices = np.flatnonzero(is_next[:count])
                    best = choices[(minutes[choices] + from_waypoints.left[np.ix_(by_way, choices)]).argmin(axis=1)]
                    ways.ahead[by_way, column] = np.where(self._waypoints[best] == nodes[by_way], THE_POST, best)
                    ways.km[by_way, column] = metres[best] / 1000 + from_waypoints.km[by_way, best]

        self._network.router.sweeps(nodes[columns], fill)

    def _walk(self, arcs: tuple[Ints, Ints, Floats, Ints], minutes: Floats, origins: Ints) -> tuple[Ints, Floats]:
        """From each origin down the `minutes`: the first waypoint, or else the end; and the metres to it."""
        stop, metres = np.empty(len(origins), np.int64), np.empty(len(origins))
        paths.next_stops(*arcs, minutes, self._network.xy, self._is_waypoint, origins, stop, metres)
        return stop, metres

    @cached_property
    def _arcs(self) -> tuple[Ints, Ints, Floats, Ints]:
        return arcs_of(self._network.graph, self._network)

    @cached_property
    def _reversed_arcs(self) -> tuple[Ints, Ints, Floats, Ints]:
        return arcs_of(self._network.graph.T.tocsr(), self._network)
