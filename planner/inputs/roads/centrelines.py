"""Read a city's, a county's or the Census's road centrelines."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from planner.arrays import Bools, Floats, Texts
from planner.config.roads import RoadSettings
from planner.inputs.lifespans import day_of, life_columns, out_of_service
from planner.inputs.roads.classes import are_street_types, kinds_by_name, kinds_of
from planner.inputs.roads.fields import NAMES, fields_for, house_numbers, named_field, street_names, zones
from planner.inputs.roads.junctions import flat_metres, shared_vertices
from planner.inputs.roads.layers import Features, read_features
from planner.inputs.roads.levels import with_levels
from planner.inputs.roads.lines import Lines, each_distinct, listed
from planner.inputs.roads.oneway import read_costs, read_oneway
from planner.inputs.roads.simplified import read_edge
from planner.inputs.roads.speeds import read_limits
from planner.inputs.roads.tagged_layers import has_own_directions, layer_tags, tag_fields
from planner.inputs.roads.tags import ON_THE_GROUND, make_lines, may_enter
from planner.model.records import Note

STRUCTURES = r"(?i)bridge|tunnel|viaduct|overpass|elevated|flyover"


def read_centrelines(sources: Sequence[Path | str], settings: RoadSettings) -> Lines:
    given = {"class": settings.class_field, "oneway": settings.oneway_field, "speed": settings.speed_field}

    def options(role: str, fields: Sequence[str]) -> list[str]:
        if (name := given.get(role)) is None:
            return fields_for(role, fields)
        return [named_field(name, fields, f"{role}_field")] if name else []

    def wanted(fields: Sequence[str]) -> list[str]:
        known = [field for role in NAMES for field in fields_for(role, fields)]
        known += [*tag_fields(fields), *(field for _, field in life_columns(fields))]
        return list({*known, *(field for role in given for field in options(role, fields))}) if fields else []

    features = read_features(sources, settings, wanted)
    fields, count = features.fields, features.count
    classes, oneways, speeds = (
        [field for field in options(role, list(fields)) if given[role] or (fields[field] != "").any()] for role in given
    )
    tags = layer_tags(fields, count) if (settings.class_field or "highway").casefold() == "highway" else None
    if tags is None or settings.class_field == "":
        lines = _by_fields(features, classes, oneways, speeds, settings)
    else:
        lines = _by_tags(features, tags, oneways, speeds, settings)
    day = day_of(settings.as_of)
    retired, telling = out_of_service(life_columns(fields), fields, count, day)
    if telling:
        note = Note("read", f"{listed(telling)} tell which roads are in service on {day}; [roads] as_of sets the day.")
        lines = replace(lines, retired=lines.retired | retired, notes=(*lines.notes, note))
    lines = replace(lines, numbers=house_numbers(fields), zone=zones(fields, count), drawn=True)
    levels = [found[0] for role in ("level_from", "level_to") if (found := fields_for(role, fields))]
    return with_levels(lines, fields[levels[0]], fields[levels[1]], listed(levels)) if len(levels) == 2 else lines


def _by_fields(
    features: Features, classes: list[str], oneways: list[str], speeds: list[str], settings: RoadSettings
) -> Lines:
    fields, names = features.fields, street_names(features.fields, features.count)
    label, kind, note = _classes(features, classes, settings)
    forward, backward, oneway_notes = _directions(features, oneways, settings)
    along, against, limit_notes = _limits(features, speeds, settings)
    allowed, structure = _allowed(fields, features.count), _structures(fields, features.count)
    named_so = each_distinct(names, lambda name: bool(re.search(r"(?i) (bridge|brg|tunnel|tunl|viaduct)$", name)), bool)
    return Lines(
        features.lon, features.lat, features.line, shared_vertices(features.lon, features.lat), label,
        kinds_by_name(kind, names), along, against, forward & allowed, backward & allowed, structure | named_so,
        np.zeros(features.count, bool), names, (*features.notes, note, *oneway_notes, *limit_notes),
        on_structure=structure,
    )  # fmt: skip


def _by_tags(
    features: Features, tags: list[dict[str, str]], oneways: list[str], speeds: list[str], settings: RoadSettings
) -> Lines:
    """As OpenStreetMap's own files are read, except where the layer or the settings have fields of their own."""
    fields, day, keys = features.fields, day_of(settings.as_of), tag_fields(features.fields)
    recoded = bool(oneways) and (oneways[0] not in keys or has_own_directions(fields[oneways[0]]))
    own_directions = recoded or settings.oneway_field == "" or bool(fields_for("cost_against", fields))
    names = street_names(fields, features.count)
    for each, name in zip(tags, names, strict=True):
        each.update({"name": name} if name else {})
        each.update({"oneway": "no"} if own_directions else {})
        each.setdefault("highway", "ferry" if each.get("route") == "ferry" else "not a road")
    notes = [*features.notes, Note("read", "The fields are read as OpenStreetMap's tags.")]
    node = shared_vertices(features.lon, features.lat)
    ways = [read_edge(each, day) for each in tags]
    lines = make_lines(ways, features.lon, features.lat, features.line, node, np.empty(0, np.int64), notes)
    if own_directions:
        forward, backward, more = _directions(features, oneways, settings)
        lines = replace(
            lines, forward=lines.forward & forward, backward=lines.backward & backward, notes=(*lines.notes, *more)
        )
    if settings.speed_field is not None or settings.speed_unit or (speeds and speeds[0] not in keys):
        along, against, more = _limits(features, speeds, settings)
        lines = replace(lines, limit_kph=along, back_limit_kph=against, notes=(*lines.notes, *more))
    return replace(lines, on_structure=lines.bridge)


