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
