from urllib.parse import unquote

import pytest

import planner
from tests.levers.studies import short_town
from tests.outputs.looking import sheets, words
from tests.towns import post

pytestmark = pytest.mark.browser
NAME = "<img src=x onerror=alert(1)>"


@pytest.fixture(scope="module")
def levers_page(few_drawn_calls, tmp_path_factory):
    settings = {"delay_minutes": 1, "skip": ["move_ups", "corners", "stations"]}
    study = short_town([post("W", 1.5), post("E", 8.5, name=NAME)], study={"name": NAME}, levers=settings)
    levers = planner.plan_levers(study)
    return levers, planner.save_levers(study, levers, tmp_path_factory.mktemp("levers"))


@pytest.mark.parametrize("width", [1280, 360])
def test_the_bars_end_at_their_shares_and_the_page_fits(page, levers_page, width):
    levers, path = levers_page
    page.set_viewport_size({"width": width, "height": 800})
    page.goto(path.as_uri())
    ticks = page.locator(".axis").last.locator("span")
    first, last = (tick.bounding_box() for tick in (ticks.first, ticks.last))
    left, right = (box["x"] + box["width"] / 2 for box in (first, last))
    low = float(ticks.first.inner_text().rstrip("%")) / 100
    for step, bar in zip(levers.steps, page.locator(".track .gain").all(), strict=True):
        box = bar.bounding_box()
        assert low + (1 - low) * (box["x"] + box["width"] - left) / (right - left) == pytest.approx(
            step.on_time, abs=0.01
        )
        assert ("aim" in bar.get_attribute("class")) == (step.lever == "delay")
    assert page.evaluate("document.documentElement.scrollWidth") <= width


def test_names_stay_text_every_link_leads_somewhere_and_it_prints(page, levers_page):
    _, path = levers_page
    page.goto(path.as_uri())
    assert words(page, "h1") == NAME
    assert f"Callers near {NAME}" in words(page, "#posts")
    for link in page.eval_on_selector_all("a", "links => links.map((link) => link.getAttribute('href'))"):
        assert page.locator(link).count() == 1 if link.startswith("#") else (path.parent / unquote(link)).exists()
    assert sheets(page, "A4") <= 3
    page.click("#delay >> text=Report and maps")
    assert "an aim, and no forecast" in words(page, "#levers")
