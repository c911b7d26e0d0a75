"""Which standard could be promised, where the target is not met."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from planner.evaluation.clauses import clauses_of
from planner.evaluation.contrasts import of_clause
from planner.evaluation.disclosure import has_crowd
from planner.evaluation.judge import ShiftReplay, all_responses
from planner.evaluation.responses import Responses
from planner.levers.results import Promise
from planner.model.plan import Plan
from planner.simulation.state import TOLERANCE
from planner.study import Study
from planner.tuning.levers import Promises

OVER_THE_WEEK = "All calls, over the week"
IN_EVERY_SHIFT = "All calls, in every shift"


def promises(study: Study, plan: Plan, replays: Mapping[int, ShiftReplay]) -> tuple[Promise, ...]:
    found = []
    standard = study.config.standard
    if plan.shift_target and not all(shift.met for shift in plan.shifts):
        target = standard.share, standard.minutes
        found.append(_promise(OVER_THE_WEEK, [all_responses(replays)], *target, may_show=has_crowd(study, replays)))
        if len(replays) > 1:
            by_shift = [replay.responses for replay in replays.values()]
            have_crowds = all(has_crowd(study, {shift: replay}) for shift, replay in replays.items())
            found.append(_promise(IN_EVERY_SHIFT, by_shift, *target, may_show=have_crowds))

    unmet = {(result.name, result.zone): result for result in plan.requirements if not result.met}
    for clause in clauses_of(study):
        result = unmet.get((clause.requirement.name, clause.zone))
        share, minutes = clause.requirement.share, clause.requirement.minutes
        if result and share is not None and minutes is not None:
            responses = of_clause(study, replays, clause)
            is_a_crowd = study.places.are_a_crowd(clause.logged(study))
            found.append(_promise(result.label, [responses], share, minutes, may_show=is_a_crowd))
    return tuple(found)


def _promise(name: str, groups: Sequence[Responses], share: float, minutes: float, *, may_show: bool) -> Promise:
    """One that holds in each of the groups. A percentile of a few homes is withheld."""
    times = [_sure_minutes(responses, share) for responses in groups] if may_show else [np.inf]
    least_share = min(responses.interval()[0] for responses in groups)
    return Promise(
        name=name,
        target_share=share,
        target_minutes=minutes,
        share=float(np.floor(round(100 * least_share, 6)) / 100),
        minutes=max(times) if np.isfinite(max(times)) else None,
    )


def _sure_minutes(responses: Responses, share: float) -> float:
    """The least within which even the foot of the interval has that share; infinite if there is none."""
    (percentile,) = responses.quantiles(share)
    if percentile is None:
        return np.inf
    first_step = int(np.ceil(percentile / Promises.STEP_MINUTES - TOLERANCE))
    for step in range(first_step, first_step + Promises.MOST_STEPS):
        minutes = step * Promises.STEP_MINUTES
        low, _ = replace(responses, on_time=responses.minutes <= minutes + TOLERANCE).interval()
        if low >= share:
            return minutes
    return np.inf
