"""Two deployments on one log. On the grid a kilometre takes a minute, so the figures can be worked out by hand."""

from dataclasses import replace

import numpy as np
import pytest

import planner
from planner.evaluation import validation
from planner.model.plan import StaffingWithPolicy
from tests import rough
from tests.towns import calls_at, grid_roads, make_study, poisson_calls, post, zone

pytestmark = pytest.mark.usefixtures("few_drawn_calls")

ALL_THREE = {"W": 1, "M": 1, "E": 1}
NO_EAST = {"W": 1, "M": 1}


def week(units):
    return {"day": units, "night": units}


def by_name(entries):
    return {entry.name: entry for entry in entries}


def warnings_of(result):
    return " ".join(note.text for note in result.notes if note.kind == "warning")


@pytest.fixture(scope="module")
def km():
    return np.random.default_rng(0).integers((41, 9), size=(1200, 2)) / 4


@pytest.fixture(scope="module")
def quiet(km):
    """A call an hour, each over before the next, so the nearest staffed post always answers."""
    calls = calls_at(np.arange(len(km)) * 60 + 30, km, busy=10)
    posts = [post("W", 1.5), post("M", 5), post("E", 8.75)]
    return make_study(calls, posts, zones=[zone("East", 7.1, 11), zone("Sea", 20, 21)], today=week(ALL_THREE))


@pytest.fixture(scope="module")
def busy():
    return make_study(poisson_calls(4, 40), today=week(ALL_THREE))


def drives(km, *east):
    return np.min([abs(km - (x, 1)).sum(axis=1) for x in east], axis=0)


def test_every_kind_of_entry_has_the_figures_of_plain_arithmetic(quiet, km):
    result = planner.compare(quiet, "today", week(NO_EAST))
    before, after = 1 + drives(km, 1.5, 5, 8.75), 1 + drives(km, 1.5, 5)
    hour = np.arange(len(km)) % 24
    assert [entry.name for entry in result.zones] == ["East"]
    assert result.areas[0].name == "E"
    for entry, calls in (
        (result.overall, hour >= 0),
        (by_name(result.shifts)["day"], (hour >= 7) & (hour < 19)),
        (result.areas[0], km[:, 0] > 6.875),
        (result.zones[0], km[:, 0] > 7.1),
    ):
        assert entry.calls == calls.sum()
        for figures, minutes in ((entry.before, before[calls]), (entry.after, after[calls])):
            assert figures.on_time == pytest.approx(np.mean(minutes <= 4))
            assert figures.mean_minutes == pytest.approx(minutes.mean(), abs=0.01)
            assert figures.p90_minutes == pytest.approx(np.quantile(minutes, 0.9, method="inverted_cdf"), abs=0.01)
        assert entry.change == pytest.approx(np.mean(after[calls] <= 4) - np.mean(before[calls] <= 4))
        assert entry.mean_change_minutes == pytest.approx((after - before)[calls].mean(), abs=0.01)
        assert entry.change_interval[0] < entry.change < entry.change_interval[1] < 0
        assert entry.logged is None
    assert by_name(result.areas)["W"].change_interval == (0, 0)
    assert result.overall.more_late_calls_per_year == pytest.approx(-result.overall.change * 24 * 365.25, rel=0.01)
    assert (result.before.unit_hours_per_week, result.after.unit_hours_per_week) == (3 * 168, 2 * 168)
    assert [(units.post_id, units.before, units.after) for units in result.posts if units.changed] == [
        ("E", week(1), {})
    ]
    assert "predicted to fall" in result.summary
    assert "chance alone" in result.intervals


def test_each_side_follows_its_own_policy_and_has_the_figure_of_simulate(busy):
    moving = StaffingWithPolicy(week(ALL_THREE), policy="full")
    result = planner.compare(busy, "today", moving)
    assert (result.before.policy, result.after.policy) == ("none", "full")
    assert result.overall.before.on_time == planner.simulate(busy, week(ALL_THREE)).on_time
    assert result.overall.after.on_time == planner.simulate(busy, moving).on_time
    assert result.overall.change != 0
    assert not any(units.changed for units in result.posts)


def test_a_poor_deployment_is_not_rearranged(busy):
    poor = {"day": {"W": 3}, "night": {"E": 3}}
    result = planner.compare(busy, poor, "today")
    assert result.before.deployment == poor
    assert result.overall.outcome == "gains"


