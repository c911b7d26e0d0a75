"""The one rule for what may be said about where calls came from: count places, never calls.

docs/outputs.md states it for users. Only what is shown passes through here; plans are made from the calls as logged.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import cKDTree

from planner.arrays import Bools, Floats, Ints
from planner.model.plan import Service
from planner.model.records import Calls
from planner.network.graph import Network

CROWD = 5  # the fewest places that may be shown, or spoken of, together
PLACE_METRES = 100  # calls this near a place's centre may all be one home's
SPOT_METRES = 250  # places this near a spot's centre may still be, where a phone gave the positions
NEIGHBOURHOOD_METRES = 1_000
POST_CLEARANCE_METRES = 500
_SAME_METRES = 20  # positions are pooled on squares this wide first, for speed


@dataclass(frozen=True, eq=False)
class Places:
    """The distinct places that a log's calls came from. Each could be a single home."""

    of_call: Ints  # -1 where unlocated
    xy: Floats  # from here on, one entry a place
    node: Ints
    spot: Ints
    lone: Bools  # its neighbourhood has fewer spots than a crowd

    def are_a_crowd(self, calls: Ints | Bools) -> bool:
        """Whether these logged calls come from enough different spots for a sentence or a figure to say where."""
        place = self.of_call[calls]
        return len(np.unique(self.spot[place[place >= 0]])) >= CROWD


def find_places(network: Network, calls: Calls) -> Places:
    located = calls.located
    xy = network.to_xy(calls.lon[located], calls.lat[located])
    _, first, position, count = np.unique(
        _square(xy, _SAME_METRES), return_index=True, return_inverse=True, return_counts=True
    )
    block = np.unique(_square(xy[first], PLACE_METRES), return_inverse=True)[1]
    # The thick of a scatter comes first, so that the scatter gathers round it.
    centres, place = _gather(xy[first], np.lexsort((-count, -np.bincount(block, count)[block])), PLACE_METRES)
    of_call = np.full(len(calls), -1)
    of_call[located] = place[position]
    call, at = np.flatnonzero(located)[first[centres]], xy[first[centres]]
    spots, spot = _gather(at, np.argsort(-np.bincount(place, count), kind="stable"), SPOT_METRES)
    around = cKDTree(at[spots]).query_ball_point(at, NEIGHBOURHOOD_METRES, return_length=True)
    return Places(of_call, at, network.snap(calls.lon[call], calls.lat[call])[0], spot, around < CROWD)


def may_be_posts(network: Network, places: Places) -> Bools:
    """For each node, whether it can be named as a street corner or a new post without pointing at a lone home."""
    # A home far from any street is still given away by the street that leads to it.
    homes = np.vstack([places.xy[places.lone], network.xy[places.node[places.lone]]])
    if not len(homes):
        return np.ones(len(network.xy), bool)
    return np.isinf(cKDTree(homes).query(network.xy, distance_upper_bound=POST_CLEARANCE_METRES)[0])


def shown_service(service: Service, places: Places, calls: Ints) -> Service:
    """A district's figures, given its logged calls. Without a crowd, its minutes would tell how far away a home is."""
    if service.calls_scored >= CROWD and places.are_a_crowd(calls):
        return service
    return replace(service, mean_minutes=None, median_minutes=None, p90_minutes=None)


def _square(xy: Floats, metres: float) -> Ints:
    column, row = (xy // metres).astype(np.int64).T
    return column * 2**31 + row


def _gather(xy: Floats, order: Ints, metres: float) -> tuple[Ints, Ints]:
    """In turn, each point not yet taken becomes a centre and takes those near it. The centres, and each point's."""
    tree, group, centres = cKDTree(xy), [-1] * len(xy), list[int]()
    for point in order.tolist():
        if group[point] < 0:
            for near in tree.query_ball_point(xy[point], metres):
                if group[near] < 0:
                    group[near] = len(centres)
            centres.append(point)
    return np.array(centres, np.int64), np.array(group, np.int64)
