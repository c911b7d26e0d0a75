"""ranking.csv: a what-if's scenarios as a table."""

from pathlib import Path

from planner.outputs.sheets import write_csv
from planner.scenarios.results import Answer, ScenarioResult, WhatIf

ANSWERS = ("lost", "moved", "restored")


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
        for name in ANSWERS:
            row |= _survivor_columns(name, getattr(scenario, name))
        rows.append(row | _kind_columns(scenario))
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


def _survivor_columns(name: str, answer: Answer) -> dict[str, float | None]:
    """There are none without [survival]."""
    if answer.survivors_per_year is None and answer.survivors_withheld is None:
        return {}
    low, high = answer.survivors_change_interval or (None, None)
    figures = {"per_year": answer.survivors_per_year, "change": answer.survivors_change}
    figures |= {"change_low": low, "change_high": high}
    return {f"{name}_survivors_{column}": value and round(value, 4) for column, value in figures.items()}


def _kind_columns(scenario: ScenarioResult) -> dict[str, object]:
    """There are none without [kinds]."""
    if scenario.closed_kinds is None:
        return {}
    row: dict[str, object] = {"closed_kinds": ";".join(" ".join(kinds) for kinds in scenario.closed_kinds.values())}
    for name in ANSWERS:
        answer: Answer = getattr(scenario, name)
        row[f"{name}_more_cost_per_week"] = round(answer.more_cost_per_week, 2)
        if answer.deadlines:
            row[f"{name}_more_missed_deadlines_per_year"] = round(answer.deadlines.more_missed_per_year)
        if first := answer.first_arrival:
            minutes = first.mean_change_minutes
            row[f"{name}_first_arrival_change"] = round(first.change, 4)
            row[f"{name}_first_arrival_mean_change_minutes"] = minutes and round(minutes, 4)
    return row
