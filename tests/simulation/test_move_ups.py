from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from planner.evaluation.posting_order import posting_order
from planner.evaluation.simulate import simulate
from tests.simulation.replays import along, replay, roads, study_of
from tests.towns import make_study, poisson_calls, post

FULL = {"policy": "full"}


@pytest.mark.parametrize(("after", "road"), [(2.5, 5), (7.5, 1), (10, 0)])
def test_a_move_takes_real_time(after, road):
    """W's unit leaves on a call, so E's sets out on the 7 km to W."""
    run = replay(study_of(along((0, 1.5, 60), (after, 1.5, 60)), move_ups=FULL), "WE")
    assert run.served["road"] == pytest.approx([0, road], abs=0.01)
    assert (run.moves.sum(), run.km.sum()) == (1, pytest.approx(7 - road, abs=0.01))


@pytest.mark.parametrize(
    ("policy", "expected"), [("none", [0, 3.5, 3.5]), ("on-clear", [0, 3.5, 0]), ("full", [0, 0, 0])]
)
def test_each_policy_refills_the_first_post_in_its_own_time(policy, expected):
    """Three calls at W, whose own unit stays out. The second call's unit has cleared before the third."""
    study = study_of(along((0, 1.5, 200), (20, 1.5, 10), (60, 1.5, 10)), move_ups={"policy": policy})
    assert roads(study, "WME") == expected
    assert (replay(study, "WME").moves.sum() > 0) == (policy == "full")


def test_a_unit_that_clears_passes_over_a_post_that_another_is_heading_for():
    """Both clear in the east, a minute apart. The first sets out for W, so the second stays at E."""
    study = study_of(along((0, 8.5, 30), (1, 8.5, 30), (60, 8.5, 5), (60, 1.5, 5)), move_ups={"policy": "on-clear"})
    assert roads(study, "WE") == [0, 7, 0, 0]


def test_the_unit_that_moves_is_one_that_the_first_posts_do_not_need():
    """With two free, W and M are to be held. M's unit is nearer to W, but it is E's that goes."""
    study = study_of(along((0, 1.5, 200), (1, 5, 200), (30, 8.5, 5)), move_ups=FULL)
    assert roads(study, "WME") == [0, 0, 7]


def test_of_the_units_that_can_be_spared_the_nearest_moves():
    """With slack, X stays empty, so both M's and E's units can be spared when W is emptied. M's goes."""
    posts = [post("W", 1.5), post("X", 0), post("Y", 10), post("M", 5), post("E", 8.5)]
    calls = along((0, 0, 200), (1, 1.5, 200), (30, 8.5, 5))
    assert roads(study_of(calls, posts, move_ups=FULL | {"slack": 2}), "WYXEM") == [0, 0, 0]


@pytest.mark.parametrize(("slack", "road"), [(0, 0), (1, 3.5)])
def test_slack_leaves_the_last_posts_of_the_order_empty(slack, road):
    """M is second of the two that two free units are to hold."""
    study = study_of(along((0, 5, 200), (30, 5, 5)), move_ups=FULL | {"slack": slack})
    assert roads(study, "WME") == [0, road]


def test_slack_still_fills_the_first_posts():
    assert roads(study_of(along((0, 1.5, 200), (30, 1.5, 5)), move_ups=FULL | {"slack": 1}), "WME") == [0, 0]


@pytest.mark.parametrize(("kept", "road"), [(0, 0), (1, 7)])
def test_a_unit_is_never_moved_from_a_post_that_must_stay_staffed(kept, road):
    posts = [post("W", 1.5), post("E", 8.5, min_units=kept)]
    assert roads(study_of(along((0, 1.5, 200), (30, 1.5, 5)), posts, move_ups=FULL), "WE") == [0, road]


def test_a_second_unit_at_such_a_post_may_move():
    posts = [post("W", 1.5), post("E", 8.5, min_units=1)]
    assert roads(study_of(along((0, 1.5, 200), (30, 1.5, 200), (60, 8.5, 5)), posts, move_ups=FULL), "WEE") == [0, 0, 0]


def test_in_the_simple_cycle_a_move_is_still_driven():
    study = study_of(along((0, 1.5, 60), (2.5, 1.5, 60)), service={"return_minutes": 0}, move_ups=FULL)
    assert roads(study, "WE") == [0, 5]


