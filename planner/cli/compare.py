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
    print_json,
    print_table,
    print_warnings,
    say,
    showing_progress,
)
from planner.cli.tables import paragraph, print_agreement, print_notes, response_minutes
from planner.model.withheld import WITHHELD_NOTE

if TYPE_CHECKING:
    from planner.model.comparison import DeploymentComparison, Entry, FirstArrivals

PRINTED_ROWS = 25  # of areas or posts; the files have them all
PREDICTED = (
    "Calls",
    "On time: before",
    "after",
    "points",
    "95% interval",
    "Mean: before",
    "after",
    "change",
    "90th: before",
    "after",
    "Late calls a year",
)
AUDITED = ("Points: predicted", "logged", "95% interval", "raw", "Mean: predicted", "logged", "95% interval", "Agrees")


def compare(
    after: Annotated[Path, typer.Option(help=f"The deployment after the change. {PLAN_HELP}")],
    config: ConfigArgument = DEFAULT_CONFIG,
    before: Annotated[Path, typer.Option(help="The deployment before it, likewise.")] = Path("today"),
    calls: Annotated[
        list[Path] | None, typer.Option(help="A log made since the change, to set beside the prediction.")
    ] = None,
    out: OutOption = None,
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
    if as_json:
        print_json(to_json(result))
        return
    _print(result)
    say(f"\nOpen {page}")


def _print(result: "DeploymentComparison") -> None:
    print_notes(result.notes, ("measured", "assumed"))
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
    print_agreement(result.agreement)
    paragraph(result.intervals)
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
    sides = entry.before, entry.after
    return [
        entry.name,
        f"{entry.calls:,}",
        *(f"{side.on_time:.1%}" for side in sides),
        _points(entry.change),
        _range([_points(end) for end in entry.change_interval]),
        *(response_minutes(side, "mean_minutes") for side in sides),
        _minutes(entry.mean_change_minutes),
        *(response_minutes(side, "p90_minutes") for side in sides),
        f"{entry.more_late_calls_per_year:+z,.0f}",
    ]


def _audited_cells(entry: "Entry") -> list[str]:
    return [
        entry.name,
        _points(entry.change),
        "withheld" if entry.logged_withheld else _points(entry.logged),
        _range([_points(end) for end in entry.logged_interval or ()]),
        _points(entry.logged_raw),
        _minutes(entry.mean_change_minutes),
        _minutes(entry.logged_mean_minutes),
        _range([_minutes(end) for end in entry.logged_mean_interval or ()]),
        {True: "yes", False: "NO", None: "-"}[entry.logged_agrees],
    ]


def _points(share: float | None) -> str:
    return "-" if share is None else f"{share * 100:+z.1f}"


def _minutes(minutes: float | None) -> str:
    return "-" if minutes is None else f"{minutes:+z.2f}"


def _range(ends: Sequence[str]) -> str:
    return " to ".join(ends) or "-"
