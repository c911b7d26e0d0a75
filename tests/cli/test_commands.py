import json
import subprocess
import sys
from importlib.metadata import version

import pandas as pd
import pytest

from tests.towns import lonlat

pytestmark = pytest.mark.usefixtures("town", "few_drawn_calls")


def test_plan_writes_every_promised_file_and_prints_the_same_json(ask, town):
    plan = ask("plan")
    names = {path.relative_to(town / "maps").as_posix() for path in (town / "maps").rglob("*")}
    assert names >= {
        "index.html", "day.html", "night.html", "plan.json", "posts.geojson", "coverage.geojson",
        "districts.geojson", "posts.csv", "posting-order.csv", "density/day.tif", "density/night.tif",
    }  # fmt: skip
    assert plan == json.loads((town / "maps/plan.json").read_text("utf-8"))
    assert plan["unit_hours_per_week"] == 84 * sum(shift["units"] for shift in plan["shifts"])
    assert plan["calls"]["rows"] == len(pd.read_csv("calls.csv")) == plan["calls"]["located"] + 10
    assert ask("check")["calls"] == plan["calls"]


def test_progress_and_warnings_go_to_standard_error_and_the_table_to_standard_output(run):
    code, out, err = run("plan", "--method", "classic", "--shift", "day")
    assert code == 0
    assert "Reading the calls" in err
    assert "10 calls" in err
    assert "On time" in out
    assert "gap of the covering programs is 0.00%" in out


def test_fleets_may_differ_by_shift_and_a_missed_target_is_no_error(ask):
    plan = ask("plan --units 3 --units night=2")
    assert [(shift["units"], shift["met"]) for shift in plan["shifts"]] == [(3, False), (2, False)]


def test_planning_one_shift_keeps_the_fuller_plan_and_says_so(ask, run, town):
    plan = ask("plan --units 3")
    code, out, _ = run("plan", "--shift", "night", "--units", "2")
    assert code == 0
    assert "kept as it was" in out and "only-night" in out
    assert json.loads((town / "maps/plan.json").read_text(encoding="utf-8")) == plan


def test_simulate_takes_todays_deployment(ask, run):
    day, night = ask("simulate --plan today.csv")["shifts"]
    assert (day["units"], night["units"]) == (6, 3)
    # From the middle, 3 minutes reach 5 of the grid's 10 km on average, and half a block more at each end.
    assert night["in_reach"] == pytest.approx(0.525, abs=0.04)
    assert night["on_time"] < night["in_reach"]
    code, out, _ = run("simulate", "--plan", "today.csv", "--move-ups")
    assert code == 0
    assert "Moves a shift" in out


def test_simulate_judges_on_another_log(ask):
    pd.read_csv("calls.csv").iloc[100:400].to_csv("later.csv", index=False)
    assert ask("simulate --plan today.csv --calls later.csv")["calls_scored"] == 300


def test_calibrate_reports_the_history_and_warns_of_trips_that_ignore_distance(ask, run):
    found = ask("calibrate")
    assert (found["history"]["overall"]["median_minutes"], found["accuracy"]) == (pytest.approx(4), None)
    _, out, err = run("calibrate")
    assert "Response times as logged" in out
    assert "cannot support a fit" in " ".join((out + err).split())


def test_a_closure_writes_the_moved_plan_and_leaves_the_baseline(ask, run, town):
    plan = ask("plan")
    code, out, _ = run("whatif", "--close", "E")
    assert code == 0
    assert "out of reach" in out
    moved, result = (json.loads((town / f"maps/whatif/{name}.json").read_text("utf-8")) for name in ("plan", "whatif"))
    assert "E" not in {post["post_id"] for shift in moved["shifts"] for post in shift["posts"]}
    assert moved["unit_hours_per_week"] == plan["unit_hours_per_week"]
    assert moved["on_time"] == pytest.approx(result["scenarios"][0]["moved"]["on_time"])
    assert json.loads((town / "maps/plan.json").read_text("utf-8")) == plan


def test_a_second_closure_keeps_the_first_and_never_replaces_its_baseline(ask, run):
    ask("whatif --close M")
    assert run("whatif", "--plan", "maps/whatif/plan.json", "--each")[0] == 2
    (second,) = ask("whatif --plan maps/whatif/plan.json --close S --out second")["scenarios"]
    assert {post for posts in second["restored"]["deployment"].values() for post in posts} == {"W", "E"}


def test_a_deployment_that_omits_a_shift_gets_a_warning(run, town):
    (town / "days.csv").write_text("shift,post_id,units\nday,W,9\nday,M,9\nday,E,9\n")
    _, out, err = run("simulate", "--plan", "days.csv")
    assert "leaves out night" in err
    assert "every planned shift" in " ".join(out.split())


