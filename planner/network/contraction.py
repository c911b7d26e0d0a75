"""The compiled parts of routing: take the minor nodes out of a graph, search what is left, and fill them in again."""

import numpy as np

from planner.arrays import Floats, Ints
from planner.compiled import kernel, step

LANES = 16  # sources that one sweep fills in together
BUCKETS = 4096
MOST_NEIGHBOURS = 5  # of a node that is taken out; each pair of them gets a shortcut


@kernel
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


@step
def _leave(after: Ints, before: Ints, node: int) -> None:
    after[before[node]], before[after[node]] = after[node], before[node]
    after[node] = before[node] = node


@step
def _enter(after: Ints, before: Ints, node: int, head: int) -> None:
    after[node], before[node] = head, before[head]
    after[before[head]] = node
    before[head] = node


@kernel
def sweep(
    starts: Ints, other: Ints, up: Floats, down: Floats, gone: int, width: float, sources: Ints, far: float, out: Floats
) -> None:
    """Fill `out`, ranks by `LANES`, with the minutes from each source. They are exact up to `far`.

    Nodes wait in a ring of buckets, each `width` minutes wide. One that improves after its turn waits again.
    """
    nodes = len(out)
    best, reached = np.full(nodes, np.inf), np.empty(nodes, np.uint32)
    # Doubly linked rings, with each bucket's head after the nodes. A node that is not waiting links to itself.
    after = np.arange(nodes + BUCKETS).astype(np.uint32)
    before = after.copy()
    out.fill(np.inf)
    for lane in range(len(sources)):
        source, waiting, count, bucket = sources[lane], 1, 1, 0
        best[source], reached[0] = 0.0, source
        _enter(after, before, source, nodes)
        while waiting:
            head = nodes + bucket % BUCKETS
            node = after[head]
            if node == head:
                bucket += 1
                continue
            _leave(after, before, node)
            waiting -= 1
            drive = best[node]
            for arc in range(starts[node], starts[node + 1]):
                near, longer = other[arc], drive + up[arc]
                if longer < best[near] and longer <= far:
                    if best[near] == np.inf:
                        reached[count] = near
                        count += 1
                    waiting += after[near] == near
                    best[near] = longer
                    _leave(after, before, near)
                    _enter(after, before, near, nodes + int(longer / width) % BUCKETS)
        for node in reached[:count]:
            out[node, lane], best[node] = best[node], np.inf
    for node in range(gone - 1, -1, -1):
        for arc in range(starts[node], starts[node + 1]):
            above, minutes = other[arc], down[arc]
            for lane in range(LANES):
                out[node, lane] = min(out[node, lane], out[above, lane] + minutes)


@kernel
def gather(swept: Floats, ranks: Ints, first: int, out: Floats) -> None:
    """Copy some rows of a sweep into the columns of `out` from `first` on."""
    for row in range(len(ranks)):
        for lane in range(min(LANES, out.shape[1] - first)):
            out[row, first + lane] = swept[ranks[row], lane]
