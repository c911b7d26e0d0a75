"""The risk that a patient's life is threatened, from a caller's answers (Ohshige and others, 2009)."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from planner.arrays import Bools, Floats
from planner.config.policy import LifeThreatSettings
from planner.inputs.policy.interviews import NAMES
from planner.inputs.policy.records import (
    DEATH_OR_ARREST,
    SCORED_CALLERS,
    TERM_NAMES,
    TERMS,
    UNCONFIRMED,
    UNKNOWN,
    Interviews,
    Models,
)
from planner.model.records import Note
from planner.policy.triage.accuracy import Accuracy, accuracy

INTERVIEW_COLUMNS = tuple(NAMES)
JUDGED_CALLERS = (*SCORED_CALLERS, "patient")
# Table 1, in the order of TERM_NAMES. The last three terms are in the family's model only.
_TABLE_1 = {
    "family": (
        -8.780, 2.231, 2.564, 2.564, 0.190, 1.749, 1.749, 0.989, 4.861, 1.116, 0.999, 1.727, 1.805, 0.536,
        0.112, 0.724, 0.501,
    ),
    "nursing home": (
        -38.338, 0.0, 1.106, 1.106, 1.275, 2.450, 0.978, 18.198, 20.748, 17.650, 0.0, 15.075, 16.221, 0.508,
    ),
    "third party": (
        -7.601, 1.482, 1.807, 1.807, 0.822, 2.568, 2.568, 2.132, 5.654, 1.541, 0.0, 0.086, 0.0, 0.503,
    ),
}  # fmt: skip
PUBLISHED: Models = {caller: dict(zip(TERM_NAMES, row, strict=False)) for caller, row in _TABLE_1.items()}


@dataclass(frozen=True)
class ScoredCall:
    id: str
    caller: str
    risk: float | None
    category: str  # "A+", "below threshold" or "not scored"


@dataclass(frozen=True)
class CallerSummary:
    caller: str
    calls: int
    threshold: float | None
    a_plus: int


@dataclass(frozen=True)
class LifeThreat:
    calls: tuple[ScoredCall, ...]  # in the order of the file
    callers: tuple[CallerSummary, ...]
    accuracy: Mapping[str, Accuracy] | None  # for "all", then by caller
    notes: tuple[Note, ...]


def score_life_threat(
    interviews: Interviews, settings: LifeThreatSettings | None = None, *, models: Models | None = None
) -> LifeThreat:
    """Score each call, and judge the scores where outcomes are known. `models` replace published ones."""
    settings = settings or LifeThreatSettings()
    caller, risk = interviews.answers["caller"], risks(interviews, models)
    flagged = a_plus(interviews, risk, settings)
    calls = tuple(
        ScoredCall(name, who, None, "not scored")
        if np.isnan(value)
        else ScoredCall(name, who, value, "A+" if top else "below threshold")
        for name, who, value, top in zip(interviews.id, caller, risk.tolist(), flagged.tolist(), strict=True)
    )
    callers = tuple(
        CallerSummary(who, int(own.sum()), _thresholds(settings).get(who), int(flagged[own].sum()))
        for who in (*JUDGED_CALLERS, "messenger", "hospital", UNCONFIRMED)
        if (own := caller == who).any()
    )
    notes = list(interviews.notes)
    if models:
        notes.append(Note("read", f"Local coefficients replace the published ones for: {', '.join(models)}."))
    if unknown := int((caller == UNCONFIRMED).sum()):
        notes.append(Note("warning", f"{unknown:,} calls do not say who called, so no model can score them."))
    if interviews.outcome is not None and (unknown := int((interviews.outcome == UNKNOWN).sum())):
        notes.append(Note("read", f"{unknown:,} calls have no outcome, and are left out of the accuracy."))
    return LifeThreat(calls, callers, judge(interviews, flagged), tuple(notes))


def design(interviews: Interviews) -> Bools:
    """Calls by TERM_NAMES: whether the term applies."""
    terms = [interviews.answers[question] == answer for question, answer in TERMS]
    return np.column_stack([np.ones(len(interviews.id), bool), *terms])


def risks(interviews: Interviews, models: Models | None = None) -> Floats:
    """NaN for callers who have no model."""
    terms, risk = design(interviews), np.full(len(interviews.id), np.nan)
    for caller, model in {**PUBLISHED, **(models or {})}.items():
        own = interviews.answers["caller"] == caller
        risk[own] = expit(terms[own] @ np.array([model.get(name, 0.0) for name in TERM_NAMES]))
    return risk


def _thresholds(settings: LifeThreatSettings) -> dict[str, float]:
    return {name.replace("_", " "): value for name, value in settings.threshold.model_dump().items()}


def a_plus(interviews: Interviews, risk: Floats, settings: LifeThreatSettings) -> Bools:
    caller = interviews.answers["caller"]
    return np.logical_or.reduce([(caller == who) & (risk > top) for who, top in _thresholds(settings).items()])


def judge(interviews: Interviews, flagged: Bools) -> dict[str, Accuracy] | None:
    """Against death or arrest. Patients who called count as not A+; messengers and hospitals are left out."""
    if interviews.outcome is None:
        return None
    known, died = interviews.outcome != UNKNOWN, interviews.outcome == DEATH_OR_ARREST
    groups = {who: known & (interviews.answers["caller"] == who) for who in JUDGED_CALLERS}
    groups = {"all": np.logical_or.reduce(list(groups.values()))} | groups
    return {name: accuracy(flagged[own], died[own]) for name, own in groups.items() if own.any()} or None
