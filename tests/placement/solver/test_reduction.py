from itertools import combinations

import numpy as np
import pytest

from planner.placement.solver import reduction


def best_within(covers, weight, sites, count):
    return max(weight[covers[:, list(chosen)].any(axis=1)].sum() for chosen in combinations(sites, count))


@pytest.mark.parametrize("swaps", [True, False], ids=["good start", "poor start"])
def test_the_shortlist_keeps_an_optimum_and_drops_sites(swaps, monkeypatch):
    if not swaps:  # swaps find the optimum of small cases by themselves, which would hide a wrong bound
        monkeypatch.setattr(reduction, "_improve_by_swaps", lambda table, weight, chosen: chosen)
    dropped = 0
    for seed in range(25):
        random = np.random.default_rng(seed)
        covers, weight = random.random((60, 14)) < 0.2, random.integers(1, 20, 60) * 1.0
        covers[:, 13] = covers[:, 12]
        known, listed = reduction.shortlist(covers, weight, np.arange(14) < 3)
        assert known.sum() == 3
        assert listed[known].all()
        assert best_within(covers, weight, np.flatnonzero(listed), 3) == best_within(covers, weight, range(14), 3)
        dropped += (~listed).sum()
    assert dropped > 50
