"""The CSV files that hold no geometry."""

from collections.abc import Sequence
from pathlib import Path

from planner.evaluation.accreditation import INTERVALS, Percentiles
from planner.model.plan import Plan, Staffing
from planner.model.policy import Policy
from planner.model.records import CallLog
from planner.outputs.fleets import fleets, kind_cell, kind_column
from planner.outputs.sheets import write_csv
from planner.scenarios.results import Answer, WhatIf
from planner.study import Study

ANSWERS = ("lost", "moved", "restored")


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


def write_ranking(result: WhatIf, path: Path) -> None:
    """One row a scenario, worst first."""
    rows = []
    for rank, scenario in enumerate(result.scenarios, 1):
        row: dict[str, object] = {
            "rank": rank,
            "scenario": scenario.label,
            "closed": ";".join(scenario.closed),
        }
        for name in ANSWERS:
            answer = getattr(scenario, name)
            row |= {
                f"{name}_on_time": round(answer.on_time, 4),
                f"{name}_change": round(answer.change, 4),
                f"{name}_change_low": round(answer.change_interval[0], 4),
                f"{name}_change_high": round(answer.change_interval[1], 4),
                f"{name}_more_late_calls_per_year": round(answer.more_late_calls_per_year),
                f"{name}_p90_minutes": answer.p90_minutes and round(answer.p90_minutes, 2),
                f"{name}_more_unit_hours_per_week": round(answer.more_unit_hours_per_week, 2),
                f"{name}_met": answer.met,
                f"{name}_verdict": answer.verdict,
            }
        if today := scenario.today:
            row |= {
                "today_change": round(today.change, 4),
                "today_more_late_calls_per_year": round(today.more_late_calls_per_year),
            }
        row["move_ups"] = result.policy
        # Programs may read the columns above by position, so any further ones go last.
        row["rank_low"], row["rank_high"] = scenario.rank_range or (rank, rank)
        for name in ANSWERS:
            row |= _mean_columns(name, getattr(scenario, name))
        if today:
            row |= _mean_columns("today", today)
        rows.append(row)
    write_csv(path, list(rows[0]) if rows else ["rank"], (list(row.values()) for row in rows))


def _mean_columns(name: str, answer: Answer) -> dict[str, float | None]:
    low, high = answer.mean_change_interval or (None, None)
    minutes = {
        "mean_minutes": answer.mean_minutes,
        "mean_change_minutes": answer.mean_change_minutes,
        "mean_change_low": low,
        "mean_change_high": high,
    }
    return {f"{name}_{column}": value and round(value, 4) for column, value in minutes.items()}
