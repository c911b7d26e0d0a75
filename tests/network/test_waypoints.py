"""Drives by way of waypoints against exact ones, on a grid with far more nodes than waypoints."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.sparse.csgraph import dijkstra

from planner.network import waypoints
from planner.network.graph import build_network
from planner.network.waypoints import TICKS, TOO_FAR, Atlas
from tests.towns import grid_roads

STATIONS, HOSPITALS, POSTS = np.array([130, 900, 1800, 2700, 3400]), np.array([1000, 3000]), np.array([130, 2222, 3400])


@pytest.fixture(scope="module")
def network():
    """15 km square, with a main road every 2 km, and some one-way streets."""
    streets, random = grid_roads(60, 60), np.random.default_rng(0)
    speed = np.where(streets.name % 8 == 0, 70, random.uniform(25, 40, len(streets.tail)))
    return build_network(replace(streets, speed_kph=speed, backward=streets.name % 8 != 3))


@pytest.fixture(scope="module")
def atlas(network):
    return Atlas(network, STATIONS, HOSPITALS)


def test_drives_from_waypoints_are_exact_to_a_tick(network, atlas):
    ways = atlas.waypoints
    exact, ticks = dijkstra(network.graph, indices=ways.node).T, ways.ticks[ways.row]
    assert {*STATIONS, *HOSPITALS} < set(ways.node) and len(ways.node) < len(network.xy) / 4
    longest_from_a_station = dijkstra(network.graph, indices=STATIONS, min_only=True).max()
    assert (ticks[exact <= 2 * longest_from_a_station] != TOO_FAR).all()
    assert abs(ticks / TICKS - exact)[ticks != TOO_FAR].max() <= 1 / TICKS


def test_a_large_networks_shared_rows_are_close_and_unbiased(network, monkeypatch):
    monkeypatch.setattr(waypoints, "ROWS", 1000)
    ways = Atlas(network, STATIONS, HOSPITALS).waypoints
    exact = dijkstra(network.graph, indices=ways.node).T
    error = (ways.ticks[ways.row] / TICKS + ways.offset[:, None] - exact)[exact < 15]
    assert len(ways.ticks) <= 1000
    assert abs(error.mean()) < 0.05 and abs(error).mean() < 0.35  # a block takes about half a minute


def test_a_route_passes_waypoints_on_the_quickest_way_to_its_post(network, atlas):
    routes, places = atlas.routes(POSTS), np.r_[atlas.waypoints.node, POSTS]
    exact = dijkstra(network.graph, indices=places)
    for post, node in enumerate(POSTS):
        ahead = routes.ahead[post]
        assert routes.left[post] == pytest.approx(exact[:, node], abs=1e-4)
        legs = exact[np.arange(len(places)), places[ahead]]
        assert routes.left[post] - routes.left[post, ahead] == pytest.approx(legs, abs=1e-3)
        blocks = abs(network.xy[places] - network.xy[node]).sum(axis=1) / 1000
        assert (routes.km[post] >= blocks - 0.02).all()
        assert (routes.km[post] <= routes.left[post] * 70 / 60 + 0.01).all()


def test_leaving_a_scene_by_the_nearest_waypoint_is_a_small_detour(network, atlas):
    ways, exact = atlas.waypoints, dijkstra(network.graph.T, indices=POSTS)
    detour = ways.exit_minutes + atlas.routes(POSTS).left[:, ways.exit] - exact
    assert detour.min() > -1e-3 and detour.mean() < 0.6


def test_further_posts_change_no_other_route(atlas):
    assert (atlas.routes(POSTS[:1]).left[0, :-1] == atlas.routes(POSTS).left[0, : -len(POSTS)]).all()


def test_drives_to_hospitals_run_towards_them(network, atlas):
    assert atlas.to_hospitals == pytest.approx(dijkstra(network.graph.T, indices=HOSPITALS).T, abs=1e-4)
