"""Spells away, stations' own speeds and dispatch's own map, found from logs whose truth is known."""

from dataclasses import replace

import numpy as np
import pytest

from planner import calibrate, make_plan, simulate
from planner.estimation.effects import Block, fit_effects, indicator
from planner.estimation.passes import StationJobs
from planner.tuning.estimation import HabitFit, Passes
from tests.rough import FLEET, STATIONS, World, rough_log, study_of, true_share, without_busy_times
from tests.services import deployment, without
from tests.towns import lonlat, post

pytestmark = pytest.mark.usefixtures("few_drawn_calls")

PLAIN = World()
AWAY = World(spell_rate=0.25)
SLOWER = (0.6, -0.5, 0, 0.4, -0.5, 0)
ROUGH = World(spell_rate=0.25, slower_turnout=SLOWER, map_scatter=0.2)
DAY_AND_NIGHT = {"hours": {"day": "07:00-19:00", "night": "19:00-07:00"}}


def said(study, kind="measured"):
    return " ".join(note.text for note in (*study.timing.notes, *study.habits.notes) if note.kind == kind)


@pytest.mark.parametrize("hidden", [(), ("unit",), ("unit", "station")])
def test_a_service_without_habits_is_given_none(hidden):
    study = study_of(without(rough_log(PLAIN), *hidden))
    habits, timing = study.habits, study.timing
    assert timing.calibrated
    assert (habits.spell_rate, habits.map_scatter, habits.favoured) == (None, 0, None)
    assert (timing.slower_turnout, timing.slower_travel, timing.node_factor) == (None, None, None)


def test_a_station_that_is_shut_at_night_is_no_habit_of_dispatch():
    day, night = rough_log(PLAIN), rough_log(PLAIN, FLEET.replace("C", ""))
    hour = (day.received - day.received.astype("datetime64[D]")).astype(int) // 3600
    is_day = (hour >= 7) & (hour < 19)
    mixed = {
        name: np.where(is_day, getattr(day, name), getattr(night, name))
        for name in ("station", "dispatched_after", "en_route_after", "on_scene_after", "busy_minutes")
    }
    today = {"day": deployment(FLEET)["all"], "night": deployment(FLEET.replace("C", ""))["all"]}
    habits = study_of(without(replace(day, **mixed), "unit"), today, shifts=DAY_AND_NIGHT).habits
    assert (habits.spell_rate, habits.favoured) == (None, None)


@pytest.mark.parametrize(("hidden", "allowed"), [((), 0.03), (("unit",), 0.03), (("unit", "station"), 0.07)])
def test_spells_away_are_found(hidden, allowed):
    study = study_of(without(rough_log(AWAY), *hidden))
    assert study.habits.spell_rate[0] == pytest.approx(AWAY.spell_rate, abs=allowed)
    if "station" not in hidden:  # each unit has spells of its own, so half of those due find theirs already away
        assert study.habits.together == pytest.approx(-0.5, abs=0.25)
    assert study.habits.map_scatter < 0.06 and study.habits.favoured is None
    assert "away, on work that the log does not show" in said(study)


@pytest.mark.parametrize("hidden", [(), ("unit", "station")])
def test_of_a_very_long_log_the_latest_calls_are_used(hidden, monkeypatch):
    monkeypatch.setattr(HabitFit, "MOST_CALLS", 7_000)
    habits = study_of(without(rough_log(AWAY), *hidden)).habits
    assert habits.spell_rate[0] == pytest.approx(AWAY.spell_rate, abs=0.08)


def test_each_shift_has_its_own_rate():
    today = dict.fromkeys(("day", "night"), deployment(FLEET)["all"])
    study = study_of(rough_log(World(spell_rate=0.35, night_rate=0.08)), today, shifts=DAY_AND_NIGHT)
    assert study.habits.spell_rate[:2] == pytest.approx([0.35, 0.08], abs=0.06)
    assert "by shift" in said(study)


def test_a_map_of_its_own_is_not_taken_for_absence():
    habits = study_of(rough_log(World(map_scatter=0.3))).habits
    assert habits.map_scatter == pytest.approx(0.3, abs=0.08)
    assert habits.spell_rate is None


def test_a_fixed_district_is_followed_and_ends_with_its_station():
    world = World(district_of_b=True)
    study = study_of(rough_log(world))
    inside, outside = study.network.snap(*lonlat([(3.75, 0.25), (5, 0.25)]))[0]
    assert study.habits.favoured.post[[inside, outside]].tolist() == [1, -1]
    assert study.habits.spell_rate is None
    for fleet in (FLEET, FLEET.replace("B", "")):
        assert simulate(study, deployment(fleet)).on_time == pytest.approx(true_share(world, fleet), abs=0.015)


@pytest.mark.parametrize("hidden", [(), ("unit", "station")])
def test_each_stations_turnout_is_found(hidden):
    timing = study_of(without(rough_log(World(slower_turnout=SLOWER)), *hidden)).timing
    assert timing.slower_turnout == pytest.approx(SLOWER, abs=0.1)


def test_a_slow_station_is_told_from_a_slow_area():
    """D stands on slow roads, and A's area is slow for anyone. Only the first goes when its station closes."""
    world = World(spell_rate=0.25, slower_travel=(0, 0, 0, 0.8, 0, 0), slow_west=1.3)
    study = study_of(rough_log(world))
    level = study.timing.slower_travel - np.median(study.timing.slower_travel)
    assert level == pytest.approx(world.slower_travel, abs=0.2)
    factor = study.timing.node_factor[study.post_node]
    assert factor / np.median(factor) == pytest.approx([1.3, 1, 1, 1, 1, 1], abs=0.08)
    assert calibrate(study).station_minutes["D"]["travel"] == study.timing.slower_travel[3]


