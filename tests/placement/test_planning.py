from itertools import product

import numpy as np
import pytest
from scipy.stats import poisson

from planner.errors import InputError
from planner.evaluation.sampler import Sampler
from planner.evaluation.simulate import simulate
from planner.placement.classic import poisson_units
from planner.placement.planning import make_plan
from planner.placement.search.queueing import erlang_b
from planner.tuning.evaluation import Drawing
from tests.towns import ALWAYS, calls_at, make_study, poisson_calls, post

pytestmark = pytest.mark.usefixtures("few_drawn_calls")


@pytest.fixture(scope="module")
def study():
    return make_study(poisson_calls(4, 200))


@pytest.fixture(scope="module")
def plan(study):
    return make_plan(study)


def test_poisson_backups_match_the_check_values():
    assert poisson_units(np.array([0.05, 0.06, 0.35, 0.36, 1, 2]), 0.05).tolist() == [1, 2, 2, 3, 4, 6]


def test_erlang_b_matches_its_formula():
    assert erlang_b(np.array([2.5]))[0, :5] == pytest.approx(poisson.pmf(range(5), 2.5) / poisson.cdf(range(5), 2.5))


def test_classic_opens_the_fewest_posts_and_sizes_them_by_load():
    calls = poisson_calls(2, 200, places=[(1, 1), (3, 1), (9, 1)], weights=[0.5, 0.47, 0.03])
    (shift,) = make_plan(make_study(calls, shifts=ALWAYS), method="classic").shifts
    (only,) = shift.posts
    assert (only.post_id, only.units, only.backups) == ("W", 4, 3)
    assert only.load == pytest.approx(1, rel=0.04)
    assert only.all_busy_chance == pytest.approx(poisson.sf(3, only.load))
    assert shift.solve.gap == 0


def test_the_fleet_is_the_smallest_that_brute_force_finds():
    study = make_study(poisson_calls(3, 200), [post(str(x), x) for x in (1, 3.5, 6, 9)], shifts=ALWAYS)
    (shift,) = make_plan(study).shifts
    sample = Sampler(study).sample("logged", [0])
    smaller = [np.repeat(range(4), units) for units in product(range(4), repeat=4) if sum(units) == shift.units - 1]
    assert shift.met
    assert max(sample.score({0: order}) for order in smaller) < 0.95 <= shift.on_time


def test_the_promise_holds_on_another_year(plan):
    later = simulate(make_study(poisson_calls(4, 365, seed=1)), plan)
    assert later.on_time >= 0.945
    assert later.on_time == pytest.approx(plan.on_time, abs=0.012)


def test_figures_are_consistent(plan):
    assert plan.unit_hours_per_week == sum(84 * shift.units for shift in plan.shifts)
    for shift in plan.shifts:
        assert (shift.scored_on, shift.on_time) == ("logged", pytest.approx(shift.on_time_fitted - shift.optimism))
        assert shift.on_time + sum(vars(shift.late).values()) == pytest.approx(1)
        assert shift.on_time <= shift.in_reach <= shift.ceiling
        assert len(shift.posting_order) == shift.units == sum(each.units for each in shift.posts)


def test_service_rises_with_the_fleet(plan):
    curve = plan.shifts[0].fleet_curve
    assert [point.on_time for point in curve] == sorted(point.on_time for point in curve)
    assert min(point.units for point in curve if point.on_time >= 0.95) == plan.shifts[0].units


def test_any_number_of_workers_gives_the_same_plan(study, plan):
    assert make_plan(study, workers=1) == make_plan(study, workers=3) == plan


