"""The model beside the log of a synthetic service."""

from dataclasses import replace

import numpy as np
import pytest

from planner import InputError, make_plan, simulate, validate
from planner.evaluation.findings import is_close
from planner.evaluation.validation import agreement
from planner.model.validation import ResponseTimes
from planner.placement.corners import corner_posts
from planner.simulation.policies import policy_named
from tests.services import FLEET, STANDARD, by_district, deployment, measured, true_share, without, worked_log
from tests.towns import make_study, post

pytestmark = pytest.mark.usefixtures("few_drawn_calls")

CALLS = worked_log()[0]


@pytest.fixture(scope="module")
def study():
    return measured(CALLS)


@pytest.fixture(scope="module")
def result(study):
    return validate(study)


def test_the_logged_side_is_the_log(result):
    minutes = CALLS.on_scene_after
    expected = [np.mean(minutes <= STANDARD), *np.quantile(minutes, [0.5, 0.9])]
    assert [result.logged.on_time, result.logged.median_minutes, result.logged.p90_minutes] == pytest.approx(
        expected, abs=0.01
    )
    for parts in (result.shifts, result.districts, result.by_load):
        assert sum(part.calls for part in parts) == result.calls == len(CALLS)
        assert sum(part.calls * part.logged.on_time for part in parts) == pytest.approx((minutes <= STANDARD).sum())


def test_the_model_agrees_in_every_part(result):
    assert (result.agrees, result.findings, result.deployment_source) == (True, (), "units")
    assert (result.unit_hours_per_week, result.station_column) == (4 * 168, "origin")
    assert result.modelled.on_time == pytest.approx(result.logged.on_time, abs=0.015)
    assert result.modelled.median_minutes == pytest.approx(result.logged.median_minutes, abs=0.15)
    for part in (*result.districts, *result.by_load):
        assert part.modelled.on_time == pytest.approx(part.logged.on_time, abs=0.04)


def test_calls_are_grouped_by_the_others_in_progress(result):
    minute = (CALLS.received - CALLS.received[0]).astype(float) / 60
    ends = np.maximum.accumulate(minute + CALLS.dispatched_after + CALLS.busy_minutes)
    alone = np.r_[True, ends[:-1] <= minute[1:]]
    assert (result.by_load[0].name, result.by_load[0].calls) == ("0", pytest.approx(alone.sum(), abs=3))
    assert result.by_load[0].logged.on_time > result.by_load[-1].logged.on_time + 0.3


def test_a_deployment_with_too_few_units_cannot_have_produced_the_log():
    found = validate(measured(CALLS, today=deployment("WE")))
    assert not found.agrees
    assert "cannot have produced the log" in found.findings[0]
    assert "it has 2, and the log shows up to 4 out at once" in found.findings[0]


def test_a_deployment_with_too_many_units_is_not_fitted_into_agreement():
    found = validate(measured(CALLS, today=deployment("WWWMMMEEE")))
    assert not found.agrees
    assert "suffers more from load" in found.findings[-1]


def test_arrival_times_of_a_fire_engine_are_named_as_the_likely_cause():
    """The log has the ambulances' work, and the arrivals of a fleet that is never short."""
    busy, engines = (worked_log(fleet, per_hour=3.5, days=50)[0] for fleet in (FLEET, "WWWWMMMMEEEE"))
    engine_first = engines.on_scene_after - engines.en_route_after + busy.en_route_after - busy.dispatched_after
    calls = replace(engines, busy_minutes=busy.busy_minutes, on_scene_after=engines.dispatched_after + engine_first)
    found = validate(measured(by_district(calls), today=deployment(FLEET)))
    assert not found.agrees
    assert "fire engine" in found.findings[-1]


def test_assumed_speeds_and_delays_are_named_as_the_likely_cause():
    found = validate(measured(CALLS, roads={"calibrate": False}, standard={"delay_minutes": 1}))
    assert not found.agrees and "does not agree" in found.summary
    assert "assumes 1 min until wheels roll, and the log's median is 1.9" in found.findings[-2]
    assert "calibrate = true" in found.findings[-1]


@pytest.mark.parametrize("clock", ["dispatched", "en_route"])
def test_a_later_clock_has_no_wait_on_either_side(clock):
    found = validate(measured(worked_log(per_hour=4, days=40)[0], standard={"clock": clock}))
    assert found.agrees
    assert found.modelled.p90_minutes == pytest.approx(found.logged.p90_minutes, abs=0.5)


@pytest.mark.parametrize(
    ("modelled", "calls", "close"),
    [
        ((0.82, 6.4, 10.9), 10**6, True),
        ((0.83, 6, 10), 10**6, False),
        ((0.83, 6, 10), 200, True),
        ((0.8, 6.6, 10), 10**6, False),
        ((0.8, 6, 11.1), 10**6, False),
        ((0.8, 6, None), 10**6, False),
    ],
)
def test_agreement_follows_its_stated_rule(modelled, calls, close):
    logged, modelled = (
        ResponseTimes(on_time=a, median_minutes=b, p90_minutes=c) for a, b, c in [(0.8, 6, 10), modelled]
    )
    assert is_close(logged, modelled, calls, True) == close


