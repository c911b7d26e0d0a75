"""Layers whose fields are OpenStreetMap's tags, as GDAL, QGIS, osmnx and Overpass Turbo export them."""

import re
from collections.abc import Iterable, Mapping

import numpy as np

from planner.arrays import Texts
from planner.inputs.columns import SHAPEFILE_LETTERS
from planner.inputs.roads.classes import KIND_OF_CODE
from planner.inputs.roads.lines import each_distinct
from planner.inputs.roads.simplified import EDGE_KEYS
from planner.inputs.roads.tags import WAY_KEYS
from planner.inputs.tables.table import plain

PACKED = ("othertags", "alltags", "tags")  # the tags without a field of their own, as "key"=>"value" or JSON
PAIR = re.compile(r"""["']([\w:]+)["'] ?(?:=>|:) ?["']([^"']*)["']""")
ONEWAY_VALUES = {"", "yes", "no", "true", "false", "1", "0", "-1", "reverse", "reversible", "alternating"}


def tag_fields(fields: Iterable[str]) -> dict[str, str]:
    """The key that each field stands for, though a shapefile has cut it; "" for a field of several tags."""
    keys: dict[str, list[str]] = {}
    for key in (*WAY_KEYS, *EDGE_KEYS):
        keys.setdefault(plain(key[:SHAPEFILE_LETTERS]), []).append(key)
    # Of keys that are cut alike, the plain one is far the commonest, and it comes first.
    known = {cut: same[0] for cut, same in keys.items()} | {plain(key): key for key in (*WAY_KEYS, *EDGE_KEYS)}
    known |= dict.fromkeys(PACKED, "")
    return {field: known[plain(field)] for field in fields if plain(field) in known}


def layer_tags(fields: Mapping[str, Texts], count: int) -> list[dict[str, str]] | None:
    """Each line's tags, or None if the layer is not OpenStreetMap's: a city's EMERGENCY field means something else."""
    keys = tag_fields(fields)
    highway = next((fields[field] for field, key in keys.items() if key == "highway"), None)
    if highway is None or not (filled := highway != "").any():
        return None
    if each_distinct(highway[filled], lambda text: text in KIND_OF_CODE or text[0] == "[", bool).mean() < 0.5:
        return None
    tags: list[dict[str, str]] = [{} for _ in range(count)]
    for field, key in sorted(keys.items(), key=lambda item: item[1]):
        values = fields[field]
        for index in np.flatnonzero(values != "").tolist():
            tags[index].update({key: values[index]} if key else PAIR.findall(values[index]))
    return tags


def has_own_directions(values: Texts) -> bool:
    """Whether a one-way field has been recoded, as to B, F and T."""
    return bool(each_distinct(values, lambda text: text.lower() not in ONEWAY_VALUES, bool).mean() > 0.02)
