"""Plans for several kinds of unit, against brute force and against plans for one."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest

import planner
from planner.errors import InputError
from tests.simulation.replays import sample_of
from tests.tiers import ENGINES, SETTINGS, graded_calls, tiered_study
from tests.towns import ALWAYS, make_study, post

pytestmark = pytest.mark.usefixtures("few_drawn_calls")
ALL_WEEK = {"shifts": ALWAYS, "today": {"engine": {"all": ENGINES["day"]}}}


def counts(plan, kind):
    return {each.post_id: each.units for each in plan.shifts[0].posts if each.unit_kind == kind}


@pytest.fixture(scope="module")
def study():
    return tiered_study(graded_calls(per_hour=3, days=40), **ALL_WEEK)


@pytest.fixture(scope="module")
def plan(study):
    return planner.make_plan(study)


def test_no_cheaper_mix_meets_the_requirements(study, plan):
    assert (plan.met, counts(plan, "engine")) == (True, ENGINES["day"])
    sample, stands = sample_of(study), np.flatnonzero(study.is_planned)
    engines = np.flatnonzero(study.given_units(0))
    priority = study.calls.priority[sample.source]
    cheaper = 0
    for units in product(range(3), repeat=len(stands)):
        order = np.r_[np.repeat(stands, units), engines]
        if not 0 < study.cost({0: order}) < plan.cost_per_week:
            continue
        cheaper += 1
        served, shares = sample.run({0: order}).served, []
        kind = np.array([each.unit_kind for each in study.posts] + [""])[np.minimum(served["post"], len(study.posts))]
        for requirement in SETTINGS["requirements"]:
            first = np.full(len(study.calls), np.inf)
            stops = np.isin(kind, requirement.get("by", ["als", "bls"]))
            np.minimum.at(first, sample.source[stops], served["minutes"][stops])
            judged = np.unique(sample.source[np.isin(priority, requirement["priorities"])])
            shares.append(np.mean(first[judged] <= requirement["minutes"]))
        assert min(shares) < 0.85 + plan.shifts[0].optimism, units
    assert cheaper > 50


def test_two_kinds_that_never_share_calls_give_the_two_separate_plans():
    calls = graded_calls(per_hour=4, days=60, places=[(1, 1), (5, 1), (9, 1)], weights=[0.45, 0.3, 0.25])
    calls = replace(calls, priority=np.where(calls.lon == calls.lon.max(), "2", "1").astype(object))
    goals = {"1": {"minutes": 3.01, "share": 0.8}, "2": {"minutes": 3.01, "share": 0.7}}
    together = make_study(
        calls,
        kinds={"a": {}, "b": {"cost": 2.0}},
        responses=[{"priorities": "1", "send": "a"}, {"send": "b"}],
        requirements=[{"priorities": priority} | goal for priority, goal in goals.items()],
        shifts=ALWAYS,
    )
    plan = planner.make_plan(together)
    for kind, (priority, goal), joint in zip("ab", goals.items(), plan.requirements, strict=True):
        own = calls.priority == priority
        columns = {name: values[own] for name, values in vars(calls).items() if np.shape(values) == own.shape}
        alone = planner.make_plan(make_study(replace(calls, **columns), requirements=[goal], shifts=ALWAYS))
        assert counts(plan, kind) == alone.deployment["all"]
        assert joint.figure + plan.shifts[0].optimism == pytest.approx(
            alone.requirements[0].figure + alone.shifts[0].optimism, abs=0.02
        )


def test_a_budget_spent_on_survivors_gives_no_fewer(study):
    default, saving = (planner.make_plan(study, budget=1100, objective=aim) for aim in ("on_time", "survivors"))
    assert max(default.cost_per_week, saving.cost_per_week) <= 1100
    assert saving.survivors_per_year >= default.survivors_per_year == saving.trade.default_survivors_per_year
    assert saving.met >= default.met


def test_survivors_draw_units_to_where_the_arrests_are():
    """Without kinds. Most calls are in the west, and the arrests in the east."""
    calls = graded_calls(per_hour=1, days=60, places=[(1.5, 1), (8.5, 1)], weights=[0.7, 0.3])
    calls = replace(calls, priority=np.where(calls.lon > calls.lon.mean(), "1", "2").astype(object))
    study = make_study(calls, shifts=ALWAYS, survival=SETTINGS["survival"])
    default, saving = (planner.make_plan(study, budget=168, objective=aim) for aim in ("on_time", "survivors"))
    assert (default.deployment, saving.deployment) == ({"all": {"W": 1}}, {"all": {"E": 1}})
    assert saving.trade.default_on_time == default.on_time > saving.on_time


@pytest.mark.parametrize("policy", ["none", "full"])
def test_the_posts_limits_hold_for_each_kind_and_for_all_together(policy):
    posts = (post("W", 1.5, max_units_by_kind={"als": 0}), post("M", 5, max_units=2), post("E", 8.5, min_units=3))
    settings = {"move_ups": {"policy": policy}, "service": {"return_minutes": None}, "requirements": []}
    study = tiered_study(graded_calls(days=20), posts, standard={"share": 0.6}, **ALL_WEEK, **settings)
    plan = planner.make_plan(study, compare_policies=False)
    als, bls = counts(plan, "als"), counts(plan, "bls")
    assert (plan.met, "W" in als) == (True, False)
    assert als.get("M", 0) + bls.get("M", 0) <= 2
    assert als.get("E", 0) + bls.get("E", 0) >= 3
    assert planner.simulate(study, plan).on_time == plan.on_time


def test_a_fixed_fleet_counts_the_planned_units(study):
    assert planner.make_plan(study, units=5).shifts[0].units == 5


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "classic"}, "knows one kind"),
        ({"objective": "survivors"}, "Give a --budget"),
        ({"objective": "survivers", "budget": 900}, "Did you mean 'survivors'"),
        ({"budget": 100}, "too little"),
        ({"units": 1}, "cannot have 1 units"),
    ],
)
def test_briefs_that_cannot_be_planned(study, options, message):
    with pytest.raises(InputError, match=message):
        planner.make_plan(study, **options)
