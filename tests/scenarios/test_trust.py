"""The intervals of a change, the mean response, and which scenarios a ranking can tell apart."""

import csv
import pickle
from dataclasses import replace

import numpy as np
import pytest
import shapely

from planner import Scenario, save_whatif, simulate, station_closures, validate, what_if
from planner.loading.sweeps import SavedScenarios
from planner.model.validation import ModelError
from planner.scenarios import whatif
from planner.scenarios.ranking import rank_ranges
from tests.rough import FLEET, World, rough_log, study_of, true_mean, true_share
from tests.services import deployment
from tests.towns import calls_at, lonlat, make_study, poisson_calls, post

pytestmark = pytest.mark.usefixtures("few_drawn_calls")

WORLD = World(spell_rate=0.25, slower_turnout=(0.6, -0.5, 0, 0.4, -0.5, 0), days=100)
CLOSE_A = Scenario(close="A")


@pytest.fixture(scope="module")
def study():
    return replace(study_of(rough_log(WORLD)), checksums={"calls": "1"})


@pytest.fixture(scope="module")
def sweep(study):
    return what_if(study, study.today, station_closures(study), workers=1)


def half(interval):
    return (interval[1] - interval[0]) / 2


def with_error(study, staffing, common, by_area):
    """A saved plan that has already measured its model's error."""
    error = ModelError(common=common, by_area=by_area, answered_share=0, source="measured")
    return replace(simulate(study, staffing), agreement=replace(validate(study).agreement, model_error=error))


def test_the_intervals_hold_the_truth(sweep):
    held = []
    for result in sweep.scenarios:
        fleet = FLEET.replace(result.closed[0], "")
        for truth, (low, high) in (
            (true_share, result.lost.change_interval),
            (true_mean, result.lost.mean_change_interval),
        ):
            held.append(low <= truth(WORLD, fleet) - truth(WORLD) <= high)
    assert sum(held) >= 11 and len(held) == 12
    assert "error in the model" in sweep.intervals


def test_every_interval_has_the_common_error_and_no_rank_does(study):
    other = deployment("AABCDDEF")
    exact, rough = (what_if(study, with_error(study, other, common, 0), [CLOSE_A]).scenarios[0] for common in (0, 0.5))
    assert exact.rank_margin == rough.rank_margin == pytest.approx(half(rough.lost.chance_interval), rel=0.1)
    for name in ("lost", "moved", "restored", "today"):
        by_chance, answer = getattr(exact, name), getattr(rough, name)
        for chance, both in ((by_chance, answer), (by_chance.shifts["all"], answer.shifts["all"])):
            assert half(both.change_interval) == pytest.approx(
                np.hypot(half(chance.change_interval), 0.98 * both.change)
            )
            expected = np.hypot(half(chance.mean_change_interval), 0.98 * both.mean_change_minutes)
            assert half(both.mean_change_interval) == pytest.approx(expected)
    assert (rough.restored.posting_orders, rough.regained) == (exact.restored.posting_orders, exact.regained)
    (by_area,) = what_if(study, with_error(study, other, 0, 0.5), [CLOSE_A]).scenarios
    assert by_area.rank_margin > 2 * exact.rank_margin


def test_a_plan_without_an_error_gets_one(study, sweep):
    old = replace(simulate(study, study.today), agreement=replace(sweep.agreement, model_error=None))
    assert what_if(study, old, [CLOSE_A]).scenarios[0].model_error == sweep.agreement.model_error is not None


def test_the_error_is_sent_to_a_cluster(study, sweep, monkeypatch):
    def on_cluster(work, shared, tasks, scheduler):
        received = pickle.loads(pickle.dumps(shared))
        return ((task, work(received, task)) for task in reversed(tasks))

    monkeypatch.setattr(whatif, "on_cluster", on_cluster)
    assert what_if(study, study.today, station_closures(study), scheduler="a stand-in") == sweep


def test_resuming_changes_no_rank_and_takes_no_result_with_another_error(study, sweep):
    scenarios, saved, steps = station_closures(study), SavedScenarios(study, study.today), []
    first, second, third = (what_if(study, study.today, [each], finished=saved).scenarios[0] for each in scenarios[:3])
    assert first.rank_range is None
    saved.put(scenarios[1], replace(second, model_error=None))
    saved.put(scenarios[2], replace(third, rank_margin=None))
    assert what_if(study, study.today, scenarios, finished=saved, workers=2, progress=steps.append) == sweep
    assert "Resuming after 1 finished scenarios" in steps


