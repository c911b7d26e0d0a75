"""The report, and the pages of `validate` and `crews`."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from planner.evaluation.accreditation import logged_percentiles
from planner.evaluation.validation import validate
from planner.inputs.plan_file import read_plan
from planner.model.plan import PolicyCost
from planner.model.validation import Agreement, ResponseTimes
from planner.model.zones import Zone
from planner.outputs.crews import save_crews
from planner.outputs.pages import measured
from planner.outputs.save import save_plan
from planner.outputs.validation import save_validation
from planner.outputs.zones import zone_verdicts
from planner.placement.rota import plan_crews
from tests.outputs.looking import cells, rows_in_print, sheets, words
from tests.outputs.samples import rows
from tests.towns import calls_at, make_study, post, zone

browser = pytest.mark.browser


@pytest.fixture(scope="module")
def crews(town, proposal):
    return plan_crews(town, proposal)


@pytest.fixture(scope="module")
def checked(town):
    return validate(town)


@pytest.fixture(scope="module")
def folder(town, proposal, crews, checked, tmp_path_factory):
    out = tmp_path_factory.mktemp("town")
    save_crews(town, crews, out / "crews")
    save_validation(town, checked, out / "validate")
    return save_plan(town, proposal, out).parent


@browser
def test_the_first_page_compares_the_plan_with_today(page, folder):
    page.goto((folder / "index.html").as_uri())
    # Four units in place of six, around the clock.
    assert "336 fewer unit-hours a week (−33%)" in words(page, "#cost")
    assert "1 station is emptied" in words(page, "#stations")
    assert cells(page, "#stations")[0] == ["E Eastfield", "336", "0", "Emptied"]
    assert "Lose: callers near Eastfield (" in words(page, "#who")
    assert words(page, "#now").startswith("How we do today 100.0% of logged calls")
    assert "Missed (worst: Floor (<i>East))" in words(page, "#verdict")
    assert page.locator("#changes-map .emptied title").text_content() == "Eastfield"
    assert page.locator("#changes-map .hospital").count() == 2
    assert page.locator("#zones-map .zone title").all_text_contents() == ["West: ✓ Met", "<i>East: ✕ Missed"]
    assert page.locator("#budget-curve .pin text").all_text_contents() == ["This plan", "Today"]
    assert not re.search("Poisson|Erlang|surface|chance|optimism", words(page, "#front"))
    page.goto((folder / "day.html").as_uri())
    assert page.locator(".zone span").all_text_contents() == ["West\n✓ Met", "<i>East\n✕ Missed"]
    assert page.locator(".post.hospital").count() == 2


@browser
def test_the_fullest_first_page_prints_on_one_sheet_with_the_gap_by_its_headline(page, town, proposal, tmp_path):
    name = "Saint Bartholomew's Volunteer Rescue Squad, North"
    wider = town.with_posts([post(f"X{n}", n / 4, n % 3, name=name) for n in range(40)])
    areas = [
        replace(proposal.today.areas[0], name=name, on_time=0.5 + step, on_time_today=0.5, change_interval=(step, step))
        for step in (-0.1, 0.1) * 5
    ]
    deployment = {"day": {f"X{n}": 1 for n in range(40)}}
    today = replace(proposal.today, deployment=deployment, source="fitted", areas=tuple(areas))
    times = [ResponseTimes(on_time=share, median_minutes=5, p90_minutes=9) for share in (0.59, 0.949)]
    findings = ("A likely cause: " + "the delay is assumed, " * 20,) * 3
    agreement = Agreement(agrees=False, summary="", findings=findings, logged=times[0], modelled=times[1])
    plan = replace(proposal, study=name, shifts=proposal.shifts[:1], today=today, agreement=agreement, budget=999)
    page.goto(save_plan(wider, plan, tmp_path).as_uri())
    gap = "On the calls with a logged arrival, the replay's share on time is 35.9 points over the log's."  # 94.9 - 59.0
    assert f"is not a forecast. {gap}" in words(page, ".answer + #gap")
    assert "only an estimate" in words(page, "#trust")
    assert "40 stations are emptied" in words(page, "#stations")
    # A tall town has the tallest map.
    page.locator("#changes-map").evaluate("map => map.setAttribute('viewBox', '0 0 420 430')")
    page.add_style_tag(content="#front ~ * { display: none } #front { break-after: auto !important }")
    assert [sheets(page, paper) for paper in ("A4", "Letter")] == [1, 1]


@browser
def test_a_share_just_under_its_target_is_never_shown_as_reaching_it(page, study, plan, tmp_path):
    near = {"on_time": 0.94997, "on_time_interval": (0.94, 0.96), "verdict": "close", "met": False, "ceiling": 0.99}
    policy = PolicyCost(
        policy="full", slack=2, unit_hours_per_week=500, on_time=0.94997, verdict="close", met=False,
        moves_per_12_unit_hours=3.2, km_per_12_unit_hours=30,
    )  # fmt: skip
    shifts = tuple(replace(shift, **near) for shift in plan.shifts)
    plan = replace(plan, shifts=shifts, verdict_part="night", policies=(policy,), explanation="", **near)
    page.goto(save_plan(study, plan, tmp_path).as_uri())
    assert "Too close to call (worst: night)" in words(page, "#verdict")
    assert cells(page, "#by-shift")[0][2:4] == ["94.9%", "≈ Too close to call"]
    assert cells(page, "#policies")[0][1:] == ["500", "94.9%", "≈ Too close to call", "3.2", "30"]
    assert "out of reach" not in words(page, "main")
    assert "not compared with today's deployment" in words(page, "#now")
    page.goto(save_plan(study, replace(plan, shift_target=False), tmp_path).as_uri())
    assert "call" not in " ".join(cells(page, "#by-shift")[0])
    page.goto((tmp_path / "day.html").as_uri())
    assert "close" not in words(page, "#verdict")


def test_a_mean_just_over_its_target_is_shown_over_it(proposal):
    mean = replace(proposal.requirements[0], measure="mean_minutes", target=7)
    assert [measured(minutes, mean) for minutes in (7.001, 7, 6.999)] == ["7.01 min", "7.00 min", "7.00 min"]


def test_a_zone_has_the_worst_verdict_of_the_requirements_that_name_it(proposal):
    judged = [("A", "met"), ("A + B", "close"), ("BC", "missed"), ("", "missed")]
    results = [replace(proposal.requirements[0], zone=name, verdict=verdict) for name, verdict in judged]
    zones = [Zone(name, None) for name in ("A", "B", "BC", "C")]
    assert zone_verdicts(zones, results) == ["close", "close", "missed", None]


def test_a_plan_of_the_first_release_still_renders(tmp_path):
    plan = read_plan(Path(__file__).with_name("plan-format-1.json"))
    posts = {each.post_id: post(each.post_id, 5) for shift in plan.shifts for each in shift.posts}
    hours = {shift.name: f"{shift.start}-{shift.end}" for shift in plan.shifts}
    report = save_plan(make_study(posts=posts.values(), shifts={"hours": hours}), plan, tmp_path).read_text("utf-8")
    assert f"<b>{plan.on_time:.1%}</b> of calls" in report
    assert "--compare-policies" in report


def test_the_report_links_only_to_its_own_plans_crews(town, proposal, crews, folder, tmp_path):
    assert re.findall(r'href="(\w+)/index.html', (folder / "index.html").read_text("utf-8"))[:2] == [
        "crews",
        "validate",
    ]
    save_crews(town, crews, tmp_path / "crews")
    other = replace(proposal.shifts[0], posting_order=proposal.shifts[0].posting_order[1:])
    report = save_plan(town, replace(proposal, shifts=(other, proposal.shifts[1])), tmp_path)
    assert "/index.html" not in report.read_text("utf-8")


@browser
@pytest.mark.parametrize("name", ["index.html", "validate/index.html", "crews/index.html"])
def test_every_table_prints_whole_and_fits_a_phone(page, folder, name):
    page.set_viewport_size({"width": 360, "height": 740})
    page.goto((folder / name).as_uri())
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    on_screen = "tables => tables.map((table) => [table.rows[0].cells[0].textContent, table.tBodies[0].rows.length])"
    page.set_viewport_size({"width": 680, "height": 960})  # A4, less its margins
    assert rows_in_print(page) == dict(page.locator("table").evaluate_all(on_screen))
    assert page.evaluate("document.documentElement.scrollWidth") == 680


@browser
def test_the_model_stands_beside_the_log_and_crews_beside_the_need(page, folder, checked):
    page.goto((folder / "validate" / "index.html").as_uri())
    modelled = [f"{each.modelled.on_time:.1%}" for each in checked.districts]
    names = ["W Westgate", "M Market", "E Eastfield"]
    assert [row[:3] for row in cells(page, "#by-district")] == [
        [n, "100.0%", m] for n, m in zip(names, modelled, strict=True)
    ]
    assert cells(page, ".whole") == [[name, "2", "2"] for name in names]
    page.goto((folder / "crews" / "index.html").as_uri())
    # Four units around the clock are two duties of 12 hours a day.
    assert [row[1:] for row in cells(page, "#crews .duties")] == [["12", *"4" * 7]] * 2
    assert cells(page, "#schedules")[0][:2] == ["Full schedule", "672"]


def test_percentiles_are_of_emergencies_from_a_crowd(folder):
    # Twenty calls along the west, of which half are urgent; thirty from one home in the east; five transfers.
    km = [(0.3 * n, 1) for n in range(20)] + [(9, 1)] * 30 + [(n, 0) for n in range(5)]
    travel = np.r_[1:21, [2] * 30, [99] * 5] * 1.0
    calls = calls_at(
        np.arange(55) * 600, km, dispatched_after=np.full(55, 0.5), en_route_after=np.full(55, 2.0),
        on_scene_after=2 + travel, priority=np.array(["1", "2"] * 27 + ["1"], object), emergency=travel < 99,
    )  # fmt: skip
    study = make_study(calls, zones=(zone("West", -1, 7), zone("East", 7, 11)))
    found = {(row.zone, row.priority): row for row in logged_percentiles(study)}
    assert list(found) == [(name, priority) for name in (None, "West") for priority in (None, "1", "2")]
    assert (found["West", None].calls, found["West", None].p90_minutes) == (20, (0.5, 1.5, 18, 20))
    assert (found["West", "1"].p90_minutes[2], found[None, None].p90_minutes[2]) == (17, 15)
    saved = [
        (row["zone"], row["turnout_p90_minutes"], row["total_p90_minutes"])
        for row in rows(folder / "accreditation.csv")
    ]
    assert saved == [(name, "0.5", "3.0") for name in ("(all)", "West", "<i>East")]
