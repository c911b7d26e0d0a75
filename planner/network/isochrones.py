"""The land that a drive reaches in time. Scores never come from these shapes, only from drive times."""

import numpy as np
from shapely import MultiPolygon

from planner.arrays import Bools, Floats
from planner.network.land import Land


def isochrone(land: Land, road_minutes: Floats, limit: Floats | float) -> MultiPolygon:
    """The land whose nearest road is within `limit`, in WGS 84. Both arrays have one entry a node."""
    return land_of(land, road_minutes <= limit)


def land_of(land: Land, reached: Bools) -> MultiPolygon:
    """The land whose nearest node is one of those."""
    cells = land.node_cell[reached]
    if not len(cells):
        return MultiPolygon()
    margin = int(600 / land.cell_metres) + 3  # the farthest that land lies from its node
    west, south = np.maximum(cells.min(axis=0) - margin, 0)
    east, north = cells.max(axis=0) + margin
    window = np.s_[south:north, west:east]
    return land.outline(land.ground[window] * reached[land.node[window]], (west, south))
