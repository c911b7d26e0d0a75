import json
import shutil
import tomllib
from pathlib import Path

import pytest

from planner import InputError, load_study, plan_levers
from planner.config import Config
from planner.inputs.config_file import read_config, validate
from planner.levers import ladder, stages
from planner.loading.sweeps import SavedSteps
from planner.outputs.config_text import config_text
from planner.outputs.folder import write_folder
from planner.progress import silent
from tests.levers.studies import CALLS, POSTS, SETTINGS, TODAY
from tests.tiers import write_tiered_town
from tests.towns import changed, post, write_town

pytestmark = pytest.mark.usefixtures("few_drawn_calls")


def write(folder, **settings):
    return write_town(folder, POSTS, CALLS, today=TODAY, **SETTINGS | settings)


@pytest.mark.slow
def test_each_folder_replays_its_step_and_the_plans_report_gets_the_result(run, ask, tmp_path, monkeypatch):
    config = write(tmp_path / "town", levers={"delay_minutes": 1, "skip": ["corners"], "stations": 1})
    report = config.parent / "maps" / "index.html"
    plan = ask("plan", config)
    assert "<code>planner levers</code>" in report.read_text()

    levers = ask("levers", config)
    steps = {step["lever"]: step for step in levers["steps"]}
    assert list(steps) == ["today", "posts", "move_ups", "delay", "stations"]
    assert (steps["today"]["on_time"], steps["posts"]["on_time"]) == (plan["today"]["on_time"], plan["on_time"])
    assert json.loads((report.parent / "levers" / "levers.json").read_text()) == levers
    with_result = report.read_text()
    assert 'href="levers/index.html"' in with_result
    ask("plan", config)
    assert report.read_text() == with_result
    assert not list(report.parent.glob("*edited*"))

    moved = shutil.move(config.parent, tmp_path / "moved")
    for step in steps.values():
        monkeypatch.chdir(moved / "maps" / "levers" / step["folder"])
        code, out, err = run("simulate", "--json")
        assert (code, json.loads(out)["on_time"]) == (0, step["on_time"])
        assert "changed" not in err
        assert Path("posts.geojson").exists()
    assert ask("plan --budget today")["on_time"] == pytest.approx(steps["stations"]["on_time"], abs=0.01)


def test_it_resumes_after_ctrl_c_and_a_report_of_other_inputs_gets_no_result(run, ask, tmp_path, monkeypatch):
    skip = ["corners", "stations", "hours", "move_ups"]
    config = write(tmp_path, levers={"delay_minutes": 1, "skip": skip}, study={"seed": 1})
    ask("plan", config)
    config.write_text(config.read_text().replace("seed = 1", "seed = 2"))
    plain_plan, planned = stages.plain_plan, []

    def interrupted_once(study, *arguments):
        planned.append(study.config.standard.delay_minutes)
        if planned == [2, 1]:
            raise KeyboardInterrupt
        return plain_plan(study, *arguments)

    monkeypatch.setattr(stages, "plain_plan", interrupted_once)
    assert run("levers", config)[0] == 130
    assert not (tmp_path / "maps" / "levers").exists()
    resumed = ask("levers", config)
    assert planned == [2, 1, 1]
    assert "levers/index.html" not in (tmp_path / "maps" / "index.html").read_text()
    monkeypatch.setenv("PLANNER_CACHE", str(tmp_path / "another cache"))
    assert ask("levers --workers 1", config) == resumed


def test_a_written_configuration_reads_back_the_same(tmp_path):
    name = 'a "name" \\e with \x1b, \n and ü'
    added = {name: (-90.0, 40.01)}
    configs = [
        read_config(Path(__file__).parents[2] / "planner" / "demo" / "config.toml"),
        read_config(write_tiered_town(tmp_path / "tiers")),
        validate(Config, {**tomllib.loads(write(tmp_path).read_text()), "study": {"name": name}}, tmp_path / "c.toml"),
    ]
    configs.append(configs[-1].model_copy(update={"posts": configs[-1].posts.model_copy(update={"added": added})}))
    for config in configs:
        text = config_text(config, Path("/"), heading="Two\nlines")
        again = validate(Config, tomllib.loads(text), Path("/config.toml"))
        assert again.model_dump(mode="json") == config.model_dump(mode="json")
        assert again.judges_shifts == config.judges_shifts


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ('levers.skip = ["corner"]', r"\[levers\] skip.*Did you mean 'corners'"),
        ('levers.skip = "posts"', "every other step builds on it"),
        ("levers.stations = -1", r"\[levers\] stations"),
        ("posts.added = { W = [-90, 40] }", r"\[posts\] added.*already a post 'W'"),
        ("posts.added = { New = [40, -89] }", r"\[posts\] added.*far from any road"),
    ],
)
def test_a_mistake_names_its_key(tmp_path, line, message):
    config = write_town(tmp_path, [post("W", 1.5)])
    config.write_text(f"{config.read_text()}{line}\n")
    with pytest.raises(InputError, match=message):
        load_study(config)


def test_a_second_run_follows_its_own_settings_and_leaves_no_folder_of_the_first(tmp_path, monkeypatch):
    sites = [post("A", 4), post("B", 6)]
    monkeypatch.setattr(ladder, "best_sites", lambda study, plan, count, **_: sites[:count])
    skip = ["move_ups", "corners", "delay", "hours"]
    study = load_study(write(tmp_path))
    for count in (1, 2):
        with_count = changed(study, "levers", skip=skip, stations=count)
        levers = plan_levers(with_count, finished=SavedSteps(with_count, silent))
        assert list(levers.steps[-1].settings["posts"]["added"]) == ["A", "B"][:count]

    out = tmp_path / "out"
    for steps in ("abcdefgh", "a"):
        with write_folder(out, "levers") as draft:
            for step in steps:
                (draft / step / "density").mkdir(parents=True)
                (draft / step / "density" / "all.tif").touch()
                (draft / step / "plan.json").touch()
    assert {path.name for path in out.iterdir()} == {".planner", "a"}
