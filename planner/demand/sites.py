"""The places a call can come from: the streets of each raster cell, and how they join."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array, diags_array
from scipy.sparse.csgraph import connected_components

from planner.arrays import Floats, Ints
from planner.errors import InputError
from planner.network.graph import Network

MAX_RASTER_CELLS = 25_000_000
FLOW = 0.2  # the share of a site's demand that one smoothing step hands to each neighbour


@dataclass(frozen=True)
class Grid:
    """North-up square cells in the network's projection."""

    crs: str
    west: float
    north: float
    cell_metres: float
    shape: tuple[int, int]  # rows, columns

    def cell_of(self, xy: Floats) -> Ints:
        """Flat indices."""
        row, column = (self.north - xy[:, 1]) // self.cell_metres, (xy[:, 0] - self.west) // self.cell_metres
        return (row * self.shape[1] + column).astype(np.int64)


@dataclass(frozen=True, eq=False)
class Sites:
    """A site is the streets of one cell that join inside it; a cell on a river has one for each bank."""

    grid: Grid
    of_node: Ints  # -1 for nodes on limited-access roads
    centre: Ints  # a node of each site
    step: csr_array  # one step of smoothing: symmetric, and each column adds up to 1

    def bandwidth_metres(self, steps: int) -> float:
        """The standard deviation of so many steps on a full street grid."""
        return self.grid.cell_metres * float(np.sqrt(2 * FLOW * steps))


def make_sites(network: Network, cell_metres: float) -> Sites:
    grid = _grid(network, cell_metres)
    cell = grid.cell_of(network.xy)
    street = ~network.limited_access & ~network.bridge
    tail, head = network.tail[street], network.head[street]
    inside = cell[tail] == cell[head]
    part = connected_components(_links(tail[inside], head[inside], len(cell)), directed=False)[1]
    of_node = np.full(len(cell), -1)
    of_node[network.stops] = site = np.unique(part[network.stops], return_inverse=True)[1]
    xy = network.xy[network.stops]
    middle = np.column_stack([np.bincount(site, axis) / np.bincount(site) for axis in xy.T])
    by_distance = np.lexsort((np.hypot(*(xy - middle[site]).T), site))
    centre = network.stops[by_distance[np.flatnonzero(np.diff(site[by_distance], prepend=-1))]]
    links = _links(of_node[tail[~inside]], of_node[head[~inside]], len(centre))
    links = (links + links.T).tocoo()
    degree = np.bincount(links.row, minlength=len(centre))
    flow = np.minimum(FLOW, 1 / (1 + np.maximum(degree[links.row], degree[links.col])))
    out = csr_array((flow, (links.row, links.col)), shape=links.shape)
    return Sites(grid, of_node, centre, (out + diags_array(1 - out.sum(axis=0))).tocsr())


def _links(a: Ints, b: Ints, size: int) -> csr_array:
    return csr_array((np.ones(len(a)), (a, b)), shape=(size, size))


def _grid(network: Network, cell_metres: float) -> Grid:
    """It spans the roads, not the calls, so a stray call cannot enlarge it."""
    west, south = (network.xy.min(axis=0) // cell_metres - 1) * cell_metres
    east, north = (network.xy.max(axis=0) // cell_metres + 2) * cell_metres
    shape = round((north - south) / cell_metres), round((east - west) / cell_metres)
    if shape[0] * shape[1] > MAX_RASTER_CELLS:
        raise InputError(
            f"the roads span {shape[1]:,} by {shape[0]:,} cells, over the limit of {MAX_RASTER_CELLS:,}",
            "Raise cell_metres, or clip the road file to the service area.",
            where="[demand] cell_metres",
        )
    return Grid(network.crs, float(west), float(north), cell_metres, shape)
