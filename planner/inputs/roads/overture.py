"""Overture's segments: cut where their rules change, and joined at their connectors."""

from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from planner.arrays import Bools, Floats, Ints, Texts
from planner.errors import InputError
from planner.inputs.columns import SHAPEFILE_LETTERS
from planner.inputs.roads.fields import street_names
from planner.inputs.roads.junctions import flat_metres, shared_vertices
from planner.inputs.roads.layers import Features
from planner.inputs.roads.linear import Marked, cut, ends_of, mark
from planner.inputs.roads.lines import Lines, counted, each_distinct
from planner.inputs.roads.overture_rules import NOT_ROADS, Rules, nested, parse_rules, read_piece
from planner.inputs.roads.tags import Way, make_lines
from planner.inputs.tables.table import plain
from planner.model.records import Note

PLAIN_KEYS = ("subtype", "class", "subclass")
RULE_KEYS = ("access_restrictions", "speed_limits", "road_flags", "subclass_rules")
KEYS = (*PLAIN_KEYS, *RULE_KEYS, "connectors", "names")
CONNECTOR_METRES = 5  # the most that two segments may disagree on where a connector is


def overture_fields(fields: Iterable[str]) -> dict[str, str]:
    """The layer's field for each of Overture's keys, though a shapefile has cut it."""
    keys = {plain(spelt): key for key in KEYS for spelt in (key, key[:SHAPEFILE_LETTERS])}
    return {keys[plain(field)]: field for field in fields if plain(field) in keys}


def is_overture(fields: Mapping[str, Texts]) -> bool:
    """A city's layer may have a CLASS and a SUBTYPE too, so the values must be Overture's."""
    own = {key: fields[field] for key, field in overture_fields(fields).items()}
    if any(text.startswith("[{") for key in (*RULE_KEYS, "connectors") for text in set(own.get(key, ()))):
        return True
    subtypes = set(own.get("subtype", ())) - {""}
    return "class" in own and "road" in subtypes and subtypes <= {"road", *NOT_ROADS}


def read_segments(features: Features) -> tuple[Features, Lines]:
    """The features cut into pieces that each have one set of rules, and the same pieces as lines."""
    rules = {key: _parsed(features, key, parse_rules) for key in RULE_KEYS}
    connectors = _parsed(features, "connectors", _parse_connectors)
    changes = [
        (line, share)
        for by_line in rules.values()
        for line, own in enumerate(by_line)
        for rule in own
        for share in (rule.start, rule.end)
        if 0 < share < 1
    ]
    joins = [(line, share) for line, own in enumerate(connectors) for _, share in own]
    on_line, at_share = np.array([*changes, *joins], float).reshape(-1, 2).T
    marked = mark(features.lon, features.lat, features.line, on_line.astype(np.int64), at_share)
    at_change, at_connector = np.split(marked.vertex, [len(changes)])
    node, by_position = _nodes(marked, at_connector, [name for own in connectors for name, _ in own])

    vertex, piece = cut(marked.line, at_change)
    first, last = (vertex[end] for end in ends_of(piece))
    source, middle = marked.line[first], (marked.share[first] + marked.share[last]) / 2
    pieces = replace(
        features,
        lon=marked.lon[vertex],
        lat=marked.lat[vertex],
        line=piece,
        fields={field: values[source] for field, values in features.fields.items()},
        feature=features.feature[source],
    )
    ways = _ways(pieces, {key: [by_line[line] for line in source] for key, by_line in rules.items()}, middle)
    notes = [*features.notes, *_notes(rules["access_restrictions"], by_position)]
    lines = make_lines(ways, pieces.lon, pieces.lat, piece, node[vertex], np.empty(0, np.int64), notes)
    return pieces, replace(lines, name=_names(pieces), on_structure=lines.bridge, drawn=by_position.mean() > 0.5)


def _texts(features: Features, key: str) -> Texts:
    field = overture_fields(features.fields).get(key)
    return features.fields[field] if field else np.full(features.count, "", object)


