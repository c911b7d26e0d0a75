"""`planner plan`."""

import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from planner.cli.common import (
    DEFAULT_CONFIG,
    ConfigArgument,
    JsonOption,
    OutOption,
    WorkersOption,
    maps_folder,
    open_study,
    paragraph,
    print_json,
    print_warnings,
    say,
)
from planner.cli.notes import NotesOption, print_count_of_notes, print_notes
from planner.cli.progress import showing_progress
from planner.cli.tables import print_plan_answer, print_plan_details
from planner.errors import InputError, suggest

if TYPE_CHECKING:
    from collections.abc import Callable

    from planner.study import Study

METHODS = ("expected", "classic")


def plan(
    config: ConfigArgument = DEFAULT_CONFIG,
    method: Annotated[str, typer.Option(metavar="expected|classic", help="How to place the units.")] = "expected",
    units: Annotated[
        list[str] | None, typer.Option(metavar="N|SHIFT=N", help="A fixed fleet, for every shift or for one.")
    ] = None,
    shift: Annotated[list[str] | None, typer.Option(metavar="NAME", help="Plan only this shift.")] = None,
    budget: Annotated[
        str | None,
        typer.Option(
            metavar="UNIT_HOURS|today", help="Make the best use of so many unit-hours a week, or with kinds their cost."
        ),
    ] = None,
    objective: Annotated[
        str, typer.Option(metavar="on_time|survivors", help="What to spend the budget on.")
    ] = "on_time",
    compare_policies: Annotated[
        bool | None, typer.Option(help="Also plan under the other move-up policies. Default: if the study has one.")
    ] = None,
    out: OutOption = None,
    workers: WorkersOption = None,
    notes: NotesOption = False,
    as_json: JsonOption = False,
) -> None:
    """Work out how many units to post where, and write the maps, the report and the files for CAD."""
    if method not in METHODS:
        raise InputError(f"there is no method {method!r}", suggest(method, METHODS), where="--method")
    run_plan(
        config,
        out,
        as_json,
        _fleets(units or []),
        notes=notes,
        method=method,
        shifts=shift or (),
        budget=_budget(budget),
        objective=objective.replace("-", "_"),
        compare_policies=compare_policies,
        workers=workers,
    )


def _budget(option: str | None) -> float | str | None:
    if option is None or option.strip().casefold() == "today":
        return option and "today"
    try:
        return float(re.sub(r"(?<=\d),(?=\d{3}\b)", "", option))
    except ValueError:
        raise InputError(
            f"{option!r} is not a budget", "Give the unit-hours a week, or today.", where="--budget"
        ) from None


def _fleets(options: list[str]) -> dict[str, int]:
    """By shift; under "" for every shift not named."""
    fleets = {}
    for option in options:
        name, _, number = option.rpartition("=")
        if not (number.strip().isdecimal() and len(number) < 10) or name in fleets:
            remedy = "Give one whole number, such as 12, or one for each shift, such as day=12."
            raise InputError(f"{option!r} is not a fleet, or repeats one", remedy, where="--units")
        fleets[name] = int(number)
    return fleets


def _saver(study: "Study") -> "Callable[..., Path]":
    """Loading the GIS libraries, and drawing what no plan changes, need not wait for the search."""
    from planner.outputs.save import save_plan

    _ = study.shown, study.land
    return save_plan


def run_plan(
    config: Path,
    out: Path | None = None,
    as_json: bool = False,
    fleets: dict[str, int] | None = None,
    *,
    notes: bool = False,
    **options: Any,
) -> None:
    from planner.outputs.documents import to_json
    from planner.parallel import meanwhile
    from planner.placement.planning import make_plan

    with showing_progress() as progress:
        study = open_study(config, progress)
        units = dict(fleets or {})
        if "" in units:
            every = units.pop("")
            units = dict.fromkeys(options.get("shifts") or [s.name for s in study.shifts], every) | units
        with meanwhile(lambda: _saver(study), options.get("workers")) as saver:
            result = make_plan(study, units=units, progress=progress, **options)
            save_plan = saver()
        folder = out or maps_folder(config)
        page = save_plan(study, result, folder, progress=progress)
    print_warnings(note for note in result.notes if note not in study.notes)
    if notes:
        print_notes(result.notes, err=as_json)
    if as_json:
        print_json(to_json(result))
    else:
        print_plan_details(result)
        if not notes:
            print_count_of_notes(result.notes)
        print_plan_answer(result)
        if not result.met:
            paragraph("`planner levers` shows what it would take to reach the target.")
    if page.parent != folder:
        kept = f"{folder} holds a plan with other shifts, which is kept as it was, with its files for CAD"
        say(f"\n{kept}. This run is in {page.parent}.", err=as_json)
    if not as_json:
        say(f"\nOpen {page}")
