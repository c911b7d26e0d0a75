"""A plan, worked by crews."""

import numpy as np
import pytest

from planner import InputError, plan_crews, save_crews, simulate
from planner.config.contract import CrewSettings
from planner.outputs.companions import companions
from planner.placement.crews import on_duty, schedule_crews
from planner.placement.rota.results import need_of
from tests.outputs.samples import rows
from tests.tiers import TODAY, graded_calls, tiered_study
from tests.towns import calls_at, make_study, poisson_calls, post

pytestmark = pytest.mark.usefixtures("few_drawn_calls")

CALLS = poisson_calls(2, 80)


def test_crews_that_fit_the_shifts_serve_exactly_as_the_plan():
    study, plan = make_study(CALLS), {"day": {"W": 2, "M": 1, "E": 1}, "night": {"W": 1, "M": 1, "E": 1}}
    crews = plan_crews(study, plan)
    assert (crews.needed_hours, crews.full.paid_hours, crews.full.spare_hours) == (7 * 84, 7 * 84, 0)
    assert crews.full.on_time == simulate(study, plan).on_time
    assert crews.full.starts == ("07:00", "19:00")


def test_spare_hours_get_the_most_useful_post_and_are_replayed():
    """A crew hired for the rush stays for twelve hours."""
    hours = {"rush": "07:00-09:00", "rest": "09:00-07:00"}
    study = make_study(CALLS, shifts={"hours": hours}, crews={"starts": ["07:00", "19:00"]})
    plan = {"rush": {"W": 1, "M": 1, "E": 1}, "rest": {"W": 1, "M": 1}}
    crews = plan_crews(study, plan)
    full = crews.full
    assert (full.paid_hours, full.spare_hours, full.short_hours) == (7 * (2 * 24 + 12), 7 * 10, 0)
    assert (on_duty(full.schedule.duties) >= need_of(crews)).all()
    spare = {(each.start, each.hours, *sorted(each.posting_order)) for each in full.stretches if each.crews > each.need}
    assert spare == {("09:00", 10, "E", "M", "W")}
    as_worked = simulate(make_study(CALLS), {"day": plan["rush"], "night": plan["rest"]})
    assert full.on_time == pytest.approx(as_worked.on_time, abs=0.005)


def long_days(share):
    """The day is an hour longer than a crew's, so covering all of it takes a second crew for the day's extra unit."""
    hours = {"day": "07:00-20:00", "night": "20:00-07:00"}
    minute = np.sort(np.random.default_rng(0).uniform(0, 100 * 1440, 7000))
    calls = calls_at(minute[((minute - 420) % 1440 < 780) | (np.arange(7000) % 20 == 0)], (5, 1), 30)
    study = make_study(calls, [post("M", 5)], shifts={"hours": hours}, standard={"share": share})
    return study, {"day": {"M": 4}, "night": {"M": 3}}


def test_a_lean_schedule_is_offered_where_it_still_meets_the_target():
    crews = plan_crews(*long_days(0.9))
    assert (crews.full.met, crews.full.short_hours) == (True, 0)
    assert (crews.lean.paid_hours, crews.lean.short_hours, crews.lean.met) == (7 * (3 * 24 + 12), 7, True)
    assert crews.lean.paid_hours < crews.full.paid_hours and crews.lean.on_time < crews.full.on_time
    assert "still meets the targets" in crews.summary


def test_none_is_offered_where_the_plan_has_no_service_to_spare():
    crews = plan_crews(*long_days(simulate(*long_days(0.9)).shifts[0].on_time - 1e-4))
    assert (crews.full.met, crews.lean) == (True, None)


def test_a_plan_for_part_of_the_week_is_refused():
    with pytest.raises(InputError, match="leaves out night"):
        plan_crews(make_study(CALLS), {"day": {"M": 1}})


GAPS = [{"day": "07:00-19:00"}, {"early": "01:00-07:00", "day": "09:00-15:00", "late": "16:00-22:00"}]


