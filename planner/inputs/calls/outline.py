"""A log in a few figures, in which a wrong column of times or a wrong clock is plain to see."""

from dataclasses import dataclass

import numpy as np

from planner.inputs.calls.selection import MAX_KINDS
from planner.model.records import Calls
from planner.tuning.privacy import Crowds


@dataclass(frozen=True)
class Stage:
    key: str  # under [calls.columns]
    share: float  # of the calls that have it
    median_minutes: float | None  # after the call was received; None if too few calls have it


@dataclass(frozen=True)
class Outline:
    first_day: str
    last_day: str
    stages: list[Stage]
    calls_by_hour: list[int]  # of the local clock
    priorities: list[tuple[str, int]]  # with their calls


def outline(calls: Calls) -> Outline:
    # Where the log has no dispatch at all, a unit's busy time counts from the call.
    busy_from = calls.dispatched_after if np.isfinite(calls.dispatched_after).any() else 0
    minutes_after = {
        "received": np.zeros(len(calls)),
        "dispatched": calls.dispatched_after,
        "en_route": calls.en_route_after,
        "on_scene": calls.on_scene_after,
        "cleared": busy_from + calls.busy_minutes,
    }
    stages = []
    for key, minutes in minutes_after.items():
        known = minutes[np.isfinite(minutes)]
        median = float(np.median(known)) if len(known) >= Crowds.FEWEST else None
        stages.append(Stage(key, len(known) / len(calls), median))
    days = calls.received.astype("datetime64[D]")
    hours = (calls.received - days) // np.timedelta64(1, "h")
    names, counts = np.unique(calls.priority.astype(str), return_counts=True)
    priorities = [(name, count) for name, count in zip(names.tolist(), counts.tolist(), strict=True) if name]
    return Outline(
        first_day=str(days.min()),
        last_day=str(days.max()),
        stages=stages,
        calls_by_hour=np.bincount(hours, minlength=24).tolist(),
        priorities=priorities if len(priorities) <= MAX_KINDS else [],
    )
