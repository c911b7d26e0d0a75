from dataclasses import replace

import numpy as np
import pytest
import shapely

from planner.errors import InputError
from planner.evaluation.deployments import deploy
from planner.evaluation.simulate import simulate
from planner.placement.planning import make_plan
from planner.scenarios.conditions import changed_study
from planner.scenarios.scenario import Scenario, station_closures
from planner.scenarios.whatif import moved_plan, what_if
from tests.towns import lonlat, make_study, poisson_calls, post

pytestmark = pytest.mark.usefixtures("few_drawn_calls")

POSTS = [post("West", 1.5), post("Mid", 5), post("East", 8.5), post("Spare", 5.5), post("Shut", 3, max_units=0)]


@pytest.fixture(scope="module")
def study():
    return make_study(poisson_calls(3, 200), POSTS)


@pytest.fixture(scope="module")
def plan(study):
    return make_plan(study)


@pytest.fixture(scope="module")
def ask(study, plan):
    return lambda baseline=plan, **change: what_if(study, baseline, [Scenario(**change)]).scenarios[0]


def test_the_baseline_is_the_plans_own_promise(study, plan):
    baseline = what_if(study, plan, []).baseline
    assert (baseline.on_time, baseline.met, baseline.change) == (plan.on_time, plan.met, 0)


def test_a_closure_has_three_answers(ask, plan):
    result = ask(close=("West",))
    units = sum(shift["West"] for shift in plan.deployment.values())
    assert result.lost.unit_hours_per_week == plan.unit_hours_per_week - 84 * units
    assert result.moved.unit_hours_per_week == plan.unit_hours_per_week
    assert result.lost.on_time < result.moved.on_time <= result.restored.on_time < 0.8
    assert not result.restored.met
    assert all("West" not in shift for each in (result.moved, result.restored) for shift in each.deployment.values())
    assert result.lost.districts[0].post_id == "West"
    assert result.lost.load[0].post_id in ("Mid", "Spare")
    assert result.lost.more_late_calls_per_year == pytest.approx(-result.lost.change * 3 * 8766, rel=0.03)
    assert result.lost.change_interval[0] < result.lost.change < result.lost.change_interval[1] < 0


def test_a_station_with_a_stand_in_is_restored(ask):
    assert ask(close=("Mid",)).restored.met


def test_closing_an_unstaffed_post_changes_nothing(study, plan):
    result = what_if(study, plan, [Scenario(close=("Shut",))])
    (only,) = result.scenarios
    assert only.lost == only.moved == only.restored == result.baseline


def test_a_closure_may_apply_to_one_shift(ask, plan):
    result = ask(close=("West",), shifts=("night",))
    assert result.moved.deployment["day"] == plan.deployment["day"]
    assert "West" not in result.moved.deployment["night"]


def test_a_poor_baseline_gets_no_credit_for_tidying(ask):
    poor = {"day": {"West": 1, "Mid": 6, "Spare": 1}}
    assert ask(poor, close=("Spare",)).moved.deployment["day"]["Mid"] >= 6


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"close": ("West", "Mid", "East", "Spare")}, "closes every post"),
        ({"close": ("Wets",)}, "Did you mean 'West'"),
        ({"close": ("West",), "shifts": ("nite",)}, "'night'"),
        ({"add_posts": {"New": (40, -90)}}, "longitude, then its latitude"),
        ({"add_posts": {"Mid": (-90, 40)}}, "already"),
        ({"add_units": -50}, "cannot spare"),
        ({"demand_percent": float("nan")}, "Give a number"),
        ({"close_roads": shapely.box(-91, 41, -90.9, 41.1)}, "no road passes"),
    ],
)
def test_bad_scenarios_are_refused(ask, change, message):
    with pytest.raises(InputError, match=message):
        ask(**change)


@pytest.mark.parametrize(
    ("worse", "better"),
    [
        ({"demand_percent": 60}, {"demand_percent": -50}),
        ({"busy_minutes": 20}, {"busy_minutes": -15}),
        ({"delay_minutes": 0.5}, {"delay_minutes": -1}),
        ({"add_units": -2}, {"add_units": 2}),
    ],
)
def test_changes_push_service_the_right_way(ask, worse, better):
    assert ask(**worse).lost.change_interval[1] < 0 < ask(**better).lost.change_interval[0]


def test_growth_equals_a_busier_log(ask, plan):
    busier = simulate(make_study(poisson_calls(4.5, 400, seed=5), POSTS), plan)
    result = ask(demand_percent=50)
    assert result.lost.on_time == pytest.approx(busier.on_time, abs=0.015)
    assert result.restored.met
    assert result.restored.more_unit_hours_per_week > 0


