"""Demand as maps and rasters may show it: added up in squares that each hold a crowd of places.

The squares are fixed, and do not depend on the raster's cells. A blur centred on a call would peak where the call was,
however wide; a blur centred on its square says nothing of where in the square it was.

Tables by shift end with a row for all shifts together.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from planner.arrays import Bools, Floats, Ints
from planner.demand.sites import Grid, street_ends
from planner.demand.smoothing import ALL_SHIFTS
from planner.network.graph import Network
from planner.privacy.places import Places, square_keys
from planner.tuning.privacy import Crowds, ShownSquares


@dataclass(frozen=True, eq=False, kw_only=True)
class ShownDemand:
    grid: Grid
    cells: Ints  # the flat indices of those with a street
    shares: Floats  # shifts by `cells`; each row adds up to 1
    streets: csr_array  # `cells` by nodes: the share of the cell's streets that is nearest each

    def raster(self, shift: int, only: Bools | None = None) -> Floats:
        """The shift's share of calls in each cell of the grid; `only` keeps those on the streets of some nodes."""
        shares = self.shares[shift]
        if only is not None:
            shares = shares * (self.streets @ only.astype(float))
        raster = np.zeros(self.grid.shape)
        raster.flat[self.cells] = shares
        return raster


class _Squares(NamedTuple):
    """The squares of one size that have a place in them."""

    metres: int
    keys: Ints  # sorted; see `square_keys`
    calls: Floats  # shifts by squares: the calls shown at this size


def show_demand(network: Network, grid: Grid, places: Places, shift: Ints, borrowed: Floats) -> ShownDemand:
    """`shift` is each call's. `borrowed` is the share of each shift's map that comes from that of all shifts."""
    point_xy, point_node = _street_points(network, min(grid.cell_metres, ShownSquares.STREET_STEP_METRES))
    cells, point_cell, points_in_cell = np.unique(grid.cell_of(point_xy), return_inverse=True, return_counts=True)
    point_weight = 1 / points_in_cell[point_cell]  # every cell with a street counts the same, so junctions are no peaks

    place_calls = _count_calls(places, shift, rows=len(borrowed))
    origin = network.xy.min(axis=0)
    cell_calls = np.zeros((len(place_calls), len(cells)))
    # A place counts at its street node, so that its square surely has a street to show it on.
    for squares in _into_squares(network.xy[places.node] - origin, places.lone, place_calls):
        blur = _blur((point_xy - origin) / squares.metres, point_cell, point_weight, squares.keys)
        cell_calls += (blur @ squares.calls.T).T

    return ShownDemand(
        grid=grid,
        cells=cells,
        shares=_as_shares(cell_calls, place_calls.sum(axis=1, keepdims=True), borrowed),
        streets=csr_array((point_weight, (point_cell, point_node)), shape=(len(cells), len(network.xy))),
    )


def _count_calls(places: Places, shift: Ints, rows: int) -> Floats:
    """Shifts by places."""
    located = places.of_call >= 0
    in_a_shift = located & (shift >= 0)
    calls = np.zeros((rows, len(places.node)))
    np.add.at(calls, (shift[in_a_shift], places.of_call[in_a_shift]), 1)
    calls[ALL_SHIFTS] = np.bincount(places.of_call[located], minlength=len(places.node))
    return calls


def _as_shares(cell_calls: Floats, total_calls: Floats, borrowed: Floats) -> Floats:
    """Shifts by cells. Calls that no square could hide are spread evenly, and a shift without any borrows all."""
    cells = cell_calls.shape[1]
    unshown_calls = np.maximum(total_calls - cell_calls.sum(axis=1, keepdims=True), 0)
    shares = (cell_calls + unshown_calls / cells) / np.maximum(total_calls, 1)
    from_all_shifts = np.where(total_calls > 0, borrowed[:, None], 1)
    return ((1 - from_all_shifts) * shares + from_all_shifts * shares[ALL_SHIFTS]).astype(np.float32)


