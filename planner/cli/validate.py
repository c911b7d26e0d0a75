"""`planner validate`."""

from typing import TYPE_CHECKING

from planner.cli.common import (
    DEFAULT_CONFIG,
    CallsOption,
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
from planner.cli.tables import print_policy, print_requirements, print_why_withheld, response_minutes

if TYPE_CHECKING:
    from planner.model.validation import Comparison, Validation


def validate(
    config: ConfigArgument = DEFAULT_CONFIG,
    calls: CallsOption = None,
    out: OutOption = None,
    notes: NotesOption = False,
    as_json: JsonOption = False,
) -> None:
    """Replay today's deployment beside the log, or beside --calls, and say whether the model is fit to plan on."""
    from planner.errors import InputError
    from planner.evaluation import validation
    from planner.loading.study import with_calls
    from planner.outputs.documents import to_json
    from planner.outputs.validation import save_validation

    with showing_progress() as progress:
        study = open_study(config, progress)
        if calls:
            study = with_calls(study, *calls)
            print_warnings((*study.log.notes, *study.demand.notes))
        progress("Replaying today's deployment")
        result, page = validation.validate(study), None
        try:
            page = save_validation(study, result, out or maps_folder(config) / "validate")
        except (InputError, OSError) as error:
            if out:
                raise
            say(f"Warning: no page is written; give --out for one. {error}", err=True)  # the study may be read-only
    if notes:
        print_notes(result.notes, err=as_json)
    if as_json:
        print_json(to_json(result))
        return
    _print_details(result)
    if not notes:
        print_count_of_notes(result.notes, on_page=page is not None)
    for text in (result.summary, *result.findings):
        paragraph(text)
    if page:
        say(f"\nToday's deployment is in {page.with_name('today.csv')}\nOpen {page}")


def _cells(each: "Comparison | Validation") -> list[str]:
    from planner.outputs.contrasts import points_cell

    logged, modelled = each.logged, each.modelled
    times = [response_minutes(side, key) for key in ("median_minutes", "p90_minutes") for side in (logged, modelled)]
    shares = f"{logged.on_time:.1%}", f"{modelled.on_time:.1%}", points_cell(modelled.on_time - logged.on_time)
    return [f"{each.calls:,}", *shares, *times, "yes" if each.agrees else "NO"]


def _print_details(result: "Validation") -> None:
    headers = ("Calls", "On time: log", "model", "points", "Median: log", "model", "90th: log", "model", "Agrees")
    for title, parts in (
        ("District", result.districts),
        ("Others in progress", result.by_load),
        ("Shift", result.shifts),
    ):
        rows = [(part.name, *_cells(part)) for part in parts]
        print_table((title, *headers), [*rows, ("all", *_cells(result))] if title == "Shift" else rows)
    print_why_withheld(part.logged for part in (*result.by_load, *result.shifts))
    _print_kinds(result, headers)
    _print_when_away(result)
    print_requirements(result.requirements)
    print_policy(result)
    if result.unavailable_share:
        paragraph(f"{result.unavailable_share:.0%} of unit-hours are lost to work that the log does not show.")
    if result.model_error:
        paragraph(result.model_error.sentence)


def _print_kinds(result: "Validation", headers: tuple[str, ...]) -> None:
    if result.kinds:
        rows = [(kind.name, *_cells(kind)) for kind in result.kinds]
        print_table(("Kind", *headers), rows, title="The first unit of each kind")
        print_why_withheld(kind.logged for kind in result.kinds)
    if result.came_first:
        shares = [
            (kind.name, f"{kind.logged:.1%}", f"{kind.modelled:.1%}", "yes" if kind.agrees else "NO")
            for kind in result.came_first
        ]
        title = f"Which came first, at the {result.came_first[0].calls:,} calls with several kinds"
        print_table(("Kind", "First: log", "model", "Agrees"), shares, title=title)


def _print_when_away(result: "Validation") -> None:
    if result.when_away_overall is None:
        return
    rows = [
        (
            area.name,
            f"{area.calls:,}",
            f"{area.logged_share:.0%}",
            f"{area.modelled_share:.0%}",
            f"{area.logged:+z.1f}",
            f"{area.modelled:+z.1f}",
            "yes" if area.agrees else "NO",
        )
        for area in (*result.when_away, result.when_away_overall)
    ]
    headers = ("Area", "Calls", "Share: log", "model", "Minutes longer: log", "model", "Agrees")
    print_table(headers, rows, title="When another station answers")
