import bz2
import gzip
import lzma
import zipfile

import osmium
import pytest
from pytest import approx

from tests.inputs.roads.files import (
    A,
    B,
    C,
    D,
    block,
    drive,
    network_in,
    osm_xml,
    roads_in,
    said,
    write_osm,
)

STREET = {"highway": "residential", "maxspeed": "60"}
DIRECT, AROUND = approx(1, rel=1e-3), approx(2, rel=1e-3)  # minutes, at a kilometre a minute
MIDDLE = (500, 0)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "town.osm"


@pytest.mark.parametrize("form", ["osm", "pbf", "gz", "bz2", "quick.bz2", "xz", "zip", "misnamed.shp"])
def test_every_form_gives_the_same_drives(path, form):
    xml = write_osm(path, block(STREET | {"oneway": "yes"}, STREET)).read_bytes()
    path, source = path.with_name(f"packed.{form}"), path
    if form == "pbf":
        with osmium.SimpleWriter(str(path)) as writer:
            for item in osmium.FileProcessor(str(source)):
                writer.add(item)
    elif form == "zip":
        with zipfile.ZipFile(path, "w") as archive:
            archive.writestr("export/town.osm", xml)
            archive.writestr("export/README.txt", "Synthetic.")
    else:
        packers = {"gz": gzip.compress, "bz2": bz2.compress, "xz": lzma.compress}
        path.write_bytes((packers | {"quick.bz2": lambda data: bz2.compress(data, 1)}).get(form, bytes)(xml))
    network = network_in(path)
    assert (drive(network, A, B), drive(network, B, A)) == (DIRECT, AROUND)


@pytest.mark.parametrize(
    ("tags", "expected"),
    [
        ({"barrier": "bollard"}, AROUND),
        ({"barrier": "bollard", "bollard": "rising"}, DIRECT),
        ({"barrier": "block", "emergency": "yes"}, DIRECT),
        ({"barrier": "gate"}, DIRECT),
        ({"barrier": "gate", "access": "private"}, DIRECT),
        ({"barrier": "bollard", "access": "yes"}, DIRECT),
        ({"barrier": "bollard", "access": "yes", "motor_vehicle": "no"}, AROUND),
        ({"barrier": "bollard", "motor_vehicle": "emergency"}, DIRECT),
        ({"barrier": "yes", "access": "no"}, AROUND),
        ({"barrier": "bus_trap", "bus": "yes"}, AROUND),
    ],
)
def test_a_barrier_cuts_a_road_by_its_kind_and_its_access(path, tags, expected):
    write_osm(path, [([A, MIDDLE, B], STREET), ([A, D, C, B], STREET)], {MIDDLE: tags})
    assert drive(network_in(path), A, B) == expected


def test_the_part_of_a_way_that_lacks_a_node_is_skipped_and_counted(path):
    ways = [([A, (200, 0), MIDDLE, B], STREET), ([A, D, C, B], STREET)]
    network = network_in(write_osm(path, ways, missing=[MIDDLE]))
    assert drive(network, (200, 0), B) == approx(2.2, rel=1e-3)
    assert "1 ways refer to 1 nodes that the file lacks" in said(network)


def test_nodes_that_were_never_uploaded(path):
    assert drive(network_in(write_osm(path, block(STREET, STREET), sign=-1)), A, B) == DIRECT


def test_nodes_may_follow_their_ways(path):
    first, root, *rows, end = osm_xml(block(STREET, STREET)).splitlines()
    path.write_text("\n".join([first, root, *reversed(rows), end]))
    assert drive(network_in(path), A, B) == DIRECT


def test_settings_for_centrelines_are_said_to_be_unused(path):
    assert "speed_unit: not used" in said(roads_in(write_osm(path, block(STREET, STREET)), speed_unit="mph"), "warning")
