"""HiGHS keeps a scheduler for each calling thread, with the thread count of its first solve."""

from concurrent.futures import ThreadPoolExecutor

import highspy
import numpy as np
import pytest

from planner.placement.solver import cheapest_whole, row_prices


def our_solve():
    """The cheapest way to pay at least 7 in coins of 2 and 5, which cost 3 and 7, is one of each."""
    found, proved = cheapest_whole(np.array([3, 7]), np.array([[2, 5]]), np.array([7]), np.array([9, 9]), most_nodes=99)
    return found.tolist(), proved


def users_solve(threads):
    """Whether HiGHS takes that thread count, which it does only if this thread's scheduler has it or there is none."""
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("threads", threads)
    highs.addIntegral(0, 1)
    return highs.run() == highspy.HighsStatus.kOk


@pytest.fixture(autouse=True)
def _no_scheduler():
    highspy.Highs.resetGlobalScheduler(True)
    yield
    highspy.Highs.resetGlobalScheduler(True)


def test_every_solve_asks_for_one_thread(monkeypatch):
    run, asked = highspy.Highs.run, []
    monkeypatch.setattr(highspy.Highs, "run", lambda highs: asked.append(highs.getOptions().threads) or run(highs))
    our_solve()
    row_prices(np.zeros(1, int), np.ones(1), np.ones((1, 1)), np.ones(1), 5, np.ones(1), None)
    assert asked == [1, 1]


def test_a_users_own_solves_work_before_and_after_ours():
    assert users_solve(threads=3)
    assert our_solve() == ([1, 1], True)
    assert users_solve(threads=2)


def test_our_workers_leave_the_scheduler_of_another_thread_alone():
    assert users_solve(threads=3)
    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(lambda _: our_solve(), range(12))) == [([1, 1], True)] * 12
    assert not users_solve(threads=2)
    assert users_solve(threads=3)
