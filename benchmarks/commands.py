"""Whole commands, timed from start to exit."""

import json
import os
import shutil
from pathlib import Path

from benchmarks.city import write_city
from benchmarks.measure import FIXED, Cost, command, fastest
from planner import Scenario, load_study, make_plan, read_plan, what_if


def _cold_plan(config: Path, out: Path) -> Cost:
    """With no cached study. The compiled replay is kept, as it is after any first run."""
    shutil.rmtree(os.environ["PLANNER_CACHE"], ignore_errors=True)
    return command("planner", "plan", config, "--out", out)


def whole_plan(scratch: Path) -> str:
    ours = min(_cold_plan(FIXED, scratch / "plan") for _ in range(3))
    theirs = min(command("benchmarks.peer_plan", FIXED) for _ in range(2))
    return f"{ours}, against {theirs} for networkx and spopt: {ours.seconds / theirs.seconds:.2f} of its time"


def one_closure(scratch: Path) -> str:
    plan = min(_cold_plan(FIXED, scratch / "plan") for _ in range(3))
    arguments = ("whatif", FIXED, "--plan", scratch / "plan/plan.json", "--close", "R14", "--out", scratch / "whatif")
    closure = min(command("planner", *arguments) for _ in range(3))
    study, saved = load_study(FIXED), read_plan(scratch / "plan/plan.json")
    planning = fastest(lambda: make_plan(study))[0]
    closing = fastest(lambda: what_if(study, saved, [Scenario(close=("R14",))]))[0]
    return (
        f"{closure}, against {plan} for the plan: {closure.seconds / plan.seconds:.2f} of its time; in Python, "
        f"what_if takes {closing:.1f} s against {planning:.1f} s for make_plan: {closing / planning:.2f}"
    )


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


def metropolis(scratch: Path) -> str:
    config = write_city(scratch, calls=1_000_000, nodes=500_000, posts=300, kilometres=70, by_weekday=True)
    cost = _cold_plan(config, scratch / "maps")
    plan = json.loads((scratch / "maps/plan.json").read_text(encoding="utf-8"))
    met = sum(shift["met"] for shift in plan["shifts"])
    return f"{cost}; {plan['on_time']:.1%} on time, {met} of {len(plan['shifts'])} shifts met"
