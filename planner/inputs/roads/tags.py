"""What OpenStreetMap's tags mean for an ambulance."""

from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from planner.arrays import Floats, Ints
from planner.inputs.roads.classes import KIND_OF_CODE, kind_of
from planner.inputs.roads.lines import Lines, counted
from planner.inputs.roads.speeds import limit_kph
from planner.model.records import Note

Tags = Mapping[str, str]
ACCESS_KEYS = ("motorcar", "motor_vehicle", "vehicle", "access")  # the most specific first
WAY_KEYS = (
    "highway", "name", "ref", "oneway", "oneway:emergency", "junction", "maxspeed", "bridge", "tunnel",
    "area", "service", "emergency", "psv", "bus", *ACCESS_KEYS,
)  # fmt: skip
NODE_KEYS = ("barrier", "bollard", "emergency", *ACCESS_KEYS)
YES = ("yes", "designated", "official", "permissive", "destination", "private")
FIXED_BARRIERS = (
    "bollard", "block", "jersey_barrier", "cycle_barrier", "stile", "turnstile", "kissing_gate", "planter",
    "wall", "fence", "debris", "log",
)  # fmt: skip
NEVER_DRIVEN = ("steps", "elevator", "corridor", "platform", "proposed", "abandoned")
NOT_FOR_TRAFFIC = ("construction", "raceway", "bus_guideway")  # whatever their tags say of cars
_limit_kph = lru_cache(maxsize=1024)(limit_kph)


class Way(NamedTuple):
    """The part of `Lines` that has one entry a line."""

    label: str
    kind: str
    limit_kph: float
    forward: bool
    backward: bool
    bridge: bool
    name: str


def for_emergencies(tags: Tags) -> bool:
    return (
        tags.get("emergency") in YES or tags.get("access") == "emergency" or tags.get("service") == "emergency_access"
    )


def may_enter(tags: Tags) -> bool:
    """Private roads and bus lanes are open to an ambulance; only a plain "no" keeps it out."""
    if tags.get("emergency") == "no":
        return False
    if for_emergencies(tags) or tags.get("psv") in YES or tags.get("bus") in YES:
        return True
    return next((tags[key] for key in ACCESS_KEYS if tags.get(key)), "yes") != "no"


def blocks(tags: Tags) -> bool:
    """Whether a node stops an ambulance. Gates and bollards that move are taken to open."""
    if "barrier" not in tags or for_emergencies(tags):
        return False
    moves = tags.get("bollard") in ("rising", "removable", "foldable", "flexible")
    passable = moves or any(tags.get(key) in YES for key in ACCESS_KEYS[:2])
    return tags.get("emergency") == "no" or (tags["barrier"] in FIXED_BARRIERS and not passable)


def directions(tags: Tags) -> tuple[bool, bool]:
    implied = tags.get("junction") in ("roundabout", "circular") or tags.get("highway") == "motorway"
    oneway = (tags.get("oneway:emergency") or tags.get("oneway") or ("yes" if implied else "no")).lower()
    if oneway == "reversible":  # its direction at the time of a call is not known
        return False, False
    return oneway not in ("-1", "reverse"), oneway not in ("yes", "true", "1")


def describe(tags: Tags, forward: bool, backward: bool, limit: str) -> Way:
    label = tags.get("highway", "")
    kind = KIND_OF_CODE.get(label) or (label and ("track" if kind_of(label) == "track" else "path"))
    for_cars = label not in NOT_FOR_TRAFFIC and any(tags.get(key) in YES for key in ACCESS_KEYS[:2])
    if kind == "path" and (for_cars or for_emergencies(tags)) and label not in NEVER_DRIVEN:
        kind = "track"
    allowed = may_enter(tags) and tags.get("area") != "yes"
    bridge = tags.get("bridge", "no") != "no" or tags.get("tunnel", "no") not in ("no", "building_passage")
    name = tags.get("name") or tags.get("ref", "")
    return Way(label, kind, _limit_kph(limit), forward and allowed, backward and allowed, bridge, name)


def make_lines(
    ways: Sequence[Way], lon: Floats, lat: Floats, line: Ints, node: Ints, barriers: Ints, notes: list[Note]
) -> Lines:
    label, kind, limit, forward, backward, bridge, name = np.array(ways, object).reshape(-1, 7).T
    on_roads = np.isin(barriers, node[(kind != "path")[line]]).sum()
    notes = [*notes, *counted("read", on_roads, "{} bollards and other fixed barriers cut a road.")]
    return Lines(
        lon, lat, line, node, label, kind, limit.astype(float), forward.astype(bool), backward.astype(bool),
        bridge.astype(bool), name, tuple(notes), barriers=barriers,
    )  # fmt: skip