def test_restoring_also_staffs_a_shift_that_the_closure_does_not_touch(ask, town):
    (town / "thin.csv").write_text("shift,post_id,units\nday,W,3\nday,M,3\nday,E,3\nnight,M,0\n")
    (result,) = ask("whatif --plan thin.csv --close M --shift day")["scenarios"]
    assert result["moved"]["deployment"]["night"] == {}
    assert result["restored"]["shifts"]["night"]["met"]


def test_a_period_stands_for_all_its_shifts(ask, town):
    with (town / "config.toml").open("a") as file:
        file.write('[shifts.days]\nweek = ["mon", "tue", "wed", "thu", "fri"]\nend = ["sat", "sun"]')
    plan = ask("plan --shift night --units 4 --units end_night=5")
    assert [(shift["name"], shift["units"]) for shift in plan["shifts"]] == [("week_night", 4), ("end_night", 5)]
    assert [shift["units"] for shift in ask("simulate --plan today.csv")["shifts"]] == [6, 3, 6, 3]


def test_times_and_stations_that_cannot_be_used_get_a_warning(run, town):
    pd.read_csv("calls.csv").assign(cleared="48:57.0", station="Station M").to_csv("calls.csv", index=False)
    (town / "config.toml").write_text((town / "config.toml").read_text().replace("calibrate = false", ""))
    err = run("check")[2]
    assert "are not used: 'cleared'" in err
    assert "'Station M', match no post" in err


def test_the_version_is_the_packages(run):
    assert run("--version")[:2] == (0, f"ems-planner {version('ems-planner')}\n")


def test_a_sweep_resumes_from_the_cache(run):
    first, second = (run("whatif", "--plan", "today.csv", "--each") for _ in range(2))
    assert "Resuming after 4" in second[2]
    assert first[:2] == second[:2]


def test_a_plan_with_an_added_post_can_be_replayed_and_exported(ask):
    (lon,), (lat,) = lonlat([9, 1])
    ask(f"whatif --plan today.csv --close E --add-post New={lon},{lat}")
    day = ask("simulate --plan maps/whatif/plan.json")["shifts"][0]
    assert "New" in {post["post_id"] for post in day["posts"]}
    assert ask("export --plan maps/whatif/plan.json --format csv --shift day")["features"]["posts"] == len(day["posts"])


@pytest.mark.parametrize("command", ["simulate", "export", "whatif --close S"])
def test_a_plan_used_with_changed_inputs_gets_a_warning(ask, run, command):
    ask("plan --shift day")
    arguments = (*command.split(), "--plan", "maps/plan.json")
    assert "have changed" not in run(*arguments)[2]
    pd.read_csv("calls.csv").iloc[1:].to_csv("calls.csv", index=False)
    assert "have changed since the plan was made: the calls file" in run(*arguments)[2]


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("plan absent.toml", "absent.toml"),
        ("plan --method clasic", "Did you mean 'classic'"),
        ("plan --shift nigth", "Did you mean 'night'"),
        ("plan --units many", "--units"),
        ("plan --units 0", "--units"),
        ("plan --out calls.csv", "--out"),
        ("simulate --plan absent.json", "absent.json"),
        ("simulate --plan posts.csv", "posts.csv"),
        ("whatif", "no scenario"),
        ("whatif --close WW", "Did you mean 'W'"),
        ("whatif --close W --close M --close E --close S", "closes every post"),
        ("whatif --add-post here", "longitude first"),
        ("whatif --delay 1 --shift night", "--shift"),
        ("whatif --demand nan", "demand"),
        ("export --plan today.csv --format kml", "--format"),
    ],
)
def test_bad_usage_exits_with_2_and_writes_nothing(run, town, command, message):
    code, out, err = run(*command.split(), "--json")
    assert (code, out) == (2, "")
    assert message in err
    assert not (town / "maps").exists()


def test_help_loads_no_heavy_library():
    script = "import sys, planner.cli.app; print({'numpy', 'pandas', 'numba', 'shapely'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"


def test_check_ends_with_the_choice_that_matters_most(run, ask):
    calls = pd.read_csv("calls.csv", parse_dates=["received"])
    calls.assign(T0=calls["received"] - pd.Timedelta(minutes=2)).to_csv("calls.csv", index=False)
    last = " ".join(run("check")[1].partition("Check these choices")[2].split())
    assert "1. [calls.columns] received is 'T0'. Which column is the time of the call?" in last
    assert {choice["section"] for choice in ask("check")["choices"]} >= {"calls.columns", "posts.columns"}
