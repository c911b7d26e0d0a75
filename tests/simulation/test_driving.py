"""Where a unit clears, and how it gets back: cases worked by hand."""

from dataclasses import replace

import numpy as np
import pytest

from planner.evaluation.simulate import logged_responses, simulate
from planner.replay.timing import fixed_timing
from planner.scenarios.conditions import changed_study
from planner.scenarios.scenario import Scenario
from planner.simulation.state import NOBODY
from tests.simulation.replays import along, answering, replay, roads, sample_of, study_of, waits
from tests.towns import changed, grid_roads, hospital, poisson_calls, post

HOSPITALS = [hospital("Near", 4), hospital("Far", 10)]


def texts(*values):
    return np.array(values, object)


@pytest.mark.parametrize(("after", "road"), [(0, 0), (2.5, 2), (3, 2.4), (8.75, 7), (30, 7)])
def test_a_unit_answers_from_where_it_has_got_to_on_the_drive_back(after, road):
    run = replay(study_of(along((0, 8.5, 30), (30 + after, 8.5, 5))), "W")
    assert run.served["road"] == pytest.approx([7, road], abs=0.01)
    assert run.served["wait"].tolist() == [0, 0]
    assert run.km.sum() == pytest.approx(road, abs=0.01)


def test_a_call_further_along_its_way_is_nearer_than_from_the_scene():
    assert roads(study_of(along((0, 8.5, 30), (35, 0.5, 5))), "W") == [7, 4]


def test_the_routine_factor_slows_only_the_drive_to_a_post():
    assert roads(study_of(along((0, 8.5, 30), (36, 8.5, 5)), service={"routine_factor": 2}), "W") == [7, 3]


@pytest.mark.parametrize(("x", "answers"), [(7, "MM"), (9, "ME")])
def test_a_unit_on_the_road_goes_only_if_it_is_the_closest(x, answers):
    """M's unit has just cleared at 6.5 km, and E's stands at 8.5."""
    assert answering(study_of(along((0, 6.5, 30), (30, x, 5))), "ME") == answers


def test_the_drive_back_obeys_one_way_streets():
    """The south street runs east only, so from 1 km the way back to 0.25 is north, west, south and east."""
    streets = grid_roads(5, 2, keep=lambda a, b: a[1] == b[1] or a[0] in (0, 1))
    ring = replace(streets, backward=streets.head > 4)
    calls = along((0, 1, 30), (30 + 1.25 * 1.5, 0.5, 5))
    calls = replace(calls, lat=np.full(2, post("", 0, 0).lat))
    assert roads(study_of(calls, [post("A", 0.25, 0)], streets=ring), "A") == pytest.approx([0.75, 0.5], abs=0.02)


@pytest.mark.parametrize(
    ("transported", "destination", "clears_at"), [(0, "", 2), (1, "", 4), (1, "far", 10), (1, "Elsewhere", 4)]
)
def test_a_unit_clears_at_the_scene_or_the_logged_hospital_or_else_the_nearest(transported, destination, clears_at):
    logged = {"transported": np.array([transported, 0.0]), "destination": texts(destination, "")}
    study = study_of(along((0, 2, 30), (30, 0, 5), **logged), hospitals=HOSPITALS)
    assert roads(study, "W") == [0.5, clears_at]


def test_without_hospitals_a_transport_clears_at_the_scene():
    assert roads(study_of(along((0, 2, 30), (30, 0, 5), transported=np.ones(2))), "W") == [0.5, 2]


def test_a_diversion_ends_at_the_next_hospital_and_takes_the_extra_drive():
    study = study_of(along((0, 2, 30), (30, 0, 5), transported=np.array([1.0, 0])), hospitals=HOSPITALS)
    diverted = changed_study(study, Scenario(close_hospitals="Near"))
    assert (roads(diverted, "W"), waits(diverted, "W")) == ([0.5, 10], [0, 6])
    assert roads(changed_study(study, Scenario(close_hospitals="Far")), "W") == [0.5, 4]


@pytest.mark.parametrize(
    ("stated", "known", "share"), [(None, np.nan, 0.7), (0.2, np.nan, 0.2), (None, 0, 0), (1, 0, 0.5)]
)
def test_the_transport_share_applies_only_where_the_log_cannot_tell(stated, known, share):
    """Every other call says `known`."""
    calls = poisson_calls(1, 100, places=[(2, 1)])
    calls = replace(calls, transported=np.where(np.arange(len(calls)) % 2, known, np.nan))
    study = study_of(calls, hospitals=HOSPITALS, service={"transport_share": stated})
    ends_at = study.atlas.waypoints.node[sample_of(study).calls["exit"]]
    assert np.mean(ends_at == study.atlas.hospitals[0]) == pytest.approx(share, abs=0.03)


def test_a_waiting_call_is_answered_from_the_hospital():
    study = study_of(along((0, 9, 30), (10, 7, 5), transported=np.array([1.0, 0])), hospitals=HOSPITALS)
    assert logged_responses(study, {"all": {"W": 1}}) == pytest.approx([1 + 7.5, 20 + 1 + 3], abs=0.01)


@pytest.mark.parametrize(("fitted", "cleared"), [(False, 30), (True, 1 + 7 + 26)])
def test_with_fitted_times_a_longer_drive_keeps_the_unit_longer(fitted, cleared):
    """As logged, the unit arrived after 4 minutes and cleared after 30."""
    times = {"dispatched_after": np.zeros(1), "en_route_after": np.ones(1), "on_scene_after": np.full(1, 4.0)}
    study = study_of(along((0, 8.5, 30), **times))
    study = replace(study, timing=replace(fixed_timing(1, 1), calibrated=fitted))
    assert replay(study, "W").served["cleared"] - study.demand.minute == pytest.approx([cleared], abs=0.01)


