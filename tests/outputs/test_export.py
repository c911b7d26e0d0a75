import json
from dataclasses import replace

import geopandas
import pytest
import shapely
from pyproj import Transformer
from shapely.geometry import shape

from planner import loading
from planner.errors import InputError
from planner.outputs.export import FORMATS, SHORT_NAMES, export_plan
from tests.outputs.samples import features, sample_study

STATE_PLANE = "EPSG:3436"  # Illinois West, in feet


def read_back(folder, layer, format):
    if format == "gpkg":
        return geopandas.read_file(folder / "plan.gpkg", layer=layer)
    # Without this, GDAL takes "07:00" in GeoJSON for a time of day.
    options = {"DATE_AS_STRING": "YES"} if format == "geojson" else {}
    return geopandas.read_file(folder / f"{layer}.{format}", **options)


@pytest.mark.parametrize("crs", [None, STATE_PLANE])
@pytest.mark.parametrize("format", FORMATS)
def test_gdal_reads_back_equal_values_and_valid_shapes(study, plan, saved, tmp_path, format, crs):
    done = export_plan(study, plan, tmp_path, format=format, crs=crs)
    assert bool(done.notes) == (format == "geojson" and crs is not None)
    crs = crs if crs and format != "geojson" else "EPSG:4326"
    project = Transformer.from_crs(4326, crs, always_xy=True).transform
    for layer in ("posts", "coverage", "districts", "compliance"):
        frame, expected = read_back(tmp_path, layer, format), features(saved / f"{layer}.geojson")
        assert set(frame["crs"]) == {crs} if format == "csv" else frame.crs.equals(crs, ignore_axis_order=True)
        assert frame.is_valid.all()
        table = frame.astype(object).where(frame.notna() & (frame != ""), None)
        for row, feature in zip(table.to_dict("records"), expected, strict=True):
            for name, value in feature["properties"].items():
                value = "'=West" if format == "csv" and value == "=West" else value
                assert row[SHORT_NAMES.get(name, name) if format == "shp" else name] == value
            truth = shapely.transform(shape(feature["geometry"]), project, interleaved=False)
            assert shapely.hausdorff_distance(row["geometry"], truth) < 1e-7
        if layer == "districts":
            assert shapely.coverage_is_valid(frame[frame["shift"] == "day"].geometry.array)


def test_the_configuration_names_the_fields_and_the_crs(plan, tmp_path):
    study = sample_study(export={"crs": 3436, "fields": {"post_id": "STATION", "units": "N"}})
    export_plan(study, plan, tmp_path, format="shp", shifts=["night"])
    posts = read_back(tmp_path, "posts", "shp")
    assert (list(posts["STATION"]), list(posts["N"]), posts.crs.to_epsg()) == (["007"], [3], 3436)


def test_formats_share_a_folder_and_a_new_export_replaces_the_old(study, plan, tmp_path):
    for format, shifts in [("gpkg", []), ("csv", []), ("shp", []), ("gpkg", ["night"])]:
        export_plan(study, plan, tmp_path, format=format, shifts=shifts)
    assert [len(read_back(tmp_path, "posts", format)) for format in ("gpkg", "csv", "shp")] == [1, 4, 4]


def test_a_crs_for_another_place_gets_a_warning(study, plan, tmp_path):
    (note,) = export_plan(study, plan, tmp_path, format="csv", crs="EPSG:2284").notes
    assert "another part of the world" in note.text


@pytest.mark.parametrize(
    ("fields", "options", "cause"),
    [
        ({}, {"format": "gpk"}, "Did you mean 'gpkg'"),
        ({}, {"crs": "EPSG:999999"}, "--crs.*coordinate system"),
        ({}, {"crs": "EPSG:5703"}, "--crs.*coordinate system"),
        ({}, {"crs": "+proj=ortho +lon_0=90 +lat_0=-40"}, "cannot show this area"),
        ({}, {"shifts": ["nihgt"]}, "Did you mean 'night'"),
        ({"postid": "A"}, {}, "Did you mean 'post_id'"),
        ({"post_id": "STATION_NUMBER"}, {}, "too long for a shapefile"),
        ({"post_id": "NAME"}, {}, "another field"),
        ({"post_id": "=A"}, {}, "cannot name a field"),
    ],
)
def test_a_bad_request_is_explained_and_writes_nothing(plan, tmp_path, fields, options, cause):
    with pytest.raises(InputError, match=cause):
        export_plan(sample_study(export={"fields": fields}), plan, tmp_path, **{"format": "shp"} | options)
    assert not list(tmp_path.glob("*.shp"))


def test_text_is_never_cut_to_fit_a_shapefile(study, plan, tmp_path):
    night = replace(plan.shifts[1], posts=(replace(plan.shifts[1].posts[0], name="é" * 128),))
    with pytest.raises(InputError, match="too long for a shapefile"):
        export_plan(study, replace(plan, shifts=(night,)), tmp_path, format="shp")


def test_the_command_exports_a_table_of_units(study, run, tmp_path, monkeypatch):
    monkeypatch.setattr(loading, "load_study", lambda *_, **__: study)
    (tmp_path / "today.csv").write_text("shift,post_id,units\nday,E,2\nnight,M,1\n")
    options = "--plan", tmp_path / "today.csv", "--format", "gpkg", "--crs", STATE_PLANE, "--json"
    code, printed, _ = run("export", tmp_path / "config.toml", *options)
    assert code == 0
    assert json.loads(printed)["files"] == [str(tmp_path / "maps" / "export" / "plan.gpkg")]
    assert list(read_back(tmp_path / "maps" / "export", "posts", "gpkg")["post_id"]) == ["E", "M"]