def test_every_logged_day_counts_and_days_that_differ_lower_the_promise():
    """Every fourth day, the calls are at the far end."""
    minute = np.arange(0, 120 * 1440, 30)
    km = np.where((minute // 1440 % 4 == 3)[:, None], (9, 1), (1, 1))
    (shift,) = make_plan(make_study(calls_at(minute, km, 10), shifts=ALWAYS)).shifts
    assert ([each.post_id for each in shift.posts], shift.on_time_fitted) == (["W", "E"], 1)
    assert shift.on_time == pytest.approx(1 - shift.optimism) and shift.optimism > 0.02


@pytest.mark.parametrize("method", ["expected", "classic"])
@pytest.mark.parametrize("fleet", [1, 2, 12])
def test_a_fixed_fleet_is_used_exactly(study, method, fleet):
    result = make_plan(study, method=method, units=fleet, shifts=["night"])
    assert [(shift.name, shift.units) for shift in result.shifts] == [("night", fleet)]


@pytest.mark.parametrize("method", ["expected", "classic"])
def test_posts_limits_hold(method):
    posts = [post("W", 1.5, max_units=1), post("M", 5, max_units=0), post("E", 8.5), post("X", 10, min_units=3)]
    for units in make_plan(make_study(posts=posts), method=method).deployment.values():
        assert (units["W"], "M" in units, units["X"] >= 3) == (1, False, True)


def test_a_fleet_that_the_posts_cannot_hold_is_refused():
    with pytest.raises(InputError, match="from 2 to 3"):
        make_plan(make_study(posts=[post("W", 1.5, min_units=2, max_units=3)]), units=4)


def test_a_margin_aims_higher():
    (shift,) = make_plan(make_study(shifts=ALWAYS, standard={"margin": 0.04})).shifts
    assert shift.on_time >= 0.99


@pytest.mark.parametrize("method", ["expected", "classic"])
def test_an_unreachable_target_is_an_honest_no(method):
    village = [(9.5, 1), (9, 1), (10, 1), (9.5, 0.5), (9.5, 1.5)]
    calls = poisson_calls(2, 200, places=[(1, 1), *village], weights=[0.8, *[0.04] * 5])
    result = make_plan(make_study(calls, [post("W", 1.5)], shifts=ALWAYS), method=method)
    (shift,) = result.shifts
    assert not result.met
    assert shift.units <= 6
    assert shift.ceiling == shift.reachable == pytest.approx(0.8, abs=0.01)
    assert (shift.unreached[0].post_id, shift.unreached[0].direction) == ("W", "east")
    assert shift.remedies[0].kind == "post"
    assert shift.remedies[0].text.endswith("Avenue 38 & Street 4")
    assert "More ambulances cannot close the gap" in result.explanation


def test_adding_stops_once_a_unit_gains_under_a_tenth_of_a_point():
    (shift,) = make_plan(make_study(posts=[post("W", 1.5), post("M", 5)], shifts=ALWAYS)).shifts
    curve = {point.units: point.on_time for point in shift.fleet_curve}
    assert curve[shift.units + 1] - curve[shift.units] < 0.0015
    assert curve[shift.units] - curve[shift.units - 1] > 0.0005


def test_nothing_in_reach_still_gets_a_stable_fleet():
    study = make_study(poisson_calls(6, 40, places=[(9.5, 1)]), [post("W", 0)], shifts=ALWAYS)
    (shift,) = make_plan(study).shifts
    assert shift.on_time == 0
    assert 3 < shift.units < 8


def test_equal_posts_are_kept_from_shift_to_shift():
    # By day the calls are nearer to A and by night to B, but either post reaches them all.
    minute = np.sort(np.random.default_rng(0).uniform(0, 10_000 * 1440, 1000))
    km = np.where(((minute - 420) % 1440 < 720)[:, None], (5, 1), (5.25, 1))
    study = make_study(calls_at(minute, km, 5), [post("A", 5), post("B", 5.25)])
    deployment = make_plan(study, units=1).deployment
    assert deployment["day"] == deployment["night"]


@pytest.mark.parametrize("count", [1, 2, 7, 60])
def test_a_tiny_log_still_gets_a_plan(count):
    result = make_plan(make_study(calls_at(np.arange(count) * 47 + 500, (2, 1))))
    assert all(shift.units >= 1 and shift.scored_on == "drawn" for shift in result.shifts)


def test_a_shift_without_calls_is_planned_from_a_bounded_number_of_drawn_ones():
    minute = np.sort(np.random.default_rng(0).uniform(0, 100 * 1440, 6000))
    study = make_study(calls_at(minute[(minute - 420) % 1440 < 720], (5, 1)))
    sample = Sampler(study).search_sample(1)
    assert sample.count == pytest.approx(Drawing.CALLS, rel=0.05)
    assert len(sample.stream.minute) < 6 * Drawing.CALLS
    plan = make_plan(study)
    assert plan.shifts[1].units < plan.shifts[0].units
    assert any("no calls in night" in note.text for note in plan.notes)


def test_a_fleet_is_sized_on_the_logs_own_bunching():
    """Calls that come in threes need three units, though Poisson calls at that rate would need one."""
    minute = np.repeat(np.arange(600) * 3000, 3) + np.tile(range(3), 600)
    (shift,) = make_plan(make_study(calls_at(minute, (5, 1), 20), [post("A", 5)], shifts=ALWAYS)).shifts
    assert (shift.units, shift.met) == (3, True)


def test_classic_passes_over_a_post_that_never_answers_and_warns_of_capped_backups():
    posts = [post("Silent", 5, response_rate=0), post("Small", 5.25, max_units=1)]
    plan = make_plan(make_study(poisson_calls(2, 60, places=[(5, 1)]), posts), method="classic")
    assert plan.deployment["day"] == {"Small": 1}
    assert any("backup_risk asks for: Small" in note.text for note in plan.notes)
