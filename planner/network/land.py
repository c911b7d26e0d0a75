"""The land beside the roads as a raster, from which isochrones and districts take their shapes.

Roads are all that is known of the ground, so land is what lies close to a street, or in a small block
between streets. Wide water stays out; a creek between two streets does not.
"""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from contourpy import FillType, contour_generator
from pyproj import Transformer
from scipy import ndimage
from shapely import MultiPolygon

from planner.arrays import Bools, Floats, Ints
from planner.network.graph import Network
from planner.parallel import OncePer

ROADSIDE_METRES = 100
BLOCK_SQUARE_METRES = 250_000  # a larger hole between streets may be a lake, and shows as a gap
SERVED_METRES = 500  # the default service area reaches this far from a road
USUAL_CELLS, MAX_CELLS = 600_000, 6_000_000
DECIMALS = 6  # of a degree: about 10 cm


@dataclass(frozen=True, eq=False)
class Land:
    """Square cells in the network's projection, with row 0 in the south."""

    origin: Floats  # the south-west corner
    cell_metres: float
    street: Ints  # the node of the nearest street, for every cell
    node: Ints  # the same, but a motorway's or a bridge's own node where no street is near
    road_metres: Floats
    ground: Floats  # from 0 off the land to 1 well on it
    node_cell: Ints  # the column and row of each node
    to_degrees: Transformer

    def lonlat(self, cells: Floats) -> Floats:
        """From fractional columns and rows, rounded as GeoJSON will have them."""
        x, y = (self.origin + cells * self.cell_metres).T
        return np.column_stack(self.to_degrees.transform(x, y)).round(DECIMALS)

    def cells(self, lonlat: Floats) -> Floats:
        """The inverse of `lonlat`."""
        lon, lat = lonlat.T.tolist()
        xy = np.column_stack(self.to_degrees.transform(lon, lat, direction="INVERSE"))
        return (xy - self.origin) / self.cell_metres

    def outline(self, field: Floats, corner: tuple[int, int] = (0, 0)) -> MultiPolygon:
        """Where a field, whose first cell is the column and row `corner`, exceeds one half."""
        contours = contour_generator(z=np.pad(field, 1), fill_type=FillType.ChunkCombinedOffsetOffset)
        filled: Any = contours.filled(0.499, 2)
        (points,), (rings,), (parts,) = filled
        if points is None:
            return MultiPolygon()
        offsets = (rings.astype(np.int64), parts.astype(np.int64))
        polygons = shapely.from_ragged_array(shapely.GeometryType.POLYGON, points + corner - 0.5, offsets)
        # The quick simplification can cross rings; GEOS mends that within a part, and `valid` between parts.
        simple = as_multipolygon(shapely.simplify(polygons, 0.45, preserve_topology=False))
        return valid(shapely.transform(simple, self.lonlat))

    def near_roads(self) -> MultiPolygon:
        """The service area of a study without a boundary. Pockets that roads surround belong to it."""
        field = np.clip(0.5 + (SERVED_METRES - self.road_metres) / self.cell_metres, 0, 1)
        return self.outline(np.maximum(field, _holes(field > 0.5, 4e6 / self.cell_metres**2)))


_LANDS: defaultdict[float, OncePer[Land]] = defaultdict(OncePer)  # by coarseness, and then by network


def shared_land(network: Network, coarseness: float = 1) -> Land:
    """Made once, and kept for as long as the network is."""
    return _LANDS[coarseness].get(network, lambda: make_land(network, coarseness=coarseness))


