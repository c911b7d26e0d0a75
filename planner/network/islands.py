"""Tell the islands among a file's loose parts from the fragments that are faults of its drawing."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import cKDTree

from planner.arrays import Bools, Floats, Ints

# In seven real files, the parts that were cut off by a missing junction or by the file's edge lay nearer than this.
WATER_METRES = 350
LEAST_STREET_METRES = 300
# A whole district is no such fragment, so a narrower channel will do.
DISTRICT_METRES, CHANNEL_METRES = 10_000, 100
MOST_ISLANDS = 300
STEP_METRES = 30


def points_along(xy: Floats, tail: Ints, head: Ints) -> tuple[Floats, Ints]:
    """Points between the ends of long segments, and the segment of each."""
    inner = (np.nan_to_num(np.hypot(*(xy[head] - xy[tail]).T), posinf=0) // STEP_METRES).astype(np.int64)
    segment = np.repeat(np.arange(len(tail)), inner)
    share = (np.arange(len(segment)) - (inner.cumsum() - inner)[segment] + 1) / (inner[segment] + 1)
    a, b = tail[segment], head[segment]
    return xy[a] + (xy[b] - xy[a]) * share[:, None], segment


def find_islands(
    graph: csr_array, xy: Floats, tail: Ints, head: Ints, street_metres: Floats, landings: Ints
) -> tuple[Bools, Ints]:
    """The nodes of the mainland's core, and each node's island, or -1.

    Every node of a core or an island can reach every other. `landings` are the nodes where a ferry calls.
    """
    strong, weak = (connected_components(graph, connection=kind)[1] for kind in ("strong", "weak"))
    core = strong == np.bincount(strong).argmax()
    island = np.full(len(xy), -1)
    length = np.bincount(strong[tail], street_metres * (strong[tail] == strong[head]), strong.max() + 1)
    loose = np.unique(strong[weak != weak[core][0]])
    loose = loose[np.argsort(-length[loose], kind="stable")]
    loose = loose[length[loose] > 0][:MOST_ISLANDS]
    if not len(loose):
        return core, island
    between, segment = points_along(xy, tail, head)
    points, of_point = np.vstack([xy, between]), weak[np.r_[np.arange(len(xy)), tail[segment]]]
    larger = np.zeros(weak.max() + 1, bool)
    larger[weak[core][0]] = True
    for part in loose:
        nodes = np.flatnonzero(strong == part)
        if larger[own := weak[nodes[0]]]:
            continue
        least = WATER_METRES if length[part] < DISTRICT_METRES else CHANNEL_METRES
        if (weak[landings] == own).any():
            least = STEP_METRES
        elif length[part] < LEAST_STREET_METRES:
            continue
        if _lies_apart(points[of_point == own], points, larger[of_point], least):
            island[nodes] = island.max() + 1
        larger[own] = True
    return core, island


def _lies_apart(own: Floats, points: Floats, others: Bools, metres: float) -> bool:
    if not np.isfinite(own).all():
        return False
    near = others & ((points > own.min(axis=0) - metres) & (points < own.max(axis=0) + metres)).all(axis=1)
    return bool(np.isinf(cKDTree(own).query(points[near], distance_upper_bound=metres)[0]).all())
