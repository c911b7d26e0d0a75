import re
from dataclasses import replace
from importlib.resources import files
from pathlib import Path

import pytest

import planner
from planner.demo import changed_files


@pytest.fixture(scope="module")
def config(tmp_path_factory):
    return planner.write_demo(tmp_path_factory.mktemp("demo"))


@pytest.fixture(scope="module")
def study(config):
    return planner.load_study(config)


@pytest.fixture(scope="module")
def plan(study):
    return planner.make_plan(study, compare_policies=False)


def business_hours(study, floor=True):
    """The zones' floor keeps to 8 minutes for every priority."""
    study = study if floor else replace(study, config=study.config.model_copy(update={"requirements": ()}))
    return planner.make_plan(study, shifts=["business"], compare_policies=False)


@pytest.fixture(scope="module")
def one_shift(study):
    return business_hours(study)


def variant(config, more):
    path = config.with_name("variant.toml")
    path.write_text(f"{config.read_text('utf-8')}\n{more}", "utf-8")
    return planner.load_study(path)


def test_the_root_configuration_is_the_demos():
    root = Path(__file__).parents[2] / "config.toml"
    assert root.read_text("utf-8") == files("planner.demo").joinpath("config.toml").read_text("utf-8")


def test_the_calibrated_demo_meets_its_target_in_every_shift(study, plan):
    assert study.timing.calibrated
    assert [shift.met for shift in plan.shifts] == [True] * 5
    assert "synthetic" in plan.study


def test_the_replay_of_todays_deployment_matches_the_log_that_it_made(study):
    today = planner.simulate(study, planner.load_deployment(study, "today"))
    assert today.on_time == pytest.approx(today.history.overall.within_standard, abs=0.005)
    assert today.median_minutes == pytest.approx(today.history.overall.median_minutes, abs=0.15)


def test_a_longer_standard_for_low_priorities_saves_units(config, one_shift):
    relaxed = business_hours(variant(config, "[standard.priorities]\n2 = 10\n3 = 15"), floor=False)
    assert relaxed.met
    assert relaxed.unit_hours_per_week < one_shift.unit_hours_per_week


def test_a_station_that_answers_half_its_calls_lowers_service(study, plan):
    posts = tuple(replace(post, response_rate=0.5) if post.id == "S1" else post for post in study.posts)
    assert planner.simulate(replace(study, posts=posts), plan).on_time < planner.simulate(study, plan).on_time - 0.01


def test_policy_settings_that_apply_to_nothing_leave_the_plan_alone(config, one_shift):
    other = variant(config, '[attendance]\nprocedure = "older"\n[triage.first_response]\ntop = 3')
    same = business_hours(other)
    assert (same.deployment, same.on_time) == (one_shift.deployment, one_shift.on_time)


def test_a_second_run_keeps_edits_and_restores_what_is_missing(tmp_path, config):
    planner.write_demo(tmp_path)
    (tmp_path / "data/stations.csv").write_text("mine")
    (tmp_path / "data/calls.csv").unlink()
    planner.write_demo(tmp_path)
    assert changed_files(tmp_path) == [tmp_path / "data/stations.csv"]
    assert (tmp_path / "data/calls.csv").read_bytes() == (config.parent / "data/calls.csv").read_bytes()


def test_a_real_study_is_never_overwritten(tmp_path):
    (tmp_path / "config.toml").write_text("[calls]")
    with pytest.raises(planner.InputError, match="not the demo's"):
        planner.write_demo(tmp_path)
    assert [path.name for path in tmp_path.iterdir()] == ["config.toml"]


def test_the_python_page_runs_as_written_and_names_the_whole_api(config, monkeypatch):
    page = (Path(__file__).parents[2] / "docs/python.md").read_text("utf-8")
    assert [name for name in planner.__all__ if f"`{name}" not in page or not getattr(planner, name)] == []
    monkeypatch.chdir(config.parent)
    names = {}
    for block in page.split("```python")[1:]:
        exec(block.split("```")[0], names)
    assert planner.read_plan("maps/plan.json") == names["plan"]


@pytest.mark.slow
def test_the_manuals_tiered_example_gives_its_figures(config):
    page = (Path(__file__).parents[2] / "docs/kinds.md").read_text("utf-8")
    for name in ("engines.csv", "tiers.toml"):
        config.with_name(name).write_text(re.search(rf"```{name.split('.')[1]}\n(.*?)```", page, re.S)[1], "utf-8")
    plan = planner.make_plan(planner.load_study(config.with_name("tiers.toml")))
    assert plan.met
    assert f"a cost of {plan.cost_per_week:,.0f} a week" in " ".join(page.split())
