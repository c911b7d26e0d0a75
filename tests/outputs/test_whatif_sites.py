import numpy as np
import pytest

from planner import find_sites, save_whatif
from tests.outputs.looking import painted, rows_in_print
from tests.outputs.samples import AWKWARD
from tests.towns import ALWAYS, lonlat, make_study, poisson_calls, post


@pytest.mark.browser
@pytest.mark.usefixtures("few_drawn_calls")
def test_the_map_opens_on_the_gain_and_lists_the_sites(page, tmp_path):
    study = make_study(poisson_calls(1, 30), [post("W", 1.5)], shifts=ALWAYS)
    plan = {"all": {"W": 4}}
    candidates = {name: tuple(np.ravel(lonlat((x, 1)))) for name, x in ((AWKWARD, 7), ("Yard", 9))}
    result = find_sites(study, plan, add_best=1, candidates=candidates, workers=1)
    page.goto(save_whatif(study, plan, result, tmp_path).as_uri())
    assert page.locator("#moved").get_attribute("aria-pressed") == "true"
    assert painted(page, "heat", (0.25, 1), (7, 1)) == [False, True]
    page.locator("#chosen-sites button").click()
    assert page.locator(".leaflet-popup h3").text_content() == AWKWARD
    assert "Yard" in page.locator("#other-sites").inner_text()
    assert rows_in_print(page)["Staffed by"] == 2
