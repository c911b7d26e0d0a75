"""Compile the replay in a process of its own, while this one does other work. Numba compiles on one core."""

import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from planner.progress import compiling

# Compiling makes many objects, which a short-lived process need not collect, even as it ends.
SCRIPT = """
import gc, os, sys
gc.disable()
sys.path[:] = {path!r}
from planner.simulation.smallest import compile_replay
compile_replay()
os._exit(0)
"""
_children: list[subprocess.Popen[bytes]] = []


@contextmanager
def compiling_ahead() -> Iterator[None]:
    """During the block. If the other process fails, this one compiles as it always would."""
    script = SCRIPT.format(path=sys.path)
    with suppress(OSError):
        silent: dict[str, Any] = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
        _children.append(subprocess.Popen([sys.executable, "-c", script], **silent))
    try:
        yield
    finally:
        while _children:
            child = _children.pop()
            child.kill()
            child.wait()


def wait_until_compiled() -> None:
    """The wait is spent on the smaller kernels."""
    for child in _children[:]:
        if child.poll() is None:
            from planner.simulation.smallest import compile_the_rest

            compile_the_rest()
        with compiling():
            child.wait()
