"""What a column holds, by the form of its values."""

import re
from collections.abc import Collection

import numpy as np
import pyarrow.compute as pc

from planner.inputs.columns import words
from planner.inputs.tables.table import Cells, distinct, matches
from planner.inputs.times.stamps import scan
from planner.inputs.values import filled_sample, is_blank, parse_yes_no

DETERMINANT = r"^0?[0-4]?\d[ .-]?[A-EOΩ][ .-]?\d\d?(-?[A-Z])?([ :(-]|$)"
IDENTIFIER = re.compile(r"(?:[^\W\d]|[/#{-]){0,12} ?\d[\w/#}-]{0,38}|[^\W\d]+[\d.]+|\d+(\.\d+){2,}")
DATE = r"^\d+[/.-]\d\d?[/.-]\d+$"
PERSONAL = (
    r"patient| pt |phone| tel |caller|mrn|ssn|nhs|medical record|addr|street|location|zip|post ?code"
    r"|narrat|note|comment|remark"
)
PLACE = r" (lat|lon|lng|x|y)\b|itude|easting|northing|coord"
LEAST_ROWS = 5
MOST_PRIORITIES = 30


def holds_dates(cells: Cells) -> bool:
    stamps = scan(filled_sample(cells))
    return stamps.has_dates and bool(stamps.readable.mean() > 0.8)


def holds_clocks(header: str, cells: Cells) -> bool:
    """Times of day, with or without dates, that could hardly be anything else."""
    sample = filled_sample(cells)
    # A digit comes early. Cutting the text is far quicker than compiling a pattern that counts the letters before it.
    if not len(sample) or matches(pc.utf8_slice_codeunits(sample, 0, 17), r"\pN").mean() < 0.5:
        return False
    stamps, colons = scan(sample), matches(sample, r"\pN[:h]\pN\pN|\pN[時时시] ?\pN|\d\.\d\d\.\d\d$").mean() > 0.5
    # A grid reference may look like a serial, and degrees and minutes like a time.
    if re.search(PLACE, words(header)) and not (colons and (stamps.has_dates or len(header) == 1)):
        return False
    if not stamps.has_clocks or stamps.readable[~stamps.blank].mean() < 0.8:
        return False
    if colons:
        return True
    if stamps.has_dates:  # serials or epochs; a run of ids, read so, would pass in minutes
        return bool(np.nanmax(stamps.clock) - np.nanmin(stamps.clock) > 3600)
    padded = matches(sample, r"^(\d{4}|\d{6})$").all() and matches(sample, "^0").any()
    return bool(padded and stamps.readable.all() and np.nanmax(stamps.clock) > 3600)


def holds_determinants(cells: Cells) -> bool:
    """Codes of the Medical Priority Dispatch System, such as 10D4; a map's grid has letters beyond E."""
    sample = filled_sample(cells)
    codes = matches(sample, DETERMINANT)
    return len(sample) >= LEAST_ROWS and bool(codes.mean() > 0.5 and len(distinct(sample.filter(codes))[0]) > 2)


def may_be_ids(header: str, cells: Cells, filled: float = 0.9) -> bool:
    sample = filled_sample(cells)
    if len(sample) < max(LEAST_ROWS, filled * min(len(cells), 300)) or re.search(f"{PERSONAL}|{PLACE}", words(header)):
        return False
    numbered = np.mean([bool(IDENTIFIER.fullmatch(value)) for value in sample.to_pylist()])
    if numbered < 0.9 or matches(sample, DATE).mean() > 0.5:
        return False
    return 5 * len(distinct(sample)[0]) > len(sample)


def has_values(cells: Cells) -> bool:
    return not (is_blank(cells[:100]).all() and is_blank(cells).all())


def is_label(role: str, header: str, cells: Cells) -> bool:
    """Words can mislead, as in "Number of Call Takers" or "Priority Changed At", so the values must agree."""
    sample = filled_sample(cells)
    if not len(sample) or np.isfinite(parse_yes_no(sample)).all() or matches(sample, r"\d:\d\d").mean() > 0.5:
        return False
    different = len(distinct(sample)[0])
    if role == "id":
        return 5 * different > len(sample) and " number of " not in words(header)
    return role != "priority" or different <= MOST_PRIORITIES


def place_roles(columns: Collection[str]) -> list[str]:
    """Those that say where a call is."""
    positions = [role for role in ("lon", "lat", "location") if role in columns]
    return positions or [role for role in ("address",) if role in columns]


def is_category(header: str, cells: Cells) -> bool:
    """Few values, each used many times, which a message may quote without giving a call away."""
    sample = filled_sample(cells)
    values = distinct(sample)[0]
    if not len(sample) or re.search(PERSONAL, words(header)) or max(map(len, values)) > 120:
        return False
    return 2 * len(values) <= len(sample) and bool(
        matches(sample, r"^\d+ [a-z].* (st|rd|ave?|dr|ln|blvd)\b").mean() < 0.1
    )
