import math

import pytest
from pytest import approx

from tests.inputs.roads.files import A, B, C, D, drive, metres, network_in, said, snap, write_osm

STREET = {"highway": "residential", "maxspeed": "60"}
MAINLAND = [([(-3000, 0), (-2000, 0), (-1000, 0), A, B, C, D, A], STREET)]
NORTH, CROSSING, SOUTH = (500, 400), (500, 0), (500, -400)
LINK = [SOUTH, (1000, -400), B]  # by it, north to A is 2.7 km; by turning at the crossing, 0.9 km


def lands_at(network, point):
    return metres(*network.to_lonlat(network.xy[snap(network, point)[0]])[0])


@pytest.fixture
def osm(tmp_path):
    return lambda ways: network_in(write_osm(tmp_path / "town.osm", ways))


def island(west):
    return [([(west, 0), (west + 200, 0), (west + 200, 200), (west, 200), (west, 0)], STREET)]


def test_an_island_is_driven_on_but_not_to(osm):
    network = osm(MAINLAND + island(1600))
    assert drive(network, (1600, 0), (1800, 200)) == approx(0.4, rel=1e-3)
    assert drive(network, B, (1600, 0)) == drive(network, (1600, 0), B) == math.inf
    assert "taken as islands: 1, with 0.8 km" in said(network)


@pytest.mark.parametrize(
    "loose",
    [
        pytest.param(island(1150), id="near the rest"),
        pytest.param([([(1600, 0), (1700, 0)], STREET)], id="tiny"),
        pytest.param([*island(1600), ([B, (1600, 0)], STREET | {"oneway": "yes"})], id="behind a wrong one-way"),
        pytest.param(island(1100) + island(1400), id="one after another"),
    ],
)
def test_a_fault_of_the_drawing_is_no_island(osm, loose):
    network = osm(MAINLAND + loose)
    assert lands_at(network, (1600, 0)) == approx(B, abs=0.1)
    assert "island" not in said(network)


def test_a_ferry_shows_an_island_across_a_narrow_channel(osm):
    network = osm([*MAINLAND, *island(1150), ([B, (1150, 0)], {"route": "ferry", "motor_vehicle": "yes"})])
    assert drive(network, B, (1150, 0)) == math.inf


def test_a_call_stays_on_its_own_bank_though_a_node_of_the_other_is_nearer(osm):
    network = osm([([A, (280, 0), (280, 90), (140, 90)], STREET)])
    assert lands_at(network, (130, 5)) == approx(A, abs=0.1)


@pytest.mark.parametrize("aloft", [{"tunnel": "yes"}, {"bridge": "viaduct"}, {"location": "underground"}])
def test_nothing_snaps_into_a_tunnel_or_onto_a_viaduct(osm, aloft):
    network = osm([([A, (500, 0), B], STREET | aloft), ([A, (0, 60), (500, 60), (1000, 60), B], STREET)])
    assert lands_at(network, (500, 0)) == approx((500, 60), abs=0.1)
    assert drive(network, A, B) == approx(1, rel=1e-3)


def test_a_passage_through_a_building_is_on_the_ground(osm):
    network = osm([([A, (500, 0), B], STREET | {"tunnel": "building_passage"}), ([A, D, C, B], STREET)])
    assert lands_at(network, (500, 0)) == approx((500, 0), abs=0.1)


def km_from_north(drawn, lines):
    return drive(network_in(drawn([(points, {"kph": 60} | fields) for points, fields in lines])), NORTH, A)


@pytest.mark.parametrize(
    ("start", "end", "ground", "up"),
    [("FromLevel", "ToLevel", 0, 1), ("F_ZLEV", "T_ZLEV", None, -1), ("FRM_LVL_CO", "TO_LVL_CO", "M", "Q")],
)
def test_ends_on_different_levels_do_not_join(drawn, start, end, ground, up):
    flat = {start: ground, end: ground}
    lines = [([NORTH, CROSSING], flat), ([CROSSING, SOUTH], flat), (LINK, flat)]
    lines += [([A, CROSSING], flat | {end: up}), ([CROSSING, B], flat | {start: up})]
    assert km_from_north(drawn, lines) == approx(2.7, rel=1e-3)
    assert lands_at(network_in(drawn(lines)), (250, 5))[1] == approx(0, abs=0.1)
    assert km_from_north(drawn, [(points, flat) for points, _ in lines]) == approx(0.9, rel=1e-3)


@pytest.mark.parametrize(
    ("above", "km"),
    [
        ({"MTFCC": "S1100"}, 2.7),
        ({"MTFCC": "S1400", "BRIDGE": "Y"}, 2.7),
        ({"MTFCC": "S1400", "STRUCTURE": "Tunnel"}, 2.7),
        ({"MTFCC": "S1400", "FULLNAME": "Stone Bridge"}, 0.9),
        ({"MTFCC": "S1200"}, 0.9),
    ],
)
def test_a_street_that_crosses_a_motorway_or_a_bridge_does_not_join_it(drawn, above, km):
    street = {"MTFCC": "S1400"}
    lines = [([A, CROSSING, B], above), ([NORTH, CROSSING, SOUTH], street), (LINK, street), ([A, (-50, 0)], street)]
    assert km_from_north(drawn, lines) == approx(km, rel=1e-3)


def test_motorways_that_cross_do_not_join(drawn):
    street, motorway = {"MTFCC": "S1400"}, {"MTFCC": "S1100"}
    lines = [([A, CROSSING, B], motorway), ([NORTH, CROSSING, SOUTH], motorway), (LINK, street)]
    lines += [([A, (-50, 0)], street), ([NORTH, (500, 450)], street)]
    assert km_from_north(drawn, lines) == approx(2.7, rel=1e-3)


def test_a_ramp_joins_a_motorway_to_the_street_that_crosses_it(drawn):
    street = {"MTFCC": "S1400"}
    lines = [([A, (300, 0), CROSSING, B], {"MTFCC": "S1100"}), ([NORTH, (500, 150), CROSSING, SOUTH], street)]
    lines += [([(500, 150), (300, 0)], {"MTFCC": "S1630"}), ([A, (-50, 0)], street)]
    assert km_from_north(drawn, lines) == approx(0.8, rel=1e-3)


def test_a_street_up_a_hill_is_on_the_ground(drawn):
    lines = [([(x, 0), (x + 200, 0)], {"F_ELEV": x / 20, "T_ELEV": x / 20 + 10}) for x in range(0, 1000, 200)]
    assert lands_at(network_in(drawn(lines)), (600, 0)) == approx((600, 0), abs=0.1)
