"""`planner triage`."""

from pathlib import Path
from typing import Annotated

import typer

from planner.cli.common import (
    DEFAULT_CONFIG,
    PLAN_HELP,
    JsonOption,
    OutOption,
    maps_folder,
    open_plan,
    open_study,
)
from planner.cli.notes import NotesOption
from planner.cli.policy import find_config, publish
from planner.cli.progress import showing_progress
from planner.errors import InputError

triage = typer.Typer(help="Dispatch policy from outcomes: for planning, not for live calls.", no_args_is_help=True)
ConfigOption = Annotated[Path | None, typer.Option(help="A study's configuration, or a file of [triage] tables.")]
TableArgument = Annotated[
    Path, typer.Argument(metavar="FILE", help="Counts by dispatch code; or, with --records, a call log.")
]
RecordsOption = Annotated[Path | None, typer.Option(help="Patient records to join to the call log.")]
GroupOption = Annotated[str | None, typer.Option(help="suffix (the whole code), determinant, level or protocol.")]
SampleOption = Annotated[int | None, typer.Option(help="A code with fewer calls is a small sample; by default 30.")]


@triage.command()
def first_response(
    file: TableArgument,
    config: ConfigOption = None,
    records: RecordsOption = None,
    group_by: GroupOption = None,
    first_on_scene: Annotated[
        float | None, typer.Option(help="The share of runs on which firefighters arrive first; by default 0.5.")
    ] = None,
    risk_benefit: Annotated[float | None, typer.Option(help="The ratio of risk to benefit; by default 1.")] = None,
    cold_cutoff: Annotated[
        float | None, typer.Option(help="The least warranted rate for a cold response; by default 0.004.")
    ] = None,
    min_sample: SampleOption = None,
    top: Annotated[int | None, typer.Option(help="Cut after this many codes, not at the optimum.")] = None,
    fire_stations: Annotated[
        Path | None, typer.Option(help="Estimate first on scene from these stations. Needs --plan and a study.")
    ] = None,
    plan: Annotated[
        Path | None, typer.Option(help=f"{PLAN_HELP} Without --fire-stations, its own first responders go.")
    ] = None,
    out: OutOption = None,
    notes: NotesOption = False,
    as_json: JsonOption = False,
) -> None:
    """Choose the dispatch codes that firefighters answer, hot or cold."""
    from planner.inputs.policy import read_policy_config
    from planner.loading.policy import triage_first_response
    from planner.outputs.policy.first_response import first_response_report

    config, against = find_config(config), None
    if fire_stations and not plan:
        raise InputError("--fire-stations and --plan go together", "Give both, or neither.")
    if plan and not fire_stations and not (config and read_policy_config(config).kinds):
        raise InputError("--fire-stations and --plan go together in a study without [kinds]", "Give both, or neither.")
    if plan:
        with showing_progress() as progress:
            study = open_study(config or DEFAULT_CONFIG, progress)
        against = study, open_plan(study, plan)
    result = triage_first_response(
        file, records=records, config=config, group_by=group_by, fire_stations=fire_stations, against=against,
        first_on_scene=first_on_scene, risk_benefit=risk_benefit, cold_cutoff=cold_cutoff, min_sample=min_sample,
        top=top,
    )  # fmt: skip
    publish(
        first_response_report(result),
        config,
        out or maps_folder(config) / "triage/first-response",
        notes=notes,
        as_json=as_json,
    )


@triage.command()
def priorities(
    file: TableArgument,
    config: ConfigOption = None,
    records: RecordsOption = None,
    group_by: GroupOption = None,
    cutoffs: Annotated[
        tuple[float, float] | None, typer.Option(help="The lowest risk priority numbers of priorities 1 and 2.")
    ] = None,
    shares: Annotated[
        tuple[float, float] | None, typer.Option(help="Or their shares of calls; by default 0.09 0.40.")
    ] = None,
    min_sample: SampleOption = None,
    out: OutOption = None,
    notes: NotesOption = False,
    as_json: JsonOption = False,
) -> None:
    """Sort dispatch codes into four priorities by their outcomes."""
    from planner.loading.policy import triage_priorities
    from planner.outputs.policy.priorities import priorities_report

    config = find_config(config)
    result = triage_priorities(
        file, records=records, config=config, group_by=group_by, cutoffs=cutoffs, shares=shares, min_sample=min_sample
    )
    publish(
        priorities_report(result),
        config,
        out or maps_folder(config) / "triage/priorities",
        notes=notes,
        as_json=as_json,
    )


@triage.command()
def life_threat(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="Callers' answers, a row for each call.")],
    config: ConfigOption = None,
    outcomes: Annotated[Path | None, typer.Option(help="Outcomes by incident id, if FILE has none.")] = None,
    threshold: Annotated[
        float | None, typer.Option(help="A higher risk is A+, for every kind of caller; by default 0.1.")
    ] = None,
    coefficients: Annotated[Path | None, typer.Option(help="Score with a refit's coefficients.csv.")] = None,
    refit: Annotated[bool, typer.Option("--refit", help="Also fit the models to these outcomes.")] = False,
    out: OutOption = None,
    notes: NotesOption = False,
    as_json: JsonOption = False,
) -> None:
    """Score calls for the risk that a life is threatened."""
    from planner.loading.policy import triage_life_threat, triage_refit
    from planner.outputs.policy.life_threat import life_threat_report

    config = find_config(config)
    result = triage_life_threat(file, outcomes=outcomes, config=config, threshold=threshold, coefficients=coefficients)
    fitted = triage_refit(file, outcomes=outcomes, config=config, threshold=threshold) if refit else None
    # A refit has its own folder, so that scoring with its coefficients does not replace them.
    folder = maps_folder(config) / "triage" / ("refit" if refit else "life-threat")
    publish(life_threat_report(result, fitted), config, out or folder, notes=notes, as_json=as_json)
