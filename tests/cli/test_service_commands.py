"""validate, crews, budgets and hospitals, on the files of a synthetic service whose fleet is W, W, M and E."""

import json

import numpy as np
import pandas as pd
import pytest

from tests.services import STANDARD, worked_log
from tests.towns import lonlat

pytestmark = pytest.mark.usefixtures("few_drawn_calls")

CONFIG = f"""
[calls]
path = "calls.csv"
[roads]
path = "roads.geojson"
class_field = "kind"
speeds_kph = {{ street = 60 }}
[hospitals]
path = "hospitals.csv"
[service]
transport_share = 0
[standard]
minutes = {STANDARD}
share = 0.7
[shifts.hours]
all = "00:00-24:00"
[posts]
path = "posts.csv"
"""


def write_log(path, calls):
    after = {
        "received": np.zeros(len(calls)), "dispatched": calls.dispatched_after, "en_route": calls.en_route_after,
        "on_scene": calls.on_scene_after, "cleared": calls.dispatched_after + calls.busy_minutes,
    }  # fmt: skip
    times = {name: calls.received + np.round(minutes * 60).astype("timedelta64[s]") for name, minutes in after.items()}
    columns = {name: getattr(calls, name) for name in ("id", "lon", "lat", "station", "unit")}
    pd.DataFrame(columns | times).to_csv(path, index=False)


@pytest.fixture(autouse=True)
def service(town):
    write_log(town / "calls.csv", worked_log(days=40)[0])
    lon, lat = lonlat([(4, 1), (10, 1)])
    pd.DataFrame({"id": ["H1", "H2"], "name": ["Mercy", "County"], "lon": lon, "lat": lat}).to_csv("hospitals.csv")
    (town / "config.toml").write_text(CONFIG)


def test_validate_writes_a_deployment_that_can_be_corrected_and_given(ask, run, town):
    found = ask("validate")
    assert (found["agrees"], found["deployment_source"]) == (True, "units")
    assert found["deployment"] == {"all": {"W": 2, "M": 1, "E": 1}}
    assert found["logged"]["on_time"] == pytest.approx(np.mean(worked_log(days=40)[0].on_scene_after <= 7), abs=0.002)
    assert {"shifts", "districts", "by_load"} <= {key for key, value in found.items() if value}
    written = pd.read_csv("maps/validate/today.csv")
    written[written["post_id"] != "W"].to_csv("mine.csv", index=False)
    (town / "config.toml").write_text(CONFIG + 'deployment = "mine.csv"')
    code, out, _ = run("validate")
    assert code == 0
    assert "does not agree" in out and "cannot have produced the log" in " ".join(out.split())


def test_validate_checks_the_fit_on_another_log(ask, town):
    later = worked_log(days=30, seed=1)[0]
    write_log(town / "later.csv", later)
    found = ask("validate --calls later.csv")
    assert (found["calls"], found["agrees"]) == (len(later), True)


def test_todays_hours_are_a_budget_and_crews_cover_the_plan(ask, town, monkeypatch):
    monkeypatch.setattr("planner.tuning.evaluation.Drawing.CALLS", 30_000)  # to compare two samples within a point
    plan, today = ask("plan --budget today"), ask("simulate --plan today")
    assert plan["unit_hours_per_week"] == plan["today"]["unit_hours_per_week"] == today["unit_hours_per_week"] == 672
    # The plan's own calls are copies of the log's, which is short.
    assert plan["today"]["on_time"] == pytest.approx(today["on_time"], abs=0.01)
    assert plan["today"]["on_time"] <= plan["on_time"] + 0.01
    crews = ask("crews --out crews")
    table = pd.read_csv("crews/crews.csv")
    assert list(table.columns[:4]) == ["day", "start", "hours", "crews"]
    assert table["hours"] @ table["crews"] == crews["full"]["paid_hours"] == 672


def test_a_hospital_is_closed_by_its_name(ask, run, town):
    (town / "config.toml").write_text(CONFIG.replace("transport_share = 0", "transport_share = 1"))
    result = ask("whatif --plan today --close mercy")
    (diverted,) = result["scenarios"]
    assert (result["baseline_name"], diverted["label"]) == ("today's deployment", "Divert from Mercy")
    assert diverted["lost"]["change_interval"][1] < 0
    assert json.loads((town / "maps/whatif/plan.json").read_text("utf-8"))["on_time"] == diverted["moved"]["on_time"]
    code, _, err = run("whatif", "--plan", "today", "--close", "H1", "--close", "H2")
    assert code == 2 and "closes every hospital" in err


@pytest.mark.parametrize(
    ("file", "text", "message"),
    [
        ("hospitals.csv", "id,lon,lat\nH1,-89.95,40.01\nH1,-89.9,40.01\n", "hospitals.csv"),
        ("config.toml", CONFIG + 'deployment = "today.csv"', "today.csv"),
        ("config.toml", CONFIG + '[move_ups]\npolicy = "ful"', "[move_ups] policy"),
        (
            "config.toml",
            CONFIG + '[[requirements]]\nmean_minutes = 7\npriorities = "1"',
            "no call has the priority '1'",
        ),
    ],
    ids=["a hospital twice", "other shifts", "a policy", "a priority"],
)
def test_bad_input_is_named(run, town, file, text, message):
    (town / file).write_text(text)
    code, out, err = run("validate")
    assert (code, out) == (2, "")
    assert message in err
