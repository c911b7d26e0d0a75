from dataclasses import replace

import numpy as np
import pytest

import planner
from planner.levers.delay import delay_aim
from planner.levers.variants import Variants
from tests.levers.studies import KM, POSTS, TODAY, by_lever, minutes_by_hand, share_by_hand, short_town
from tests.services import HANDLING, TURNOUT, measured, worked_log
from tests.tiers import graded_calls, tiered_study
from tests.towns import ALWAYS, calls_at, make_study, post, zone

pytestmark = pytest.mark.usefixtures("few_drawn_calls")
WEST, EAST = (1.5, 1), (8.5, 1)
OPTIMISM = 0.005  # at most, taken off a plan's share
ONLY_DELAY = {"delay_minutes": 1, "skip": ["move_ups", "corners", "stations"]}
POSTS_ONLY = {"skip": ["move_ups", "corners", "delay", "stations"]}


@pytest.fixture(scope="module")
def levers(few_drawn_calls):
    return planner.plan_levers(short_town(levers=ONLY_DELAY, zones=[zone("West", -1, 5.1), zone("East", 5.1, 11)]))


def test_each_step_has_the_share_that_its_posts_and_delay_give(levers):
    steps = by_lever(levers)
    assert list(steps) == ["today", "posts", "delay"]
    assert steps["today"].on_time == pytest.approx(share_by_hand(WEST, delay=2))
    assert steps["posts"].on_time == pytest.approx(share_by_hand(WEST, EAST, delay=2), abs=OPTIMISM)
    assert steps["delay"].on_time == pytest.approx(share_by_hand(WEST, EAST, delay=1), abs=OPTIMISM)
    assert [step.basis for step in levers.steps] == ["log", "log", "aim"]
    assert {step.unit_hours_per_week for step in levers.steps} == {336}
    assert levers.left_out["hours"] == "More unit-hours would not pay."
    assert levers.met_at is None
    for before, step in zip(levers.steps, levers.steps[1:], strict=False):
        assert step.gain == pytest.approx(step.on_time - before.on_time)
        assert 0 < step.gain_interval[0] < step.gain < step.gain_interval[1]
        assert step.late_calls_per_year == pytest.approx((1 - step.on_time) * 8 * 365.25, rel=0.01)


def test_only_the_east_gains_from_its_unit_and_both_zones_from_the_delay(levers):
    steps = by_lever(levers)
    assert {part.name: part.outcome for part in steps["posts"].areas} == {"W": "unclear", "E": "gains"}
    assert {part.name: part.outcome for part in steps["posts"].zones} == {"West": "unclear", "East": "gains"}
    east = next(part for part in steps["delay"].zones if part.name == "East")
    assert east.after == pytest.approx(np.mean(minutes_by_hand(EAST, delay=1)[KM[:, 0] > 5.1] <= 4.01), abs=OPTIMISM)


def test_a_steps_plan_is_set_beside_today_as_it_is_and_not_under_the_shorter_delay(levers):
    today, *_, delay = levers.steps
    assert delay.plan.today.on_time == today.on_time
    assert "an aim, and no forecast" in delay.plan.notes[0].text


def test_a_promise_holds_and_a_tighter_one_would_not_be_sure_to(levers):
    (promise,) = levers.steps[-1].promises
    minutes = minutes_by_hand(WEST, EAST, delay=1)
    error = 1.96 * np.sqrt(0.9 * 0.1 / len(minutes))
    assert np.mean(minutes <= promise.minutes + 0.01) >= 0.9 > np.mean(minutes <= promise.minutes - 0.3) - 2 * error
    assert promise.share < share_by_hand(WEST, EAST, delay=1) < promise.share + 0.04
    assert f"could promise 90% in {int(promise.minutes)}:" in levers.summary


def test_new_stations_stand_in_for_corners_and_more_hours_may_use_them():
    settings = {"delay_minutes": 1, "skip": ["move_ups", "corners"], "stations": 1}
    levers = planner.plan_levers(short_town(levers=settings, standard={"minutes": 4.01, "delay_minutes": 2}))
    steps = by_lever(levers)
    assert list(steps) == ["today", "posts", "delay", "stations", "hours"]
    assert steps["stations"].unit_hours_per_week == 336 < steps["hours"].unit_hours_per_week
    assert steps["stations"].gain > 0.02
    assert steps["hours"].gain > 0.02
    (site,) = steps["stations"].settings["posts"]["added"]
    assert site in steps["hours"].plan.deployment["all"]
    assert steps["hours"].alone == pytest.approx(0, abs=OPTIMISM), "more units at the same two posts reach no further"


