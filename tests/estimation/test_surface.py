from dataclasses import replace

import numpy as np
import pytest

from tests.towns import calls_at, grid_roads, make_study, poisson_calls, post


def test_the_raster_adds_up_to_the_rate_with_unlocated_calls_included():
    calls = poisson_calls(3, 100)
    study = make_study(replace(calls, lon=np.where(np.arange(len(calls)) % 5, calls.lon, np.nan)))
    for shift in (0, 1):
        assert study.density(shift).sum() * 0.2**2 == pytest.approx(study.calls_per_hour(shift), rel=1e-5)
        assert study.calls_per_hour(shift) == pytest.approx(3, rel=0.05)


def test_demand_does_not_cross_a_river():
    # The only bridge is at the west end, and the calls hug the south bank at the east end.
    roads = grid_roads(keep=lambda a, b: not (a[1] == 1 and b[1] == 1.25 and a[0] > 0))
    km = np.column_stack([np.linspace(8, 10, 30), np.ones(30)])
    study = make_study(calls_at(np.arange(30) * 300, km), streets=roads, demand={"cell_metres": 600})
    surface = study.demand.surface
    xy = study.network.xy[surface.nodes] - study.network.xy.min(axis=0)
    assert surface.weights[-1][(xy[:, 1] > 1100) & (xy[:, 0] > 3000)].sum() < 1e-6
    assert surface.weights[-1][xy[:, 1] < 900].sum() > 0.05


def test_fewer_calls_get_a_wider_bandwidth():
    def bandwidth(count):
        km = np.random.default_rng(0).normal((5, 5), 1.2, (count, 2)).clip(0, 10)
        study = make_study(calls_at(np.linspace(0, 1e5, count), km), streets=grid_roads(41, 41))
        return study.demand.surface.bandwidth_metres[-1]

    assert bandwidth(60) > 1.5 * bandwidth(3000)


def test_a_thin_shift_borrows_and_a_distinct_one_does_not():
    minute = np.sort(np.random.default_rng(0).uniform(0, 60 * 1440, 4000))
    km = np.random.default_rng(1).uniform((0, 0), (4, 2), (4000, 2))
    km[minute % 1440 >= 1080, 0] += 6
    hours = {"thin": "00:00-00:10", "day": "00:10-18:00", "east": "18:00-24:00"}
    borrowed = make_study(calls_at(minute, km), shifts={"hours": hours}).demand.surface.borrowed
    assert borrowed[0] >= 0.3
    assert borrowed[2] <= 0.1


def test_a_lone_call_is_blurred_and_a_care_home_is_not():
    study = make_study(calls_at(np.arange(41) * 200, [(2, 1)] * 40 + [(8, 1)]))
    shares = np.sort(study.demand.surface.weights[-1])
    assert shares[-1] == pytest.approx(40 / 41, rel=1e-3)
    assert shares[-2] < 0.5 / 41


def test_smoothing_does_not_carry_a_villages_calls_out_of_reach():
    random = np.random.default_rng(0)
    km = np.where(np.arange(200)[:, None] % 20, random.uniform(4.5, 5.5, (200, 2)), random.uniform(0, 10, (200, 2)))
    streets, standard = grid_roads(41, 41), {"minutes": 2.01}
    study = make_study(calls_at(np.arange(200) * 1000, km), [post("A", 5, 5)], streets, standard=standard)
    logged = (abs(np.round(km * 4) / 4 - 5).sum(axis=1) <= 1).mean()
    node, weight, off_road = study.demand.surface.points(-1)
    assert weight @ study.covers(0, node, off_road)[:, 0] == pytest.approx(logged, abs=0.015)


def test_a_surface_of_some_days_knows_nothing_of_the_others():
    minute = np.arange(0, 40 * 1440, 30)
    east = minute // 1440 % 4 == 3
    study = make_study(calls_at(minute, np.where(east[:, None], (9, 1), (1, 1))))
    shares = []
    for surface in (study.demand.surface, study.demand.surface_of(~east)):
        node, weight, _ = surface.points(-1)
        shares.append(weight @ (study.network.xy[node, 0] > 0) / weight.sum())
    assert shares == pytest.approx([0.25, 0], abs=0.01)
