"""The edges of osmnx, which may be turned round, and may list the tags of several ways."""

import ast
from contextlib import suppress
from datetime import date
from typing import Any

import numpy as np

from planner.inputs.roads.classes import KINDS, kind_of
from planner.inputs.roads.speeds import FASTEST_KPH, limit_kph
from planner.inputs.roads.tags import Tags, Way, read_way

EDGE_KEYS = ("osmid", "reversed", "length", "speed_kph", "travel_time")
LONGEST_BRIDGE_METRES = 500  # a longer edge of several ways is a road with a bridge somewhere on it


def read_edge(data: Tags, day: date) -> Way:
    """Of several values, the one that hinders most stands for all; several limits count as equal parts."""
    lists = {key: values for key, text in data.items() if text.startswith("[") and (values := _values(text))}
    tags = {**data, **{key: _hindering(key, values) for key, values in lists.items()}}
    metres, seconds = (_number(tags.get(key, "")) for key in ("length", "travel_time"))
    if "osmid" in lists and metres > LONGEST_BRIDGE_METRES:
        tags.pop("bridge", None)
    way = read_way(tags, day)
    if tags.get("reversed", "").lower() in ("true", "1") and tags.get("oneway", "").lower() not in ("yes", "true", "1"):
        way = way.turned()
    # osmnx's own time knows how long each part is, which the list of limits does not tell.
    own = 3.6 * metres / seconds if seconds > 0 else np.nan
    if 0 < own <= FASTEST_KPH and lists.keys() & {"maxspeed", "speed_kph"}:
        return way._replace(limit_kph=own, back_limit_kph=own)
    if "speed_kph" in tags:
        own = limit_kph(tags["speed_kph"])
    along, against = (kph if np.isfinite(kph) or not 0 < own <= FASTEST_KPH else own for kph in way[2:4])
    return way._replace(limit_kph=along, back_limit_kph=against)


def _hindering(key: str, values: list[str]) -> str:
    if key == "highway":
        return min(values, key=lambda name: KINDS[kind_of(name)].speed_kph)
    if key.startswith(("maxspeed", "speed_kph")):
        return ";".join(values)
    if key in ("bridge", "tunnel", "oneway"):
        return next((value for value in values if value.lower() not in ("no", "false", "building_passage")), values[0])
    return next((value for value in values if value.lower() in ("no", "false", "impassable")), values[0])


def _values(text: str) -> list[str]:
    return [str(value) for value in values] if isinstance(values := literal(text), list) else []


def _number(text: str) -> float:
    with suppress(ValueError):
        return float(text)
    return np.nan


def literal(text: str) -> Any:
    """What Python wrote with `str`, or None."""
    with suppress(ValueError, SyntaxError, TypeError, MemoryError, RecursionError):
        return ast.literal_eval(text)
    return None
