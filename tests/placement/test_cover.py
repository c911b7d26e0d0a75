"""The quick model of a posting order."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from planner.placement.search.bounds import Bounds
from planner.placement.search.cover import ALWAYS_FREE, Cover

BOUNDS = Bounds(np.array([0, 1, 0, 0, 0]), np.array([9, 2, 1, 0, 9]))


@pytest.fixture(params=range(6))
def cover(request):
    random = np.random.default_rng(request.param)
    answers = np.where(random.random(5) < 0.3, 0.5, 1)
    covers = random.random((30, 5)) < (0.4 if request.param < 3 else 0.12)  # in the last, many posts share no point
    return Cover(covers, random.dirichlet(np.ones(30)), random.dirichlet(np.ones(5)), 0.2, answers)


def test_the_value_is_the_chance_that_a_held_post_covers_a_call(cover):
    order, expected = np.array([1, 4, 2, 4]), 0
    for busy, chance in enumerate(cover.busy[:4]):
        held = order[: 4 - busy]
        expected += chance * cover.weight @ (1 - (1 - 0.8 * cover.covers[:, held] * cover.trust[held]).prod(axis=1))
    assert cover.value(order) == pytest.approx(expected, abs=1e-6)
    assert cover.values(order) == pytest.approx([cover.value(order[:k]) for k in range(1, 5)], abs=1e-6)


def test_every_insertion_is_worth_what_the_longer_order_is(cover):
    order = np.array([1, 2, 0])
    values = cover.insertions(order, BOUNDS)
    for rank, post in product(range(4), range(5)):
        allowed = rank >= 1 and post in (0, 1, 4)
        expected = cover.value(np.insert(order, rank, post)) if allowed else -np.inf
        assert values[rank, post] == pytest.approx(expected, abs=1e-6)


def test_every_removal_is_worth_what_the_shorter_order_is(cover):
    order, ranks = np.array([1, 4, 2, 4, 0]), np.array([4, 0, 2, 1, 3])
    expected = [cover.value(np.delete(order, rank)) for rank in ranks]
    assert cover.removals(order, ranks) == pytest.approx(expected, abs=1e-6)


def test_orders_keep_to_the_limits_and_the_program_finds_the_best(cover):
    orders = [np.array([1, *rest]) for rest in product(range(5), repeat=3)]
    best = max(cover.value(order) for order in orders if (np.bincount(order, minlength=5) <= BOUNDS.high).all())
    grown = cover.grown(BOUNDS.kept, 4, BOUNDS)
    solved = cover.solved(cover.improved(grown, BOUNDS), np.array([0, 1, 2, 4]), BOUNDS, 60)[0]
    for order in (
        grown,
        solved,
        cover.grown(solved, 12, BOUNDS),
        cover.shaken(solved, BOUNDS, np.random.default_rng(0)),
    ):
        assert order[0] == 1 and (np.bincount(order, minlength=5) <= BOUNDS.high).all()
    assert cover.value(solved) == pytest.approx(best, abs=1e-6)


@pytest.mark.parametrize("moves_up", [True, False])
def test_no_single_move_betters_an_improved_order(cover, moves_up):
    cover = cover if moves_up else replace(cover, busy=ALWAYS_FREE)
    order = cover.improved(np.array([1, 0, 0, 0, 4, 4]), BOUNDS)
    assert BOUNDS.allows(order)
    for rank, new_rank, post in product(range(1, 6), range(1, 6), range(5)):
        moved = np.insert(np.delete(order, rank), new_rank, post)
        assert not BOUNDS.fits(moved) or cover.value(moved) <= cover.value(order) + 1e-5
