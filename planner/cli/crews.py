"""`planner crews`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from planner.cli.common import (
    DEFAULT_CONFIG,
    PLAN_HELP,
    SAVED_PLAN_HELP,
    ConfigArgument,
    JsonOption,
    OutOption,
    maps_folder,
    open_plan,
    open_study,
    paragraph,
    print_json,
    print_records,
    print_table,
    print_warnings,
    saved_plan,
    say,
)
from planner.cli.progress import showing_progress
from planner.cli.tables import print_caveat, print_policy, verdict_cells

if TYPE_CHECKING:
    from planner.placement.rota.results import Worked


def crews(
    config: ConfigArgument = DEFAULT_CONFIG,
    plan: Annotated[Path | None, typer.Option(help=f"{PLAN_HELP} {SAVED_PLAN_HELP}")] = None,
    out: OutOption = None,
    as_json: JsonOption = False,
) -> None:
    """Schedule crews that cover a plan with the fewest paid hours, and replay the week as they would work it."""
    from planner.outputs.crews import save_crews
    from planner.outputs.documents import to_json
    from planner.placement.rota import plan_crews

    with showing_progress() as progress:
        study = open_study(config, progress)
        result = plan_crews(study, open_plan(study, plan or saved_plan(config)), progress=progress)
        page = save_crews(study, result, out or maps_folder(config) / "crews")
    print_warnings(result.notes)
    if as_json:
        print_json(to_json(result))
        return
    _print_duties(result.full)
    schedules = {name: each for name, each in (("crews.csv", result.full), ("crews-lean.csv", result.lean)) if each}
    _print_kinds(schedules)
    rows = [{"Schedule": name} | _columns(each, study.config.standard.share) for name, each in schedules.items()]
    print_records(rows)
    print_policy(result)
    print_caveat(result.full.survivors_per_year)
    paragraph(result.summary)
    say(f"\nOpen {page}")


def _print_duties(worked: "Worked") -> None:
    """A duty that is the same on several days has one row."""
    from planner.outputs.fleets import kind_cell
    from planner.outputs.pages import day_range

    days: dict[tuple[object, ...], list[str]] = {}
    for duty in worked.schedule.duties:
        days.setdefault((duty.start, f"{duty.hours:g}", *kind_cell(duty.unit_kind), duty.crews), []).append(duty.day)
    rows = [(day_range(on), *cells) for cells, on in days.items()]
    print_table(("Days", "Start", "Hours", *(["Kind"] if worked.kinds else []), "Crews"), rows)


def _print_kinds(schedules: "dict[str, Worked]") -> None:
    rows = []
    for name, worked in schedules.items():
        for kind in worked.kinds:
            figures = kind.paid_hours, kind.spare_hours, kind.short_hours, kind.cost_per_week
            rows.append((name, kind.name, *(f"{figure:,.0f}" for figure in figures)))
    if rows:
        print_table(("Schedule", "Kind", "Paid hours", "Spare", "Short", "Cost/wk"), rows)


def _columns(worked: "Worked", share: float) -> dict[str, str]:
    figures = {"Paid hours": worked.paid_hours, "Spare": worked.spare_hours, "Short": worked.short_hours}
    if worked.kinds:
        figures["Cost/wk"] = worked.cost_per_week
    cells = {header: f"{figure:,.0f}" for header, figure in figures.items()}
    if worked.survivors_per_year is not None:
        cells["Survivors a year"] = f"{worked.survivors_per_year:.1f}"
    judged = verdict_cells(worked.on_time, worked.on_time_interval, worked.verdict, share, worked.verdict_part)
    return cells | dict(zip(("On time", "95% interval", "Verdict"), judged, strict=True))
