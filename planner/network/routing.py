"""Exact drive times between some nodes and all the others."""

from collections.abc import Callable
from dataclasses import dataclass
from queue import Empty, SimpleQueue
from typing import TypeVar

import numpy as np
from scipy.sparse import csr_array

from planner.arrays import Floats, Ints
from planner.network.contraction import BUCKETS, LANES, contract, gather, sweep
from planner.parallel import on_threads

ROOM = 10  # neighbours that shortcuts may give a node
Result = TypeVar("Result")


@dataclass(frozen=True, eq=False)
class Router:
    """Most nodes of a road network lie on chains and dead ends. Only the others are searched."""

    rank: Ints  # of each node; the other arrays go by rank
    gone: int  # so many ranks are filled in and not searched
    width: float  # of a bucket of the search, in minutes
    starts: Ints
    other: Ints
    outward: Floats
    inward: Floats

    def sweeps(
        self, nodes: Ints, use: Callable[[int, Floats], Result], *, towards: bool = False, far: float = np.inf
    ) -> list[Result]:
        """Call `use` for each batch of nodes, with its offset and the minutes from them (or `towards` them) by rank."""
        up, down = (self.inward, self.outward) if towards else (self.outward, self.inward)
        spare: SimpleQueue[Floats] = SimpleQueue()

        def batch(first: int) -> Result:
            try:  # fresh memory is slow to touch
                minutes = spare.get_nowait()
            except Empty:
                minutes = np.empty((len(self.rank), LANES))
            sweep(
                self.starts,
                self.other,
                up,
                down,
                self.gone,
                self.width,
                self.rank[nodes[first : first + LANES]],
                far,
                minutes,
            )
            result = use(first, minutes)
            spare.put(minutes)
            return result

        batches = range(0, len(nodes), LANES)
        done = dict(on_threads(batch, batches, None))
        return [done[first] for first in batches]

    def minutes(self, nodes: Ints, among: Ints | None = None, *, towards: bool = False) -> Floats:
        """A column for each of `nodes`, and a row for every node or for those `among`; infinite where cut off."""
        ranks = self.rank if among is None else self.rank[among]
        out = np.empty((len(ranks), len(nodes)), np.float32)
        self.sweeps(nodes, lambda first, minutes: gather(minutes, ranks, first, out), towards=towards)
        return out


def make_router(graph: csr_array) -> Router:
    nodes = graph.shape[0]
    room = max(ROOM, int(np.diff((graph + graph.T).tocsr().indptr).max()))
    other, weights = np.zeros((nodes, room), np.int32), np.empty((nodes, room, 2))
    degree, rank = np.zeros((2, nodes), np.int32)
    starts, heads = graph.indptr.astype(np.int32), graph.indices.astype(np.int32)
    gone = contract(starts, heads, graph.data.astype(float), other, weights, degree, rank)
    by_rank = np.empty(nodes, np.int64)
    by_rank[rank] = np.arange(nodes)
    starts = np.r_[0, degree[by_rank].cumsum()]
    slots = np.repeat(by_rank * room - starts[:-1], degree[by_rank]) + np.arange(starts[-1])
    outward, inward = np.ascontiguousarray(weights.reshape(-1, 2)[slots].T)
    lengths = np.r_[outward[starts[gone] :], inward[starts[gone] :], np.inf]
    usual = np.median(lengths[np.isfinite(lengths)]) if np.isfinite(lengths).any() else 1
    width = max(
        float(usual) / 3,
        float(np.max(np.r_[outward, inward], where=np.isfinite(np.r_[outward, inward]), initial=1)) / (BUCKETS - 2),
    )
    return Router(
        rank, gone, width, starts.astype(np.uint32), rank[other.ravel()[slots]].astype(np.uint32), outward, inward
    )
