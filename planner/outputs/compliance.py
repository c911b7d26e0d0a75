"""The compliance table: which posts to hold for each number of units free, and what they reach."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TypeAlias

import numpy as np

from planner.arrays import Ints
from planner.model.plan import Plan, ShiftPlan
from planner.outputs.fleets import Fleet, fleets, kind_cell, kind_column
from planner.outputs.pages import log_period, write_page
from planner.outputs.sheets import write_csv
from planner.outputs.symbols import kind_symbols
from planner.simulation.state import TOLERANCE
from planner.study import Study

REACH_CALLS = 10_000  # enough for a whole per cent
GRID_UNITS = 26  # the columns that fit across a sheet
Reach: TypeAlias = Mapping[str, Mapping[str, Sequence[float]]]  # by shift and kind: the share in reach at each level


def reach_by_level(study: Study, plan: Plan) -> Reach:
    return {
        shift.name: {fleet.kind: _reach_of_fleet(study, shift, fleet) for fleet in fleets(plan, shift)}
        for shift in plan.shifts
    }


def _reach_of_fleet(study: Study, shift: ShiftPlan, fleet: Fleet) -> list[float]:
    """Of the calls that may get its kind, the share in reach of the posts held at each level.

    A shift's only fleet is scaled to end at its `in_reach`, which for a thin shift comes from more calls than its own.
    """
    index, kind = study.shift_index(shift.name), study.kinds.names.index(fleet.kind)
    calls = _calls_to_reach(study, index, kind)
    calls = calls[:: len(calls) // REACH_CALLS + 1]
    node, standard = study.demand.node[calls], study.urgency.limit_minutes[calls]
    limit = TOLERANCE - study.demand.off_road_minutes[calls]
    for minutes in np.unique(standard):
        limit[standard == minutes] += study.reach(index, float(minutes), kind=kind)[node[standard == minutes]]
    posts = np.array([study.post_index(post.key) for post in fleet.order], np.int64)
    reached = study.reach_minutes(node)[:, posts] <= limit[:, None]
    shares = np.logical_or.accumulate(reached, axis=1).mean(axis=0)
    if not fleet.kind:
        shares = shares * shift.in_reach / (shares.max(initial=0) or 1)
    return shares.tolist()


def _calls_to_reach(study: Study, shift: int, kind: int) -> Ints:
    """The shares of a few homes would tell which posts are near them, so those are lost among more calls."""
    of_kind = study.timed_calls((kind,))
    for chosen in (of_kind & (study.demand.shift == shift), of_kind):
        if study.places.are_a_crowd(np.flatnonzero(chosen)):
            return np.flatnonzero(chosen)
    return np.flatnonzero(study.demand.scored)


def write_compliance_table(plan: Plan, path: Path) -> None:
    """A row for each shift, kind and number of units free, with a column for each unit's post."""
    every = [(shift, fleet) for shift in plan.shifts for fleet in fleets(plan, shift)]
    most, rows = max(len(fleet.order) for _, fleet in every), []
    for shift, fleet in every:
        order, when = [post.post_id for post in fleet.order], (shift.name, ",".join(shift.days), shift.start, shift.end)
        for free in range(1, len(order) + 1):
            moved = fleet.policy.ranks_filled(free)
            rows.append((*when, *kind_cell(fleet.kind), free, moved, *order[:free], *[None] * (most - free)))
    headers = "shift", "days", "start", "end", *kind_column(plan.kinds), "units_free", "move_up_to"
    write_csv(path, (*headers, *(f"post_{n + 1}" for n in range(most))), rows)


def write_compliance_page(study: Study, plan: Plan, reach: Reach, stems: Mapping[str, str], path: Path) -> None:
    write_page(
        path, "compliance.html", plan=plan, standard=study.config.standard, stems=stems, reach=reach,
        fleets={shift.name: fleets(plan, shift) for shift in plan.shifts}, grid_units=GRID_UNITS,
        symbols=kind_symbols(study), period=log_period(study.calls),
    )  # fmt: skip
