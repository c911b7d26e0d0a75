"""`planner whatif`."""

import re
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from planner.cli.common import (
    DEFAULT_CONFIG,
    PLAN_HELP,
    ConfigArgument,
    JsonOption,
    OutOption,
    WorkersOption,
    maps_folder,
    open_plan,
    open_study,
    paragraph,
    print_json,
    print_warnings,
    remark,
    say,
)
from planner.cli.progress import showing_progress
from planner.cli.tables import print_agreement
from planner.cli.whatif_sites import print_sites
from planner.cli.whatif_tables import print_ranking, print_scenario
from planner.errors import InputError

if TYPE_CHECKING:
    from planner.model.records import Note
    from planner.scenarios.results import WhatIf
    from planner.study import Study


def whatif(
    config: ConfigArgument = DEFAULT_CONFIG,
    plan: Annotated[
        Path | None,
        typer.Option(help=f"{PLAN_HELP} Default: maps/plan.json beside CONFIG, or else a new plan."),
    ] = None,
    close: Annotated[
        list[str] | None, typer.Option(metavar="ID", help="Close this post; ID:KIND closes one kind of unit there.")
    ] = None,
    units: Annotated[
        list[str] | None,
        typer.Option(metavar="ID=N", help="Give this post exactly so many units; 0 closes it. Or ID:KIND=N."),
    ] = None,
    close_hospital: Annotated[
        list[str] | None, typer.Option(metavar="ID", help="Divert this hospital's patients to the nearest other.")
    ] = None,
    each: Annotated[bool, typer.Option("--each", help="Close every station in turn.")] = False,
    pairs: Annotated[bool, typer.Option("--pairs", help="Close every two stations in turn.")] = False,
    kind: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="With --each or --pairs, close only this kind of unit.")
    ] = None,
    unattended: Annotated[
        list[str] | None,
        typer.Option(metavar="ID", help="This post, or ID:KIND, does not answer, and dispatch is not told."),
    ] = None,
    shift: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="Close, leave unattended or change units only in this shift."),
    ] = None,
    add_post: Annotated[list[str] | None, typer.Option(metavar="ID=LON,LAT", help="Add a post here.")] = None,
    add_best: Annotated[
        int | None, typer.Option(metavar="N", help="Find the best sites for so many new stations.")
    ] = None,
    relocate: Annotated[
        list[str] | None, typer.Option(metavar="ID", help="Find the best site for this station; it may stay.")
    ] = None,
    candidates: Annotated[
        Path | None, typer.Option(help="Search only the sites in this table or layer of points.")
    ] = None,
    within: Annotated[Path | None, typer.Option(help="Search only inside this file's polygons.")] = None,
    add_units: Annotated[
        list[str] | None, typer.Option(metavar="N", help="Units to add to each shift; negative removes. Or KIND=N.")
    ] = None,
    demand: Annotated[float, typer.Option(metavar="PERCENT", help="Grow demand by so much.")] = 0,
    delay: Annotated[float, typer.Option(metavar="MINUTES", help="Add to the delay; negative shortens it.")] = 0,
    busy: Annotated[float, typer.Option(metavar="MINUTES", help="Add to every call's busy time.")] = 0,
    close_roads: Annotated[Path | None, typer.Option(help="Close the roads inside this file's polygons.")] = None,
    responses: Annotated[Path | None, typer.Option(help="Try the [[responses]] of this TOML file.")] = None,
    out: OutOption = None,
    workers: WorkersOption = None,
    scheduler: Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")] = None,
    as_json: JsonOption = False,
) -> None:
    """Show what closing a station, or another change, would cost. Options combine into one scenario."""
    from planner.evaluation.deployments import deploy
    from planner.inputs.boundary import read_boundary
    from planner.loading.sweeps import SavedScenarios
    from planner.outputs.documents import to_json
    from planner.outputs.whatif import save_whatif
    from planner.outputs.whatif_map import prepare_map
    from planner.parallel import meanwhile
    from planner.placement.planning import make_plan
    from planner.scenarios.checks import check, resolved
    from planner.scenarios.scenario import Scenario, check_kinds, station_closures
    from planner.scenarios.sites.question import Question, check_before_planning
    from planner.scenarios.sites.whatif import find_sites
    from planner.scenarios.whatif import what_if

    scenario = Scenario(
        close=tuple(close or ()),
        unattended=tuple(unattended or ()),
        close_hospitals=tuple(close_hospital or ()),
        shifts=tuple(shift or ()),
        add_posts=dict(map(_position, add_post or ())),
        add_units=_added_units(add_units or ()),
        units=_units_by_post(units or ()),
        demand_percent=demand,
        delay_minutes=delay,
        busy_minutes=busy,
        close_roads=read_boundary(close_roads) if close_roads else None,
        responses=responses or (),
    )
    sweep = [size for size, asked in ((1, each), (2, pairs)) if asked]
    question = None
    if add_best is not None or relocate:
        _check_search(relocate or (), sweep=bool(sweep), scheduler=scheduler)
        station = relocate[0] if relocate else None
        question = Question(
            add_best=add_best, relocate=station, scenario=scenario, candidates=candidates, within=within
        )
    elif candidates or within:
        remedy = "Give --add-best N or --relocate ID too."
        raise InputError("it limits a search for sites", remedy, where="--candidates" if candidates else "--within")
    elif not (sweep or scenario.close or scenario.units or scenario.add_units or scenario.changes_conditions):
        raise InputError(
            "there is no scenario", "Give --close ID, --units ID=N, --each, --pairs, or another change; see --help."
        )
    if kind and not sweep:
        raise InputError("it limits only --each and --pairs", "For one post, write --close ID:KIND.", where="--kind")
    maps = maps_folder(config)
    out = out or maps / "whatif"
    if plan and plan.resolve() == (out / "plan.json").resolve():
        raise InputError("is the baseline, and this run would replace it", "Give another folder with --out.", file=plan)
    with showing_progress() as progress, ExitStack() as background:
        study = open_study(config, progress)
        background.enter_context(meanwhile(lambda: prepare_map(study), workers))
        has_saved_plan = (maps / "plan.json").exists()
        if plan or has_saved_plan:
            progress(f"The baseline is {plan or maps / 'plan.json'}")
            baseline = open_plan(study, plan or maps / "plan.json")
        else:
            check_kinds(study, kind or (), "--kind")
            if question:
                check_before_planning(question, study)
            elif not sweep:
                check(study, resolved(study, scenario))
            baseline = make_plan(study, workers=workers, progress=progress)
        deployed = deploy(study, baseline).study
        if question:
            result = find_sites(study, baseline, **vars(question), workers=workers, progress=progress)
        else:
            scenarios = [resolved(deployed, scenario)]
            if sweep:
                scenarios = [
                    closure for size in sweep for closure in station_closures(deployed, size, scenarios[0], kind or ())
                ]
            if not scenarios:
                raise InputError("that closes every post, so no call could be answered", "Close fewer at once.")
            finished = SavedScenarios(study, baseline) if sweep else None
            result = what_if(
                study, baseline, scenarios, workers=workers, scheduler=scheduler, finished=finished, progress=progress
            )
        unnamed = [] if plan else [_unnamed_baseline(study, maps / "plan.json" if has_saved_plan else None)]
        result = replace(result, notes=(*result.notes, *unnamed))
        progress("Drawing the map")
        page = save_whatif(study, baseline, result, out)
    print_warnings(note for note in result.notes if note not in study.notes)
    if not as_json:
        _print_details(result, deployed, is_sweep=bool(sweep))
    for note in unnamed:
        remark(note.text)
    if as_json:
        print_json(to_json(result))
        return
    for text in _answer(result, is_sweep=bool(sweep)):
        paragraph(text)
    say(f"\nOpen {page}")