def test_ranges_of_ranks():
    """Margins of 3 and 4 need a difference of over 5."""
    change, margin = np.array([-20, -10, -5.1, 0, 0]), np.array([3, 4, 3, 0, 0])
    assert rank_ranges(change, margin) == [(1, 1), (2, 3), (2, 3), (4, 5), (4, 5)]


@pytest.mark.parametrize("spread", [0.1, 1, 5])
def test_a_range_holds_the_true_rank(spread):
    random, held = np.random.default_rng(0), []
    for _ in range(100):
        truth, error = np.sort(random.normal(0, spread, 30)), random.uniform(0.5, 1.5, 30)
        ranges = rank_ranges(random.normal(truth, error), 1.96 * error)
        held += [low <= rank <= high for rank, (low, high) in enumerate(ranges, 1)]
    assert np.mean(held) >= 0.95


def test_mirror_images_are_not_told_apart(tmp_path):
    calls = poisson_calls(2, 60, places=[(0.5, 1), (5, 1), (9.5, 1)], weights=[0.45, 0.1, 0.45])
    study = make_study(calls, [post("W", 0.5), post("M", 5), post("E", 9.5), post("Empty", 2)])
    given = {"day": {"W": 3, "M": 3, "E": 3}}
    whole = what_if(study, given, station_closures(study))
    ranges = {each.closed[0]: each.rank_range for each in whole.scenarios}
    assert ranges == {"W": (1, 2), "E": (1, 2), "M": (3, 3), "Empty": (4, 4)}
    assert "looks the dearest, but cannot be told from" in whole.ranking
    assert '"Close M" is clearly the cheapest. That leaves out 1 with no effect' in whole.ranking
    page = save_whatif(study, given, whole, tmp_path).read_text("utf-8")
    with (tmp_path / "ranking.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    assert [row["rank_low"] + row["rank_high"] for row in rows] == ["12", "12", "33", "44"]
    assert "is clearly the cheapest" in page and "chance alone" in page
    # Three places are no crowd.
    assert {row["lost_mean_minutes"] + row["lost_mean_change_minutes"] for row in rows} == {""}
    assert all("mean" not in each.summary and each.lost.mean_change_interval is None for each in whole.scenarios)


def test_the_mean_response_by_hand(no_privacy):
    """A minute's delay, and then 1 km from W or 2.5 km from M."""
    study = make_study(calls_at(np.arange(600) * 120, (2.5, 1), busy=10))
    (result,) = what_if(study, {shift: {"W": 1, "M": 1} for shift in ("day", "night")}, [Scenario(close="W")]).scenarios
    for figures in (result.lost, *result.lost.shifts.values()):
        assert (figures.mean_minutes, figures.mean_change_minutes) == pytest.approx((3.5, 1.5), abs=0.002)
    assert "The mean response goes from 2.00 to 3.50 minutes (+90.0 seconds" in result.summary


def test_a_mean_that_would_give_a_home_away_by_subtraction_is_withheld():
    """By night one home calls, so the day's mean and the week's would give its own."""
    minute = np.arange(1200) * 120 + 30
    is_day = (minute % 1440 >= 420) & (minute % 1440 < 1140)
    km = np.where(is_day[:, None], np.random.default_rng(0).uniform((0, 0), (10, 2), (1200, 2)), (2.5, 1))
    study = make_study(calls_at(minute, km, busy=10))
    given = {shift: {"W": 1, "M": 1} for shift in ("day", "night")}
    lost = what_if(study, given, [Scenario(close="W")]).scenarios[0].lost
    assert lost.mean_minutes is not None
    assert [(each.withheld, each.p90_minutes is None) for each in lost.shifts.values()] == [
        ("subtraction", False),
        ("few_places", True),
    ]
    for each in lost.shifts.values():
        assert (each.mean_minutes, each.mean_change_minutes, each.mean_change_interval) == (None, None, None)


def test_cutting_off_the_farthest_calls_does_not_better_the_mean():
    (west, east), (south, north) = lonlat([(9.1, -1), (9.15, 3)])
    scenario = Scenario(close_roads=shapely.box(west, south, east, north))
    whole = what_if(make_study(poisson_calls(1, 40)), {"day": {"W": 2}}, [scenario])
    lost = whole.scenarios[0].lost
    assert whole.baseline.mean_minutes and (lost.mean_minutes, lost.mean_change_minutes, lost.withheld) == (None,) * 3
