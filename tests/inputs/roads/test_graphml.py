import networkx as nx
import pytest
import shapely
from pytest import approx

from tests.inputs.roads.files import LOCAL, MPH, A, B, C, D, drive, lonlat, minutes, network_in, said, snap


@pytest.fixture
def load(tmp_path):
    """A one-way street from A to B, and a bent two-way street around the block, saved as osmnx does."""

    def load(direct=None, *, crs="epsg:4326", place=lonlat, bends=True, kind=nx.MultiDiGraph, edit=str):
        graph = kind(crs=crs)
        for name, point in ((1, A), (2, B)):
            graph.add_node(name, **dict(zip("xy", map(str, place(point)), strict=True)))
        street = {"highway": "residential", "maxspeed": "60", "oneway": "False", "length": "2000"}
        graph.add_edge(1, 2, **street | {"oneway": "True", "length": "1000"} | (direct or {}))
        for u, v, points in ((1, 2, [A, D, C, B]), (2, 1, [B, C, D, A])):
            graph.add_edge(u, v, **street, **{"geometry": shapely.LineString(map(place, points)).wkt} if bends else {})
        path = tmp_path / "town.graphml"
        nx.write_graphml(graph, path)
        path.write_text(edit(path.read_text()))
        return network_in(path)

    return load


def both_ways(network):
    return approx((drive(network, A, B), drive(network, B, A)), rel=1e-3)


@pytest.mark.parametrize("crs", ["epsg:4326", "{'init': 'epsg:4326'}", "+init=epsg:4326", ""])
def test_edges_are_driven_in_their_own_direction(load, crs):
    assert both_ways(load(crs=crs)) == (1, 2)


@pytest.mark.parametrize("crs", [LOCAL, "{'proj': 'tmerc', 'lon_0': -76.1, 'lat_0': 36.8, 'datum': 'WGS84'}"])
def test_a_projected_graph(load, crs):
    assert both_ways(load(crs=crs, place=tuple)) == (1, 2)


def test_a_call_snaps_to_the_bend_of_an_edge(load):
    network = load()
    assert snap(network, C)[1] < 1
    assert drive(network, A, C) == approx(1.5, rel=1e-3)


def test_an_edge_without_its_bends_keeps_its_length(load):
    assert both_ways(load(bends=False)) == (1, 2)


def test_an_undirected_graph_keeps_its_one_way_streets(load):
    assert both_ways(load({"from": "2", "to": "1"}, kind=nx.MultiGraph)) == (2, 1)


@pytest.mark.parametrize(
    ("tags", "kph"),
    [
        ({"maxspeed": "30 mph"}, 30 * MPH),
        ({"maxspeed": "['40', '60']"}, 48),
        ({"maxspeed": "['100', '20']", "travel_time": "45"}, 80),
        ({"maxspeed": "100", "speed_kph": "[100.0, 40.0]", "travel_time": "45"}, 80),
        ({"maxspeed": "", "speed_kph": "52.5"}, 52.5),
        ({"maxspeed": "nan", "highway": "['primary', 'residential']"}, 40),
    ],
)
def test_the_speed_of_a_simplified_edge(load, tags, kph):
    assert drive(load(tags), A, B) == approx(minutes(1, kph), rel=1e-3)


@pytest.mark.parametrize("access", ["no", "['yes', 'no']"])
def test_an_edge_with_a_closed_part_is_not_driven(load, access):
    assert both_ways(load({"access": access})) == (2, 2)


def test_an_edge_to_a_missing_node_is_counted(load):
    network = load(edit=lambda text: text.replace('target="2"', 'target="9"', 1))
    assert both_ways(network) == (2, 2)
    assert "1 edges name a missing node" in said(network, "warning")
