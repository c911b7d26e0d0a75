"""The page of `planner compare`, in a real browser."""

import pytest

import planner
from tests.outputs.looking import cells, words
from tests.towns import make_study, poisson_calls, post, zone

pytestmark = pytest.mark.browser
MARKUP = "<img src=x onerror=alert(1)>"


@pytest.fixture(scope="module")
def compared(tmp_path_factory):
    """The eastern unit moves to the empty station in the west."""
    posts = [post("W", 0.5), post("X", 3.5), post("M", 5.5), post("E", 9.5, name=MARKUP)]
    study = make_study(poisson_calls(0.3, 120), posts, zones=[zone(MARKUP, 7, 11)], study={"name": MARKUP})
    before, after = ({"day": units, "night": units} for units in ({"X": 2, "M": 2, "E": 1}, {"W": 1, "X": 2, "M": 2}))
    result = planner.compare(study, before, after, calls=study)
    return result, planner.save_comparison(study, result, tmp_path_factory.mktemp("compare"))


def test_the_map_and_the_tables_say_who_gains_and_loses(page, compared):
    result, path = compared
    page.goto(path.as_uri())
    assert words(page, ".answer") == result.summary
    titles = page.locator("#comparison-map .area title").all_text_contents()
    assert titles[0].startswith("W: Gains")
    assert titles[1].startswith("X: No clear change")
    assert titles[3] == f"{MARKUP}: Loses 15 points or more"
    assert page.locator("#comparison-map .emptied title").all_text_contents() == [MARKUP]
    assert page.locator("#comparison-map .opened title").all_text_contents() == ["W"]
    assert cells(page, "#by-post") == [["W", "0 → 1", "0 → 1"], [f"E {MARKUP}", "1 → 0", "1 → 0"]]
    assert cells(page, "#by-area")[0][:2] == [f"E {MARKUP}", f"▼ −{-100 * result.areas[0].change:.1f}"]
    assert "overlap in time" in words(page, "main")


def test_users_text_stays_text_and_a_phone_needs_no_scrolling_sideways(page, compared):
    page.set_viewport_size({"width": 360, "height": 700})
    page.goto(compared[1].as_uri())
    assert page.locator("img").count() == 0
    assert cells(page, "#by-zone")[0][0] == words(page, "h1") == MARKUP
    assert page.evaluate("document.documentElement.scrollWidth") == 360