def _parsed(features: Features, key: str, parse: Callable[[str], Any]) -> list[Any]:
    parsed = []
    for text, feature in zip(_texts(features, key), features.feature, strict=True):
        try:
            parsed.append(parse(text) if text else ())
        except ValueError:
            remedy = "Export the segments again as GeoParquet or GeoJSON; a shapefile cuts long fields short."
            cause = f"{key} is not a list in Overture's form"
            raise InputError(cause, remedy, where=f"feature {feature + 1}") from None
    return parsed


def _parse_connectors(text: str) -> list[tuple[str, float]]:
    """The id of each, and its share of the way along. Early releases give only ids, which place nothing."""
    if not text.startswith("[{"):
        return []
    try:
        connectors = [(str(each["connector_id"]), float(each["at"])) for each in nested(text)]
    except (TypeError, KeyError, OverflowError):
        raise ValueError(text) from None
    if not all(0 <= share <= 1 for _, share in connectors):
        raise ValueError(text)
    return connectors


def _nodes(marked: Marked, at_connector: Ints, names: list[str]) -> tuple[Ints, Bools]:
    """The node of each vertex, and the lines that are joined by position and not by their connectors.

    Those lack a connector at an end, or place one elsewhere than another line does, as after clipping.
    """
    connector, _ = pd.factorize(np.array(names, object))
    first_seen = at_connector[np.unique(connector, return_index=True)[1]][connector]
    xy = flat_metres(marked.lon, marked.lat)
    misplaced = ~(np.hypot(*(xy[at_connector] - xy[first_seen]).T) <= CONNECTOR_METRES)
    disputed = np.isin(connector, connector[misplaced])
    first, last = ends_of(marked.line)
    by_position = ~(np.isin(first, at_connector) & np.isin(last, at_connector))
    by_position[marked.line[at_connector[disputed]]] = True

    place = shared_vertices(marked.lon, marked.lat)
    touching = np.flatnonzero(np.isin(place, place[by_position[marked.line]]))
    first_there = np.unique(place, return_index=True)[1][place[touching]]
    same = np.r_[at_connector[~disputed], touching], np.r_[first_seen[~disputed], first_there]
    graph = coo_array((np.ones(len(same[0])), same), shape=(len(place), len(place)))
    return connected_components(graph, directed=False)[1].astype(np.int64), by_position


def _ways(pieces: Features, rules: Mapping[str, list[Rules]], middle: Floats) -> list[Way]:
    """`rules` are those of each piece's whole segment, and `middle` is where on that the piece lies."""
    southern = bool(np.nansum(pieces.lat) < 0)

    @cache
    def way(texts: tuple[str, ...], covering: tuple[Rules, ...]) -> Way:
        by_key = dict(zip(rules, covering, strict=True))
        return read_piece(dict(zip(PLAIN_KEYS, texts, strict=True)), by_key, southern=southern)

    plain_texts = zip(*(_texts(pieces, key) for key in PLAIN_KEYS), strict=True)
    ways = []
    for texts, share, *lists in zip(plain_texts, np.clip(middle, 0, 1).tolist(), *rules.values(), strict=True):
        covering = tuple(tuple(rule for rule in own if rule.start <= share <= rule.end) for own in lists)
        ways.append(way(texts, covering))
    return ways


def _names(pieces: Features) -> Texts:
    primary = each_distinct(_texts(pieces, "names"), _primary_name)
    return np.where(primary != "", primary, street_names(pieces.fields, pieces.count))


def _primary_name(text: str) -> str:
    if not text.startswith("{"):
        return text
    with suppress(ValueError, AttributeError):
        return " ".join(str(nested(text).get("primary") or "").split())
    return ""


def _notes(access: list[Rules], by_position: Bools) -> list[Note]:
    by_the_hour = sum(any(rule.is_by_the_hour and rule.binds_ambulances for rule in own) for own in access)
    unplaced = "{} segments have no connectors that fit their shape, and join wherever they share a vertex."
    return [
        Note("read", "The fields are read as Overture's segments (© OpenStreetMap contributors, Overture Maps)."),
        *counted("assumed", by_the_hour, "{} segments have rules of access for some hours, which are not applied."),
        *counted("assumed", by_position.sum(), unplaced),
    ]