def test_the_order_fills_the_plan_and_holds_the_busiest_post_last():
    study = make_study(poisson_calls(2, 60, places=[(1, 1), (9, 1)], weights=[0.3, 0.7]))
    order = posting_order(study, 0, np.array([2, 0, 3]))
    assert Counter(order) == {0: 2, 2: 3}
    assert order[:2].tolist() == [2, 0]


def test_each_change_of_level_moves_at_most_one_unit():
    study = make_study(poisson_calls(1, 100), shifts={"hours": {"all": "00:00-24:00"}})
    result = simulate(study, {"all": {"W": 2, "M": 2, "E": 2}}, move_ups=True)
    assert 0 < result.move_ups.moves_per_shift["all"] <= 2 * len(study.calls) / 100


def test_one_post_has_nothing_to_gain():
    result = simulate(make_study(), {"day": {"M": 2}, "night": {"M": 2}}, move_ups=True)
    assert result.move_ups.gain == 0
    assert result.move_ups.moves_per_shift == {"day": 0, "night": 0}


def test_a_saved_order_is_followed():
    study = make_study()
    plan = simulate(study, {"day": {"W": 1, "M": 1, "E": 1}})
    edited = replace(plan, shifts=(replace(plan.shifts[0], posting_order=("E", "W", "M")),))
    assert simulate(study, edited, move_ups=True).shifts[0].posting_order == ("E", "W", "M")


def test_a_unit_on_its_way_is_turned_round_if_it_is_nearer_than_a_standing_one():
    """Slack leaves X empty. M's unit has just cleared at 3 km when W is emptied, and E's stays where it is."""
    posts = [post("W", 1.5), post("X", 0), post("Y", 10), post("M", 3.5), post("E", 8.5)]
    calls = along((1, 3, 10), (11.1, 0, 200), (11.2, 1.5, 200), (20, 1.5, 5), (20, 8.5, 5))
    assert roads(study_of(calls, posts, move_ups=FULL | {"slack": 2}), "WYXEM") == [0.5, 0, 0, 0, 0]


def nearby(minutes):
    return {"policy": "nearby", "nearby_minutes": minutes}


@pytest.mark.parametrize(("minutes", "road"), [(6.9, 7), (7.1, 0)])
def test_no_unit_moves_up_from_farther_than_nearby(minutes, road):
    """W's unit leaves on a call, and E's is 7 minutes away."""
    assert roads(study_of(along((0, 1.5, 60), (20, 1.5, 60)), move_ups=nearby(minutes)), "WE") == [0, road]


def test_a_post_that_no_unit_is_near_does_not_hold_up_the_next():
    """W and then M are emptied, with X's unit and E's free. Both are 3.5 minutes or more from M, and far from W."""
    posts = [post("W", 1.5), post("M", 5), post("X", 10), post("E", 8.5)]
    study = study_of(along((0, 1.5, 200), (1, 5, 200), (30, 5, 5), (31, 10, 5)), posts, move_ups=nearby(4))
    assert roads(study, "WMXE") == [0, 0, 0, 0]  # E's has gone to M, and X's has stayed


@pytest.mark.parametrize(("minutes", "road"), [(8, 0), (5, 3.5), (2, 7), (0.5, 7)])
def test_a_unit_that_clears_takes_the_first_empty_post_nearby_or_else_the_nearest(minutes, road):
    """All three are out, and the first clears at 9.3 km: 7.8 minutes from W, 4.3 from M and 0.8 from E."""
    calls = along((0, 9.3, 30), (0.1, 5, 200), (0.2, 1.5, 200), (60, 1.5, 5))
    study = study_of(calls, move_ups=nearby(minutes) | {"slack": 3})
    assert roads(study, "WME")[-1] == road


def test_where_every_post_is_nearby_the_policy_is_full():
    calls = poisson_calls(4, 20)
    full, near = (replay(study_of(calls, move_ups=policy), "WMEM") for policy in (FULL, nearby(100)))
    assert near.moves.sum() == full.moves.sum() > 100
    np.testing.assert_array_equal(near.served["road"], full.served["road"])
