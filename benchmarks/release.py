"""The last release, to set beside today's code. It needs a git clone."""

import atexit
import compileall
import shutil
import subprocess
import sys
import tempfile
from functools import cache
from pathlib import Path

from benchmarks.measure import Cost, command

RELEASE = "15d0d7d"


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
