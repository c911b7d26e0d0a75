import zipfile

import pytest
import shapely
from pytest import approx

from planner.errors import InputError
from tests.inputs.roads.files import A, B, C, D, block, drive, layer, network_in, roads_in, said, write_layer

TOWN = block({"OneWay": "FT", "speed_kph": 60.0}, {"OneWay": "B", "speed_kph": 60.0})


def assert_is_the_town(network):
    assert (drive(network, A, B), drive(network, B, A)) == approx((1, 2), rel=1e-3)


def zipped(folder, path):
    with zipfile.ZipFile(path, "w") as archive:
        for file in sorted(folder.rglob("*.*")):
            if file.is_file():
                archive.write(file, file.relative_to(folder.parent))
    return path


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "export").mkdir()
    return tmp_path / "export"


@pytest.mark.parametrize("crs", [4326, 2284, 3857, 32618])
@pytest.mark.parametrize("ending", ["shp", "gpkg", "geojson", "fgb"])
def test_every_format_in_any_crs(tmp_path, ending, crs):
    assert_is_the_town(network_in(write_layer(tmp_path / f"town.{ending}", TOWN, crs)))


@pytest.mark.parametrize("ending", ["shp", "gpkg", "geojson", "gdb"])
def test_zipped_inside_a_folder(tmp_path, folder, ending):
    write_layer(folder / f"Town_Roads.{ending}", TOWN, 2284, **{"driver": "OpenFileGDB"} if ending == "gdb" else {})
    assert_is_the_town(network_in(zipped(folder, tmp_path / "town.zip")))


def test_zipped_counties_are_one_network(tmp_path, folder):
    for name, line in zip(("east", "west"), TOWN, strict=True):
        write_layer(folder / f"{name}.shp", [line])
    assert_is_the_town(network_in(zipped(folder, tmp_path / "town.zip")))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_geojson_in_other_encodings(tmp_path, encoding):
    path = tmp_path / "town.json"
    path.write_text(layer([([A, B], {"name": "Peñón Rd"})]).to_json(ensure_ascii=False), encoding=encoding)
    assert roads_in(path).names == ("", "Peñón Rd")


def test_projected_lines_without_a_crs_need_the_setting(tmp_path):
    path = write_layer(tmp_path / "town.shp", TOWN, 2284)
    path.with_suffix(".prj").unlink()
    with pytest.raises(InputError, match=r"town\.shp.*\[roads\] crs"):
        roads_in(path)
    assert_is_the_town(network_in(path, crs="EPSG:2284"))


def test_the_layer_of_roads_is_found_by_name(tmp_path):
    path = write_layer(tmp_path / "town.gpkg", [([A, C], {"gauge": 1})], layer="railroads")
    assert_is_the_town(network_in(write_layer(path, TOWN, layer="streets")))


def test_layers_that_could_each_be_the_roads_need_the_setting(tmp_path):
    path = write_layer(tmp_path / "town.gpkg", [([A, C], {"width": 1})], layer="one")
    write_layer(path, TOWN, layer="two")
    with pytest.raises(InputError, match=r"several line layers.*\[roads\] layer"):
        roads_in(path)
    with pytest.raises(InputError, match="Did you mean 'two'"):
        roads_in(path, layer="twoo")
    assert_is_the_town(network_in(path, layer="Two"))


def test_the_parts_of_a_line_are_not_bridged_and_other_shapes_are_counted(tmp_path):
    lines = layer([([A, B], {}), ([C, D], {}), ([A, C], {})])
    lines.geometry = [shapely.MultiLineString(list(lines.geometry[:2])), None, lines.geometry[2].centroid]
    lines.to_file(tmp_path / "town.geojson")
    roads = roads_in(tmp_path / "town.geojson")
    assert len(roads.tail) == 2
    assert "2 road features are empty or not lines" in said(roads, "warning")


def test_fields_are_named_in_any_case_and_at_full_length(tmp_path):
    lines = block({"way_of_tra": "FT", "v": 60}, {"way_of_tra": "B", "v": 60})
    path = write_layer(tmp_path / "town.shp", lines)
    assert_is_the_town(network_in(path, oneway_field="Way_of_Travel", speed_field="V", speed_unit="kph"))


def test_a_field_that_is_not_there_is_named(tmp_path):
    with pytest.raises(InputError, match=r"town\.gpkg, \[roads\] oneway_field.*Did you mean 'OneWay'"):
        roads_in(write_layer(tmp_path / "town.gpkg", TOWN), oneway_field="OnWay")


@pytest.mark.parametrize("closed", [{"status": "Proposed"}, {"access": "no"}])
def test_unbuilt_and_closed_lines_are_left_out(tmp_path, closed):
    network = network_in(write_layer(tmp_path / "town.gpkg", block({"kph": 60} | closed, {"kph": 60})))
    assert drive(network, A, B) == approx(2, rel=1e-3)
    assert "1 lines are marked as closed" in said(network)
