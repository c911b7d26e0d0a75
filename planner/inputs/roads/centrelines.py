"""Read a layer of road centrelines: a city's, a nation's, OpenStreetMap's or Overture's."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from planner.arrays import Bools, Texts
from planner.config.roads import RoadSettings
from planner.inputs.lifespans import day_of, life_columns, out_of_service
from planner.inputs.roads.class_fields import read_classes
from planner.inputs.roads.classes import kinds_by_name
from planner.inputs.roads.directions import may_be_direction, read_directions
from planner.inputs.roads.fields import NAMES, fields_for, house_numbers, named_field, options_for, street_names, zones
from planner.inputs.roads.junctions import shared_vertices
from planner.inputs.roads.layers import Features, read_features
from planner.inputs.roads.levels import with_levels
from planner.inputs.roads.lines import Lines, counted, each_distinct, listed
from planner.inputs.roads.overture import is_overture, overture_fields, read_segments
from planner.inputs.roads.schemas import NO_SCHEMA, SCHEMAS, Schema, schema_of
from planner.inputs.roads.seasons import season_fields, winter_roads
from planner.inputs.roads.simplified import read_edge
from planner.inputs.roads.speeds import read_speed_fields
from planner.inputs.roads.tagged_layers import has_own_directions, layer_tags, tag_fields
from planner.inputs.roads.tags import ON_THE_GROUND, make_lines, may_enter
from planner.model.choices import Choice
from planner.model.records import Note

STRUCTURES = r"(?i)bridge|tunnel|viaduct|overpass|elevated|flyover"
SETTINGS = ("class_field", "oneway_field", "speed_field")


def read_centrelines(sources: Sequence[Path | str], settings: RoadSettings) -> Lines:
    features = read_features(sources, settings, lambda sample: _wanted(sample, settings))
    schema = NO_SCHEMA
    if is_overture(features.fields):
        features, lines = _by_rules(features, settings)
    elif tags := _tags(features, settings):
        lines = _by_tags(features, tags, settings)
    else:
        schema = schema_of(features.fields)
        lines = _by_fields(features, schema, settings)
    fields, count, day = features.fields, features.count, day_of(settings.as_of)
    seasons = schema.fields_for("season", fields)
    dated = life_columns(field for field in fields if field not in seasons)
    retired, telling = out_of_service(dated, fields, count, day)
    if telling:
        note = Note("read", f"{listed(telling)} tell which roads are in service on {day}; [roads] as_of sets the day.")
        lines = replace(lines, retired=lines.retired | retired, notes=(*lines.notes, note))
    lines = replace(lines, numbers=house_numbers(fields), zone=zones(fields, count))
    levels = [found[0] for role in ("level_from", "level_to") if (found := fields_for(role, fields))]
    return with_levels(lines, fields[levels[0]], fields[levels[1]], listed(levels)) if len(levels) == 2 else lines


def _wanted(sample: Mapping[str, Texts], settings: RoadSettings) -> list[str]:
    """The fields that are worth loading, from their names and their first values."""
    wanted = {field for role in NAMES for field in fields_for(role, sample)}
    wanted |= {field for schema in SCHEMAS for role in schema.fields for field in schema.fields_for(role, sample)}
    wanted |= {*tag_fields(sample), *overture_fields(sample).values(), *season_fields(sample)}
    wanted |= {field for _, field in life_columns(sample)}
    wanted |= {field for field, values in sample.items() if may_be_direction(field, values)}
    wanted |= {named_field(name, sample, key) for key in SETTINGS if (name := getattr(settings, key))}
    return [field for field in sample if field in wanted]


def _tags(features: Features, settings: RoadSettings) -> list[dict[str, str]] | None:
    if settings.class_field is not None and settings.class_field.casefold() != "highway":
        return None
    return layer_tags(features.fields, features.count)


def _by_fields(features: Features, schema: Schema, settings: RoadSettings) -> Lines:
    fields, count = features.fields, features.count
    names = schema.without_unknowns(street_names(fields, count))
    limits = read_speed_fields(features, schema, settings)
    classes = read_classes(features, schema, settings, has_limit=np.isfinite(limits.along))
    directions = read_directions(features, schema, settings)
    allowed = _allowed(fields, count) & (schema.read("access", fields, count) != "closed")
    structure = _structures(fields, count) | (schema.read("structure", fields, count) == "off the ground")
    named_so = each_distinct(names, lambda name: bool(re.search(r"(?i) (bridge|brg|tunnel|tunl|viaduct)$", name)), bool)
    return Lines(
        lon=features.lon,
        lat=features.lat,
        line=features.line,
        node=shared_vertices(features.lon, features.lat),
        label=classes.label,
        kind=kinds_by_name(classes.kind, names),
        limit_kph=limits.along,
        back_limit_kph=limits.against,
        forward=directions.forward & allowed,
        backward=directions.backward & allowed,
        bridge=structure | named_so,
        retired=schema.read("state", fields, count) == "not in service",
        winter=winter_roads(fields, count) | (schema.read("season", fields, count) == "winter only"),
        name=names,
        notes=(*features.notes, *_schema_notes(features, schema), classes.note, *directions.notes, *limits.notes),
        choices=(classes.choice, directions.choice, limits.choice),
        on_structure=structure,
        drawn=True,
    )


def _schema_notes(features: Features, schema: Schema) -> list[Note]:
    if schema is NO_SCHEMA:
        return []
    snowed_in = schema.read("season", features.fields, features.count) == "closed in winter"
    fictitious = schema.read("fictitious", features.fields, features.count) == "yes"
    return [
        Note("read", f"The fields are read as those of {schema.title}."),
        *counted("assumed", snowed_in.sum(), "{} lines that close in winter are taken as open all year."),
        *counted("read", fictitious.sum(), "{} fictitious lines are kept, since they join the real ones."),
    ]


def _by_tags(features: Features, tags: list[dict[str, str]], settings: RoadSettings) -> Lines:
    """As OpenStreetMap's own files are read, except where the layer or the settings have fields of their own."""
    fields, day, keys = features.fields, day_of(settings.as_of), tag_fields(features.fields)
    oneways = options_for("oneway", fields, NO_SCHEMA, settings.oneway_field)
    speeds = options_for("speed", fields, NO_SCHEMA, settings.speed_field)
    recoded = bool(oneways) and (oneways[0] not in keys or has_own_directions(fields[oneways[0]]))
    untagged = not any(key.startswith("oneway") for each in tags for key in each)
    has_rival = untagged and any(may_be_direction(name, fields[name]) for name in fields if name not in keys)
    own_directions = recoded or settings.oneway_field == "" or bool(fields_for("cost_against", fields))
    names = street_names(fields, features.count)
    for each, name in zip(tags, names, strict=True):
        each.update({"name": name} if name else {})
        each.update({"oneway": "no"} if own_directions else {})
        each.setdefault("highway", "ferry" if each.get("route") == "ferry" else "not a road")
    note = Note("read", "The fields are read as OpenStreetMap's tags.")
    node = shared_vertices(features.lon, features.lat)
    ways = [read_edge(each, day) for each in tags]
    no_barriers = np.empty(0, np.int64)
    lines = make_lines(ways, features.lon, features.lat, features.line, node, no_barriers, [*features.notes, note])
    by_key = {key: field for field, key in keys.items()}
    choices = _by_standard([by_key.get(key, "") for key in ("highway", "oneway", "maxspeed")], note, settings)
    lines = replace(lines, choices=choices, on_structure=lines.bridge, drawn=True)
    if own_directions or has_rival:
        lines = _with_own_directions(lines, features, settings)
    if settings.speed_field is not None or settings.speed_unit or (speeds and speeds[0] not in keys):
        lines = _with_own_limits(lines, features, settings)
    return lines


