"""What set-up shows of the files, and today's units."""

import json
import os
from pathlib import Path

import pandas as pd
import pytest
from pyproj import Transformer

from planner import load_study
from planner.loading import preview as previewing
from planner.workbench.setup.findings import keys_named
from tests.workbench.serving import TODAY


def edit_table(server, name, edit):
    path = server.bench.folder / name
    edit(pd.read_csv(path)).to_csv(path, index=False)


def set_key(server, key, value):
    server.client.post("setup/change", changes=[{"key": key, "value": value}])


def projected(table):
    x, y = Transformer.from_crs(4326, 32616, always_xy=True).transform(table.lon, table.lat)
    return table.drop(columns=["lon", "lat"]).assign(x=x, y=y)


def test_a_column_changes_the_timeline_and_the_roads_are_not_read_again(town, monkeypatch):
    first = town.client.result("setup/preview")
    assert [stage["median_minutes"] for stage in first["outline"]["stages"]][:4] == [0, 0, 1, 4]
    assert first["parts"]["ground"]["roads"] and first["today"]["units"] == TODAY
    monkeypatch.setattr(previewing, "load_network", None)
    set_key(town, ["calls", "columns", "en_route"], "")
    second = town.client.result("setup/preview", stamps=first["stamps"])
    assert second["outline"]["stages"][2] == {"key": "en_route", "share": 0, "median_minutes": None}
    assert second["parts"] == {} and second["density"] == first["density"]


def test_each_input_is_shown_as_far_as_it_can_be_read(town):
    edit_table(town, "calls.csv", projected)
    edit_table(town, "posts.csv", lambda posts: posts.assign(lon=posts.lon + 3 * (posts.id == "E")))
    found = town.client.result("setup/preview")
    calls, posts = found["inputs"]["calls"], found["inputs"]["posts"]
    assert (calls["error"]["keys"], found["density"]) == ([["calls", "crs"]], None)
    assert "received" in [choice["key"] for choice in calls["choices"]]
    assert "'E' is more than 25 km" in posts["error"]["message"] and len(found["posts"]) == 3
    assert "EPSG:32616" in [each["code"] for each in calls["projections"]]
    set_key(town, ["calls", "crs"], "EPSG:32616")
    counts = town.client.result("setup/preview")["counts"]
    assert counts["located"] == counts["calls"]


def test_a_class_of_road_without_a_speed_is_asked_about(town):
    roads = town.bench.folder / "roads.geojson"
    roads.write_text(roads.read_text().replace('"street"', '"K\'7"'))
    assert town.client.result("setup/preview")["unknown_road_classes"] == ["K'7"]
    set_key(town, ["roads", "speeds_kph", "K'7"], 50)
    assert town.client.result("setup/preview")["unknown_road_classes"] == []


def test_sample_values_give_no_call_away_and_are_not_kept(town, caplog):
    def with_people(calls):
        numbers = calls.index.astype(str)
        return calls.assign(
            address=numbers + "7 Elm St", patient="Person-" + numbers, note="at 12" + numbers + " Oak Road"
        )

    edit_table(town, "calls.csv", with_people)
    job = town.client.ended(town.client.post("setup/preview"))
    samples = {column["header"]: column["values"] for column in job["result"]["parts"]["calls"]["columns"]}
    assert {value.strip("•") for value in samples["address"]} == {" Elm St"}
    assert {value.replace("•", "") for value in samples["note"]} == {"at  Oak Road"}
    assert all(len(value.rstrip("•").split(".")[1]) == 2 for value in samples["lon"] + samples["lat"])
    calls = pd.read_csv(town.bench.folder / "calls.csv", dtype=str)
    rows = [row for header in ("id", "received", "patient") for row in calls.index[calls[header].isin(samples[header])]]
    assert len(set(rows)) == 9

    assert "Person-" not in json.dumps(job["result"] | {"parts": None})
    assert "result" not in town.client.send("GET", f"/api/jobs/{job['id']}").json
    files = [*town.bench.folder.rglob("*"), *Path(os.environ["PLANNER_CACHE"]).glob("*.npz")]
    assert [path.name for path in files if path.is_file() and b"Person-" in path.read_bytes()] == ["calls.csv"]
    assert "Person-" not in caplog.text


@pytest.mark.parametrize(
    ("name", "message", "keys"),
    [
        ("calls", "Set [calls] day_first = true if the day comes first.", ["calls.day_first"]),
        ("posts", 'Set sheet = "NAME" beside its path in the configuration.', ["posts.sheet"]),
        ("calls", "Set lon = \"HEADER\" under [calls.columns]. The columns are 'unit = 1'.", ["calls.columns.lon"]),
        ("posts", "Choose under [posts.columns], as id.", ["posts.columns.id"]),
        ("roads", "Set [roads] oneway_field.", ["roads.oneway_field"]),
        ("calls", "719 calls could not be located.", []),
    ],
)
def test_a_message_leads_to_the_fields_that_answer_it(name, message, keys):
    assert [".".join(key) for key in keys_named(name, message)] == keys


def save(server, units, shown):
    was = server.client.send("GET", "/api/setup/settings").json["written"]["posts"]["deployment"]
    return server.client.ended(
        server.client.post("setup/units", units=units, version=shown["today"]["version"], was=was)
    )


def test_the_grid_replaces_only_its_own_table_as_it_showed_it(town):
    folder, client = town.bench.folder, town.client
    edit_table(town, "posts.csv", lambda posts: posts.replace({"id": {"E": "=E()"}}))
    theirs, shown = (folder / "today.csv").read_bytes(), client.result("setup/preview")
    assert "there is no post 'E'" in shown["inputs"]["deployment"]["error"]["message"]
    assert "has no units" in save(town, {"day": {}, "night": {}}, shown)["error"]["message"]
    assert "leaves out the shift 'night'" in save(town, {"day": {"W": 1}}, shown)["error"]["message"]
    save(town, {"day": {"W": 1}, "night": {"W": 1}}, shown)

    shown, units = client.result("setup/preview"), {"day": {"=E()": 2}, "night": {}}
    save(town, units, shown)
    assert client.result("setup/preview")["today"]["units"] == units
    late = save(town, {"day": {"M": 3}, "night": {"M": 3}}, shown)
    assert late["result"]["written"]["posts"]["deployment"] == "data/units-today-2.csv"
    assert (folder / "data/units-today.csv").read_text() == "shift,post_id,units\nday,'=E(),2\nnight,W,0\n"
    assert (folder / "today.csv").read_bytes() == theirs


@pytest.mark.usefixtures("fewest_drawn_calls")
def test_with_kinds_the_grid_has_those_that_are_planned(town):
    kinds = 'kinds.als = {}\nkinds.bls = {}\nkinds.engine = { transports = false, deployment = "today.csv" }\n'
    town.bench.config.write_text(town.bench.config.read_text() + kinds + 'responses = [{ send = ["als"] }]\n')
    shown = town.client.result("setup/preview")
    assert shown["kinds"] == ["als", "bls"]
    units = {"day": {"W:als": 2, "M:bls": 1}, "night": {"E:als": 1}}
    save(town, units, shown)
    assert town.client.result("setup/preview")["today"]["units"] == units
    assert load_study(town.bench.config).today["night"] == {"E:als": 1, "W:engine": 2, "M:engine": 1, "E:engine": 1}
