"""Times that contradict each other."""

from itertools import combinations

import numpy as np

from planner.arrays import Bools, Floats
from planner.inputs.times.stamps import DAY

WITNESSES = ("left_scene", "at_hospital")  # only help to tell which other time is out of order
LONG_SECONDS = 4 * 3600
TIMES_SLOW = 24  # a slip is so many times as long as the slowest quarter of the responses


def cannot_be_a_stage(elapsed: Floats) -> bool:
    """Whatever its name, such a column holds durations or some other event."""
    elapsed = elapsed[np.isfinite(elapsed)]
    return len(elapsed) >= 5 and bool(((elapsed < 0) | (elapsed > 2 * LONG_SECONDS)).mean() > 0.5)


def blank_late_times(stages: dict[str, Floats]) -> Bools:
    """Blank what is too late to be part of a response, and say which rows lost a time.

    Some services do keep calls waiting for hours, so the limit follows the log's own slow responses.
    """
    late = np.zeros(len(stages["received"]), bool)
    for role in (role for role in ("dispatched", "en_route", "on_scene") if role in stages):
        elapsed = stages[role] - stages["received"]
        slow = np.nanquantile(elapsed, 0.75, method="lower") if np.isfinite(elapsed).any() else 0
        slips = elapsed > np.clip(TIMES_SLOW * slow, 2 * LONG_SECONDS, DAY)
        stages[role][slips] = np.nan
        late |= slips
    return late


def put_in_order(stages: dict[str, Floats]) -> Bools:
    """Blank the fewest times that leave each row in order, and say which rows lost one."""
    roles = [role for role in stages if role != "received"]
    wrong, latest = np.zeros(len(stages["received"]), bool), stages["received"]
    for role in roles:
        wrong |= stages[role] < latest
        latest = np.fmax(latest, stages[role])
    rows = np.flatnonzero(wrong)
    if not len(rows):
        return wrong
    after = np.array([stages[role][rows] - stages["received"][rows] for role in roles])
    # Of two times that conflict, a very late one is the likelier slip; otherwise trust the earlier stage.
    worth = np.array([[10.0 if role in WITNESSES else 100.0 - place] for place, role in enumerate(roles)])
    worth = np.where(np.isnan(after), 0, np.where(after > LONG_SECONDS, worth / 4, worth))
    best, kept = np.zeros(len(rows)), np.zeros(after.shape, bool)
    for size in range(1, len(roles) + 1):
        for subset in map(list, combinations(range(len(roles)), size)):
            in_order = (np.diff(after[subset], axis=0, prepend=0) >= 0).all(axis=0)
            better = in_order & (worth[subset].sum(axis=0) > best)
            best[better] = worth[subset].sum(axis=0)[better]
            kept[:, better] = np.isin(range(len(roles)), subset)[:, None]
    wrong[:] = False
    for role, values, keep in zip(roles, after, kept, strict=True):
        stages[role][rows[~keep]] = np.nan
        wrong[rows[~keep & np.isfinite(values)]] |= role not in WITNESSES
    return wrong
