"""`planner attendance`."""

from pathlib import Path
from typing import Annotated

import typer

from planner.cli.common import JsonOption, OutOption, open_study, showing_progress
from planner.cli.policy import open_settings, publish, with_options


def attendance(
    events: Annotated[Path, typer.Option(help="A log of status changes, dispatches and acknowledgements.")],
    config: Annotated[
        Path | None, typer.Argument(metavar="[CONFIG]", help="A study's configuration; none is needed.")
    ] = None,
    timezone: Annotated[str | None, typer.Option(help="The log's time zone, such as America/New_York.")] = None,
    out: OutOption = None,
    as_json: JsonOption = False,
) -> None:
    """Review a dispatch log under the no-response procedure."""
    from planner.inputs.config_file import read_toml
    from planner.inputs.policy.events import read_events
    from planner.outputs.policy.attendance import attendance_report
    from planner.simulation.attendance.nearest import closest_by_road, needs_roads
    from planner.simulation.attendance.report import review_attendance

    path, policy = open_settings(config)
    policy = policy.model_copy(update={"study": with_options(policy.study, timezone=timezone)})
    log = read_events(events, policy)
    if needs_roads(log) and path.is_file() and "roads" in read_toml(path):
        with showing_progress() as progress:
            log = closest_by_road(log, open_study(path, progress))
    publish(attendance_report(review_attendance(log, policy)), out or path.parent / "maps/attendance", as_json)
