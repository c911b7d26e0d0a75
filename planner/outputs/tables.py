"""The CSV files that hold no geometry."""

from collections.abc import Sequence
from pathlib import Path

from planner.evaluation.accreditation import INTERVALS, Percentiles
from planner.model.plan import Plan, Staffing
from planner.model.policy import Policy
from planner.model.records import CallLog
from planner.outputs.fleets import fleets, kind_cell, kind_column
from planner.outputs.sheets import write_csv
from planner.study import Study


def write_set_aside(log: CallLog, path: Path) -> None:
    """Each row of the call log that was set aside or used only in part, and why."""
    rows = zip(log.flagged_file, log.flagged_row.tolist(), log.flagged_reason, strict=True)
    write_csv(path, ("file", "row", "reason"), rows)


def write_posting_order(plan: Plan, path: Path) -> None:
    """With k units of a kind free, hold the posts in its rows up to `units_free` = k."""
    rows = (
        (shift.name, *kind_cell(fleet.kind), level.units_free, level.post.post_id, level.post.name, level.units_at_post)
        for shift in plan.shifts
        for fleet in fleets(plan, shift)
        for level in fleet.levels
    )
    write_csv(path, ("shift", *kind_column(plan.kinds), "units_free", "post_id", "name", "units_at_post"), rows)


def write_percentiles(percentiles: Sequence[Percentiles], path: Path) -> None:
    headers = [f"{name}_{what}" for what in ("p90_minutes", "calls") for name in INTERVALS]
    rows = (
        (
            "(all)" if row.zone is None else row.zone,
            "(all)" if row.priority is None else row.priority,
            row.calls,
            *(minutes and round(minutes, 3) for minutes in row.p90_minutes),
            *row.timed,
        )
        for row in percentiles
    )
    write_csv(path, ("zone", "priority", "calls", *headers), rows)


def write_deployment(deployment: Staffing, policy: Policy, study: Study, path: Path) -> None:
    """As `--plan` and [posts] deployment take it. A shift without units gets a row with none."""
    nobody = {study.posts[int(study.is_planned.argmax())].id: 0}
    rows = (
        (shift, *filter(None, study.split_id(key)), units, policy)
        for shift, own in deployment.items()
        for key, units in (own or nobody).items()
    )
    write_csv(path, ("shift", "post_id", *kind_column(study.kinds.are_named), "units", "move_ups"), rows)
