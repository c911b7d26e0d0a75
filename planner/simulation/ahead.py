"""Compile the replay in a process of its own, while this one does other work. Numba compiles on one core."""

import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from planner.progress import compiling

_children: list[subprocess.Popen[bytes]] = []


@contextmanager
def compiling_ahead() -> Iterator[None]:
    """During the block. If the other process fails, this one compiles as it always would."""
    # Compiling makes many objects, which a short-lived process need not collect.
    script = f"import gc, sys; gc.disable(); sys.path[:] = {sys.path!r}; import {__name__} as m; m.replay_one_call()"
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
    for child in _children[:]:
        with compiling():
            child.wait()


def replay_one_call() -> None:
    """With arrays of the very types that a study of one kind of unit has, which is all that Numba goes by."""
    import numpy as np

    from planner.model.shifts import WEEK_MINUTES
    from planner.network.waypoints import no_routes
    from planner.simulation import engine, state
    from planner.simulation.roster import make_calendar, make_roster

    post, minutes, table = np.zeros(1, np.int64), np.zeros(1), np.zeros((1, 1))
    rules = state.Rules(
        road=table.astype(np.float32),
        routes=no_routes(),
        calendar=make_calendar(np.zeros(WEEK_MINUTES, np.int64)),
        kind_of_post=post,
        needs=state.ANY_UNIT,
        policy=post,
        slack=0,
        nearby_minutes=0.0,
        drives=False,
        routine_factor=1.0,
        kept=post,
        starts=state.Starts(np.zeros(1, bool), minutes, minutes, minutes, turnout_counts=True),
        dispatch=state.Dispatch(minutes.astype(np.float32), is_exact=True, errors=table),
        spells=state.Spells(table, minutes, minutes, np.zeros(1, bool)),
        attendance=state.Attendance(response_rate=table + 1),
    )
    near_post = np.zeros((1, 1, 1), np.uint16)
    arrivals = state.Arrivals(np.zeros((1, 1), state.CALL), near_post, near_post.astype(np.float32))
    engine.replay(arrivals, rules, make_roster([post], post), np.empty(1, state.SERVED), priorities=1)