def _directions(features: Features, oneways: list[str], settings: RoadSettings) -> tuple[Bools, Bools, list[Note]]:
    fields, count, notes = features.fields, features.count, list[Note]()
    forward = backward = np.ones(count, bool)
    if oneways:
        xy = flat_metres(features.lon, features.lat)
        first, last = (np.searchsorted(features.line, np.arange(count), side) for side in ("left", "right"))
        forward, backward, notes = read_oneway(fields[oneways[0]], oneways[0], xy[last - 1] - xy[first])
    if settings.oneway_field is None and (against := fields_for("cost_against", fields)[:1]):
        along = fields_for("cost_along", fields)[:1]
        there, back = read_costs(fields[along[0]] if along else np.full(count, "", object), fields[against[0]])
        if oneways:  # the costs are the router's own word, and may be the only one
            there, back = (
                np.where(there & back, said, costed) for said, costed in ((forward, there), (backward, back))
            )
        forward, backward = there, back
        notes.append(Note("read", f"A negative or prohibitive {listed(along + against)} closes that direction."))
    return (
        forward,
        backward,
        notes or [Note("assumed", "The roads have no one-way field, so all are driven both ways.")],
    )


def _limits(features: Features, speeds: list[str], settings: RoadSettings) -> tuple[Floats, Floats, list[Note]]:
    """The limit in each direction: its own field's, or else the one for both."""
    both, notes = np.full(features.count, np.nan), list[Note]()
    if speeds:
        both, notes = read_limits(features, speeds[0], settings.speed_unit)
    sides = [fields_for(role, features.fields) for role in ("speed_along", "speed_against")]
    if settings.speed_field is not None or not all(sides):
        return both, both, notes
    (along, first), (against, second) = (read_limits(features, side[0], settings.speed_unit) for side in sides)
    return np.where(np.isnan(along), both, along), np.where(np.isnan(against), both, against), notes + first + second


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
    """A city's EMERGENCY marks its emergency routes, and an ACCESS that is mostly "no" its controlled roads."""
    tags = {
        key: each_distinct(fields[field], str.casefold)
        for field, key in tag_fields(fields_for("access", fields)).items()
    }
    if "emergency" in tags:
        tags["emergency"][tags["emergency"] == "no"] = ""
    tags = {key: values for key, values in tags.items() if (values == "no").mean() <= 0.5}
    rows = sum((values + "\n" for values in tags.values()), np.full(count, "", object))
    return each_distinct(rows, lambda row: may_enter(dict(zip(tags, row.split("\n"), strict=False))), bool)


def _structures(fields: Mapping[str, Texts], count: int) -> Bools:
    """The lines that a field puts on a bridge or in a tunnel."""
    found = np.zeros(count, bool)
    for field in fields_for("bridge", fields):
        found |= each_distinct(fields[field], lambda text: text.casefold() not in ON_THE_GROUND, bool)
    for field in fields_for("structure", fields):
        found |= each_distinct(fields[field], lambda text: bool(re.search(STRUCTURES, text)), bool)
    return found
