"""Plans for requirements and for budgets. A town lies in the west, and a small village in the east."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from planner import InputError, Scenario, make_plan, simulate, what_if
from planner.evaluation.clauses import contract_notes
from planner.evaluation.sampler import Sampler
from planner.evaluation.simulate import logged_responses
from tests.towns import ALWAYS, calls_at, make_study, poisson_calls, post, zone

pytestmark = pytest.mark.usefixtures("few_drawn_calls")

POSTS = [post("W", 1.5), post("E", 8.5)]
ZONES = [zone("Town", -1, 5.1), zone("Village", 5.1, 11)]
PLACES = [(x + east, y) for x in (1, 8) for east, y in product((0, 0.5, 1), (0.5, 1.5))]
EDGE = post("", 5.1).lon


def log(per_hour=3, days=100, village=0.06, seed=0):
    calls = poisson_calls(per_hour, days, places=PLACES, weights=np.repeat([1 - village, village], 6) / 6, seed=seed)
    return replace(calls, priority=np.array(["1", "2", "2"], object)[np.arange(len(calls)) % 3])


def study_of(*requirements, calls=None, posts=POSTS, zones=ZONES, **settings):
    calls = log() if calls is None else calls
    return make_study(calls, posts, zones=zones, requirements=requirements, **{"shifts": ALWAYS} | settings)


def need(name, share=0.9, minutes=4, **more):
    return {"name": name, "minutes": minutes, "share": share, **more}


def every_fleet(study, most=6):
    """The response to each logged call, for any units at the two posts."""
    sample = Sampler(study).sample("logged", [0])
    fleets = [fleet for fleet in product(range(most), repeat=2) if any(fleet)]
    return {fleet: sample.run({0: np.repeat([0, 1], fleet)}).served["minutes"] for fleet in fleets}


@pytest.fixture(scope="module")
def floor():
    study = study_of(need("Floor", zones="each"), need("Loose", 0.5, 15))
    return study, make_plan(study)


def test_each_zone_gets_its_floor_with_the_fewest_units_that_brute_force_finds(floor):
    study, plan = floor
    village = study.calls.lon > EDGE
    enough = [
        f for f, m in every_fleet(study).items() if min((m[own] <= 4).mean() for own in (village, ~village)) >= 0.9
    ]
    assert (plan.met, plan.shift_target, plan.shifts[0].units) == (True, False, min(map(sum, enough)))
    minutes = logged_responses(study, plan)
    for result, own in zip(plan.requirements, (~village, village), strict=False):
        assert result.calls == own.sum()
        assert result.figure == pytest.approx((minutes[own] <= 4).mean() - plan.shifts[0].optimism)


def test_a_requirement_binds_if_dropping_it_saves_hours(floor):
    study, plan = floor
    town = study.calls.lon < EDGE
    without = min(sum(f) for f, m in every_fleet(study).items() if (m[town] <= 4).mean() >= 0.9)
    costs = {each.label: (each.binds, each.cost_unit_hours) for each in plan.requirements}
    assert costs["Floor (Village)"] == (True, 168 * (plan.shifts[0].units - without))
    assert costs["Loose"] == (False, 0)


def test_simulate_and_a_closure_report_each_requirement(floor):
    study, plan = floor
    assert [r.figure for r in simulate(study, plan).requirements] == [r.figure for r in plan.requirements]
    closed, busier = (
        what_if(study, plan, [s]).scenarios[0] for s in (Scenario(close=("E",)), Scenario(demand_percent=80))
    )
    assert (closed.restored.verdict, closed.restored.verdict_part) == ("missed", "Floor (Village)")
    assert closed.restored.requirements[0].met
    assert (busier.lost.met, busier.restored.met) == (False, True)


def test_a_requirement_for_some_priorities_counts_only_their_calls():
    calls = log()
    urgent = calls.lon < EDGE
    calls = replace(calls, priority=np.where(urgent, "Red", "Green").astype(object))
    study = study_of(need("Red", 0.97, priorities=["red"]), need("Green", minutes=12, priorities="Green"), calls=calls)
    plan = make_plan(study)
    minutes = logged_responses(study, plan)
    shares = np.array([np.mean(minutes[urgent] <= 4), np.mean(minutes[~urgent] <= 12)])
    assert plan.met and [each.figure for each in plan.requirements] == pytest.approx(shares - plan.shifts[0].optimism)
    assert [each.calls for each in plan.requirements] == [urgent.sum(), (~urgent).sum()]


def test_a_mean_and_a_ninetieth_percentile_are_planned_for_together():
    study = study_of({"mean_minutes": 7}, need("Tail", minutes=15), calls=log(6, 60, village=0.4))
    plan, fleets = make_plan(study), every_fleet(study)
    enough = [fleet for fleet, m in fleets.items() if m.mean() <= 7 and (m <= 15).mean() >= 0.9]
    minutes = logged_responses(study, plan)
    assert (plan.met, plan.shifts[0].units) == (True, min(map(sum, enough)))
    assert plan.requirements[0].figure == pytest.approx(minutes.mean())
    assert np.quantile(minutes, 0.9) <= 15


def test_one_that_no_fleet_can_meet_is_named_and_the_rest_are_met():
    plan = make_plan(study_of(need("Floor", zones="each"), posts=POSTS[:1]))
    town, village = plan.requirements
    assert (town.met, village.verdict, village.ceiling) == (True, "missed", 0)
    assert (plan.verdict, plan.verdict_part) == ("missed", "Floor (Village)")
    assert "No fleet can meet Floor (Village)" in plan.explanation
    assert "brings 100.0% of those calls in reach, from 0.0%" in plan.explanation


def test_a_written_share_applies_beside_the_requirements():
    plan = make_plan(study_of(need("Loose", 0.5, 15), standard={"share": 0.97}))
    assert plan.shift_target and plan.shifts[0].on_time >= 0.97


@pytest.mark.parametrize("requirements", [[], [need("Loose", 0.5, 15)]], ids=["alone", "with a contract"])
def test_a_cap_on_workload_adds_just_the_units_that_it_needs(requirements):
    study = study_of(*requirements, service={"max_busy_fraction": 0.2})
    plan, load = make_plan(study), study.calls.busy_minutes.sum() / (100 * 1440)
    assert (plan.met, plan.shifts[0].units) == (True, np.ceil(load / 0.2))
    assert plan.requirements[-1].figure == pytest.approx(load / plan.shifts[0].units, rel=0.01)
    assert simulate(study, {"all": {"W": 5, "E": 1}}).verdict_part.startswith("Workload")


@pytest.mark.parametrize(
    ("requirement", "message"),
    [
        (need("A", zones=["Vilage"]), "'A'.*no zone 'Vilage'.*Did you mean 'Village'"),
        (need("A", priorities=["9"]), "'A'.*no call has the priority '9'"),
    ],
)
def test_an_unknown_zone_or_priority_is_refused(requirement, message):
    with pytest.raises(InputError, match=message):
        contract_notes(study_of(requirement, calls=log(days=5)))


def test_overlaps_gaps_and_thin_zones_get_a_warning():
    calls = calls_at(np.arange(10) * 100, [(1, 1)] * 5 + [(3, 1)] * 3 + [(9, 1)] * 2)
    zones = [zone("A", 0, 4), zone("B", 2, 5), zone("C", 6, 7)]
    study = study_of(need("Floor", zones="each"), need("Both", zones=["a", "B"]), calls=calls, zones=zones)
    text = " ".join(note.text for note in contract_notes(study) if note.kind == "warning")
    for part in ("2 located calls (20.0%) lie in no zone", "3 calls lie where zones overlap", "in B has only 3 logged"):
        assert part in text
    assert "in C has no calls, and is left out" in text
    results = simulate(study, {"all": {"W": 1}}, source="logged").requirements
    assert [(each.zone, each.calls) for each in results] == [("A", 8), ("B", 3), ("A + B", 8)]


def test_a_plan_for_each_month_passes_most_fresh_months_and_a_plain_one_fewer():
    """The village has about 40 calls a month, and its one unit would just pass over a year."""
    options = {"per_hour": 1, "village": 0.055}
    year, fresh = log(days=365, **options), study_of(calls=log(days=200 * 30, seed=1, **options))
    village = fresh.calls.lon > EDGE
    month, passed = ((fresh.demand.minute - fresh.demand.minute[0]) // (30 * 1440)).astype(int)[village], []
    for more in ({}, {"each_month": 0.9}):
        plan = make_plan(study_of(need("Village", zones=["Village"], **more), calls=year))
        on_time = logged_responses(fresh, plan)[village] <= 4
        passed.append(np.mean(np.bincount(month, on_time) >= 0.9 * np.bincount(month)))
        assert plan.met
    assert passed[0] < 0.85 <= passed[1]
    assert plan.requirements[0].month_chance == pytest.approx(passed[1], abs=0.07)


@pytest.fixture(scope="module")
def quiet_nights():
    calls = log(4, 60, village=0.3)
    minute = (calls.received - calls.received[0].astype("datetime64[D]")).astype(float) / 60
    kept = ((minute - 420) % 1440 < 720) | (np.arange(len(calls)) % 4 == 0)
    km = np.where((calls.lon > EDGE)[:, None], (8.5, 1), (1.5, 1))
    return calls_at(minute[kept], km[kept], calls.busy_minutes[kept])


def test_a_budget_is_spent_where_it_saves_the_most_late_calls(quiet_nights):
    study = make_study(quiet_nights, POSTS)
    plan, sample = make_plan(study, budget=700), Sampler(study).sample("logged", [0, 1])
    best = max(
        sample.score({0: np.repeat([0, 1], fleet[:2]), 1: np.repeat([0, 1], fleet[2:])})
        for fleet in product(range(5), repeat=4)
        if sum(fleet) == 8 and any(fleet[:2]) and any(fleet[2:])
    )
    assert (plan.budget, plan.unit_hours_per_week) == (700, 8 * 84)
    assert plan.shifts[0].units > plan.shifts[1].units
    assert simulate(study, plan.deployment).on_time > best - 0.01
    shares = [point.on_time for point in plan.budget_curve]
    assert shares == sorted(shares)


def test_the_smallest_budget_leaves_no_shift_without_a_unit(quiet_nights):
    assert [shift.units for shift in make_plan(make_study(quiet_nights, POSTS), budget=170).shifts] == [1, 1]


def test_units_are_traded_between_shifts_for_a_weekly_requirement(quiet_nights):
    study = make_study(quiet_nights, POSTS, requirements=[need("Week", 0.85)])
    plan, sample = make_plan(study), Sampler(study).sample("logged", [0, 1])
    fewer = round(plan.unit_hours_per_week / 84) - 1
    best = max(
        sample.score({0: np.repeat([0, 1], fleet[:2]), 1: np.repeat([0, 1], fleet[2:])})
        for fleet in product(range(5), repeat=4)
        if sum(fleet) == fewer and any(fleet[:2]) and any(fleet[2:])
    )
    assert plan.met and best < 0.85 + 0.01  # the thin night is judged on copies, so the log may differ a little


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"budget": 100}, "too few: the least that the shifts can have is 168"),
        ({"budget": "today"}, "today's deployment is not known"),
        ({"budget": float("nan")}, "not a budget"),
        ({"budget": 900, "units": 2}, "fleet is fixed"),
        ({"budget": 900, "method": "classic"}, "takes no budget"),
    ],
)
def test_a_bad_budget_is_refused(options, message):
    with pytest.raises(InputError, match=message):
        make_plan(make_study(log(days=5)), **options)


def test_a_contract_without_any_calls_is_refused_unless_the_shifts_have_a_target():
    options = {"calls": log(days=5), "zones": [zone("Sea", 20, 21)]}
    with pytest.raises(InputError, match="nothing to plan for"):
        contract_notes(study_of(need("Floor", zones="each"), **options))
    assert (
        "left out" in contract_notes(study_of(need("Floor", zones="each"), standard={"share": 0.9}, **options))[-1].text
    )


def test_a_swamped_fleet_plainly_misses_a_mean():
    (mean,) = make_plan(study_of({"mean_minutes": 9}, calls=log(6, 20)), units=2).requirements
    assert mean.figure > 1000
    assert (mean.verdict, 0 < mean.interval[0] < mean.figure < mean.interval[1]) == ("missed", True)


def test_a_requirements_share_is_marked_down_as_the_shifts_is(floor):
    study, plan = floor
    marked = replace(plan, shifts=(replace(plan.shifts[0], optimism=plan.shifts[0].optimism + 0.1),))
    expected = [each.figure - 0.1 for each in plan.requirements]
    assert [each.figure for each in simulate(study, marked).requirements] == pytest.approx(expected)
