import math
from itertools import product

import networkx as nx
import numpy as np
import pytest
from pytest import approx

from planner.errors import InputError
from planner.loading.study import load_study
from tests.inputs.roads.files import A, B, C, D, block, drive, lonlat, metres, network_in, snap, write_osm

STREET = {"highway": "residential", "maxspeed": "60"}


def random_town(seed):
    """A crooked grid, a third of it one-way; as ways, and as the graph that they mean."""
    random = np.random.default_rng(seed)
    points = {key: tuple(350 * np.array(key) + random.uniform(-90, 90, 2)) for key in product(range(7), repeat=2)}
    ways, graph = [], nx.DiGraph()
    for a, b in ((points[u], points[v]) for u, v in nx.grid_2d_graph(7, 7).edges):
        oneway, kph = str(random.choice(["no", "yes", "-1"], p=[0.6, 0.2, 0.2])), int(random.integers(15, 80))
        ways.append(([a, b], {"highway": "residential", "oneway": oneway, "maxspeed": str(kph)}))
        arcs = {"no": [(a, b), (b, a)], "yes": [(a, b)], "-1": [(b, a)]}[oneway]
        graph.add_edges_from(arcs, minutes=math.dist(a, b) / 1000 / kph * 60)
    return ways, graph


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("form", ["osm", "centrelines"])
def test_drive_times_equal_those_of_networkx(tmp_path, drawn, form, seed):
    ways, graph = random_town(seed)
    network = network_in(write_osm(tmp_path / "town.osm", ways) if form == "osm" else drawn(ways))
    core = sorted(max(nx.strongly_connected_components(graph), key=len))
    nodes, gaps = snap(network, *core)
    lengths = dict(nx.all_pairs_dijkstra_path_length(graph, weight="minutes"))
    expected = np.array([[lengths[post][call] for post in core] for call in core])
    assert gaps.max() < 0.05
    assert not np.allclose(expected, expected.T, rtol=0.05)
    np.testing.assert_allclose(network.minutes_from(nodes)[nodes], expected, rtol=2e-4)


def test_a_study_drives_from_the_post_to_the_call(tmp_path):
    write_osm(tmp_path / "town.osm", block(STREET | {"oneway": "yes"}, STREET))
    (tmp_path / "posts.csv").write_text("id,lon,lat\nA,{},{}\nB,{},{}\n".format(*lonlat(A), *lonlat(B)))
    times = np.datetime64("2024-03-01T00:10") + np.arange(400) * np.timedelta64(50, "m")
    rows = ["{},{},{}".format(time, *lonlat((A, B, C, D)[n % 4])) for n, time in enumerate(times)]
    (tmp_path / "calls.csv").write_text("\n".join(["received,lon,lat", *rows]))
    config = tmp_path / "config.toml"
    config.write_text('calls.path = "calls.csv"\nposts.path = "posts.csv"\nroads.path = "town.osm"')
    study = load_study(config)
    at_a, at_b = snap(study.network, A, B)[0]
    assert study.road_minutes[at_b] == approx([1, 0], abs=1e-3)
    assert study.road_minutes[at_a] == approx([0, 2], abs=1e-3)


def test_the_quicker_of_two_roads_between_the_same_nodes_counts(tmp_path):
    ways = [([A, (200, 0)], STREET | {"maxspeed": limit}) for limit in ("20", "60", "30")]
    assert drive(network_in(write_osm(tmp_path / "town.osm", ways)), A, (200, 0)) == approx(0.2, rel=1e-3)


@pytest.mark.parametrize(
    "ways",
    [
        pytest.param([([A, (-200, 0), D], {"highway": "motorway", "oneway": "no"})], id="motorway"),
        pytest.param([([A, (-200, 0), D], {"highway": "motorway_link"})], id="ramp"),
        pytest.param([([A, (-200, 0)], STREET | {"oneway": "yes"})], id="no way out"),
        pytest.param([([(-200, 0), A], STREET | {"oneway": "yes"})], id="no way in"),
        pytest.param([([(-200, 0), (-300, 0)], STREET)], id="stray fragment"),
    ],
)
def test_a_call_snaps_past_a_nearer_road_to_a_street_of_the_core(tmp_path, ways):
    network = network_in(write_osm(tmp_path / "town.osm", block(STREET, STREET) + ways))
    nodes, gaps = snap(network, (-210, 0))
    assert metres(*network.to_lonlat(network.xy[nodes])[0]) == approx(A, abs=0.05)
    assert gaps == approx([210], abs=0.05)


def test_a_call_beside_a_long_straight_road_snaps_near_it(tmp_path):
    network = network_in(write_osm(tmp_path / "town.osm", [([A, (9000, 0)], STREET)]))
    assert snap(network, *((x, 0) for x in range(0, 9000, 70)))[1].max() <= 150
    assert drive(network, A, (9000, 0)) == approx(9, rel=1e-3)


def test_roads_with_no_way_back_are_refused(tmp_path):
    with pytest.raises(InputError, match="there and back"):
        network_in(write_osm(tmp_path / "town.osm", [([A, B, C], STREET | {"oneway": "yes"})]))
