"""A junction's id depends on the roads alone."""

from dataclasses import replace

import numpy as np
import pytest

from planner.network.corners import corner_key, corner_with_id, junctions, named_corners
from planner.network.graph import build_network
from tests.towns import grid_roads, lonlat, post


def town(renamed=None, east_degrees=0.0):
    """A grid 250 m apart from 40N 90W, in which Avenue 3 is also called Avenue 1."""
    roads = grid_roads(columns=7, rows=4)
    renamed = {"Avenue 3": "Avenue 1"} | (renamed or {})
    names = tuple(renamed.get(name, name) for name in roads.names)
    return build_network(replace(roads, names=names, lon=roads.lon + east_degrees))


def node_at(network, avenue, street):
    return network.snap(*lonlat([avenue / 4, street / 4]))[0]


def id_at(network, avenue, street, posts=()):
    return named_corners(network, node_at(network, avenue, street), posts)[0].id


def all_junctions(network):
    return junctions(network, np.ones(len(network.xy), bool), network.stops, None)


def test_a_unique_name_stays_bare_and_a_shared_one_gets_its_position():
    # Here 250 m is 0.00225 degrees of latitude, and 0.00293 of longitude.
    assert id_at(town(), 2, 1) == "Avenue 2 & Street 1"
    assert id_at(town(), 1, 1) == "Avenue 1 & Street 1 (40.002N 89.997W)"
    assert id_at(town(), 3, 1) == "Avenue 1 & Street 1 (40.002N 89.991W)"


def test_an_id_does_not_depend_on_the_other_corners():
    network = town()
    nodes = all_junctions(network)
    together = named_corners(network, nodes, [])
    assert len({corner.id for corner in together}) == len(nodes) == 7 * 4 - 4
    assert named_corners(network, nodes[::-1], []) == together[::-1]
    assert [named_corners(network, node[None], together)[0] for node in nodes] == together


def test_an_id_outlasts_a_new_namesake_and_a_small_shift():
    assert id_at(town({"Avenue 2": "Avenue 1"}, east_degrees=2e-5), 3, 1) == id_at(town(), 3, 1)


def test_a_stations_id_is_left_to_the_station():
    network, station = town(), post("Avenue 2 & Street 1", 0)
    assert id_at(network, 2, 1, [station]) == "Avenue 2 & Street 1 (40.002N 89.994W)"
    assert corner_with_id(network, station.id, [station]) is None


@pytest.mark.parametrize("scale", [1, 0.05, 1e-6], ids=["250 m apart", "12 m apart", "at one spot"])
@pytest.mark.parametrize("named", [True, False])
def test_every_id_leads_back_to_its_junction(named, scale):
    network = town()
    network = replace(network, xy=network.xy * scale, name=network.name * named)
    corners = named_corners(network, all_junctions(network), [])
    assert len({corner.id for corner in corners}) == len(corners)
    assert [corner_with_id(network, corner.id, []) for corner in corners] == corners


def test_an_id_from_an_earlier_road_file_finds_its_junction():
    old_id = id_at(town(), 3, 1)
    for network in (town({"Avenue 1": "Renamed"}), town(east_degrees=-0.0004)):
        found = corner_with_id(network, old_id, [])
        assert id_at(network, 3, 1) != old_id == found.id
        assert network.snap(np.array([found.lon]), np.array([found.lat]))[0] == node_at(network, 3, 1)


@pytest.mark.parametrize(
    "post_id",
    [
        "S1",
        "",
        "Avenue 1 & Street 1",
        "Avenue 1 & Street 1 (2)",
        "Avenue 1 & Street 1 (40.002N 89.994W)",
        "A (99.0N 0.0E)",
    ],
)
def test_an_id_that_fits_no_junction_or_several_is_not_guessed(post_id):
    assert corner_with_id(town(), post_id, []) is None


@pytest.mark.parametrize(
    "name", ["street 1 &  AVENUE 1", "Avenue 1 & Street 1 (2)", "Avenue 1 & Street 1 (40.002N 89.997W)"]
)
def test_old_and_new_ids_have_the_key_of_their_name(name):
    assert corner_key(name) == corner_key("Avenue 1 & Street 1") != corner_key("Avenue 1 & Street 2")
