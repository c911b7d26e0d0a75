"""Read the numbers of a position: from two columns, or from one pair or WKT column."""

import re
from collections.abc import Mapping

import numpy as np
import pyarrow.compute as pc

from planner.arrays import Bools, Floats
from planner.inputs.tables.table import GEOMETRY, Cells, Table, matches, plain
from planner.inputs.values import UNKNOWN, is_blank, parse_numbers

OF = "(incident|inc|scene|call|event|station|post|gps|geo|point|map|loc|location|address|geocoded?|wgs84)?"
END = "(wgs84|dd|deg|degrees|coord|coordinate|pos|ft|m|x)?"
POSITION_NAMES = {
    "lon": (
        f"{OF}(longitude?|long|lon|lng){END}",
        "laengengrad|langengrad",
        f"{OF}x{END}",
        f"easting{END}",
        "coord x",
    ),
    "lat": (f"{OF}(latitude?|lat){END}", "breitengrad", f"{OF}y{END}", f"northing{END}", "coord y"),
    "location": (
        GEOMETRY,
        "escene11|(the)?geom|wkt(geom|geometry)?|shape|(geo)?point(2d)?",
        f"{OF}(gps)?(location1?|position|coordinates?|coords|gps|geolocation|(new)?georeferenced? ?column)",
        "(lat|latitude)(lon|long|lng|longitude)|(lon|long|lng|longitude)(lat|latitude)|xy|geocodedcolumn",
    ),
}
NUMBER = r"[-+−]?\d+(?:\.\d+)?(?:[eE][-+]?\d+)?"
ANGLE = rf"{NUMBER} ?°? ?[NSEW]?"
COMMA_NUMBER = r"[-+−]?\d+,\d+"
GROUPED = r"[-+−]?\d{1,3}(?:(?:\.\d{3})+\.|(?:,\d{3})+,)\d{1,3}"  # as a spreadsheet shows degrees without their point
PAIRS = (  # in the order x, y or else latitude, longitude
    rf"(?i)POINT ?Z?M? ?\(+ ?(?P<x>{NUMBER}),? +(?P<y>{NUMBER})",
    rf"""coordinates["']: ?[\[(] ?(?P<x>{NUMBER}), ?(?P<y>{NUMBER})""",
    rf"""latitude["']: ?["']?(?P<y>{NUMBER}).*longitude["']: ?["']?(?P<x>{NUMBER})""",
    rf"^[(\[]? ?(?P<a>{COMMA_NUMBER})(?:[;,] +|;| +)(?P<b>{COMMA_NUMBER}) ?[)\]]?$",
    rf"^[(\[]? ?(?P<a>{GROUPED}|{NUMBER})(?:[;,] +|;| +)(?P<b>{GROUPED}) ?[)\]]?$",
    rf"^[(\[]? ?(?P<a>{GROUPED})(?:[;,] +|;| +)(?P<b>{NUMBER}) ?[)\]]?$",
    rf"(?:^\[?|\() ?(?P<a>{ANGLE})(?: ?[,;/] ?| +)(?P<b>{ANGLE}) ?[)\]]?$",
    r"^(?P<y>[\d°'′\"″. ]+[NS])[,; ]+(?P<x>[\d°'′\"″. ]+[EW])$",
)
DEGREES = (
    r"(?i)^(?P<before>[-NSEW]?) ?(?P<degrees>\d{1,3}(?:[.,]\d+)?)(?:[°º: ] ?(?:(?P<minutes>\d\d?(?:[.,]\d+)?)"
    r"""['′’: ]? ?(?:(?P<seconds>\d\d?(?:[.,]\d+)?)(?:["″”]|'')?)?)?)? ?(?P<after>[NSEW]?)$"""
)


def holds_points(cells: Cells) -> bool:
    """A column named Location holds addresses as often as points."""
    sample = cells.filter(pc.not_equal(cells, ""))[:500]
    return bool(np.isfinite(_pairs(sample, x_first=False, projected=False)[0]).sum() > 0.2 * len(sample))


def lon_comes_first(header: str) -> bool:
    return re.search(r"(lon|lng).*lat|xy$", plain(header)) is not None


def read_coordinates(table: Table, columns: Mapping[str, str], *, projected: bool) -> tuple[Floats, Floats, Bools]:
    """x and y as the file has them, and which rows have nothing written."""
    x, y, blank = np.full(len(table), np.nan), np.full(len(table), np.nan), np.ones(len(table), bool)
    if "lon" in columns:
        x, y = (read_axis(table.cells[columns[role]], projected and not table.decimal_comma) for role in ("lon", "lat"))
        blank = _is_none(table.cells[columns["lon"]]) & _is_none(table.cells[columns["lat"]])
        x, y = np.where(blank, np.nan, x), np.where(blank, np.nan, y)
    if "location" in columns:
        cells = table.cells[columns["location"]]
        pair = _pairs(cells, x_first=lon_comes_first(columns["location"]), projected=projected)
        x, y = np.where(blank, pair[0], x), np.where(blank, pair[1], y)
        blank &= _is_none(cells) | matches(cells, r"^(point empty|\([, ]*\))$")
    return x, y, blank


def _is_none(cells: Cells) -> Bools:
    return is_blank(cells) | matches(cells, rf"{UNKNOWN}|^-?9{{3,}}(\.[09]+)?$")


def _pairs(cells: Cells, *, x_first: bool, projected: bool) -> tuple[Floats, Floats]:
    x, y = np.full(len(cells), np.nan), np.full(len(cells), np.nan)
    for pattern in PAIRS:
        rest = np.flatnonzero(np.isnan(x))
        rest = rest[matches(cells.take(rest), pattern)]
        if not len(rest):
            continue
        found = pc.extract_regex(cells.take(rest), pattern)
        parts = {field.name: read_axis(pc.struct_field(found, field.name)) for field in found.type}
        if "a" in parts:
            a, b = parts["a"], parts["b"]
            turned = x_first | (projected & (np.maximum(abs(a), abs(b)) > 180))
            parts = {"x": np.where(turned, a, b), "y": np.where(turned, b, a)}
        x[rest], y[rest] = parts["x"], parts["y"]
    return x, y


def read_axis(cells: Cells, thousands: bool = False) -> Floats:
    """Decimal numbers, or degrees with minutes, seconds or a compass letter."""
    numbers = parse_numbers(cells, decimal="," if not thousands and matches(cells, ",").any() else ".")
    rest = np.flatnonzero(np.isnan(numbers))
    grouped = rest[matches(cells.take(rest), f"^{GROUPED}$")]
    numbers[grouped] = parse_numbers(pc.replace_substring_regex(cells.take(grouped), "[.,]", ""))
    rest = rest[matches(cells.take(rest), DEGREES)]
    if len(rest):
        found = pc.extract_regex(cells.take(rest), DEGREES)
        degrees, minutes, seconds = (
            np.nan_to_num(parse_numbers(pc.replace_substring(pc.struct_field(found, name), ",", ".")))
            for name in ("degrees", "minutes", "seconds")
        )
        sign = np.where(matches(cells.take(rest), "[-SW]"), -1, 1)
        numbers[rest] = np.where(
            (minutes < 60) & (seconds <= 60), sign * (degrees + minutes / 60 + seconds / 3600), np.nan
        )
    return numbers
