"""`python -m benchmarks [ROW ...]` prints each row's figures."""

import os
import platform
import sys
import tempfile
from pathlib import Path

from benchmarks import commands, holdout, kernels, promises, twins, workbench
from benchmarks.measure import VIRGINIA_BEACH

REAL = {
    "plan": commands.whole_plans,
    "closure": commands.one_closure,
    "levers": commands.levers,
    "workbench": workbench.edits,
    "routing": kernels.routing,
    "cover": kernels.cover,
    "isochrones": kernels.isochrones,
    "replay": kernels.replay,
    "holdout": holdout.short_logs,
    "twins": twins.changes,
}
ROWS = REAL | {
    "help": commands.help_text,
    "scaling": commands.scaling,
    "metropolis": commands.metropolis,
    "moving-metropolis": commands.moving_metropolis,
    "promises": promises.promises,
}


def main(names: list[str]) -> None:
    if unknown := set(names) - set(ROWS):
        sys.exit(f"There is no row {unknown.pop()!r}. Choose from {', '.join(ROWS)}.")
    print(f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    for name in names or ROWS:
        if name in REAL and not VIRGINIA_BEACH.is_dir():
            print(f"{name}: skipped; point PLANNER_SHARED at the real data")
            continue
        with tempfile.TemporaryDirectory() as scratch:
            os.environ["PLANNER_CACHE"] = str(Path(scratch, "cache"))
            print(f"{name}: {ROWS[name](Path(scratch))}", flush=True)


main(sys.argv[1:])