def make_land(network: Network, *, coarseness: float = 1) -> Land:
    """Cells are 20 to 50 m wide times `coarseness`, and wider where the raster would be too large."""
    low, high = network.xy.min(axis=0), network.xy.max(axis=0)
    area = np.prod(high - low + 2 * SERVED_METRES)
    cell = float(max(np.clip(np.sqrt(area / USUAL_CELLS), 20, 50) * coarseness, np.sqrt(area / MAX_CELLS)))
    border = SERVED_METRES + 3 * cell
    origin = low - border
    columns, rows = np.ceil((high + border - origin) / cell).astype(int)
    at = (network.xy - origin) / cell
    aloft = network.limited_access | network.bridge
    aloft &= ~aloft.all()
    street, cells = _nearest(network, ~aloft, at, (rows, columns))
    ground = np.clip(0.5 + max(ROADSIDE_METRES / cell, 1.2) - cells, 0, 1)
    blocks = _holes(ground > 0.5, max(BLOCK_SQUARE_METRES / cell**2, 30))
    ground[blocks] = 1
    node = street
    if aloft.any():  # nobody lives beside a motorway or a bridge, so they are drawn as ribbons
        own, own_cells = _nearest(network, aloft, at, (rows, columns))
        ribbon = np.clip(1.7 - own_cells, 0, 1)
        node = np.where((ground <= 0.5) & (ribbon > ground), own, street)
        ground, cells = np.maximum(ground, ribbon), np.minimum(cells, own_cells)
    to_degrees = Transformer.from_crs(network.crs, "EPSG:4326", always_xy=True)
    return Land(origin, cell, street, node, cells * cell, ground, at.astype(np.int32), to_degrees)


def _nearest(network: Network, used: Bools, at: Floats, shape: tuple[int, int]) -> tuple[Ints, Floats]:
    """For each cell, the nearer end of the nearest used segment, and the distance to it in cells."""
    tail, head = network.tail[used], network.head[used]
    samples = np.ceil(np.hypot(*(at[head] - at[tail]).T) * 1.5).astype(np.int64) + 1
    segment = np.repeat(np.arange(len(tail)), samples)
    along = (np.arange(len(segment)) - (samples.cumsum() - samples)[segment]) / np.maximum(samples - 1, 1)[segment]
    points = at[tail[segment]] + (at[head] - at[tail])[segment] * along[:, None]
    flat = points[:, 1].astype(np.int64) * shape[1] + points[:, 0].astype(np.int64)
    # Of the samples in a cell, the one nearest its centre stands for it.
    order = np.argsort(flat + np.hypot(*(points % 1 - 0.5).T))
    best = order[np.flatnonzero(np.diff(flat[order], prepend=-1))]
    sample = np.full(shape, -1, np.int32)
    sample.flat[flat[best]] = best
    row, column = ndimage.distance_transform_edt(sample < 0, return_distances=False, return_indices=True)
    sample = sample[row, column]
    x, y = (points.T - 0.5).astype(np.float32)
    rows, columns = (np.arange(size, dtype=np.float32) for size in shape)
    node = np.where(along < 0.5, tail[segment], head[segment]).astype(np.int32)
    return node[sample], np.hypot(x[sample] - columns, y[sample] - rows[:, None])


def _holes(filled: Bools, largest_cells: float) -> Bools:
    label = ndimage.label(~filled)[0]
    small = np.bincount(label.ravel()) <= largest_cells
    small[[0, label[0, 0]]] = False  # the filled cells, and the outside
    return small[label]


def as_multipolygon(geometry: object) -> MultiPolygon:
    """The polygons in a geometry or an array of them."""
    parts = shapely.get_parts(shapely.get_parts(geometry))
    polygons = parts[(shapely.get_type_id(parts) == shapely.GeometryType.POLYGON) & ~shapely.is_empty(parts)]
    return shapely.multipolygons(polygons) if len(polygons) else MultiPolygon()


def valid(shape: MultiPolygon) -> MultiPolygon:
    """A valid shape with rounded degrees and right-hand rings."""
    if not shape.is_valid:
        mended = shapely.make_valid(shape, method="structure", keep_collapsed=False)
        shape = rounded(as_multipolygon(shapely.set_precision(mended, 10**-DECIMALS)))
    return shapely.orient_polygons(shape)


def rounded(shape: MultiPolygon) -> MultiPolygon:
    return shapely.transform(shape, lambda lonlat: lonlat.round(DECIMALS))
