"""`planner compare`."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from planner.cli.common import (
    DEFAULT_CONFIG,
    PLAN_HELP,
    ConfigArgument,
    JsonOption,
    OutOption,
    maps_folder,
    open_study,
    paragraph,
    print_json,
    print_table,
    print_warnings,
    say,
)
from planner.cli.notes import NotesOption, print_count_of_notes, print_notes
from planner.cli.progress import showing_progress
from planner.cli.tables import print_agreement, response_minutes
from planner.model.withheld import WITHHELD_NOTE, is_withheld

if TYPE_CHECKING:
    from planner.model.comparison import DeploymentComparison, Entry, FirstArrivals

PRINTED_ROWS = 25  # of areas or posts; the files have them all
PREDICTED = (
    "Calls",
    "On time: before",
    "after",
    "points",
    "95% interval",
    "Late calls a year",
    "Mean: change, min",
    "90th: before",
    "after",
)
AUDITED = ("Points: model", "logged", "95% interval", "raw", "Mean: model", "logged", "95% interval", "Agrees")


def compare(
    after: Annotated[Path, typer.Option(help=f"The deployment after the change. {PLAN_HELP}")],
    config: ConfigArgument = DEFAULT_CONFIG,
    before: Annotated[Path, typer.Option(help="The deployment before it, likewise.")] = Path("today"),
    calls: Annotated[
        list[Path] | None, typer.Option(help="A log made since the change, to set beside the prediction.")
    ] = None,
    out: OutOption = None,
    notes: NotesOption = False,
    as_json: JsonOption = False,
) -> None:
    """Replay two deployments on the same calls, and show who gains and who loses."""
    from planner.loading import comparison
    from planner.outputs.comparison import save_comparison
    from planner.outputs.documents import to_json

    with showing_progress() as progress:
        study = open_study(config, progress)
        result = comparison.compare(study, before, after, calls=calls, progress=progress)
        print_warnings(note for note in result.notes if note not in study.notes)
        progress("Drawing the map")
        page = save_comparison(study, result, out or maps_folder(config) / "compare")
    if notes:
        print_notes(result.notes, err=as_json)
    if as_json:
        print_json(to_json(result))
        return
    _print_details(result)
    if not notes:
        print_count_of_notes(result.notes)
    _print_answer(result)
    say(f"\nOpen {page}")


def _print_details(result: "DeploymentComparison") -> None:
    _print_deployments(result)
    _print_kinds(result)
    if result.first_arrival:
        say("\nThe first unit of any kind")
        _print_entries(result.first_arrival)
        say("\nThe first ambulance")
    _print_entries(result)
    _print_survivors(result)
    if len(result.areas) > PRINTED_ROWS:
        paragraph(f"These are the {PRINTED_ROWS} areas that change most; the files have all {len(result.areas)}.")
    if result.areas_left_out:
        paragraph(f"Areas that are withheld: {', '.join(result.areas_left_out)}.")
    if result.withholds:
        paragraph(WITHHELD_NOTE)
    paragraph(result.intervals)
    print_agreement(result.agreement)


def _print_answer(result: "DeploymentComparison") -> None:
    paragraph(result.summary)
    if result.audit:
        paragraph(result.audit.summary)
    if result.first_arrival and result.first_arrival.audit:
        paragraph(f"For the first unit of any kind: {result.first_arrival.audit.summary}")


def _tables(result: "DeploymentComparison | FirstArrivals") -> "dict[str, Sequence[Entry]]":
    most_changed = sorted(result.areas, key=lambda area: -abs(area.more_late_calls_per_year))[:PRINTED_ROWS]
    areas = [area for area in result.areas if area in most_changed]
    tables = {"Area": areas, "Zone": list(result.zones), "Shift": [*result.shifts, result.overall]}
    return {heading: entries for heading, entries in tables.items() if entries}


def _print_entries(result: "DeploymentComparison | FirstArrivals") -> None:
    for heading, entries in _tables(result).items():
        print_table((heading, *PREDICTED), map(_predicted_cells, entries))
    if result.audit:
        for heading, entries in _tables(result).items():
            print_table((heading, *AUDITED), map(_audited_cells, entries))


def _print_kinds(result: "DeploymentComparison") -> None:
    from planner.outputs.contrasts import KIND_HEADERS, KIND_NOTE, REQUIREMENT_HEADERS, kind_cells, requirement_cells

    if result.kinds:
        print_table(("Kind", *KIND_HEADERS), [(kind.name, *kind_cells(kind)) for kind in result.kinds])
        paragraph(KIND_NOTE)
    if result.requirements:
        print_table(("Requirement", *REQUIREMENT_HEADERS), map(requirement_cells, result.requirements))


def _print_survivors(result: "DeploymentComparison") -> None:
    from planner.evaluation.survival import CAVEAT
    from planner.outputs.contrasts import SURVIVOR_HEADERS, entry_survivor_cells

    if not result.counts_survivors:
        return
    for heading, entries in _tables(result).items():
        print_table((heading, *SURVIVOR_HEADERS), [(entry.name, *entry_survivor_cells(entry)) for entry in entries])
    paragraph(CAVEAT)


def _print_deployments(result: "DeploymentComparison") -> None:
    from planner.simulation.policies import policy_of

    sides = []
    for label, side in (("Before", result.before), ("After", result.after)):
        cost = [f"{side.cost_per_week:,.0f}"] if result.kinds else []
        sides.append((f"{label}: {side.name}", f"{side.unit_hours_per_week:,.0f}", *cost, policy_of(side).label))
    print_table(("Deployment", "Unit-hours a week", *(["Cost"] if result.kinds else []), "Move-up policy"), sides)
    shifts = [shift.name for shift in result.shifts]
    changed = [post for post in result.posts if post.changed]
    rows = [
        (
            post.post_id,
            *filter(None, [post.unit_kind]),
            *(f"{post.before.get(shift, 0)} to {post.after.get(shift, 0)}" for shift in shifts),
        )
        for post in changed[:PRINTED_ROWS]
    ]
    if rows:
        print_table(("Post", *(["Kind"] if result.kinds else []), *shifts), rows, title="Units that change")
    if len(rows) < len(changed):
        say(f"And {len(changed) - len(rows)} more posts.")


def _predicted_cells(entry: "Entry") -> list[str]:
    """Under `PREDICTED`."""
    from planner.outputs.contrasts import interval_cell, points_cell
    from planner.outputs.pages import signed

    sides = entry.before, entry.after
    return [
        entry.name,
        f"{entry.calls:,}",
        *(f"{side.on_time:.1%}" for side in sides),
        points_cell(entry.change),
        interval_cell(entry.change_interval, points_cell),
        signed(entry.more_late_calls_per_year),
        "withheld" if is_withheld(entry.after, "mean_minutes") else signed(entry.mean_change_minutes, 2),
        *(response_minutes(side, "p90_minutes") for side in sides),
    ]


def _audited_cells(entry: "Entry") -> list[str]:
    """Under `AUDITED`."""
    from planner.outputs.contrasts import interval_cell, points_cell
    from planner.outputs.pages import signed

    return [
        entry.name,
        points_cell(entry.change),
        "withheld" if entry.logged_withheld else points_cell(entry.logged),
        interval_cell(entry.logged_interval, points_cell),
        points_cell(entry.logged_raw),
        signed(entry.mean_change_minutes, 2),
        signed(entry.logged_mean_minutes, 2),
        interval_cell(entry.logged_mean_interval, lambda end: signed(end, 2)),
        {True: "yes", False: "NO", None: "–"}[entry.logged_agrees],
    ]
