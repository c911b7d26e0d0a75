"""Small logs whose responses can be worked out by hand. A kilometre takes a minute, after a minute's delay."""

from dataclasses import replace

import numpy as np
import pytest

from planner.errors import InputError
from planner.evaluation.simulate import logged_responses, simulate
from tests.towns import calls_at, grid_roads, make_study, poisson_calls, post

NOON, NAN = 720, (np.nan, np.nan)


def responses(calls, day, night=None, posts=None, **settings):
    study = make_study(calls, posts, **settings)
    return logged_responses(study, {"day": day, "night": day if night is None else night}).round(2).tolist()


def test_the_closest_free_unit_goes_and_then_calls_queue():
    calls = calls_at(NOON + np.array([0, 1, 2, 100]), (2, 1))
    assert responses(calls, {"W": 1, "M": 1}) == [1.5, 4, 58 + 1.5, 4]


def test_units_beyond_the_nearest_dozen_posts_are_found():
    posts = [post(str(i), i / 2) for i in range(20)]
    assert responses(calls_at([NOON, NOON + 1], (0, 1)), {"19": 1, "15": 1}, posts=posts) == [8.5, 10.5]


def test_an_unlocated_call_keeps_a_unit_busy_and_is_not_scored():
    found = responses(calls_at([NOON, NOON + 10], [NAN, (1.5, 1)]), {"W": 1})
    assert np.isnan(found[0])
    assert found[1] == 51


def test_every_ambulance_sent_to_a_call_is_busy():
    extra = {"extra_call": np.array([0]), "extra_after": np.array([5.0]), "extra_busy_minutes": np.array([20.0])}
    assert responses(calls_at([NOON, NOON + 10], (1.5, 1), **extra), {"W": 2}) == [1, 16]


def test_calls_in_progress_count_against_the_next_shifts_staffing():
    calls = calls_at([1120, 1130, 1150], (1.5, 1))  # night starts at 1140; both units are out until 1180 and 1190
    assert responses(calls, {"W": 2}, {"W": 1}) == [1, 1, 41]


def test_a_waiting_call_is_served_when_the_next_shift_brings_a_unit():
    assert responses(calls_at([1120, 1130], (1.5, 1)), {"W": 1}, {"W": 2}) == [1, 11]


@pytest.mark.parametrize(("back", "second"), [(None, 60 - 10 + 1), (15, 75 - 10 + 3)])
def test_a_unit_is_free_at_the_scene_unless_a_return_time_is_set(back, second):
    calls = calls_at([NOON, NOON + 10], (3.5, 1))
    assert responses(calls, {"W": 1}, service={"return_minutes": back}) == [3, second]


@pytest.mark.parametrize("logged", [np.nan, 500, -5])
def test_an_unusable_busy_time_gets_the_default(logged):
    calls = calls_at([NOON, NOON + 10], (1.5, 1), logged)
    assert responses(calls, {"W": 1}, service={"default_minutes": 25}) == [1, 16]


def test_drives_run_from_the_post_to_the_call():
    roads = grid_roads(5, 2, keep=lambda a, b: a[1] == b[1] or a[0] in (0, 1))
    ring = replace(roads, backward=roads.head > 4)  # the south street runs east only
    assert responses(calls_at([NOON], (0.25, 0)), {"A": 1}, posts=[post("A", 0.5, 0)], streets=ring) == [3.25]


def test_a_call_far_from_the_street_takes_longer():
    assert responses(calls_at([NOON], (1.5, 3.5)), {"W": 1}) == [1 + 1 + 2]


@pytest.mark.parametrize(("order", "expected"), [([], [1, 60, 119]), (["E", "2"], [1, 120, 59])])
def test_the_most_urgent_waiting_call_goes_first_only_given_an_order(order, expected):
    calls = calls_at(NOON + np.arange(3), (1.5, 1), priority=np.array(["2", "2", "E"], object))
    study = make_study(calls)
    study = replace(
        study,
        config=study.config.model_copy(
            update={"calls": study.config.calls.model_copy(update={"priority_order": order})}
        ),
    )
    assert logged_responses(study, {"day": {"W": 1}}).round(2).tolist() == expected


def test_each_priority_is_held_to_its_own_standard():
    calls = calls_at([NOON, NOON + 100], (7, 1), priority=np.array(["1", "3"], object))
    result = simulate(make_study(calls, standard={"priorities": {"3": 10}}), {"day": {"W": 1}}, source="logged")
    assert {name: each.on_time for name, each in result.priorities.items()} == {"1": 0, "3": 1}


def test_late_calls_are_divided_by_cause():
    calls = calls_at([NOON, NOON + 1, NOON + 200, NOON + 300], [(1.5, 1), (1.5, 1), (4, 1), (9, 1)])
    result = simulate(make_study(calls, standard={"delay_minutes": 2}), {"day": {"W": 1}}, source="logged")
    assert (result.on_time, result.late.busy, result.late.delay, result.late.distance) == (0.25,) * 4
    assert (result.in_reach, result.ceiling) == (0.5, 1)


def test_a_shift_with_no_units_waits_for_the_next():
    assert responses(calls_at([1400], (1.5, 1)), {"W": 1}, {}) == [1440 + 420 - 1400 + 1]


def test_a_plan_with_no_units_is_refused():
    with pytest.raises(InputError, match="no units"):
        simulate(make_study(), {"day": {"W": 0}})


def test_a_short_log_is_replaced_by_drawn_calls_with_a_wide_interval():
    (shift,) = simulate(make_study(poisson_calls(2, 3)), {"day": {"W": 1, "M": 1, "E": 1}}).shifts
    assert shift.scored_on == "drawn"
    assert shift.on_time_interval[1] - shift.on_time_interval[0] > 0.15


VOLUNTEERS = [post("W", 1.5, response_rate=0), post("M", 5), post("E", 8.5)]


def test_a_station_that_does_not_answer_is_passed_over_until_six():
    calls = calls_at([NOON, NOON + 100, 1440 + 355, 1440 + 430], (1.5, 1))
    assert responses(calls, {"W": 1, "M": 1}, posts=VOLUNTEERS) == [14.5, 4.5, 4.5, 14.5]


def test_the_older_procedure_loses_ten_minutes_every_time():
    calls = calls_at([NOON, NOON + 100], (1.5, 1))
    assert responses(calls, {"W": 1, "M": 1}, posts=VOLUNTEERS, attendance={"procedure": "older"}) == [14.5, 14.5]


def test_the_older_procedure_tones_the_next_two_together():
    posts = [replace(each, response_rate=each.id == "E") for each in VOLUNTEERS]
    staffed = {"W": 1, "M": 1, "E": 1}
    assert responses(calls_at([NOON], (1.5, 1)), staffed, posts=posts, attendance={"procedure": "older"}) == [18]
    assert responses(calls_at([NOON], (1.5, 1)), staffed, posts=posts) == [28]


def test_a_station_is_attended_again_when_a_full_crew_comes_on():
    posts = [post("W", 1.5, response_rate_by_shift={"day": 0}), post("M", 5)]
    assert responses(calls_at([NOON, 1200], (1.5, 1)), {"W": 1, "M": 1}, posts=posts) == [14.5, 1]


def test_a_station_answers_its_share_of_dispatches():
    calls = poisson_calls(1, 300, places=[(1.5, 1)], mean_busy=0.1)
    study = make_study(calls, [post("W", 1.5, response_rate=0.7), post("M", 5)], attendance={"procedure": "older"})
    assert simulate(study, {"day": {"W": 2, "M": 2}, "night": {"W": 2, "M": 2}}).on_time == pytest.approx(0.7, abs=0.02)
