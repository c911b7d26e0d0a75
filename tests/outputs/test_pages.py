import json
import re
from dataclasses import replace

import numpy as np
import pytest
import shapely

from planner.errors import InputError
from planner.evaluation.simulate import simulate
from planner.inputs.plan_file import read_plan
from planner.outputs import whatif_map
from planner.outputs.save import save_plan
from planner.outputs.whatif import save_whatif
from planner.scenarios.scenario import Scenario, station_closures
from planner.scenarios.whatif import what_if
from tests.outputs.looking import cells, marker, painted, rows_in_print, sheets, words
from tests.outputs.samples import AWKWARD, features, rows
from tests.towns import lonlat, make_study, poisson_calls, post

browser = pytest.mark.browser


@pytest.fixture(scope="module")
def staffed(study):
    return simulate(study, {shift: {"007": 1, "M": 1, "E": 1} for shift in ("day", "night")})


@pytest.fixture(scope="module")
def each(study, staffed):
    return what_if(study, staffed, station_closures(study, 1))


@browser
def test_a_map_opens_offline_switches_a_layer_and_shows_an_awkward_name(page, saved):
    page.goto((saved / "day.html").as_uri())
    assert [marker(page, name).inner_text() for name in ("007", "M", "E")] == ["2", "1", "2"]
    assert page.locator(".leaflet-control-scale").is_visible()
    assert page.locator(".leaflet-heat-pane img").count() == 0
    page.get_by_label("Call density").check()
    assert painted(page, "heat", (5, 1)) == [True]
    page.get_by_label("Response").uncheck()
    assert page.locator(".leaflet-response-pane path").count() == 0
    marker(page, "M").click()
    assert page.locator(".leaflet-popup h3").text_content() == f"M · {AWKWARD}"
    page.locator(".leaflet-popup-close-button").click()
    assert page.locator(".leaflet-popup").count() == 0


@browser
def test_uncovered_demand_and_the_reach_lie_where_they_should(page, saved):
    page.goto((saved / "night.html").as_uri())
    assert painted(page, "alert", (1, 1), (4, 1), (6, 1), (9, 1)) == [False, False, True, True]
    east = page.evaluate("layers.response.getBounds().getEast()")
    assert east == pytest.approx(lonlat((4.625, 1))[0][0], abs=0.001)


@browser
def test_every_link_of_the_report_leads_somewhere(page, saved, plan):
    page.goto((saved / "index.html").as_uri())
    assert f"{plan.on_time:.1%} of calls" in words(page, ".answer")
    for link in set(page.locator("a").evaluate_all("links => links.map(a => a.getAttribute('href'))")):
        assert page.locator(link).count() == 1 if link.startswith("#") else (saved / link).is_file()
    for link, heading in [("night", "Night"), ("day", "Day"), ("← Report", "Synthetic grid")]:
        page.get_by_role("link", name=link, exact=True).first.click()
        page.get_by_role("heading", name=heading, exact=True).wait_for()


@browser
@pytest.mark.parametrize("name", ["index.html", "day.html", "compliance.html"])
def test_pages_fit_a_phone(page, saved, name):
    page.set_viewport_size({"width": 360, "height": 740})
    page.goto((saved / name).as_uri())
    assert page.evaluate("document.documentElement.scrollWidth") == 360


@browser
@pytest.mark.parametrize("paper", ["A4", "Letter"])
def test_a_map_prints_on_one_page(page, saved, paper):
    page.goto((saved / "day.html").as_uri())
    assert sheets(page, paper, landscape=True) == 1


@browser
def test_the_posting_order_is_the_first_thing_on_a_phone(page, saved):
    page.set_viewport_size({"width": 360, "height": 640})
    page.goto((saved / "night.html").as_uri())
    assert page.locator("#order tbody tr").all_inner_texts() == [f"{n}\t007 =West\t{n}" for n in (1, 2, 3)]
    box = page.locator("#order").bounding_box()
    assert box["y"] + box["height"] < 640
    page.locator("#order button").last.click()
    assert page.locator(".leaflet-popup h3").text_content() == "007 · =West"


@browser
def test_a_long_posting_map_prints_every_row_and_is_put_back(page, study, tmp_path):
    wider = study.with_posts([post(f"C{n}", n / 4, 0, kind="corner") for n in range(40)])
    plan = simulate(wider, {"day": {f"C{n}": 2 for n in range(40)}})
    page.goto((save_plan(wider, plan, tmp_path).parent / "day.html").as_uri())
    panels = page.locator("header, aside").all_text_contents()
    assert marker(page, "Row 1").text_content() == "2"
    assert rows_in_print(page) == {"Units free": 80, "Post": 40}
    assert sheets(page, "A4", landscape=True) > 1
    assert page.locator("header, aside").all_text_contents() == panels


