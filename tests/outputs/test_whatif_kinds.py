"""The what-if map of a study with several kinds of unit."""

from planner import Scenario, save_whatif, what_if
from tests.tiers import TODAY, graded_calls, tiered_study


def test_the_map_of_a_lost_engine_opens_on_the_engines(page, tmp_path):
    study = tiered_study(graded_calls(days=12), requirements=[], standard={"share": 0.05})
    central = {shift: {"M:als": 2, "M:bls": 2} for shift in TODAY}
    result = what_if(study, central, [Scenario(close="W:engine")], workers=1)
    page.goto(save_whatif(study, central, result, tmp_path).as_uri())
    assert page.locator(".stand.closed").get_attribute("title") == "W · engine"
    assert page.locator("#answers th").first.inner_text() == "Missed deadlines a year"
    assert "336 to 168" in page.locator("#by-kind").inner_text()
    assert "km² falls out of reach (day, engine)" in page.locator("#loss").inner_text()
    page.get_by_label("Drive times of").select_option(label="ambulances")
    assert "No area falls out of reach" in page.locator("#loss").inner_text()
