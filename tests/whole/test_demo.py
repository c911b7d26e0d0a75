import shutil
from contextlib import chdir
from dataclasses import replace
from importlib.resources import files
from pathlib import Path

import pandas as pd
import pytest

import planner
from planner.cli.tables import beside_today
from planner.demo import changed_files


@pytest.fixture(scope="module")
def config(tmp_path_factory):
    return planner.write_demo(tmp_path_factory.mktemp("demo"))


@pytest.fixture(scope="module")
def examples(config):
    """The names that the examples of docs/python.md leave. Their study and plan serve the other tests too."""
    names = {}
    with chdir(config.parent):
        for block in manual("python.md").split("```python")[1:]:
            exec(block.split("```")[0], names)
    return names


@pytest.fixture(scope="module")
def study(examples):
    return examples["study"]


@pytest.fixture(scope="module")
def plan(examples):
    return examples["plan"]


@pytest.fixture
def release(monkeypatch):
    """Stand in for the town of one release or another, with two files that hold its name."""

    def install(name):
        monkeypatch.setattr("planner.demo.folder.town_files", lambda: {"calls.csv": name, "deployment.csv": name})

    return install


def manual(page):
    return (Path(__file__).parents[2] / "docs" / page).read_text("utf-8")


def business_hours(study):
    """Without the zones' floor, which keeps to 8 minutes for every priority."""
    study = replace(study, config=study.config.model_copy(update={"requirements": ()}))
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


def test_the_log_clearly_misses_the_target(config):
    log = pd.read_csv(config.parent / "data/calls.csv", parse_dates=["received", "on_scene"])
    assert (log["on_scene"] - log["received"] <= pd.Timedelta(minutes=8)).mean() < 0.92


def test_the_plan_meets_with_todays_hours_what_today_misses(plan):
    today = plan.today
    assert plan.agreement.agrees
    assert max(today.on_time_by_shift.values()) < 0.93
    assert min(floor.logged for floor in plan.requirements) < 0.85
    assert [floor.verdict for floor in plan.requirements] == ["met"] * 3
    assert today.unit_hours_per_week == 7 * (7 * 19 + 6 * 5)  # seven units, less one for five hours a night
    assert 0.96 * today.unit_hours_per_week < plan.unit_hours_per_week <= today.unit_hours_per_week


def test_most_areas_gain_and_none_clearly_loses(plan):
    areas = plan.today.areas
    assert sum(area.on_time > area.on_time_today for area in areas) > len(areas) / 2
    assert [area.name for area in areas if area.change_interval[1] < 0] == []


def test_the_closing_lines_follow_the_plan(plan):
    changes = [(0.8, (0.05, 0.15)), (0.8, (0.05, 0.15)), (0.89, (-0.01, 0.03)), (0.99, (-0.1, -0.08))]
    areas = tuple(
        replace(plan.today.areas[0], on_time_today=before, on_time=0.9, change_interval=interval)
        for before, interval in changes
    )
    today = replace(plan.today, unit_hours_per_week=1200, on_time=0.85, areas=areas)
    assert beside_today(replace(plan, today=today, unit_hours_per_week=1100, on_time=0.9)) == (
        "On the same calls, today's 1,200 unit-hours reach 85.0%, without move-ups. "
        "Of 4 areas, the plan is clearly better in 2 and clearly worse in 1."
    )
    assert beside_today(replace(plan, today=None)) == ""


def test_the_replay_of_todays_deployment_matches_the_log_that_it_made(study):
    today = planner.simulate(study, planner.load_deployment(study, "today"))
    assert today.on_time == pytest.approx(today.history.overall.within_standard, abs=0.005)
    assert today.median_minutes == pytest.approx(today.history.overall.median_minutes, abs=0.15)


def test_a_longer_standard_for_low_priorities_saves_units(config, one_shift):
    relaxed = business_hours(variant(config, "[standard.priorities]\n2 = 10\n3 = 15"))
    assert relaxed.met
    assert relaxed.unit_hours_per_week < one_shift.unit_hours_per_week


def test_a_station_that_answers_half_its_calls_lowers_service(study, plan):
    posts = tuple(replace(post, response_rate=0.5) if post.id == "S3" else post for post in study.posts)
    assert planner.simulate(replace(study, posts=posts), plan).on_time < planner.simulate(study, plan).on_time - 0.01


def test_policy_settings_that_apply_to_nothing_leave_the_plan_alone(config, one_shift):
    other = variant(config, '[attendance]\nprocedure = "older"\n[triage.first_response]\ntop = 3')
    same = business_hours(other)
    assert (same.deployment, same.on_time) == (one_shift.deployment, one_shift.on_time)


def test_a_second_run_keeps_edits_and_restores_what_is_missing(tmp_path, config):
    shutil.copytree(config.parent / "data", tmp_path / "data")
    (tmp_path / "data/stations.csv").write_text("mine")
    (tmp_path / "data/calls.csv").unlink()
    planner.write_demo(tmp_path)
    assert changed_files(tmp_path) == [tmp_path / "data/stations.csv"]
    assert (tmp_path / "data/calls.csv").read_bytes() == (config.parent / "data/calls.csv").read_bytes()


def test_an_earlier_releases_town_is_renewed_under_an_edited_configuration(tmp_path, release):
    release("earlier")
    config = planner.write_demo(tmp_path)
    mine = config.read_text("utf-8").replace("seed = 0", "seed = 7")
    config.write_text(mine, "utf-8")
    release("later")
    planner.write_demo(tmp_path)
    assert [path.read_text() for path in tmp_path.glob("data/*.csv")] == ["later"] * 2
    assert (config.read_text("utf-8"), changed_files(tmp_path)) == (mine, [config])


def test_an_earlier_releases_town_stays_whole_while_one_of_its_inputs_is_edited(tmp_path, release):
    calls, deployment = tmp_path / "data/calls.csv", tmp_path / "data/deployment.csv"
    release("earlier")
    planner.write_demo(tmp_path)
    calls.write_text("mine")
    release("later")
    for _ in range(2):
        planner.write_demo(tmp_path)
        assert (calls.read_text(), deployment.read_text(), changed_files(tmp_path)) == ("mine", "earlier", [calls])
    calls.unlink()
    planner.write_demo(tmp_path)
    assert (calls.read_text(), deployment.read_text(), changed_files(tmp_path)) == ("later", "later", [])


def test_a_real_study_is_never_overwritten(tmp_path, release):
    release("any")
    (tmp_path / "config.toml").write_text("[calls]")
    with pytest.raises(planner.InputError, match="not the demo's"):
        planner.write_demo(tmp_path)
    assert [path.name for path in tmp_path.iterdir()] == ["config.toml"]


def test_the_python_page_runs_as_written_and_names_the_whole_api(config, examples):
    page = manual("python.md")
    assert [name for name in planner.__all__ if f"`{name}" not in page or not getattr(planner, name)] == []
    assert planner.read_plan(config.parent / "maps/plan.json") == examples["plan"]
