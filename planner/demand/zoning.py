"""Which calls lie in which of a contract's zones."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
import shapely

from planner.arrays import Bools, Floats, Ints
from planner.demand.measure import Demand
from planner.model.zones import Zone
from planner.network.graph import Network


class Zoning:
    """Zones may overlap, and a point on a zone's edge is in it."""

    def __init__(self, zones: Sequence[Zone], network: Network, demand: Demand) -> None:
        self.zones = zones
        self._network = network
        self._demand = demand

    @cached_property
    def of_call(self) -> Bools:
        """Logged calls by zones."""
        return self._inside(self._demand.calls.lon, self._demand.calls.lat)

    def holds(self, zones: Sequence[int], source: Ints, node: Ints) -> Bools:
        """Whether each replayed call lies in any of those zones, given the logged call that it copies and its node.

        The logged position decides, as it is more exact, unless the call was drawn at another node.
        """
        inside = self.of_call[:, zones].sum(axis=1)[source] > 0
        moved = node != self._demand.node[source]
        if moved.any():
            inside[moved] = self._of_node[node[moved]][:, zones].any(axis=1)
        return inside

    @cached_property
    def _of_node(self) -> Bools:
        """Nodes by zones. Only the surface's nodes are looked up, as calls are drawn nowhere else."""
        nodes = self._demand.surface.nodes
        lon, lat = self._network.to_lonlat(self._network.xy[nodes]).T
        inside = np.zeros((len(self._network.xy), len(self.zones)), bool)
        inside[nodes] = self._inside(lon, lat)
        return inside

    def _inside(self, lon: Floats, lat: Floats) -> Bools:
        """Points by zones."""
        inside = np.zeros((len(lon), len(self.zones)), bool)
        for index, zone in enumerate(self.zones):
            inside[:, index] = shapely.intersects_xy(zone.shape, lon, lat)
        return inside
