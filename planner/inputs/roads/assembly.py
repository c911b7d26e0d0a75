"""From lines to the open segments, each with its speed."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from planner.arrays import Bools, Floats, Ints
from planner.errors import InputError, suggest
from planner.inputs.roads.classes import KINDS
from planner.inputs.roads.junctions import join_near_misses
from planner.inputs.roads.lines import Lines, counted, each_distinct, listed
from planner.model.records import Note, Roads


def assemble(lines: Lines, speeds_kph: Mapping[str, float], path: Path) -> Roads:
    speed, notes = _speeds(lines, speeds_kph)
    allowed = lines.forward | lines.backward
    notes += counted("read", (~allowed & (speed > 0)).sum(), "{} lines are marked as closed to ambulances.")
    starts = lines.starts
    starts = starts[(allowed & (speed > 0))[lines.line[starts]] & (lines.node[starts] != lines.node[starts + 1])]
    if not len(starts):
        remedy = "Check that it holds roads, and that [roads.speeds_kph] does not close them all."
        raise InputError("has no road that an ambulance may drive", remedy, file=path)
    ends = np.r_[starts, starts + 1]
    node, _ = pd.factorize(_cut_at_barriers(lines, ends))
    vertex = np.empty(node.max() + 1, np.int64)
    vertex[node] = ends
    lon, lat = lines.lon[vertex], lines.lat[vertex]
    (tail, head), line = np.split(node, 2), lines.line[starts]
    rank = each_distinct(lines.kind, lambda kind: KINDS[kind].rank, np.int8)
    if lines.drawn:
        tail, head, source, joined = join_near_misses(lon, lat, tail, head, rank[line] == 0, lines.bridge[line])
        line = line[source]
        notes += counted("assumed", joined, "Loose ends joined to a road within a metre of them: {}.")
    if lines.stretch is not None:
        speed = speed / lines.stretch
    kept, forward, backward = _merge_twins(tail, head, speed[line], lines.forward[line], lines.backward[line])
    line = line[kept]
    name, names = pd.factorize(np.r_[np.array([""], object), lines.name])
    text = f"{path.name}: {len(line):,} open road segments, {(forward != backward).sum():,} of them one-way."
    return Roads(
        lon, lat, tail[kept], head[kept], speed[line], forward, backward, rank[line] == 0, lines.bridge[line],
        rank[line], name[1:][line].astype(np.int32), tuple(names), (Note("read", text), *lines.notes, *notes),
    )  # fmt: skip


def _speeds(lines: Lines, speeds_kph: Mapping[str, float]) -> tuple[Floats, list[Note]]:
    """The stated speed of the class beats the line's own limit, which beats the default of its kind."""
    given = {key.strip().casefold(): speed for key, speed in speeds_kph.items()}
    stated = each_distinct(lines.label, lambda label: given.get(label.casefold(), np.nan), float)
    default = each_distinct(lines.kind, lambda kind: KINDS[kind].speed_kph, float)
    by_limit = np.isnan(stated) & np.isfinite(lines.limit_kph) & (default > 0)
    by_default = np.isnan(stated) & ~by_limit
    speed = np.where(by_default, default, np.where(by_limit, lines.limit_kph, stated))
    unknown, guessed = by_default & (lines.kind == ""), by_default & (lines.kind != "") & (default > 0)
    defaults = "; ".join(f"{kind} {KINDS[kind].speed_kph:g}" for kind in KINDS if kind in set(lines.kind[guessed]))
    classes = listed(sorted(set(lines.label[unknown]) - {""}))
    advice = f" Give speeds for {classes} under [roads.speeds_kph]." if classes else ""
    notes = [
        *counted("assumed", (stated > 0).sum(), "{} lines take their speed from [roads.speeds_kph]."),
        *counted("assumed", by_limit.sum(), "{} lines are driven at their own speed limit."),
        *counted("assumed", guessed.sum(), f"{{}} lines take a default speed in km/h: {defaults}."),
        *counted(
            "warning" if unknown.mean() > 0.1 else "assumed",
            unknown.sum(),
            f"{{}} lines have no known class or speed, and are driven at {KINDS[''].speed_kph:g} km/h.{advice}",
        ),
        *counted("read", (stated == 0).sum(), "{} lines are closed by [roads.speeds_kph]."),
        *counted("read", (by_default & (default == 0)).sum(), "{} paths and other non-roads are left out."),
        *counted(
            "assumed",
            ((stated > 0) & (default == 0)).sum(),
            "{} paths are driven, since [roads.speeds_kph] gives their class a speed.",
        ),
    ]
    return speed, notes + _unused_keys(lines, speeds_kph)


def _unused_keys(lines: Lines, speeds_kph: Mapping[str, float]) -> list[Note]:
    labels = sorted(set(lines.label) - {""})
    present = {label.casefold() for label in labels}
    unused = [key for key in speeds_kph if key.strip().casefold() not in present]
    if not unused:
        return []
    remedy = suggest(unused[0], labels) or "Name the field of the classes in [roads] class_field."
    return [Note("warning", f"[roads.speeds_kph] names classes that no road has: {listed(unused)}. {remedy}")]


def _cut_at_barriers(lines: Lines, ends: Ints) -> Ints:
    """Each segment that ends at a barrier gets a node of its own there."""
    node = lines.node[ends]
    if lines.barriers is not None:
        blocked = np.isin(node, lines.barriers)
        node[blocked] = node.max() + 1 + np.arange(blocked.sum())
    return node


def _merge_twins(tail: Ints, head: Ints, speed: Floats, forward: Bools, backward: Bools) -> tuple[Ints, Bools, Bools]:
    """One segment where a file has several: one for each direction, or for each of a road's names."""
    pair, _ = pd.factorize(np.minimum(tail, head) * (max(tail.max(), head.max()) + 1) + np.maximum(tail, head))
    pace, paces = pd.factorize(speed.round(3))
    twin, _ = pd.factorize(pair * len(paces) + pace)
    kept = np.unique(twin, return_index=True)[1]
    same_way = tail == tail[kept][twin]
    along, against = np.where(same_way, forward, backward), np.where(same_way, backward, forward)
    return kept, np.bincount(twin, along) > 0, np.bincount(twin, against) > 0
