import gzip
import zipfile

import networkx as nx
import numpy as np
import osmium
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from planner.errors import InputError
from tests.inputs.roads.files import (
    A,
    B,
    C,
    D,
    block,
    layer,
    lonlat,
    network_in,
    osm_xml,
    roads_in,
    write_layer,
    write_osm,
)

TOWN = block({"highway": "primary", "oneway": "yes", "maxspeed": "50"}, {"highway": "residential", "oneway": "no"})
NAN_NODE = (
    b'<graphml><key id="x" attr.name="x"/><key id="y" attr.name="y"/>'
    b'<graph><node id="1"><data key="x">nan</data><data key="y">1</data></node></graph></graphml>'
)
FORMS = ["osm", "pbf", "graphml", "geojson", "gpkg", "shp", "dbf", "shx", "prj"]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """The same town in every format."""
    folder = tmp_path_factory.mktemp("sound")
    with osmium.SimpleWriter(str(folder / "town.pbf")) as writer:
        for item in osmium.FileProcessor(str(write_osm(folder / "town.osm", TOWN))):
            writer.add(item)
    for ending in ("geojson", "gpkg", "shp"):
        write_layer(folder / f"town.{ending}", TOWN, 2284)
    graph = nx.MultiDiGraph(crs="epsg:4326")
    graph.add_nodes_from((n, dict(zip("xy", lonlat(point), strict=True))) for n, point in enumerate((A, B, C, D)))
    nx.add_cycle(graph, range(4), highway="primary", length=1000)
    nx.write_graphml(graph, folder / "town.graphml")
    return folder


def read_damaged(folder, form, damage):
    path = folder / f"town.{form}"
    sound = path.read_bytes()
    try:
        path.write_bytes(damage(sound))
        return network_in(path.with_suffix(".shp") if form in ("dbf", "shx", "prj") else path)
    finally:
        path.write_bytes(sound)


@pytest.mark.parametrize("share", [0.3, 0.6, 0.9])
@pytest.mark.parametrize("form", FORMS)
def test_a_file_that_is_cut_short_is_refused(folder, form, share):
    with pytest.raises(InputError, match=r"town\.") as refusal:
        read_damaged(folder, form, lambda sound: sound[: int(share * len(sound))])
    assert refusal.value.remedy


def test_a_projection_file_in_a_code_page_is_refused(folder):
    with pytest.raises(InputError, match=r"town\.shp.*\.prj"):
        read_damaged(folder, "prj", lambda sound: sound.replace(b"Virginia", b"R\xe9seau").replace(b"36.", b"35."))


@pytest.mark.parametrize("form", FORMS)
@settings(max_examples=15, deadline=None, derandomize=True, database=None)
@given(share=st.floats(0, 1), patch=st.sampled_from([b"\0", b"\xff", b"9", b"-", b"e", b'"', b"<", b"nan", b"\x7f"]))
def test_stray_bytes_end_in_a_network_or_our_own_error(folder, form, share, patch):
    def damage(sound):
        start = int(share * len(sound))
        return sound[:start] + patch + sound[start + len(patch) :]

    try:
        assert np.isfinite(read_damaged(folder, form, damage).minutes).all()
    except InputError as error:
        assert error.remedy


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        pytest.param(b"", "not a road file", id="empty"),
        pytest.param(b"id,lon,lat\n1,2,3\n", "not a road file", id="table"),
        pytest.param(b"<!DOCTYPE html><p>Log in", "not a road file", id="web page"),
        pytest.param(gzip.compress(osm_xml(TOWN).encode(), mtime=0)[:-20], "damaged", id="gzip"),
        pytest.param(osm_xml([([A, B], {"waterway": "river"})]).encode(), "no way with a highway", id="river"),
        pytest.param(osm_xml(TOWN, missing=[A, B, C, D]).encode(), "none of their nodes", id="no nodes"),
        pytest.param(osm_xml([([A, B], {"highway": "steps"})]).encode(), "no road that an ambulance", id="steps"),
        pytest.param(b'<graphml><graph><node id="1"/></graph></graphml>', "without x", id="no positions"),
        pytest.param(NAN_NODE, "not a number", id="no number"),
        pytest.param(b"<graphml><graph/></graphml>", "no edge", id="no edges"),
        pytest.param(b'{"type": "FeatureCollection", "features": []}', "no lines", id="no features"),
        pytest.param(layer(TOWN).envelope.to_json().encode(), "no lines", id="polygons"),
    ],
)
def test_a_file_without_roads_is_named(tmp_path, content, cause):
    (tmp_path / "roads.dat").write_bytes(content)
    with pytest.raises(InputError, match=rf"roads\.dat.*{cause}"):
        roads_in(tmp_path / "roads.dat")


@pytest.mark.parametrize(
    ("forms", "cause"),
    [(["osm", "pbf"], "several road files"), (["shp", "dbf", "prj"], "together"), (["shp", "shx", "prj"], "together")],
)
def test_a_zip_with_too_much_or_too_little(folder, tmp_path, forms, cause):
    with zipfile.ZipFile(tmp_path / "roads.zip", "w") as archive:
        for form in forms:
            archive.write(folder / f"town.{form}", f"town.{form}")
    with pytest.raises(InputError, match=rf"roads\.zip.*{cause}"):
        roads_in(tmp_path / "roads.zip")
