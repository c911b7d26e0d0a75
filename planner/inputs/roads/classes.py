"""The classes of OpenStreetMap, TIGER, NENA and city files, as one set of kinds."""

import re
from typing import NamedTuple

import numpy as np

from planner.arrays import Texts
from planner.inputs.roads.lines import each_distinct


class Kind(NamedTuple):
    speed_kph: float  # where neither the configuration nor the file gives one; 0 is closed
    rank: int  # as in `Roads`; 0 is limited access


KINDS = {
    "motorway": Kind(95, 0),
    "ramp": Kind(55, 0),
    "trunk": Kind(75, 1),
    "main": Kind(60, 1),
    "secondary": Kind(55, 1),
    "collector": Kind(48, 1),
    "link": Kind(45, 1),
    "street": Kind(40, 2),
    "": Kind(40, 2),
    "service": Kind(20, 3),
    "track": Kind(15, 3),
    "winter": Kind(30, 3),  # over ice or snow; closed unless the settings keep it
    "path": Kind(0, 3),
    "ferry": Kind(0, 3),
}
CODES = {
    "motorway": "motorway s1100",
    "ramp": "motorway_link s1630",
    "trunk": "trunk",
    "main": "primary s1200",
    "secondary": "secondary",
    "collector": "tertiary",
    "link": "trunk_link primary_link secondary_link tertiary_link",
    "street": "residential unclassified road busway s1400 s1640",
    "service": "service living_street s1730 s1740 s1780",
    "track": "track s1500 s1750",
    "winter": "ice_road winter_road",
    "path": "footway path cycleway bridleway steps pedestrian corridor platform elevator construction "
    "proposed abandoned raceway bus_guideway ferry s1710 s1720 s1810 s1820 s1830",
}
KIND_OF_CODE = {code: kind for kind, codes in CODES.items() for code in codes.split()}
# The first that is found in a class's words decides.
WORDS = {
    "winter": r"^(winter|ice|hiver)$|\b(winter|ice) (access )?(road|crossing)|route d hiver|(route|pont) de glace"
    r"|^(vinter|is)v[aäe]g$|^(talvi|jää)tie$|зимник",
    "track": r"vehicular trail|4wd|\btrack|unimproved|\bdirt|forest|logging|fire (road|lane)",
    "path": r"pedestri|walk|stair|\bsteps|bike|bicycle|cycle|bridle|\bfoot|\bpath|\btrails?\b|\bpaper|proposed"
    r"|planned|unbuilt|vacated|abandoned|\brail|ferry|\bwater|^[bchlpr]\d{4}$",  # the last: TIGER's non-roads
    "ramp": r"\bramp|slip road|interchange|^a63$",
    "street": r"service drive|frontage|^a[46]\d$",
    "motorway": r"freeway|interstate|motorway|expressway|turnpike|tollway|(limited|controlled) access|^a1\d$",
    "service": r"alley|private|parking|driveway|service|^a7[034]$",
    "collector": r"collector|tertiary",
    "secondary": r"minor arterial|secondary|^b road|^a3\d$",
    "main": r"arterial|highway|\bhwy|primary|principal|major|^a road|^a2\d$",
}
LOCAL = r"local|residential|street|minor|neighbou?rhood"
NENA = {"primary": "motorway", "secondary": "main"}
NOT_NENA = r"motorway|freeway|interstate|expressway|trunk|tertiary|residential|unclassified|_link"
STREET_TYPES = {"st", "street", "ave", "av", "avenue", "dr", "drive", "ln", "lane", "ct", "court", "blvd", "pl", "way"}
NAMES = {
    "ramp": r"\bramp\b",
    "motorway": r"^(i|ih|interstate)[- ]*\d+( ?[nsew]b?| \w+bound)?$|\b(fwy|freeway|motorway)( [nsew]b?)?$",
}


def kind_of(label: str) -> str:
    """The kind that a code or a description means, or ""."""
    text = label.casefold()
    if text in KIND_OF_CODE:
        return KIND_OF_CODE[text]
    words = re.sub(r"[\W_]+", " ", text)
    return _first_found(WORDS, words) or ("street" if re.search(LOCAL, words) else "")


def kinds_of(labels: Texts, field: str) -> Texts:
    """In NENA's scheme, unlike OpenStreetMap's, a primary road has limited access."""
    present = {label.casefold() for label in set(labels)}
    named_so = re.sub(r"[\W_]", "", field.casefold()) == "roadclass"
    is_nena = (named_so or {"local", "ramp"} <= present) and not re.search(NOT_NENA, " ".join(present))
    return each_distinct(labels, lambda label: (is_nena and NENA.get(label.casefold())) or kind_of(label))


def are_street_types(labels: Texts) -> bool:
    """A field called TYPE often ends the street's name, and Deer Trail is no footpath."""
    return len({label.casefold().rstrip(".") for label in set(labels)} & STREET_TYPES) >= 3


def kinds_by_name(kinds: Texts, names: Texts) -> Texts:
    """Where the class says nothing, a name such as "I-80" or "ON RAMP" still marks limited access."""
    kinds, unknown = kinds.copy(), np.flatnonzero(kinds == "")
    kinds[unknown] = each_distinct(names[unknown], lambda name: _first_found(NAMES, name.casefold()))
    return kinds


def _first_found(patterns: dict[str, str], text: str) -> str:
    return next((kind for kind, pattern in patterns.items() if re.search(pattern, text)), "")
