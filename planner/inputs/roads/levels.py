"""Keep apart the centrelines that cross on different levels, though they share a vertex."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pandas as pd

from planner.arrays import Bools, Ints, Texts
from planner.inputs.roads.junctions import flat_metres
from planner.inputs.roads.lines import Lines
from planner.model.records import Note

MOST_LEVELS, MOST_RAISED = 30, 0.6  # a field with more levels, or more ends off the commonest, holds heights
APPROACH_METRES = 50  # a line with one raised end is on the ground from here on


def with_levels(lines: Lines, at_start: Texts, at_end: Texts, fields: str) -> Lines:
    """Give each vertex its level. The commonest is the ground, since files number or letter it as they like."""
    ends = np.r_[at_start, at_end]
    counts: Counter[str] = Counter(ends)
    if not 1 < len(counts) <= MOST_LEVELS:
        return lines
    ground = "0" if "0" in counts and 5 * counts["0"] > len(ends) else counts.most_common(1)[0][0]
    ends[np.isin(ends, ("", "0") if ground == "" else ("", ground))] = ""
    start, end = np.split(pd.factorize(np.r_[np.array([""], object), ends])[0][1:], 2)
    if not 0 < (ends != "").mean() <= MOST_RAISED:
        return lines
    line = lines.line
    first, last = np.diff(line, prepend=-1) > 0, np.diff(line, append=len(start)) > 0
    level = np.where(first, start[line], np.where(last, end[line], np.where(start == end, start, 0)[line]))
    note = Note("read", f"Levels come from {fields}; lines join only on one level.")
    return _with_approaches(replace(lines, level=level, notes=(*lines.notes, note)))


def _with_approaches(lines: Lines) -> Lines:
    """Split a long segment near its raised end, so that the homes along the rest stay on the ground."""
    assert lines.level is not None
    xy, a = flat_metres(lines.lon, lines.lat), lines.starts
    metres = np.hypot(*(xy[a + 1] - xy[a]).T)
    long = ((lines.level[a] == 0) != (lines.level[a + 1] == 0)) & (metres > 2 * APPROACH_METRES)
    a, share = a[long], APPROACH_METRES / metres[long]
    share = np.where(lines.level[a] == 0, 1 - share, share)
    lon, lat = (np.insert(v, a + 1, v[a] + share * (v[a + 1] - v[a])) for v in (lines.lon, lines.lat))
    return replace(
        lines, lon=lon, lat=lat, line=np.insert(lines.line, a + 1, lines.line[a]),
        node=np.insert(lines.node, a + 1, lines.node.max() + 1 + np.arange(len(a))),
        level=np.insert(lines.level, a + 1, 0),
    )  # fmt: skip


def separate_overpasses(lines: Lines, starts: Ints, node: Ints) -> tuple[Ints, int]:
    """Where a file has no levels: a street that crosses a motorway or a bridge does not join it.

    `node` has the tail of each segment and then its head. Returns the new nodes, and the number of crossings.
    """
    vertex, size = np.r_[starts, starts + 1], node.max() + 1
    other, line = np.roll(node, len(starts)), lines.line[vertex]
    motorway, ramp = ((lines.kind == kind)[line] for kind in ("motorway", "ramp"))
    padded = np.r_[-1, lines.line, -1]
    inner = padded[vertex] == padded[vertex + 2]

    def arms(among: Bools) -> Ints:
        """At each node, the directions that such segments leave in; a road may be drawn once for each name."""
        return np.bincount(np.unique(node[among] * size + other[among]) // size, minlength=size)

    # In a file without ramps, the motorways that end at a street are the ramps.
    passing = motorway & (inner | ramp.any())
    flagged = np.zeros_like(ramp) if lines.on_structure is None else lines.on_structure[line]
    lifted, no_ramp = np.zeros_like(ramp), arms(ramp) == 0
    if passing.any():
        lifted |= motorway & ((arms(passing) >= 2) & (arms(~motorway) >= 2) & no_ramp)[node]
    if flagged.any():
        crossed = (arms(flagged) >= 2) & (arms(~flagged) >= 2) & (np.bincount(node[lifted], minlength=size) == 0)
        lifted |= flagged & crossed[node]
    if passing.any():
        lifted |= _upper_motorway(node, other, vertex, motorway, inner, arms(motorway))
    return np.where(lifted, node + size, node), len(np.unique(node[lifted]))


def _upper_motorway(node: Ints, other: Ints, vertex: Ints, motorway: Bools, inner: Bools, arms: Ints) -> Bools:
    """One of two motorways that run through a node and share no segment there."""
    alone = np.bincount(node[~(motorway & inner)], minlength=len(arms)) == 0
    at = np.flatnonzero(((arms == 4) & alone)[node])
    ends = pd.DataFrame({"node": node[at], "vertex": vertex[at], "other": other[at]})
    by_vertex = ends.groupby("vertex")["other"]
    ends["road"] = by_vertex.transform("min") * len(arms) + by_vertex.transform("max")
    roads = ends.groupby("node")["road"]
    upper = np.zeros(len(node), bool)
    upper[at] = (roads.transform("nunique") == 2) & (ends["road"] == roads.transform("max"))
    return upper
