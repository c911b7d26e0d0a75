"""The model beside the log's own closures, and what its misses do to the interval of a change."""

from dataclasses import replace

import numpy as np
import pytest

from planner import make_plan, validate
from planner.evaluation.basis import given_basis
from planner.evaluation.deployments import deploy
from planner.evaluation.judge import Judge, all_responses
from planner.evaluation.sampler import Sampler
from planner.model.validation import ModelError
from planner.replay.habits import Habits
from tests.rough import FLEET, STATIONS, World, rough_log, study_of, true_mean, true_share, without_busy_times
from tests.services import deployment, without
from tests.towns import calls_at, lonlat

WORLD = World(spell_rate=0.25, slower_turnout=(0.6, -0.5, 0, 0.4, -0.5, 0))
CALLS = rough_log(WORLD)


@pytest.fixture(scope="module")
def study():
    return study_of(CALLS)


@pytest.fixture(scope="module")
def result(study):
    return validate(study)


def responses(study, fleet):
    study, orders, _ = deploy(study, deployment(fleet))
    return all_responses(Judge(Sampler(study), given_basis(study, orders)).replay(orders))


def test_the_logged_side_is_the_log(study, result):
    nearest = np.array(list(STATIONS))[study.road_minutes[study.call_node].argmin(axis=1)]
    from_nearest = nearest == CALLS.station
    assert result.first_due.logged == pytest.approx(from_nearest.mean())
    assert [area.name for area in result.when_away] == list(STATIONS)
    for area in result.when_away:
        own, others = (CALLS.on_scene_after[(nearest == area.name) & kind] for kind in (from_nearest, ~from_nearest))
        assert (area.calls, area.logged) == (len(others), pytest.approx(others.mean() - own.mean(), abs=0.01))


def test_a_model_with_the_habits_agrees(result):
    assert result.agrees and result.is_a_check
    assert result.first_due.modelled == pytest.approx(result.first_due.logged, abs=0.02)
    for area in result.when_away:
        assert area.modelled == pytest.approx(area.logged, abs=0.3)
    assert "The nearest station answers" in result.summary
    # A unit stands at its post for about five sixths of the time that it is not away.
    assert result.unavailable_share == pytest.approx(0.2 * 5 / 6, abs=0.025)


def test_a_model_that_has_the_total_for_the_wrong_reason_does_not_agree(study):
    """Its units are never away, and everyone is slower instead."""
    wrong = replace(study, habits=Habits(), timing=study.timing.delayed_by(0.42))
    found = validate(wrong)
    assert found.modelled.on_time == pytest.approx(found.logged.on_time, abs=0.025)
    assert not found.agrees and not found.first_due.agrees
    assert "sends the nearest station more often" in " ".join(found.findings)
    assert found.model_error.answered_share > 0.1


def test_a_model_that_misses_what_an_absence_costs_does_not_agree_and_is_trusted_less(study, result):
    others_were_slow = CALLS.station != np.array(list(STATIONS))[study.road_minutes[study.call_node].argmin(axis=1)]
    later = replace(CALLS, on_scene_after=CALLS.on_scene_after + 1.5 * others_were_slow)
    found = validate(replace(study, demand=replace(study.demand, calls=later)))
    assert found.first_due.agrees and not found.when_away_overall.agrees and not found.agrees
    assert "would underrate a closure" in " ".join(found.findings)
    miss = 1.5 / result.when_away_overall.modelled
    assert found.model_error.common == pytest.approx(miss, abs=0.08) and result.model_error.common < 0.1


def test_without_origins_it_says_that_the_check_could_not_be_made(result):
    found = validate(study_of(without(CALLS, "unit", "station")))
    assert (found.first_due, found.when_away, found.when_away_overall) == (None, (), None)
    assert "could not be checked" in found.summary
    assert (found.model_error.source, result.model_error.source) == ("assumed", "measured")
    assert found.model_error.by_area > result.model_error.by_area


def test_a_guess_does_not_pass_for_a_check():
    found = validate(study_of(without_busy_times(without(CALLS, "unit")), None, service={"default_minutes": 25}))
    assert (found.deployment_source, found.agrees, found.is_a_check) == ("fitted", True, False)
    assert "that is no check" in found.summary


def test_at_stated_speeds_who_came_is_checked_but_intervals_cover_chance_alone():
    found = validate(study_of(CALLS, roads={"calibrate": False}))
    assert (found.model_error, found.unavailable_share, found.first_due.agrees) == (None, 0, False)


def test_an_area_whose_other_answers_all_went_to_one_home_is_not_shown(study):
    nearest = np.array(list(STATIONS))[study.road_minutes[study.call_node].argmin(axis=1)]
    at_home = (nearest == "A") & (CALLS.station != "A")
    (lon,), (lat,) = lonlat((0.5, 1))
    calls = replace(CALLS, lon=np.where(at_home, lon, CALLS.lon), lat=np.where(at_home, lat, CALLS.lat))
    assert [area.name for area in validate(study_of(calls)).when_away] == list("BCDEF")


@pytest.mark.parametrize("fleet", ["BBCDDEF", "ACDDEF", "ABCDEF", "ABBCEF", "AABBCCDDEEFF"])
def test_intervals_hold_the_true_change(study, result, fleet):
    before, after = responses(study, FLEET), responses(study, fleet)
    low, high = after.change_from(before, result.model_error).interval
    assert low < true_share(WORLD, fleet) - true_share(WORLD) < high
    chance_low, chance_high = after.change_from(before).interval
    assert low < chance_low and chance_high < high and high - low < 0.1
    low, high = after.mean_change_from(before, result.model_error).interval
    assert low < true_mean(WORLD, fleet) - true_mean(WORLD) < high


def test_each_error_adds_the_variance_of_its_formula():
    """No call finds a unit out. Without A and F, their areas' calls, a third of all each, take 2.75 minutes more."""
    places = np.array([(0.75, 0.5), (4.25, 0.5), (9.5, 1.5)] * 300)
    study = study_of(calls_at(np.arange(900) * 90, places, 5), roads={"calibrate": False})
    before, after = responses(study, "ACF"), responses(study, "BCE")
    change = after.minutes.astype(float) - before.minutes
    parts = np.array([2.75, 2.75]) / 3
    assert after.mean_change_from(before).gain == pytest.approx(parts.sum(), rel=0.01)
    for errors, expected in [
        ((0.1, 0, 0), (0.1 * parts.sum()) ** 2),
        ((0, 0.2, 0), 0.2**2 * (parts**2).sum()),
        ((0, 0, 0.05), 0.05**2 * (parts**2).sum()),
    ]:
        error = ModelError(**dict(zip(("common", "by_area", "answered_share"), errors, strict=True)), source="assumed")
        assert after.model_variance(before, change, error) == pytest.approx(expected, rel=0.02)


def test_no_change_has_no_doubt(study, result):
    same = responses(study, FLEET)
    assert same.change_from(same, result.model_error) == same.mean_change_from(same, result.model_error) == (0, (0, 0))


def test_a_plan_beside_today_allows_for_the_models_error(study, result):
    plan = make_plan(study, units=14)
    low, high = plan.today.change_interval
    assert plan.agreement.model_error == result.model_error
    assert (high - low) / 2 > 1.96 * result.model_error.common * (plan.on_time - plan.today.on_time) > 0.005
