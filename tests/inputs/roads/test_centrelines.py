import json
import zipfile

import geopandas as gpd
import numpy as np
import pytest
import shapely
from pytest import approx

from planner.errors import InputError
from tests.inputs.roads.files import A, B, C, D, block, drive, layer, lonlat, network_in, roads_in, said, write_layer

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


@pytest.mark.parametrize(
    ("fields", "why"),
    [
        ({"status": "Proposed"}, "retired or not yet open"),
        ({"Expire": "2015-06-30T00:00:00-05:00"}, "retired or not yet open"),
        ({"DATE_DROPP": "6/30/2015"}, "retired or not yet open"),
        ({"Effective": "2090-01-01"}, "retired or not yet open"),
        ({"ACTIVE": "N"}, "retired or not yet open"),
        ({"access": "no"}, "marked as closed"),
    ],
)
def test_unbuilt_retired_and_closed_lines_are_left_out(drawn, fields, why):
    network = network_in(drawn(block({"kph": 60} | fields, {"kph": 60})))
    assert drive(network, A, B) == approx(2, rel=1e-3)
    assert f"1 lines are {why}" in said(network)


@pytest.mark.parametrize(
    ("direct", "around"),
    [
        ({"Expire": "9999-12-31"}, {}),
        ({"Expire": "1900-01-01"}, {}),
        ({"Expire": "2090-01-01", "Effective": "2005-01-01"}, {}),
        ({"START": 51234, "END": 1999}, {"START": 7, "END": 8}),
        ({"PAVING_END_DATE": "2015-06-30"}, {}),
        ({"END_DATE": "2015-06-30"}, {"END_DATE": "2016-06-30"}),
        ({"EMERGENCY": "No"}, {"EMERGENCY": "Yes"}),
        ({"ACCESS": "No"}, {"ACCESS": "No"}),
    ],
)
def test_fields_that_only_look_like_a_closure_close_nothing(drawn, direct, around):
    assert drive(network_in(drawn(block({"kph": 60} | direct, {"kph": 60} | around))), A, B) == approx(1, rel=1e-3)


def test_the_roads_can_be_those_of_another_day(drawn):
    path = drawn(block({"kph": 60, "Expire": "2015-06-30"}, {"kph": 60}))
    assert [round(drive(network_in(path, as_of=day), A, B)) for day in ("2015-06-30", "2015-07-01")] == [1, 2]


@pytest.mark.parametrize(
    ("along", "against", "closed"),
    [("cost", "reverse_cost", -1), ("COST", "REVERSE_CO", 1e6), ("FT_MINUTES", "TF_MINUTES", -1)],
)
def test_a_routing_layer_closes_a_direction_by_its_cost(drawn, along, against, closed):
    network = network_in(drawn(block({"kph": 60, along: 1, against: closed}, {"kph": 60, along: 2, against: 2})))
    assert_is_the_town(network)
    assert "1 are one-way" in said(network)


def test_a_limit_for_each_direction(drawn):
    network = network_in(drawn([([A, B], {"FT_SPEED": 60, "TF_SPEED": 30})]), speed_unit="kph")
    assert_is_the_town(network)


@pytest.mark.parametrize("name", ["new!/town.shp", "old;2/to!wn.gpkg", "a b#c/town;1.shp"])
def test_a_path_is_never_taken_for_a_url(tmp_path, folder, name):
    target = tmp_path / name
    write_layer(folder / f"town{target.suffix}", TOWN)
    target.parent.mkdir()
    for part in list(folder.iterdir()):
        part.rename(target.with_suffix(part.suffix))
    assert_is_the_town(network_in(target))


@pytest.mark.parametrize(("end", "start", "beyond"), [(180, -180, -179.99), (180, 180, 180.01)])
def test_a_road_runs_on_across_the_antimeridian(tmp_path, end, start, beyond):
    shapes = [shapely.LineString([(179.99, 0), (end, 0)]), shapely.LineString([(start, 0), (beyond, 0)])]
    gpd.GeoDataFrame({"kph": [60, 60]}, geometry=shapes, crs=4326).to_file(tmp_path / "town.gpkg")
    network = network_in(tmp_path / "town.gpkg")
    west, east = network.snap(np.array([179.99, -179.99]), np.zeros(2))[0]
    assert network.minutes_from(np.array([west]))[east, 0] == approx(0.02 * 111.32, rel=1e-3)


def test_arcgis_json_is_read_only_if_it_is_whole(tmp_path):
    fields = [{"name": "OneWay", "type": "esriFieldTypeString"}, {"name": "speed_kph", "type": "esriFieldTypeDouble"}]
    features = [{"attributes": row, "geometry": {"paths": [list(map(lonlat, points))]}} for points, row in TOWN]
    answer = {"geometryType": "esriGeometryPolyline", "spatialReference": {"wkid": 4326}, "fields": fields}
    (path := tmp_path / "town.json").write_text(json.dumps(answer | {"features": features}))
    assert_is_the_town(network_in(path))
    path.write_text(json.dumps(answer | {"features": features, "exceededTransferLimit": True}))
    with pytest.raises(InputError, match="only one page"):
        roads_in(path)
