import json
import re
import shutil
from dataclasses import replace
from importlib.metadata import version

import numpy as np
import pytest
import rasterio
import shapely
from shapely.geometry import shape

from planner.errors import InputError
from planner.evaluation.simulate import simulate
from planner.outputs import save
from planner.outputs.layers import plan_frames
from planner.outputs.save import save_plan
from planner.outputs.tables import write_set_aside
from planner.placement.planning import make_plan
from tests.outputs.samples import AWKWARD, DEPLOYMENT, features, rows, sample_study
from tests.towns import lonlat, post

LAYERS = ("posts", "coverage", "districts", "compliance")


def files(folder):
    found = (path for path in folder.rglob("*") if path.is_file() and ".planner" not in path.parts)
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in found}


def test_every_promised_file_is_written(saved):
    assert set(files(saved)) == {
        "index.html", "day.html", "night.html", "plan.json", "posts.geojson", "coverage.geojson",
        "districts.geojson", "posts.csv", "posting-order.csv", "set-aside.csv", "density/day.tif",
        "density/night.tif", "compliance.html", "compliance.geojson", "compliance-table.csv",
    }  # fmt: skip


def test_a_post_has_the_fields_that_scripts_read(saved):
    night = features(saved / "posts.geojson")[-1]
    expected = {"shift": "night", "days": "mon,tue,wed,thu,fri,sat,sun", "start": "19:00", "end": "07:00"}
    expected |= {"post_id": "007", "name": "=West", "units": 3, "backups": 2}
    assert night["properties"].items() >= expected.items()
    assert night["geometry"]["coordinates"] == pytest.approx(np.ravel(lonlat((1.5, 1))), abs=1e-6)


@pytest.mark.parametrize("name", LAYERS)
def test_geojson_follows_rfc_7946(saved, name):
    text = (saved / f"{name}.geojson").read_text(encoding="utf-8")
    found = features(saved / f"{name}.geojson")
    assert set(json.loads(text)) == {"type", "features"}
    assert not re.search(r"\.\d{7}", text)
    assert len({feature["id"] for feature in found}) == len(found) > 0
    for feature in found:
        assert not any(isinstance(value, list | dict) for value in feature["properties"].values())
        geometry = shape(feature["geometry"])
        assert geometry.is_valid
        assert geometry.equals_exact(shapely.orient_polygons(geometry), 0)


def test_coverage_is_the_standard_less_the_delay(saved):
    by_id = {feature["id"]: feature for feature in features(saved / "coverage.geojson")}
    response, backup = by_id["night/007/response"], by_id["night/007/backup"]
    places = lonlat([(4.4, 1), (4.9, 1)])
    assert shapely.contains_xy(shape(response["geometry"]), *places).tolist() == [True, False]
    assert shapely.contains_xy(shape(backup["geometry"]), *places).all()
    assert (response["properties"]["minutes"], backup["properties"]["minutes"]) == (4.01, 15)


def test_districts_list_only_staffed_posts(saved):
    found = [feature["properties"] for feature in features(saved / "districts.geojson")]
    lines = {(each["shift"], each["post_id"]): (each["next_1"], each["next_2"]) for each in found}
    assert (lines["day", "007"], lines["day", "E"]) == (("M", "E"), ("M", "007"))
    assert lines["night", "007"] == (None, None)


def test_the_raster_adds_up_to_the_call_rate(saved, plan):
    with rasterio.open(saved / "density" / "day.tif") as raster:
        assert raster.read(1).sum() * np.prod(raster.res) / 1e6 == pytest.approx(plan.shifts[0].calls_per_hour)
        west, _, east, _ = rasterio.warp.transform_bounds(raster.crs, 4326, *raster.bounds)
    assert (west, east) == pytest.approx(lonlat([(0, 1), (10, 1)])[0], abs=0.01)


def test_the_spreadsheets_hold_the_same_plan(saved):
    posts = rows(saved / "posts.csv")
    assert [(row["name"], row["units"]) for row in posts[:2]] == [("'=West", "2"), (AWKWARD, "1")]
    order = [row for row in rows(saved / "posting-order.csv") if row["shift"] == "day"]
    assert [row["units_free"] for row in order] == list("12345")
    assert {row["post_id"]: int(row["units_at_post"]) for row in order} == DEPLOYMENT["day"]


def test_rows_set_aside_are_listed(study, tmp_path):
    log = replace(study.log, flagged_file=["a.csv"], flagged_row=np.array([7]), flagged_reason=["no_time"])
    write_set_aside(log, tmp_path / "aside.csv")
    assert rows(tmp_path / "aside.csv") == [{"file": "a.csv", "row": "7", "reason": "no_time"}]


