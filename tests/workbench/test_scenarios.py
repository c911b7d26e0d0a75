"""The workbench's figures are those of the commands, and its files lose nothing."""

import json
import signal
import subprocess
import sys
import threading
from copy import deepcopy

import numpy as np
import pytest

import planner
from planner.config.scenario import ScenarioSettings
from planner.evaluation.saved_scenarios import mended_order
from planner.inputs.scenario_file import read_scenario
from planner.parallel import check_stop, on_threads
from planner.workbench.store import ScenarioStore
from tests.tiers import graded_calls, write_tiered_town
from tests.towns import post, write_table
from tests.workbench.serving import TODAY, Client, serving, write_study

pytestmark = pytest.mark.usefixtures("few_drawn_calls")
DRAFT = "0123456789abcdef"
SITE = post("New", 6.5, 0.5)
ADJUSTMENTS = {"demand_percent": 20, "delay_minutes": -0.5, "busy_minutes": 5}


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    requirements = [{"name": "Floor", "minutes": 6, "share": 0.9}]
    with serving(write_study(tmp_path_factory.mktemp("town"), requirements=requirements)) as server:
        server.stamp = server.bench.opened().stamp
        yield server


def started(server, source="today"):
    return server.client.post("start", stamp=server.bench.opened().stamp, source=source)["scenario"]


def evaluated(server, scenario, before="today"):
    stamp = server.bench.opened().stamp
    return server.client.post("evaluate", stamp=stamp, before=before, scenario=scenario)["comparison"]


def figures(comparison):
    """All but what the two sides are called."""
    return comparison | {side: comparison[side] | {"name": ""} for side in ("before", "after")}


def edited(scenario):
    scenario = deepcopy(scenario) | ADJUSTMENTS | {"name": "All at once", "policy": "full", "closed": {"night": ["M"]}}
    scenario["posts"] = {SITE.id: {"lon": SITE.lon, "lat": SITE.lat}}
    scenario["units"]["night"] |= {"M": 0, SITE.id: 1}
    return scenario


def test_the_public_route_answers_as_the_command_does(server, ask, tmp_path):
    after = {shift: {"W": 1, "E": 2} for shift in TODAY}
    by_command = ask("compare --after", write_table(tmp_path / "after.csv", after), server.bench.config)
    assert figures(server.client.post("compare", before="today", after=after)) == figures(by_command)
    assert by_command["overall"]["change"] < 0


def test_a_kept_scenario_has_the_same_figures_in_every_command_whatever_came_before(server, ask):
    scenario = edited(started(server))
    for other in (
        {"demand_percent": 0},
        {"posts": {SITE.id: {"lon": SITE.lon, "lat": SITE.lat + 0.01}}},
        {"closed": {}},
    ):
        assert evaluated(server, scenario | other)["after"]["unit_hours_per_week"] == 4 * 168
    shown = evaluated(server, scenario)
    path = server.bench.folder / server.client.post("keep", scenario=scenario, draft=DRAFT)["source"]
    config = server.bench.config
    assert figures(ask("compare --after", path, config)) == figures(shown)
    assert shown["requirements"][0]["name"] == "Floor"
    on_time = shown["overall"]["after"]["on_time"]
    assert ask("simulate --plan", path, config)["on_time"] == on_time
    study = server.bench.opened().study
    what_if = planner.what_if(study, planner.load_deployment(study, path), [planner.Scenario(add_units=1)])
    assert what_if.baseline.on_time == on_time


def test_demand_delay_and_time_at_hospital_act_as_in_a_what_if(server):
    study = server.bench.opened().study
    (expected,) = planner.what_if(study, study.today, [planner.Scenario(**ADJUSTMENTS)]).scenarios
    overall = evaluated(server, started(server) | ADJUSTMENTS)["overall"]
    assert overall["after"]["on_time"] == expected.lost.on_time != overall["before"]["on_time"]
    calls = study.demand.rates.overall * 24 * 365.25
    late_before, late_after = (1 - overall[side]["on_time"] for side in ("before", "after"))
    assert overall["more_late_calls_per_year"] == pytest.approx(
        calls * (1.2 * late_after - late_before), abs=0.01 * calls
    )


def test_a_plan_with_move_ups_and_corners_starts_with_its_own_figures(tmp_path):
    config = write_study(tmp_path, move_ups={"policy": "full", "slack": 1})
    config.write_text(config.read_text() + "posts.street_corners = true\n")
    with serving(config) as server:
        study = server.bench.opened().study
        planner.save_plan(study, planner.make_plan(study, units=4, compare_policies=False), tmp_path / "maps")
        scenario = started(server, "maps/plan.json")
        assert {each["kind"] for each in scenario["posts"].values()} == {"corner"}
        overall = evaluated(server, scenario, before="maps/plan.json")["overall"]
        assert overall["before"] == overall["after"]


