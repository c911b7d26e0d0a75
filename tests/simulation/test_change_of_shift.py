"""Night starts 420 minutes after noon."""

import pytest

from tests.simulation.replays import along, answering, replay, roads, study_of, waits

TWO = {"hours": {"day": "07:00-19:00", "night": "19:00-07:00"}}
pytestmark = pytest.mark.parametrize("back", [None, 0], ids=["driving", "simple cycle"])
every_policy = pytest.mark.parametrize("policy", ["none", "on-clear", "full", "nearby"])


def study(back, policy, *calls):
    return study_of(along(*calls), shifts=TWO, service={"return_minutes": back}, move_ups={"policy": policy})


@every_policy
def test_a_unit_on_a_call_counts_against_a_new_fleet_at_another_post(back, policy):
    assert waits(study(back, policy, (410, 1.5, 40), (425, 8.5, 5)), "W", "E") == [0, 25]


@every_policy
def test_that_unit_then_takes_the_new_post(back, policy):
    assert roads(study(back, policy, (410, 1.5, 40), (500, 8.5, 5)), "W", "E") == [0, 0]


@every_policy
def test_units_beyond_the_new_fleet_finish_their_calls_and_go_off(back, policy):
    calls = (400, 1.5, 30), (410, 1.5, 40), (425, 1.5, 60), (460, 1.5, 5)
    assert waits(study(back, policy, *calls), "WW", "W") == [0, 0, 25, 50]


@every_policy
def test_the_free_units_start_at_the_posts_that_matter_most(back, policy):
    assert answering(study(back, policy, (410, 1.5, 60), (421, 1.5, 5)), "W", "EM") == "WE"


@every_policy
def test_a_larger_fleet_serves_the_queue_at_once_from_its_posts(back, policy):
    run = replay(study(back, policy, (400, 1.5, 90), (410, 5, 5), (415, 8.5, 5)), "W", "MEW")
    assert run.served["wait"].tolist() == [0, 10, 5]
    assert len(set(run.served["crew"])) == 3


@every_policy
def test_shifts_without_a_call_leave_the_fleet_as_planned(back, policy):
    calls = (0, 1.5, 30), (3 * 1440 + 500, 1.5, 30), (3 * 1440 + 510, 1.5, 5)
    assert waits(study(back, policy, *calls), "WW", "E") == [0, 0, 20]


def test_hours_in_no_shift_are_worked_by_the_next_shift(back):
    apart = {"hours": {"day": "07:00-13:00", "night": "19:00-07:00"}}
    calls = along((0, 5, 5), (300, 5, 5), (500, 5, 5))
    found = study_of(calls, shifts=apart, service={"return_minutes": back})
    assert answering(found, "W", "E") == "WEE"
