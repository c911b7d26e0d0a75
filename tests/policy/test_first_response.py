from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import settings as examples
from hypothesis import strategies as st
from scipy.stats import binomtest, mannwhitneyu

from planner.errors import InputError
from planner.inputs.policy.determinants import read_determinants
from planner.policy.triage.first_response import plan_first_response
from tests.policy.tables import determinants, settings

TOWN = {"9E1": (100, 50), "31D1": (400, 20), "10D2": (1000, 4), "26A1": (5000, 5), "5A1": (300, 0), "9E4": (9, 8)}


def plan(rows=TOWN, **own):
    return plan_first_response(determinants(["warranted"], rows), settings(first_response=own))


@pytest.fixture
def toronto(shared):
    table = read_determinants(shared / "papers/toronto-determinants.csv", "first_response")
    return lambda **own: plan_first_response(table, settings(first_response=own))


@pytest.mark.real_data
def test_the_papers_cut_gives_the_papers_figures(toronto):
    result = toronto(top=27)
    assert (result.hot_responses, result.proposed.warranted, result.opportunities) == (16_091, 1_837, 918.5)
    assert (round(result.sensitivity, 2), round(result.specificity, 2), round(result.ppv, 3)) == (0.30, 0.93, 0.057)
    assert (result.proposed.sensitivity.low, result.proposed.sensitivity.high) == pytest.approx(
        (0.284, 0.316), abs=1e-3
    )


@pytest.mark.real_data
@pytest.mark.parametrize(
    ("rate", "ratio", "responses"),
    [(0.2, 1, 4_670), (0.3, 1, 12_479), (0.4, 1, 12_906), (0.5, 1, 15_234), (0.5, 1.5, 12_638)],
)
def test_the_stated_rule_on_toronto(toronto, rate, ratio, responses):
    assert toronto(first_on_scene=rate, risk_benefit=ratio).hot_responses == responses
    tables = toronto().by_first_on_scene + toronto().by_risk_benefit
    assert {c.hot_responses for c in tables if (c.first_on_scene, c.risk_benefit) == (rate, ratio)} == {responses}


@pytest.mark.real_data
def test_the_papers_last_four_codes_are_just_under_break_even(toronto):
    best, printed = toronto(), toronto(top=27)
    assert len(best.hot_determinants) == 23
    assert round(best.sensitivity + best.specificity - printed.sensitivity - printed.specificity, 4) == 0.0003


@examples(derandomize=True, database=None, max_examples=40, deadline=None)
@given(
    st.lists(st.tuples(st.integers(31, 900), st.integers(1, 30)), min_size=1, max_size=6),
    st.floats(0, 1),
    st.floats(0, 3),
)
def test_no_set_of_codes_beats_the_optimum(counts, rate, ratio):
    result = plan({f"{i + 1}D1": row for i, row in enumerate(counts)}, first_on_scene=rate, risk_benefit=ratio)
    calls, right = np.array(counts).T
    gain = rate * right / right.sum() - ratio * (calls - right) / (calls - right).sum()
    best = max(gain @ chosen for chosen in product((0, 1), repeat=len(counts)))
    assert result.sensitivity - ratio * (1 - result.specificity) == pytest.approx(best, abs=1e-9)


def test_codes_are_hot_cold_or_unanswered():
    responses = {row.determinant: row.response for row in plan().determinants if row.rank}
    assert responses == {"09E01": "hot", "31D01": "hot", "10D02": "cold", "26A01": "none"}


def test_a_higher_cutoff_ends_a_cold_response():
    assert (plan().cold_responses, plan(cold_cutoff=0.005).cold_responses) == (1000, 0)


def test_small_and_never_warranted_codes_are_outside_the_sample():
    result = plan()
    assert (result.incidents, result.incidents_left_out, result.warranted_left_out) == (6500, 309, 8)
    assert plan(min_sample=9).hot_determinants[0] == "09E04"


def test_never_warranted_codes_can_be_counted():
    assert plan(keep_never_warranted=True).specificity == pytest.approx(1 - 430 / (6800 - 79))


def test_a_grave_code_with_few_calls_is_pointed_out():
    assert any("09E04" in note.text for note in plan().notes if note.kind == "warning")


def test_spellings_add_up_before_the_sample_is_judged():
    assert plan({"9E1": (20, 9), "09-E-01": (20, 9), "26A1": (900, 1)}).hot_responses == 40


def test_the_area_is_the_mann_whitney_statistic():
    rows = {"1D1": (50, 20), "2D1": (100, 40), "3D1": (200, 9), "4D1": (300, 2)}
    rate, (calls, right) = [w / n for n, w in rows.values()], np.array(list(rows.values())).T
    u = mannwhitneyu(np.repeat(rate, right), np.repeat(rate, calls - right)).statistic
    assert plan(rows).auc == pytest.approx(u / right.sum() / (calls - right).sum())


def test_present_practice_is_compared_with_intervals():
    present = plan(present=["9", "10D", "26-A-1"], first_on_scene=1).present
    assert (present.hot_responses, present.warranted) == (6100, 59)
    wilson = binomtest(59, 79).proportion_ci(method="wilson")
    assert (present.sensitivity.low, present.sensitivity.high) == pytest.approx(wilson)


def test_torontos_present_practice_gives_the_papers_figures():
    present = plan({"sent": (93_058, 2_784), "not sent": (127_300, 283)}, present=["sent"]).present
    figures = present.sensitivity, present.ppv, present.specificity
    assert (present.opportunities, *(round(each.value, 3) for each in figures)) == (1_392, 0.454, 0.015, 0.585)


def test_a_cut_of_no_codes_has_no_predictive_value():
    assert (plan(top=0).ppv, plan(top=0).specificity) == (None, 1)


def test_an_empty_sample_is_refused():
    with pytest.raises(InputError, match="min-sample"):
        plan({"9E1": (5, 1)})
