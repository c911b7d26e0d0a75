"""`planner export`."""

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
    paragraph,
    print_json,
    print_warnings,
    say,
)
from planner.cli.progress import showing_progress
from planner.cli.tables import print_policy


def export(
    config: ConfigArgument = DEFAULT_CONFIG,
    *,
    plan: Annotated[Path, typer.Option(help=PLAN_HELP)],
    format: Annotated[str, typer.Option(metavar="geojson|gpkg|shp|csv", help="The kind of file.")] = "geojson",
    crs: Annotated[str | None, typer.Option(help="The CAD's coordinate system, such as EPSG:2284.")] = None,
    shift: Annotated[list[str] | None, typer.Option(help="Only this shift; may be repeated.")] = None,
    out: OutOption = None,
    as_json: JsonOption = False,
) -> None:
    """Write a plan's posts, coverage, first-due districts and compliance table for CAD."""
    from planner.loading import load_baseline, load_study
    from planner.loading.plans import as_it_assumes
    from planner.outputs.documents import to_json
    from planner.outputs.export import export_plan

    with showing_progress() as progress:
        study = load_study(config, progress=progress)
        chosen = load_baseline(study, plan)
        progress("Writing the files for CAD")
        folder = out or maps_folder(config) / "export"
        drawn = as_it_assumes(study, plan)
        done = export_plan(drawn, chosen, folder, format=format.lower(), crs=crs, shifts=shift or ())
    print_warnings([*(note for note in chosen.notes if note not in study.notes), *done.notes])
    if as_json:
        print_json(to_json(done))
        return
    print_policy(done)
    nouns = {"coverage": "coverage areas", "compliance": "compliance points"}
    counts = (f"{count:,} {nouns.get(name, name)}" for name, count in done.features.items())
    paragraph(f"Exported {', '.join(counts)}, in {done.crs}:")
    for file in done.files:
        say(f"  {file}")
