"""The contracted router against SciPy's Dijkstra."""

import numpy as np
import pytest
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from planner.network.routing import make_router


def random_graph(seed):
    """Chains, dead ends, one-way arcs, loops, a hub, and parts that nothing joins."""
    random = np.random.default_rng(seed)
    nodes = int(random.choice([2, 7, 60, 300]))
    chain, links = np.flatnonzero(random.random(nodes - 1) < 0.85), random.integers(nodes, size=(2, nodes * seed // 8))
    spokes = random.integers(nodes, size=25 * (seed % 2))
    tail, head = np.r_[0, chain, links[0], spokes * 0], np.r_[1, chain + 1, links[1], spokes]
    both = random.random(len(tail)) < random.choice([0.2, 0.8])
    tail, head = np.r_[tail, head[both]], np.r_[head, tail[both]]
    return csr_array((random.uniform(0.01, 5, len(tail)), (tail, head)), shape=(nodes, nodes))


@pytest.mark.parametrize("seed", range(24))
def test_drives_from_and_to_any_nodes_are_the_quickest(seed):
    graph = random_graph(seed)
    exact, router = dijkstra(graph), make_router(graph)
    nodes, among = np.random.default_rng(seed).integers(len(exact), size=(2, 37))
    np.testing.assert_allclose(router.minutes(nodes), exact[nodes].T, rtol=1e-6)
    np.testing.assert_allclose(router.minutes(nodes, among, towards=True), exact[among][:, nodes], rtol=1e-6)


@pytest.mark.parametrize("seed", range(6))
def test_a_search_that_stops_early_is_exact_up_to_there_and_never_too_quick(seed):
    graph = random_graph(seed + 8)
    exact, router = dijkstra(graph, indices=0), make_router(graph)
    (found,) = router.sweeps(np.zeros(1, np.int64), lambda _, minutes: minutes[router.rank, 0], far=6.0)
    np.testing.assert_allclose(found[exact <= 6], exact[exact <= 6])
    assert (found >= exact - 1e-9).all()
