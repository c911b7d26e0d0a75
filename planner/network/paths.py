"""Compiled walks along quickest paths, to choose waypoints and to link them."""

import numpy as np

from planner.arrays import Bools, Floats, Ints
from planner.compiled import kernel, step

FARTHEST_MINUTES = 3.0  # a stretch of path that is this far from a waypoint gains no more from being farther


@step
def _onward(starts: Ints, heads: Ints, minutes: Floats, rank: Ints, left: Floats, node: int) -> int:
    """The next node towards the target, given the minutes `left` from each rank."""
    best, least = node, np.inf
    for arc in range(starts[node], starts[node + 1]):
        through = minutes[arc] + left[rank[heads[arc]]]
        if through < least:
            best, least = heads[arc], through
    return best


@kernel
def trace(starts: Ints, heads: Ints, minutes: Floats, rank: Ints, left: Floats, origins: Ints, path: Ints) -> int:
    """Write the path from each origin to the target into `path`, one after another, while there is room."""
    count = 0
    for origin in origins:
        node = int(origin)
        while left[rank[node]] < np.inf and count < len(path):
            path[count] = node
            count += 1
            if left[rank[node]] == 0:
                break
            node = _onward(starts, heads, minutes, rank, left, node)
    return count


@kernel
def next_stops(
    starts: Ints, heads: Ints, minutes: Floats, rank: Ints, left: Floats,
    xy: Floats, is_waypoint: Bools, origins: Ints, stop: Ints, metres: Floats,
) -> None:  # fmt: skip
    """From each origin: the first waypoint on its path, or else the target, and the distance to it."""
    for index in range(len(origins)):
        node, driven = int(origins[index]), 0.0
        while 0 < left[rank[node]] < np.inf:
            ahead = _onward(starts, heads, minutes, rank, left, node)
            driven += np.hypot(xy[ahead, 0] - xy[node, 0], xy[ahead, 1] - xy[node, 1])
            node = ahead
            if is_waypoint[node]:
                break
        stop[index], metres[index] = node, driven


@kernel
def choose(node: Ints, left: Floats, visits: Ints, starts: Ints, given: int, chosen: Ints) -> int:
    """After the `given` ones, choose each time the node whose paths are, in all, farthest from a waypoint there.

    `node` and `left` are the paths end to end, each ending where `left` is 0. `visits` lists their entries by node,
    from `starts`. Returns how many are chosen.
    """
    away = np.full(len(node), FARTHEST_MINUTES)
    need = np.zeros(len(starts) - 1)
    for each in node:
        need[each] += FARTHEST_MINUTES
    for count in range(len(chosen)):
        if count >= given:
            chosen[count] = need.argmax()
            if need[chosen[count]] < 1e-6:
                return count
        for visit in visits[starts[chosen[count]] : starts[chosen[count] + 1]]:
            for way in (-1, 1):
                at = visit + (way > 0)
                while 0 <= at < len(node) and (at == visit or left[at - (way > 0)] > 0):
                    gap = abs(left[at] - left[visit])
                    if gap >= away[at]:
                        break
                    need[node[at]] -= away[at] - gap
                    away[at] = gap
                    at += way
    return len(chosen)
