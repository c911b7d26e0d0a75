"""`planner check`."""

from pathlib import Path
from typing import Annotated

import typer

from planner.cli.common import (
    DEFAULT_CONFIG,
    ConfigArgument,
    JsonOption,
    open_study,
    print_json,
    print_table,
    say,
    showing_progress,
)
from planner.cli.tables import print_notes


def check(
    config: ConfigArgument = DEFAULT_CONFIG,
    out: Annotated[Path | None, typer.Option(help="Also write set-aside.csv, the rows and reasons, here.")] = None,
    as_json: JsonOption = False,
) -> None:
    """Read every input, and report what was used, set aside and assumed."""
    from planner.inputs.boundary import read_boundary
    from planner.outputs.folder import write_folder
    from planner.outputs.tables import write_set_aside

    with showing_progress() as progress:
        study = open_study(config, progress)
        if study.config.study.boundary:
            read_boundary(study.config.study.boundary)
    if out:
        with write_folder(out, "check") as folder:
            write_set_aside(study.log, folder / "set-aside.csv")
    rates = {shift.name: study.calls_per_hour(index) for index, shift in enumerate(study.shifts)}
    if as_json:
        report = {
            "calls": dict(study.log.counts),
            "columns": dict(study.log.columns),
            "calls_per_hour": study.demand.rates.overall,
            "covered_hours": study.demand.logged_time.hours,
            "shifts": [{"name": name, "calls_per_hour": rate} for name, rate in rates.items()],
            "posts": len(study.posts),
            "road_nodes": len(study.network.xy),
            "notes": [vars(note) for note in study.notes],
        }
        print_json(report)
        return
    counts = [(name.replace("_", " "), f"{count:,}") for name, count in study.log.counts.items() if count]
    print_table(("Call log", "Count"), counts, title=study.config.study.name)
    print_table(("Shift", "Calls/h"), [(name, f"{rate:.2f}") for name, rate in rates.items()])
    print_notes(study.notes, ("read", "measured", "assumed"))
    if len(study.log.flagged_row):
        say(
            f"\nThe rows and reasons are in {out / 'set-aside.csv'}"
            if out
            else "\nAdd --out DIR for the rows and reasons."
        )
