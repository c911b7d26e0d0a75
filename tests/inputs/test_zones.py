import shutil

import numpy as np
import pytest
import shapely
from geopandas import GeoDataFrame

from planner import InputError
from planner.config.contract import ZoneSettings
from planner.inputs.zones import read_zones

WEST, EAST = shapely.box(-76.1, 36.8, -76.0, 36.9), shapely.box(-76.0, 36.8, -75.9, 36.9)


def frame(shapes=(WEST, EAST), **fields):
    return GeoDataFrame(fields or {"Name": ["Côte", "Rural"]}, geometry=list(shapes), crs=4326)


def read(path, **settings):
    return read_zones(ZoneSettings(path=path, **settings))[:2]


def saved(folder, table):
    table.to_file(folder / "zones.gpkg")
    return folder / "zones.gpkg"


@pytest.mark.parametrize(
    "ending", ["gpkg", "shp", "zip", "geojson", "utf16", "kml", "gdb", "gdb.zip", "parquet", "csv"]
)
def test_every_format_gives_the_same_zones(tmp_path, ending):
    path, feet = tmp_path / f"zones.{ending}", frame().to_crs(2284)
    if ending == "parquet":
        feet.to_parquet(path)
    elif ending == "csv":
        frame().to_csv(path, sep=";", index=False)
    elif ending == "utf16":
        path.write_text(frame().to_json(ensure_ascii=False), "utf-16")
    elif ending.endswith("zip"):
        (tmp_path / "in").mkdir()
        feet.to_file(tmp_path / "in" / ("zones.shp" if ending == "zip" else "zones.gdb"))
        shutil.make_archive(str(path.with_suffix("")), "zip", tmp_path / "in")
    else:
        feet.to_file(path, driver="KML" if ending == "kml" else None)
    zones, notes = read(path)
    assert [zone.name for zone in zones] == ["Côte", "Rural"]
    assert shapely.hausdorff_distance([zone.shape for zone in zones], [WEST, EAST]).max() < 2e-5
    assert [note.kind for note in notes] == ["read"]


def test_features_with_one_name_are_joined_and_a_crossed_outline_is_mended(tmp_path):
    crossed = shapely.Polygon([(0, 0), (1, 1), (1, 0), (0, 1)])
    table = frame([WEST, crossed, EAST, None], AREA=[1.5, 2, 3, 4], ZONE=["Urban", "Odd", " urban", "Lost"])
    (urban, odd), notes = read(saved(tmp_path, table))
    assert urban.shape.equals(shapely.box(-76.1, 36.8, -75.9, 36.9))
    assert odd.shape.area == pytest.approx(0.5)
    assert "no area, and are left out: 'Lost'" in notes[1].text


def test_an_overlap_is_named_with_its_size(tmp_path):
    shapes = shapely.box(0, 0, 0.2, 0.1), shapely.box(0.1, 0, 0.3, 0.1)
    _, notes = read(saved(tmp_path, frame(shapes, district=[1, 2])))
    assert notes[1].kind == "warning"
    assert "'1' and '2' (123.09 km²)" in notes[1].text  # 11.132 by 11.057 km at the equator


def test_an_unclear_name_field_or_layer_is_asked_for(tmp_path):
    path = saved(tmp_path, frame(kind=["a", "b"], chief=["c", "d"]))
    with pytest.raises(InputError, match=r"Set name_field.*'kind', 'chief'"):
        read(path)
    with pytest.raises(InputError, match="Did you mean 'kind'"):
        read(path, name_field="knid")
    frame().to_file(path, layer="old zones")
    with pytest.raises(InputError, match="Set layer"):
        read(path)
    assert read(path, layer="Zones", name_field="KIND")[0][1].name == "b"


def test_a_missing_coordinate_system_is_asked_for(tmp_path):
    frame().to_crs(2284).to_file(path := tmp_path / "zones.shp")
    path.with_suffix(".prj").unlink()
    with pytest.raises(InputError, match=r"Set crs under \[zones\]"):
        read(path)
    assert read(path, crs=2284)[0][0].shape.contains(shapely.Point(-76.05, 36.85))


def test_what_is_not_a_file_of_zones_is_refused(tmp_path):
    with pytest.raises(InputError, match="feature 2: Name is empty"):
        read(saved(tmp_path, frame(Name=["A", None])))
    with pytest.raises(InputError, match="no zone lies on the roads"):
        read_zones(ZoneSettings(path=saved(tmp_path, frame())), roads_lonlat=np.array([[36.8, -76.0], [36.9, -75.9]]))
    with pytest.raises(InputError, match="holds no polygon"):
        read(saved(tmp_path, frame([WEST.centroid, EAST.boundary])))
    for text, message in (("{ not", "is damaged"), ("<OGRVRTDataSource/>", "points to other data")):
        (tmp_path / "zones.json").write_text(text)
        with pytest.raises(InputError, match=message):
            read(tmp_path / "zones.json")
    with pytest.raises(InputError, match="cannot be read"):
        read(tmp_path / "absent.gpkg")


@pytest.mark.parametrize(
    "retyped",
    [
        lambda text: text.replace('"Polygon"', '"POLYGON "', 1).replace('"Feature"', '"Featur."', 1),
        lambda text: text.replace("36.8", '"36.8"'),
        lambda text: f"// From the GIS office\n```json\n{text}\n```\n# end\n",
    ],
)
def test_geojson_as_people_type_it_loses_no_zone(tmp_path, retyped):
    (tmp_path / "zones.geojson").write_text(retyped(frame().to_json()), "utf-8")
    zones, _ = read(tmp_path / "zones.geojson")
    assert [(zone.name, zone.shape.bounds) for zone in zones] == [("Côte", WEST.bounds), ("Rural", EAST.bounds)]


@pytest.mark.parametrize(("name", "encoding", "warns"), [("东城区", "gbk", True), ("Côte", "cp1252", False)])
def test_a_guessed_encoding_gets_a_warning(tmp_path, name, encoding, warns):
    (tmp_path / "zones.geojson").write_text(frame(Name=[name, "Rural"]).to_json(ensure_ascii=False), encoding)
    assert any("only a guess" in note.text for note in read(tmp_path / "zones.geojson")[1]) == warns
