"""The compliance table: which posts to hold for each number of units free, and what they reach."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from planner.model.plan import Plan, PostPlan, ShiftPlan
from planner.outputs.pages import log_period, write_page
from planner.outputs.sheets import write_csv
from planner.simulation.policies import policy_of
from planner.simulation.state import TOLERANCE
from planner.study import Study

REACH_CALLS = 10_000  # enough for a whole per cent
GRID_UNITS = 26  # the columns that fit across a sheet


@dataclass(frozen=True)
class Level:
    """The post that is held, beside those of the levels before it, once so many units are free."""

    units_free: int
    post: PostPlan
    units_at_post: int
    move_up_at: int | None  # the fewest free units at which one is moved there; None if none ever is


def levels(plan: Plan, shift: ShiftPlan) -> list[Level]:
    posts, there, found = {post.post_id: post for post in shift.posts}, Counter[str](), []
    policy = policy_of(plan)
    for free, post_id in enumerate((each for each in shift.posting_order if each in posts), 1):
        there[post_id] += 1
        filled_at = (units for units in range(free, shift.units + 1) if policy.ranks_filled(units) >= free)
        found.append(Level(free, posts[post_id], there[post_id], move_up_at=next(filled_at, None)))
    return found


def reach_by_level(study: Study, plan: Plan, shift: ShiftPlan) -> list[float]:
    """The share of calls in reach of the posts held at each level.

    It is scaled to end at the shift's own `in_reach`, which for a thin shift comes from more calls than its own.
    """
    index, demand = study.shift_index(shift.name), study.demand
    calls = np.flatnonzero(demand.scored & (demand.shift == index))
    if not study.places.are_a_crowd(calls):
        calls = np.flatnonzero(demand.scored)
    calls = calls[:: len(calls) // REACH_CALLS + 1]
    node, standard = demand.node[calls], study.urgency.limit_minutes[calls]
    limit = TOLERANCE - demand.off_road_minutes[calls]
    for minutes in np.unique(standard):
        limit[standard == minutes] += study.reach(index, float(minutes))[node[standard == minutes]]
    column = {post.id: i for i, post in enumerate(study.posts)}
    posts = np.array([column[level.post.post_id] for level in levels(plan, shift)], np.int64)
    reached = study.reach_minutes(node)[:, posts] <= limit[:, None]
    shares = np.logical_or.accumulate(reached, axis=1).mean(axis=0)
    return (shares * shift.in_reach / (shares.max(initial=0) or 1)).tolist()


def write_compliance_table(plan: Plan, path: Path) -> None:
    """A row for each shift and number of units free, with a column for each unit's post."""
    most, rows = max(len(shift.posting_order) for shift in plan.shifts), []
    for shift in plan.shifts:
        order, when = shift.posting_order, (shift.name, ",".join(shift.days), shift.start, shift.end)
        for free in range(1, len(order) + 1):
            moved = policy_of(plan).ranks_filled(free)
            rows.append((*when, free, moved, *order[:free], *[None] * (most - free)))
    headers = "shift", "days", "start", "end", "units_free", "move_up_to", *(f"post_{n + 1}" for n in range(most))
    write_csv(path, headers, rows)


def write_compliance_page(
    study: Study, plan: Plan, reach: Mapping[str, Sequence[float]], stems: Mapping[str, str], path: Path
) -> None:
    write_page(
        path, "compliance.html", plan=plan, standard=study.config.standard, stems=stems, reach=reach,
        levels={shift.name: levels(plan, shift) for shift in plan.shifts}, grid_units=GRID_UNITS,
        period=log_period(study.calls),
    )  # fmt: skip
