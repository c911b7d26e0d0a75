"""Each tag means the same in every format that carries it. The meanings are the OpenStreetMap wiki's."""

import networkx as nx
import pytest
import shapely
from pytest import approx

from tests.inputs.roads.files import MPH, A, B, block, drive, lonlat, network_in, write_layer, write_osm

STREET = {"highway": "residential", "maxspeed": "60"}
DIRECT, AROUND = 1, 2  # minutes, at a kilometre a minute
OPEN, CLOSED, ONE_WAY = (DIRECT, DIRECT), (AROUND, AROUND), (DIRECT, AROUND)
DIRECTIONS = [  # osmnx decides these itself
    ({"oneway": "yes"}, ONE_WAY),
    ({"oneway": "-1"}, (AROUND, DIRECT)),
    ({"oneway": "reversible"}, CLOSED),
    ({"oneway": "yes", "oneway:emergency": "no"}, OPEN),
    ({"junction": "roundabout"}, ONE_WAY),
    ({"highway": "motorway"}, ONE_WAY),
    ({"highway": "motorway", "oneway": "no"}, OPEN),
]
ACCESS = [
    ({}, OPEN),
    ({"oneway:motor_vehicle": "yes"}, ONE_WAY),
    ({"motor_vehicle:backward": "no"}, ONE_WAY),
    ({"access": "private"}, OPEN),
    ({"access": "no"}, CLOSED),
    ({"motor_vehicle": "no"}, CLOSED),
    ({"access": "no", "motor_vehicle": "yes"}, OPEN),
    ({"access": "no", "emergency": "yes"}, OPEN),
    ({"access": "no", "bus": "designated"}, OPEN),
    ({"access": "no", "highway": "service", "service": "emergency_access"}, OPEN),
    ({"emergency": "no"}, CLOSED),
    ({"highway": "footway"}, CLOSED),
    ({"highway": "footway", "access": "yes"}, CLOSED),
    ({"highway": "pedestrian", "emergency": "designated"}, OPEN),
    ({"highway": "pedestrian", "motor_vehicle": "emergency"}, OPEN),
    ({"highway": "cycleway", "vehicle": "agricultural;emergency"}, OPEN),
    ({"highway": "steps", "emergency": "yes"}, CLOSED),
    ({"highway": "construction", "motor_vehicle": "yes"}, CLOSED),
    ({"area": "yes"}, CLOSED),
    ({"smoothness": "impassable"}, CLOSED),
    ({"smoothness": "bad"}, OPEN),
    ({"disused": "yes"}, CLOSED),
    ({"end_date": "2015"}, CLOSED),
    ({"opening_date": "2090-05"}, CLOSED),
    ({"start_date": "1965"}, OPEN),
    ({"maxspeed:backward": "40"}, (DIRECT, 1.5)),
]
LIMITS = {
    "50": 50, "50 km/h": 50, "35 mph": 35 * MPH, "40;60": 48, "signals": 40, "0": 40, "999": 40, "DE:rural": 100,
    "FR:rural": 80, "RO:urban": 50, "GB:nsl_single": 60 * MPH, "DE:zone:70": 70, "DE:motorway": 40,
}  # fmt: skip
SPEEDS = [({"maxspeed": text}, (60 / kph,) * 2) for text, kph in LIMITS.items()]
SPEEDS += [({"maxspeed": "", "maxspeed:type": "AT:rural"}, (0.6, 0.6))]


def as_packed_layer(path, ways):
    """As GDAL converts OpenStreetMap."""

    def packed(tags):
        return ",".join(f'"{key}"=>"{value}"' for key, value in tags.items() if key != "highway")

    lines = [(points, {"highway": tags["highway"], "other_tags": packed(tags)}) for points, tags in ways]
    return write_layer(path.with_suffix(".geojson"), lines)


def as_graphml(path, ways):
    graph = nx.MultiDiGraph(crs="epsg:4326")
    for point in (A, B):
        graph.add_node(point[0], **dict(zip("xy", lonlat(point), strict=True)))
    for points, tags in ways:
        for drawn in (points, points[::-1]):
            shape = shapely.LineString(map(lonlat, drawn)).wkt
            graph.add_edge(drawn[0][0], drawn[-1][0], **tags, oneway=False, reversed=drawn != points, geometry=shape)
    nx.write_graphml(graph, path)
    return path


WRITERS = {
    "osm": write_osm,
    "layer": lambda path, ways: write_layer(path.with_suffix(".geojson"), ways),
    "packed": as_packed_layer,
    "graphml": as_graphml,
}


@pytest.mark.parametrize(("tags", "expected"), DIRECTIONS + ACCESS + SPEEDS, ids=str)
def test_one_reading_for_every_format(tmp_path, tags, expected):
    for form, write in WRITERS.items():
        if form != "graphml" or (tags, expected) not in DIRECTIONS:
            network = network_in(write(tmp_path / "town", block(STREET | tags, STREET)))
            assert (drive(network, A, B), drive(network, B, A)) == approx(expected, rel=2e-3), form


def test_keys_that_a_shapefile_has_cut(tmp_path):
    path = write_layer(tmp_path / "town.shp", block(STREET | {"motor_vehi": "no"}, STREET))
    assert drive(network_in(path), A, B) == approx(AROUND, rel=1e-3)
