"""The names that centreline files give their fields, likeliest first."""

import re
from collections.abc import Collection, Mapping

import numpy as np

from planner.arrays import Floats, Texts
from planner.errors import InputError, suggest
from planner.inputs.columns import candidates
from planner.inputs.roads.lines import each_distinct
from planner.inputs.roads.schemas import SCHEMAS, Schema
from planner.inputs.tables.table import plain

FROM, TO, ADD = "(from|frm|fr|f|low|lo|min|begin|beg)", "(to|t|high|hi|max|end)", "(add|addr|address|hn|num|ad)"
LEFT, RIGHT = "(l|lf|lt|left|le)", "(r|rt|rg|right|ri)"
ALONG, AGAINST = "(ft|fromto|fwd|forward|ab)", "(tf|tofrom|bwd|backward|rev|reverse|ba)"
SPEED = "(posted|post|max)?(speed|spd)(limit|lim|lmt|limi)?(mph|kph|kmh)?"
COST = "(cost|minutes|mins?|seconds|(travel|drive)?time|imp(edance)?)"
LEVEL = "(node)?(z|zlev(el)?|zlvl|level|lev|lvl|elev(ation)?|elevl(ev|vl)|grade(sep|level)|layer)(c|co|code)?"
HYPHENATED = 10**7
ZONE = "(addr)?(zip|zipcode|zip5|postcode|postalcode|postcomm|incmuni|msagcomm|city|town|muni|municipality)"


def _range(side: str, end: str) -> tuple[str, ...]:
    return (f"{side}{end}{ADD}?", f"{end}{ADD}?{side}", f"{side}{ADD}{end}", f"{ADD}{side}{end}", f"{ADD}{end}{side}")


NAME_PARTS = {
    "before": ("st pre dir", "(st|street)?pre(fix)?dir(ection(al)?)?", "prd|prefix|dirprefix|stprefix"),
    "type_before": ("st pre typ", "(st|street)?pre(fix)?type?"),
    "stem": ("st name", "(street|str|road|rd|base|fe|lst)name", "(addr)?street", "name", "road|rd|strasse"),
    "type": (
        "st pos typ",
        "(st|street|str|fe|lst)(post|suf|suffix)?type?",
        "(post|suf|suffix)type?|sts|(st|street)?suffix",
    ),
    "after": ("st pos dir", "(st|street)?(post?|suf|suffix)dir(ection(al)?)?", "pod|dirsuffix"),
}
STREET_NAMES = {
    "full_name": (
        "(st|street|road|rd)?full(st|street|road|rd)?(name?|nm)?",
        "(st|street|road)(label|namefull)|completestreetname",
    ),
    **NAME_PARTS,
    "zone": (f"{ZONE}({LEFT}|{RIGHT})?", f"({LEFT}|{RIGHT})(zip|city)"),
}
RANGES = {
    "left_from": _range(LEFT, FROM),
    "left_to": _range(LEFT, TO),
    "right_from": _range(RIGHT, FROM),
    "right_to": _range(RIGHT, TO),
}
NAMES = {
    "class": (
        "mtfcc",
        "road class",
        "highway|fclass",
        "cfcc",
        "(road|rd|street|st|func|funct|functional|carto)?class(code|ification|desc|name)?",
        "(road|rd|segment|seg|feature)(type|function)|funcsys(tem)?|fsystem|fcc|category|type|kind|layer",
    ),
    "oneway": (
        "one way(dir|direction|code|ind|flag|st)?",
        "(traffic|traf|travel|trav)(dir|direction|flow)|dir(of)?travel|flow(dir)?",
    ),
    "speed": (SPEED, "mph|kph|kmh|postedspee|postedspd"),
    "bridge": ("(is|has)?(bridge|tunnel|viaduct|overpass|elevated)(flag|yn|ind)?",),
    "structure": ("(road)?struct(ure)?(type?)?|(rw|roadway)type|grade ?sep(aration)?",),
    "access": ("emergency|access|motor vehicle|motorcar|vehicle",),
    "speed_along": (f"{ALONG}{SPEED}|{SPEED}{ALONG}",),
    "speed_against": (f"{AGAINST}{SPEED}|{SPEED}{AGAINST}",),
    "cost_along": (f"cost(s|len|time)?|{ALONG}{COST}|{COST}{ALONG}",),
    "cost_against": (f"reverse(c|co|cos|cost)(s|len|time)?|rcost|{AGAINST}{COST}|{COST}{AGAINST}",),
    "level_from": (f"(from|frm|fr|f|start|begin|beg|ref){LEVEL}|{LEVEL}(from|frm|fr|f|start|begin|beg)",),
    "level_to": (f"(to|t|end|nref){LEVEL}|{LEVEL}(to|t|end)",),
    **STREET_NAMES,
    **RANGES,
}