def test_frames_hold_what_the_files_hold(study, plan, saved):
    for name, frame in plan_frames(study, plan).items():
        found = features(saved / f"{name}.geojson")
        assert list(frame["id"]) == [feature["id"] for feature in found]
        assert list(frame.geometry) == [shape(feature["geometry"]) for feature in found]


def test_the_same_plan_gives_the_same_bytes(study, plan, saved, tmp_path):
    save_plan(study, plan, tmp_path)
    assert files(tmp_path) == files(saved)


def test_a_failed_save_keeps_the_old_plan_and_a_good_one_leaves_no_stale_map(saved, tmp_path, monkeypatch):
    shutil.copytree(saved, tmp_path, dirs_exist_ok=True)
    study = sample_study(shifts={"hours": {"night": "19:00-07:00"}})
    before, night = files(tmp_path), simulate(study, {"night": {"M": 2}})
    with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
        patch.setattr(save, "write_report", lambda *_: 1 / 0)
        save_plan(study, night, tmp_path)
    assert files(tmp_path) == before
    save_plan(study, night, tmp_path)
    assert set(before) - set(files(tmp_path)) == {"day.html", "density/day.tif"}


def test_a_plan_for_one_shift_loses_nothing_of_a_fuller_one(study, saved, tmp_path):
    shutil.copytree(saved, tmp_path, dirs_exist_ok=True)
    for units in (2, 4):
        report = save_plan(study, simulate(study, {"night": {"M": units}}), tmp_path)
        assert report == tmp_path / "only-night" / "index.html"
        assert [post["properties"]["units"] for post in features(report.parent / "posts.geojson")] == [units]
    assert {name: data for name, data in files(tmp_path).items() if "only-night" not in name} == files(saved)
    assert "covers 1 of the study's 2 shifts" in report.read_text(encoding="utf-8")


def test_each_page_has_the_logs_period_and_the_version(saved):
    stamp = f"Log of 1 Jan 2024 to 9 Feb 2024. Made by ems-planner {version('ems-planner')}."
    assert [stamp in page.read_text(encoding="utf-8") for page in saved.glob("*.html")] == [True] * 4


def test_odd_shift_names_and_an_empty_shift(tmp_path):
    study = sample_study(shifts={"hours": {"index": "07:00-19:00", "../<i>": "19:00-07:00"}})
    report = save_plan(study, simulate(study, {"index": {"M": 1}, "../<i>": {}}), tmp_path / "out")
    assert sorted(path.name for path in tmp_path.rglob("*.html")) == [
        "compliance.html",
        "i.html",
        "index-2.html",
        "index.html",
    ]
    assert "<i>" not in report.read_text(encoding="utf-8")


def test_a_plan_may_hold_a_post_that_the_study_lacks(study, tmp_path):
    wider = study.with_posts([post("Corner", 3, kind="corner")])
    save_plan(study, simulate(wider, {"day": {"Corner": 1}}), tmp_path)
    assert [feature["id"] for feature in features(tmp_path / "districts.geojson")] == ["day/Corner/district"]


def test_the_report_explains_a_target_that_is_missed(tmp_path):
    study = sample_study(standard={"minutes": 2.01})
    plan = make_plan(study)
    report = save_plan(study, plan, tmp_path).read_text(encoding="utf-8")
    assert "It is out of reach" in report
    assert "Where the target is not met" in report
    assert f"+{100 * plan.shifts[0].remedies[0].gain:.1f}" in report
    assert "Expected (this plan)" in report


def test_pages_load_nothing_unless_tiles_are_asked_for(plan, saved, tmp_path):
    for page in saved.glob("*.html"):
        text = page.read_text(encoding="utf-8")
        assert not re.search(r"<script[^>]* src|<link[^>]*http|@import|@font-face|tileLayer\(\s*\"", text)
    tiles = "http://localhost:1/{z}/{x}/{y}.png"
    save_plan(sample_study(maps={"tiles": tiles, "attribution": "<b>{{ 7*7 }}"}), plan, tmp_path)
    text = (tmp_path / "day.html").read_text(encoding="utf-8")
    assert tiles in text
    assert "<b>{{" not in text and "49" not in text.partition(tiles)[2].partition("addTo")[0]


def test_a_tile_address_needs_its_placeholders():
    with pytest.raises(InputError, match=r"\[maps\] tiles"):
        sample_study(maps={"tiles": "OpenStreetMap"})
