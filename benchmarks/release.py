"""The last release, to set beside today's code. It needs a git clone."""

import atexit
import compileall
import re
import shutil
import subprocess
import sys
import tempfile
from functools import cache
from pathlib import Path

import numpy as np

from benchmarks.measure import Cost, command

RELEASE = "15d0d7d"
REPLAY_ROUNDS = 8


@cache
def unpacked() -> Path:
    """Commands that are run in this folder are the release's."""
    folder = Path(tempfile.mkdtemp(prefix="planner-release-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    archive = folder / "release.zip"
    subprocess.run(["git", "archive", "--output", archive, RELEASE, "planner", "benchmarks"], check=True)
    shutil.unpack_archive(archive, folder)
    compileall.compile_dir(folder, quiet=1)  # as pip does
    return folder


@cache
def both() -> tuple[Path, Path]:
    """Today's folder and the release's. Each has run the demo, so that no compiling is timed."""
    folders = Path.cwd(), unpacked()
    for folder in folders:
        with tempfile.TemporaryDirectory() as scratch:
            command("planner", "demo", scratch, folder=folder)
    return folders


def against(ours: Cost, theirs: Cost) -> str:
    return f"{ours}, against {theirs} for the release: {ours.seconds / theirs.seconds:.2f} of its time"


def own_row(name: str) -> str:
    """What the release's own benchmark prints, for a row that calls into the package."""
    _, folder = both()
    arguments = [sys.executable, "-m", "benchmarks", name]
    printed = subprocess.run(arguments, cwd=folder, check=True, capture_output=True, text=True).stdout
    return printed.partition(f"{name}: ")[2].strip()


def replay_speeds(scratch: Path) -> str:
    """The best of several turns each, since a replay is over too soon to outlast a machine's slow spells."""
    script = "from benchmarks.kernels import replay; print(replay(None))"

    def speeds(folder: Path) -> list[float]:
        printed = subprocess.check_output([sys.executable, "-c", script], cwd=folder, text=True)
        return [float(speed) for speed in re.findall(r"(\d+\.\d) with", printed)]

    rounds = [[speeds(folder) for folder in both()] for _ in range(REPLAY_ROUNDS)]
    ours, theirs = np.max(rounds, axis=0).tolist()
    return f"million calls a second with full move-ups, none and the simple cycle: {ours}; the release {theirs}"
