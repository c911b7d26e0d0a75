"""Plans for a real city, scored by a program that shares no code with ours."""

import json
import subprocess
import sys

import pandas as pd
import pytest

import planner

pytestmark = pytest.mark.real_data


@pytest.fixture(scope="module")
def city(shared):
    return shared / "data/virginia-beach"


@pytest.fixture(scope="module")
def study(city):
    return planner.load_study(city / "fixed.toml")


@pytest.fixture(scope="module")
def referee(shared, city):
    def referee(folder, calls):
        command = [sys.executable, shared / "referee.py", city / "fixed.toml", folder / "posts.geojson", city / calls]
        return json.loads(subprocess.check_output(command))

    return referee


@pytest.fixture(scope="module")
def expected(study, tmp_path_factory):
    plan = planner.make_plan(study)
    return plan, planner.save_plan(study, plan, tmp_path_factory.mktemp("expected")).parent


def test_the_outage_and_the_unlocated_calls_are_allowed_for(study):
    assert study.log.counts["calls"] - study.log.counts["located"] == 719
    assert study.demand.rates.overall == pytest.approx(5.27, abs=0.05)
    assert any("2017-08-07" in note.text and "2017-10-17" in note.text for note in study.notes)


def test_the_classic_plan(study, referee, tmp_path):
    plan = planner.make_plan(study, method="classic")
    score = referee(planner.save_plan(study, plan, tmp_path).parent, "calls.csv")
    assert score["in_reach"] >= 0.945
    assert plan.in_reach == pytest.approx(score["in_reach"], abs=0.01)
    assert 4500 <= score["unit_hours_per_week"] <= 5300
    assert planner.simulate(study, plan).on_time == pytest.approx(score["on_time"], abs=0.005)


def test_the_default_plan_keeps_its_promise_in_december(study, expected, referee, city):
    plan, folder = expected
    score = referee(folder, "calls-december.csv")
    assert score["on_time"] >= 0.95
    assert score["unit_hours_per_week"] == plan.unit_hours_per_week <= 4400
    assert plan.on_time == pytest.approx(referee(folder, "calls.csv")["on_time"], abs=0.005)
    assert all(shift.met for shift in plan.shifts)
    december = planner.with_calls(study, city / "calls-december.csv")
    assert planner.simulate(december, plan).on_time == pytest.approx(score["on_time"], abs=0.005)
    assert max(page.stat().st_size for page in folder.glob("*.html")) < 5e6


def test_closing_r14(ask, expected, referee, city, tmp_path):
    plan, folder = expected
    result = ask("whatif --close R14", city / "fixed.toml", "--plan", folder / "plan.json", "--out", tmp_path)
    moved, score = result["scenarios"][0]["moved"], referee(tmp_path, "calls.csv")
    assert "R14" not in (tmp_path / "posts.geojson").read_text("utf-8")
    assert score["unit_hours_per_week"] == plan.unit_hours_per_week
    assert moved["on_time"] == pytest.approx(score["on_time"], abs=0.01)


def test_calibration_predicts_december(ask, city):
    fit = ask("calibrate", city / "measured.toml", "--calls", city / "calls-december.csv")["accuracy"]
    assert fit["error_minutes"] < min(fit["constant_error_minutes"], fit["road_error_minutes"])
    assert fit["observed_within_standard"] == pytest.approx(0.589, abs=0.003)  # a few trips have no known origin
    assert fit["predicted_within_standard"] == pytest.approx(0.589, abs=0.03)


def test_a_plan_with_move_ups_keeps_its_promise_in_december(shared, city, tmp_path):
    study = planner.load_study(city / "moving.toml")
    plan = planner.make_plan(study, compare_policies=False)
    planner.save_plan(study, plan, tmp_path)
    december = city / "calls-december.csv"
    command = [sys.executable, shared / "fleet_referee.py", city / "moving.toml", tmp_path, december]
    score, ours = (
        json.loads(subprocess.check_output(command)),
        planner.simulate(planner.with_calls(study, december), plan),
    )
    assert score["on_time"] >= 0.95
    assert score["unit_hours_per_week"] <= 3600
    assert score["moves_per_12_unit_hours"] <= 4
    assert ours.on_time == pytest.approx(score["on_time"], abs=0.005)
    assert ours.moves_per_12_unit_hours == pytest.approx(score["moves_per_12_unit_hours"], rel=0.1)


def test_three_kinds_of_unit(shared, city, tmp_path):
    def score(study, plan, calls):
        folder = planner.save_plan(study, plan, tmp_path / "plan").parent
        files = [shared / "tier_referee.py", city / "tiers.toml", folder / "posts.geojson", city / calls]
        return json.loads(subprocess.check_output([sys.executable, *files]))

    study = planner.load_study(city / "tiers.toml")
    plan = planner.make_plan(study)
    december = score(study, plan, "calls-december.csv")
    print(plan.summary, december)
    assert december["cost_per_week"] == plan.cost_per_week <= 3330
    assert min(december["shares"].values()) >= 0.89

    lean = {"R02:als": 1, "R08:als": 1, "R10:als": 2, "R14:als": 1, "R16:als": 2, "R21:als": 1, "R09:bls": 2}
    calls = pd.read_csv(city / "calls-december.csv")
    calls[calls["X"] != 0].to_csv(tmp_path / "located.csv", index=False)  # the referee leaves the others out
    later = planner.with_calls(study, tmp_path / "located.csv")
    # The referee's units may turn on and off a motorway at an overpass, which tells more with fewer units.
    for deployment, gap in ((plan.deployment, 0.005), ({"day": lean | {"R19:als": 1}, "night": lean}, 0.01)):
        ours = planner.simulate(later, deployment)
        theirs = score(later, ours, "calls-december.csv")
        print({result.name: result.figure for result in ours.requirements}, ours.survivors_per_year, theirs)
        assert {result.name: result.figure for result in ours.requirements} == pytest.approx(theirs["shares"], abs=gap)
        assert ours.survivors_per_year == pytest.approx(theirs["survivors_per_year"], rel=0.02)


def test_the_levers_from_the_raw_log(ask, city, tmp_path):
    files = {"calls": "calls.csv", "roads": "roads.zip", "posts": "stations.csv", "hospitals": "hospitals.csv"}
    lines = [f"{section}.path = {json.dumps(str(city / name))}" for section, name in files.items()]
    (tmp_path / "config.toml").write_text("\n".join([*lines, "levers.delay_minutes = 1"]))
    steps = {step["lever"]: step for step in ask("levers", tmp_path / "config.toml")["steps"]}
    for lever, gain in (("corners", 0.09), ("delay", 0.27)):
        assert steps[lever]["on_time"] >= steps["today"]["on_time"] + gain
        assert steps[lever]["unit_hours_per_week"] <= steps["today"]["unit_hours_per_week"]
    for step in steps.values():
        config = tmp_path / "maps" / "levers" / step["folder"] / "config.toml"
        assert ask("simulate", config)["on_time"] == step["on_time"]
