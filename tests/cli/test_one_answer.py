"""One deployment gives one answer, however it is named and whichever command replays it."""

from dataclasses import replace
from pathlib import Path

import pytest

import planner
from planner import Scenario
from planner.loading import load_baseline
from planner.loading.sweeps import SavedScenarios
from planner.model.plan import StaffingWithPolicy
from planner.outputs.documents import write_json
from tests.towns import make_study, poisson_calls, post, write_table, write_town

pytestmark = pytest.mark.usefixtures("few_drawn_calls")

POSTS = [post("W", 1.5), post("M", 5), post("E", 8.5)]
CALLS = poisson_calls(2, 20)
CALLS = replace(CALLS, busy_minutes=CALLS.busy_minutes.round())
TODAY = {shift: {"W": 1, "M": 2, "E": 1} for shift in ("day", "night")}
OTHER = {shift: {"W": 2, "M": 1, "E": 1} for shift in ("day", "night")}
CREWS = {"starts": ["07:00", "19:00"]}


def town(folder, policy, posts=POSTS):
    return write_town(folder, posts, CALLS, today=TODAY, move_ups={"policy": policy}, crews=CREWS)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Today's units keep their posts, and new plans have full move-ups."""
    folder = tmp_path_factory.mktemp("town")
    study = planner.load_study(town(folder, "full"))
    planner.save_plan(study, planner.make_plan(study, units=4, compare_policies=False), folder / "maps")
    write_json(folder / "full.json", planner.simulate(study, StaffingWithPolicy(OTHER, policy="full")))
    unchanged = planner.what_if(study, study.today, [Scenario(delay_minutes=0.001)])
    planner.save_whatif(study, study.today, unchanged, folder / "from-today")
    write_table(folder / "other.csv", OTHER)
    write_table(folder / "other-on-clear.csv", OTHER, move_ups="on-clear")
    write_table(folder / "today-full.csv", TODAY, move_ups="full")
    town(folder / "later", "on-clear")
    return folder


def figure_under(policy, staffing):
    """From a study in memory that knows no other policy."""
    calls = replace(CALLS, busy_minutes=CALLS.busy_minutes + 4)
    study = make_study(calls, POSTS, move_ups={"policy": policy, "today": policy}, service={"return_minutes": None})
    return planner.simulate(study, staffing).on_time


@pytest.mark.parametrize(
    ("config", "given", "staffing", "policy", "warning"),
    [
        (".", "full.json", OTHER, "full", None),
        ("later", "full.json", OTHER, "on-clear", "made under the move-up policy 'full', and is replayed under 'on-c"),
        (".", "from-today/plan.json", TODAY, "none", None),
        (".", "today", TODAY, "none", None),
        (".", "maps/today.csv", TODAY, "none", None),
        (".", "today.csv", TODAY, "none", None),  # without the column, as earlier releases wrote it
        (".", "today-full.csv", TODAY, "full", None),
        (".", "other-on-clear.csv", OTHER, "on-clear", None),
        (".", "other.csv", OTHER, "full", "names no move-up policy, and is replayed under the study's, 'full'"),
    ],
)
def test_every_command_takes_the_same_policy(folder, monkeypatch, config, given, staffing, policy, warning):
    monkeypatch.chdir(folder)
    study = planner.load_study(Path(config, "config.toml"))
    plan = planner.load_deployment(study, given)
    replayed, exported = planner.simulate(study, plan), load_baseline(study, given)
    whatif, crews = planner.what_if(study, plan, []), planner.plan_crews(study, plan)
    figures = [replayed.on_time, exported.on_time, whatif.baseline.on_time, crews.full.on_time]
    assert figures == [figure_under(policy, staffing)] * 4
    for result in (replayed, exported, whatif, crews):
        said = [note.text for note in result.notes if note.kind == "warning" and "move-up policy" in note.text]
        assert result.policy == policy
        assert [warning in text for text in said] == ([True] if warning else [])


def test_the_policies_differ_in_this_town():
    assert len({figure_under(policy, OTHER) for policy in ("none", "on-clear", "full")}) == 3


@pytest.mark.parametrize("command", ["simulate", "whatif --close W", "crews", "export --format csv"])
def test_every_output_names_the_policy_and_warns_of_another(folder, monkeypatch, run, tmp_path, command):
    monkeypatch.chdir(folder / "later")
    code, out, err = run(*command.split(), "--plan", folder / "full.json", "--out", tmp_path)
    assert code == 0, err
    assert "Move-up policy: on-clear." in out
    assert err.count("Warning: The plan was made under the move-up policy 'full'") == 1
    assert all('"policy": "on-clear"' in file.read_text() for file in tmp_path.glob("*.json"))
    assert all("Move-up policy: on-clear." in page.read_text("utf-8") for page in tmp_path.glob("*.html"))


def test_a_closure_costs_the_same_from_today_and_from_its_table(folder):
    study = planner.load_study(folder / "config.toml")
    names = ("today", folder / "maps/today.csv", folder / "today.csv")
    first, *others = (planner.what_if(study, planner.load_deployment(study, n), [Scenario(close="W")]) for n in names)
    assert first.baseline_name == "today's deployment" and others == [first, first]


def test_a_station_that_has_moved_is_replayed_where_it_is_with_a_warning(folder, tmp_path):
    study = planner.load_study(town(tmp_path, "full", moved := [post("W", 1), post("M", 5.02), POSTS[2]]))
    plan = planner.read_plan(folder / "full.json")
    for result in (planner.simulate(study, plan), load_baseline(study, folder / "full.json")):
        assert result.shifts[0].posts[0].lon == pytest.approx(moved[0].lon, abs=1e-6)
        assert any(note.text.endswith("replayed where they are now: W (500 m).") for note in result.notes)


def test_a_sweep_resumes_only_from_the_same_deployment(folder):
    study = planner.load_study(folder / "config.toml")
    plan, scenario = planner.read_plan(folder / "full.json"), Scenario(close="E")
    for given in (OTHER, plan):
        planner.what_if(study, given, [scenario], finished=SavedScenarios(study, given))
    reversed_orders = tuple(replace(shift, posting_order=shift.posting_order[::-1]) for shift in plan.shifts)
    same = (StaffingWithPolicy(OTHER, policy="full"), planner.read_plan(folder / "full.json"))
    different = (
        StaffingWithPolicy(OTHER, policy="none"),
        replace(plan, policy="none"),
        replace(plan, closed={"day": ("Old",)}),
        replace(plan, shifts=reversed_orders),
        replace(plan, budget=600.0),
    )
    assert all(SavedScenarios(study, given).get(scenario) for given in same)
    assert not any(SavedScenarios(study, given).get(scenario) for given in different)