def test_corners_are_planned_on_top_of_move_ups_and_also_alone():
    study = short_town(posts=[post("W", 0, 0), post("E", 10, 2)], levers={"skip": ["hours"]})
    levers = planner.plan_levers(study)
    steps = by_lever(levers)
    assert list(steps) == ["today", "posts", "move_ups", "corners"]
    assert (steps["corners"].plan.policy, steps["posts"].plan.policy) == ("full", "none")
    best_gain = share_by_hand((2.5, 1), (7.5, 1), delay=2) - share_by_hand((0, 0), (10, 2), delay=2)
    assert steps["corners"].alone == pytest.approx(best_gain, abs=0.04)
    assert set(levers.left_out) == {"delay", "stations", "hours"}
    assert "too few delays" in levers.left_out["delay"]


def test_where_today_meets_the_target_the_steps_save_hours():
    """Two of the posts reach 75% with a minute's delay, but it takes three with two minutes'."""
    posts = (*POSTS, post("M", 5))
    standard = {"minutes": 4.01, "delay_minutes": 2, "share": 0.75}
    assert share_by_hand(WEST, EAST, delay=2) < 0.75 < share_by_hand(WEST, EAST, delay=1)
    today = {"all": {"W": 2, "M": 1, "E": 1}}
    levers = planner.plan_levers(short_town(posts, today, standard=standard, levers=ONLY_DELAY))
    assert (levers.goal, levers.met_at) == ("savings", "today")
    assert [(step.unit_hours_per_week / 168, step.verdict) for step in levers.steps] == [(n, "met") for n in (4, 3, 2)]
    assert "504 unit-hours a week would meet the target, in place of 672" in levers.in_brief
    assert "would fall" not in levers.in_brief, "the fourth unit reached nobody"


def test_a_budget_that_can_meet_the_target_in_every_shift_does():
    """The night has a fifth of the day's calls, so a budget alone would spend its second unit by day."""
    random = np.random.default_rng(0)
    days = np.repeat(np.arange(150), 48) * 1440.0
    minutes = days + np.tile(np.r_[np.full(40, 420), np.full(8, 1140)], 150) + random.uniform(0, 720, len(days))
    places = np.array([WEST, EAST])[(random.random(len(days)) < 0.12).astype(int)] + random.uniform(-1, 1, (7200, 2))
    calls = calls_at(np.sort(minutes), places, 12)
    today = {"day": {"W": 2}, "night": {"W": 3}}
    settings = {"standard": {"share": 0.87}, "levers": {"skip": ["move_ups", "corners", "stations"]}}
    study = make_study(calls, POSTS, today=today, **settings)
    assert not planner.make_plan(study, budget="today").met
    posts = by_lever(planner.plan_levers(study))["posts"]
    assert (posts.verdict, posts.unit_hours_per_week) == ("met", 420)


def test_with_kinds_it_starts_from_the_studys_plan_if_today_is_not_known():
    engines = {"engine": {"all": {"W": 1, "E": 1}}}
    settings = {"shifts": ALWAYS, "levers": {**ONLY_DELAY, "delay_minutes": 0}, "today": engines}
    levers = planner.plan_levers(tiered_study(graded_calls(per_hour=1, days=40), **settings))
    posts, delay = levers.steps
    assert "not known" in levers.left_out["today"]
    assert (levers.goal, posts.verdict, delay.verdict) == ("savings", "met", "met")
    assert delay.cost_per_week <= posts.cost_per_week
    assert [result.name for result in delay.requirements] == ["First", "Paramedics", "Others"]
    assert delay.survivors_per_year > posts.survivors_per_year


def test_a_requirement_that_is_missed_gets_a_promise_of_its_own():
    requirements = [{"name": "Floor", "zones": "each", "minutes": 4.01, "share": 0.9}]
    zones = [zone("West", -1, 3.1), zone("Middle", 3.1, 6.9)]
    settings = {"standard": {"minutes": 4.01, "delay_minutes": 2}, "levers": ONLY_DELAY}
    last = planner.plan_levers(short_town(zones=zones, requirements=requirements, **settings)).steps[-1]
    (promise,) = last.promises
    in_zone = minutes_by_hand(WEST, EAST, delay=1)[(KM[:, 0] > 3.1) & (KM[:, 0] < 6.9)]
    assert promise.name == "Floor (Middle)"
    assert promise.minutes == pytest.approx(np.quantile(in_zone, 0.9), abs=0.3)


def test_few_homes_get_no_minutes_and_no_areas():
    calls = calls_at(np.arange(600) * 180.0, np.tile([(1, 1), (5, 1)], (300, 1)), 2)
    levers = planner.plan_levers(make_study(calls, POSTS, today=TODAY, shifts=ALWAYS, levers=ONLY_DELAY))
    assert [step.areas for step in levers.steps] == [(), ()]
    assert [promise.minutes for step in levers.steps for promise in step.promises] == [None, None]


