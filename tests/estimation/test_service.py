"""A service whose truth is known must be found again from its log, however little the log says."""

from dataclasses import replace

import numpy as np
import pytest

from planner import simulate
from tests.services import (
    FLEET,
    HANDLING,
    TURNOUT,
    by_district,
    deployment,
    law,
    measured,
    true_share,
    without,
    worked_log,
)
from tests.towns import post

ROADS = np.array([1.0, 2, 4])


@pytest.fixture(scope="module")
def studies():
    calls = worked_log()[0]
    return {
        "units": measured(calls),
        "units alone": measured(without(calls, "station")),
        "origins alone": measured(without(calls, "unit"), today=deployment(FLEET)),
        "districts": measured(by_district(calls), today=deployment(FLEET)),
        "nothing": measured(without(calls, "unit", "station")),
    }


def travel(study):
    return study.timing.typical_travel(ROADS, 0, np.zeros(3, int))


def test_a_station_column_is_told_to_be_an_origin_or_a_district(studies):
    found = [study.estimate.homes.column for study in studies.values()]
    assert found == ["origin", "none", "origin", "district", "none"]
    assert any("not the unit's origin" in note.text for note in studies["districts"].notes)


@pytest.mark.parametrize("lacking", [(), ("station",)])
def test_each_unit_is_traced_to_where_it_was(lacking):
    """A grid has many quickest ways back, so the traces can be right only on average."""
    calls, road = worked_log()
    service = {"return_minutes": None, "routine_factor": 1.25 * 1.5}
    study = measured(without(calls, *lacking), roads={"calibrate": False}, service=service)
    origins = study.estimate.origins()
    from_station = study.road_minutes[study.call_node, study.estimate.homes.post]
    moving = abs(from_station - road) > 0.1
    assert origins.sure and moving.mean() > 0.1
    assert abs(origins.road - road)[moving].mean() < 0.3 * abs(from_station - road)[moving].mean()
    assert origins.road.mean() == pytest.approx(road.mean(), abs=0.03)
    assert np.median(abs(origins.road - road)) < 0.01


@pytest.mark.parametrize(
    ("log", "source"), [("units", "units"), ("units alone", "units"), ("districts", "given"), ("nothing", "fitted")]
)
def test_todays_deployment_is_found(studies, log, source):
    assert (studies[log].today, studies[log].estimate.today.source) == (deployment(FLEET), source)


@pytest.mark.parametrize("fleet", ["WMMEE", "WWWE", "WWEE"])
def test_other_fleets_are_counted_and_fitted(fleet):
    calls = worked_log(fleet, per_hour=3, days=60)[0]
    assert measured(calls, roads={"calibrate": False}).today == deployment(fleet)
    fitted = measured(by_district(calls), roads={"calibrate": False}).today["all"]
    assert sum(fitted.values()) == len(fleet)
    assert sum(min(fitted.get(post, 0), fleet.count(post)) for post in "WME") >= len(fleet) - 1  # one may be misplaced


def test_a_district_column_says_which_test_it_failed():
    at_the_nearest = by_district(worked_log()[0])
    notes = measured(at_the_nearest, today=deployment(FLEET)).estimate.homes.notes
    assert "it does not change when that station is busy" in notes[0].text


def test_a_relief_under_another_name_is_not_counted_twice():
    calls = worked_log()[0]
    relieved = replace(
        calls, unit=np.where(calls.received.astype("datetime64[D]").astype(int) % 2, "b", "a") + calls.unit
    )
    assert measured(relieved, roads={"calibrate": False}).today == deployment(FLEET)


def test_units_are_counted_shift_by_shift():
    day, night = worked_log("WWME")[0], worked_log("ME", per_hour=1, seed=1)[0]
    hour = [calls.received.astype("datetime64[h]").astype(int) % 24 for calls in (day, night)]
    kept = np.flatnonzero(np.r_[hour[0] < 12, hour[1] >= 12])
    kept = kept[np.argsort(np.r_[day.received, night.received][kept])]
    arrays = {name for name, value in vars(day).items() if isinstance(value, np.ndarray) and len(value)}
    calls = replace(day, **{name: np.r_[getattr(day, name), getattr(night, name)][kept] for name in arrays})
    study = measured(calls, shifts={"hours": {"am": "00:00-12:00", "pm": "12:00-24:00"}}, roads={"calibrate": False})
    assert study.today == {"am": {"W": 2, "M": 1, "E": 1}, "pm": {"M": 1, "E": 1}}


@pytest.mark.parametrize("log", ["units", "origins alone", "districts", "nothing"])
def test_the_law_of_travel_is_found_wherever_the_units_came_from(studies, log):
    assert travel(studies[log]) == pytest.approx(law(ROADS), rel=0.05)


@pytest.mark.parametrize(("log", "points"), [("units", 1.5), ("districts", 2.5)])
@pytest.mark.parametrize("fleet", [FLEET, "WWE", "WWMMEE"])
def test_deployments_that_the_log_never_saw_are_predicted(studies, log, points, fleet):
    assert simulate(studies[log], deployment(fleet)).on_time == pytest.approx(true_share(fleet), abs=points / 100)


