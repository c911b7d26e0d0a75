"""The compiled parts of routing: take the minor nodes out of a graph, search what is left, and fill them in again.

It is one file because Numba renews its cache only when the file of the cached function changes.
"""

import numpy as np
from numba import njit

from planner.arrays import Floats, Ints
from planner.compiled import step

LANES = 16  # sources that one sweep fills in together
MOST_NEIGHBOURS = 5  # of a node that is taken out; each pair of them gets a shortcut


@njit(cache=True, nogil=True)
def contract(starts: Ints, heads: Ints, minutes: Floats, other: Ints, weights: Floats, degree: Ints, rank: Ints) -> int:
    """Take out dead ends, then chains, then small junctions. Returns how many went, and ranks them in that order.

    Each node is left with its neighbours of higher rank in `other`, and the minutes to and from them in `weights`.
    The nodes that stay rank last, and keep all their neighbours that stay.
    """
    nodes, room = other.shape
    for tail in range(nodes):
        for arc in range(starts[tail], starts[tail + 1]):
            if heads[arc] != tail:
                _join(other, weights, degree, tail, int(heads[arc]), minutes[arc], np.inf)
    gone, stays = 0, np.ones(nodes, np.bool_)
    for turn in range(4 * MOST_NEIGHBOURS):
        for node in range(nodes):
            count = degree[node]
            if not stays[node] or count > 1 + turn // 4:
                continue
            fits = True
            for i in range(count):
                fits &= degree[other[node, i]] + count - 2 <= room
            if not fits:
                continue
            for i in range(count):
                near = other[node, i]
                degree[near] -= 1
                for slot in range(degree[near]):
                    if other[near, slot] == node:
                        other[near, slot] = other[near, degree[near]]
                        for way in range(2):
                            weights[near, slot, way] = weights[near, degree[near], way]
            for i in range(count):
                for j in range(i):
                    there, back = weights[node, i, 1] + weights[node, j, 0], weights[node, j, 1] + weights[node, i, 0]
                    _join(other, weights, degree, int(other[node, i]), int(other[node, j]), there, back)
            stays[node], rank[node] = False, gone
            gone += 1
    last = gone
    for node in range(nodes):
        if stays[node]:
            rank[node] = last
            last += 1
    return gone


@step
def _join(other: Ints, weights: Floats, degree: Ints, a: int, b: int, there: float, back: float) -> None:
    for _ in range(2):
        slot = 0
        while slot < degree[a] and other[a, slot] != b:
            slot += 1
        if slot == degree[a]:
            other[a, slot], weights[a, slot, 0], weights[a, slot, 1] = b, np.inf, np.inf
            degree[a] += 1
        weights[a, slot, 0], weights[a, slot, 1] = min(weights[a, slot, 0], there), min(weights[a, slot, 1], back)
        a, b, there, back = b, a, back, there


@njit(cache=True, nogil=True)
def sweep(
    starts: Ints, other: Ints, up: Floats, down: Floats, gone: int, sources: Ints, far: float, out: Floats
) -> None:
    """Fill `out`, ranks by `LANES`, with the minutes from each source. They are exact up to `far`."""
    best = np.full(len(out), np.inf)
    keys, items = np.empty(len(other) + 1), np.empty(len(other) + 1, np.int32)  # a binary heap
    reached = np.empty(len(out), np.int32)
    out.fill(np.inf)
    for lane in range(len(sources)):
        size, count = 1, 0
        keys[0], items[0], best[sources[lane]] = 0.0, sources[lane], 0.0
        while size:
            drive, node = keys[0], items[0]
            size -= 1
            key, item, hole = keys[size], items[size], 0
            while 2 * hole + 1 < size:
                child = 2 * hole + 1
                child += keys[child + 1] < keys[child]
                if keys[child] >= key:
                    break
                keys[hole], items[hole], hole = keys[child], items[child], child
            keys[hole], items[hole] = key, item
            if drive > best[node]:
                continue
            reached[count] = node
            count += 1
            for arc in range(starts[node], starts[node + 1]):
                longer = drive + up[arc]
                if longer < best[other[arc]] and longer <= far:
                    best[other[arc]], hole = longer, size
                    size += 1
                    while hole and keys[(hole - 1) // 2] > longer:
                        parent = (hole - 1) // 2
                        keys[hole], items[hole], hole = keys[parent], items[parent], parent
                    keys[hole], items[hole] = longer, other[arc]
        for node in reached[:count]:
            out[node, lane], best[node] = best[node], np.inf
    for node in range(gone - 1, -1, -1):
        for arc in range(starts[node], starts[node + 1]):
            above, minutes = other[arc], down[arc]
            for lane in range(LANES):
                out[node, lane] = min(out[node, lane], out[above, lane] + minutes)


@njit(cache=True, nogil=True)
def gather(swept: Floats, ranks: Ints, first: int, out: Floats) -> None:
    """Copy some rows of a sweep into the columns of `out` from `first` on."""
    for row in range(len(ranks)):
        for lane in range(min(LANES, out.shape[1] - first)):
            out[row, first + lane] = swept[ranks[row], lane]