def test_calibrate_counts_the_stations_levels_in_its_accuracy():
    usual, uneven = (
        calibrate(study_of(rough_log(World(slower_travel=levels)))).accuracy
        for levels in ((0,) * 6, (1, 0, 1, 0, 1, 0))
    )
    assert uneven.error_minutes == pytest.approx(usual.error_minutes, abs=0.05)
    assert uneven.predicted_within_standard == pytest.approx(uneven.observed_within_standard, abs=0.025)


def test_a_stated_turnout_stands_and_a_new_post_has_the_usual_speed():
    posts = [post(name, x, y, turnout_minutes=2 if name == "A" else None) for name, (x, y) in STATIONS.items()]
    study = study_of(rough_log(World(slower_turnout=SLOWER)), posts=posts)
    assert study.timing.slower_turnout[0] == 0 and study.timing.slower_turnout[1] < -0.3
    with_new = study.with_posts([post("New", 5, 1)])
    assert with_new.handicap.tolist() == [*study.handicap.tolist(), 0]


@pytest.fixture(scope="module")
def rough_study():
    return study_of(rough_log(ROUGH))


@pytest.mark.parametrize("fleet", [FLEET, "ABBCEF", "ABCDEF", "BBCDDF", "AABBCCDDEEFF"])
def test_other_deployments_of_a_rough_service_are_foreseen(rough_study, fleet):
    assert simulate(rough_study, deployment(fleet)).on_time == pytest.approx(true_share(ROUGH, fleet), abs=0.02)


@pytest.mark.parametrize("policy", ["none", "full"])
def test_a_plan_pays_for_spells_away(policy):
    plans = [
        make_plan(study_of(rough_log(world), standard_share=0.68, move_ups={"policy": policy}))
        for world in (PLAIN, AWAY)
    ]
    assert [plan.verdict != "missed" for plan in plans] == [True, True]
    assert plans[1].unit_hours_per_week > plans[0].unit_hours_per_week


def test_at_stated_speeds_nothing_is_estimated():
    study = study_of(rough_log(ROUGH), roads={"calibrate": False})
    assert (study.habits.spell_rate, study.habits.map_scatter, study.timing.slower_turnout) == (None, 0, None)


@pytest.mark.parametrize("share", [0, 0.1])
def test_a_stated_share_is_not_estimated_again(share):
    habits = study_of(rough_log(AWAY), service={"unavailable_share": share}).habits
    assert habits.away_share(0) == share


def test_a_station_that_is_listed_and_never_answers_is_named_and_raises_no_rate():
    study = study_of(rough_log(PLAIN, FLEET.replace("E", "")))
    assert "seemed free and nearest: E." in said(study, "warning")
    assert study.habits.away_share(0) < 0.05


def test_a_station_that_seldom_answers_is_neither_named_nor_routed_around():
    posts = [post(name, x, y, response_rate=0.05 if name == "E" else 1) for name, (x, y) in STATIONS.items()]
    study = study_of(rough_log(PLAIN, FLEET.replace("E", "")), posts=posts)
    assert (said(study, "warning"), study.habits.favoured, study.habits.spell_rate) == ("", None, None)


def test_without_times_of_rolling_a_slow_turnout_is_found_in_the_travel():
    calls = rough_log(World(spell_rate=0.25, slower_turnout=SLOWER))
    timing = study_of(replace(calls, en_route_after=calls.en_route_after * np.nan)).timing
    assert timing.slower_turnout is None
    assert timing.slower_travel == pytest.approx(SLOWER, abs=0.15)


def test_a_guessed_deployment_is_given_no_spells_from_travel_times():
    study = study_of(without(rough_log(AWAY), "unit", "station"), None)
    assert study.estimate.today.source == "fitted" and study.habits.spell_rate is None


def test_units_are_counted_from_the_station_column_alone():
    calls = without(rough_log(ROUGH), "unit")
    counted, guessed = (study_of(log, None).estimate.today for log in (calls, without_busy_times(calls)))
    assert (counted.source, guessed.source) == ("units", "fitted")
    assert counted.units.tolist() == guessed.units.tolist() == [[1, 2, 1, 2, 1, 1]]


def test_jobs_out_are_counted_as_a_loop_would():
    random = np.random.default_rng(0)
    start = random.uniform(0, 2000, 300)
    jobs = StationJobs(random.integers(4, size=300), start, start + random.uniform(1, 60, 300))
    posts, minutes = random.integers(5, size=200), random.uniform(-50, 2200, 200)
    for since, from_end in ((jobs.start, False), (jobs.end, True)):
        expected = [
            ((jobs.post == at) & (since < minute) & (minute <= jobs.end + Passes.BACK_MINUTES)).sum()
            for at, minute in zip(posts, minutes, strict=True)
        ]
        assert jobs.out_at(posts, minutes, from_end=from_end).tolist() == expected


def test_levels_are_shrunk_as_the_textbook_has_it():
    """With n values a group, the best guess is its mean times spread^2 / (spread^2 + noise^2 / n)."""
    random = np.random.default_rng(0)
    group = np.repeat(np.arange(400), 4)
    value = 7 + random.normal(0, 0.5, 400)[group] + random.normal(0, 1, len(group))
    block = Block(indicator(group, 400), usual_spread=0.1, least_spread=0.01)
    ones = np.ones(len(group))
    (levels,) = fit_effects(value, ones, ones[:, None], [block])
    means = np.bincount(group, value) / 4 - value.mean()
    assert np.polyfit(means, levels, 1)[0] == pytest.approx(0.25 / (0.25 + 1 / 4), abs=0.1)
    (of_noise,) = fit_effects(random.normal(7, 1, len(group)), ones, ones[:, None], [block])
    assert not of_noise.any()
