"""`planner compare`, from files to files."""

import json
from pathlib import Path

import pandas as pd
import pytest

import planner
from planner.outputs import comparison
from tests.towns import grid_roads, poisson_calls, post, write_table, write_town

pytestmark = pytest.mark.usefixtures("few_drawn_calls")

TODAY = {"day": {"W": 1, "M": 1, "E": 1}, "night": {"W": 1, "M": 1, "E": 1}}
NO_EAST = {"day": {"W": 1, "M": 1}, "night": {"W": 1, "M": 1}}
POSTS = [post("W", 1.5), post("M", 5), post("E", 8.5)]
ENTRY_KEYS = {
    "name",
    "calls",
    "before",
    "after",
    "change",
    "mean_change_minutes",
    "change_interval",
    "mean_change_interval",
    "logged",
}


@pytest.fixture
def town(tmp_path, monkeypatch):
    write_town(tmp_path, POSTS, poisson_calls(0.5, 80), today=TODAY)
    write_table(tmp_path / "closed.csv", NO_EAST)
    monkeypatch.chdir(tmp_path)
    return tmp_path


def test_the_json_is_printed_and_saved_with_a_row_for_each_entry(town, ask):
    result = ask("compare --after closed.csv")
    assert result == json.loads(Path("maps/compare/compare.json").read_text())
    assert result["zones"] == []
    entries = [result["overall"], *result["shifts"], *result["areas"]]
    for entry in entries:
        assert entry.keys() >= ENTRY_KEYS
        assert entry["before"].keys() == entry["after"].keys() == {"on_time", "mean_minutes", "p90_minutes"}
    assert result["overall"]["before"]["on_time"] == ask("simulate --plan today")["on_time"]
    assert result["overall"]["after"]["on_time"] == ask("simulate --plan closed.csv")["on_time"]
    table = pd.read_csv("maps/compare/compare.csv")
    assert table.name.tolist() == ["all", "day", "night", "E", "M", "W"]
    assert table.change_low.tolist() == pytest.approx([entry["change_interval"][0] for entry in entries])


def test_an_audit_reads_several_files_and_prints_its_outcome(town, run):
    log = pd.read_csv("calls.csv", parse_dates=["received", "dispatched", "en_route", "on_scene", "cleared"])
    log[log.select_dtypes("datetime").columns] += pd.Timedelta(weeks=52)
    log["on_scene"] += pd.to_timedelta(30 + 60 * (log.lon > POSTS[2].lon), "s")
    log[:500].to_csv("spring.csv", index=False)
    log[500:].to_csv("summer.csv", index=False)
    code, out, err = run("compare", "--after", "closed.csv", "--calls", "spring.csv", "--calls", "summer.csv")
    assert code == 0, err
    assert "In the logs, the change was worth" in " ".join(out.split())
    saved = json.loads(Path("maps/compare/compare.json").read_text())
    assert saved["overall"]["logged_calls"] == pytest.approx([len(log), len(log)], rel=0.01)
    assert saved["audit"]["drift"]["areas"] == ["W"]
    assert saved["audit"]["drift"]["mean_minutes"] == pytest.approx(0.5, abs=0.05)


def test_a_whatifs_folder_keeps_its_closure_corners_and_policy(tmp_path, ask):
    config = write_town(
        tmp_path,
        [post("W", 0), post("M", 5)],
        poisson_calls(1, 40, places=[(0, 1), (5, 1), (9.5, 1)]),
        today={"day": {"W": 1, "M": 1}, "night": {"W": 1, "M": 1}},
        posts={"street_corners": True},
        move_ups={"policy": "full"},
    )
    saved = Path(__file__).parents[1] / "whole/plan-with-corner.json"
    (tmp_path / "moved").mkdir()
    (tmp_path / "moved/plan.json").write_bytes(saved.read_bytes())
    result = ask("compare", config, "--after", tmp_path / "moved")
    assert (result["before"]["policy"], result["after"]["policy"]) == ("none", "full")
    assert result["after"]["name"] == "moved/plan.json"
    assert result["after"]["deployment"] == planner.read_plan(saved).deployment
    assert "corner" in {units["kind"] for units in result["posts"]}
    replayed = ask("simulate", config, "--plan", saved, "--source", "logged")
    assert result["overall"]["after"]["on_time"] == replayed["on_time"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("", "--after"),
        ("--after absent.csv", "absent.csv"),
        ("--after .", "plan.json: cannot be read"),
        ("--before posts.csv --after closed.csv", "posts.csv"),
        ("--after closed.csv --calls absent.csv", "absent.csv"),
        ("--after closed.csv --calls closed.csv", "closed.csv"),
        ("--after closed.csv --out closed.csv", "--out"),
    ],
)
def test_bad_input_is_named_and_nothing_is_written(town, run, options, message):
    code, out, err = run("compare", *options.split())
    assert (code, out) == (2, "")
    assert message in err
    assert not Path("maps").exists()


def test_a_failed_run_leaves_the_earlier_output_whole(town, run, monkeypatch):
    def files():
        return {path: path.read_bytes() for path in Path("maps").rglob("*") if path.is_file()}

    def full_disk(*_, **__):
        raise OSError("No space left on device")

    assert run("compare", "--after", "closed.csv")[0] == 0
    earlier = files()
    monkeypatch.setattr(comparison, "write_page", full_disk)
    assert run("compare", "--before", "closed.csv", "--after", "today")[0] == 1
    assert files() == earlier


@pytest.mark.parametrize(
    ("places", "after", "shown"),
    [([(9, 1)], NO_EAST, "withheld"), (None, {"day": {"W": 1}, "night": {"W": 1}}, "never")],
    ids=["one home", "an island without units"],
)
def test_figures_that_do_not_exist_are_said_in_words(tmp_path, run, places, after, shown):
    streets = grid_roads(keep=lambda a, b: (a[0] < 7.1) == (b[0] < 7.1))
    config = write_town(tmp_path, POSTS, poisson_calls(0.5, 80, places=places), streets=streets, today=TODAY)
    table = write_table(tmp_path / "after.csv", after)
    code, out, err = run("compare", config, "--after", table, "--calls", tmp_path / "calls.csv")
    assert code == 0, err
    page = (tmp_path / "maps/compare/index.html").read_text("utf-8")
    assert "cannot tell the change from a drift" in page
    assert shown in page
    assert shown in out
