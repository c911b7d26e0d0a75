"""What OpenStreetMap's tags mean for an ambulance, whichever format carries them."""

from collections.abc import Mapping, Sequence
from datetime import date
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from planner.arrays import Floats, Ints
from planner.inputs.lifespans import rules_out
from planner.inputs.roads.classes import KIND_OF_CODE, kind_of
from planner.inputs.roads.lines import Lines, counted
from planner.inputs.roads.seasons import SIGNS, is_winter_road
from planner.inputs.roads.speeds import limit_kph
from planner.model.records import Note

Tags = Mapping[str, str]
MODES = ("motorcar", "motor_vehicle", "vehicle")  # the most specific first
ACCESS_KEYS = (*MODES, "access")
SIDES = ("forward", "backward")
ONEWAY_KEYS = (*(f"oneway:{mode}" for mode in ("emergency", *MODES)), "oneway")
LIMIT_KEYS = ("maxspeed", "maxspeed:type", "zone:maxspeed", "source:maxspeed", "zone:traffic")
DATE_KEYS = {"opening_date": "opened", "start_date": "opened", "end_date": "closed"}
UNUSED_KEYS = ("disused", "abandoned", "construction", "proposed")
WAY_KEYS = (
    "highway", "route", "junction", "bridge", "tunnel", "location", "area", "service", "smoothness", "impassable",
    "emergency", "psv", "bus", *ACCESS_KEYS, *ONEWAY_KEYS, *LIMIT_KEYS, *DATE_KEYS, *UNUSED_KEYS, *SIGNS,
    *(f"{key}:{side}" for key in ("maxspeed", "emergency", *ACCESS_KEYS) for side in SIDES),
)  # fmt: skip
YES = frozenset(("yes", "designated", "official", "permissive", "destination", "private", "delivery", "permit"))
FIXED_BARRIERS = (
    "bollard", "block", "jersey_barrier", "cycle_barrier", "motorcycle_barrier", "stile", "horse_stile", "turnstile",
    "full-height_turnstile", "kissing_gate", "planter", "wall", "retaining_wall", "fence", "hedge", "guard_rail",
    "cable_barrier", "ditch", "debris", "log", "rock", "tank_trap", "bus_trap",
)  # fmt: skip
NEVER_DRIVEN = ("steps", "elevator", "corridor", "platform", "proposed", "abandoned", "ferry")
NOT_FOR_TRAFFIC = ("construction", "raceway", "bus_guideway")  # whatever their tags say of cars
ON_THE_GROUND = (
    "",
    "no",
    "n",
    "false",
    "f",
    "0",
    "unknown",
    "building_passage",
    "culvert",
    "low_water_crossing",
    "avalanche_protector",
)
_limit_kph = lru_cache(maxsize=1024)(limit_kph)


class Way(NamedTuple):
    """The part of `Lines` that has one entry a line."""

    label: str
    kind: str
    limit_kph: float
    back_limit_kph: float
    forward: bool
    backward: bool
    bridge: bool
    retired: bool
    winter: bool
    name: str

    def turned(self) -> "Way":
        """The same road, drawn from its other end."""
        return self._replace(
            limit_kph=self.back_limit_kph, back_limit_kph=self.limit_kph, forward=self.backward, backward=self.forward
        )


def read_way(tags: Tags, day: date) -> Way:
    """`day` decides whether a road with dates is in service."""
    rules = tuple((key, value) for key, value in tags.items() if key in _KEYS and value)
    return Way(*_read_rules(rules, day)[:-1], tags.get("name") or tags.get("ref", ""))


_KEYS = frozenset(WAY_KEYS)