@pytest.mark.parametrize("policy", ["none", "on-clear", "full"])
@pytest.mark.parametrize("hours", GAPS)
def test_hours_in_no_shift_are_staffed_as_in_the_plans_own_replay(policy, hours):
    crews = {"hours": [6], "starts": ["01:00", "07:00", "09:00", "13:00", "16:00"]}
    settings = {"shifts": {"hours": hours}, "move_ups": {"policy": policy}, "service": {"return_minutes": None}}
    study = make_study(CALLS, crews=crews, **settings)
    plan = {shift: {"W": 1, "M": 1 + index, "E": 1} for index, shift in enumerate(hours)}
    worked, planned = plan_crews(study, plan), simulate(study, plan)
    assert worked.full.spare_hours == 0
    assert [shift.on_time for shift in worked.full.shifts.values()] == [shift.on_time for shift in planned.shifts]
    assert "The hours in no shift get no crews" in worked.notes[-1].text


@pytest.mark.parametrize("hours", [12, 24])
def test_a_call_before_the_shift_keeps_a_unit_from_it_but_leaves_no_queue(hours):
    """Each day's calls take an hour: those at 03:00 and 06:30 are in no shift, and 07:10 is the only late one."""
    minutes = np.add.outer(np.arange(260) * 1440, [180, 390, 430, 520, 600, 700]).ravel()
    settings = {"shifts": {"hours": GAPS[0]}, "crews": {"hours": [hours], "starts": ["07:00"]}}
    study, plan = make_study(calls_at(minutes, (5, 1), 60), [post("M", 5)], **settings), {"day": {"M": 1}}
    crews = plan_crews(study, plan)
    assert (crews.needed_hours, crews.full.paid_hours) == (7 * 12, 7 * hours)
    assert crews.full.on_time == simulate(study, plan).on_time == 3 / 4


GRADED = graded_calls(2, 20)


@pytest.mark.parametrize("policy", ["none", "full"])
def test_each_planned_kind_gets_crews_at_its_cost_and_a_given_one_gets_none(policy, tmp_path):
    study = tiered_study(GRADED, move_ups={"policy": policy})
    plan = simulate(study, TODAY | {"night": {"W:als": 1, "E:als": 1}})
    crews = plan_crews(study, plan)
    kinds = [(kind.name, kind.paid_hours, kind.cost_per_week) for kind in crews.full.kinds]
    assert kinds == [("als", 5 * 84, 1.5 * 5 * 84), ("bls", 2 * 84, 2 * 84)]
    assert (crews.full.on_time, crews.full.survivors_per_year) == (plan.on_time, plan.survivors_per_year)
    save_crews(study, crews, tmp_path / "crews")
    duties = {(row["start"], row["unit_kind"], row["crews"]) for row in rows(tmp_path / "crews/crews.csv")}
    assert duties == {("07:00", "als", "3"), ("07:00", "bls", "2"), ("19:00", "als", "2")}
    posts = {(row["unit_kind"], row["post_id"]) for row in rows(tmp_path / "crews/crews-posts.csv")}
    assert posts == {("als", "W"), ("als", "M"), ("als", "E"), ("bls", "M")}
    assert companions(plan, tmp_path) == {"crews"}


def test_a_spare_crew_keeps_its_kind_and_to_the_room_at_posts():
    """A crew hired for the rush stays for twelve hours, when only the east has room for it."""
    posts = post("W", 1.5, max_units=1), post("M", 5, max_units=2), post("E", 8.5)
    shifts = {"hours": {"day": "07:00-09:00", "night": "09:00-07:00"}}
    study = tiered_study(GRADED, posts, shifts=shifts, crews={"starts": ["07:00", "19:00"]})
    als = {"W:als": 1, "M:als": 2}
    full = plan_crews(study, {"day": als | {"E:bls": 1}, "night": als}).full
    spare = {(each.start, each.unit_kind, each.posting_order) for each in full.stretches if each.crews > each.need}
    assert spare == {("09:00", "bls", ("E",))}
    assert [kind.spare_hours for kind in full.kinds] == [0, 7 * 10]


@pytest.mark.parametrize(("costs", "starts"), [((3, 1), ("06:00", "18:00")), ((1, 3), ("00:00", "12:00"))])
def test_kinds_share_the_start_times_and_the_dearer_gets_its_own(costs, starts):
    """With two starts, one kind's need fits a crew, and the other's takes two."""
    hour = np.arange(7 * 1440) // 60 % 24
    need = np.array([1 + ((hour >= 6) & (hour < 18)), 1 + (hour < 12)])
    settings = CrewSettings(starts=["00:00", "06:00", "12:00", "18:00"], max_starts=2)
    schedule = schedule_crews(need, settings, costs=dict(zip("ab", costs, strict=True)))
    assert (schedule.starts, schedule.paid_hours) == (starts, 7 * 12 * (3 + 4))
