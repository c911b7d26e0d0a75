"""Whole commands, timed from start to exit."""

import json
import os
import shutil
import subprocess
from pathlib import Path

from benchmarks.city import write_city
from benchmarks.measure import FIXED, MEASURED, MOVING, Cost, command, raw_virginia_beach

FIRST_RELEASE = "46517b0"


def _cold_plan(config: Path, out: Path, folder: Path | None = None) -> Cost:
    """With no cached study. Compiled code is kept, as it is after any first run."""
    shutil.rmtree(os.environ["PLANNER_CACHE"], ignore_errors=True)
    return command("planner", "plan", config.resolve(), "--out", out, folder=folder)


def whole_plans(scratch: Path) -> str:
    theirs = min(command("benchmarks.peer_plan", FIXED) for _ in range(2))
    lines = [f"networkx and spopt take {theirs}"]
    for config, repeats in ((FIXED, 3), (MOVING, 1), (MEASURED, 1)):
        ours = min(_cold_plan(config, scratch / config.stem) for _ in range(repeats))
        lines.append(f"{config.name} {ours}, {ours.seconds / theirs.seconds:.2f} of that time")
    return "; ".join(lines)


def one_closure(scratch: Path) -> str:
    plan = _cold_plan(MOVING, scratch / "plan")
    arguments = ("whatif", MOVING, "--plan", scratch / "plan/plan.json", "--close", "R14", "--out", scratch / "whatif")
    closure = min(command("planner", *arguments) for _ in range(2))
    return f"{closure}, against {plan} for the plan: {closure.seconds / plan.seconds:.2f} of its time"


def levers(scratch: Path) -> str:
    config = raw_virginia_beach(scratch)
    plan = _cold_plan(config, scratch / "maps")
    shutil.rmtree(os.environ["PLANNER_CACHE"])
    ours = command("planner", "levers", config)
    steps = json.loads((scratch / "maps" / "levers" / "levers.json").read_text(encoding="utf-8"))["steps"]
    figures = ", ".join(
        f"{step['lever']} {step['on_time']:.1%} with {step['unit_hours_per_week']:,.0f}" for step in steps
    )
    return f"{ours}, against {plan} for the plan: {ours.seconds / plan.seconds:.1f} times as long; {figures}"


def help_text(scratch: Path) -> str:
    return f"{min(command('planner', '--help') for _ in range(5)).seconds:.2f} s"


def scaling(scratch: Path) -> str:
    sizes = {
        "usual": (33_000, 50_000),
        "ten times the calls": (330_000, 50_000),
        "ten times the roads": (33_000, 500_000),
    }
    costs = {}
    for name, (calls, nodes) in sizes.items():
        config = write_city(scratch / name, calls=calls, nodes=nodes, posts=25, kilometres=22)
        costs[name] = _cold_plan(config, scratch / name / "maps")
    usual = costs["usual"]
    return "; ".join(
        f"{name} {cost} ({cost.seconds / usual.seconds:.1f} and {cost.gigabytes / usual.gigabytes:.1f} times)"
        for name, cost in costs.items()
    )


def _metropolis(scratch: Path, more: str = "") -> Path:
    return write_city(scratch, calls=1_000_000, nodes=500_000, posts=300, kilometres=70, by_weekday=True, more=more)


def _result(folder: Path) -> str:
    plan = json.loads((folder / "plan.json").read_text(encoding="utf-8"))
    met = sum(shift["met"] for shift in plan["shifts"])
    hours = plan["unit_hours_per_week"]
    return f"{hours:,.0f} unit-hours, {plan['on_time']:.1%} on time, {met} of {len(plan['shifts'])} shifts met"


def metropolis(scratch: Path) -> str:
    config, first = _metropolis(scratch), scratch / "first-release"
    shutil.unpack_archive(_first_release(scratch), first)
    command("planner", "demo", scratch / "demo", folder=first)  # so that its compiling is not timed
    ours, theirs = _cold_plan(config, scratch / "ours"), _cold_plan(config, scratch / "theirs", first)
    return (
        f"{ours} ({_result(scratch / 'ours')}), against {theirs} for the first release "
        f"({_result(scratch / 'theirs')}): {ours.seconds / theirs.seconds:.2f} of its time"
    )


def _first_release(scratch: Path) -> Path:
    subprocess.run(["git", "archive", "--output", scratch / "first.zip", FIRST_RELEASE, "planner"], check=True)
    return scratch / "first.zip"


def moving_metropolis(scratch: Path) -> str:
    cost = _cold_plan(_metropolis(scratch, '[move_ups]\npolicy = "full"\n'), scratch / "maps")
    policies = json.loads((scratch / "maps/plan.json").read_text(encoding="utf-8"))["policies"]
    others = ", ".join(
        f"{each['policy']} (slack {each['slack']}) {each['unit_hours_per_week']:,.0f}" for each in policies
    )
    return f"{cost}; {_result(scratch / 'maps')}; unit-hours by policy: {others}"