def test_the_default_aim_is_the_quickest_quarter_split_as_it_is_logged():
    calls = worked_log()[0]
    slower = np.where(calls.station == "E", 1.0, 0.0)
    later = {stage: getattr(calls, stage) + slower for stage in ("en_route_after", "on_scene_after")}
    aim = delay_aim(measured(replace(calls, **later)))
    random = np.random.default_rng(0)
    true_delays = np.array([HANDLING, TURNOUT]) @ random.lognormal(0, 0.3, (2, len(slower))) + slower
    assert aim.minutes == pytest.approx(np.quantile(true_delays, 0.25), abs=0.11)
    assert aim.handling_minutes / aim.minutes == pytest.approx(HANDLING / (HANDLING + TURNOUT), abs=0.04)
    assert aim.handling_minutes + aim.turnout_minutes == pytest.approx(aim.minutes)
    assert (aim.stations_by, aim.stations[-1].name) == ("origin", "E")
    assert aim.stations[-1].turnout_minutes == pytest.approx(TURNOUT + 1, abs=0.06)
    assert aim.stations[0].handling_minutes == pytest.approx(HANDLING, abs=0.06)


@pytest.mark.parametrize(
    ("settings", "why"),
    [
        ({"levers": {"delay_minutes": 2}}, "no shorter than the study's mean delay"),
        ({"standard": {"clock": "en_route", "delay_minutes": None}}, "clock starts when wheels roll"),
    ],
)
def test_a_delay_that_cannot_be_shortened_is_left_out_with_its_reason(settings, why):
    settings = settings | {
        "levers": {**settings.get("levers", {}), "skip": ["move-ups", "corners", "stations", "hours"]}
    }
    levers = planner.plan_levers(short_town(**settings))
    assert why in levers.left_out["delay"]
    assert levers.delay is None


def test_a_variant_is_fitted_as_a_study_with_those_settings_would_be():
    calls = worked_log()[0]
    variant = Variants(measured(calls)).under({"standard": {"delay_minutes": 1.0}})
    afresh = measured(calls, standard={"delay_minutes": 1.0})
    assert planner.simulate(variant, variant.today).on_time == planner.simulate(afresh, afresh.today).on_time


def test_where_min_units_cost_more_than_today_the_steps_take_the_least_and_say_so():
    posts = (post("W", 1.5, min_units=2), post("E", 8.5, min_units=1))
    levers = planner.plan_levers(short_town(posts, levers=POSTS_ONLY))
    assert [step.unit_hours_per_week for step in levers.steps] == [2 * 168, 3 * 168]
    assert levers.in_brief.startswith("For 504 unit-hours a week, in place of 336, better posts")
    assert "min_units" in levers.steps[1].change


def test_where_today_breaks_max_units_no_step_claims_todays_cost():
    posts = (post("W", 1.5, max_units=1), post("E", 8.5, max_units=1))
    levers = planner.plan_levers(short_town(posts, {"all": {"W": 4}}, levers=POSTS_ONLY))
    assert levers.in_brief.startswith("For 336 unit-hours a week, in place of 672, better posts")
    assert "max_units" in levers.steps[1].change
    assert "max_units" in levers.left_out["hours"]


def test_a_step_that_loses_the_target_which_today_meets_does_not_claim_it():
    posts = (post("W", 1.5), post("E", 8.5, max_units=0))
    standard = {"minutes": 4.01, "delay_minutes": 1, "share": 0.7}
    levers = planner.plan_levers(short_town(posts, {"all": {"W": 1, "E": 1}}, standard=standard, levers=POSTS_ONLY))
    assert [step.verdict for step in levers.steps] == ["met", "missed"]
    assert "that meet the target" not in levers.steps[1].change
    assert levers.left_out["hours"] == "The steps already have every unit that pays."


def test_the_words_own_up_to_move_ups_that_are_dropped_and_to_standards_by_priority():
    standard = {"minutes": 4.01, "delay_minutes": 2, "priorities": {"1": 3}}
    settings = {"move_ups": {"today": "full"}, "levers": {"skip": [*POSTS_ONLY["skip"], "hours"]}}
    study = make_study(graded_calls(1, 40), POSTS, today=TODAY, shifts=ALWAYS, standard=standard, **settings)
    levers = planner.plan_levers(study)
    assert "without today's move-ups" in levers.steps[1].change
    assert "% within their priority's standard, over the week" in levers.summary


def test_a_saving_comes_with_the_service_that_it_gives_up():
    standard = {"minutes": 4.01, "delay_minutes": 1, "share": 0.3}
    levers = planner.plan_levers(short_town(today={"all": {"W": 1, "E": 1}}, standard=standard, levers=POSTS_ONLY))
    today, posts = levers.steps
    assert posts.on_time == pytest.approx(share_by_hand(WEST, delay=1), abs=0.02)
    assert f"would fall from {today.on_time:.1%} to {posts.on_time:.1%}" in levers.in_brief
