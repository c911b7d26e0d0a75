import numpy as np
import pytest
from scipy.stats import binomtest

from planner.evaluation.intervals import mean_change, share_interval

DAY, ONES = np.repeat(np.arange(60), 50), np.ones(3000)


def test_calls_that_bunch_by_day_are_still_covered_95_times_in_100():
    random, hits = np.random.default_rng(0), []
    for _ in range(400):
        on_time = random.random(3000) < random.beta(9, 1, 60)[DAY]
        low, high = share_interval(on_time * 1.0, ONES, DAY, ONES)
        hits.append(low <= 0.9 <= high)
    assert 0.92 <= np.mean(hits) <= 0.98


@pytest.mark.parametrize("late_every", [10, 10**6])
def test_without_bunching_it_is_wilsons(late_every):
    on_time = np.arange(1, 3001) % late_every > 0
    wilson = binomtest(int(on_time.sum()), 3000).proportion_ci(method="wilson")
    assert share_interval(on_time * 1.0, ONES, DAY, ONES) == pytest.approx(wilson, abs=1e-5)


def test_copies_of_calls_add_no_evidence():
    on_time = np.arange(3000) % 10 > 0
    wilson = binomtest(90, 100).proportion_ci(method="wilson")
    assert share_interval(on_time * 1.0, ONES, DAY, ONES * 30) == pytest.approx(wilson, abs=1e-4)


def test_no_change_has_no_spread():
    assert mean_change(ONES * 0, ONES, DAY, ONES) == (0, (0, 0))
