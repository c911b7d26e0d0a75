"""`planner demo` with nothing compiled or cached."""

import os
import subprocess
import sys
import time
from itertools import pairwise
from pathlib import Path

from benchmarks.release import unpacked

REPEATS = 4


def demo(scratch: Path) -> str:
    folders = {"ours": Path.cwd(), "theirs": unpacked()}
    runs: dict[str, list[list[float]]] = {name: [] for name in folders}
    for repeat in range(REPEATS):
        for name, folder in folders.items():
            runs[name].append(_times_of_lines(folder, scratch / f"{name}-{repeat}"))
    ours, theirs = (min(times[-1] for times in runs[name]) for name in folders)
    our_silence, their_silence = (max(b - a for times in runs[name] for a, b in pairwise(times)) for name in folders)
    return (
        f"{ours:.1f} s and at most {our_silence:.1f} s of silence, against {theirs:.1f} s and {their_silence:.1f} s "
        f"for the release: {ours / theirs:.2f} of its time"
    )


def _times_of_lines(folder: Path, scratch: Path) -> list[float]:
    """In seconds: the start, each line that it prints into a pipe, and the exit."""
    empty = {"NUMBA_CACHE_DIR": str(scratch / "compiled"), "PLANNER_CACHE": str(scratch / "cache")}
    arguments = [sys.executable, "-m", "planner", "demo", str(scratch / "demo")]
    start, times = time.perf_counter(), [0.0]
    with subprocess.Popen(
        arguments, cwd=folder, env=os.environ | empty, stdout=subprocess.PIPE, stderr=subprocess.STDOUT
    ) as process:
        assert process.stdout is not None
        times += [time.perf_counter() - start for _ in process.stdout]
    if process.returncode:
        sys.exit(f"The demo failed in {folder}.")
    return [*times, time.perf_counter() - start]
