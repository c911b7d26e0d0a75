"""Find where drawn lines meet."""

import numpy as np
import pandas as pd
import shapely

from planner.arrays import Bools, Floats, Ints, unwrapped

METRES_A_DEGREE = 111_195
NEAR_MISS_METRES = 1.0


def flat_metres(lon: Floats, lat: Floats) -> Floats:
    """Good enough for short distances within one region."""
    return np.column_stack([unwrapped(lon) * np.cos(np.radians(np.nanmedian(lat))), lat]) * METRES_A_DEGREE


def shared_vertices(lon: Floats, lat: Floats) -> Ints:
    """A number for each vertex, the same for those within about a decimetre."""
    x, y = (np.rint(np.nan_to_num(axis) * 1e6).astype(np.int64) for axis in (lon, lat))
    return pd.factorize(x % 360_000_000 * 2**29 + y)[0]  # 180 east is 180 west


def join_near_misses(
    lon: Floats, lat: Floats, tail: Ints, head: Ints, limited: Bools, bridge: Bools
) -> tuple[Ints, Ints, Ints, int]:
    """Lead a segment through any loose end that touches it without sharing a vertex.

    Returns the new tails and heads, the segment that each came from, and the number of ends joined.
    """
    xy, ends = flat_metres(lon, lat), np.r_[tail, head]
    loose = np.flatnonzero(np.bincount(ends)[ends] == 1)
    node, own, neighbour = ends[loose], loose % len(tail), np.r_[head, tail][loose]
    low, high = np.minimum(xy[tail], xy[head]), np.maximum(xy[tail], xy[head])
    near = np.flatnonzero(_might_touch(xy[node], low - NEAR_MISS_METRES, high + NEAR_MISS_METRES))
    segments = shapely.linestrings(np.stack([xy[tail[near]], xy[head[near]]], axis=1))
    end, hit = shapely.STRtree(segments).query(shapely.points(xy[node]), "dwithin", NEAR_MISS_METRES)
    target = near[hit]
    # Not the end's own line; and a street that stops at a motorway or a bridge does not join it.
    fits = (tail[target] != neighbour[end]) & (head[target] != neighbour[end])
    fits &= (limited[own[end]] | ~limited[target]) & (bridge[own[end]] | ~bridge[target])
    end, first = np.unique(end[fits], return_index=True)
    target, node = target[fits][first], node[end]

    source = np.r_[np.arange(len(tail)), target]
    along = np.r_[np.full(len(tail), -1.0), np.hypot(*(xy[node] - xy[tail[target]]).T)]
    order = np.lexsort((along, source))
    source, new_tail = source[order], np.r_[tail, node][order]
    new_head = np.where(np.diff(source, append=-1) == 0, np.roll(new_tail, -1), head[source])
    return new_tail, new_head, source, len(node)


def _might_touch(points: Floats, low: Floats, high: Floats) -> Bools:
    """Which boxes share a cell of a coarse grid with a point. It spares making a shape of every segment."""
    if not len(points):
        return np.zeros(len(low), bool)
    origin = low.min(axis=0)
    cell = max((high.max(axis=0) - origin).max() / 1500, 1)
    (x, y), (x0, y0), (x1, y1) = (((xy - origin) // cell).astype(np.int64).T for xy in (points, low, high))
    below = np.zeros((x1.max() + 2, y1.max() + 2), np.int32)
    below[x + 1, y + 1] = 1
    below = below.cumsum(axis=0, dtype=np.int32).cumsum(axis=1, dtype=np.int32)
    return below[x1 + 1, y1 + 1] - below[x0, y1 + 1] - below[x1 + 1, y0] + below[x0, y0] > 0
