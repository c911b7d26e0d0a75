"""`planner attendance`."""

from pathlib import Path
from typing import Annotated

import typer

from planner.cli.common import JsonOption, OutOption, maps_folder
from planner.cli.notes import NotesOption
from planner.cli.policy import find_config, publish
from planner.cli.progress import showing_progress


def attendance(
    events: Annotated[Path, typer.Option(help="A log of status changes, dispatches and acknowledgements.")],
    config: Annotated[
        Path | None, typer.Argument(metavar="[CONFIG]", help="A study's configuration; none is needed.")
    ] = None,
    timezone: Annotated[str | None, typer.Option(help="The log's time zone, such as America/New_York.")] = None,
    out: OutOption = None,
    notes: NotesOption = False,
    as_json: JsonOption = False,
) -> None:
    """Review a dispatch log under the no-response procedure."""
    from planner.loading.policy import station_attendance
    from planner.outputs.policy.attendance import attendance_report

    config = find_config(config)
    with showing_progress() as progress:
        result = station_attendance(events, config=config, timezone=timezone, progress=progress)
    publish(attendance_report(result), config, out or maps_folder(config) / "attendance", notes=notes, as_json=as_json)