def test_only_the_shifts_of_both_are_compared_and_the_others_make_no_difference(busy):
    result = planner.compare(busy, {"day": {"W": 1}, "night": ALL_THREE}, {"night": ALL_THREE})
    assert [shift.name for shift in result.shifts] == ["night"]
    assert (result.overall.change, result.overall.mean_change_minutes) == (0, 0)
    assert result.before.unit_hours_per_week == 3 * 84
    assert "hours of day" in warnings_of(result)


def test_no_optimism_comes_off_a_fitted_plan(busy):
    plan = planner.make_plan(busy, units=3, workers=1)
    plan = replace(plan, shifts=tuple(replace(shift, optimism=0.02) for shift in plan.shifts))
    result = planner.compare(busy, plan.deployment, plan)
    assert result.overall.change == 0
    assert (result.before.fitted, result.after.fitted) == (False, True)
    assert "After: the plan was fitted to these calls" in warnings_of(result)


def test_two_added_posts_of_one_id_each_keep_their_place(quiet, km):
    def with_new_post(east):
        study = quiet.with_posts([post("new", east, kind="added")])
        return planner.simulate(study, week({"W": 1, "new": 1}))

    result = planner.compare(quiet, with_new_post(6), with_new_post(9))
    expected = drives(km, 1.5, 9) - drives(km, 1.5, 6)
    assert result.overall.mean_change_minutes == pytest.approx(expected.mean(), abs=0.01)
    assert sorted(by_name(result.areas)) == ["E", "M", "W"]
    assert [(units.before, units.after) for units in result.posts if units.changed] == [(week(1), {}), ({}, week(1))]


def test_closing_the_only_station_of_an_island_does_not_improve_the_mean():
    streets = grid_roads(keep=lambda a, b: (a[0] < 7.1) == (b[0] < 7.1))
    study = make_study(poisson_calls(1, 40), streets=streets)
    closed = replace(planner.simulate(study, week(NO_EAST)), closed=week(("E",)))
    result = planner.compare(study, week(ALL_THREE), closed)
    assert planner.simulate(study, closed).mean_minutes is not None
    assert result.after.closed == week(("E",))
    assert (result.overall.after.mean_minutes, result.overall.mean_change_minutes) == (None, None)
    assert by_name(result.areas)["E"].after.on_time == 0


def test_a_short_log_draws_the_same_calls_for_both():
    study = make_study(poisson_calls(1, 10), zones=[zone("East", 7.1, 11)])
    result = planner.compare(study, week(ALL_THREE), week(ALL_THREE))
    assert {entry.change_interval for entry in result.entries} == {(0, 0)}
    assert result.overall.before.on_time == planner.simulate(study, week(ALL_THREE)).on_time
    assert any("Poisson" in note.text for note in result.notes)


def test_the_models_error_widens_the_intervals_and_need_be_measured_only_once(monkeypatch):
    world = rough.World(days=60)
    study = rough.study_of(rough.rough_log(world))
    closed = {"all": {"B": 2, "C": 1, "D": 2, "E": 1, "F": 1}}
    result = planner.compare(study, "today", closed)
    low, high = result.overall.change_interval
    assert low < rough.true_share(world, "BBCDDEF") - rough.true_share(world) < high

    monkeypatch.delattr(validation, "agreement")
    assert planner.compare(study, "today", closed, agreement=result.agreement) == result
    by_chance = planner.compare(study, "today", closed, agreement=replace(result.agreement, model_error=None)).overall
    assert np.ptp(by_chance.change_interval) < high - low
    assert np.ptp(by_chance.mean_change_interval) < np.ptp(result.overall.mean_change_interval)


@pytest.mark.parametrize(
    ("after", "message"),
    [
        ({"day": {"X": 1}}, "after: there is no post 'X'"),
        ({"dya": {"W": 1}}, "after: there is no shift 'dya'"),
        ({"night": {"W": 1}}, "no shift in common"),
        ({"day": {"W": 0}}, "no units"),
        ({}, "no units"),
        ({"day": {14: 1}}, "is not text"),
        ({"W": 1}, "not a deployment"),
        (None, "not a deployment"),
        *(({"day": {"W": units}}, "whole number") for units in (-1, 1.5, "2", True, None, float("nan"), 10**12)),
    ],
)
def test_a_bad_mapping_is_refused(quiet, after, message):
    with pytest.raises(planner.InputError, match=message):
        planner.compare(quiet, {"day": ALL_THREE}, after)
