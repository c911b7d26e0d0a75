"""Plans and what-ifs for units that move up."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from planner import InputError, Scenario, make_plan, simulate, what_if
from planner.evaluation.sampler import Sampler
from planner.placement.corners import corner_posts
from planner.scenarios.conditions import changed_study
from planner.scenarios.whatif import moved_plan
from planner.simulation.policies import policy_named, policy_of
from planner.tuning.placement import Large
from tests.towns import ALWAYS, changed, make_study, poisson_calls, post

pytestmark = pytest.mark.usefixtures("few_drawn_calls")

POLICIES = ("none", "on-clear", "full")
POSTS = [post("W", 1.5), post("M", 5), post("E", 8.5), post("X", 9)]


@pytest.fixture(scope="module")
def study():
    return make_study(poisson_calls(3, 100), POSTS, shifts=ALWAYS, service={"return_minutes": None})


@pytest.fixture(scope="module")
def plans(study):
    return {
        policy: make_plan(study.with_policy(policy_named(policy)), compare_policies=policy == "full")
        for policy in POLICIES
    }


def test_move_ups_meet_the_target_with_fewer_units(plans):
    none, on_clear, full = (plan.unit_hours_per_week for plan in plans.values())
    assert all(plan.met and plan.policy == policy for policy, plan in plans.items())
    assert none >= on_clear >= full < none
    assert [plan.moves_per_12_unit_hours > 0 for plan in plans.values()] == [False, False, True]


def test_the_price_of_each_policy_is_that_of_its_own_plan(plans):
    costs = {(cost.policy, cost.slack): cost for cost in plans["full"].policies}
    for policy, plan in plans.items():
        assert costs[policy, 0].unit_hours_per_week == plan.unit_hours_per_week
    assert costs["full", 0].km_per_12_unit_hours == plans["full"].km_per_12_unit_hours
    assert costs["full", 2].moves_per_12_unit_hours < costs["full", 0].moves_per_12_unit_hours


def test_a_large_service_is_shown_the_price_of_nearby_moves_and_can_plan_under_them(study, plans, monkeypatch):
    assert "nearby" not in {cost.policy for cost in plans["full"].policies}
    monkeypatch.setattr(Large, "LOAD", 0.5)
    study = changed(study, "move_ups", nearby_minutes=4)
    full = make_plan(study.with_policy(policy_named("full")))
    nearby = make_plan(study.with_policy(study.policy_named("nearby")), compare_policies=False)
    (row,) = (cost for cost in full.policies if cost.policy == "nearby")
    assert (row.unit_hours_per_week, row.on_time) == (nearby.unit_hours_per_week, nearby.on_time)
    assert nearby.met and 0 < nearby.km_per_12_unit_hours < full.km_per_12_unit_hours
    assert [any('policy = "nearby"' in note.text for note in plan.notes) for plan in (full, nearby)] == [True, False]
    assert "within 4 minutes' drive" in policy_of(nearby).words.order_meaning


def test_a_plan_keeps_its_own_limit_on_moves_and_a_change_of_it_is_told(study):
    near, far = (changed(study, "move_ups", policy="nearby", nearby_minutes=minutes) for minutes in (2, 30))
    near, far = (each.with_policy(each.policy_named("nearby")) for each in (near, far))
    plan = make_plan(near, units=5, compare_policies=False)
    standing_study = {"move_ups": {"policy": "none"}}
    elsewhere = simulate(study, replace(plan, settings=standing_study))
    assert (elsewhere.nearby_minutes, elsewhere.km_per_12_unit_hours) == (2, simulate(near, plan).km_per_12_unit_hours)
    loosened = simulate(far, plan)
    assert loosened.moves_per_12_unit_hours > elsewhere.moves_per_12_unit_hours
    assert any("within 2 minutes" in note.text and "within 30 minutes" in note.text for note in loosened.notes)


def test_moves_and_kilometres_are_counted_for_12_unit_hours(study, plans):
    plan = plans["full"]
    order = np.array([study.post_index(each) for each in plan.shifts[0].posting_order])
    run, periods = (
        Sampler(study.with_policy(policy_named("full"))).sample("logged", [0]).run({0: order}),
        100 * 2 * len(order),
    )
    assert plan.moves_per_12_unit_hours == pytest.approx(run.moves.sum() / periods, rel=0.01)
    assert plan.km_per_12_unit_hours == pytest.approx(run.km.sum() / periods, rel=0.01)


@pytest.mark.parametrize("policy", ["on-clear", "full"])
def test_a_fixed_fleets_order_is_within_a_point_of_the_best_by_brute_force(study, policy):
    moving = study.with_policy(policy_named(policy))
    sample = Sampler(moving).sample("logged", [0])
    best = max(sample.score({0: np.array(order)}) for order in product(range(3), repeat=4))
    (shift,) = make_plan(moving, units=4, compare_policies=False).shifts
    assert shift.units == 4
    assert shift.on_time_fitted > best - 0.01


@pytest.mark.parametrize("policy", POLICIES)
def test_a_closure_is_answered_under_the_studys_policy(study, plans, policy):
    moving, plan = study.with_policy(policy_named(policy)), plans[policy]
    assert simulate(moving, plan).on_time == plan.on_time
    used = "E" if "E" in plan.deployment["all"] else "X"
    result = what_if(moving, plan, [Scenario(close=(used,))])
    (closed,) = result.scenarios
    assert result.baseline.on_time == plan.on_time
    assert closed.lost.posting_orders["all"] == tuple(p for p in plan.shifts[0].posting_order if p != used)
    assert closed.lost.on_time < closed.moved.on_time <= closed.restored.on_time
    assert closed.moved.unit_hours_per_week == plan.unit_hours_per_week
    assert closed.restored.met and used not in closed.restored.deployment["all"]


@pytest.mark.parametrize("policy", ["on-clear", "full"])
def test_posts_limits_hold_and_the_units_that_must_stay_lead_the_order(study, policy):
    limits = {"W": {"max_units": 1}, "E": {"max_units": 0}, "X": {"min_units": 2}}
    limited = replace(study, posts=tuple(replace(each, **limits.get(each.id, {})) for each in POSTS))
    plan = make_plan(limited.with_policy(policy_named(policy)), units=7, compare_policies=False)
    units = plan.deployment["all"]
    assert (units["W"], "E" in units, plan.shifts[0].posting_order[:2]) == (1, False, ("X", "X"))


@pytest.fixture(scope="module")
def one_station():
    return make_study(poisson_calls(1, 60), [post("W", 1)], shifts=ALWAYS, move_ups={"policy": "full"})


def test_street_corners_bring_a_target_into_reach(one_station):
    corners = corner_posts(one_station)
    assert len({corner.id for corner in corners}) == len(corners)
    assert all(corner.kind == "corner" and " & Street " in corner.name for corner in corners)
    plan = make_plan(one_station.with_posts(corners), compare_policies=False)
    assert plan.met and plan.shifts[0].units <= 5
    assert simulate(one_station, plan).on_time == plan.on_time  # it reopens in a study without them


def test_a_corner_that_is_ruled_out_is_never_a_post_nor_is_the_next_one(one_station):
    first = corner_posts(one_station)[0]
    reversed_name = " & ".join(first.name.upper().split(" & ")[::-1])
    others = corner_posts(changed(one_station, "posts", exclude_corners=(reversed_name,)))
    xy = one_station.network.to_xy(*np.array([(each.lon, each.lat) for each in (first, *others)]).T)
    assert np.hypot(*(xy[1:] - xy[0]).T).min() > 290
    with pytest.raises(InputError, match=r"exclude_corners.*no street corner 'Avenue 3 & Stret 2'"):
        corner_posts(changed(one_station, "posts", exclude_corners=("Avenue 3 & Stret 2",)))


def test_more_minutes_off_a_call_than_it_takes_leave_no_load(study, plans):
    moving, scenario = study.with_policy(policy_named("full")), Scenario(busy_minutes=-240)
    (result,) = what_if(moving, plans["full"], [scenario]).scenarios
    moved = moved_plan(changed_study(moving, scenario), result, plans["full"])
    assert result.restored.met and result.restored.more_unit_hours_per_week < 0
    assert {each.load for each in moved.shifts[0].posts} == {0}
