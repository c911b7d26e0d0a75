"""`planner whatif`."""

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
    print_json,
    print_table,
    print_warnings,
    say,
    showing_progress,
)
from planner.cli.tables import (
    paragraph,
    print_agreement,
    print_policy,
    print_requirements,
    print_why_withheld,
    response_minutes,
    verdict_cells,
)
from planner.errors import InputError
from planner.tuning.placement import Searches

if TYPE_CHECKING:
    from planner.scenarios.results import Answer, Figures, ScenarioResult, WhatIf
    from planner.study import Study

LISTED = 30  # scenarios of a sweep
NAMED = 3  # districts and posts, in a sentence
LOST, MOVED, RESTORED = "nothing else moves", "units move", "units are added"
HEADERS = ("Points", "95% interval", "Late calls/yr", "90th", "Unit-h/wk", "On time", "95% interval", "Verdict")


def whatif(
    config: ConfigArgument = DEFAULT_CONFIG,
    plan: Annotated[
        Path | None,
        typer.Option(help=f"{PLAN_HELP} Default: maps/plan.json beside CONFIG, or else a new plan."),
    ] = None,
    close: Annotated[list[str] | None, typer.Option(metavar="ID", help="Close this post.")] = None,
    close_hospital: Annotated[
        list[str] | None, typer.Option(metavar="ID", help="Divert this hospital's patients to the nearest other.")
    ] = None,
    each: Annotated[bool, typer.Option("--each", help="Close every station in turn.")] = False,
    pairs: Annotated[bool, typer.Option("--pairs", help="Close every two stations in turn.")] = False,
    unattended: Annotated[
        list[str] | None,
        typer.Option(metavar="ID", help="This post does not answer, and dispatch is not told."),
    ] = None,
    shift: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="Close, leave unattended or add units only in this shift."),
    ] = None,
    add_post: Annotated[list[str] | None, typer.Option(metavar="ID=LON,LAT", help="Add a post here.")] = None,
    add_units: Annotated[int, typer.Option(metavar="N", help="Units to add to each shift; negative removes.")] = 0,
    demand: Annotated[float, typer.Option(metavar="PERCENT", help="Grow demand by so much.")] = 0,
    delay: Annotated[float, typer.Option(metavar="MINUTES", help="Add to the delay; negative shortens it.")] = 0,
    busy: Annotated[float, typer.Option(metavar="MINUTES", help="Add to every call's busy time.")] = 0,
    close_roads: Annotated[Path | None, typer.Option(help="Close the roads inside this file's polygons.")] = None,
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
    from planner.placement.planning import make_plan
    from planner.scenarios.checks import check, resolved
    from planner.scenarios.scenario import Scenario, station_closures
    from planner.scenarios.whatif import what_if

    scenario = Scenario(
        close=tuple(close or ()),
        unattended=tuple(unattended or ()),
        close_hospitals=tuple(close_hospital or ()),
        shifts=tuple(shift or ()),
        add_posts=dict(map(_position, add_post or ())),
        add_units=add_units,
        demand_percent=demand,
        delay_minutes=delay,
        busy_minutes=busy,
        close_roads=read_boundary(close_roads) if close_roads else None,
    )
    sweep = [size for size, asked in ((1, each), (2, pairs)) if asked]
    if not (sweep or scenario.close or scenario.add_units or scenario.changes_conditions):
        raise InputError("there is no scenario", "Give --close ID, --each, --pairs, or another change; see --help.")
    maps = maps_folder(config)
    out = out or maps / "whatif"
    if plan and plan.resolve() == (out / "plan.json").resolve():
        raise InputError("is the baseline, and this run would replace it", "Give another folder with --out.", file=plan)
    with showing_progress() as progress:
        study = open_study(config, progress)
        if plan or (maps / "plan.json").exists():
            progress(f"The baseline is {plan or maps / 'plan.json'}")
            baseline = open_plan(study, plan or maps / "plan.json")
        else:
            if not sweep:
                check(study, resolved(study, scenario))
            baseline = make_plan(study, workers=workers, progress=progress)
        deployed = deploy(study, baseline).study
        scenarios = [resolved(deployed, scenario)]
        if sweep:
            scenarios = [closure for size in sweep for closure in station_closures(deployed, size, scenarios[0])]
        if not scenarios:
            raise InputError("that closes every post, so no call could be answered", "Close fewer at once.")
        finished = SavedScenarios(study, baseline) if sweep else None
        result = what_if(
            study, baseline, scenarios, workers=workers, scheduler=scheduler, finished=finished, progress=progress
        )
        progress("Drawing the map")
        page = save_whatif(study, baseline, result, out)
    print_warnings(note for note in result.notes if note not in study.notes)
    if as_json:
        print_json(to_json(result))
        return
    if sweep:
        _print_ranking(result, study.config.standard.share)
    else:
        _print_scenario(result, result.scenarios[0], deployed)
    print_policy(result)
    if result.today and result.today.policy != result.policy:
        say(f"Today's policy: {result.today.policy}.")
    print_agreement(result.agreement)
    say(f"\nOpen {page}")