def fields_for(role: str, fields: Collection[str]) -> list[str]:
    """The national files' names for streets and addresses are like no others, so they hold in any layer."""
    national = [schema.fields_for(role, fields) for schema in SCHEMAS if role in STREET_NAMES or role in RANGES]
    return candidates(fields, NAMES[role]) + [field for found in national for field in found]


def options_for(role: str, fields: Mapping[str, Texts], schema: Schema, given: str | None) -> list[str]:
    """The field that the configuration gives for a role; or else the filled ones with a known name, likeliest first."""
    if given is not None:
        return [named_field(given, fields, f"{role}_field")] if given else []
    known = dict.fromkeys([*schema.fields_for(role, fields), *fields_for(role, fields)])
    return [field for field in known if (fields[field] != "").any()]


def named_field(name: str, fields: Collection[str], key: str) -> str:
    """The field that the configuration names, in any case, and cut to ten letters in a shapefile."""
    for fits in (name.__eq__, lambda field: plain(field) in (plain(name), plain(name[:10]))):
        if field := next(filter(fits, fields), None):
            return field
    raise InputError(f"has no field {name!r}", suggest(name, fields), where=f"[roads] {key}")


def street_names(fields: Mapping[str, Texts], count: int) -> Texts:
    """Whole names: from one field, or put together from direction, name and type."""
    filled = [name for name, values in fields.items() if (values != "").any()]
    whole, *parts = (
        next((fields[name] for name in fields_for(role, filled)), np.full(count, "", object))
        for role in ("full_name", *NAME_PARTS)
    )
    built = each_distinct(parts[0] + "\n" + parts[1] + "\n" + parts[2] + "\n" + parts[3] + "\n" + parts[4], _join)
    return np.where(whole != "", whole, built)


def _join(parts: str) -> str:
    """A name field may already hold the parts that also have fields of their own."""
    before, type_before, name, kind, after = parts.split("\n")
    words = name.casefold().split()
    if not words:
        return ""
    ahead = [part for part in (before, type_before) if part.casefold() not in words[:-1][:2]]
    behind = [part for part in (kind, after) if part.casefold() not in words[1:][-2:]]
    return " ".join(filter(None, [*ahead, name, *behind]))


def zones(fields: Mapping[str, Texts], count: int) -> Texts:
    return sum((fields[name] + "," for name in fields_for("zone", fields)), np.full(count, "", object))


def house_numbers(fields: Mapping[str, Texts]) -> Floats | None:
    """The four ends of each line's address ranges, if the file has them."""
    found = [fields_for(role, fields) for role in RANGES]
    if not all(found):
        return None
    return np.column_stack([each_distinct(fields[names[0]], house_number, float) for names in found])


def house_number(text: str) -> float:
    """12A is 12. A number like the 41-05 of Queens is set above all plain ones, so that it matches none of them."""
    if re.fullmatch(r"[1-9]\d{0,2}[,. '’]\d{3}([.,]0{1,2})?", text):
        text = re.sub(r"\D", "", text, count=1)  # a spreadsheet's thousands mark
    found = re.match(r"(\d{1,7})(?:-(\d{2,3})\b)?", text)
    if not found:
        return np.nan
    return HYPHENATED + int(found[1]) * 1000 + int(found[2]) if found[2] else int(found[1])
