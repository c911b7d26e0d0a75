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
from planner.cli.tables import minutes, paragraph
from planner.errors import InputError

if TYPE_CHECKING:
    from planner.scenarios.results import Figures, ScenarioResult, WhatIf

LISTED = 30


def whatif(
    config: ConfigArgument = DEFAULT_CONFIG,
    plan: Annotated[
        Path | None,
        typer.Option(help=f"{PLAN_HELP} Default: maps/plan.json beside CONFIG, or else a new plan."),
    ] = None,
    close: Annotated[list[str] | None, typer.Option(metavar="ID", help="Close this post.")] = None,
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
    from planner.evaluation.simulate import staffing_of
    from planner.inputs.boundary import read_boundary
    from planner.loading.sweeps import SavedScenarios
    from planner.outputs.documents import to_json
    from planner.outputs.whatif import save_whatif
    from planner.placement.planning import make_plan
    from planner.scenarios.scenario import Scenario, check, station_closures
    from planner.scenarios.whatif import what_if

    scenario = Scenario(
        close=tuple(close or ()),
        unattended=tuple(unattended or ()),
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
                check(study, scenario)
            baseline = make_plan(study, workers=workers, progress=progress)
        study = staffing_of(study, baseline)[0]
        scenarios = [one for size in sweep for one in station_closures(study, size, scenario)] if sweep else [scenario]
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
        _print_ranking(result)
    else:
        _print_scenario(result.baseline, result.scenarios[0])
    say(f"\nOpen {page}")


def _position(option: str) -> tuple[str, tuple[float, float]]:
    name, _, place = option.rpartition("=")
    try:
        lon, lat = map(float, place.split(","))
    except ValueError:
        remedy = "Write it like North=-76.05,36.85, with the longitude first."
        raise InputError(f"{option!r} is not a position", remedy, where="--add-post") from None
    return name or f"New post at {lon:.4f}, {lat:.4f}", (lon, lat)


def _cells(each: "Figures") -> tuple[str, ...]:
    low, high = (bound * 100 for bound in each.change_interval)
    return (
        f"{each.on_time:.1%}", f"{each.change * 100:+.1f}", f"{low:+.1f} to {high:+.1f}",
        f"{each.more_late_calls_per_year:+,.0f}", minutes(each.p90_minutes), f"{each.unit_hours_per_week:,.0f}",
        "yes" if each.met else "NO",
    )  # fmt: skip


def _print_scenario(baseline: "Figures", result: "ScenarioResult") -> None:
    answers = {"lost": result.lost, "moved": result.moved, "restored": result.restored}
    headers = ("On time", "Points", "95% interval", "Late calls/yr", "90th", "Unit-h/wk", "Met")
    rows = [
        (f"{shift}, {name}", *_cells(each.shifts[shift]))
        for shift in result.lost.shifts
        for name, each in answers.items()
    ]
    print_table(("Shift", *headers), rows, title=result.label)
    print_table(
        ("All shifts", *headers),
        [(name, *_cells(each)) for name, each in {"baseline": baseline, **answers}.items()],
    )
    say("Met: each shift reaches the target on the calls that plans are fitted to, and within chance on these.")
    for name, each in list(answers.items())[:2]:
        if each.districts:
            worst = ", ".join(
                f"{d.post_id} ({d.on_time_before:.1%} to {d.on_time_after:.1%})" for d in each.districts[:3]
            )
            busier = ", ".join(f"{post.post_id} (+{post.more_calls_per_year:,.0f} a year)" for post in each.load[:3])
            text = f"{name.capitalize()}: the districts that suffer most are {worst}. "
            paragraph(text + f"Calls go to {busier or 'no other post'}.")
    paragraph(result.summary)


def _print_ranking(result: "WhatIf") -> None:
    rows = [
        (s.label, f"{s.lost.change * 100:+.1f}", f"{s.moved.change * 100:+.1f}",
         f"{s.moved.more_late_calls_per_year:+,.0f}",
         f"{s.restored.more_unit_hours_per_week:+,.0f}" if s.restored.met or s.restored == result.baseline
         else "out of reach")
        for s in result.scenarios[:LISTED]
    ]  # fmt: skip
    headers = ("Scenario", "Lost, points", "Moved, points", "Moved, late calls/yr", "Restored, unit-h/wk")
    print_table(headers, rows, title=f"Worst first, against {result.baseline.on_time:.1%} on time")
    if len(result.scenarios) > LISTED:
        say(f"... and {len(result.scenarios) - LISTED:,} more in whatif.json")
