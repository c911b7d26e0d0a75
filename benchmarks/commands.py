"""Whole commands on real data, timed from start to exit."""

import json
import subprocess
import sys
from pathlib import Path
from typing import Any

from benchmarks.measure import (
    FIXED,
    LONDON,
    MEASURED,
    MOVING,
    TIERS,
    Cost,
    command,
    empty_cache,
    fastest,
    raw_virginia_beach,
)
from benchmarks.release import against, both, unpacked


def cold_plan(config: Path, out: Path, folder: Path | None = None) -> Cost:
    """With no cached study. Compiled code is kept, as it is after any first run."""
    empty_cache()
    return command("planner", "plan", config, "--out", out, folder=folder)


def _plan(folder: Path) -> dict[str, Any]:
    return json.loads((folder / "plan.json").read_text(encoding="utf-8"))


def plan_in_words(folder: Path) -> str:
    plan = _plan(folder)
    met = f"{sum(shift['met'] for shift in plan['shifts'])} of {len(plan['shifts'])} shifts met"
    return f"{plan['unit_hours_per_week']:,.0f} unit-hours, {plan['on_time']:.1%} on time, {met}"


def policies_in_words(folder: Path) -> str:
    return ", ".join(
        f"{each['policy']} (slack {each['slack']}) {each['unit_hours_per_week']:,.0f} unit-hours and "
        f"{each['km_per_12_unit_hours']:.0f} km"
        for each in _plan(folder)["policies"]
    )


def _peer() -> Cost:
    """It takes turns with the plan that it is set beside, since a machine's speed drifts."""
    return command("benchmarks.peer_plan", FIXED)


def _of_the_peer(ours: Cost, peer: Cost) -> str:
    return f"{ours.seconds / peer.seconds:.2f} of the peer's {peer.seconds:.1f} s"


def whole_plans(scratch: Path) -> str:
    lines = []
    for config, repeats in ((FIXED, 3), (MOVING, 2), (MEASURED, 2)):
        outs = scratch / config.stem / "ours", scratch / config.stem / "theirs"
        today, release = both()
        runs = [
            (cold_plan(config, outs[0], today), cold_plan(config, outs[1], release), _peer()) for _ in range(repeats)
        ]
        ours, theirs, peer = map(min, zip(*runs, strict=True))
        plans = "; the release ".join(map(plan_in_words, outs))
        lines.append(f"\n  {config.name} {against(ours, theirs)}, and {_of_the_peer(ours, peer)}; {plans}")
    return "".join(lines)


def compile_for_kinds(config: Path, scratch: Path) -> None:
    """Their replay is compiled apart. The study must have a shift called night."""
    command("planner", "plan", config, "--units", 15, "--shift", "night", "--out", scratch / "compiling")


def tiers(scratch: Path) -> str:
    compile_for_kinds(TIERS, scratch)
    runs = [(cold_plan(TIERS, scratch / "maps"), _peer()) for _ in range(2)]
    ours, peer = map(min, zip(*runs, strict=True))
    return f"{ours}, {_of_the_peer(ours, peer)}; a cost of {_plan(scratch / 'maps')['cost_per_week']:,.0f} a week"


def one_closure(scratch: Path) -> str:
    plans, closures = [], []
    for side, folder in enumerate(both()):
        out = scratch / str(side)
        plans.append(cold_plan(MOVING, out, folder))
        arguments = ("whatif", MOVING, "--plan", out / "plan.json", "--close", "R14", "--out", out / "whatif")
        closures.append(min(command("planner", *arguments, folder=folder) for _ in range(2)))
    return f"{against(*closures)}; {closures[0].seconds / plans[0].seconds:.2f} of the plan's {plans[0].seconds:.1f} s"


def second_runs(scratch: Path) -> str:
    """After one `validate` has filled the cache."""
    config, lines = LONDON / "study.toml", []
    today, release = both()
    first = [command("planner", "validate", config, "--out", scratch / "first", folder=each) for each in both()]
    lines.append(f"\n  the first validate {against(*first)}")
    for name, *options in (
        ["validate"],
        ["simulate", "--plan", "today"],
        ["whatif", "--plan", "today", "--close", "Acton"],
    ):
        arguments = ("planner", name, config, *options, "--out", scratch / name)
        runs = [(command(*arguments, folder=today), command(*arguments, folder=release)) for _ in range(3)]
        lines.append(f"\n  {name} {against(*map(min, zip(*runs, strict=True)))}")
    return "".join(lines)


def moving_london(scratch: Path) -> str:
    outs = scratch / "ours", scratch / "theirs"
    costs = [cold_plan(LONDON / "moving.toml", *side) for side in zip(outs, both(), strict=True)]
    return f"{against(*costs)}; {'; the release '.join(map(policies_in_words, outs))}"


def levers(scratch: Path) -> str:
    config = raw_virginia_beach(scratch)
    plan = cold_plan(config, scratch / "maps")
    empty_cache()
    ours = command("planner", "levers", config)
    steps = json.loads((scratch / "maps" / "levers" / "levers.json").read_text(encoding="utf-8"))["steps"]
    figures = ", ".join(
        f"{step['lever']} {step['on_time']:.1%} with {step['unit_hours_per_week']:,.0f}" for step in steps
    )
    return f"{ours}, against {plan} for the plan: {ours.seconds / plan.seconds:.1f} times as long; {figures}"


def help_text(scratch: Path) -> str:
    """Not through `command`, whose looks at the memory are too far apart to time so short a run."""

    def seconds(folder: Path | None) -> float:
        arguments = [sys.executable, "-m", "planner", "--help"]
        return fastest(lambda: subprocess.run(arguments, cwd=folder, capture_output=True, check=True), 1)[0]

    runs = [(seconds(None), seconds(unpacked())) for _ in range(30)]
    ours, theirs = map(min, zip(*runs, strict=True))
    return f"{ours:.3f} s, against {theirs:.3f} s for the release: {ours / theirs:.2f} of its time"
