"""The demo's policy inputs are made by other code than that which reads them, so each checks the other."""

import numpy as np
import pandas as pd
import pytest

from planner.demo.folder import write_demo
from planner.demo.policy import TRUE_MODELS
from planner.loading import load_study


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    return write_demo(tmp_path_factory.mktemp("town")).parent


@pytest.fixture
def result(ask, town, monkeypatch):
    monkeypatch.chdir(town)
    return ask


def test_a_refit_recovers_the_coefficients_that_made_the_outcomes(result):
    refit = result("triage life-threat data/interviews.csv --outcomes data/outcomes.csv --refit")["refit"]
    fitted = pd.DataFrame(refit["coefficients"])
    true = np.array([TRUE_MODELS[row.caller][row.term] for row in fitted.itertuples()])
    assert len(fitted) == 45
    assert ((fitted["low"] < true) & (true < fitted["high"])).mean() > 0.85
    assert np.abs(fitted["coefficient"] - true).mean() < 0.25
    assert refit["refitted"]["brier"] < refit["published"]["brier"]


@pytest.mark.parametrize(("command", "key"), [("first-response", "warranted"), ("priorities", "rpn")])
def test_joining_the_records_gives_the_ready_made_table(result, command, key):
    joined = result(f"triage {command} data/calls.csv --records data/patients.csv")
    table = result(f"triage {command} data/determinants.csv")
    one, other = ([(r["determinant"], r["incidents"], r[key]) for r in t["determinants"]] for t in (joined, table))
    assert one == other
    assert joined["joined"]["records_without_call"] > 0


def test_the_machine_agrees_with_a_centre_that_kept_to_the_procedure(result, town):
    found, events = result("attendance --events data/events.csv"), pd.read_csv(town / "data/events.csv")["event"]
    assert all(call["followed"] for call in found["calls"])
    totals = pd.DataFrame(found["agencies"])[["dispatches", "acknowledged", "recalled"]].sum()
    assert totals.tolist() == events.value_counts()[["dispatch", "acknowledge", "recall"]].tolist()


def test_fire_stations_share_out_the_hot_runs_of_the_year(result):
    options = "--fire-stations data/fire-stations.csv --plan data/deployment.csv"
    found = result(f"triage first-response data/determinants.csv {options}")
    assert 0 < found["first_on_scene"] == found["fire"]["first_on_scene"]["value"] < 1
    # The table lacks the 4% of calls that have no patient record.
    runs = sum(station["hot_runs"] for station in found["fire"]["stations"])
    assert runs == pytest.approx(found["hot_responses"] / 0.96, rel=0.03)


def test_a_study_takes_its_priorities_from_the_table_and_the_interviews(result, town):
    table = {
        row["determinant"]: row["priority"] for row in result("triage priorities data/determinants.csv")["determinants"]
    }
    calls = pd.read_csv(town / "data/calls.csv", dtype=str, nrows=2000)
    answers = pd.read_csv(town / "data/interviews.csv", dtype=str, nrows=2000).drop(columns="id")
    calls.join(answers).to_csv(town / "asked.csv", index=False)
    # Local coefficients, by which every family's call is A+ and no other is.
    (town / "local.csv").write_text(
        "caller,term,coefficient\nfamily,constant,0\nnursing home,constant,-9\nthird party,constant,-9\n", "utf-8"
    )
    (town / "asked.toml").write_text(
        """
        calls = { path = "asked.csv", priority_order = [1, 2, 3, 4] }
        roads = { path = "data/roads.geojson", calibrate = false }
        posts = { path = "data/stations.csv" }
        triage = { priority_table = "maps/triage/priorities/priorities.csv", life_threat.coefficients = "local.csv" }
        """,
        "utf-8",
    )
    loaded = load_study(town / "asked.toml").calls
    expected = calls["code"].map(table).mask(answers["caller"] == "family", 1).astype(str)
    assert dict(zip(loaded.id, loaded.priority, strict=True)) == dict(zip(calls["id"], expected, strict=True))