@browser
def test_a_what_if_prints_every_table_with_the_logs_period(page, study, staffed, each, tmp_path):
    page.goto(save_whatif(study, staffed, each, tmp_path).as_uri())
    assert "1 Jan 2024 to 9 Feb 2024" in page.locator("header").inner_text()
    assert page.locator("#ranking").bounding_box()["y"] < page.locator("h1").bounding_box()["y"]
    on_screen = page.locator("table").evaluate_all("tables => tables.map((table) => table.tBodies[0].rows.length)")
    printed = rows_in_print(page)
    assert set(printed) == {"After", "Scenario", "District", "Station", "Shift"}
    assert page.locator("#overleaf .eyebrow").text_content().endswith(each.scenarios[0].label)
    assert sorted(printed.values()) == sorted(on_screen)


@browser
def test_clicking_a_station_shows_what_closing_it_costs(page, study, staffed, each, tmp_path):
    page.goto(save_whatif(study, staffed, each, tmp_path).as_uri())
    by_post = {scenario.closed[0]: scenario for scenario in each.scenarios}
    # Without E, all beyond 8 km is out of reach; without 007, all within 2 km.
    for name, lost in [("E", [False, False, True]), ("007", [True, False, False])]:
        marker(page, name).click()
        assert page.locator("h1").inner_text() == by_post[name].label
        cost = f"+{by_post[name].lost.more_late_calls_per_year:,.0f} late calls a year"
        assert cost in page.locator(".leaflet-popup").inner_text()
        assert f"{by_post[name].moved.on_time:.1%}" in page.locator("#answers").inner_text()
        assert painted(page, "alert", (1, 1), (5, 1), (9, 1)) == lost
        assert painted(page, "heat", (1, 1), (5, 1), (9, 1)) == lost
    assert marker(page, "007").inner_text() == "✕"
    page.get_by_role("radio", name="Before").check()
    assert marker(page, "007").inner_text() == "1"


@browser
def test_an_added_post_shortens_drives(page, study, staffed, tmp_path):
    scenario = Scenario(add_posts={"New": tuple(np.ravel(lonlat((3.25, 1))))}, add_units=6)
    result = what_if(study, staffed, [scenario])
    page.goto(save_whatif(study, staffed, result, tmp_path).as_uri())
    page.get_by_role("button", name="Units move").click()
    assert marker(page, "New").inner_text().startswith("0→")
    assert painted(page, "heat", (3.25, 1), (9, 1)) == [True, False]


@browser
def test_closed_roads_are_marked(page, study, staffed, tmp_path):
    (west, east), (south, north) = lonlat([(9.1, 0.4), (9.15, 1.6)])
    result = what_if(study, staffed, [Scenario(close_roads=shapely.box(west, south, east, north))])
    page.goto(save_whatif(study, staffed, result, tmp_path).as_uri())
    assert page.locator(".leaflet-tooltip").inner_text() == "Roads closed"


def test_a_closure_writes_its_figures_and_the_moved_plan(study, staffed, each, tmp_path):
    worst = each.scenarios[0]
    save_whatif(study, staffed, replace(each, scenarios=(worst,)), tmp_path)
    document = json.loads((tmp_path / "whatif.json").read_text(encoding="utf-8"))
    assert document["scenarios"][0]["lost"]["on_time"] == worst.lost.on_time
    assert read_plan(tmp_path / "plan.json").deployment == worst.moved.deployment
    assert worst.closed[0] not in {post["properties"]["post_id"] for post in features(tmp_path / "posts.geojson")}
    assert read_plan(tmp_path / "plan.json").agreement == each.agreement is not None
    assert {row["post_id"] for row in rows(tmp_path / "posting-order.csv")} == {"007", "M", "E"} - {*worst.closed}
    save_whatif(study, staffed, each, tmp_path)
    assert not (tmp_path / "plan.json").exists()
    ranking = [(row["closed"], float(row["lost_change"])) for row in rows(tmp_path / "ranking.csv")]
    assert ranking == [(one.closed[0], pytest.approx(one.lost.change, abs=1e-4)) for one in each.scenarios]


def test_scenarios_share_a_map_only_if_they_share_their_drive_times(study, staffed, tmp_path):
    new = Scenario(add_posts={"New": tuple(np.ravel(lonlat((3.25, 1))))})
    sweep = what_if(study, staffed, station_closures(study, 1, new))
    assert '"New"' in save_whatif(study, staffed, sweep, tmp_path).read_text(encoding="utf-8")
    with pytest.raises(InputError, match="save them apart"):
        save_whatif(study, staffed, what_if(study, staffed, [new, Scenario(close="E")]), tmp_path)


def test_a_long_sweep_shows_its_worst_and_each_stations_own(study, staffed, tmp_path, monkeypatch):
    monkeypatch.setattr(whatif_map, "SHOWN_SCENARIOS", 1)
    pairs = what_if(study, staffed, station_closures(study, 2))
    text = save_whatif(study, staffed, pairs, tmp_path).read_text(encoding="utf-8")
    assert re.findall(r'"rank":(\d+)', text) == ["1", "2"]


