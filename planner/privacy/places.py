"""The ground rule for what may be said about where calls came from: count places, never calls.

A *place* is calls so close together that they may be one home's. A *spot* is places that may still be one home's,
where a phone gave the positions. A *crowd* is enough of either to hide any one of them.

docs/privacy.md states it for users. Only what is shown passes through here; plans are made from the calls as logged.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from planner.arrays import Bools, Floats, Ints
from planner.model.records import Calls
from planner.network.graph import Network
from planner.tuning.privacy import Crowds

POINTS_A_QUERY = 64  # asking the tree costs more than its answer


@dataclass(frozen=True, eq=False, kw_only=True)
class Places:
    """The distinct places that a log's calls came from. Each could be a single home."""

    of_call: Ints  # -1 where unlocated
    xy: Floats  # from here on, one entry a place: its centre, in metres
    node: Ints  # the street node nearest that
    spot: Ints
    lone: Bools  # its neighbourhood has fewer spots than a crowd

    @cached_property
    def spot_of_call(self) -> Ints:
        """-1 where unlocated."""
        return np.append(self.spot, -1)[self.of_call]

    def are_a_crowd(self, calls: Ints | Bools) -> bool:
        """Whether these logged calls come from enough different spots for a sentence or a percentile to say where.

        A mean needs more than that: see `groups.py`.
        """
        spot = self.spot_of_call[calls]
        return len(np.unique(spot[spot >= 0])) >= Crowds.FEWEST


def find_places(network: Network, calls: Calls) -> Places:
    """Gather the located calls into positions, those into places, and those into spots."""
    located = np.flatnonzero(calls.located)
    call_xy = network.to_xy(calls.lon[located], calls.lat[located])

    # A position is the calls of one small square, and lies where the first of them does.
    _, first_call, position_of_call, position_calls = np.unique(
        square_keys(call_xy // Crowds.POOLING_METRES), return_index=True, return_inverse=True, return_counts=True
    )
    position_xy = call_xy[first_call]

    places = _gather(position_xy, _thickest_first(position_xy, position_calls), Crowds.PLACE_METRES)
    place_xy = position_xy[places.centres]
    place_calls = np.bincount(places.of_point, position_calls)
    centre_call = located[first_call[places.centres]]
    place_node, _ = network.snap(calls.lon[centre_call], calls.lat[centre_call])
    place_of_call = np.full(len(calls), -1)
    place_of_call[located] = places.of_point[position_of_call]

    spots = _gather(place_xy, np.argsort(-place_calls, kind="stable"), Crowds.SPOT_METRES)
    spot_tree = cKDTree(place_xy[spots.centres])
    spots_around = spot_tree.query_ball_point(place_xy, Crowds.NEIGHBOURHOOD_METRES, return_length=True)
    return Places(
        of_call=place_of_call, xy=place_xy, node=place_node, spot=spots.of_point, lone=spots_around < Crowds.FEWEST
    )


def may_be_posts(network: Network, places: Places) -> Bools:
    """For each node, whether it can be named as a street corner or a new post without pointing at a lone home."""
    # A home far from any street is still given away by the street that leads to it.
    to_avoid = np.vstack([places.xy[places.lone], network.xy[places.node[places.lone]]])
    if not len(to_avoid):
        return np.ones(len(network.xy), bool)
    metres, _ = cKDTree(to_avoid).query(network.xy, distance_upper_bound=Crowds.POST_CLEARANCE_METRES)
    return np.isinf(metres)  # nothing lies within the bound


def square_keys(squares: Floats) -> Ints:
    """One whole number for each square of a grid, given as a row that holds its column and its row."""
    column, row = squares.astype(np.int64).T
    return column * 2**31 + row


class _Clusters(NamedTuple):
    centres: Ints  # by cluster: the point at its centre
    of_point: Ints


def _thickest_first(xy: Floats, calls: Ints) -> Ints:
    """Positions in order of the calls in their block, then of their own, so that a scatter gathers round its core."""
    _, block = np.unique(square_keys(xy // Crowds.PLACE_METRES), return_inverse=True)
    block_calls = np.bincount(block, calls)[block]
    return np.lexsort((-calls, -block_calls))


def _gather(xy: Floats, order: Ints, metres: float) -> _Clusters:
    """In that order, each point not yet taken becomes a centre, and takes the free points within so many metres."""
    tree = cKDTree(xy)
    cluster = [-1] * len(xy)
    centres: list[int] = []
    for start in range(0, len(order), POINTS_A_QUERY):
        free = [point for point in order[start : start + POINTS_A_QUERY].tolist() if cluster[point] < 0]
        for point, neighbours in zip(free, tree.query_ball_point(xy[free], metres, return_sorted=False), strict=True):
            if cluster[point] >= 0:  # by an earlier one of this query
                continue
            for neighbour in neighbours:
                if cluster[neighbour] < 0:
                    cluster[neighbour] = len(centres)
            centres.append(point)
    return _Clusters(np.array(centres, np.int64), np.array(cluster, np.int64))
