"""`python -m benchmarks [ROW ...]` prints each row's figures."""

import os
import platform
import sys
import tempfile
from pathlib import Path

from benchmarks import commands, first_run, holdout, kernels, large, promises, twins, workbench
from benchmarks.measure import VIRGINIA_BEACH
from benchmarks.release import own_row, replay_speeds

REAL = {
    "plan": commands.whole_plans,
    "tiers": commands.tiers,
    "second-run": commands.second_runs,
    "moving-london": commands.moving_london,
    "closure": commands.one_closure,
    "levers": commands.levers,
    "workbench": workbench.edits,
    "routing": kernels.routing,
    "cover": kernels.cover,
    "isochrones": kernels.isochrones,
    "replay": replay_speeds,
    "holdout": holdout.short_logs,
    "twins": twins.changes,
}
ROWS = REAL | {
    "demo": first_run.demo,
    "help": commands.help_text,
    "scaling": large.scaling,
    "scaling-kinds": large.scaling_kinds,
    "scaling-compare": large.scaling_compare,
    "metropolis": large.metropolis,
    "moving-metropolis": large.moving_metropolis,
    "promises": promises.promises,
}
IN_THIS_PROCESS = ("routing", "cover", "isochrones")  # so the release has to run its own


def main(names: list[str]) -> None:
    if unknown := set(names) - set(ROWS):
        sys.exit(f"There is no row {unknown.pop()!r}. Choose from {', '.join(ROWS)}.")
    print(f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    os.environ["PLANNER_SHARED"] = str(VIRGINIA_BEACH.parents[1])  # the release runs in another folder
    for name in names or ROWS:
        if name in REAL and not VIRGINIA_BEACH.is_dir():
            print(f"{name}: skipped; point PLANNER_SHARED at the real data")
            continue
        with tempfile.TemporaryDirectory() as scratch:
            os.environ["PLANNER_CACHE"] = str(Path(scratch, "cache"))
            print(f"{name}: {ROWS[name](Path(scratch))}", flush=True)
            if name in IN_THIS_PROCESS:
                print(f"  the release: {own_row(name)}", flush=True)


main(sys.argv[1:])
