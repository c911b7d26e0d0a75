"""The units, cost and workload of each kind of unit in a replay."""

from collections.abc import Mapping

import numpy as np

from planner.arrays import Floats, Ints
from planner.evaluation.judge import ShiftReplay
from planner.model.plan import KindPlan, ShiftKind
from planner.model.shifts import WEEKS_A_YEAR
from planner.replay.service import Orders
from planner.study import Study


def shift_kinds(study: Study, order: Ints, replay: ShiftReplay) -> tuple[ShiftKind, ...]:
    """Empty without [kinds]."""
    if not study.kinds.are_named:
        return ()
    busy_hours = _by_kind(study, replay.busy_hours)
    kinds = []
    for kind, name in enumerate(study.kinds.names):
        own = order[study.kind_of_post[order] == kind]
        busy = _fraction(busy_hours[kind], len(own) * replay.hours)
        posts = study.ids_of(study.site_of_post[own])
        kinds.append(ShiftKind(name=name, units=len(own), busy_fraction=busy, posting_order=posts))
    return tuple(kinds)


def plan_kinds(study: Study, orders: Orders, replays: Mapping[int, ShiftReplay]) -> tuple[KindPlan, ...]:
    """Over the replayed shifts, each weighted by its hours in a week. Empty without [kinds]."""
    if not study.kinds.are_named:
        return ()
    hours = study.hours_by_kind({shift: orders[shift] for shift in replays})
    busy_hours, runs = np.zeros((2, len(study.kinds)))
    for shift, replay in replays.items():
        weeks = max(replay.hours, 1e-9) / study.shifts[shift].hours_per_week
        busy_hours += _by_kind(study, replay.busy_hours) / weeks
        runs += _by_kind(study, replay.runs) / weeks
    return tuple(
        KindPlan(
            name=name,
            transports=bool(study.kinds.transports[kind]),
            given=not study.kinds.planned[kind],
            unit_hours_per_week=float(hours[kind]),
            cost_per_week=round(float(hours[kind] * study.kinds.cost[kind]), 9),
            runs_per_year=float(runs[kind] * WEEKS_A_YEAR),
            busy_fraction=_fraction(busy_hours[kind], hours[kind]),
        )
        for kind, name in enumerate(study.kinds.names)
    )


def _by_kind(study: Study, by_post: Floats) -> Floats:
    return np.bincount(study.kind_of_post, by_post, len(study.kinds)).astype(float)


def _fraction(busy_hours: float, unit_hours: float) -> float | None:
    return min(float(busy_hours / unit_hours), 1.0) if unit_hours else None
