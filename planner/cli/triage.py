"""`planner triage`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from planner.cli.common import PLAN_HELP, JsonOption, OutOption, open_plan, open_study, showing_progress
from planner.cli.policy import open_settings, publish, with_options
from planner.errors import InputError

if TYPE_CHECKING:
    from planner.config.policy import TriageSettings
    from planner.inputs.policy.determinants import Method
    from planner.inputs.policy.records import Determinants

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
    plan: Annotated[Path | None, typer.Option(help=PLAN_HELP)] = None,
    out: OutOption = None,
    as_json: JsonOption = False,
) -> None:
    """Choose the dispatch codes that firefighters answer, hot or cold."""
    from planner.outputs.policy.first_response import first_response_report
    from planner.triage.first_response import plan_first_response

    if (fire_stations is None) != (plan is None):
        raise InputError("--fire-stations and --plan go together", "Give both, or neither.")
    path, policy = open_settings(config)
    own = with_options(
        policy.triage.first_response,
        first_on_scene=first_on_scene,
        risk_benefit=risk_benefit,
        cold_cutoff=cold_cutoff,
        min_sample=min_sample,
        top=top,
    )
    settings = with_options(policy.triage, group_by=group_by, first_response=own)
    table = _table(file, records, "first_response", settings)
    if fire_stations and plan:
        from planner.inputs.policy.fire_stations import read_fire_stations
        from planner.simulation.fire_stations import first_response_with_stations

        with showing_progress() as progress:
            study = open_study(path, progress)
        roads = study.network.to_lonlat(study.network.xy[study.network.stops])
        stations = read_fire_stations(fire_stations, study.config, roads_lonlat=roads)
        result = first_response_with_stations(table, study, open_plan(study, plan), stations, settings)
    else:
        result = plan_first_response(table, settings)
    publish(first_response_report(result), out or path.parent / "maps/triage/first-response", as_json)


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
    as_json: JsonOption = False,
) -> None:
    """Sort dispatch codes into four priorities by their outcomes."""
    from planner.outputs.policy.priorities import priorities_report
    from planner.triage.priorities import set_priorities

    path, policy = open_settings(config)
    own = policy.triage.priorities
    if cutoffs or shares:  # either option replaces either key
        own = own.model_validate(own.model_dump(exclude={"cutoffs", "shares"}))
    own = with_options(own, cutoffs=cutoffs, shares=shares, min_sample=min_sample)
    settings = with_options(policy.triage, group_by=group_by, priorities=own)
    result = set_priorities(_table(file, records, "priorities", settings), settings)
    publish(priorities_report(result), out or path.parent / "maps/triage/priorities", as_json)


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
    as_json: JsonOption = False,
) -> None:
    """Score calls for the risk that a life is threatened."""
    from planner.inputs.policy import read_local_models
    from planner.inputs.policy.interviews import read_interviews, read_outcomes
    from planner.outputs.policy.life_threat import life_threat_report
    from planner.triage.life_threat import score_life_threat
    from planner.triage.outcomes import with_outcomes
    from planner.triage.refit import refit_life_threat

    path, policy = open_settings(config)
    settings = with_options(policy.triage.life_threat, threshold=threshold, coefficients=coefficients)
    interviews = read_interviews(file)
    if outcomes:
        interviews = with_outcomes(interviews, read_outcomes(outcomes))
    result = score_life_threat(interviews, settings, models=read_local_models(settings))
    fitted = refit_life_threat(interviews, settings, seed=policy.study.seed) if refit else None
    # A refit has its own folder, so that scoring with its coefficients does not replace them.
    folder = "maps/triage/refit" if refit else "maps/triage/life-threat"
    publish(life_threat_report(result, fitted), out or path.parent / folder, as_json)


def _table(file: Path, records: Path | None, method: "Method", settings: "TriageSettings") -> "Determinants":
    from planner.inputs.policy.determinants import read_coded_calls, read_determinants, read_patients
    from planner.triage.outcomes import count_outcomes

    if records is None:
        return read_determinants(file, method)
    return count_outcomes(read_coded_calls(file, settings), read_patients(records, method, settings), settings)