def test_an_unattended_station_is_worse_than_a_closed_one(ask):
    closed, absent = (ask(**{how: ("West",)}, shifts=("night",)) for how in ("close", "unattended"))
    assert absent.lost.on_time < closed.lost.on_time
    assert absent.lost.more_unit_hours_per_week == 0


@pytest.mark.parametrize("optimised", [True, False])
def test_a_new_post_can_replace_a_closed_one(study, plan, optimised):
    baseline = plan if optimised else plan.deployment
    scenario = Scenario(close=("West",), add_posts={"New": (POSTS[0].lon, POSTS[0].lat)})
    (result,) = what_if(study, baseline, [scenario]).scenarios
    assert result.moved.change == pytest.approx(0, abs=0.005)
    moved = moved_plan(changed_study(study, scenario), result, baseline)
    assert moved.on_time == result.moved.on_time
    assert simulate(study, moved).on_time > 0.94  # it reopens in a study that lacks the post


def test_closed_roads_cut_calls_off(ask):
    (west, east), (south, north) = lonlat([(9.1, -1), (9.15, 3)])
    result = ask(close_roads=shapely.box(west, south, east, north))
    assert result.lost.change == pytest.approx(-0.0875, abs=0.015)  # the streets beyond 9.125 km
    assert result.scenario == Scenario(close_roads=shapely.box(west, south, east, north))


def test_sweeps_rank_the_worst_first_whatever_the_workers(study, plan):
    scenarios = station_closures(study, 1)
    result = what_if(study, plan, scenarios, workers=1)
    assert [each.lost.on_time for each in result.scenarios] == sorted(each.lost.on_time for each in result.scenarios)
    assert result == what_if(study, plan, scenarios, workers=2)
    assert len(station_closures(study, 2)) == 10


def test_an_interrupted_sweep_resumes(study, plan):
    from planner.loading.sweeps import SavedScenarios

    scenarios, steps = station_closures(study, 1), []

    def interrupt(step):
        if "2 of 5" in step:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        what_if(study, plan, scenarios, workers=2, finished=SavedScenarios(study, plan), progress=interrupt)
    resumed = what_if(study, plan, scenarios, finished=SavedScenarios(study, plan), progress=steps.append)
    assert "Resuming after 2 finished scenarios" in steps
    assert np.sum(["of 5" in step for step in steps]) == 3
    assert resumed == what_if(study, plan, scenarios)
    assert SavedScenarios(replace(study, checksums={"calls": "other"}), plan).get(scenarios[0]) is None


def test_more_calls_at_the_same_share_are_still_a_change():
    study = make_study(poisson_calls(1, 30, places=[(9, 1)]), POSTS[:1])
    (busier,) = what_if(study, {"day": {"West": 3}}, [Scenario(demand_percent=30)]).scenarios
    assert busier.lost.change == 0
    assert "more late calls a year" in busier.summary


def test_a_change_to_todays_deployment_keeps_todays_policy_in_its_plan():
    today = {shift: {"West": 1, "Mid": 1, "East": 1, "Spare": 1} for shift in ("day", "night")}
    study = make_study(poisson_calls(2, 30), POSTS, today=today, move_ups={"policy": "full"})
    (result,) = what_if(study, study.today, [Scenario(close=("Spare",))]).scenarios
    moved = moved_plan(deploy(study, study.today).study, result, study.today)
    assert (moved.policy, moved.on_time) == ("none", result.moved.on_time)


def test_no_more_can_be_lost_than_there_was(study, plan):
    marked = replace(plan, shifts=tuple(replace(shift, optimism=0.01) for shift in plan.shifts))
    result = what_if(study, marked, [Scenario(delay_minutes=10)])
    assert (result.scenarios[0].lost.on_time, result.scenarios[0].lost.change) == (0, -result.baseline.on_time)


@pytest.mark.parametrize("change", [{"unattended": "Spare"}, {"busy_minutes": 200}])
def test_a_scenario_with_a_longer_lead_in_scores_the_baselines_drawn_calls(change):
    """With units to spare, and none at the post that does not answer, every call fares as it did."""
    study = make_study(poisson_calls(0.5, 20), POSTS[1:4])
    assert changed_study(study, Scenario(**change)).lead_in_minutes > study.lead_in_minutes
    plan = simulate(study, {"night": {"Mid": 15, "East": 15}})
    assert plan.shifts[0].scored_on == "drawn" and plan.on_time < 0.9
    (result,) = what_if(study, plan, [Scenario(**change)]).scenarios
    assert (result.lost.on_time, result.lost.districts) == (plan.on_time, ())
