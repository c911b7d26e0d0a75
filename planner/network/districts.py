"""First-due districts: the service area, divided by which staffed post is the shortest drive away."""

from dataclasses import dataclass
from threading import Lock

import numpy as np
import shapely
from rasterio.features import sieve
from shapely import MultiPolygon

from planner.arrays import Floats, Ints
from planner.network.land import DECIMALS, Land, as_multipolygon, rounded, valid

SPECK_CELLS = 12  # a smaller patch joins its neighbour
NEXT_IN_LINE = 5
BATCH_CELLS = 2**22
RASTERIO = Lock()  # rasterio silences a warning of its own in a way that is not safe between threads


@dataclass(frozen=True)
class District:
    post: int
    shape: MultiPolygon  # in WGS 84
    next_posts: tuple[int, ...]  # by their mean drive to its streets


def first_due(road_minutes: Floats, posts: Ints) -> Ints:
    """The nearest of `posts` (columns) to each node; the first of them in a tie."""
    batch = BATCH_CELLS // len(posts)
    starts = range(0, len(road_minutes), batch)
    return posts[np.concatenate([road_minutes[i : i + batch].take(posts, 1).argmin(1) for i in starts])]


def districts(
    land: Land, area: MultiPolygon, road_minutes: Floats, posts: Ints, due: Ints | None = None
) -> tuple[District, ...]:
    """They tile `area` exactly, as all are cut from one set of rounded lines. Some posts may get none.

    `due` is their `first_due`, where that is already known.
    """
    if not len(posts):
        return ()
    nearest = (first_due(road_minutes, posts) if due is None else due).astype(np.int32)
    with RASTERIO:
        label = sieve(nearest[land.street], SPECK_CELLS)
    lines = shapely.union_all([_borders(land, label, area), area.boundary], grid_size=10**-DECIMALS)
    faces = shapely.get_parts(shapely.polygonize([rounded(lines)]))
    # The centre of the largest circle stays clear of the borders, which smoothing has moved a little.
    circles = shapely.maximum_inscribed_circle(faces, np.sqrt(shapely.area(faces)) / 20)
    centres = shapely.get_coordinates(shapely.get_point(circles, 0))
    inside = shapely.contains_xy(area, *centres.T)
    column, row = np.clip(land.cells(centres[inside]), 0, np.array(label.shape[::-1]) - 1).astype(int).T
    faces, owner = faces[inside], label[row, column]
    return tuple(
        District(
            int(post),
            valid(as_multipolygon(shapely.coverage_union_all(faces[owner == post]))),
            _next_in_line(road_minutes, np.flatnonzero(nearest == post), posts[posts != post]),
        )
        for post in np.unique(owner)
    )


def _borders(land: Land, label: Ints, area: MultiPolygon) -> shapely.Geometry:
    """The smoothed lines between cells with different labels, run on past the edge of `area`."""
    row, column = np.nonzero(label[:, 1:] != label[:, :-1])
    upright = np.column_stack([column + 1, row, column + 1, row + 1])
    row, column = np.nonzero(label[1:] != label[:-1])
    level = np.column_stack([column, row + 1, column + 1, row + 1])
    ends = np.vstack([upright, level]).reshape(-1, 2, 2).astype(float)
    if not len(ends):
        return shapely.MultiLineString()
    rim = land.cells(shapely.get_coordinates(area.convex_hull))
    size = np.array(label.shape[::-1])
    low, high = np.minimum(rim.min(axis=0), 0), np.maximum(rim.max(axis=0), size)
    spare = (high - low) / 10
    ends = np.where(ends == 0, low - spare, np.where(ends == size, high + spare, ends))
    arcs = shapely.line_merge(shapely.multilinestrings(shapely.linestrings(ends)))
    return shapely.transform(shapely.simplify(arcs, 0.95), land.lonlat)


def _next_in_line(road_minutes: Floats, nodes: Ints, others: Ints) -> tuple[int, ...]:
    sample = nodes[:: len(nodes) // 500 + 1]
    total = road_minutes[sample][:, others].sum(axis=0)
    return tuple(others[np.argsort(total, kind="stable")[:NEXT_IN_LINE]].tolist())
