"""Fit the life-threat models to local outcomes, and judge them on calls left out of the fit."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from planner.arrays import Bools, Floats
from planner.config.policy import LifeThreatSettings
from planner.errors import InputError
from planner.inputs.policy.records import DEATH_OR_ARREST, LIFE_THREATENING, TERM_NAMES, UNKNOWN, Interviews
from planner.model.records import Note
from planner.policy.triage.accuracy import Accuracy, Z, area_under_curve
from planner.policy.triage.life_threat import PUBLISHED, a_plus, design, judge, risks

FOLDS = 5
FEWEST_CASES = 10  # with and without the outcome, for a caller's model; and calls, for a term


@dataclass(frozen=True)
class Coefficient:
    caller: str
    term: str
    coefficient: float
    low: float
    high: float
    published: float
    calls: int  # to which the term applies


@dataclass(frozen=True)
class Judgement:
    """`auc` is for death or arrest; `brier` is the mean squared error for the outcome that is fitted."""

    accuracy: Mapping[str, Accuracy] | None
    auc: float | None
    brier: float


@dataclass(frozen=True)
class Refit:
    coefficients: tuple[Coefficient, ...]
    published: Judgement
    refitted: Judgement  # each call scored by a fit that did not see it
    notes: tuple[Note, ...]

    @property
    def models(self) -> dict[str, dict[str, float]]:
        """For `score_life_threat`."""
        models: dict[str, dict[str, float]] = {}
        for row in self.coefficients:
            models.setdefault(row.caller, {})[row.term] = row.coefficient
        return models


def refit_life_threat(interviews: Interviews, settings: LifeThreatSettings | None = None, *, seed: int = 0) -> Refit:
    """Refit each caller's published terms to death or a life-threatening state."""
    if interviews.outcome is None:
        raise InputError("a refit needs outcomes", "Add a column named outcome, or give --outcomes.")
    known, grave = interviews.outcome != UNKNOWN, interviews.outcome >= LIFE_THREATENING
    terms, published, random = design(interviews), risks(interviews), np.random.default_rng(seed)
    left_out = published.copy()
    rows: list[Coefficient] = []
    notes: list[Note] = []
    for caller, model in PUBLISHED.items():
        own = random.permutation(np.flatnonzero(known & (interviews.answers["caller"] == caller)))
        own = own[np.argsort(grave[own], kind="stable")]  # so that every fold gets its share of cases
        x, y = terms[own][:, [TERM_NAMES.index(term) for term in model]], grave[own]
        if min(y.sum(), (~y).sum()) < FEWEST_CASES:
            text = f"The {caller} model stays as published: {y.sum():,} of its {len(y):,} calls were grave."
            notes.append(Note("warning", text))
            continue
        fold = np.arange(len(own)) % FOLDS
        for held in (fold == number for number in range(FOLDS)):
            left_out[own[held]] = expit(x[held] @ fit_logistic(x[~held], y[~held])[0])
        fitted = zip(model, *(a.tolist() for a in (*fit_logistic(x, y), x.sum(axis=0))), strict=True)
        new = [Coefficient(caller, term, b, b - Z * se, b + Z * se, model[term], n) for term, b, se, n in fitted]
        rows += new
        if thin := [row.term for row in new if row.calls < FEWEST_CASES]:
            text = f"In the {caller} model, these rest on under {FEWEST_CASES} calls and are pulled to 0"
            notes.append(Note("warning", f"{text}: {'; '.join(thin)}."))
    if not rows:
        cause = f"no kind of caller has {FEWEST_CASES} calls with a grave outcome and {FEWEST_CASES} without"
        raise InputError(cause, "Refit on a longer period.")

    def judgement(risk: Floats) -> Judgement:
        scored = known & np.isfinite(risk)
        died = np.asarray(interviews.outcome == DEATH_OR_ARREST, float)[scored]
        flagged = a_plus(interviews, risk, settings or LifeThreatSettings())
        brier = float(np.mean((risk - grave)[scored] ** 2))
        return Judgement(judge(interviews, flagged), area_under_curve(risk[scored], died, 1 - died), brier)

    return Refit(tuple(rows), judgement(published), judgement(left_out), tuple(notes))


def fit_logistic(terms: Bools, outcome: Bools) -> tuple[Floats, Floats]:
    """Coefficients and their standard errors. The first term is the constant.

    Each other term gets one synthetic call of its own, with half an outcome. This is the log-F(1, 1) prior:
    it keeps a coefficient finite when an answer predicts perfectly, and hardly moves a well-founded one.
    """
    width = terms.shape[1]
    _, first, pattern = np.unique(terms @ 2 ** np.arange(width), return_index=True, return_inverse=True)
    x = np.vstack([terms[first], np.eye(width)[1:]])
    calls = np.r_[np.bincount(pattern), np.ones(width - 1)]
    cases = np.r_[np.bincount(pattern, outcome), np.full(width - 1, 0.5)]

    def likelihood(beta: Floats) -> float:
        return float(cases @ (x @ beta) - calls @ np.logaddexp(0, x @ beta))

    beta = np.zeros(width)
    for _ in range(200):
        risk = expit(x @ beta)
        covariance = np.linalg.inv(x.T * (calls * risk * (1 - risk)) @ x)
        step = covariance @ (x.T @ (cases - calls * risk))
        step /= max(abs(step).max() / 3, 1)  # Newton's method overshoots where the curve is flat
        while likelihood(beta + step) < likelihood(beta):
            step /= 2
        beta = beta + step
        if abs(step).max() < 1e-8:
            break
    return beta, np.sqrt(np.diag(covariance))
