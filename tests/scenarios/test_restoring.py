"""Where the target is beyond the baseline, restoring regains the week's figure at the least cost."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from planner import Scenario, make_plan, simulate, what_if
from planner.scenarios.conditions import changed_study
from planner.scenarios.summary import in_words
from tests.towns import make_study, poisson_calls, post

pytestmark = pytest.mark.usefixtures("few_drawn_calls")

HOURS = {"day": "06:00-14:00", "night": "14:00-06:00"}  # 56 and 112 hours a week
CALLS = poisson_calls(3, 140, places=[(2, 1), (4, 1), (9, 1)], weights=[0.5, 0.4, 0.1])
POSTS = [post("A", 2), post("B", 3.5)]  # neither reaches the tenth of the calls at 9 km


@pytest.fixture(scope="module")
def study():
    return make_study(CALLS, POSTS, shifts={"hours": HOURS})


@pytest.fixture(scope="module")
def plan(study):
    plan = make_plan(study, budget=3 * 168)
    assert plan.unit_hours_per_week == 3 * 168 and not plan.met
    return plan


def answers(study, baseline, **change):
    return what_if(study, baseline, [Scenario(**change)], workers=1).scenarios[0]


def test_a_loss_within_chance_costs_nothing(study, plan):
    result = answers(study, plan, busy_minutes=0.02)
    assert -0.002 < result.restored.change < 0
    assert (result.regained, result.restored.more_unit_hours_per_week) == (True, 0)
    assert "regained to within chance" in result.summary and "with no more unit-hours" in result.summary


@pytest.mark.parametrize("change", [{"add_units": -1}, {"add_units": 1}, {"add_units": -1, "shifts": "night"}])
def test_the_baseline_itself_is_tried(study, plan, change):
    result = answers(study, plan, **change)
    assert result.moved.more_unit_hours_per_week == change["add_units"] * (112 if "shifts" in change else 168)
    assert (result.restored.deployment, result.restored.change) == (plan.deployment, 0)
    assert "service is regained, at" in result.summary


@pytest.mark.parametrize("busy_minutes", [2, 20, -15])
def test_no_cheaper_fleets_regain_the_week(study, plan, busy_minutes):
    """Both posts reach the same calls, so only the fleets matter, and all of them can be tried."""
    result = answers(study, plan, busy_minutes=busy_minutes)
    after = changed_study(study, Scenario(busy_minutes=busy_minutes))
    before = simulate(study, plan.deployment).on_time
    least = [1 if busy_minutes < 0 else shift.units for shift in plan.shifts]
    hours_and_change = [
        (56 * day + 112 * night, simulate(after, {"day": {"B": day}, "night": {"B": night}}).on_time - before)
        for day, night in product(*(range(fewest, fewest + 3) for fewest in least))
    ]
    standard_error = np.ptp(plan.on_time_interval) / 2 / 1.96
    at_least, at_most = (
        min(hours for hours, change in hours_and_change if change >= -loss) for loss in (standard_error, 0)
    )
    assert result.regained and result.restored.change >= -standard_error
    assert at_least <= result.restored.unit_hours_per_week <= at_most
    more = result.restored.unit_hours_per_week - 3 * 168
    assert f"with {abs(more):.0f} {'more' if more > 0 else 'fewer'} unit-hours a week" in result.summary


def test_another_shift_may_make_up_for_a_closure_in_one():
    """By day only A reaches the calls at 0 km. Nothing brings those back, but more units reach more of the others."""
    calls = poisson_calls(3, 140, places=[(0, 1), (4, 1), (9, 1)], weights=[0.12, 0.78, 0.1])
    study = make_study(calls, POSTS, shifts={"hours": HOURS})
    result = answers(study, {"day": {"A": 4}, "night": {"A": 3}}, close="A", shifts="day")
    assert result.regained and "A" not in result.restored.deployment["day"]
    assert result.restored.shifts["day"].change < 0 < result.restored.shifts["night"].change


def test_a_real_loss_is_not_called_chance(study, plan):
    whole = what_if(study, plan, [Scenario(busy_minutes=0.02)])
    baseline, (result,) = whole.baseline, whole.scenarios
    restored = replace(
        result.restored, change=-0.0021, change_interval=(-0.005, 0.001), chance_interval=(-0.003, -0.001)
    )
    assert "regained to within 0.2 points" in in_words(replace(result, restored=restored), "it", baseline, 0.95)


def test_service_that_no_fleet_regains_is_called_short(study):
    with_third_post = study.with_posts([post("C", 9)])
    plan = replace(simulate(with_third_post, {shift: {"B": 4, "C": 1} for shift in HOURS}), budget=5 * 168)
    result = answers(with_third_post, plan, close="C")
    assert result.regained is False and result.restored.change < -0.01
    assert f"falls short of the baseline, at {result.restored.on_time:.1%}" in result.summary


def test_todays_deployment_is_regained_and_gets_no_credit_for_savings():
    study = make_study(CALLS, POSTS, shifts={"hours": HOURS}, today={shift: {"A": 2, "B": 1} for shift in HOURS})
    assert answers(study, study.today, busy_minutes=-15).restored.deployment == study.today
    worse = answers(study, study.today, busy_minutes=8)
    assert worse.regained and 0 < worse.restored.more_unit_hours_per_week <= 168


def test_a_budget_plan_with_a_contract_is_regained_as_cheaply():
    contract = [{"name": "All", "minutes": 4.01, "share": 0.89}]
    study = make_study(CALLS, POSTS, shifts={"hours": HOURS}, requirements=contract)
    plan = make_plan(study, budget=3 * 168)
    for change in ({"busy_minutes": 0.02}, {"add_units": -1}):
        result = answers(study, plan, **change)
        assert (result.regained, result.restored.more_unit_hours_per_week) == (True, 0)


def test_a_plan_that_meets_its_target_never_costs_more_for_a_unit_taken_and_given_back():
    study = make_study(CALLS, POSTS, shifts={"hours": HOURS}, standard={"share": 0.85})
    result = answers(study, make_plan(study), add_units=-1)
    assert (result.regained, result.restored.met, result.restored.more_unit_hours_per_week) == (None, True, 0)


def test_units_that_today_cannot_spare_leave_out_only_that_comparison():
    study = make_study(CALLS, POSTS, shifts={"hours": HOURS}, today={shift: {"A": 1} for shift in HOURS})
    result = what_if(study, {shift: {"A": 4} for shift in HOURS}, [Scenario(add_units=-1)])
    assert result.scenarios[0].lost.more_unit_hours_per_week == -168
    assert result.today is None and result.scenarios[0].today is None
