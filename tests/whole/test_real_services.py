"""The model against logs whose truth is known: three real cities, and synthetic twins that other code simulated."""

import json

import numpy as np
import pandas as pd
import pytest

import planner

pytestmark = pytest.mark.real_data


@pytest.mark.parametrize("world", ["twin", "rough-twin"])
@pytest.mark.parametrize(("log", "allowed"), [("units", 0.015), ("districts", 0.025)])
def test_the_twins_other_deployments_are_foreseen(shared, world, log, allowed):
    twin = shared / "data" / world
    study, truth = planner.load_study(twin / f"{log}.toml"), json.loads((twin / "truth.json").read_text("utf-8"))
    ours = {
        name: planner.simulate(study, planner.load_deployment(study, twin / f"{name}.csv")).on_time for name in truth
    }
    assert ours == pytest.approx(truth, abs=allowed)
    assert ours["today"] - ours["closed"] == pytest.approx(truth["today"] - truth["closed"], abs=0.015)
    for name in ("lean", "ample"):
        assert ours[name] - ours["today"] == pytest.approx(truth[name] - truth["today"], abs=allowed)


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


def test_no_habit_is_invented_for_the_plain_twin(shared):
    result = planner.validate(planner.load_study(shared / "data/twin/units.toml"))
    assert result.agrees and result.unavailable_share == 0


def test_londons_own_closures_are_foreseen_from_the_other_days(shared, tmp_path):
    city = shared / "data/london"
    log = pd.read_csv(city / "calls.csv.gz", dtype=str)
    is_even_day = pd.to_datetime(log["received"]).dt.day_of_year % 2 == 0
    log[is_even_day].to_csv(tmp_path / "fitted.csv", index=False)
    log[~is_even_day].to_csv(tmp_path / "judged.csv", index=False)
    text = (city / "study.toml").read_text("utf-8").replace("calls.csv.gz", "fitted.csv")
    for name in ("roads.zip", "stations.csv", "pumps.csv"):
        text = text.replace(f'"{name}"', json.dumps(str((city / name).resolve())))
    (tmp_path / "study.toml").write_text(text, "utf-8")
    result = planner.validate(planner.with_calls(planner.load_study(tmp_path / "study.toml"), tmp_path / "judged.csv"))
    assert result.agrees
    assert result.first_due.modelled == pytest.approx(result.first_due.logged, abs=0.04)
    logged, modelled = zip(*((area.logged, area.modelled) for area in result.when_away), strict=True)
    assert len(logged) > 80 and np.corrcoef(logged, modelled)[0, 1] > 0.6


def test_san_franciscos_engines_and_ambulances_together(shared):
    result = planner.validate(planner.load_study(shared / "data/san-francisco/kinds.toml"))
    assert [kind.name for kind in result.kinds] == ["ambulance", "engine"]
    for kind in result.kinds:
        assert kind.modelled.on_time == pytest.approx(kind.logged.on_time, abs=0.03)
    assert result.came_first[1].modelled == pytest.approx(result.came_first[1].logged, abs=0.05)