@lru_cache(maxsize=2**14)
def _read_rules(rules: tuple[tuple[str, str], ...], day: date) -> Way:
    tags = {key: value.strip().lower() for key, value in rules}
    label = dict(rules).get("highway", "ferry" if tags.get("route") == "ferry" else "")
    highway = label.lower()
    kind = KIND_OF_CODE.get(highway) or (label and ("track" if kind_of(label) == "track" else "path"))
    for_cars = highway not in NOT_FOR_TRAFFIC and bool(_most_specific(tags, MODES) & YES)
    if kind == "path" and (for_cars or _for_emergencies(tags)) and highway not in NEVER_DRIVEN:
        kind = "track"
    # The second of these is for tractors and tanks.
    passable = tags.get("smoothness") not in ("impassable", "very_horrible") and tags.get("impassable") != "yes"
    passable &= tags.get("area") != "yes"
    forward, backward = (
        passable and goes and may_enter(_on_side(tags, side))
        for goes, side in zip(_directions(tags), SIDES, strict=True)
    )
    along, against = (_limit(_on_side(tags, side)) for side in SIDES)
    aloft = any(tags.get(key, "") not in ON_THE_GROUND for key in ("bridge", "tunnel"))
    aloft |= tags.get("location") in ("underground", "underwater", "overhead")
    retired = any(tags.get(key) == "yes" for key in UNUSED_KEYS)
    retired |= any(rules_out(role, tags[key], day) for key, role in DATE_KEYS.items() if key in tags)
    return Way(label, kind, along, against, forward, backward, aloft, retired, is_winter_road(tags), "")


def _on_side(tags: Tags, side: str) -> Tags:
    """The tags as they hold for a drive in one direction."""
    return {**tags, **{key.removesuffix(f":{side}"): value for key, value in tags.items() if key.endswith(f":{side}")}}


def _limit(tags: Tags) -> float:
    """A sign's number, or else the law's for the kind of road. The later keys also hold sources, such as a year."""
    texts = [tags[key] for key in LIMIT_KEYS if key in tags and (key == "maxspeed" or tags[key][2:3] in (":", "-"))]
    return next((kph for kph in map(_limit_kph, texts) if np.isfinite(kph)), np.nan)


def _most_specific(tags: Tags, keys: Sequence[str]) -> set[str]:
    value = next((tags[key] for key in keys if tags.get(key)), "")
    return {part.strip() for part in value.split(";")} - {""}


def _for_emergencies(tags: Tags) -> bool:
    named = any("emergency" in _most_specific(tags, [key]) for key in ACCESS_KEYS)
    return named or tags.get("emergency") in YES or tags.get("service") == "emergency_access"


def _admits(tags: Tags) -> bool | None:
    """What the access tags say of an ambulance, if anything. It uses private roads and bus lanes."""
    if tags.get("emergency") == "no":
        return False
    if _for_emergencies(tags) or tags.get("psv") in YES or tags.get("bus") in YES:
        return True
    values = _most_specific(tags, ACCESS_KEYS) - {"unknown"}
    return values != {"no"} if values else None


def may_enter(tags: Tags) -> bool:
    return _admits(tags) is not False


def blocks(tags: Tags) -> bool:
    """Whether a node stops an ambulance. Without access tags, gates and bollards that move are taken to open."""
    if tags.get("barrier", "no") == "no":
        return False
    if tags["barrier"] == "bus_trap":  # it lets only a bus's wide axles pass
        return not _for_emergencies(tags)
    if (admits := _admits(tags)) is not None:
        return not admits
    return tags["barrier"] in FIXED_BARRIERS and tags.get("bollard") not in (
        "rising",
        "removable",
        "foldable",
        "flexible",
    )


def _directions(tags: Tags) -> tuple[bool, bool]:
    implied = tags.get("junction") in ("roundabout", "circular") or tags.get("highway") == "motorway"
    oneway = next((tags[key] for key in ONEWAY_KEYS if key in tags), "yes" if implied else "no")
    if oneway == "reversible":  # its direction at the time of a call is not known
        return False, False
    return oneway not in ("-1", "reverse"), oneway not in ("yes", "true", "1")


def make_lines(
    ways: Sequence[Way], lon: Floats, lat: Floats, line: Ints, node: Ints, barriers: Ints, notes: list[Note]
) -> Lines:
    label, kind, limit, back, forward, backward, bridge, retired, winter, name = (
        np.array(ways, object).reshape(-1, len(Way._fields)).T
    )
    on_roads, retired = np.isin(barriers, node[(kind != "path")[line]]).sum(), retired.astype(bool)
    notes = [*notes, *counted("read", on_roads, "{} bollards and other barriers cut a road.")]
    return Lines(
        lon, lat, line, node, label, kind, limit.astype(float), back.astype(float), forward.astype(bool),
        backward.astype(bool), bridge.astype(bool), retired, winter.astype(bool), name, tuple(notes),
        barriers=barriers,
    )  # fmt: skip
