"""Dispatch policy joined to a study."""

import numpy as np
import pytest

from planner.errors import InputError
from planner.evaluation.fire_stations import first_response_with_stations
from planner.inputs.policy.events import read_events
from planner.loading.agencies import closest_by_road
from planner.policy.attendance.report import review_attendance
from planner.policy.triage.assign import assign_priorities
from tests.policy.tables import answers, determinants, settings
from tests.towns import calls_at, lonlat, make_study, post

ARREST, WELL = "family,80,unconscious,apnea,unable,yes,no,no,no", "family,30,clear,normal,as usual,no,no,no,no"


@pytest.fixture(scope="module")
def config():
    return make_study().config


def ordered(config, *order):
    return config.model_copy(update={"calls": config.calls.model_copy(update={"priority_order": order})})


def three_calls(**more):
    texts = {"code": ["9-E-1", "26A1", "Lift"], "priority": ["3", "3", "2"]}
    return calls_at([0, 1, 2], (1, 1), **{name: np.array(cells, object) for name, cells in texts.items()}, **more)


def test_a_study_that_uses_none_of_this_keeps_its_very_calls(config):
    calls = three_calls(other={"age": np.array(["80", "3", "x"], object)})
    assert assign_priorities(calls, config, None) == (calls, ())


def test_a_table_sets_priorities_and_counts_the_codes_it_lacks(config):
    calls, notes = assign_priorities(three_calls(), config, {"09E01": "1", "26": "4"})
    assert calls.priority.tolist() == ["1", "4", "2"]
    assert "1 calls have no code" in notes[1].text


def test_a_table_of_other_codes_is_refused(config):
    with pytest.raises(InputError, match=r"calls\.columns"):
        assign_priorities(three_calls(), config, {"33": "3"})


def test_a_plus_calls_take_the_first_of_the_order(config):
    calls = three_calls(other=answers(WELL, ARREST, ARREST.replace("family", "patient")))
    assert assign_priorities(calls, ordered(config, "E", "3", "2"), None)[0].priority.tolist() == ["3", "E", "2"]


def test_an_interview_beats_the_table(config):
    calls = three_calls(other=answers(WELL, ARREST, WELL))
    assert assign_priorities(calls, config, {"9": "1", "26": "4"})[0].priority.tolist() == ["1", "1", "2"]


def test_an_unreadable_answer_is_counted_and_not_scored(config):
    calls = three_calls(other=answers(WELL, ARREST.replace("unable", "purple"), WELL))
    calls, notes = assign_priorities(calls, config, None)
    assert calls.priority.tolist() == ["3", "3", "2"]
    assert notes[0].kind == "warning"
    assert "1 calls" in notes[0].text


def with_fire(stations, busy=10.0, **own):
    """Arrests in the east and sick calls in the west, by turns every hour, and an ambulance at 2 km."""
    codes = np.array(["9E1", "26A1"] * 336, object)
    study = make_study(calls_at(np.arange(672) * 60 + 5, [(8, 1), (1, 1)] * 336, busy, code=codes), [post("A", 2)])
    table = determinants(["warranted"], {"09E01": (1000, 300), "26A01": (1000, 100)})
    plan = {"day": {"A": 1}, "night": {"A": 1}}
    return first_response_with_stations(table, study, plan, stations, settings(first_response=own))


def test_first_on_scene_weighs_calls_by_their_warranted_rate():
    result = with_fire([post("F", 7)])
    assert result.first_on_scene == result.fire.first_on_scene.value == pytest.approx(0.3 / (0.3 + 0.1))


def test_a_slow_turnout_loses_the_race():
    assert with_fire([post("F", 7)], delay_minutes=7).first_on_scene == 0


def test_a_shared_station_is_a_dead_heat_until_the_ambulance_is_busy():
    assert with_fire([post("F", 2)]).first_on_scene == pytest.approx(0.5)
    assert with_fire([post("F", 2)], busy=61).first_on_scene > 0.99


def test_a_given_rate_beats_the_estimate():
    assert with_fire([post("F", 7)], first_on_scene=0.4).first_on_scene == 0.4


def test_each_station_gets_the_runs_nearest_to_it():
    east, west = with_fire([post("E", 7), post("W", 0)], top=1, present=["26"]).fire.stations
    half = 365.25 * 12
    assert (east.hot_runs, east.cold_runs, east.added_runs) == pytest.approx((half, 0, half), rel=0.01)
    assert (west.hot_runs, west.cold_runs, west.added_runs) == pytest.approx((0, half, 0), rel=0.01)


def test_agencies_are_ranked_by_drive_time_to_a_position(write):
    (lon,), (lat,) = lonlat([8, 1])
    rows = ["2024-03-01 08:00,attended,W,,,", "2024-03-01 08:00,unattended,E,,,", "2024-03-01 08:00,attended,M,,,"]
    log = read_events(
        write("e.csv", "time,event,agency,call,lon,lat", *rows, f"2024-03-01 09:00,dispatch,W,1,{lon},{lat}")
    )
    (call,) = review_attendance(closest_by_road(log, make_study())).calls
    assert (call.should_send[0], call.toned, call.followed) == ("M", "E", False)
