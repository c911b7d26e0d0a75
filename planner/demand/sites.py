"""The places a call can come from: the streets of each raster cell, and how they join."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array, diags_array
from scipy.sparse.csgraph import connected_components

from planner.arrays import Floats, Ints
from planner.errors import InputError
from planner.network.graph import Network
from planner.parallel import OncePer
from planner.tuning.demand import Smoothing


@dataclass(frozen=True)
class Grid:
    """North-up square cells in the network's projection, in metres."""

    crs: str
    west: float
    north: float
    cell_metres: float
    shape: tuple[int, int]  # rows, columns

    def cell_of(self, xy: Floats) -> Ints:
        """The flat index of the cell of each point, given as a row of x and y."""
        x, y = xy.T
        row = (self.north - y) // self.cell_metres
        column = (x - self.west) // self.cell_metres
        _, columns = self.shape
        return (row * columns + column).astype(np.int64)


@dataclass(frozen=True, eq=False, kw_only=True)
class Sites:
    """A site is the streets of one cell that join inside it; a cell on a river has one for each bank."""

    grid: Grid
    of_node: Ints  # -1 for nodes where no call can be, as on a motorway
    centre: Ints  # by site: its most central node
    step: csr_array  # sites by sites, one step of smoothing: symmetric, and each column adds up to 1

    def __len__(self) -> int:
        return len(self.centre)

    def bandwidth_metres(self, steps: int) -> float:
        """The standard deviation along one axis of so many steps, as it would be on a full street grid."""
        variance_in_cells = 2 * Smoothing.FLOW * steps  # a step moves that share one cell each way
        return self.grid.cell_metres * float(np.sqrt(variance_in_cells))


_SITES: OncePer[dict[float, Sites]] = OncePer()  # by network, and then by the size of a cell


def make_sites(network: Network, cell_metres: float) -> Sites:
    """They depend on no call, so every log and every kind of unit has the same."""
    by_size = _SITES.get(network, dict)
    if cell_metres not in by_size:
        by_size[cell_metres] = _find_sites(network, cell_metres)
    return by_size[cell_metres]


def _find_sites(network: Network, cell_metres: float) -> Sites:
    grid = _make_grid(network, cell_metres)
    cell = grid.cell_of(network.xy)
    tail, head = street_ends(network)
    within_cell = cell[tail] == cell[head]

    links_within_cells = _links(tail[within_cell], head[within_cell], len(cell))
    _, component = connected_components(links_within_cells, directed=False)
    _, site_of_stop = np.unique(component[network.stops], return_inverse=True)
    of_node = np.full(len(cell), -1)
    of_node[network.stops] = site_of_stop

    centre = network.stops[_most_central(network.xy[network.stops], site_of_stop)]
    links_between_sites = _links(of_node[tail[~within_cell]], of_node[head[~within_cell]], len(centre))
    return Sites(grid=grid, of_node=of_node, centre=centre, step=_smoothing_step(links_between_sites))


def street_ends(network: Network) -> tuple[Ints, Ints]:
    """The tail and the head node of each segment along which calls can be: not motorways or bridges."""
    street = ~network.limited_access & ~network.bridge
    return network.tail[street], network.head[street]


def _links(tail: Ints, head: Ints, size: int) -> csr_array:
    return csr_array((np.ones(len(tail)), (tail, head)), shape=(size, size))


def _most_central(xy: Floats, site: Ints) -> Ints:
    """For each site, the index of its point that is nearest the mean of its points."""
    mean_xy = np.column_stack([np.bincount(site, axis) / np.bincount(site) for axis in xy.T])
    metres_from_mean = np.hypot(*(xy - mean_xy[site]).T)
    by_site_then_distance = np.lexsort((metres_from_mean, site))
    first_of_site = np.flatnonzero(np.diff(site[by_site_then_distance], prepend=-1))
    return by_site_then_distance[first_of_site]


def _smoothing_step(links: csr_array) -> csr_array:
    """Neighbours i and j swap the share min(FLOW, 1 / (1 + max(degree_i, degree_j))), and each keeps the rest.

    These are Metropolis weights: no site gives away more than it has, and even demand stays even.
    """
    neighbours = (links + links.T).tocoo()
    degree = np.bincount(neighbours.row, minlength=links.shape[0])
    larger_degree = np.maximum(degree[neighbours.row], degree[neighbours.col])
    flow = np.minimum(Smoothing.FLOW, 1 / (1 + larger_degree))
    handed_on = csr_array((flow, (neighbours.row, neighbours.col)), shape=links.shape)
    kept = diags_array(1 - handed_on.sum(axis=0))
    return (handed_on + kept).tocsr()


def _make_grid(network: Network, cell_metres: float) -> Grid:
    """It spans the roads with a cell to spare, and not the calls, so a stray call cannot enlarge it."""
    west, south = (network.xy.min(axis=0) // cell_metres - 1) * cell_metres
    east, north = (network.xy.max(axis=0) // cell_metres + 2) * cell_metres
    rows = round((north - south) / cell_metres)
    columns = round((east - west) / cell_metres)
    if rows * columns > Smoothing.MOST_CELLS:
        raise InputError(
            f"the roads span {columns:,} by {rows:,} cells, over the limit of {Smoothing.MOST_CELLS:,}",
            "Raise cell_metres, or clip the road file to the service area.",
            where="[demand] cell_metres",
        )
    return Grid(crs=network.crs, west=float(west), north=float(north), cell_metres=cell_metres, shape=(rows, columns))