def _print_details(result: "WhatIf", study: "Study", *, is_sweep: bool) -> None:
    from planner.evaluation.survival import CAVEAT
    from planner.scenarios.deadlines import DEADLINES_NOTE
    from planner.simulation.policies import policy_of

    if is_sweep:
        print_ranking(result, study)
    elif result.scenarios[0].changes:  # a search for sites may leave all as it is
        print_scenario(result, result.scenarios[0], study)
    if result.sites:
        print_sites(result.sites)
    if study.kinds.are_named:
        paragraph(DEADLINES_NOTE)
    if study.config.survival:
        paragraph(CAVEAT)
    sentences = [result.intervals, policy_of(result).sentence]
    if result.today and result.today.policy != result.policy:
        sentences.append(f"Today's policy: {result.today.policy}.")
    paragraph(" ".join(sentences))
    print_agreement(result.agreement)


def _answer(result: "WhatIf", *, is_sweep: bool) -> Sequence[str]:
    from planner.scenarios.sites.words import answer_and_caveats

    if result.sites:
        return answer_and_caveats(result.sites)[0]
    # A sweep has no ranking where fewer than two of its scenarios have an effect.
    return [result.ranking if is_sweep and result.ranking else result.scenarios[0].summary]


def _check_search(relocate: Sequence[str], *, sweep: bool, scheduler: str | None) -> None:
    if len(relocate) > 1:
        remedy = "For several, give --close ID for each, and --add-best N."
        raise InputError("it moves one station", remedy, where="--relocate")
    if sweep:
        remedy = "Find the sites first, and give them to the sweep with --add-post."
        raise InputError("a search for sites cannot be run under each closure of --each or --pairs", remedy)
    if scheduler:
        raise InputError("a search for sites runs on local cores", "Leave it out.", where="--scheduler")