def held(page):
    """The units that the map shows at each post."""
    return [marker(page, name).inner_text() for name in ("007", "M", "E")]


def reached(page, *km):
    inside = """(places) => places.map((at) => document.querySelector(".leaflet-response-pane path")
      .isPointInFill(new DOMPoint(...Object.values(map.latLngToLayerPoint(at)))))"""
    return page.evaluate(inside, np.column_stack(lonlat(km)[::-1]).tolist())


@browser
def test_changing_the_units_free_shows_the_posts_to_hold_and_their_reach(page, study, plan, tmp_path):
    day = replace(plan.shifts[0], posting_order=("E", "M", "E", "007", "007"))
    save_plan(study, replace(plan, shifts=(day, plan.shifts[1]), policy="full", slack=1), tmp_path)
    page.goto((tmp_path / "day.html").as_uri())
    places = (1, 1), (4, 1), (7, 1), (9.5, 1)  # the third is in reach of both M and E
    assert (held(page), reached(page, *places)) == (["2", "1", "2"], [True] * 4)
    page.get_by_label("Units free").fill("1")
    assert (held(page), reached(page, *places)) == (["", "", "1"], [False, False, True, True])
    # Calls are even over 10 by 2 km. E reaches the last 4.5 km of the middle street, and half a km less on average.
    assert int(re.search(r"about (\d+)%", words(page, "#held"))[1]) == pytest.approx(41, abs=5)
    page.get_by_label("One more").click()
    assert (held(page), reached(page, *places)) == (["", "1", "1"], [False, True, True, True])
    assert page.locator(".post.optional span").all_text_contents() == ["M"]
    assert "Move units only for row 1." in words(page, "#held")
    page.get_by_label("One more").click()
    assert held(page) == ["", "1", "2"]
    page.get_by_label("Units free").fill("99")
    assert held(page) == ["2", "1", "2"]

    page.get_by_role("link", name="Compliance table").click()
    page.wait_for_url("**/compliance.html*")
    table = cells(page, "#shift-1")
    assert [row[1] for row in table] == ["E", f"M {AWKWARD}", "E (unit 2)", "007 =West", "007 =West (unit 2)"]
    assert [row[3 + 2] for row in table] == ["●", "●", "○", "", ""]
    page.emulate_media(media="print")
    assert page.locator("tbody tr:visible").count() == 5 + 3

    three = rows(tmp_path / "compliance-table.csv")[2]
    assert [three[name] for name in ("units_free", "move_up_to", "post_1", "post_2", "post_3", "post_4")] == [
        "3",
        "2",
        "E",
        "M",
        "E",
        "",
    ]
    points = [each["properties"] for each in features(tmp_path / "compliance.geojson")][:5]
    assert [(p["post_id"], p["units_at_post"], p["move_up_at"]) for p in points] == [
        ("E", 1, 2),
        ("M", 1, 3),
        ("E", 2, 4),
        ("007", 1, 5),
        ("007", 2, 0),
    ]


def test_the_order_is_only_advice_without_move_ups(saved):
    for name in ("day.html", "compliance.html"):
        assert "counts on no move-ups" in (saved / name).read_text(encoding="utf-8")
    assert {row["move_up_to"] for row in rows(saved / "compliance-table.csv")} == {"0"}


@browser
def test_a_what_if_names_its_baseline_and_answers_against_today(page, town, proposal, tmp_path):
    result = what_if(town, proposal, [Scenario(close="E", close_hospitals="General")])
    page.goto(save_whatif(town, proposal, result, tmp_path).as_uri())
    assert words(page, "#baseline").startswith("Compared with the proposed plan,")
    assert page.locator(".answers button").all_inner_texts() == ["Nothing else moves", "Units move", "Units are added"]
    # The plan has already emptied E, so only today's service loses the east.
    assert painted(page, "alert", (9, 1)) == [False]
    assert f"+{result.scenarios[0].today.more_late_calls_per_year:,.0f} late calls" in words(page, "#against-today")
    page.get_by_role("button", name="Show on the map").click()
    assert painted(page, "alert", (9, 1)) == [True]
    before, after = cells(page, "table:has(#requirements)")[1][1:]
    assert (before[-3:], after[-6:]) == ("Met", "Missed")
    assert sorted(page.locator(".hospital.post span").all_text_contents()) == ["Closed: General", "Mercy"]
    assert words(page, "#agreement") == result.agreement.in_brief


@browser
def test_a_what_if_allows_for_a_posts_own_turnout(page, tmp_path):
    # Two minutes more to turn out leave E a kilometre of reach, and closing it can lose no more.
    study = make_study(poisson_calls(1, 20), (post("W", 1.5), post("E", 8.5, turnout_minutes=3)))
    units = {"day": {"W": 1, "E": 1}}
    page.goto(save_whatif(study, units, what_if(study, units, [Scenario(close="E")]), tmp_path).as_uri())
    assert painted(page, "alert", (8.25, 1), (6.5, 1)) == [True, False]