def test_a_log_in_whole_minutes_is_put_on_an_exact_clock():
    second = CALLS.received.astype(int) % 60 / 60
    whole = replace(CALLS, whole_minutes=True, on_scene_after=np.floor(second + CALLS.on_scene_after))
    assert np.mean(whole.on_scene_after <= STANDARD) > true_share() + 0.03
    assert validate(measured(whole, roads={"calibrate": False})).logged.on_time == pytest.approx(true_share(), abs=0.01)


@pytest.mark.parametrize("log", [CALLS, without(CALLS, "unit", "station")], ids=["traced", "fitted"])
def test_street_corners_change_no_figure(log):
    plain = measured(log)
    corners = corner_posts(plain)
    assert len(corners) > 3
    assert validate(plain.with_posts(corners)) == validate(plain)


def test_today_is_replayed_under_the_policy_that_made_the_log(study, result):
    planning_moves = study.with_policy(policy_named("full"))
    assert validate(planning_moves).modelled == result.modelled
    assert simulate(planning_moves, planning_moves.today).moves_per_12_unit_hours == 0
    assert simulate(planning_moves, deployment(FLEET)).moves_per_12_unit_hours == 0
    assert simulate(planning_moves, deployment(FLEET + "E")).moves_per_12_unit_hours > 0
    moved = measured(CALLS, today=deployment(FLEET), move_ups={"today": "full"}, roads={"calibrate": False})
    assert simulate(moved, moved.today).moves_per_12_unit_hours > 0
    assert not moved.estimate.origins().sure  # a unit that moves up is not at its own station


def test_without_arrival_times_nothing_is_claimed():
    study = make_study()
    assert (study.today, agreement(study).agrees) == (None, None)
    with pytest.raises(InputError, match="too few times of arrival"):
        validate(study)


def test_a_target_out_of_reach_gets_the_best_use_of_todays_hours():
    study = measured(worked_log("WWWE", days=60)[0], standard={"minutes": 5})
    plan = make_plan(study)
    assert plan.on_time < plan.ceiling < 0.95
    assert plan.unit_hours_per_week == plan.budget == plan.today.unit_hours_per_week == 4 * 168
    assert "M" in plan.deployment["all"]
    assert plan.today.change_interval[0] > 0 > plan.today.more_late_calls_per_year
    assert plan.today.on_time == simulate(study, study.today).on_time
    assert "best use found of today's 672 unit-hours" in plan.explanation
    assert plan.budget_curve[-1].on_time == pytest.approx(plan.ceiling, abs=0.01)
    assert plan.agreement.agrees
    gaining = plan.today.areas[-1]
    own = abs(study.calls.lon - post("M", 5).lon) < (post("M", 6.7).lon - post("M", 5).lon)
    assert (gaining.post_id, gaining.on_time > gaining.on_time_today + 0.1) == ("M", True)
    assert gaining.on_time_today == pytest.approx(np.mean(study.calls.on_scene_after[own] <= 5), abs=0.04)


def test_no_cause_is_guessed_beside_an_impossible_deployment():
    shifts, today = {"hours": {"a": "00:00-23:00", "b": "23:00-24:00"}}, {"a": {"W": 2, "M": 1, "E": 1}, "b": {"W": 0}}
    found = validate(measured(worked_log(days=20)[0], shifts=shifts, today=today, standard={"minutes": 4}))
    assert "In b it has 0" in found.findings[0]
    assert not any("fire engine" in finding for finding in found.findings)


def test_districts_that_are_off_in_opposite_ways_do_not_pass_for_agreement():
    """The fleet is given back to front, so the whole looks right. No spells away are fitted to make up for that."""
    service = {"return_minutes": None, "unavailable_share": 0}
    calls = without(worked_log("WWWE")[0], "unit", "station")
    found = validate(measured(calls, today=deployment("WEEE"), service=service))
    assert found.modelled.on_time == pytest.approx(found.logged.on_time, abs=0.025)
    assert not found.agrees
    assert "differs in these districts" in " ".join(found.findings)


def test_spells_away_do_not_make_a_wrong_deployment_agree():
    assert not validate(measured(worked_log("WWWE")[0], today=deployment("WEEE"))).agrees


def test_without_times_of_clearing_units_are_not_counted_and_the_default_is_blamed():
    calls = worked_log(days=20)[0]
    calls = replace(calls, busy_minutes=calls.busy_minutes * np.nan)
    assert measured(calls, roads={"calibrate": False}).estimate.today.source == "fitted"
    found = validate(measured(calls, today=deployment(FLEET)))
    assert not found.agrees and "[service] default_minutes" in found.findings[-1]
