import numpy as np
import pytest
from scipy.stats import binomtest, ttest_1samp

from planner.evaluation.intervals import Evidence, change_interval, mean_interval, share_interval

DAY, ONES = np.repeat(np.arange(60), 50), np.ones(3000)
EACH = Evidence(ONES, DAY, np.arange(3000))


def test_calls_that_bunch_by_day_are_still_covered_95_times_in_100():
    random, hits = np.random.default_rng(0), []
    for _ in range(400):
        on_time = random.random(3000) < random.beta(9, 1, 60)[DAY]
        low, high = share_interval(on_time * 1.0, EACH)
        hits.append(low <= 0.9 <= high)
    assert 0.92 <= np.mean(hits) <= 0.98


@pytest.mark.parametrize("late_every", [10, 10**6])
def test_without_bunching_it_is_wilsons(late_every):
    on_time = np.arange(1, 3001) % late_every > 0
    wilson = binomtest(int(on_time.sum()), 3000).proportion_ci(method="wilson")
    assert share_interval(on_time * 1.0, EACH) == pytest.approx(wilson, abs=1e-5)


def test_copies_of_calls_add_no_evidence():
    on_time, copies = np.arange(3000) % 10 > 0, Evidence(ONES / 30, DAY, np.arange(3000) % 100)
    wilson = binomtest(90, 100).proportion_ci(method="wilson")
    assert share_interval(on_time * 1.0, copies) == pytest.approx(wilson, abs=1e-4)


def test_no_change_has_no_spread():
    assert change_interval(ONES * 0, EACH) == (0, 0)


def test_a_change_is_covered_95_times_in_100():
    """4% of calls are lost and 1% gained, some days more than others."""
    random, hits = np.random.default_rng(0), []
    for _ in range(400):
        luck = random.random(3000)
        low, high = change_interval((luck > 0.99) - 1.0 * (luck < random.beta(2, 48, 60)[DAY]), EACH)
        hits.append(low <= -0.03 <= high)
    assert 0.92 <= np.mean(hits) <= 0.98


def test_one_changed_call_proves_no_change():
    low, high = change_interval((np.arange(3000) == 0) * 1.0, EACH)
    assert (low, high) == pytest.approx((1 + 1.96 * np.array([-1, 1]) * 3**0.5) / 3000, rel=0.04)


def test_a_mean_over_few_days_has_students_interval():
    value = np.array([3.0, 7, 4, 9, 5])
    expected = ttest_1samp(value, 0).confidence_interval()
    assert mean_interval(value, Evidence(np.ones(5), np.arange(5), np.arange(5))) == pytest.approx(tuple(expected))


def test_further_doubt_adds_to_the_variance():
    low, high = share_interval((np.arange(3000) % 2) * 1.0, EACH, 0.01**2)
    assert (high - low) / 2 == pytest.approx(1.96 * np.sqrt(0.25 / 3000 + 0.01**2), rel=0.01)
