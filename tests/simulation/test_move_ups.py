from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from planner.evaluation.posting_order import posting_order
from planner.evaluation.sampler import Sampler
from planner.evaluation.simulate import simulate
from tests.towns import calls_at, make_study, poisson_calls


@pytest.mark.parametrize(("after", "minutes"), [(2, 1 + 5), (6, 1 + 1), (10, 1)])
def test_a_move_takes_real_time(after, minutes):
    """W's unit leaves on a call, so E's sets out on the 7 minutes to W."""
    study = make_study(calls_at([720, 720 + after], (1.5, 1)))
    replay = Sampler(study).judge({0: np.array([1, 0, 1])}, "logged", {0: [0, 2]})[0]
    assert replay.responses.minutes == pytest.approx([1, minutes], abs=0.01)
    assert replay.run.moves.sum() == 1


def test_the_order_fills_the_plan_and_holds_the_busiest_post_last():
    study = make_study(poisson_calls(2, 60, places=[(1, 1), (9, 1)], weights=[0.3, 0.7]))
    order = posting_order(study, 0, np.array([2, 0, 3]))
    assert Counter(order) == {0: 2, 2: 3}
    assert order[:2] == [2, 0]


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
