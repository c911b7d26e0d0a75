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
from planner.outputs.whatif import save_whatif
from planner.scenarios.scenario import Scenario, station_closures
from planner.scenarios.whatif import what_if
from tests.outputs.samples import AWKWARD, features
from tests.towns import lonlat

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
    assert [marker(page, post).inner_text() for post in ("007", "M", "E")] == ["2", "1", "2"]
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


@browser
def test_clicking_a_station_shows_what_closing_it_costs(page, study, staffed, each, tmp_path):
    page.goto(save_whatif(study, staffed, each, tmp_path).as_uri())
    by_post = {scenario.closed[0]: scenario for scenario in each.scenarios}
    # Without E, all beyond 8 km is out of reach; without 007, all within 2 km.
    for post, lost in [("E", [False, False, True]), ("007", [True, False, False])]:
        marker(page, post).click()
        assert page.locator("h1").inner_text() == f"Close {post}"
        cost = f"+{by_post[post].lost.more_late_calls_per_year:,.0f} late calls a year"
        assert cost in page.locator(".leaflet-popup").inner_text()
        assert f"{by_post[post].moved.on_time:.1%}" in page.locator("#answers").inner_text()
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
