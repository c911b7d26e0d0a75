from itertools import product

import numpy as np
import pytest

from planner.placement.solver import cheapest_whole


@pytest.mark.parametrize("seed", range(8))
def test_the_cheapest_whole_answer_equals_brute_force(seed):
    random = np.random.default_rng(seed)
    cost, rows, floor = random.integers(1, 9, 5), random.integers(-2, 4, (4, 5)), random.integers(0, 12, 4)
    costs = [cost @ x for x in product(range(4), repeat=5) if (rows @ x >= floor).all()]
    found, proved = cheapest_whole(cost, rows, floor, np.full(5, 3), most_nodes=1000)
    assert proved
    assert (None if found is None else cost @ found) == min(costs, default=None)


def test_stopping_at_the_node_limit_proves_nothing():
    weights = np.random.default_rng(0).integers(0, 100, (4, 30))
    half = weights.sum(axis=1) // 2
    rows, ones = np.vstack([weights, -weights]), np.ones(30, np.int64)
    assert cheapest_whole(ones, rows, np.r_[half, -half], ones, most_nodes=2) == (None, False)
