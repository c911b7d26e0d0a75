"""From lines to the open segments, each with its speed."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from planner.arrays import Bools, Floats, Ints
from planner.config.roads import RoadSettings
from planner.errors import InputError, suggest
from planner.inputs.roads.classes import KINDS
from planner.inputs.roads.junctions import join_near_misses
from planner.inputs.roads.levels import separate_overpasses
from planner.inputs.roads.lines import Lines, counted, each_distinct, listed
from planner.model.records import Note, Roads


def assemble(lines: Lines, settings: RoadSettings, path: Path) -> Roads:
    speed, back_speed, notes = _speeds(lines, settings.speeds_kph)
    allowed = lines.forward | lines.backward
    notes += counted("read", (~allowed & (speed > 0)).sum(), "{} lines are marked as closed to ambulances.")
    retired = allowed & (speed > 0) & lines.retired
    notes += counted("read", retired.sum(), "{} lines are retired or not yet open, and are left out.")
    in_service = allowed & (speed > 0) & ~retired
    thawed, winter_notes = _closed_winter_roads(lines, in_service, settings)
    notes += winter_notes
    starts = lines.starts
    starts = starts[(in_service & ~thawed)[lines.line[starts]] & (lines.node[starts] != lines.node[starts + 1])]
    if not len(starts):
        remedy = "Check that it holds roads, and that [roads.speeds_kph] does not close them all."
        remedy += " Winter roads need [roads] winter_roads = true." if thawed.any() else ""
        raise InputError("has no road that an ambulance may drive", remedy, file=path)
    ends = np.r_[starts, starts + 1]
    node, _ = pd.factorize(_cut_at_barriers(lines, ends))
    bridge = lines.bridge[lines.line[starts]]
    if lines.level is not None:
        node, _ = pd.factorize(node * (lines.level.max() + 1) + lines.level[ends])
        bridge = bridge | (lines.level[starts] != 0) | (lines.level[starts + 1] != 0)
    elif lines.drawn:
        node, crossings = separate_overpasses(lines, starts, node)
        node, _ = pd.factorize(node)
        notes += counted("assumed", crossings, "Crossings of a motorway or a bridge taken as overpasses: {}.")
    vertex = np.empty(node.max() + 1, np.int64)
    vertex[node] = ends
    lon, lat = lines.lon[vertex], lines.lat[vertex]
    (tail, head), line = np.split(node, 2), lines.line[starts]
    rank = each_distinct(lines.kind, lambda kind: KINDS[kind].rank, np.int8)
    if lines.drawn:
        tail, head, source, joined = join_near_misses(lon, lat, tail, head, rank[line] == 0, bridge)
        line, bridge = line[source], bridge[source]
        notes += counted("assumed", joined, "Loose ends joined to a road within a metre of them: {}.")
    source, kph, forward, backward = _by_direction(lines, line, speed, back_speed)
    kept, forward, backward = _merge_twins(tail[source], head[source], kph, forward, backward)
    source = source[kept]
    line = line[source]
    name, names = pd.factorize(np.r_[np.array([""], object), lines.name])
    ferry = each_distinct(lines.label, lambda label: "ferry" in label.casefold(), bool) | (lines.kind == "ferry")
    landings = np.flatnonzero(np.isin(lines.node[vertex], lines.node[ferry[lines.line]]))
    text = f"{path.name}: {len(line):,} open road segments, of which {(forward != backward).sum():,} are one-way."
    return Roads(
        lon, lat, tail[source], head[source], kph[kept], forward, backward, rank[line] == 0, bridge[source],
        rank[line], name[1:][line].astype(np.int32), tuple(names), (Note("read", text), *lines.notes, *notes), landings,
        lines.choices,
    )  # fmt: skip


def _closed_winter_roads(lines: Lines, in_service: Bools, settings: RoadSettings) -> tuple[Bools, list[Note]]:
    """A plan must hold all year. A speed for a class of winter roads keeps it, as it would a class of paths."""
    winter = in_service & (lines.winter | (lines.kind == "winter"))
    if settings.winter_roads:
        text = "{} lines of winter or ice road are open all year, by [roads] winter_roads."
        return np.zeros_like(winter), counted("assumed", winter.sum(), text)
    given = {key.strip().casefold() for key in settings.speeds_kph}
    has_speed = each_distinct(lines.label, lambda label: label.casefold() in given, bool)
    closed = winter & ~(has_speed & (lines.kind == "winter"))
    text = "{} lines of winter or ice road are closed. To plan for the winter, set [roads] winter_roads = true."
    return closed, counted("warning", closed.sum(), text)


def _by_direction(lines: Lines, line: Ints, speed: Floats, back_speed: Floats) -> tuple[Ints, Floats, Bools, Bools]:
    """A segment whose speed differs by direction becomes one for each: their sources, speeds and directions."""
    forward, backward = lines.forward[line], lines.backward[line]
    split = forward & backward & (speed != back_speed)[line]
    twins = np.flatnonzero(split)
    source = np.r_[np.arange(len(line)), twins]
    forward, backward = np.r_[forward, ~split[twins]], np.r_[backward & ~split, split[twins]]
    kph = np.where(forward, speed[line[source]], back_speed[line[source]])
    return source, kph if lines.stretch is None else kph / lines.stretch[line[source]], forward, backward


def _speeds(lines: Lines, speeds_kph: Mapping[str, float]) -> tuple[Floats, Floats, list[Note]]:
    """Along and against each line: its class's stated speed beats its own limit, which beats its kind's default."""
    given = {key.strip().casefold(): speed for key, speed in speeds_kph.items()}
    stated = each_distinct(lines.label, lambda label: given.get(label.casefold(), np.nan), float)
    default = each_distinct(lines.kind, lambda kind: KINDS[kind].speed_kph, float)
    by_limit = np.isnan(stated) & np.isfinite(np.fmax(lines.limit_kph, lines.back_limit_kph)) & (default > 0)
    by_default = np.isnan(stated) & ~by_limit
    speed, back_speed = (
        np.where(np.isnan(stated), np.where(by_limit & np.isfinite(limit), limit, default), stated)
        for limit in (lines.limit_kph, lines.back_limit_kph)
    )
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
    return speed, back_speed, notes + _unused_keys(lines, speeds_kph)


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