def _unnamed_baseline(study: "Study", saved: Path | None) -> "Note":
    from planner.model.records import Note

    which = "a new plan" if saved is None else f"the plan in {saved.parent.name}/{saved.name}"
    other = " For the cost to today's deployment, give --plan today." if study.today else ""
    return Note("assumed", f"No --plan was given, so the baseline is {which}.{other}")


def _units_by_post(options: Sequence[str]) -> dict[str, int]:
    """An id may itself hold an equals sign, so the number follows the last."""
    units = {}
    for option in options:
        name, _, number = (part.strip() for part in option.rpartition("="))
        if not name or not re.fullmatch(r"[0-9]{1,9}", number):
            remedy = "Write it like 14=1, for one unit at post 14: the number that it is to have, not the change."
            raise InputError(f"{option!r} is not a post and its units", remedy, where="--units")
        if name in units:
            raise InputError(f"the units of post {name!r} are given twice", "Give them once.", where="--units")
        units[name] = int(number)
    return units


def _added_units(options: Sequence[str]) -> int | dict[str, int]:
    added = {}
    for option in options:
        kind, _, number = (part.strip() for part in option.rpartition("="))
        if not re.fullmatch(r"[-+]?[0-9]{1,9}", number):
            raise InputError(
                f"{option!r} is not a number of units", "Write it like 2, -1 or als=2.", where="--add-units"
            )
        if kind and kind in added:
            raise InputError(f"the units of {kind} are given twice", "Give them once.", where="--add-units")
        added[kind] = int(number)
    if "" in added and len(added) > 1:
        raise InputError("some units have a kind and some have none", "Name each one's kind.", where="--add-units")
    return added.get("", added or 0)


def _position(option: str) -> tuple[str, tuple[float, float]]:
    name, _, place = option.rpartition("=")
    try:
        lon, lat = map(float, place.split(","))
    except ValueError:
        remedy = "Write it like North=-76.05,36.85, with the longitude first."
        raise InputError(f"{option!r} is not a position", remedy, where="--add-post") from None
    return name or f"New post at {lon:.4f}, {lat:.4f}", (lon, lat)
