"""Speed limits, in either unit."""

import re
from dataclasses import dataclass

import numpy as np
import shapely

from planner.arrays import Floats, Texts
from planner.config.roads import RoadSettings
from planner.inputs.roads.fields import fields_for, options_for
from planner.inputs.roads.implicit_limits import MPH, implicit_kph
from planner.inputs.roads.layers import Features
from planner.inputs.roads.lines import counted, each_distinct
from planner.inputs.roads.schemas import Schema
from planner.model.choices import Basis, Choice, RunnerUp
from planner.model.records import Note

KPH = {"kph": 1.0, "mph": MPH}
UNIT_NAMES = {"kph": "km/h", "mph": "mph"}
FASTEST_KPH = 150  # above this, and 99, are the codes that files use for "not known"
# Rough outlines of where signs are in miles: the lower 48 states, Alaska, Hawaii and Britain.
MILES = (
    "MULTIPOLYGON (((-125 48.3, -123.2 48.3, -123.2 49, -95 49, -84.5 46.5, -82.4 43, -83.1 42, -79 42.8, "
    "-79 43.5, -76.5 44, -74.8 45, -71.5 45, -69.2 47.4, -67.8 47, -66.9 44.5, -80 24, -97.2 25.9, "
    "-99.5 27.5, -101 29.5, -106.5 31.75, -111 31.3, -114.8 32.6, -120 32.5, -125 40, -125 48.3)), "
    "((-170 52, -141 58, -141 72, -170 72, -170 52)), ((-161 18, -154 18, -154 23, -161 23, -161 18)), "
    "((-6.5 49.8, 1.5 50.9, 2 53, 0 61, -8 58, -7.3 54.9, -5 53.5, -6.5 49.8)))"
)


@dataclass(frozen=True, eq=False)
class Limits:
    along: Floats  # in km/h; NaN where a line has none
    against: Floats
    notes: tuple[Note, ...]
    choice: Choice


def limit_kph(text: str, unit: str = "kph") -> float:
    """A limit such as "30", "25 mph", "DE:rural" or "30;50". Several count as equal parts of the road. NaN if none."""
    unit, speeds = _written_unit(text) or unit, []
    for part in text.split(";"):
        if (implicit := implicit_kph(part)) is not None:
            speeds.append(implicit)
        else:
            numbers = [float(n.replace(",", ".")) for n in re.findall(r"-?\d+(?:[.,]\d(?!\d)|\.\d+)?", part)]
            speeds += [number * KPH[unit] for number in numbers if number != 99]
    speeds = [speed for speed in speeds if 3 <= speed <= FASTEST_KPH]
    return len(speeds) / sum(1 / speed for speed in speeds) if speeds else np.nan


def read_speed_fields(features: Features, schema: Schema, settings: RoadSettings) -> Limits:
    """The limit in each direction: its own field's, or else the one for both."""
    options = options_for("speed", features.fields, schema, settings.speed_field)
    read = {field: _read_limits(features, field, schema, settings.speed_unit) for field in options}
    both, notes = read[options[0]] if options else (np.full(features.count, np.nan), [])
    choice = _choice({field: kph for field, (kph, _) in read.items()}, settings)
    sides = [fields_for(role, features.fields) for role in ("speed_along", "speed_against")]
    if settings.speed_field is not None or not all(sides):
        return Limits(both, both, tuple(notes), choice)
    (along, first), (against, second) = (_read_limits(features, side[0], schema, settings.speed_unit) for side in sides)
    along, against = (np.where(np.isnan(own), both, own) for own in (along, against))
    return Limits(along, against, (*notes, *first, *second), choice)


def _choice(limits: dict[str, Floats], settings: RoadSettings) -> Choice:
    """`limits` are those of each field that may be meant, the chosen one first."""
    basis: Basis = "name" if settings.speed_field is None else "given"
    if not limits:
        return Choice("roads", "speed_field", "", "", basis, ("No field gives one limit for both directions.",))
    evidence = {
        field: (f"It gives {np.isfinite(kph).mean():.0%} of the lines a speed.",) for field, kph in limits.items()
    }
    field, *rivals = limits
    stake = float((~np.isclose(limits[field], limits[rivals[0]], rtol=0.05, equal_nan=True)).mean()) if rivals else 0.0
    if_wrong = f"About {stake:.0%} of the lines would have another speed." if stake else ""
    runners_up = tuple(RunnerUp(rival, evidence[rival]) for rival in rivals)
    return Choice("roads", "speed_field", "", field, basis, evidence[field], runners_up, "", stake, if_wrong)


def _read_limits(features: Features, field: str, schema: Schema, stated_unit: str | None) -> tuple[Floats, list[Note]]:
    values = features.fields[field]
    if schema.fields_for("speed", [field]):
        values, stated_unit = schema.without_unknowns(values), stated_unit or schema.speed_unit
    unit = stated_unit or _written_unit(field) or ("kph" if field.casefold() == "maxspeed" else None)
    bare = values[each_distinct(values, lambda text: not _written_unit(text) and implicit_kph(text) is None, bool)]
    if unit is None and (guess := _guess_unit(bare, features)):
        unit, reason = guess
        text = f"The speed limits in {field!r} have no unit, and are taken as {UNIT_NAMES[unit]}, since {reason}."
        note = Note("assumed", f"{text} Set [roads] speed_unit if that is wrong.")
    else:
        note = Note("read", f"Speed limits come from {field!r}, in {UNIT_NAMES.get(unit or '', 'the units written')}.")
    limits = each_distinct(values, lambda text: limit_kph(text, unit or "kph"), float)
    unusable = np.isnan(limits) & (values != "") & (values != "0")
    return limits, [note, *counted("assumed", unusable.sum(), "{} speed limits are not speeds, and are ignored.")]


def _written_unit(text: str) -> str | None:
    found = re.search(r"(mph|mi/h)|kph|km/?h", text, re.IGNORECASE)
    return None if not found else "mph" if found[1] else "kph"


def _guess_unit(values: Texts, features: Features) -> tuple[str, str] | None:
    numbers = each_distinct(values, limit_kph, float)
    numbers = numbers[np.isfinite(numbers)]
    if not len(numbers):
        return None
    if (numbers > 85).mean() > 0.005:
        return "kph", "some are over 85"
    if features.in_feet:
        return "mph", "the file is drawn in feet"
    if shapely.contains_xy(shapely.from_wkt(MILES), np.nanmedian(features.lon), np.nanmedian(features.lat)):
        return "mph", "the roads lie in the United States or Britain"
    if np.isin(numbers, (25, 35, 45, 55, 65)).mean() > 0.5:
        return "mph", "most end in 5"
    return "kph", "the roads lie outside the United States and Britain"