def _position(option: str) -> tuple[str, tuple[float, float]]:
    name, _, place = option.rpartition("=")
    try:
        lon, lat = map(float, place.split(","))
    except ValueError:
        remedy = "Write it like North=-76.05,36.85, with the longitude first."
        raise InputError(f"{option!r} is not a position", remedy, where="--add-post") from None
    return name or f"New post at {lon:.4f}, {lat:.4f}", (lon, lat)


def _cells(figures: "Figures", target: float, verdict_part: str = "") -> tuple[str, ...]:
    """Under `HEADERS`."""
    low, high = (bound * 100 for bound in figures.change_interval)
    return (
        f"{figures.change * 100:+.1f}",
        f"{low:+.1f} to {high:+.1f}",
        f"{figures.more_late_calls_per_year:+,.0f}",
        response_minutes(figures, "p90_minutes"),
        f"{figures.unit_hours_per_week:,.0f}",
        *verdict_cells(figures.on_time, figures.on_time_interval, figures.verdict, target, verdict_part),
    )


def _print_scenario(whole: "WhatIf", result: "ScenarioResult", study: "Study") -> None:
    share = study.config.standard.share
    answers = {LOST: result.lost, MOVED: result.moved, RESTORED: result.restored}
    rows = [
        (f"{shift}, {name}", *_cells(answer.shifts[shift], share))
        for shift in result.lost.shifts
        for name, answer in answers.items()
    ]
    print_table(("Shift", *HEADERS), rows, title=f"{result.label}, against {whole.baseline_name}")

    totals = {whole.baseline_name: whole.baseline, **answers}
    if whole.today and result.today:
        totals |= {"today's deployment": whole.today, f"today's, {LOST}": result.today}
    rows = [(name, *_cells(answer, share, answer.verdict_part)) for name, answer in totals.items()]
    print_table(("All shifts", *HEADERS), rows)
    print_why_withheld(result.lost.shifts.values())

    for name in (LOST, MOVED):
        _print_who_suffers(name, answers[name], study)
    paragraph(result.summary)


def _print_who_suffers(name: str, answer: "Answer", study: "Study") -> None:
    if answer.requirements:
        say(f"\nIf {name}:")
        print_requirements(answer.requirements)
    if not answer.districts:
        return
    names = {post.id: post.name for post in study.posts}  # a post that the scenario adds goes by its id
    worst = ", ".join(
        f"{names[district.post_id]} ({district.on_time_before:.1%} to {district.on_time_after:.1%})"
        for district in answer.districts[:NAMED]
    )
    busier = ", ".join(
        f"{names.get(post.post_id, post.post_id)} (+{post.more_calls_per_year:,.0f} a year)"
        for post in answer.load[:NAMED]
    )
    paragraph(f"If {name}, the districts that suffer most are {worst}. Calls go to {busier or 'no other post'}.")


def _print_ranking(whole: "WhatIf", share: float) -> None:
    headers = ["Scenario", "Nothing else moves, points", "Units move, points", "late calls/yr", "To restore, unit-h/wk"]
    if whole.today:
        headers.append("Against today, late calls/yr")
    rows = []
    for result in whole.scenarios[:LISTED]:
        row = [
            result.label,
            f"{result.lost.change * 100:+.1f}",
            f"{result.moved.change * 100:+.1f}",
            f"{result.moved.more_late_calls_per_year:+,.0f}",
            _to_restore(result, share),
        ]
        if result.today:
            row.append(f"{result.today.more_late_calls_per_year:+,.0f}")
        rows.append(row)
    title = f"Worst first, against {whole.baseline_name}, with {whole.baseline.on_time:.1%} on time"
    print_table(headers, rows, title=title)
    if len(whole.scenarios) > LISTED:
        say(f"... and {len(whole.scenarios) - LISTED:,} more in whatif.json")


def _to_restore(result: "ScenarioResult", share: float) -> str:
    """The unit-hours that meet the target or regain the baseline's service; or why there are none."""
    restored = result.restored
    if restored.met or result.regained or restored.change > -Searches.EQUAL_SERVICE:
        return f"{restored.more_unit_hours_per_week:+,.0f}"
    return "out of reach" if any(shift.ceiling < share for shift in restored.shifts.values()) else "not found"
