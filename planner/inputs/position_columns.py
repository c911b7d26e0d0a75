"""Find the columns that hold positions: by their names, the words in them, or their values."""

import re
from collections.abc import Mapping

import numpy as np

from planner.inputs.columns import candidates, refuse_twin, require_column, words
from planner.inputs.coordinates import POSITION_NAMES, holds_points
from planner.inputs.tables.table import GEOMETRY, Cells, Table, matches
from planner.inputs.values import filled_sample, parse_numbers

AXIS_WORDS = {
    "lon": r" (\w*longitud\w*|longit\w*|long|lon|lng|x|xcoord\w*|easting|rechtswert|ostwert)(?= )",
    "lat": r" (\w*latitud\w*|latit\w*|lat|y|ycoord\w*|northing|hochwert|nordwert)(?= )",
}
NOWHERE = "$^"
REGION_DEGREES = 3  # the most that the bulk of one service's positions spread


def position_columns(
    table: Table, given: Mapping[str, str | None], section: str, *, elsewhere: str = NOWHERE
) -> dict[str, str]:
    """`lon` and `lat`, or `location`, or none. A header with the words `elsewhere` is of some other place."""
    found = {
        role: require_column(table, name, f"{section} {role}") for role in POSITION_NAMES if (name := given.get(role))
    }
    options = {
        role: [found[role]] if role in found else [] if given.get(role) == "" else _named(table, role)
        for role in POSITION_NAMES
    }
    location = next((header for header in options["location"] if holds_points(table.cells[header])), None)
    if "location" in found or (location == GEOMETRY and not found):
        return {"location": options["location"][0]}
    if options["lon"] and options["lat"]:
        for role in ("lon", "lat"):
            if role not in found:
                refuse_twin(table, options[role][0])
        return {"lon": options["lon"][0], "lat": options["lat"][0]}
    if found:
        missing = "lat" if "lon" in found else "lon"
        raise table.error(f"has no column for {missing}", f"Name both lon and lat under {section}.")
    if location:
        return {"location": location}
    others = [
        columns
        for columns in position_sources(table) or _by_values(table)
        if not any(given.get(role) == "" or re.search(elsewhere, words(header)) for role, header in columns.items())
    ]
    return others[0] if others else {}


def position_sources(table: Table) -> list[dict[str, str]]:
    """Every pair of columns, and every single one, that holds positions; those in degrees first."""
    axes: dict[str, dict[str, str]] = {}
    for header, cells in table.cells.items():
        for role, pattern in AXIS_WORDS.items():
            if re.search(pattern, words(header)) and _holds_numbers(cells):
                # "Easting_m" goes with "Northing_m", and "Longitude" not with "Y".
                kind = bool(re.search(r"l[ao][tn]|lng", re.findall(pattern, words(header))[0]))
                axes.setdefault(f"{kind}{re.sub(pattern, '', words(header))}", {}).setdefault(role, header)
    pairs = [{role: pair[role] for role in AXIS_WORDS} for pair in axes.values() if len(pair) == 2]
    pairs.sort(key=lambda pair: not _holds_degrees(table.cells[pair["lon"]]))
    return pairs + [{"location": header} for header, cells in table.cells.items() if _holds_fine_points(cells)]


def may_hold_positions(header: str, cells: Cells) -> bool:
    named = any(re.search(pattern, words(header)) for pattern in AXIS_WORDS.values())
    return (named and _holds_numbers(cells)) or _holds_degrees(cells) or _holds_fine_points(cells)


def _named(table: Table, role: str) -> list[str]:
    headers = [
        header for header in candidates(table.cells, POSITION_NAMES[role]) if not _holds_times(table.cells[header])
    ]
    return sorted(headers, key=lambda header: not matches(table.cells[header], "[1-9]").any())


def _by_values(table: Table) -> list[dict[str, str]]:
    """Only a longitude passes 90. Otherwise latitude is taken to come first, and the roads show if it does not."""
    headers = [header for header, cells in table.cells.items() if _holds_degrees(cells)]
    if len(headers) != 2:
        return []
    lat, lon = sorted(headers, key=lambda header: bool(abs(np.median(_numbers(table.cells[header]))) > 90))
    return [{"lon": lon, "lat": lat}]


def _numbers(cells: Cells) -> np.ndarray:
    numbers = parse_numbers(filled_sample(cells))
    return numbers[np.isfinite(numbers) & (numbers != 0)]


def _holds_numbers(cells: Cells) -> bool:
    numbers = _numbers(cells)
    return 2 * len(numbers) > len(filled_sample(cells)) and bool((abs(numbers) > 1000).any() or (numbers % 1).any())


def _holds_times(cells: Cells) -> bool:
    sample = filled_sample(cells)
    return bool(2 * matches(sample, r"\d[-/.]\d.*\d:\d\d|^[012]?\d:\d\d(:\d\d)?( [AP]M)?$").sum() > len(sample))


def _holds_degrees(cells: Cells) -> bool:
    sample = filled_sample(cells)
    if 2 * matches(sample, r"^[-+−]?\d{1,3}[.,]\d{4,}$").sum() <= len(sample) or not len(numbers := _numbers(cells)):
        return False
    low, high = np.quantile(numbers, (0.1, 0.9))
    return bool(0 < high - low < REGION_DEGREES and max(abs(low), abs(high)) <= 180)


def _holds_fine_points(cells: Cells) -> bool:
    """Under an unknown header, "12 3" is no position."""
    sample = filled_sample(cells)
    return bool(2 * matches(sample, r"\d[.,]\d{3}.*\d[.,]\d{3}|^point").sum() > len(sample)) and holds_points(sample)
