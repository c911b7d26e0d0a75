"""A search needs a `ShiftProblem` and no study. Here a formula stands in for the replay."""

from itertools import combinations_with_replacement
from types import SimpleNamespace

import numpy as np
import pytest

from planner.placement.search import new_search
from planner.placement.search.base import Search
from planner.placement.search.bounds import Bounds
from planner.placement.search.problem import Points, ShiftProblem
from planner.simulation.policies import POLICIES
from planner.tuning.placement import Moving

POSTS = np.arange(5)
COVERS = abs(np.arange(9)[:, None] - 2 * POSTS) <= 2  # nine places along a road, with a post at every other one
WEIGHT = np.array([1, 2, 9, 4, 1, 3, 7, 2, 1]) / 30
BUSY = 0.25


def served(order):
    """Each unit is out a quarter of the time, whatever the others do."""
    return float(WEIGHT @ (1 - BUSY ** COVERS[:, list(order)].sum(axis=1)))


class Replays:
    drawn_calls, total_weight, points = 30_000, 1.0, Points(COVERS, WEIGHT)
    score = figure = staticmethod(served)

    def best_figure(self, posts):
        return float(WEIGHT @ COVERS[:, posts].any(axis=1))

    def hints(self, order):
        return np.array([served([*order, post]) - served(order) for post in POSTS])

    def busy_chances(self, bounds, ample_order):
        return np.ones(1)


class Geography:
    def points(self):
        return Points(COVERS, WEIGHT)

    def district_loads(self, posts):
        return posts / posts.sum()

    def neighbours(self, posts):
        return np.argsort(abs(posts[:, None] - POSTS), axis=1, kind="stable")

    def ranked(self, units):
        return np.repeat(POSTS, units)


@pytest.mark.parametrize("many_units", [Moving.MANY_UNITS, 1], ids=["a unit at a time", "by halving"])
@pytest.mark.parametrize("policy", POLICIES.values())
def test_a_search_finds_the_smallest_fleet_of_a_toy(policy, many_units, monkeypatch):
    monkeypatch.setattr(Moving, "MANY_UNITS", many_units)
    bounds = Bounds(low=np.array([0, 0, 0, 0, 1]), high=np.array([9, 1, 9, 9, 9]))
    problem = ShiftProblem(
        bounds=bounds,
        policy=policy(),
        load=1,
        response_rate=np.ones(5),
        target=0.95,
        min_gain=0.001,
        aims_at_share=True,
        replays=Replays(),
        geography=Geography(),
        seed=(0,),
        time_limit_seconds=60,
    )
    search = new_search(problem)
    order = search.finished(search.fewest(search.start(None).order)).tolist()

    every = (each for fleet in range(1, 9) for each in combinations_with_replacement(range(5), fleet))
    smallest = next(each for each in every if 4 in each and each.count(1) <= 1 and served(each) >= 0.95)
    assert len(order) == len(smallest)
    assert served(order) >= 0.95 and 4 in order and order.count(1) <= 1


@pytest.mark.parametrize(("needed", "found"), [(47, 47), (60, 60), (61, 61), (80, 80), (81, 60), (5, 41)])
def test_halving_finds_the_least_fleet_within_a_third_of_the_guess(needed, found):
    bounds = SimpleNamespace(fewest=1, fixed_ranks=0)
    search = SimpleNamespace(bounds=bounds, is_enough=lambda order: len(order) >= needed)
    assert len(Search.least_enough(search, np.arange, 60)) == found
