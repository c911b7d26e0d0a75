import os
import shutil

import pytest

from planner.evaluation.simulate import simulate
from planner.outputs.save import save_plan
from planner.placement.planning import make_plan
from tests.outputs.samples import DEPLOYMENT, contract_town, sample_study


@pytest.fixture(scope="package")
def study():
    return sample_study()


@pytest.fixture(scope="package")
def plan(study):
    return simulate(study, DEPLOYMENT)


@pytest.fixture(scope="package")
def saved(study, plan, tmp_path_factory):
    return save_plan(study, plan, tmp_path_factory.mktemp("saved")).parent


@pytest.fixture(scope="package")
def town():
    return contract_town()


@pytest.fixture(scope="package")
def proposal(town):
    """A plan that may not use Eastfield."""
    return make_plan(town.with_closed({shift.name: ("E",) for shift in town.shifts}), units=4, workers=1)


@pytest.fixture(scope="package")
def chromium():
    """From PLANNER_CHROMIUM, or else the PATH. Without it the test skips, but never in CI."""
    names = [os.environ["PLANNER_CHROMIUM"]] if os.environ.get("PLANNER_CHROMIUM") else []
    found = filter(None, map(shutil.which, names or ["chromium", "chromium-browser", "google-chrome"]))
    if not (executable := next(found, None)):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("no Chromium; name one in PLANNER_CHROMIUM")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=executable)
        yield browser
        browser.close()


@pytest.fixture
def page(chromium):
    """A page with the network blocked. Any request or script error fails the test."""
    context = chromium.new_context(offline=True, viewport={"width": 1280, "height": 800})
    page, faults = context.new_page(), []
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.on("request", lambda sent: sent.url.startswith(("file:", "data:")) or faults.append(sent.url))
    yield page
    context.close()
    assert faults == []
