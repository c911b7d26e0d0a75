"""Tell the roads over ice and snow, which are there for only part of the year."""

import re
from collections.abc import Collection, Mapping
from functools import partial

import numpy as np

from planner.arrays import Bools, Texts
from planner.inputs.columns import candidates
from planner.inputs.roads.lines import each_distinct

# For each of OpenStreetMap's keys: the names of such a field in other layers, and the values that mean a winter road.
SIGNS = {
    "ice_road": ("(is)?iceroad", "yes|y|true|t|1"),
    "winter_road": ("(is)?winter(road|only)", "yes|y|true|t|1"),
    "seasonal": ("season(al|ality)?", r"((autumn|spring); ?)*winter( only| road)?(; ?(autumn|spring))*"),
    "surface": ("(road|rd)?surf(ace)?(type?)?", "ice|snow|winter|(ice|winter) road"),
}


def is_winter_road(tags: Mapping[str, str]) -> bool:
    return any(_says_winter(key, tags[key]) for key in SIGNS if key in tags)


def season_fields(fields: Collection[str]) -> dict[str, str]:
    """The key that each such field stands for."""
    return {field: key for key, (names, _) in SIGNS.items() for field in candidates(fields, [names])}


def winter_roads(fields: Mapping[str, Texts], count: int) -> Bools:
    found = np.zeros(count, bool)
    for field, key in season_fields(fields).items():
        found |= each_distinct(fields[field], partial(_says_winter, key), bool)
    return found


def _says_winter(key: str, value: str) -> bool:
    return re.fullmatch(SIGNS[key][1], value, re.IGNORECASE) is not None
