"""Demand as maps and rasters may show it: added up in squares that each hold a crowd of places.

The squares are fixed, and do not depend on the raster's cells. A blur centred on a call would peak where the call was,
however wide; a blur centred on its square says nothing of where in the square it was.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count, product

import numpy as np
from scipy.sparse import csr_array

from planner.arrays import Bools, Floats, Ints
from planner.demand.sites import Grid
from planner.network.graph import Network
from planner.privacy.places import CROWD, Places

SMALLEST_METRES = 500  # each further size of square is twice the last
BUSY_PLACE_METRES = 2_000  # from this size on, a place may stand out from the rest of its square
LONE_PLACE_METRES = 4_000  # the smallest square for a lone place
STREET_STEP_METRES = 100


@dataclass(frozen=True, eq=False)
class ShownDemand:
    grid: Grid
    cells: Ints  # those with a street
    shares: Floats  # shifts, then all shifts together, by `cells`; each row adds up to 1
    streets: csr_array  # `cells` by nodes: the share of the cell's streets that is nearest each

    def raster(self, shift: int, only: Bools | None = None) -> Floats:
        """The shift's share of calls in each cell of the grid; `only` keeps those on the streets of some nodes."""
        raster = np.zeros(self.grid.shape)
        raster.flat[self.cells] = self.shares[shift] * (1 if only is None else self.streets @ only.astype(float))
        return raster


def show_demand(network: Network, grid: Grid, places: Places, shift: Ints, borrowed: Floats) -> ShownDemand:
    """`shift` is each call's. `borrowed` is the share of each shift's map that comes from that of all shifts."""
    xy, node = _along_streets(network, min(grid.cell_metres, STREET_STEP_METRES))
    cells, cell, points = np.unique(grid.cell_of(xy), return_inverse=True, return_counts=True)
    part = 1 / points[cell]  # every cell with a street counts the same, so that junctions are no peaks
    located = places.of_call >= 0
    calls = np.zeros((len(borrowed), len(places.node)))
    np.add.at(calls, (shift[located & (shift >= 0)], places.of_call[located & (shift >= 0)]), 1)
    calls[-1] = np.bincount(places.of_call[located], minlength=len(places.node))
    corner = network.xy.min(axis=0)
    shown = np.zeros((len(calls), len(cells)))
    for metres, squares, held in _into_squares(network.xy[places.node] - corner, places.lone, calls):
        shown += (_blur((xy - corner) / metres, cell, part, squares) @ held.T).T
    total = calls.sum(axis=1, keepdims=True)
    shown += np.maximum(total - shown.sum(axis=1, keepdims=True), 0) / len(cells)  # what no square could hide
    shown /= np.maximum(total, 1)
    borrowed = np.where(total > 0, borrowed[:, None], 1)
    shares = ((1 - borrowed) * shown + borrowed * shown[-1]).astype(np.float32)
    return ShownDemand(grid, cells, shares, csr_array((part, (cell, node)), shape=(len(cells), len(network.xy))))


def _into_squares(xy: Floats, lone: Bools, calls: Floats) -> Iterator[tuple[float, Ints, Floats]]:
    """For each size, the squares with places and the calls that each shows of each row. The rest go on to the next."""
    left = calls.copy()
    for metres in (SMALLEST_METRES * 2**level for level in count()):
        squares, square = np.unique(_key(xy // metres), return_inverse=True)
        admitted = ~lone | (metres >= LONE_PLACE_METRES)
        if metres < BUSY_PLACE_METRES:
            taken = np.array([np.minimum(row, _last_of_crowd(row, square)[square]) for row in left * admitted])
        else:
            crowded = [np.bincount(square, row > 0) >= CROWD for row in calls * admitted]
            taken = left * admitted * np.array(crowded)[:, square]
        left -= taken
        yield metres, squares, np.array([np.bincount(square, row) for row in taken])
        if not left.any() or (len(squares) == 1 and metres >= LONE_PLACE_METRES):
            return


def _last_of_crowd(calls: Floats, square: Ints) -> Floats:
    """The calls of each square's fifth busiest place; none where it has fewer places."""
    sizes = np.bincount(square)
    ranked = calls[np.lexsort((-calls, square))]
    return np.where(sizes >= CROWD, ranked[np.minimum(sizes.cumsum() - sizes + CROWD, len(calls)) - 1], 0)


def _blur(at: Floats, cell: Ints, part: Floats, squares: Ints) -> csr_array:
    """Cells by squares, each column adding up to 1: a square's calls fade out by the centres of its neighbours."""
    low, entries = np.floor(at - 0.5), []
    for step in product((0, 1), repeat=2):
        key = _key(low + step)
        square = np.minimum(np.searchsorted(squares, key), len(squares) - 1)
        weight = part * (1 - abs(at - 0.5 - low - step)).prod(axis=1)
        used = squares[square] == key
        entries.append((weight[used], cell[used], square[used]))
    weight, row, column = map(np.concatenate, zip(*entries, strict=True))
    weight /= np.bincount(column, weight)[column]
    return csr_array((weight, (row, column)), shape=(cell.max() + 1, len(squares)))


def _key(square: Floats) -> Ints:
    column, row = square.astype(np.int64).T
    return column * 2**31 + row


def _along_streets(network: Network, step_metres: float) -> tuple[Floats, Ints]:
    """Points where a call can be, at most a step apart, and the node nearest each."""
    street = ~network.limited_access & ~network.bridge
    tail, head = network.tail[street], network.head[street]
    span = network.xy[head] - network.xy[tail]
    inner = (np.hypot(*span.T) // step_metres).astype(np.int64)
    segment = np.repeat(np.arange(len(tail)), inner)
    along = (np.arange(len(segment)) - (inner.cumsum() - inner)[segment] + 1) / (inner[segment] + 1)
    between = network.xy[tail[segment]] + along[:, None] * span[segment]
    nearer = np.where(along < 0.5, tail[segment], head[segment])
    return np.vstack([network.xy[network.stops], between]), np.r_[network.stops, nearer]
