"""A baseline that was given is never silently tidied."""

from collections import Counter
from dataclasses import replace

import pytest
import shapely

from planner import Scenario, make_plan, simulate, what_if
from planner.scenarios.conditions import changed_study
from planner.scenarios.whatif import moved_plan
from tests.towns import changed, hospital, lonlat, make_study, poisson_calls, post

pytestmark = pytest.mark.usefixtures("few_drawn_calls")

POSTS = [post("W", 1.5), post("M", 5), post("E", 8.5), post("Far", 0, 0), post("S", 6)]
CALLS = poisson_calls(3, 30)
POOR = {shift: {"Far": 3, "M": 2, "S": 1} for shift in ("day", "night")}  # any search would move Far's to W and E
(WEST, EAST), (SOUTH, NORTH) = lonlat([(4.1, -1), (4.15, 1.6)])
CHANGES = [
    {"close": "S"},
    {"close": "S", "shifts": "night"},
    {"units": {"M": 1}},
    {"units": {"W": 1}},
    {"unattended": "S"},
    {"add_units": 1},
    {"demand_percent": 20},
    {"busy_minutes": -5},
    {"delay_minutes": 0.3},
    {"close_hospitals": "H1"},
    {"close_roads": shapely.box(WEST, SOUTH, EAST, NORTH)},
]
AIMS = {
    "target": {"standard": {"share": 0.9}},
    "small gains": {"standard": {"share": 0.97}, "search": {"min_gain": 0.05}},
    "regaining": {"standard": {"share": 0.99, "minutes": 3.01}, "search": {"min_gain": 0.05}},
    "contract": {"requirements": [{"name": "All", "minutes": 4.01, "share": 0.9}]},
}


def is_within(part, order):
    ranks = iter(order)
    return all(post_id in ranks for post_id in part)


def place(x, y=1):
    return tuple(axis[0] for axis in lonlat((x, y)))


@pytest.mark.parametrize("policy", ["none", "on-clear", "nearby", "full"])
@pytest.mark.parametrize("aim", AIMS)
def test_only_displaced_units_move(aim, policy, fewest_drawn_calls):
    hospitals = [hospital("H1", 2), hospital("H2", 8)]
    study = make_study(CALLS, POSTS, hospitals=hospitals, move_ups={"policy": policy}, **AIMS[aim])
    changes = CHANGES[::3] if aim == "contract" else CHANGES  # its search is slow
    whole = what_if(study, POOR, [Scenario(**change) for change in changes], workers=1)
    for result in whole.scenarios:
        scenario = result.scenario
        assert (result.regained is not None) == (aim == "regaining")
        for shift, order in whole.baseline.posting_orders.items():
            staying = list(order)
            if scenario.covers(shift):
                staying = [post_id for post_id in order if post_id not in (*scenario.close, *scenario.unattended)]
            if "M" in scenario.units:
                del staying[len(staying) - 1 - staying[::-1].index("M")]
            for answer in (result.lost, result.moved, result.restored):
                assert Counter(staying) <= Counter(answer.posting_orders[shift]), result.label
                assert policy == "none" or is_within(staying, answer.posting_orders[shift]), result.label
                assert answer.units_rearranged == 0


@pytest.mark.parametrize("policy", ["none", "on-clear", "nearby", "full"])
def test_a_new_post_gets_no_unit_that_an_old_one_could_use_as_well(policy):
    study = make_study(CALLS, [*POSTS, post("Twin", 9)], move_ups={"policy": policy})
    whole = what_if(study, POOR, [Scenario(add_posts={"New": place(9)})])
    (result,) = whole.scenarios
    assert result.moved == whole.baseline
    assert "no unit was found to do better" in result.summary


@pytest.mark.parametrize("policy", ["none", "full"])
def test_units_that_go_to_a_new_post_are_counted(policy):
    study = make_study(CALLS, [POSTS[0], POSTS[1]], move_ups={"policy": policy})
    (result,) = what_if(study, {"day": {"W": 3, "M": 3}}, [Scenario(add_posts={"New": place(8.5)})]).scenarios
    staffing = result.moved.deployment["day"]
    assert result.moved.units_rearranged == staffing["New"] == 6 - staffing["W"] - staffing["M"] > 1
    assert f"That moves {staffing['New']} units that the scenario did not displace." in result.summary


def test_an_unattended_post_keeps_its_rank_beside_added_units():
    study = make_study(CALLS, POSTS, move_ups={"policy": "full"})
    whole = what_if(study, POOR, [Scenario(unattended="M", add_units=1)])
    before, after = (each.posting_orders["day"] for each in (whole.baseline, whole.scenarios[0].lost))
    assert before.index("M") == after.index("M")


@pytest.fixture(scope="module")
def study():
    return replace(make_study(CALLS, POSTS, standard={"share": 0.9}), checksums={"calls": "1", "posts": "1"})


@pytest.fixture(scope="module")
def plan(study):
    return make_plan(study, workers=1)


def is_free(study, plan):
    whole = what_if(study, plan, [Scenario(delay_minutes=0.001)], workers=1)
    (result,) = whole.scenarios
    assert result.rearranged_freely != any("only displaced units" in note.text for note in whole.notes)
    assert result.rearranged_freely or result.moved.posting_orders == whole.baseline.posting_orders
    return result.rearranged_freely


def test_only_a_plan_of_these_very_inputs_is_rearranged(study, plan):
    assert is_free(study, plan)
    assert not is_free(replace(study, checksums={"calls": "1", "posts": "2"}), plan)
    assert not is_free(changed(study, "standard", minutes=3.5), plan)
    assert not is_free(study, replace(plan, policy="full"))
    assert not is_free(study, simulate(study, plan))


@pytest.mark.parametrize("with_its_order", [False, True])
def test_a_plan_that_was_edited_by_hand_is_given(study, plan, with_its_order):
    poor = simulate(study, POOR).shifts[0]
    edited = replace(plan.shifts[0], posts=poor.posts, units=poor.units)
    if with_its_order:
        edited = replace(edited, posting_order=poor.posting_order)
    assert not is_free(study, replace(plan, shifts=(edited, plan.shifts[1])))


@pytest.mark.parametrize(
    ("change", "stays_free"),
    [
        ({"close": "M"}, True),
        ({"demand_percent": 40}, False),
        ({"unattended": "M"}, False),
        ({"units": {"Far": 2}}, False),
    ],
)
def test_a_moved_plan_is_given_once_its_scenario_is_gone(study, plan, change, stays_free):
    scenario = Scenario(**change)
    (result,) = what_if(study, plan, [scenario]).scenarios
    moved = moved_plan(changed_study(study, scenario), result, plan)
    assert (moved.method == "expected") == is_free(study, moved) == stays_free