@pytest.mark.parametrize(
    ("saved", "fresh", "mended"),
    [("CBA", "ABC", "CBA"), ("CABA", "ABC", "CAB"), ("CBA", "ADBC", "CDBA"), ("CBA", "AABD", "BAAD"), ("", "AB", "AB")],
)
def test_an_edit_keeps_the_rest_of_the_posting_order(saved, fresh, mended):
    assert "".join(mended_order(saved, fresh)) == mended


def test_kinds_are_edited_and_closed_one_by_one_and_the_last_engine_stays_away(tmp_path):
    with serving(write_tiered_town(tmp_path, graded_calls(days=20))) as server:
        scenario = started(server) | {"policy": "full", "closed": {"day": ["M:bls"]}}
        for units in scenario["units"].values():
            units |= {"W:engine": 0, "E:engine": 0, "M:bls": 0, "E:bls": 1}
        shown = evaluated(server, scenario)
        hours = {kind["name"]: kind["after"]["unit_hours_per_week"] for kind in shown["kinds"]}
        assert hours == {"als": 3 * 168, "bls": 168, "engine": 0}
        assert shown["overall"]["survivors_change"] < 0
        body = {"stamp": server.bench.opened().stamp, "scenario": scenario, "question": "unit", "shifts": ["day"]}
        found = server.client.result("ask", kind="bls", **body)["scenario"]["units"]["day"]
        assert sum(units for key, units in found.items() if key.endswith(":bls")) == 2
        assert not any(found.get(key) for key in ("M:bls", "W:engine", "E:engine"))
        assert "is given" in server.client.ended(server.client.post("ask", kind="engine", **body))["error"]["message"]


@pytest.mark.slow
def test_the_searches_keep_closures_and_conditions_and_find_the_obvious(server):
    scenario = started(server) | {"closed": {shift: ["M"] for shift in TODAY}, "demand_percent": 10}
    scenario["units"] = {shift: {"W": 3} for shift in TODAY}

    def asked(question):
        found = server.client.result("ask", stamp=server.stamp, scenario=scenario, question=question)["scenario"]
        assert (found["closed"], found["demand_percent"]) == (scenario["closed"], 10)
        return found

    assert asked("unit")["units"] == {shift: {"W": 3, "E": 1} for shift in TODAY}
    planned, sited = (evaluated(server, asked(question)) for question in ("plan", "site"))
    assert {key for units in planned["after"]["deployment"].values() for key in units} == {"W", "E"}
    assert planned["after"]["unit_hours_per_week"] == sited["after"]["unit_hours_per_week"] == 3 * 168
    assert [each["kind"] for each in sited["posts"]].count("added") == 1
    assert sited["overall"]["change"] > evaluated(server, scenario)["overall"]["change"] + 0.1


def test_a_job_shows_progress_and_stops_with_its_workers_while_the_page_is_answered(server):
    running = threading.Barrier(3)

    def spin(_):
        running.wait()
        while True:
            check_stop()

    job = server.bench.jobs.start(lambda progress: progress("Spinning") or list(on_threads(spin, [1, 2], 2)))
    running.wait()
    assert server.client.send("GET", f"/api/jobs/{job['id']}").json["step"] == "Spinning"
    server.client.post("jobs/cancel", id=job["id"])
    assert server.client.ended(job)["state"] == "cancelled"


@pytest.mark.parametrize(
    ("change", "where", "message"),
    [
        ({"demand_percent": -100}, "demand_percent", "greater than or equal to -99"),
        ({"posts": {"W": {"lon": SITE.lon, "lat": SITE.lat}}}, "after", "already a post 'W'"),
        ({"posts": {"Far": {"lon": -89, "lat": 41}}}, "after", "far from any road"),
        ({"closed": {"day": ["W"]}}, "after", "closed in day, but has units"),
        ({"format": 2}, "format", "Upgrade"),
    ],
)
def test_a_faulty_scenario_is_refused_with_its_key(server, change, where, message):
    body = {"stamp": server.stamp, "before": "today", "scenario": started(server) | change}
    error = server.client.send("POST", "/api/evaluate", body).json["error"]
    assert error["where"].endswith(where)
    assert message in error["message"]


def test_two_tabs_and_an_edit_by_hand_lose_nothing(tmp_path):
    with serving(write_study(tmp_path)) as server:
        client = server.client
        scenario = {"name": "Ours", "units": TODAY}
        first = client.post("keep", scenario=scenario, draft=DRAFT)
        as_read = {"draft": DRAFT, "replacing": first["source"], "version": first["version"]}
        one, other = (client.post("keep", scenario=scenario | {"busy_minutes": n}, **as_read) for n in (1, 2))
        assert (one["source"], one["is_copy"], other["is_copy"]) == (first["source"], False, True)
        assert [read_scenario(tmp_path / kept["source"]).busy_minutes for kept in (one, other)] == [1, 2]

        path = tmp_path / one["source"]
        path.write_text(path.read_text() + "# my remark\n")
        version = client.post("start", stamp=server.bench.opened().stamp, source=one["source"])["version"]
        client.post("keep", scenario=scenario, **as_read | {"version": version})
        client.post("delete", source=other["source"])
        earlier = [each.read_text() for each in sorted((tmp_path / "scenarios" / ".earlier").iterdir())]
        assert ["busy_minutes = 2" in earlier[0], "# my remark" in earlier[1]] == [True, True]