def _by_rules(features: Features, settings: RoadSettings) -> tuple[Features, Lines]:
    """As Overture specifies, except where the settings name other fields. The features are cut as the lines are."""
    features, lines = read_segments(features)
    by_key = overture_fields(features.fields)
    own = [by_key.get(key, "") for key in ("class", "access_restrictions", "speed_limits")]
    lines = replace(lines, choices=_by_standard(own, Note("read", "The layer has Overture's fields."), settings))

    def is_replaced(key: str) -> bool:
        given, field = getattr(settings, key), own[SETTINGS.index(key)]
        return not field or given == "" or (given is not None and named_field(given, features.fields, key) != field)

    if is_replaced("class_field"):
        classes = read_classes(features, NO_SCHEMA, settings, has_limit=np.isfinite(lines.limit_kph))
        is_road = lines.kind != "path"
        label, kind = np.where(is_road, classes.label, lines.label), np.where(is_road, classes.kind, lines.kind)
        lines = _chosen(replace(lines, label=label, kind=kind), classes.choice, [classes.note])
    if is_replaced("oneway_field"):
        is_open = lines.forward | lines.backward
        lines = _with_own_directions(replace(lines, forward=is_open, backward=is_open), features, settings)
    if is_replaced("speed_field"):
        lines = _with_own_limits(lines, features, settings)
    return features, lines


def _by_standard(fields: Sequence[str], why: Note, settings: RoadSettings) -> tuple[Choice, ...]:
    """The fields for `SETTINGS`, where a standard leaves no other that could be meant."""
    return tuple(
        Choice("roads", key, "", field, "name" if getattr(settings, key) is None else "given", (why.text,))
        for key, field in zip(SETTINGS, fields, strict=True)
    )


def _with_own_directions(lines: Lines, features: Features, settings: RoadSettings) -> Lines:
    own = read_directions(features, NO_SCHEMA, settings)
    lines = replace(lines, forward=lines.forward & own.forward, backward=lines.backward & own.backward)
    return _chosen(lines, own.choice, own.notes)


def _with_own_limits(lines: Lines, features: Features, settings: RoadSettings) -> Lines:
    own = read_speed_fields(features, NO_SCHEMA, settings)
    return _chosen(replace(lines, limit_kph=own.along, back_limit_kph=own.against), own.choice, own.notes)


def _chosen(lines: Lines, choice: Choice, notes: Sequence[Note]) -> Lines:
    """With that choice in place of the standard's."""
    choices = tuple(choice if other.key == choice.key else other for other in lines.choices)
    return replace(lines, choices=choices, notes=(*lines.notes, *notes))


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
