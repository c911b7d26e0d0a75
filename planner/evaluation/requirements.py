"""How a replay fares on a contract's requirements."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from planner.arrays import Floats
from planner.evaluation.clauses import Clause, clauses_of
from planner.evaluation.disclosure import Group, Withholding, shown_requirement, withheld_in_log, withheld_in_replay
from planner.evaluation.history import exact_minutes
from planner.evaluation.intervals import Interval, Z, mean_interval
from planner.evaluation.judge import ShiftReplay, all_responses
from planner.evaluation.months import Month, months_of
from planner.evaluation.responses import Responses, finite
from planner.model.verdict import LoggedMonth, RequirementResult, verdict_of
from planner.study import Study
from planner.tuning.evaluation import Doubts


class _Measured(NamedTuple):
    figure: float | None  # None for a mean where some call is never reached
    interval: Interval


def judge_requirements(
    study: Study, replays: Mapping[int, ShiftReplay], sizes: Mapping[int, float]
) -> tuple[RequirementResult, ...]:
    """As they may be shown: the clauses that have calls, and then any bound on the workload.

    `sizes` is each shift's fleet.
    """
    results = _judge_clauses(study, replays)
    most_busy = study.config.service.max_busy_fraction
    if most_busy is not None:
        results.append(_judge_workload(study, replays, sizes, most_busy))
    return tuple(results)


def _judge_clauses(study: Study, replays: Mapping[int, ShiftReplay]) -> list[RequirementResult]:
    clauses = clauses_of(study)
    if not clauses:
        return []
    by_clock = {clock: all_responses(replays, clock) for clock in {clause.clock for clause in clauses}}
    in_replay = withheld_in_replay(study, replays) if any(clause.by_mean for clause in clauses) else {}
    in_log = withheld_in_log(study)
    results = []
    for clause in clauses:
        if result := judge_clause(study, clause, by_clock[clause.clock]):
            shown = shown_requirement(result, clause, in_replay.get(Group.of_clause(clause)))
            results.append(_with_log(study, clause, shown, in_log))
    return results


def judge_clause(study: Study, clause: Clause, responses: Responses) -> RequirementResult | None:
    """On those of the responses that it is about; None where it has no calls.

    Its figures are the true ones, for planning. Only `judge_requirements` gives what may be shown.
    """
    requirement = clause.requirement
    responses = responses[clause.holds(study, responses.source, responses.node)]
    if clause.by_mean and responses.has_road.any():
        # A call to which a scenario's responses send no such unit stays in, and is never reached.
        may_get_one = study.admitted[list(clause.clock)][:, responses.source].any(axis=0)
        responses = responses[responses.has_road | ~may_get_one]
    if not len(responses.weight) or not len(clause.logged(study)):
        return None

    value = clause.value(responses.minutes)
    figure, interval = _mean(responses, value) if clause.by_mean else _share(responses, value)
    target = requirement.share or requirement.mean_minutes or 0.0
    month_chance = None
    if requirement.each_month and figure is not None:
        month = Month(study, responses, value, goal=target, by_mean=clause.by_mean)
        target = month.needed(requirement.each_month)
        month_chance = month.chance(figure)
    verdict = verdict_of(figure, interval, target, at_most=clause.by_mean)
    return RequirementResult(
        name=requirement.name,
        zone=clause.zone,
        goal=requirement.goal,
        measure="mean_minutes" if clause.by_mean else "share",
        figure=figure,
        interval=interval,
        target=target,
        verdict=verdict,
        met=verdict == "met",
        calls=responses.calls,
        by=tuple(study.kinds.names[kind] for kind in clause.clock if study.kinds.are_named),
        ceiling=_ceiling(clause, responses, figure),
        month_chance=month_chance,
    )


def _share(responses: Responses, value: Floats) -> _Measured:
    hit = value > 0
    return _Measured(responses.promised_share(hit), responses.interval(hit))


def _mean(responses: Responses, minutes: Floats) -> _Measured:
    """Waits have a long tail and a floor, so the interval is even in ratio: mean / low = high / mean."""
    if not np.isfinite(minutes).all():
        return _Measured(None, (0.0, 0.0))
    mean = responses.mean(minutes)
    _, high = mean_interval(minutes, responses.evidence, responses.doubt(minutes))
    low = mean**2 / high if high else 0.0
    return _Measured(mean, (low, high))


def _ceiling(clause: Clause, responses: Responses, figure: float | None) -> float | None:
    """With a unit always free at every post; or the figure itself, where units on the road have done better."""
    ceiling = finite(np.average(clause.value(responses.best_minutes), weights=responses.weight))
    if ceiling is None or figure is None:
        return ceiling
    return min(ceiling, figure) if clause.by_mean else max(ceiling, figure)


def _with_log(study: Study, clause: Clause, result: RequirementResult, withheld: Withholding) -> RequirementResult:
    """With the log's own figures, but for those withheld."""
    minutes = exact_minutes(study, clause.clock)
    calls = clause.logged(study)
    calls = calls[np.isfinite(minutes[calls])]
    if not len(calls):
        return result
    value = clause.value(minutes[calls])
    month_of_call = months_of(study.calls.received[calls])
    months = []
    for month in np.unique(month_of_call).tolist():
        if Group.of_month(clause, month) not in withheld:
            in_month = month_of_call == month
            months.append(LoggedMonth(month=month, calls=int(in_month.sum()), figure=float(value[in_month].mean())))
    reason = withheld.get(Group.of_clause(clause))
    logged = None if reason else float(value.mean())
    return replace(result, logged=logged, logged_withheld=reason, logged_months=tuple(months))


def busy_fraction(study: Study, replay: ShiftReplay, units: float) -> float:
    """Of the shift's unit-hours. Both leave out the kinds that are given."""
    return min(float(replay.busy_hours[study.is_planned].sum() / max(units * replay.hours, 1e-9)), 1.0)


def _judge_workload(
    study: Study, replays: Mapping[int, ShiftReplay], sizes: Mapping[int, float], most_busy: float
) -> RequirementResult:
    """In the busiest shift.

    The work of n Poisson jobs of length t has the relative variance E[t^2] / E[t]^2 / n, to which the rate's is added.
    """
    busy = {shift: busy_fraction(study, replay, sizes[shift]) for shift, replay in replays.items()}
    busiest = max(busy, key=lambda shift: busy[shift])
    figure = busy[busiest]
    responses = replays[busiest].responses
    calls = responses.weight.sum()
    relative_variance = Doubts.BUSY_TIME_SCATTER / max(calls, 1) + responses.mean(responses.rate_doubt) ** 2
    half_width = Z * figure * float(np.sqrt(relative_variance))
    interval = (max(figure - half_width, 0), min(figure + half_width, 1))
    verdict = verdict_of(figure, interval, most_busy, at_most=True)
    return RequirementResult(
        name=f"Workload, at its highest in {study.shifts[busiest].name}",
        zone="",
        goal=f"busy at most {most_busy * 100:g}%",
        measure="busy_fraction",
        figure=figure,
        interval=interval,
        target=most_busy,
        verdict=verdict,
        met=verdict == "met",
        calls=round(calls),
    )