def _into_squares(xy: Floats, lone: Bools, calls: Floats) -> Iterator[_Squares]:
    """Each size of square in turn shows what it safely can of `calls`, shifts by places. The rest go on to the next."""
    unshown = calls.copy()
    metres = ShownSquares.SMALLEST_METRES
    while True:
        keys, square = np.unique(square_keys(xy // metres), return_inverse=True)
        hides_lone_places = metres >= ShownSquares.LONE_PLACE_METRES
        admitted = ~lone | hides_lone_places
        if metres < ShownSquares.BUSY_PLACE_METRES:
            shown = np.array([_capped_at_crowd(shift_calls, square) for shift_calls in unshown * admitted])
        else:
            crowded = np.array([_in_a_crowd(shift_calls, square) for shift_calls in calls * admitted])
            shown = unshown * admitted * crowded
        unshown -= shown
        yield _Squares(metres, keys, np.array([np.bincount(square, shift_calls) for shift_calls in shown]))

        larger_cannot_help = len(keys) == 1 and hides_lone_places
        if not unshown.any() or larger_cannot_help:
            return
        metres *= 2


def _in_a_crowd(calls: Floats, square: Ints) -> Bools:
    """For each place, whether its square has a crowd of places with calls."""
    places_with_calls = np.bincount(square, calls > 0)
    return places_with_calls[square] >= Crowds.FEWEST


def _capped_at_crowd(calls: Floats, square: Ints) -> Floats:
    """Each place's calls, cut to the most that a whole crowd of its square's places reach, so that none stands out.

    For a crowd of five, that is the calls of the fifth busiest place; it is 0 in a square with fewer.
    """
    places = np.bincount(square)
    by_square_then_busiest = calls[np.lexsort((-calls, square))]
    busiest = places.cumsum() - places  # by square: where its places start in that order
    has_crowd = places >= Crowds.FEWEST
    cap = np.zeros(len(places))
    cap[has_crowd] = by_square_then_busiest[busiest[has_crowd] + Crowds.FEWEST - 1]
    return np.minimum(calls, cap[square])


def _blur(xy: Floats, cell: Ints, weight: Floats, keys: Ints) -> csr_array:
    """Cells by squares, each column adding up to 1: a square's calls fade out by the centres of its neighbours.

    `xy`, `cell` and `weight` are of the street points, with `xy` in widths of a square. A point takes from each of the
    four squares whose centres surround it, in proportion to (1 - |dx|) * (1 - |dy|) from that centre.
    """
    from_centres = xy - 0.5  # so that each square's centre is at its own column and row
    south_west = np.floor(from_centres)
    east, north = np.ascontiguousarray((from_centres - south_west).T)
    # Points follow each other along streets, so the squares are looked up once for each run that shares them.
    corner = square_keys(south_west)
    starts_run = np.append(True, corner[1:] != corner[:-1])
    run = starts_run.cumsum() - 1
    shares, cells, squares = [], [], []
    for step_east, step_north in product((0, 1), repeat=2):
        key = square_keys(south_west[starts_run] + (step_east, step_north))
        square = np.minimum(np.searchsorted(keys, key), len(keys) - 1)
        points = np.flatnonzero((keys[square] == key)[run])
        nearness = (1 - abs(east[points] - step_east)) * (1 - abs(north[points] - step_north))
        shares.append(weight[points] * nearness)
        cells.append(cell[points])
        squares.append(square[run[points]])
    share, row, column = np.concatenate(shares), np.concatenate(cells), np.concatenate(squares)
    share /= np.bincount(column, share)[column]
    return csr_array((share, (row, column)), shape=(cell.max() + 1, len(keys)))


def _street_points(network: Network, step_metres: float) -> tuple[Floats, Ints]:
    """Points where a call can be, at most a step apart, and the node nearest each along its street."""
    tail, head = street_ends(network)
    tail_to_head = network.xy[head] - network.xy[tail]
    inner_points = (np.hypot(*tail_to_head.T) // step_metres).astype(np.int64)  # by segment

    # By inner point. The k-th of a segment's n lies k / (n + 1) of the way along it.
    segment = np.repeat(np.arange(len(tail)), inner_points)
    points_before_segment = (inner_points.cumsum() - inner_points)[segment]
    number_in_segment = np.arange(len(segment)) - points_before_segment + 1
    along = number_in_segment / (inner_points[segment] + 1)
    xy = network.xy[tail[segment]] + along[:, None] * tail_to_head[segment]
    nearer_end = np.where(along < 0.5, tail[segment], head[segment])
    return np.vstack([network.xy[network.stops], xy]), np.r_[network.stops, nearer_end]
