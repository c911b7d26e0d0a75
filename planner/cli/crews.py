"""`planner crews`."""

from pathlib import Path
from typing import Annotated

import typer

from planner.cli.common import (
    DEFAULT_CONFIG,
    PLAN_HELP,
    ConfigArgument,
    JsonOption,
    OutOption,
    maps_folder,
    open_plan,
    open_study,
    print_json,
    print_table,
    print_warnings,
    say,
    showing_progress,
)
from planner.cli.tables import paragraph, print_policy, verdict_cells


def crews(
    config: ConfigArgument = DEFAULT_CONFIG,
    plan: Annotated[Path | None, typer.Option(help=f"{PLAN_HELP} Default: maps/plan.json beside CONFIG.")] = None,
    out: OutOption = None,
    as_json: JsonOption = False,
) -> None:
    """Schedule crews that cover a plan with the fewest paid hours, and replay the week as they would work it."""
    from planner.outputs.crews import save_crews
    from planner.outputs.documents import to_json
    from planner.placement.rota import plan_crews

    with showing_progress() as progress:
        study = open_study(config, progress)
        result = plan_crews(study, open_plan(study, plan or maps_folder(config) / "plan.json"), progress=progress)
        page = save_crews(study, result, out or maps_folder(config) / "crews")
    print_warnings(result.notes)
    if as_json:
        print_json(to_json(result))
        return
    print_table(
        ("Day", "Start", "Hours", "Crews"),
        [(d.day, d.start, f"{d.hours:g}", d.crews) for d in result.full.schedule.duties],
    )
    rows = [
        (
            name,
            *(f"{hours:,.0f}" for hours in (each.paid_hours, each.spare_hours, each.short_hours)),
            *verdict_cells(
                each.on_time, each.on_time_interval, each.verdict, study.config.standard.share, each.verdict_part
            ),
        )
        for name, each in (("crews.csv", result.full), ("crews-lean.csv", result.lean))
        if each
    ]
    print_table(("Schedule", "Paid hours", "Spare", "Short", "On time", "95% interval", "Verdict"), rows)
    print_policy(result)
    paragraph(result.summary)
    say(f"\nOpen {page}")