def test_a_posts_own_turnout_replaces_the_usual_one_but_not_on_the_road():
    posts = [post("W", 1.5, turnout_minutes=4), post("E", 8.5)]
    study = study_of(along((0, 3.5, 30), (30, 3.5, 5), (100, 9.5, 5)), posts)
    assert logged_responses(study, {"all": {"W": 1, "E": 1}}) == pytest.approx([4 + 2, 1, 1 + 1], abs=0.01)


def test_a_clock_that_starts_when_wheels_roll_counts_no_turnout():
    standard = {"clock": "en_route", "delay_minutes": None}
    study = study_of(along((0, 3.5, 30)), [post("W", 1.5, turnout_minutes=4)], standard=standard)
    assert logged_responses(study, {"all": {"W": 1}}) == pytest.approx([2], abs=0.01)


def test_a_queue_is_served_by_priority_and_then_in_turn():
    calls = along(*((minute, 1.5, 10) for minute in range(6)), priority=texts("3", "3", "?", "2", "1", "2"))
    study = changed(study_of(calls), "calls", priority_order=["1", "2", "3"])
    assert waits(study, "W") == [0, 40 - 1, 50 - 2, 20 - 3, 10 - 4, 30 - 5]


def test_calls_still_waiting_at_the_end_of_the_log_are_served_though_no_shift_ever_changes():
    assert waits(study_of(along((0, 1.5, 30), (1, 1.5, 30), (2, 1.5, 30))), "W") == [0, 29, 58]


def test_each_unit_sent_to_a_call_drives_back_and_only_the_first_is_scored():
    further = {"extra_call": np.array([0]), "extra_after": np.array([2.0]), "extra_busy_minutes": np.array([10.0])}
    study = study_of(along((0, 2, 60), (14.5, 2, 5), **further))
    assert (roads(study, "WE"), answering(study, "WE")) == ([0.5, 6.5, 2], "WEE")
    assert simulate(study, {"all": {"W": 1, "E": 1}}, source="logged").on_time == 1


def test_a_transfer_keeps_a_unit_busy_and_is_not_scored():
    study = study_of(along((0, 9, 30), (10, 9, 5), (100, 2, 5), emergency=np.array([False, True, True])))
    assert logged_responses(study, {"all": {"W": 1}}) == pytest.approx([np.nan, 21, 1.5], abs=0.01, nan_ok=True)
    plan = simulate(study, {"all": {"W": 1}}, source="logged")
    assert (plan.calls_scored, plan.on_time) == (2, 0.5)


@pytest.mark.parametrize(
    ("transported", "next_unit", "busy"), [(1, "B", 400), (0, "B", 60), (1, "A", 60)],
    ids=["a transport", "nothing bears it out", "its unit was sent elsewhere meanwhile"],
)  # fmt: skip
def test_a_long_job_keeps_its_length_where_the_log_bears_it_out(transported, next_unit, busy):
    logged = {"transported": np.array([transported, 0.0]), "unit": texts("A", next_unit)}
    assert waits(study_of(along((0, 1.5, 400), (10, 1.5, 5), **logged)), "W") == [0, busy - 10]


@pytest.fixture(scope="module")
def island():
    """No road crosses 7 km east, and a ferry calls on each side."""
    streets = grid_roads(keep=lambda a, b: not a[0] <= 7 < b[0])
    return replace(streets, landings=np.array([28, 29]))


@pytest.mark.parametrize("policy", ["none", "on-clear", "full"])
def test_a_call_on_an_island_waits_for_the_islands_unit_and_lets_others_pass(island, policy):
    calls = along((0, 9, 30), (1, 9, 5), (2, 2, 100), (60, 9, 5))
    study = study_of(calls, streets=island, move_ups={"policy": policy})
    assert (waits(study, "WE"), roads(study, "WE")) == ([0, 29, 0, 0], [0.5, 0, 0.5, 0.5])


def test_a_call_that_no_staffed_post_can_reach_is_late_and_takes_no_unit(island):
    study = study_of(along((0, 9, 30), (1, 2, 5)), streets=island)
    served = replay(study, "W").served
    assert (served["post"].tolist(), served["on_time"].tolist()) == ([NOBODY, 0], [False, True])
    assert simulate(study, {"all": {"W": 1}}, source="logged").mean_minutes is None


def test_a_transport_on_an_island_without_a_hospital_clears_at_the_scene(island):
    calls = along((0, 9.5, 30), (30, 10, 5), transported=np.ones(2))
    assert roads(study_of(calls, streets=island, hospitals=HOSPITALS[:1]), "E") == [1, 0.5]


def test_a_slow_turnout_keeps_the_unit_longer_and_slow_roads_slow_the_drive_back():
    """Fitted trips take two minutes a kilometre, and the drive back is never quicker than that."""
    times = {"dispatched_after": np.zeros(2), "en_route_after": np.ones(2), "on_scene_after": np.full(2, 4.0)}
    study = study_of(along((0, 8.5, 30), (4 + 14 + 26 + 4, 8.5, 30), **times), [post("W", 1.5, turnout_minutes=4)])
    timing = replace(fixed_timing(1, 1), calibrated=True, curves=np.array([[0, 0, 2.0]]))
    assert roads(replace(study, timing=timing), "W") == [7, 2]


def test_a_volunteer_unit_on_its_way_back_is_toned_where_it_is():
    """It answers nearly always, and has just cleared beside the second call."""
    posts = [post("W", 1.5, response_rate=1 - 1e-9), post("E", 8.5)]
    study = study_of(along((0, 4.5, 30), (30, 5.5, 5)), posts)
    assert (answering(study, "WE"), roads(study, "WE")) == ("WW", [3, 1])
