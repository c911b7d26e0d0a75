"""Each kind of unit beside the log, and which of them came first."""

from collections.abc import Mapping

import numpy as np

from planner.arrays import Floats
from planner.evaluation.history import exact_minutes
from planner.model.validation import CameFirst, Comparison
from planner.study import Study
from planner.tuning.evaluation import Agreeing


def logged_by_kind(study: Study) -> dict[int, Floats]:
    """For each kind that the log shows arriving: by call, the minutes of its first unit, or NaN.

    Calls in no shift are left out, and so are those to which the study's responses would not send that kind.
    """
    if not study.kinds.are_named:
        return {}
    by_kind = {}
    for kind in study.kinds.every:
        counted = study.timed_calls((kind,)) & (study.demand.shift >= 0)
        minutes = np.where(counted, exact_minutes(study, (kind,)), np.nan)
        if np.isfinite(minutes).any():
            by_kind[kind] = minutes
    return by_kind


def came_first(study: Study, logged: Mapping[int, Floats], modelled: Mapping[int, Floats]) -> tuple[CameFirst, ...]:
    """Of the calls at which the log shows several kinds. `modelled` is replays by calls, for the same kinds."""
    if len(logged) < 2:
        return ()
    arrived = np.isfinite(list(logged.values()))  # kinds by calls
    calls = np.flatnonzero(arrived.sum(axis=0) > 1)
    if not len(calls):
        return ()
    in_log = _shares_first(np.where(arrived, list(logged.values()), np.inf)[:, calls])
    in_model = _shares_first(np.where(arrived[:, None], list(modelled.values()), np.inf)[..., calls])
    chance = Agreeing.CHANCE_ERRORS * np.sqrt(0.25 / len(calls))
    return tuple(
        CameFirst(
            name=study.kinds.names[kind],
            calls=len(calls),
            logged=float(ours),
            modelled=float(theirs),
            agrees=bool(abs(ours - theirs) <= np.hypot(Agreeing.PART_GAP, chance)),
        )
        for kind, ours, theirs in zip(logged, in_log, in_model, strict=True)
    )


def _shares_first(minutes: Floats) -> Floats:
    """By kind, which is the first axis. Those that arrive together share the call."""
    is_first = minutes == minutes.min(axis=0)
    return (is_first / is_first.sum(axis=0)).reshape(len(minutes), -1).mean(axis=1)


def kind_findings(kinds: tuple[Comparison, ...], first: tuple[CameFirst, ...]) -> list[str]:
    sentences = [
        f"The model differs for {kind.name}: {kind.modelled.on_time:.0%} on time, "
        f"against {kind.logged.on_time:.0%} logged."
        for kind in kinds
        if not kind.agrees
    ]
    return sentences + [
        f"The model has {kind.name} first at {kind.modelled:.0%} of the calls with several kinds; "
        f"the log has {kind.logged:.0%}."
        for kind in first[:-1]  # the last follows from the others
        if not kind.agrees
    ]
