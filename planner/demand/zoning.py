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
    def __init__(self, zones: Sequence[Zone], network: Network, demand: Demand) -> None:
        self.zones, self._network, self._demand = zones, network, demand

    @cached_property
    def of_call(self) -> Bools:
        """Logged calls by zones."""
        return self._inside(self._demand.calls.lon, self._demand.calls.lat)

    @cached_property
    def _of_node(self) -> Bools:
        inside, nodes = np.zeros((len(self._network.xy), len(self.zones)), bool), self._demand.surface.nodes
        inside[nodes] = self._inside(*self._network.to_lonlat(self._network.xy[nodes]).T)
        return inside

    def holds(self, zones: Sequence[int], source: Ints, node: Ints) -> Bools:
        """Whether replayed calls lie in any of those zones: by the logged position, unless drawn elsewhere."""
        inside = self.of_call[:, zones].sum(axis=1)[source] > 0
        if (moved := node != self._demand.node[source]).any():
            inside[moved] = self._of_node[node[moved]][:, zones].any(axis=1)
        return inside

    def _inside(self, lon: Floats, lat: Floats) -> Bools:
        inside = np.zeros((len(lon), len(self.zones)), bool)
        for index, zone in enumerate(self.zones):
            inside[:, index] = shapely.intersects_xy(zone.shape, lon, lat)
        return inside