def test_a_changed_file_is_read_again(tmp_path):
    with serving(write_study(tmp_path)) as server:
        stamp = server.bench.opened().stamp
        write_table(tmp_path / "today.csv", {shift: {"W": 1} for shift in TODAY})
        assert server.client.send("POST", "/api/sources", {"stamp": stamp}).status == 409
        assert server.client.post("compare", before="today", after=TODAY)["before"]["unit_hours_per_week"] == 168


def test_what_a_page_is_sent_has_no_call(server):
    sent = json.dumps([server.client.result("study"), evaluated(server, edited(started(server)))])
    calls = server.bench.opened().study.calls
    assert not any(
        f"{lon:.6f}"[:-1] in sent and f"{lat:.6f}"[:-1] in sent for lon, lat in np.c_[calls.lon, calls.lat][:200]
    )


@pytest.mark.skipif(sys.platform == "win32", reason="it has no SIGKILL")
def test_a_server_that_is_killed_in_the_middle_of_a_save_leaves_the_earlier_file(tmp_path):
    dies_at_second_save = """
import os, signal, planner.cli.app as app
fsync, saves = os.fsync, []
def half_written(file):
    saves.append(file)
    if len(saves) == 2:
        os.ftruncate(file, 20)
        os.kill(os.getpid(), signal.SIGKILL)
    fsync(file)
os.fsync = half_written
app.main()
"""
    config = write_study(tmp_path)
    command = [sys.executable, "-c", dies_at_second_save, "open", config, "--no-browser", "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        try:
            address = json.loads(process.stdout.readline())
            client = Client(int(address["url"].split(":")[2].split("/")[0]), address["token"])
            kept = client.post("keep", scenario={"name": "Ours", "units": TODAY}, draft=DRAFT)
            again = {"scenario": {"name": "Ours", "units": {}}, "replacing": kept["source"], "version": kept["version"]}
            with pytest.raises(ConnectionError):
                client.post("keep", draft=DRAFT, **again)
            assert process.wait(10) == -signal.SIGKILL
        finally:
            process.kill()
    with serving(config) as server:
        listed = server.client.post("sources", stamp=server.bench.opened().stamp)
        assert [source["name"] for source in listed] == ["Today", "Ours"]
        assert started(server, kept["source"])["units"] == TODAY


def test_a_sides_ceiling_is_its_own_whatever_it_is_set_beside(server):
    slower = started(server) | {"delay_minutes": 3}
    (floor,) = evaluated(server, slower)["requirements"]
    study = server.bench.opened().study
    (alone,) = planner.simulate(study, ScenarioSettings(**slower).scenario).requirements
    assert floor["after"]["ceiling"] == pytest.approx(alone.ceiling)
    assert alone.ceiling < floor["before"]["ceiling"] - 0.05


def test_the_searches_keep_to_the_shifts_that_a_scenario_has(server):
    body = {"stamp": server.stamp, "scenario": {"units": {"day": {"W": 3}}}}
    units = server.client.result("ask", question="plan", **body)["scenario"]["units"]
    assert {shift: sum(posts.values()) for shift, posts in units.items()} == {"day": 3}
    job = server.client.ended(server.client.post("ask", question="unit", shifts=["night"], **body))
    assert "has no units in night" in job["error"]["message"]


def test_a_cost_too_low_for_any_plan_is_not_blamed_on_an_option(server):
    scenario = {"units": {"day": {"W": 1}, "night": {}}}
    found = server.client.result("ask", stamp=server.stamp, scenario=scenario, question="plan")
    assert not found["is_change"]
    assert "168" in found["summary"]


def test_an_export_has_the_scenarios_delay_and_its_plan_says_that_it_does_not_keep_it(server, ask, run, tmp_path):
    scenario = started(server) | {"name": "Slower", "delay_minutes": 1}
    config, folder = server.bench.config, server.bench.folder
    source = server.client.post("keep", draft=DRAFT, scenario=scenario)["source"]
    server.client.result("export", stamp=server.stamp, before="today", scenario=scenario)
    exported = folder / "maps" / "scenarios" / "Slower"
    ask("export --plan", folder / source, "--out", tmp_path, config)
    assert (tmp_path / "coverage.geojson").read_bytes() == (exported / "export" / "coverage.geojson").read_bytes()
    _, _, warnings = run("simulate", "--plan", exported / "plan.json", config)
    assert "delay +1 min" in warnings


def test_keeping_clears_the_drafts_that_hold_the_same_work_and_no_other(tmp_path):
    store = ScenarioStore(tmp_path)
    same, other = (ScenarioSettings(units={"day": {"W": units}}) for units in (1, 2))
    store.save_draft("a" * 16, same)
    store.save_draft("b" * 16, other)
    store.keep(same.model_copy(update={"name": "Named at last"}))
    assert [read_scenario(path) for path in store.drafts()] == [other]
