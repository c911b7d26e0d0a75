"""What the older procedure would have made of the same calls, where the log can tell."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from planner.policy.attendance.state import Call, Need


@dataclass(frozen=True)
class Answering:
    """Minutes from a call's first dispatch to its first acknowledgement."""

    mean_minutes: float
    p90_minutes: float
    within_goal: float


@dataclass(frozen=True)
class Comparison:
    calls: int
    calls_untold: int
    goal_minutes: float
    logged: Answering
    older: Answering
    sooner: int  # calls answered sooner as logged than under the older procedure
    later: int


def minutes_to_answer(call: Call, need: Need) -> float | None:
    return max(need.responses[0].second - call.opened, 0) / 60 if need.responses else None


def older_minutes(call: Call, need: Need, wait_minutes: float) -> float | None:
    """The primary agency, then two more after each wait, passing over those that are on a call.

    An agency answers as quickly as it did in the log. One that was unattended, or did not answer, stays
    silent. If any other would have been toned in an earlier round than the answer, nothing can be told.
    """
    if not (call.order_stated and need.responses):
        return None
    asked = {dispatch.agency: dispatch for dispatch in reversed(need.dispatches)}
    answers = {response.agency: response for response in reversed(need.responses)}
    status = need.status_at_start
    turns = [agency for agency in need.order if status.get(agency.name) != "committed" or agency in answers]
    best, unknown_from = np.inf, np.inf
    for place, agency in enumerate(turns):
        toned = wait_minutes * ((place + 1) // 2)
        if agency in answers:
            since = asked[agency].second if agency in asked and agency is not need.toned else call.opened
            best = min(best, toned + max(answers[agency].second - since, 0) / 60)
        elif status.get(agency.name) != "unattended" and not (
            agency in asked and asked[agency].outcome in ("no response", "unattended")
        ):
            unknown_from = min(unknown_from, toned)
    # The partner of the agency that answered might have been quicker, but only within the same round.
    told = best < np.inf and best <= unknown_from + wait_minutes * (unknown_from > 0)
    return float(best) if told else None


def compare(minutes: Sequence[tuple[float, float]], calls: int, goal_minutes: float) -> Comparison | None:
    """From the logged and the older minutes of the calls that can be told."""
    if not minutes:
        return None
    logged, older = np.array(minutes).T

    def summary(waits: np.ndarray) -> Answering:
        return Answering(float(waits.mean()), float(np.quantile(waits, 0.9)), float((waits <= goal_minutes).mean()))

    sooner, later = int((logged < older - 1e-6).sum()), int((logged > older + 1e-6).sum())
    return Comparison(len(logged), calls - len(logged), goal_minutes, summary(logged), summary(older), sooner, later)
