"""Logs made from a known law, which the fit must find again."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import norm

from planner.errors import InputError
from planner.evaluation.calibration import calibrate
from planner.evaluation.sampler import Sampler
from planner.evaluation.simulate import simulate
from tests.towns import calls_at, make_study, poisson_calls

MEASURED = {"roads": {"calibrate": None}, "standard": {"delay_minutes": None, "minutes": 8}}


def law(road):
    return 1 + 1.5 * np.sqrt(road) + 0.5 * road


def logged(count=12_000, strays=0.0, whole=False, low=1.0, night=1.0, east=1.0):
    """Trips from M, the middle post, with a normal scatter of 0.4 sqrt(median)."""
    random = np.random.default_rng(0)
    minute, x = np.sort(random.uniform(0, 200 * 1440, count)), random.integers(0, 41, count) / 4
    priority = random.choice(np.array(["1", "2"], object), count)
    median = law(abs(x - 5)) * np.where(priority == "2", low, 1) * np.where(x > 6.75, east, 1)
    median *= np.where((minute - 420) % 1440 >= 720, night, 1)
    travel = median + random.normal(0, 0.4, count) * np.sqrt(median)
    travel = np.where(
        random.random(count) < strays, random.uniform(0.5, 3, count) * travel - 0.5 * travel + 0.3, travel
    )
    times = np.array([np.zeros(count), delay := random.gamma(4, 0.5, count), delay + travel])
    if whole:
        times = np.floor(minute + times) - np.floor(minute)
    return calls_at(
        minute, np.column_stack([x, np.ones(count)]), 1, dispatched_after=times[0], en_route_after=times[1],
        on_scene_after=times[2], priority=priority, station=np.full(count, "m", object), whole_minutes=whole,
    )  # fmt: skip


@pytest.mark.parametrize("flaws", [{}, {"strays": 0.15}, {"whole": True}])
def test_the_curve_and_the_delay_are_recovered(flaws):
    found = calibrate(make_study(logged(**flaws), **MEASURED))
    assert [found.travel_minutes["all"][r] for r in "124"] == pytest.approx(law(np.array([1, 2, 4])), rel=0.03)
    assert found.delay_minutes["day"][1] == pytest.approx(1.836, abs=0.1)  # the median of that gamma
    assert found.accuracy.error_minutes < found.accuracy.constant_error_minutes
    assert found.accuracy.predicted_within_standard == pytest.approx(found.accuracy.observed_within_standard, abs=0.02)


def test_priority_and_shift_get_their_own_factors():
    found = calibrate(make_study(logged(low=1.4, night=0.8), **MEASURED))
    assert found.travel_minutes["2"]["2"] / found.travel_minutes["1"]["2"] == pytest.approx(1.4, rel=0.03)
    assert found.shift_factors["night"] / found.shift_factors["day"] == pytest.approx(0.8, rel=0.03)


def test_sub_regions_are_used_only_where_the_data_differ():
    assert calibrate(make_study(logged(), **MEASURED)).region_factors == {}
    factors = calibrate(make_study(logged(east=1.3), **MEASURED)).region_factors
    assert factors["E"] / factors["W"] == pytest.approx(1.3, rel=0.04)


def test_distance_beyond_the_logged_trips_still_costs_time():
    timing = make_study(logged(), **MEASURED).timing
    assert timing.typical_travel(np.array([30.0]), 0, np.array([0]))[0] >= law(30)


def test_reach_uses_the_median_and_on_time_the_whole_distribution():
    study = make_study(logged(), roads={"calibrate": True}, standard={"minutes": 6.2})
    result = simulate(study, {"day": {"M": 5}, "night": {"M": 5}})
    median = law(abs(np.arange(41) / 4 - 5))
    assert result.in_reach == pytest.approx(np.mean(median <= 5.2), abs=0.015)
    assert result.on_time == pytest.approx(norm.cdf((5.2 - median) / 0.4 / np.sqrt(median)).mean(), abs=0.015)


def test_the_search_and_the_report_agree_on_who_is_on_time():
    sample = Sampler(make_study(logged(2000, low=1.4), **MEASURED)).sample("logged", [0, 1])
    served = sample.run({0: np.ones(9, int), 1: np.ones(9, int)}).served
    assert 0.2 < served["on_time"].mean() < 0.9
    assert (sample.covers(np.arange(2000))[:, 1] == served["on_time"]).all()


def test_a_log_without_times_falls_back_and_says_so():
    study = make_study(poisson_calls(1, 30), **MEASURED)
    assert study.timing.typical_delay(0) == 1
    assert [note.kind for note in study.timing.notes] == ["assumed", "warning"]
    assert "cannot support a fit" in study.timing.notes[1].text


@pytest.mark.parametrize("asked", [{"roads": {"calibrate": True}}, {"standard": {"delay_minutes": "measured"}}])
def test_insisting_on_what_the_log_lacks_is_an_error(asked):
    with pytest.raises(InputError, match="en_route"):
        make_study(poisson_calls(1, 30), **asked)


def test_a_log_without_stations_is_fitted_from_todays_deployment():
    calls = replace(logged(2000), station=np.full(2000, "", object))
    found = calibrate(make_study(calls, today={"day": {"M": 2}, "night": {"M": 2}}, **MEASURED))
    assert [found.travel_minutes["all"][r] for r in "124"] == pytest.approx(law(np.array([1, 2, 4])), rel=0.03)
    assert "replaying the log against today's deployment" in found.notes[-1].text


def test_the_clock_may_start_when_wheels_roll():
    study = make_study(logged(2000), standard={"clock": "en_route", "delay_minutes": None})
    assert study.timing.typical_delay(0) == 0
    travel = study.calls.on_scene_after - study.calls.en_route_after
    assert calibrate(study).history.overall.within_standard == pytest.approx(np.mean(travel <= 4.01), abs=1e-3)