def test_delays_hold_no_wait_for_a_unit():
    calls = worked_log(per_hour=4, days=40)[0]
    timing = measured(calls, roads={"calibrate": False}).timing
    random = np.random.default_rng(0)
    truth = HANDLING * random.lognormal(0, 0.3, 10**5) + TURNOUT * random.lognormal(0, 0.3, 10**5)
    assert np.quantile(calls.en_route_after, 0.9) > 10
    assert timing.delay[0, 0, [20, 100, 180]] == pytest.approx(np.quantile(truth, [0.1, 0.5, 0.9]), abs=0.08)
    assert timing.typical_turnout(0) == pytest.approx(TURNOUT, abs=0.04)


def test_a_volunteer_stations_turnout_is_kept_out_of_the_usual_delay():
    calls = worked_log(per_hour=1)[0]
    later = 5.0 * (calls.station == "W")
    slow = replace(calls, en_route_after=calls.en_route_after + later, on_scene_after=calls.on_scene_after + later)
    posts = [post("W", 1.5, turnout_minutes=TURNOUT + 5), post("M", 5), post("E", 8.5)]
    assert measured(slow, posts=posts, roads={"calibrate": False}).timing.turnout[0, 0, 180] < 2


@pytest.mark.parametrize("press", ["arrival late", "en route on arrival"])
def test_stamps_pressed_late_do_not_bend_the_fit(studies, press):
    calls, random = worked_log()[0], np.random.default_rng(1)
    some = random.random(len(calls)) < 0.1
    if press == "arrival late":
        calls = replace(calls, on_scene_after=calls.on_scene_after + some * random.exponential(8, len(calls)))
    else:
        calls = replace(calls, en_route_after=np.where(some, calls.on_scene_after - 0.05, calls.en_route_after))
    study = measured(calls)
    assert travel(study) == pytest.approx(law(ROADS), rel=0.04)
    assert study.timing.delay[0, 0, [100, 190]] == pytest.approx(
        studies["units"].timing.delay[0, 0, [100, 190]], abs=0.1
    )


def test_whole_minutes_add_no_spread_to_the_model(studies):
    """Cutting stamps to the minute would about double the variance of a delay."""
    calls, exact = worked_log()[0], studies["units"].timing
    second = calls.received.astype(int) % 60 / 60
    stamps = {name: np.floor(second + getattr(calls, name)) for name in vars(calls) if name.endswith("d_after")}
    stamps |= {name: np.floor(second + getattr(calls, name)) for name in ("en_route_after", "on_scene_after")}
    timing = measured(replace(calls, whole_minutes=True, **stamps)).timing

    def spreads(own):
        draws = np.random.default_rng(0).integers(201, size=(20_000, 3))
        trips = own.drawn_curves(np.zeros(20_000, int), np.ones(20_000), draws).sum(axis=0)  # over one road minute
        return [np.ptp(own.delay[0, 0, [20, 180]]), np.ptp(np.quantile(trips, [0.1, 0.9]))]

    assert spreads(timing) == pytest.approx(spreads(exact), abs=0.25)
    assert timing.typical_delay(0) == pytest.approx(exact.typical_delay(0), abs=0.1)


def test_a_late_en_route_press_shortens_the_trip_and_not_the_response(studies):
    calls = worked_log()[0]
    trip = calls.on_scene_after - calls.en_route_after
    later = np.minimum(np.random.default_rng(2).uniform(0, 1, len(calls)), trip - 0.3)
    study = measured(replace(calls, en_route_after=calls.en_route_after + later))
    assert study.timing.coupling < -0.2 < -0.1 < studies["units"].timing.coupling < 0.1
    assert simulate(study, deployment(FLEET)).on_time == pytest.approx(true_share(), abs=0.015)


def test_trips_that_ignore_distance_support_no_fit_and_the_study_says_so():
    calls = worked_log(days=20)[0]
    shuffled = np.random.default_rng(0).permutation(len(calls))
    study = measured(replace(calls, lon=calls.lon[shuffled], lat=calls.lat[shuffled]), today=deployment(FLEET))
    assert not study.timing.calibrated
    assert any(note.kind == "warning" and "take no longer far from a station" in note.text for note in study.notes)


@pytest.mark.parametrize("road", [1, 6])
def test_the_scatter_of_trips_grows_with_their_length_as_in_the_service(studies, road):
    draws = np.random.default_rng(0).integers(201, size=(20_000, 3))
    curves = studies["units"].timing.drawn_curves(np.zeros(20_000, int), np.ones(20_000), draws)
    trips = np.array([1, road**0.5, road]) @ curves
    truth = law(road) * np.exp(0.15 * np.array([-1.2816, 1.2816]))
    assert np.quantile(trips, [0.1, 0.9]) == pytest.approx(truth, abs=0.25)
