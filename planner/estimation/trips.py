"""The logged delays and trips that calibration learns from."""

from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np

from planner.arrays import Bools, Floats, Ints, Texts
from planner.model.records import Calls, Post

# Outside these, a logged time is a missed or late status press and not a drive or a delay.
SHORTEST_TRIP_MINUTES, LONGEST_MINUTES = 0.25, 60


@dataclass(frozen=True, eq=False)
class Trips:
    """One entry a call. Minutes are NaN where the log has no usable value."""

    delay: Floats  # from the start of the standard's clock to wheels rolling
    travel: Floats  # NaN also where the start is unknown
    road: Floats  # minutes at the network's speeds, from the start
    node: Ints
    shift: Ints
    priority: Texts

    def __getitem__(self, index: Bools) -> "Trips":
        return Trips(*(getattr(self, field.name)[index] for field in fields(self)))


def clock_start(calls: Calls, clock: str) -> Floats:
    """Minutes from the receipt of each call until the standard's clock starts."""
    starts = {"dispatched": calls.dispatched_after, "en_route": calls.en_route_after}
    return starts.get(clock, np.zeros(len(calls)))


def named_posts(calls: Calls, posts: Sequence[Post]) -> Ints:
    """The post that each call's station names, by id or by name; -1 where it names none."""

    def key(text: str) -> str:
        return text.casefold().lstrip("0") or text

    index = {key(text): i for field in ("name", "id") for i, p in enumerate(posts) if (text := getattr(p, field))}
    names, which = np.unique(calls.station.astype(str), return_inverse=True)
    return np.array([index.get(key(name), -1) for name in names.tolist()])[which]


def find_trips(calls: Calls, clock: str, start: Ints, node: Ints, shift: Ints, road_minutes: Floats) -> Trips:
    """`start` is the post that each call's unit is taken to have left from, or -1."""
    delay = calls.en_route_after - clock_start(calls, clock)
    travel = calls.on_scene_after - calls.en_route_after
    road = np.where((start >= 0) & (node >= 0), road_minutes[node, start], np.nan)
    usable = np.isfinite(road) & (travel >= SHORTEST_TRIP_MINUTES) & (travel <= LONGEST_MINUTES)
    delay = np.where((delay >= 0) & (delay <= LONGEST_MINUTES), delay, np.nan)
    return Trips(delay, np.where(usable, travel, np.nan), road, node, shift, calls.priority.astype(str))
