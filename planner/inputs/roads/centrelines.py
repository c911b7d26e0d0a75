"""Read a city's, a county's or the Census's road centrelines."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from planner.arrays import Bools, Texts
from planner.config.roads import RoadSettings
from planner.inputs.roads.classes import are_street_types, kinds_by_name, kinds_of
from planner.inputs.roads.fields import NAMES, fields_for, house_numbers, named_field, street_names, zones
from planner.inputs.roads.junctions import flat_metres, shared_vertices
from planner.inputs.roads.layers import Features, read_features
from planner.inputs.roads.lines import Lines, each_distinct
from planner.inputs.roads.oneway import read_oneway
from planner.inputs.roads.speeds import read_limits
from planner.inputs.roads.tags import may_enter
from planner.model.records import Note

UNBUILT = r"(?i)proposed|planned|paper|un-?built|not built|vacated|abandoned|retired|closed"


def read_centrelines(sources: Sequence[Path | str], settings: RoadSettings) -> Lines:
    given = {"class": settings.class_field, "oneway": settings.oneway_field, "speed": settings.speed_field}

    def options(role: str, fields: Sequence[str]) -> list[str]:
        if (name := given.get(role)) is None:
            return fields_for(role, fields)
        return [named_field(name, fields, f"{role}_field")] if name else []

    def wanted(fields: Sequence[str]) -> list[str]:
        known = [field for role in NAMES for field in fields_for(role, fields)]
        return list({*known, *(field for role in given for field in options(role, fields))}) if fields else []

    features = read_features(sources, settings, wanted)
    fields, count, notes = features.fields, features.count, list(features.notes)
    classes, oneways, speeds = (
        [field for field in options(role, list(fields)) if given[role] or (fields[field] != "").any()] for role in given
    )
    names = street_names(fields, count)
    label, kind, note = _classes(features, classes, settings)
    notes.append(note)

    forward = backward = np.ones(count, bool)
    if oneways:
        xy = flat_metres(features.lon, features.lat)
        first, last = (np.searchsorted(features.line, np.arange(count), side) for side in ("left", "right"))
        forward, backward, more = read_oneway(fields[oneways[0]], oneways[0], xy[last - 1] - xy[first])
        notes += more
    else:
        notes.append(Note("assumed", "The roads have no one-way field, so all are driven both ways."))
    limit = np.full(count, np.nan)
    if speeds:
        limit, more = read_limits(features, speeds[0], settings.speed_unit)
        notes += more
    allowed = _allowed(fields, count)
    return Lines(
        features.lon, features.lat, features.line, shared_vertices(features.lon, features.lat), label,
        kinds_by_name(kind, names), limit, forward & allowed, backward & allowed, _bridges(fields, names), names,
        tuple(notes), numbers=house_numbers(fields), zone=zones(fields, count), drawn=True,
    )  # fmt: skip


def _classes(features: Features, options: list[str], settings: RoadSettings) -> tuple[Texts, Texts, Note]:
    """Each line's class and kind. Where the classes are a city's own codes, another field may give the kind."""
    fields, blank = features.fields, np.full(features.count, "", object)
    described_by = [name for name in fields_for("class", fields) if not are_street_types(fields[name])]
    options = options if settings.class_field else [name for name in options if name in described_by]
    if not options:
        return blank, blank, Note("assumed", "The roads have no class field; [roads] class_field names one.")
    keys = {key.strip().casefold() for key in settings.speeds_kph}
    field = max(options, key=lambda name: len(keys & {label.casefold() for label in set(fields[name])}))
    kind, text = kinds_of(fields[field], field), f"Road classes come from {field!r}"
    if (kind == "").mean() > 0.5:
        for other in described_by:
            if ((described := kinds_of(fields[other], other)) != "").mean() > 0.5:
                # One kind for nearly all says only that they are roads, so their speed is still not known.
                if (described == "street").mean() > 0.9:
                    described[described == "street"] = ""
                kind, text = np.where(kind == "", described, kind), f"{text}, and their kinds from {other!r}"
                break
    return fields[field], kind, Note("read", f"{text}.")


def _allowed(fields: Mapping[str, Texts], count: int) -> Bools:
    allowed = np.ones(count, bool)
    for field in fields_for("status", fields):
        allowed &= each_distinct(fields[field], lambda text: not re.search(UNBUILT, text), bool)
    if tags := fields_for("access", fields):
        keys = [tag.casefold() for tag in tags]
        rows = sum((fields[tag] + "\n" for tag in tags), np.full(count, "", object))
        allowed &= each_distinct(
            rows, lambda row: may_enter(dict(zip(keys, row.casefold().split("\n"), strict=False))), bool
        )
    return allowed


def _bridges(fields: Mapping[str, Texts], names: Texts) -> Bools:
    bridge = each_distinct(names, lambda name: bool(re.search(r"(?i) (bridge|brg|tunnel|tunl)$", name)), bool)
    for field in fields_for("bridge", fields):
        bridge |= each_distinct(
            fields[field], lambda text: text.casefold() not in ("", "0", "f", "n", "no", "false"), bool
        )
    return bridge
