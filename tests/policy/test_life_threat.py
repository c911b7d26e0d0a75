import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import minimize

from planner.config.policy import LifeThreatSettings
from planner.errors import InputError
from planner.policy.triage.accuracy import accuracy
from planner.policy.triage.life_threat import score_life_threat
from planner.policy.triage.refit import fit_logistic, refit_life_threat
from tests.policy.tables import interviews

EXAMPLE = "70,not clear,abnormal,unable,yes,yes,,yes"
WELL = "30,clear,normal,as usual,no,no,no,no"
ARREST = "80,unconscious,apnea,unable,yes,no,no,no"


def score(*rows, **own):
    return score_life_threat(interviews(*rows), LifeThreatSettings(**own)).calls


def test_the_worked_example():
    (call,) = score(f"family,{EXAMPLE}")
    assert (round(call.risk, 3), call.category) == (0.192, "A+")


@pytest.mark.parametrize(
    ("row", "logit"),
    [
        (f"family,{WELL}", -8.780),
        (f"nursing home,{EXAMPLE}", -38.338 + 1.106 + 1.275 + 18.198 + 15.075 + 0.508),
        (f"nursing home,{ARREST}", -38.338 + 1.106 + 2.450 + 20.748 + 15.075 + 0.508),
        (f"third party,{EXAMPLE}", -7.601 + 1.807 + 0.822 + 2.132 + 0.086 + 0.503),
        (f"third party,{ARREST}", -7.601 + 1.807 + 2.568 + 5.654 + 0.086 + 0.503),
        ("family,,,,,,,,", -8.780 + 2.564 + 1.749 + 1.116 + 1.805 + 0.724),
        ("nursing home,,,,,,,,", -38.338 + 1.106 + 0.978 + 17.650 + 16.221),
        ("third party,,,,,,,,", -7.601 + 1.807 + 2.568 + 1.541),
        ("family,40,unconscious,apnea,with support,no,no,yes,no", -8.780 + 2.231 + 1.749 + 4.861 + 0.999),
        ("third party,69.9,clear,normal,with support,no,no,no,no", -7.601 + 1.482),
        ("family,80 days,clear,normal,as usual,no,no,no,no", -8.780),
    ],
)
def test_risks_follow_table_1(row, logit):
    assert score(row)[0].risk == pytest.approx(1 / (1 + math.exp(-logit)), rel=1e-9, abs=0)


@pytest.mark.parametrize("caller", ["patient", "messenger", "hospital", ""])
def test_callers_without_a_model_get_no_score(caller):
    (call,) = score(f"{caller},{ARREST}")
    assert (call.risk, call.category) == (None, "not scored")


def test_each_caller_has_a_threshold():
    calls = score(f"family,{EXAMPLE}", f"third party,{EXAMPLE}", threshold={"family": 0.2, "third_party": 0.05})
    assert [call.category for call in calls] == ["below threshold", "A+"]


def test_a_risk_on_the_threshold_is_not_a_plus():
    assert score(f"family,{EXAMPLE}", threshold=score(f"family,{EXAMPLE}")[0].risk)[0].category != "A+"


def test_table_2s_counts_give_its_accuracy():
    counts = [1883, 2540, 466, 56138]
    result = accuracy(np.repeat([True, True, False, False], counts), np.repeat([True, False, True, False], counts))
    shares = result.sensitivity, result.specificity, result.ppv, result.npv
    assert [round(share.value, 3) for share in shares] == [0.802, 0.957, 0.426, 0.992]
    assert round(result.positive_likelihood_ratio.value, 1) == 18.5
    assert [round(value, 2) for value in vars(result.negative_likelihood_ratio).values()] == [0.21, 0.19, 0.22]
    assert (round(result.ppv.low, 3), round(result.ppv.high, 3)) == (0.411, 0.440)


def test_patients_count_as_not_a_plus_and_messengers_are_left_out():
    calls = interviews(*(f"{who},{ARREST}" for who in ("family", "patient", "messenger", "family", "family")))
    result = score_life_threat(replace(calls, outcome=np.array([2, 2, 2, 1, -1]))).accuracy
    assert (result["all"].true_positives, result["all"].false_negatives, result["all"].false_positives) == (1, 1, 1)
    assert list(result) == ["all", "family", "patient"]
    assert result["patient"].specificity is None


def test_the_fit_agrees_with_a_general_optimiser():
    random = np.random.default_rng(0)
    x = np.c_[np.ones(400, bool), random.random((400, 3)) < 0.3]
    y = random.random(400) < 1 / (1 + np.exp(-x.astype(float) @ [-2, 1, 0, 3]))

    def loss(b):
        return np.logaddexp(0, x @ b).sum() - y @ (x @ b) + (np.logaddexp(0, b[1:]) - b[1:] / 2).sum()

    assert fit_logistic(x, y)[0] == pytest.approx(minimize(loss, np.zeros(4)).x, abs=1e-4)


def separated(each=200):
    calls = interviews(*[f"family,{ARREST}", f"family,{WELL}"] * each)
    return replace(calls, outcome=np.array([2, 0] * each))


def test_complete_separation_gives_finite_coefficients():
    refit = refit_life_threat(separated())
    assert all(abs(row.coefficient) < 15 and np.isfinite([row.low, row.high]).all() for row in refit.coefficients)
    assert refit.refitted.auc == 1
    grave, well = score_life_threat(separated(1), models=refit.models).calls
    assert grave.risk > 0.95 > 0.05 > well.risk


def test_a_caller_with_few_cases_keeps_the_published_model():
    refit = refit_life_threat(separated())
    assert list(refit.models) == ["family"]
    assert any("nursing home model stays" in note.text for note in refit.notes)


def test_a_refit_to_noise_shows_no_skill_on_calls_left_out():
    random = np.random.default_rng(1)
    options = [["20", "50", "80", ""], ["clear", "not clear", "unconscious", ""], ["normal", "abnormal", "apnea", ""]]
    options += [["as usual", "with support", "unable", ""], *[["yes", "no", ""]] * 4]
    calls = interviews(*(",".join(["family", *map(random.choice, options)]) for _ in range(80)))
    calls = replace(calls, outcome=2 * random.integers(2, size=80))
    refit = refit_life_threat(calls)
    seen = np.array([call.risk for call in score_life_threat(calls, models=refit.models).calls])
    assert np.mean((seen - calls.outcome / 2) ** 2) < 0.25 < refit.refitted.brier


def test_a_refit_on_too_few_calls_is_refused():
    with pytest.raises(InputError, match="longer period"):
        refit_life_threat(separated(5))
