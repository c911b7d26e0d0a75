"""`planner simulate`."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated, Literal

import typer

from planner.cli.common import (
    DEFAULT_CONFIG,
    PLAN_HELP,
    SAVED_PLAN_HELP,
    CallsOption,
    ConfigArgument,
    JsonOption,
    open_plan,
    open_study,
    paragraph,
    print_json,
    print_warnings,
    saved_plan,
)
from planner.cli.notes import NotesOption, print_count_of_notes, print_notes
from planner.cli.progress import showing_progress
from planner.cli.tables import print_replay_details


def simulate(
    config: ConfigArgument = DEFAULT_CONFIG,
    plan: Annotated[Path | None, typer.Option(help=f"{PLAN_HELP} {SAVED_PLAN_HELP}")] = None,
    calls: CallsOption = None,
    move_ups: Annotated[bool, typer.Option("--move-ups", help="Use full move-ups, and compare with none.")] = False,
    source: Annotated[
        Literal["logged", "drawn"] | None,
        typer.Option(help="Replay the log, or Poisson calls from its density. Default: the log, unless it is short."),
    ] = None,
    demand: Annotated[float, typer.Option(metavar="PERCENT", help="Grow demand by so much.")] = 0,
    procedure: Annotated[
        Literal["attended", "older"] | None,
        typer.Option(help="What dispatch does when a post does not answer."),
    ] = None,
    districts: Annotated[bool, typer.Option(help="Print each shift's districts.")] = True,
    out: Annotated[Path | None, typer.Option(help="Also write the result as simulation.json in this folder.")] = None,
    notes: NotesOption = False,
    as_json: JsonOption = False,
) -> None:
    """Replay calls against a plan, or against today's deployment."""
    from planner.evaluation.simulate import simulate as replay
    from planner.loading.study import with_calls
    from planner.outputs.documents import to_json, write_json
    from planner.outputs.folder import write_folder
    from planner.scenarios.checks import check
    from planner.scenarios.conditions import changed_study
    from planner.scenarios.scenario import Scenario

    plan = plan or saved_plan(config)
    with showing_progress() as progress:
        study = open_study(config, progress)
        deployment = open_plan(study, plan)
        if calls:
            study = with_calls(study, *calls)
            print_warnings((*study.log.notes, *study.demand.notes))
        if procedure:
            rules = study.config.attendance.model_copy(update={"procedure": procedure})
            study = replace(study, config=study.config.model_copy(update={"attendance": rules}))
        check(study, growth := Scenario(demand_percent=demand))
        progress("Replaying the calls")
        if calls and study.checksums["replayed_calls"] != study.checksums["calls"]:
            source = source or "logged"
        result = replay(changed_study(study, growth), deployment, source=source, move_ups=move_ups)
    print_warnings(note for note in result.notes if note not in study.notes)
    if out:
        with write_folder(out, "simulate") as folder:
            write_json(folder / "simulation.json", result)
    if notes:
        print_notes(result.notes, err=as_json)
    if as_json:
        print_json(to_json(result))
        return
    print_replay_details(result, districts)
    if not notes:
        print_count_of_notes(result.notes, on_page=False)
    paragraph(result.summary)
