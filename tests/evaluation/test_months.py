"""A requirement month by month."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from planner import simulate
from planner.evaluation.months import busiest_month
from planner.evaluation.simulate import logged_responses
from tests.towns import ALWAYS, calls_at, make_study, poisson_calls


@pytest.mark.parametrize("busier", [1, 1.5])
def test_a_busy_season_is_found_and_luck_is_not_taken_for_one(busier):
    random = np.random.default_rng(0)
    july = random.uniform(182, 213, round((busier - 1) * 31 * 12))
    study = make_study(calls_at(np.sort(np.r_[random.uniform(0, 366, 366 * 12), july]) * 1440, (5, 1)))
    assert busiest_month(study) == pytest.approx(busier / (1 + (busier - 1) * 31 / 366), abs=0.06)


@pytest.mark.parametrize("goal", [{"minutes": 4, "share": 0.85}, {"mean_minutes": 3.5}], ids=["share", "mean"])
@pytest.mark.usefixtures("no_privacy")
def test_the_chance_of_passing_is_the_share_of_months_that_pass(goal):
    """Thirty calls a month, for thirty years; an eighth of them are far away."""
    calls = poisson_calls(1 / 24, 360 * 30.4, places=[(3, 1), (10, 1)], weights=[7 / 8, 1 / 8], mean_busy=0.1)
    study, given = make_study(calls, shifts=ALWAYS, requirements=[goal | {"each_month": 0.9}]), {"all": {"W": 2}}
    months = pd.Series(logged_responses(study, given)).groupby(calls.received.astype("datetime64[M]"))
    passed = months.mean() <= 3.5 if "mean_minutes" in goal else months.agg(lambda m: (m <= 4).mean() >= 0.85)
    (result,) = simulate(study, given).requirements
    assert 0.5 < passed.mean() < 0.8
    assert (result.month_chance, result.met) == (pytest.approx(passed.mean(), abs=0.06), False)


def test_the_logs_own_figure_is_given_for_each_month():
    calls = poisson_calls(1, 60)
    january = calls.received < np.datetime64("2024-02-01")
    calls = replace(calls, on_scene_after=np.where(january, 3.0, 9))
    study = make_study(calls, shifts=ALWAYS, requirements=[{"minutes": 8, "share": 0.9}])
    (result,) = simulate(study, {"all": {"M": 2}}).requirements
    assert result.logged == pytest.approx(january.mean())
    months = [(each.month, each.calls, each.figure) for each in result.logged_months]
    assert months == [("2024-01", january.sum(), 1), ("2024-02", (~january).sum(), 0)]
