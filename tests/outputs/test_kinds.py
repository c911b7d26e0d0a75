"""Files, pages and tables for a study with kinds of unit. On the synthetic grid a kilometre takes a minute."""

import json
from dataclasses import replace

import geopandas
import pytest
import shapely
from typer.testing import CliRunner

from planner import InputError, export_plan, load_study, read_plan, save_plan, simulate, validate
from planner.cli.app import app
from planner.cli.tables import print_plan_answer, print_plan_details
from planner.evaluation.basis import basis_of
from planner.evaluation.deployments import deploy
from planner.evaluation.judge import Judge
from planner.evaluation.sampler import Sampler
from planner.evaluation.today import todays_service
from planner.loading.plans import load_deployment
from planner.model.plan import AreaChange, SurvivorsTrade
from planner.model.validation import CameFirst
from planner.outputs.layers import plan_frames
from planner.outputs.tables import write_deployment
from planner.outputs.validation import save_validation
from tests.outputs.looking import cells, painted, rows_in_print, words
from tests.outputs.samples import rows
from tests.tiers import ENGINES, TODAY, graded_calls, write_tiered_town
from tests.towns import lonlat

browser = pytest.mark.browser
DAY = {"W:als": 2, "M:als": 1, "M:bls": 1, "W:bls": 1}
NIGHT = {"M:als": 3}
GIVEN = {"W:engine": 1, "E:engine": 1}
WHOLE = {"day": DAY | GIVEN, "night": NIGHT | GIVEN}


@pytest.fixture(scope="module")
def config(tmp_path_factory):
    return write_tiered_town(tmp_path_factory.mktemp("tiers"), graded_calls(2, 20), move_ups={"policy": "full"})


@pytest.fixture(scope="module")
def study(config):
    return load_study(config)


@pytest.fixture(scope="module")
def plan(study):
    """As if it had been made for survivors, at the east's expense."""
    plan = simulate(study, {"day": DAY, "night": NIGHT})
    judge, orders = judge_of(study, plan)
    today = todays_service(judge, judge.basis, judge.replay(orders), None)
    areas = (
        AreaChange(
            post_id="E", name="E", calls_per_year=1000, on_time_today=0.9, on_time=0.6, change_interval=(-0.4, -0.2)
        ),
        AreaChange(
            post_id="M", name="M", calls_per_year=1000, on_time_today=0.9, on_time=0.89, change_interval=(-0.1, 0.1)
        ),
    )
    trade = SurvivorsTrade(default_survivors_per_year=plan.survivors_per_year - 2, default_on_time=0.9, areas=areas)
    return replace(plan, today=today, objective="survivors", trade=trade)


def judge_of(study, plan):
    deployed, orders, _ = deploy(study, plan)
    return Judge(Sampler(deployed), basis_of(deployed, plan, orders)), orders


@pytest.fixture(scope="module")
def saved(study, plan, tmp_path_factory):
    return save_plan(study, plan, tmp_path_factory.mktemp("saved")).parent


def properties(path):
    return [feature["properties"] for feature in json.loads(path.read_text())["features"]]


def test_a_plan_and_its_tables_can_be_given_back(study, plan, saved, config):
    assert read_plan(saved / "plan.json") == plan
    assert load_deployment(study, saved / "posts.csv") == WHOLE
    assert load_deployment(study, saved / "today.csv") == {shift: TODAY[shift] | GIVEN for shift in TODAY}
    other = config.with_name("other.toml")
    other.write_text(config.read_text().replace('"today.csv"', json.dumps(str(saved / "posts.csv"))))
    assert load_study(other).today == WHOLE


def test_a_shift_without_units_keeps_its_row(study, tmp_path):
    write_deployment({"day": DAY, "night": {}}, "none", study, tmp_path / "today.csv")
    assert load_deployment(study, tmp_path / "today.csv") == {"day": DAY | GIVEN, "night": GIVEN}


def test_a_saved_plan_with_an_unlisted_kind_is_refused(saved, tmp_path):
    text = (saved / "plan.json").read_text().replace('"unit_kind": "bls"', '"unit_kind": "boat"')
    (tmp_path / "plan.json").write_text(text)
    with pytest.raises(InputError, match="a kind that the plan does not list"):
        read_plan(tmp_path / "plan.json")


def test_every_layer_names_the_kind_and_has_ids_of_its_own(saved):
    posts = {row["id"]: (row["post_id"], row["unit_kind"], row["units"]) for row in properties(saved / "posts.geojson")}
    assert posts == {
        f"{shift}/{key.replace(':', '/')}": (*key.split(":"), count)
        for shift, units in WHOLE.items()
        for key, count in units.items()
    }
    for layer, count in [("coverage", 2 * 9), ("districts", 9), ("compliance", 12)]:
        assert len({row["id"] for row in properties(saved / f"{layer}.geojson")}) == count


def test_each_kind_has_districts_of_its_own(saved):
    """At 6 km, the als at 5 km is nearest, and so is the engine at 8.5 km."""
    districts = geopandas.read_file(saved / "districts.geojson").query("shift == 'day'")
    there = districts[districts.contains(shapely.points(*lonlat((6, 1)))[0])]
    assert sorted(zip(there.unit_kind, there.post_id, there.next_1, strict=True)) == [
        ("als", "M", "W"),
        ("bls", "M", "W"),
        ("engine", "E", "W"),
    ]


