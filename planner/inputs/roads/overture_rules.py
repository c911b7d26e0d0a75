"""What the rules of an Overture segment mean for an ambulance.

A property is a list of rules. Each may be scoped to a part of the segment, a heading, modes of travel, times, purposes
or sizes of vehicle, and the last one that matches decides.
"""

import json
import re
from collections.abc import Mapping
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from planner.inputs.roads.classes import kind_of
from planner.inputs.roads.simplified import literal
from planner.inputs.roads.speeds import limit_kph
from planner.inputs.roads.tags import NEVER_DRIVEN, SIDES, Way

AMBULANCE = frozenset(("vehicle", "motor_vehicle", "car", "emergency"))  # the modes that it belongs to
NOT_ROADS = {"rail": "rail", "water": "ferry"}  # the class that each such subtype is given
STRUCTURES = frozenset(("is_bridge", "is_tunnel"))
NOT_IN_SERVICE = frozenset(("is_under_construction", "is_abandoned"))
LINKED = ("motorway", "trunk", "primary", "secondary", "tertiary")
MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
SEASON = re.compile(r"({0})(?: \d\d?)? ?- ?({0})(?: \d\d?)?".format("|".join(MONTHS)))
ALWAYS = ("", "24/7", "00:00-24:00")


class Rule(NamedTuple):
    values: frozenset[str]  # a type of access, a speed with its unit, a subclass, or flags
    start: float  # as shares of the segment's length
    end: float
    heading: str
    modes: frozenset[str]
    during: str
    for_some: bool  # only for some purposes or people, such as deliveries or residents
    by_size: bool

    def holds(self, heading: str, month: str) -> bool:
        """Hours of the day and sizes of vehicle are not modelled, so a rule for those never holds."""
        if self.by_size or self.heading not in ("", heading):
            return False
        if season := SEASON.fullmatch(self.during):
            first, last = (MONTHS.index(name) for name in season.groups())
            return (MONTHS.index(month) - first) % 12 <= (last - first) % 12
        return self.during in ALWAYS

    @property
    def binds_ambulances(self) -> bool:
        return not self.for_some and (not self.modes or bool(self.modes & AMBULANCE))

    @property
    def is_by_the_hour(self) -> bool:
        return self.during not in ALWAYS and not SEASON.fullmatch(self.during)


Rules = tuple[Rule, ...]


def nested(text: str) -> Any:
    """A list or a record, from JSON or from the way that Python and numpy print one. Raises ValueError."""
    try:
        return json.loads(text or "[]")
    except (ValueError, RecursionError):
        without_arrays = re.sub(r"array\((\[[^()]*\])(, dtype=\w+)?\)", r"\1", text)
        if (value := literal(without_arrays.replace("} {", "}, {"))) is None:
            raise ValueError(text) from None
        return value


@lru_cache(maxsize=2**14)
def parse_rules(text: str) -> Rules:
    """Raises ValueError for anything but a list of rules."""
    try:
        rules = nested(text)
        return tuple(_rule(rule) for rule in (rules if isinstance(rules, list) else [rules]))
    except (TypeError, AttributeError, OverflowError):
        raise ValueError(text) from None


def _rule(rule: Any) -> Rule:
    if isinstance(rule, str):  # flags may be listed bare
        rule = {"value": rule}
    when, speed = rule.get("when") or {}, rule.get("max_speed")
    values = _words(rule.get("access_type") or rule.get("values") or rule.get("value"))
    if speed:
        values = _words(f"{speed.get('value')} {speed.get('unit') or 'km/h'}")
    start, end = map(float, rule.get("between") or (0, 1))
    heading, during = ((when.get(scope) or "").strip().lower() for scope in ("heading", "during"))
    if not 0 <= start <= end <= 1 or heading not in ("", *SIDES):
        raise ValueError(rule)
    for_some = bool(when.get("using") or when.get("recognized"))
    return Rule(values, start, end, heading, _words(when.get("mode")), during, for_some, bool(when.get("vehicle")))


def _words(value: Any) -> frozenset[str]:
    return frozenset(word.lower() for word in ([value] if isinstance(value, str) else value or ()))


def read_piece(texts: Mapping[str, str], rules: Mapping[str, Rules], *, southern: bool) -> Way:
    """A piece of a segment, from its plain fields and the rules that cover it."""
    summer, winter = ("jan", "jul") if southern else ("jul", "jan")
    access = rules["access_restrictions"]
    flags = {flag for rule in (*rules["road_flags"], *rules["subclass_rules"]) for flag in rule.values}
    label, kind = _class(texts, flags, access)
    in_summer, in_winter = ([_may_drive(access, side, month) for side in SIDES] for month in (summer, winter))
    winter_only = any(in_winter) and not any(in_summer)
    forward, backward = in_winter if winter_only else in_summer
    along, against = (_limit(rules["speed_limits"], side, summer) for side in SIDES)
    aloft, retired = bool(flags & STRUCTURES), bool(flags & NOT_IN_SERVICE)
    return Way(label, kind, along, against, forward, backward, aloft, retired, winter_only, "")


def _class(texts: Mapping[str, str], flags: set[str], access: Rules) -> tuple[str, str]:
    """The class under OpenStreetMap's name for it, and its kind."""
    if label := NOT_ROADS.get(texts["subtype"].lower()):
        return label, "path"
    label = texts["class"].lower()
    if label in LINKED and {"is_link", "link"} & {*flags, texts["subclass"].lower()}:
        label += "_link"
    kind = kind_of(label)
    # A bare "vehicle" may be a bicycle.
    for_motors = [rule for rule in access if rule.modes & AMBULANCE - {"vehicle"} and rule.during in ALWAYS]
    if kind == "path" and label not in NEVER_DRIVEN and for_motors and "denied" not in for_motors[-1].values:
        kind = "track"
    return label, kind


def _may_drive(access: Rules, heading: str, month: str) -> bool:
    """As in OpenStreetMap, an ambulance uses private roads and bus roads, but not against a one-way street."""
    is_open, wrong_way = True, False
    for rule in access:
        if not rule.holds(heading, month):
            continue
        if "denied" in rule.values:
            if rule.binds_ambulances:
                is_open, wrong_way = False, wrong_way or bool(rule.heading)
        elif wrong_way:
            if "emergency" in rule.modes or (rule.heading and rule.binds_ambulances):
                is_open, wrong_way = True, False
        elif not rule.modes or rule.modes & {*AMBULANCE, "bus"}:
            is_open = True
    return is_open


def _limit(limits: Rules, heading: str, month: str) -> float:
    matching = [rule for rule in limits if rule.values and rule.binds_ambulances and rule.holds(heading, month)]
    return limit_kph(min(matching[-1].values)) if matching else np.nan
