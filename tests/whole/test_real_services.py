"""The model against logs whose truth is known: two real cities, and a synthetic twin that other code simulated."""

import json

import pytest

import planner

pytestmark = pytest.mark.real_data


@pytest.mark.parametrize(("log", "allowed"), [("units", 0.015), ("districts", 0.025)])
def test_the_twins_other_deployments_are_foreseen(shared, log, allowed):
    twin = shared / "data/twin"
    study, truth = planner.load_study(twin / f"{log}.toml"), json.loads((twin / "truth.json").read_text("utf-8"))
    ours = {
        name: planner.simulate(study, planner.load_deployment(study, twin / f"{name}.csv")).on_time for name in truth
    }
    assert ours == pytest.approx(truth, abs=allowed)
    assert ours["today"] - ours["closed"] == pytest.approx(truth["today"] - truth["closed"], abs=0.015)


def test_san_franciscos_engines_are_reproduced(shared):
    result = planner.validate(planner.load_study(shared / "data/san-francisco/engines.toml"))
    assert result.modelled.on_time == pytest.approx(result.logged.on_time, abs=0.02)
    assert result.modelled.median_minutes == pytest.approx(result.logged.median_minutes, abs=0.3)
    assert result.modelled.p90_minutes == pytest.approx(result.logged.p90_minutes, abs=0.7)


def test_virginia_beach_is_reproduced_without_its_deployment(shared):
    city = shared / "data/virginia-beach"
    study = planner.load_study(city / "measured.toml")
    result, december = planner.validate(study), planner.validate(planner.with_calls(study, city / "calls-december.csv"))
    assert (result.deployment_source, result.station_column) == ("fitted", "district")
    assert result.unit_hours_per_week <= 21 * 168
    assert all(abs(group.modelled.on_time - group.logged.on_time) <= 0.03 for group in result.by_load)
    assert december.modelled.on_time == pytest.approx(december.logged.on_time, abs=0.025)
