"""These run under both PuLP 3 and 4, and need only NumPy, PuLP and HiGHS."""

import csv
from itertools import combinations, product

import numpy as np
import pytest

from planner.placement.solver import expected_cover, fewest_sites, maximal_cover, merge_points


def random_case(seed, points=25, sites=8):
    random = np.random.default_rng(seed)
    return random.random((points, sites)) < 0.25, random.integers(1, 20, points) * 1.0, random.random(sites) < 0.1


def covered(covers, weight, chosen):
    return weight[covers[:, list(chosen)].any(axis=1)].sum()


def best_cover(covers, weight, count, forced):
    options = [c for c in combinations(range(covers.shape[1]), count) if set(np.flatnonzero(forced)) <= set(c)]
    return max((covered(covers, weight, option) for option in options), default=-1)


@pytest.mark.parametrize("seed", range(15))
def test_maximal_cover_equals_brute_force(seed):
    covers, weight, forced = random_case(seed)
    count = forced.sum() + 2
    found = maximal_cover(covers, weight, count, forced=forced)
    assert covered(covers, weight, np.flatnonzero(found.units)) == best_cover(covers, weight, count, forced)
    assert found.units.sum() <= count
    assert found.units[forced].all()
    assert (found.gap, found.timed_out) == (0, False)


@pytest.mark.parametrize("seed", range(15))
@pytest.mark.parametrize("share", [0.6, 1.0])
def test_fewest_sites_equals_brute_force_and_ties_go_to_more_cover(seed, share):
    covers, weight, forced = random_case(seed)
    needed = min(share * weight.sum(), weight[covers.any(axis=1)].sum())
    count = next(n for n in range(9) if best_cover(covers, weight, n, forced) >= needed)
    found = fewest_sites(covers, weight, share * weight.sum(), forced=forced)
    assert found.units.sum() == count
    assert covered(covers, weight, np.flatnonzero(found.units)) == best_cover(covers, weight, count, forced)


@pytest.mark.parametrize("seed", range(6))
def test_expected_cover_equals_brute_force(seed):
    covers, weight, _ = random_case(seed, sites=5)
    busy = np.random.default_rng(seed).uniform(0.1, 0.6, len(weight))
    worth = weight[:, None] * (1 - busy[:, None]) * busy[:, None] ** np.arange(4)

    def value(units):
        return weight @ (1 - busy ** (covers @ np.array(units)))

    best = max(value(units) for units in product(range(3), repeat=5) if sum(units) == 4 and units[0] >= 1)
    found = expected_cover(covers, worth, np.array([2, 2, 0, 0, 0]), np.array([1, 0, 0, 0, 0]), np.full(5, 2))
    assert value(found.units) == pytest.approx(best, rel=0.002)


def test_a_time_limit_gives_a_valid_answer_and_admits_the_gap():
    random = np.random.default_rng(0)
    covers, weight = random.random((1500, 200)) < 0.04, random.random(1500)
    found = maximal_cover(covers, weight, 20, time_limit_seconds=0.01)
    assert found.timed_out
    assert found.gap != 0
    assert found.units.sum() == 20


def test_nothing_in_reach_opens_only_the_forced_sites():
    found = fewest_sites(np.zeros((3, 2), bool), np.ones(3), 2, forced=np.array([False, True]))
    assert found.units.tolist() == [0, 1]


def test_points_with_the_same_cover_are_merged():
    covers, weight = merge_points(np.array([[1, 0], [0, 0], [1, 0], [1, 1]], bool), np.array([1.0, 2, 4, 8]))
    assert sorted(zip(covers.tolist(), weight, strict=True)) == [([True, False], 5), ([True, True], 8)]


def test_the_solver_prints_nothing(capfd):
    maximal_cover(*random_case(0)[:2], 3)
    assert capfd.readouterr() == ("", "")


@pytest.mark.real_data
@pytest.mark.parametrize(
    ("name", "optima"), [("SJC324", [5461, 8790, 11604, 12106, 12152]), ("SJC818", [8393, 13306, 17507])]
)
def test_lorenas_instances(shared, name, optima):
    xy = np.loadtxt(shared / f"data/benchmarks/{name}.txt", skiprows=1)
    weight = np.loadtxt(shared / f"data/benchmarks/demand-{name}.dat")
    covers = np.hypot(*(xy[:, None] - xy).T) <= 800
    found = [maximal_cover(covers, weight, count + 1).units for count in range(len(optima))]
    assert [covered(covers, weight, np.flatnonzero(units)) for units in found] == optima


@pytest.mark.real_data
def test_san_francisco_tracts(shared):
    rows = list(csv.DictReader((shared / "data/benchmarks/sf-network-distances.csv").read_text().splitlines()))
    tract, site = (np.unique([r[key] for r in rows], return_inverse=True)[1] for key in ("DestinationName", "name"))
    covers, weight = np.zeros((205, 16), bool), np.zeros(205)
    covers[tract, site] = [float(row["distance"]) <= 5000 for row in rows]
    weight[tract] = [float(row["demand"]) for row in rows]
    chosen = np.flatnonzero(maximal_cover(covers, weight, 4).units)
    assert covered(covers, weight, chosen) == 875_247
    assert covers[:, chosen].any(axis=1).mean() == pytest.approx(0.89756, abs=1e-5)