def test_each_kind_reaches_as_far_as_its_own_delay_allows(study, plan):
    als, bls, engine = study.timing.by_kind
    slow_engines = replace(study, timing=replace(study.timing, by_kind=(als, bls, engine.delayed_by(1))))
    coverage = plan_frames(slow_engines, plan)["coverage"].set_index("id").geometry
    for kind, km in [("als", 1.5 + 3), ("engine", 1.5 + 2)]:
        assert coverage[f"day/W/{kind}/response"].bounds[2] == pytest.approx(lonlat((km + 0.125, 1))[0][0], abs=0.001)


def test_each_kind_counts_its_own_free_units_and_a_given_one_is_never_moved(saved):
    table = [row for row in rows(saved / "compliance-table.csv") if row["shift"] == "day"]
    assert [(row["unit_kind"], int(row["units_free"]), int(row["move_up_to"])) for row in table] == [
        *[("als", free, free) for free in (1, 2, 3)],
        *[("bls", free, free) for free in (1, 2)],
        *[("engine", free, 0) for free in (1, 2)],
    ]
    assert sorted(table[2][f"post_{n}"] for n in (1, 2, 3)) == ["M", "W", "W"]
    night = [row for row in rows(saved / "posting-order.csv") if (row["shift"], row["unit_kind"]) == ("night", "als")]
    assert [(row["post_id"], row["units_at_post"]) for row in night] == [("M", "1"), ("M", "2"), ("M", "3")]


@pytest.mark.parametrize(("format", "file"), [("shp", "compliance.shp"), ("csv", "compliance.csv")])
def test_an_export_keeps_the_kind(study, plan, tmp_path, format, file):
    export_plan(study, plan, tmp_path, format=format, shifts=["night"])
    assert geopandas.read_file(tmp_path / file).unit_kind.tolist() == ["als"] * 3 + ["engine"] * 2


def test_the_terminal_has_the_cost_the_clocks_and_who_loses(plan, capsys):
    print_plan_details(plan)
    print_plan_answer(plan)
    printed = " ".join(capsys.readouterr().out.split())
    assert "als 504 756 " in printed and "engine 336 as given" in printed and "planned 672 924" in printed
    assert "First als or engine" in printed and "today's 840 unit-hours cost 1,092" in printed
    assert "change +2.0" in printed and "E 90.0% 60.0% +300" in printed and "M 90.0%" not in printed
    assert "one published cohort" in printed


@browser
def test_kinds_at_one_post_differ_in_shape_and_each_can_be_clicked_and_seen_alone(page, saved):
    page.goto((saved / "day.html").as_uri())
    outlines = set()
    for kind, units in [("als", "2"), ("bls", "1"), ("engine", "1")]:
        marker = page.get_by_title(f"W · {kind}")
        outlines.add(marker.locator("path").get_attribute("d"))
        assert marker.locator("b").inner_text() == units
        marker.locator("b").click()
        assert page.locator(".leaflet-popup h3").text_content() == f"W · {kind}"
    assert len(outlines) == 3
    assert painted(page, "alert", (5, 1), (9.5, 1)) == [False, True]  # no ambulance reaches the east
    assert not page.locator("#order-3").is_visible()
    assert rows_in_print(page)["Units free"] == 2  # the last of the kinds' tables
    page.emulate_media(media="screen")

    page.get_by_role("button", name="engine").click()
    assert page.locator(".stand").count() == len(ENGINES["day"])
    assert painted(page, "alert", (5, 1), (9.5, 1)) == [True, False]
    page.get_by_role("button", name="One fewer").click()
    assert page.locator(".stand.idle").count() == 1
    assert "With 1 free, row 1 would be best" in words(page, "#held-3")


@browser
def test_the_report_has_each_kinds_cost_and_what_survivors_trade(page, saved, plan):
    page.goto((saved / "index.html").as_uri())
    assert "672 unit-hours a week at a cost of 924" in words(page, ".answer")
    assert "168 less in cost a week" in words(page, "#cost")
    assert [row[:5] for row in cells(page, "#by-kind")] == [
        ["als", "504", "504", "1.5", "756"],
        ["bls", "168", "336", "1", "168"],
        ["engine clears at the scene", "336", "336", "As given", "–"],
    ]
    assert ["E", "168 → 0", "–", "Emptied"] in cells(page, "#stations")
    assert f"against {plan.today.survivors_per_year:.1f} today" in words(page, "#survival")
    assert cells(page, "#trade")[0][-1] == "+2.0" and cells(page, "#trade-by-area")[0][:2] == ["E", "▼ Loses"]
    assert "by als or engine" in words(page, ".requirements")
    assert "Classic" not in words(page, "main")


@browser
def test_the_model_beside_the_log_shows_each_kind_and_which_came_first(page, study, tmp_path):
    result = validate(study)
    kinds = (replace(result.shifts[0], name="engine"),)
    first = (CameFirst(name="engine", calls=200, logged=0.8, modelled=0.6, agrees=False),)
    page.goto(save_validation(study, replace(result, kinds=kinds, came_first=first), tmp_path).as_uri())
    assert [row[0] for row in cells(page, "#by-kind")] == ["engine"]
    assert cells(page, "#came-first") == [["engine", "80.0%", "60.0%", "−20.0", "✕ No"]]
    assert page.locator(".whole tfoot td:nth-child(2)").all_inner_texts() == ["3", "2", "2"]


def test_check_counts_posts_and_not_their_kinds(config):
    report = json.loads(CliRunner().invoke(app, ["check", str(config), "--json"]).stdout)
    assert report["posts"] == 3
    assert [(kind["name"], kind["given"]) for kind in report["kinds"]] == [
        ("als", False),
        ("bls", False),
        ("engine", True),
    ]
    assert report["kinds"][2]["share_of_calls"] == pytest.approx((graded_calls(2, 20).priority == "1").mean())
