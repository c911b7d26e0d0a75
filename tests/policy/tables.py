"""Small inputs for dispatch policy, built in memory."""

import numpy as np

from planner.config.policy import TriageSettings
from planner.inputs.policy.interviews import NAMES, logged_interviews
from planner.inputs.policy.records import Determinants


def determinants(names, rows):
    """`rows` maps each code to its incidents, then the counts in `names`."""
    counts = np.array(list(rows.values())).T
    return Determinants(np.array(list(rows), object), dict(zip(("incidents", *names), counts, strict=True)))


def settings(**tables):
    return TriageSettings.model_validate(tables)


def answers(*rows):
    """Each row is a call's answers, with commas between them, in the order of the documented columns."""
    return dict(zip(NAMES, np.array([row.split(",") for row in rows], object).T, strict=True))


def interviews(*rows):
    return logged_interviews(np.arange(len(rows)).astype(str), answers(*rows))
