"""One rule for every verdict, and promises that hold on fresh calls."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from planner import Scenario, make_plan, read_plan, simulate, what_if
from planner.evaluation.sampler import Sampler
from planner.evaluation.simulate import logged_responses
from planner.model.verdict import shown_share, verdict_of, worst
from planner.scenarios.conditions import changed_study
from tests.towns import ALWAYS, calls_at, changed, make_study, poisson_calls, post


@pytest.mark.parametrize(
    ("figure", "interval", "at_least", "at_most"),
    [
        (0.9, (0.8, 0.95), "met", "met"),
        (0.89, (0.85, 0.9), "close", "met"),
        (0.89, (0.85, 0.899), "missed", "met"),
        (0.91, (0.9, 0.95), "met", "close"),
        (0.91, (0.901, 0.95), "met", "missed"),
        (None, (0, 1), "missed", "missed"),
    ],
)
def test_the_verdict_follows_from_the_figure_and_its_interval(figure, interval, at_least, at_most):
    assert (verdict_of(figure, interval, 0.9), verdict_of(figure, interval, 0.9, at_most=True)) == (at_least, at_most)


def test_the_whole_has_the_worst_verdict_and_names_the_part_with_least_room():
    parts = [("met", 0.02, "a"), ("close", -0.05, "b"), ("missed", -0.01, "c"), ("missed", -0.02, "d"), ("met", 0, "e")]
    assert (worst(parts), worst(parts[:2]), worst(parts[::4])) == (("missed", "d"), ("close", "b"), ("met", "e"))


@pytest.mark.parametrize(
    ("share", "target", "shown"),
    [
        (0.9497, 0.95, "94.9%"),
        (0.95, 0.95, "95.0%"),
        (0.9504, 0.9502, "95.1%"),
        (0.9366, 0.95, "93.7%"),
        (1, 1, "100.0%"),
    ],
)
def test_a_share_is_never_rounded_across_its_target(share, target, shown):
    assert shown_share(share, target) == shown


@pytest.fixture(scope="module")
def study():
    """The long shift is judged on its own calls, and the short one on copies."""
    return make_study(poisson_calls(2, 90), shifts={"hours": {"long": "04:00-00:00", "short": "00:00-04:00"}})


@pytest.fixture(scope="module")
def plan(study):
    return make_plan(study)


def test_plan_simulate_and_whatif_give_the_same_figures_and_verdicts(study, plan):
    def judged(shifts):
        return [(each.on_time, each.on_time_interval, each.verdict, each.met) for each in shifts]

    assert [shift.scored_on for shift in plan.shifts] == ["logged", "drawn"]
    assert judged(plan.shifts) == judged(simulate(study, plan).shifts)
    assert judged(plan.shifts) == judged(what_if(study, plan, []).baseline.shifts.values())
    assert all(shift.met and shift.on_time >= 0.95 for shift in plan.shifts)


@pytest.mark.parametrize(("above", "verdict"), [(0, "met"), (0.001, "close"), (0.025, "missed")])
def test_a_plan_is_as_good_as_its_worst_shift(study, above, verdict):
    given = {"long": {"W": 2, "M": 2, "E": 1}, "short": {"W": 4, "M": 4, "E": 4}}
    strict = changed(study, "standard", share=simulate(study, given).shifts[0].on_time + above)
    result = simulate(strict, given)
    assert (result.verdict, result.verdict_part, result.met) == (verdict, "long", verdict == "met")
    assert {"met": "met in every", "close": "too close to call in long", "missed": "missed in long"}[
        verdict
    ] in result.summary


def test_shifts_weigh_as_many_calls_as_they_logged_however_many_are_drawn(study, plan):
    calls = np.bincount(study.demand.shift)
    drawn = simulate(study, {"long": {"W": 3, "M": 3, "E": 3}, "short": {"W": 1}}, source="drawn")
    for result in (plan, drawn):
        assert [shift.calls_scored for shift in result.shifts] == calls.tolist()
        assert result.on_time == pytest.approx(np.average([shift.on_time for shift in result.shifts], weights=calls))


def test_a_plan_is_not_marked_down_on_a_log_that_it_was_not_fitted_to(study, plan):
    marked = replace(plan, shifts=tuple(replace(shift, optimism=0.1) for shift in plan.shifts))
    assert simulate(study, marked).shifts[0].on_time == pytest.approx(plan.shifts[0].on_time_fitted - 0.1)
    other = replace(study, checksums={"calls": "another file"})
    assert simulate(other, marked).on_time == pytest.approx(np.mean(logged_responses(study, plan) <= 4.01))


def test_posts_fitted_to_the_luck_of_a_few_calls_are_marked_down():
    """Thirty equally likely places, each in reach of its own post alone: any six units truly reach a fifth."""
    places = [(x, y) for x in range(10) for y in range(3)]
    posts, shares = [post(str(place), *place) for place in places], []
    for seed in range(3):
        calls = poisson_calls(0.05, 125, places=places, mean_busy=1, seed=seed)
        plan = make_plan(make_study(calls, posts, shifts=ALWAYS, standard={"minutes": 1.3}), units=6)
        shares.append((plan.on_time, plan.shifts[0].on_time_fitted))
        assert plan.on_time_interval[0] < 0.2 < plan.on_time_interval[1]
    promised, fitted = np.mean(shares, axis=0)
    assert abs(promised - 0.2) < (fitted - 0.2) / 2


def with_seconds(every):
    """One unit, and every so-manyth call comes with a second. Poisson calls at that rate seldom overlap."""
    first = np.sort(np.random.default_rng(0).uniform(0, 600 * 1440, 1400))
    calls = calls_at(np.sort(np.r_[first, first[::every] + 1]), (5, 1), 20)
    return make_plan(make_study(calls, [post("A", 5)], shifts=ALWAYS), units=1).shifts[0]


def test_a_thin_shift_is_marked_down_where_its_calls_bunch_more_than_drawn_ones():
    shift = with_seconds(30)
    assert (shift.scored_on, shift.on_time_fitted) == ("drawn", pytest.approx(1 - 1447 * 17 / 600 / 1440, abs=0.01))
    assert 0.005 < shift.on_time_fitted - shift.on_time < 1 / 30


def test_a_thin_shift_whose_calls_all_come_in_pairs_is_judged_on_its_own_log():
    shift = with_seconds(1)
    assert (shift.scored_on, shift.on_time) == ("logged", pytest.approx(0.48, abs=0.02))


def test_a_fleet_is_sized_on_the_figure_after_the_optimism_is_off():
    random = np.random.default_rng(0)
    first = np.sort(random.uniform(0, 20 * 1440, 1100))
    calls = calls_at(np.sort(np.r_[first, first[::3] + 1]), (5, 1), 30)
    study = make_study(calls, [post("A", 5)], shifts=ALWAYS)
    (shift,) = make_plan(study).shifts
    fewer = next(point for point in shift.fleet_curve if point.units == shift.units - 1)
    strict = changed(study, "standard", share=fewer.on_time + shift.optimism / 2)
    (again,) = make_plan(strict).shifts
    assert shift.optimism > 0.002
    assert (again.units, again.met) == (shift.units, True)


def test_a_short_log_has_a_wider_interval_and_says_what_margin_covers_it():
    study = make_study(poisson_calls(12, 8, places=[(5, 1)]), [post("A", 5)], shifts=ALWAYS)
    plan = make_plan(study)
    as_given = simulate(study, plan.deployment)
    assert np.ptp(plan.on_time_interval) > 1.1 * np.ptp(as_given.on_time_interval)
    assert plan.margin == pytest.approx(plan.on_time - plan.on_time_interval[0], abs=0.001)
    assert any(note.kind == "warning" and f"margin = {plan.margin:g}" in note.text for note in plan.notes)


def test_the_interval_of_a_change_is_that_of_the_paired_calls(study):
    before = {shift.name: {"W": 2, "M": 2, "E": 2} for shift in study.shifts}
    (closed,) = what_if(study, before, [Scenario(close=("M",))]).scenarios
    old, new = (logged_responses(study, each) <= 4.01 for each in (before, closed.lost.deployment))
    change = new * 1.0 - old
    assert closed.lost.change == pytest.approx(change.mean())
    assert np.ptp(closed.lost.change_interval) / 2 == pytest.approx(1.96 * change.std() / len(change) ** 0.5, rel=0.25)


def test_only_the_ceiling_says_that_a_target_is_out_of_reach():
    """Each unit gains far less than `min_gain`, and yet enough of them meet the target."""
    study = make_study(poisson_calls(3, 60), shifts=ALWAYS, standard={"share": 0.99}, search={"min_gain": 0.2})
    plan = make_plan(study)
    assert plan.met
    results = what_if(study, plan, [Scenario(close=("W",)), Scenario(demand_percent=100)])
    beyond, busier = results.scenarios
    assert busier.restored.met and "out of reach" not in busier.summary
    assert beyond.restored.ceiling < 0.99 and "out of reach in all," in beyond.summary
    short = make_plan(study, units=3)
    assert not short.met and "cannot" not in short.explanation and "no number of units" not in short.summary


def test_a_shift_inherits_the_calls_in_progress_from_the_one_before():
    """Each day a long job starts two hours before the short shift, whose only call then waits for it."""
    minute = np.arange(300)[:, None] * 1440 + [600, 730]
    calls = calls_at(minute.ravel(), (5, 1), np.tile([150.0, 5], 300))
    study = make_study(calls, shifts={"hours": {"short": "12:00-13:00", "rest": "13:00-12:00"}})
    assert logged_responses(study, {"short": {"M": 1}})[1::2] == pytest.approx(np.full(300, 21))


def test_a_station_that_failed_that_morning_is_still_out_in_the_evening():
    """It stays out until 06:00, so a replay of the evening alone must start long before it."""
    posts = [post("V", 1.5, response_rate=0.8), post("M", 5)]
    hours = {"evening": "20:00-23:00", "rest": "23:00-20:00"}
    study = make_study(poisson_calls(0.5, 800, places=[(1.5, 1)], mean_busy=1), posts, shifts={"hours": hours})
    # Each of the calls since 06:00, and this one, must have been answered.
    expected = 0.8 * np.exp(-0.2 * 0.5 * np.linspace(14, 17)).mean()
    for source, chance in (("logged", 0.045), ("drawn", 0.012)):
        alone = simulate(study, {"evening": {"V": 2, "M": 2}}, source=source)
        assert alone.on_time == pytest.approx(expected, abs=chance)


def test_calls_that_no_longer_come_put_no_station_out():
    posts = [post("V", 1.5, response_rate=0.8), post("M", 5)]
    study = make_study(poisson_calls(1, 600, places=[(1.5, 1)], mean_busy=1), posts, shifts=ALWAYS)
    quieter = simulate(changed_study(study, Scenario(demand_percent=-80)), {"all": {"V": 2, "M": 2}})
    assert quieter.on_time == pytest.approx(0.8 * np.exp(-0.2 * 0.2 * np.linspace(0, 24)).mean(), abs=0.03)


def test_a_plan_of_the_first_release_opens_with_verdicts_that_follow_its_figures():
    plan = read_plan(Path(__file__).parents[1] / "outputs/plan-format-1.json")
    assert [s.verdict for s in plan.shifts] == [verdict_of(s.on_time, s.on_time_interval, 0.95) for s in plan.shifts]


def test_drawn_calls_have_busy_days_and_quiet_ones_as_the_log_has():
    random = np.random.default_rng(0)
    counts = random.poisson(60 * random.gamma(10, 0.1, 200))
    minute = np.sort(np.repeat(np.arange(200), counts) + random.random(counts.sum())) * 1440
    sample = Sampler(make_study(calls_at(minute, (5, 1)), shifts=ALWAYS)).sample("drawn", [0])
    drawn = np.unique(sample.stream.minute // 1440, return_counts=True)[1]
    assert drawn.std() == pytest.approx(counts.std(), rel=0.15)
