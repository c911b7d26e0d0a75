"""Dates and times of day that a log spreads over several columns."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pyarrow.compute as pc

from planner.inputs.columns import candidates, find_column
from planner.inputs.tables.table import Cells, Table, matches
from planner.inputs.times.translation import MONTHS
from planner.inputs.values import as_labels, filled_sample

JOIN = " + "
OF = "(call|incident|inc|event|alarm|received?|dispatch|cal|calendar|time)?"
# Each part's names, and the form of its values.
PARTS = {
    "year": ("year|yr|yyyy|yy|jahr|annee|ano|anno|jaar", r"^(19|20)?\d\d$"),
    "month": ("month|mon|mth|mo|mm|monat|mois|mes|mese|maand", rf"^(0?[1-9]|1[0-2]|({'|'.join(MONTHS)})[a-z.]*)$"),
    "day": ("day(of)?(the)?(month)?|dom|dd|date|tag|jour|dia|giorno|dag", r"^(0?[1-9]|[12]\d|3[01])$"),
    "hour": ("hour(ofday)?|hr|hh|stunde|heure|hora", r"^([01]?\d|2[0-3])$"),
    "minute": ("minute|min|mi|minuto", r"^[0-5]?\d$"),
    "second": ("second|sec|ss|sekunde|seconde|segundo", r"^[0-5]?\d$"),
}
PART_NAMES = {part: f"{OF}({names})(number|num|no|name)?(of)?{OF}" for part, (names, _) in PARTS.items()}


def with_joined_columns(table: Table, given: Iterable[str | None]) -> Table:
    """The table with a column such as "Year + Month + Day", which a configuration may also name."""
    found = {part: header for part in PARTS if (header := _column(table, part))}
    sets = [[found.get(part) for part in ("year", "month", "day")], [found.get(part) for part in ("hour", "minute")]]
    sets[1] += [found["second"]] if "second" in found else []
    sets += [[find_column(table, part) for part in name.split(JOIN)] for name in given if name and JOIN in name]
    joined = {
        JOIN.join(headers): _join([as_labels(table.cells[header]) for header in headers])
        for parts in sets
        if len(headers := [header for header in parts if header]) == len(parts)
    }
    return replace(table, cells={**table.cells, **joined}, headers=(*table.headers, *joined))


def _column(table: Table, part: str) -> str | None:
    """A column named Day holds weekdays as often as days of the month."""
    for header in candidates(table.cells, [PART_NAMES[part]]):
        sample = as_labels(filled_sample(table.cells[header]))
        weekdays = (
            part == "day" and len(sample) > 100 and matches(sample, "^0?[0-7]$").all() and "month" not in header.lower()
        )
        if len(sample) and matches(sample, PARTS[part][1]).mean() > 0.9 and not weekdays:
            return header
    return None


def _join(parts: list[Cells]) -> Cells:
    """A year, a month and a day; or an hour, a minute and perhaps a second."""
    filled = np.logical_and.reduce([matches(part, ".") for part in parts])
    if len(parts) == 3 and not (matches(parts[0], PARTS["hour"][1])[filled].all() and len(pc.unique(parts[0])) > 5):
        year = pc.replace_substring_regex(parts[0], r"^(\d\d)$", r"20\1")
        joined = pc.binary_join_element_wise(year, *parts[1:], "-")
    else:
        joined = pc.binary_join_element_wise(*(pc.utf8_lpad(part, 2, "0") for part in parts), ":")
    return pc.if_else(filled, joined, "")
