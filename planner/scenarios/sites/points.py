"""The calls of the quick model. A *point* is one deadline of one call, with that call's own delay and luck."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from planner.arrays import Bools, Floats, Ints
from planner.evaluation.clauses import Clause, clauses_of
from planner.evaluation.contrasts import with_a_first_responder
from planner.evaluation.judge import Judge
from planner.placement.search.cover import even_sample
from planner.replay.kinds import Clock
from planner.replay.sample import Sample
from planner.replay.service import Orders
from planner.tuning.sites import QuickSites


@dataclass(frozen=True, eq=False, kw_only=True)
class ShiftPoints:
    node: Ints
    weight: Floats  # as a share of the week's figure
    reach: Floats  # kinds by points: the road minutes within which a unit is in time; -inf if it does not count
    met: float  # the weight of those that the replay meets


class _Deadline(NamedTuple):
    """For each entry of a sample."""

    weight: Floats
    minutes: Floats
    clock: Clock


def points_of(
    judge: Judge, orders: Orders, calls: dict[int, float], *, missed: Sequence[Clause] = (), masked: bool = False
) -> dict[int, ShiftPoints]:
    """By shift. `calls` is what each shift counts for in the week, and each `missed` clause weighs as much as the week.

    `masked` points lie where maps may show demand, and not where the calls were.
    """
    samples = {shift: judge.sample(shift) for shift in orders}
    per_call = {shift: calls[shift] / sample.count for shift, sample in samples.items()}
    deadlines = {shift: _of_figure(judge, samples[shift], per_call[shift], masked) for shift in orders}
    _scale_to_one([deadline for own in deadlines.values() for deadline in own])
    for clause in missed:
        further = {shift: _of_clause(judge, samples[shift], per_call[shift], clause) for shift in orders}
        _scale_to_one(list(further.values()))
        for shift, deadline in further.items():
            deadlines[shift].append(deadline)
    return {shift: _sampled(judge, orders, shift, deadlines[shift], masked) for shift in orders}


def _scale_to_one(deadlines: Sequence[_Deadline]) -> None:
    total = sum(deadline.weight.sum() for deadline in deadlines) or 1
    for deadline in deadlines:
        deadline.weight[:] /= total


def _of_figure(judge: Judge, sample: Sample, per_call: float, masked: bool) -> list[_Deadline]:
    """Those of `scenarios/deadlines.py`. A masked call has left its zone, so it has no deadline of a zone."""
    study, limit = judge.study, sample.calls["limit"].astype(float)
    deadlines = [_Deadline(per_call * sample.scored, limit, sample.clock)]
    if study.kinds.are_named:
        responded = sample.timed_by(study.kinds.every).scored & with_a_first_responder(study)[sample.source]
        deadlines.append(_Deadline(per_call * responded, limit, study.kinds.every))
        clauses = [clause for clause in clauses_of(study) if not clause.by_mean and not (masked and clause.zones)]
        deadlines += [_of_clause(judge, sample, per_call, clause) for clause in clauses]
    return deadlines


def _of_clause(judge: Judge, sample: Sample, per_call: float, clause: Clause) -> _Deadline:
    """For a mean, each call draws a limit from 0 to twice that mean, so that every minute saved counts."""
    holds: Bools = sample.timed_by(clause.clock).scored.copy()
    holds[holds] = clause.holds(judge.study, sample.source[holds], sample.stream.node[holds])
    requirement = clause.requirement
    if requirement.minutes is not None:
        return _Deadline(per_call * holds, np.full(len(holds), float(requirement.minutes)), clause.clock)
    return _Deadline(per_call * holds, sample.stream.limit_draw * 2.0 * (requirement.mean_minutes or 0), clause.clock)


def _sampled(judge: Judge, orders: Orders, shift: int, deadlines: Sequence[_Deadline], masked: bool) -> ShiftPoints:
    study, sample = judge.study, judge.sample(shift)
    weights = np.array([deadline.weight for deadline in deadlines])  # deadlines by entries
    size = max(QuickSites.POINTS // len(orders), QuickSites.FEWEST_POINTS_A_SHIFT)
    chosen: Ints
    if np.count_nonzero(weights) <= size and not masked:
        chosen = np.flatnonzero(weights)
        weight = weights.ravel()[chosen]
    else:
        chosen, weight = even_sample(weights.ravel(), size, total=float(weights.ravel().cumsum()[-1]))
    which, entries = np.unravel_index(chosen, weights.shape)

    minutes = np.array([deadline.minutes for deadline in deadlines])[which, entries]
    reach = np.full((len(study.kinds), len(entries)), -np.inf)
    for kind in study.kinds.every:
        counts = np.array([kind in deadline.clock for deadline in deadlines])[which]
        if study.kinds.are_named:
            counts &= study.admitted[kind, sample.source[entries]]
        reach[kind, counts] = sample.reach(entries, minutes, kind=kind)[counts]

    run = sample.run(orders)
    met = sum(each.weight @ (sample.timed_by(each.clock).minutes(run) <= each.minutes) for each in deadlines)
    node = _masked_nodes(judge, shift, len(entries)) if masked else sample.stream.node[entries]
    return ShiftPoints(node=node, weight=weight, reach=reach, met=float(met))


def _masked_nodes(judge: Judge, shift: int, count: int) -> Ints:
    """An even sample of the density that maps show, in random order."""
    study = judge.study
    by_node = study.shown.streets.T @ study.shown.shares[shift].astype(float)
    cumulative = by_node.cumsum()
    nodes = np.searchsorted(cumulative, (np.arange(count) + 0.5) / count * cumulative[-1])
    return np.random.default_rng([study.config.study.seed, shift]).permutation(nodes)
