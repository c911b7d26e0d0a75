"""The compliance table and the choice of a week, against brute force."""

from itertools import product

import numpy as np
import pytest

from planner.placement.solver import choose_one_each, nested_cover

DEPTHS = np.array([0.8, 0.16, 0.032])


def worth(table, covers, weight, levels):
    reached = np.r_[0, DEPTHS.cumsum()][np.minimum(table @ covers.T, len(DEPTHS))]
    return levels @ reached @ weight


@pytest.mark.parametrize("seed", range(12))
def test_the_nested_table_equals_brute_force(seed):
    random = np.random.default_rng(seed)
    covers, weight = random.random((14, 5)) < 0.35, random.integers(1, 20, 14) / 100
    levels, high = random.dirichlet(np.ones(4)) * (np.arange(4) != seed % 6), random.permutation([0, 1, 1, 2, 9])
    kept = np.flatnonzero(high == 1)[: seed % 3]
    tables = [
        np.eye(5, dtype=int)[list(order)].cumsum(axis=0)
        for order in product(range(5), repeat=4)
        if order[: len(kept)] == tuple(kept) and (np.bincount(order, minlength=5) <= high).all()
    ]
    best = max(worth(table, covers, weight, levels) for table in tables)
    table, bound, timed_out = nested_cover(covers, weight, levels, DEPTHS, kept, high, exact=True)
    assert any((table == each).all() for each in tables)
    assert (worth(table, covers, weight, levels), bound, timed_out) == (pytest.approx(best), pytest.approx(best), False)
    assert nested_cover(covers, weight, levels, DEPTHS, kept, high)[1] >= best - 1e-6


def test_the_best_single_post_is_given_up_when_two_units_are_usually_free():
    covers = np.array([[1, 0, 0], [1, 1, 0], [0, 1, 1], [0, 0, 1]], bool)
    weight, kept, high = np.array([2.0, 3, 3, 2]), np.zeros(0, int), np.ones(3, int)
    rare, usual = (
        nested_cover(covers, weight, np.array(levels), DEPTHS, kept, high, exact=True)[0]
        for levels in ([0.9, 0.1], [0.1, 0.9])
    )
    assert (rare[0].tolist(), usual[1].tolist()) == ([0, 1, 0], [1, 0, 1])


def test_more_units_than_the_posts_hold_give_no_table():
    found = nested_cover(np.eye(2, dtype=bool), np.ones(2), np.ones(3), DEPTHS, np.zeros(0, int), np.ones(2, int))
    assert found[0] is None


@pytest.mark.parametrize("seed", range(12))
def test_the_choice_of_a_week_equals_brute_force(seed):
    random = np.random.default_rng(seed)
    group, cost, hours = random.permutation(np.repeat(range(4), 3)), random.random(12), random.integers(1, 9, 12) * 1.0
    rows, floor = random.uniform(-0.2, 1, (seed % 3, 12)), random.uniform(1, 3.5, seed % 3)
    choices = [list(each) for each in product(*(np.flatnonzero(group == g) for g in range(4)))]
    budget = float(np.median([hours[each].sum() for each in choices])) if seed % 2 else None

    def price(choice):
        if budget is not None and hours[choice].sum() > budget:
            return np.inf
        return cost[choice].sum() + 3 * np.maximum(floor - rows[:, choice].sum(axis=1), 0).sum()

    chosen = choose_one_each(group, cost, rows, floor, 3, hours, budget)
    assert sorted(group[chosen]) == [0, 1, 2, 3]
    assert price(chosen) == pytest.approx(min(map(price, choices)), rel=1e-4)


def test_a_budget_that_nothing_fits_gets_the_fewest_hours():
    group, cost, hours = np.array([0, 0, 1, 1]), np.array([0, 1.0, 1, 0]), np.array([5.0, 3, 2, 4])
    assert choose_one_each(group, cost, np.zeros((0, 4)), np.zeros(0), 1, hours, 4).tolist() == [1, 2]
