"""Clocks, and where the real data is."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple, TypeVar

import psutil

VIRGINIA_BEACH = Path(os.environ.get("PLANNER_SHARED", "../shared"), "data", "virginia-beach").resolve()
FIXED, MOVING, MEASURED, TIERS = (VIRGINIA_BEACH / f"{name}.toml" for name in ("fixed", "moving", "measured", "tiers"))
LONDON = VIRGINIA_BEACH.parent / "london"
Result = TypeVar("Result")


class Cost(NamedTuple):
    seconds: float
    gigabytes: float  # peak resident memory, sampled 50 times a second

    def __str__(self) -> str:
        return f"{self.seconds:.1f} s and {self.gigabytes:.2f} GB"


def command(module: str, *arguments: object, folder: Path | None = None) -> Cost:
    """Run `python -m module` from start to exit, in a folder that may hold another version of it."""
    with tempfile.TemporaryFile("w+") as log:
        start, peak = time.perf_counter(), 0
        process = psutil.Popen(
            [sys.executable, "-m", module, *map(str, arguments)], stdout=subprocess.DEVNULL, stderr=log, cwd=folder
        )
        while process.poll() is None:
            with suppress(psutil.Error):
                peak = max(peak, process.memory_info().rss)
            time.sleep(0.02)
        seconds = time.perf_counter() - start
        if process.returncode:
            log.seek(0)
            sys.exit(log.read())
    return Cost(seconds, peak / 1e9)


def empty_cache() -> None:
    shutil.rmtree(os.environ["PLANNER_CACHE"], ignore_errors=True)


def fastest(work: Callable[[], Result], repeats: int = 3) -> tuple[float, Result]:
    """The least seconds of several runs, and the result."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - start)
    return min(times), result


def beside(ours: float, theirs: float, peer: str) -> str:
    return f"{ours:.2f} s, against {theirs:.2f} s for {peer}: {theirs / ours:.1f} times faster"


def raw_virginia_beach(folder: Path) -> Path:
    """A study that names its files and little else: fitted times, hospitals, and the five default shifts."""
    files = {"calls": "calls.csv", "roads": "roads.zip", "posts": "stations.csv", "hospitals": "hospitals.csv"}
    lines = [
        f"{section}.path = {json.dumps(str((VIRGINIA_BEACH / name).resolve()))}" for section, name in files.items()
    ]
    lines += ['study.name = "Virginia Beach"', 'study.timezone = "America/New_York"', "levers.delay_minutes = 1"]
    (folder / "config.toml").write_text("\n".join(lines) + "\n", encoding="utf-8")
    return folder / "config.toml"
