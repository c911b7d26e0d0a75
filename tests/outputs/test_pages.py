import csv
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
from tests.outputs.samples import AWKWARD, features
from tests.towns import lonlat, post

browser = pytest.mark.browser

# Whether the picture in a pane is painted at each position.
PAINTED = """async ([pane, places]) => {
  let overlay;
  map.eachLayer((layer) => { if (layer instanceof L.ImageOverlay && layer.options.pane === pane) overlay = layer; });
  const image = overlay.getElement();
  await image.decode();
  const canvas = new OffscreenCanvas(image.naturalWidth, image.naturalHeight).getContext("2d");
  canvas.drawImage(image, 0, 0);
  const [a, b] = [overlay.getBounds().getNorthWest(), overlay.getBounds().getSouthEast()].map((at) => map.project(at));
  return places.map((at) => {
    const { x, y } = map.project(at).subtract(a).unscaleBy(b.subtract(a));
    return canvas.getImageData(x * image.naturalWidth, y * image.naturalHeight, 1, 1).data[3] > 0;
  });
}"""


# A row counts if it is shown, and no box around it cuts it off.
PRINTED_ROWS = """() => Object.fromEntries([...document.querySelectorAll("table")].map((table) => {
  const whole = (row, box) => !box || (whole(row, box.parentElement) && (getComputedStyle(box).overflowY === "visible"
    || row.getBoundingClientRect().bottom <= box.getBoundingClientRect().bottom + 1));
  const shown = [...table.tBodies[0].rows].filter((row) => row.checkVisibility() && whole(row, table));
  return [table.rows[0].cells[0].textContent, shown.length];
}))"""


def painted(page, pane, *km):
    return page.evaluate(PAINTED, [pane, np.column_stack(lonlat(km)[::-1]).tolist()])


def marker(page, post_id):
    return page.locator(".post", has=page.get_by_text(post_id, exact=True)).locator("b")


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
    assert page.locator(".answer").inner_text() == plan.summary
    for link in set(page.locator("a").evaluate_all("links => links.map(a => a.getAttribute('href'))")):
        assert page.locator(link).count() == 1 if link.startswith("#") else (saved / link).is_file()
    for link, heading in [("night", "Night"), ("day", "Day"), ("← Report", "Synthetic grid")]:
        page.get_by_role("link", name=link, exact=True).first.click()
        page.get_by_role("heading", name=heading, exact=True).wait_for()


@browser
@pytest.mark.parametrize("name", ["index.html", "day.html"])
def test_pages_fit_a_phone(page, saved, name):
    page.set_viewport_size({"width": 360, "height": 740})
    page.goto((saved / name).as_uri())
    assert page.evaluate("document.documentElement.scrollWidth") == 360


@browser
@pytest.mark.parametrize("paper", ["A4", "Letter"])
def test_a_map_prints_on_one_page(page, saved, paper):
    page.goto((saved / "day.html").as_uri())
    assert len(re.findall(rb"/Type /Page\b", page.pdf(format=paper, landscape=True))) == 1


def rows_in_print(page):
    """The rows of each table that paper would show, by its first heading."""
    page.emulate_media(media="print")
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    rows = page.evaluate(PRINTED_ROWS)
    page.evaluate("dispatchEvent(new Event('afterprint'))")
    return rows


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
    assert rows_in_print(page) == {"Units free": 80, "Post": 40}
    assert len(re.findall(rb"/Type /Page\b", page.pdf(format="A4", landscape=True))) > 1
    assert page.locator("header, aside").all_text_contents() == panels


@browser
def test_a_what_if_prints_every_table_with_the_logs_period(page, study, staffed, each, tmp_path):
    page.goto(save_whatif(study, staffed, each, tmp_path).as_uri())
    assert "1 Jan 2024 to 9 Feb 2024" in page.locator("header").inner_text()
    on_screen = page.locator("table").evaluate_all("tables => tables.map((table) => table.tBodies[0].rows.length)")
    printed = rows_in_print(page)
    assert set(printed) == {"After", "Change in on time, points", "District", "Station", "Shift"}
    assert page.locator("#overleaf .eyebrow").text_content().endswith(each.scenarios[0].label)
    assert sorted(printed.values()) == sorted(on_screen)


@browser
def test_clicking_a_station_shows_what_closing_it_costs(page, study, staffed, each, tmp_path):
    page.goto(save_whatif(study, staffed, each, tmp_path).as_uri())
    by_post = {scenario.closed[0]: scenario for scenario in each.scenarios}
    # Without E, all beyond 8 km is out of reach; without 007, all within 2 km.
    for name, lost in [("E", [False, False, True]), ("007", [True, False, False])]:
        marker(page, name).click()
        assert page.locator("h1").inner_text() == f"Close {name}"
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
    page.get_by_role("button", name="Moved").click()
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
    save_whatif(study, staffed, each, tmp_path)
    assert not (tmp_path / "plan.json").exists()
    with (tmp_path / "ranking.csv").open(encoding="utf-8", newline="") as file:
        ranking = [(row["closed"], float(row["lost_change"])) for row in csv.DictReader(file)]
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
    assert [scenario.label in text for scenario in pairs.scenarios] == [True, True, False]
