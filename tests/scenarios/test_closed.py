"""A post that a what-if closed stays closed in all that follows from its saved plan."""

from dataclasses import replace

import numpy as np
import pytest

from planner import InputError, Scenario, plan_crews, read_plan, save_whatif, simulate, station_closures, what_if
from planner.evaluation.basis import given_basis
from planner.evaluation.deployments import deploy
from planner.evaluation.judge import Judge
from planner.evaluation.sampler import Sampler
from planner.placement.advice import advise
from planner.scenarios.whatif import moved_plan
from tests.towns import calls_at, make_study, post

POSTS = [post("W", 1.5, min_units=1), post("M", 5), post("E", 8.5)]
BASELINE = {"day": {"W": 1, "M": 2, "E": 1}, "night": {"W": 1, "M": 1}}
MINUTES = np.sort(np.random.default_rng(0).uniform(0, 30 * 1440, 1500))
IS_WEST = np.arange(len(MINUTES)) % 2 == 0  # only W reaches those, so it is always the best post to open again
IS_DAY = (MINUTES - 7 * 60) % 1440 < 720


@pytest.fixture(scope="module")
def study():
    return make_study(calls_at(MINUTES, np.where(IS_WEST[:, None], (0, 1), (6, 1)), 20), POSTS, crews={"hours": [24]})


@pytest.fixture(scope="module", params=[("day", "night"), ("night",)])
def shut_in(request):
    return request.param


@pytest.fixture(scope="module")
def saved(study, shut_in, tmp_path_factory):
    folder = tmp_path_factory.mktemp("whatif")
    save_whatif(study, BASELINE, what_if(study, BASELINE, [Scenario(close="W", shifts=shut_in)]), folder)
    return read_plan(folder / "plan.json")


def shifts_with_west(answer):
    return {shift for shift, units in answer.deployment.items() if "W" in units}


def test_it_counts_for_no_ceiling(study, saved, shut_in):
    day = 1 - IS_WEST[IS_DAY].mean() if "day" in shut_in else 1
    replayed = simulate(study, saved)
    assert saved.closed == replayed.closed == dict.fromkeys(shut_in, ("W",))
    for shifts in (saved.shifts, replayed.shifts, what_if(study, saved, []).baseline.shifts.values()):
        assert [shift.ceiling for shift in shifts] == pytest.approx([day, 1 - IS_WEST[~IS_DAY].mean()])


def test_closing_an_unstaffed_post_still_lowers_the_ceiling(study):
    result = what_if(study, {"day": {"M": 2}, "night": {"M": 2}}, [Scenario(close="W")])
    (closure,) = result.scenarios
    assert (result.baseline.ceiling, closure.lost.change, closure.restored.ceiling) == (1, 0, 0.5)


def test_spare_crews_go_elsewhere(study, saved, shut_in):
    stretches = plan_crews(study, saved).full.stretches
    assert any(each.crews > each.need for each in stretches)
    assert {each.shift for each in stretches if "W" in each.posting_order} == {"day", "night"} - {*shut_in}


def test_no_further_scenario_opens_it(study, saved, shut_in):
    scenarios = [Scenario(add_units=1), *station_closures(deploy(study, saved).study)]
    for result in what_if(study, saved, scenarios, workers=1).scenarios:
        for answer in (result.lost, result.moved, result.restored):
            assert not shifts_with_west(answer) & {*shut_in}


def test_a_second_closure_is_saved_beside_the_first(study, saved, shut_in):
    (result,) = what_if(study, saved, [Scenario(close="E", shifts="night")]).scenarios
    assert moved_plan(deploy(study, saved).study, result, saved).closed == {**saved.closed, "night": ("W", "E")}
    with pytest.raises(InputError, match="closes every post"):
        what_if(study, saved, [Scenario(close=("M", "E"))])


def test_no_remedy_puts_a_unit_there(study, saved):
    deployed, orders, _ = deploy(study, saved)
    judge = Judge(Sampler(deployed, 3000), given_basis(deployed, orders))
    night = advise(judge, orders, saved, 1, remedies=True).shifts[1]
    (unit,) = (remedy.text for remedy in night.remedies if remedy.kind == "unit")
    assert unit in ("one more unit at M", "one more unit at E")


def test_a_new_post_cannot_take_the_id_of_one_that_was_added_and_closed(study):
    plan = replace(simulate(study, BASELINE), closed={"day": ("New",)})
    with pytest.raises(InputError, match="already a post 'New'"):
        what_if(study, plan, [Scenario(add_posts={"New": (POSTS[0].lon, POSTS[0].lat)})])
