"""Spells away and dispatch's own map, in the replay."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import binom, norm

from planner import plan_crews, simulate
from planner.evaluation.busy import away_share
from planner.placement.search.queueing import erlang_b, with_units_away
from planner.replay.habits import Habits
from tests.simulation.replays import replay, sample_of, study_of
from tests.towns import calls_at, poisson_calls, post

POSTS = [post("A", 1), post("B", 5), post("C", 9)]
PROBES = calls_at(np.arange(20_000) * 37.3, (1, 1), 0.01)  # at A's door, and over at once


def with_spells(study, rate, **habits):
    return replace(study, habits=Habits(spell_rate=np.full(len(study.shifts) + 1, rate), **habits))


def share_from(study, order, post_id="A"):
    return np.mean(replay(study, order).served["post"] == study.post_index(post_id))


@pytest.fixture(scope="module")
def probed():
    return study_of(PROBES, POSTS)


def test_a_unit_is_away_as_an_alternating_process_would_have_it(probed):
    """Spells of 60 minutes come due at the rate r / 60 a minute, and so take r / (1 + r) of the time."""
    assert share_from(with_spells(probed, 0.25), "ABBBB") == pytest.approx(1 / 1.25, abs=0.02)


@pytest.mark.parametrize(("together", "both_away"), [(0, 0.125 / 1.625), (-0.5, 0.2**2), (-1, 0)])
def test_two_units_share_their_spells(probed, together, both_away):
    """As the two servers of Erlang's loss system; or each by itself; or strictly in turn."""
    from_a = share_from(with_spells(probed, 0.25, together=together), "AABBBB")
    assert 1 - from_a == pytest.approx(both_away, abs=0.012)


def test_two_units_that_go_together_are_as_one_with_the_spells_of_both(probed):
    assert share_from(with_spells(probed, 0.25, together=1), "AABBBB") == pytest.approx(1 / 1.5, abs=0.04)


@pytest.mark.parametrize("policy", ["none", "full", "on-clear", "nearby"])
@pytest.mark.parametrize("share", [0.1, 0.3])
def test_a_stated_share_of_unit_hours_is_lost_however_busy_the_units(policy, share):
    study = study_of(poisson_calls(3, 200), POSTS, service={"unavailable_share": share}, move_ups={"policy": policy})
    orders = {0: np.array([1, 0, 2, 1, 0, 2])}
    sample = sample_of(study)
    assert away_share(sample, sample.run(orders), orders) == pytest.approx(share, abs=0.02)


def test_spells_are_no_load_and_no_work(probed):
    study = with_spells(probed, 0.25)
    served = replay(study, "ABBBB").served
    assert served["away"].mean() > 0.5 and served["load"].mean() < 0.01
    assert simulate(study, {"all": {"A": 1, "B": 4}}).shifts[0].busy_fraction < 0.01


def test_a_post_has_the_same_spells_whatever_else_is_staffed(probed):
    study = with_spells(probed, 0.25)
    from_a = [replay(study, order).served["post"] == 0 for order in ("ABBBB", "CCCCAB")]
    assert np.mean(from_a[0] == from_a[1]) > 0.99


def test_a_call_waits_for_a_lone_unit_to_come_back_and_is_then_served(probed):
    served = replay(with_spells(probed, 0.25), "A").served
    assert (served["post"] == 0).all()
    assert np.mean(served["wait"] > 0.1) == pytest.approx(0.2, abs=0.03)


def test_a_shift_without_spells_has_none_once_the_last_has_ended():
    study = study_of(PROBES, POSTS, shifts={"hours": {"day": "07:00-19:00", "night": "19:00-07:00"}})
    study = replace(study, habits=Habits(spell_rate=np.array([0.5, 0, 0])))
    away = replay(study, "ABB", "AB").served["away"]
    hour = sample_of(study).stream.minute % 1440 // 60
    assert away[(hour >= 9) & (hour < 19)].mean() > 0.8 and not away[hour < 7].any()


def test_crews_work_with_the_spells_of_each_shift():
    study = study_of(poisson_calls(2, 100), POSTS, service={"unavailable_share": 0.3})
    staffing = {"all": {"A": 1, "B": 1, "C": 1}}
    planned = simulate(study, staffing).on_time
    assert planned < simulate(replace(study, habits=Habits()), staffing).on_time - 0.1
    assert plan_crews(study, staffing).full.on_time == pytest.approx(planned, abs=0.03)


@pytest.mark.parametrize("rate", [1, 0.999999])
def test_dispatchs_map_sends_the_farther_post_as_often_as_its_error_says(rate):
    """A is 1.5 minutes away and B 2.5; the difference of two logarithms has the deviation sqrt(2) * scatter."""
    posts = [post("A", 1, response_rate=rate), post("B", 5, response_rate=rate)]
    study = replace(study_of(calls_at(np.arange(9_000) * 60, (2.5, 1), 5), posts), habits=Habits(map_scatter=0.3))
    expected = norm.cdf(np.log(1.5 / 2.5) / (0.3 * 2**0.5))
    assert share_from(study, "AB", "B") == pytest.approx(expected, abs=0.012)


def test_with_a_map_of_its_own_enough_units_still_give_the_ceiling():
    posts = [post(f"P{index}", 0.75 * index + 0.5) for index in range(13)]
    study = replace(
        study_of(poisson_calls(0.2, 200), posts, service={"return_minutes": 0}), habits=Habits(map_scatter=0.5)
    )
    sample = sample_of(study)
    served = sample.run({0: np.repeat(np.arange(13), 6)}).served
    assert sample.best_minutes(np.arange(len(served)), study.open_posts) == pytest.approx(served["minutes"], rel=1e-5)


def test_the_quick_model_thins_each_number_of_units():
    all_busy = erlang_b(np.array([0.5, 4]))
    thinned = with_units_away(all_busy, 0.2)
    for units in (0, 1, 2, 5):
        there = np.arange(units + 1)
        assert thinned[:, units] == pytest.approx(all_busy[:, there] @ binom.pmf(there, units, 0.8))
