"""Find the columns that hold positions: by their names, the words in them, or their values."""

import re
from collections.abc import Mapping
from itertools import pairwise
from pathlib import PurePath

import numpy as np

from planner.arrays import Floats
from planner.inputs.columns import candidates, refuse_twin, require_column, words
from planner.inputs.coordinates import POSITION_NAMES, holds_points, read_axis, read_coordinates
from planner.inputs.positions import in_space, on_earth
from planner.inputs.tables.table import GEOMETRY, Cells, Table, matches
from planner.inputs.values import filled_sample
from planner.model.choices import Basis, Choice, RunnerUp

# Longitude and latitude in languages that do not take them from Latin.
DEGREE_NAMES = (
    ("länge|laenge|längengrad|laengengrad", "breite|breitengrad"),
    ("lengte|lengtegraad", "breedte|breedtegraad"),
    ("lengdegrad|længdegrad", "breddegrad"),
    ("pituus|pituusaste", "leveys|leveysaste"),
    ("długość|dlugosc", "szerokość"),
    ("délka|dĺžka|dužina|dolžina", "šířka|širina"),
    ("hosszúság", "szélesség"),
    ("ilguma", "platuma"),
    ("boylam", "enlem"),
    ("μήκος", "πλάτος"),
    ("долгота|довгота|дължина", "широта|ширина"),
    ("الطول", "العرض"),
    ("אורך", "רוחב"),
    ("bujur", "lintang"),
    ("kinh độ", "vĩ độ"),
    ("经度|經度|経度|경도", "纬度|緯度|위도"),
)
UNSPACED = "\u1100-\u11ff\u3040-\u9fff"  # scripts whose words may run together


def _axis_words(latin: str, axis: int) -> str:
    others = "|".join(words(name).strip() for pair in DEGREE_NAMES for name in pair[axis].split("|"))
    return rf"(?<=[ {UNSPACED}])({latin}|{others})(?=[ {UNSPACED}])"


DEGREE_WORDS = {
    "lon": _axis_words(r"\w*longitud\w*|longit\w*|long|lon|lng", 0),
    "lat": _axis_words(r"\w*latitud\w*|latit\w*|lat", 1),
}
GRID_WORDS = {
    "lon": r"(?<= )(x|xcoord\w*|easting|rechtswert|ostwert)(?= )",
    "lat": r"(?<= )(y|ycoord\w*|northing|hochwert|nordwert)(?= )",
}
ADDRESS_WORDS = r"add?r|street|location|block|intersection| e scene 15 "
NOWHERE = "$^"
DAY_FRACTION = 0.1
REGION_DEGREES = 3  # the most that the bulk of one service's positions spread
LIKE_SPREAD = 10  # a region is at most so many times as long as it is wide
SAME_PLACE_KM = 0.25
SAMPLE_ROWS = 2000
REASONS: dict[Basis, str] = {
    "given": "The configuration names it.",
    "name": "Its header is a known name for a position.",
    "words": "A word in its header names an axis.",
    "values": "Its header says nothing, and its values lie together as one region's positions do.",
}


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
    if not others:
        return {}
    # A log may give each row its station's position too, and calls come from far more places.
    in_degrees = [columns for columns in others if "lon" in columns and _holds_degrees(table.cells[columns["lon"]])]
    richest = max(in_degrees, key=lambda columns: _places(table, columns), default=others[0])
    is_richer = others[0] in in_degrees and _places(table, richest) >= 2 * _places(table, others[0])
    return richest if is_richer else others[0]


def _places(table: Table, columns: Mapping[str, str]) -> int:
    return len(np.unique(_numbers(table.cells[columns["lon"]])))


def position_choices(
    table: Table, given: Mapping[str, str | None], section: str, *, elsewhere: str = NOWHERE
) -> list[Choice]:
    """Why `position_columns` takes each column, and what else holds positions."""
    taken = position_columns(table, given, section, elsewhere=elsewhere)
    if not taken:
        return []
    worded = position_sources(table)
    sources = worded + [pair for pair in _by_values(table) if pair not in worded]
    sample = table.take(np.arange(0, len(table), len(table) // SAMPLE_ROWS + 1))
    rivals = [
        (source, *_compare(sample, taken, source, elsewhere))
        for source in sources
        if not set(source.values()) & set(taken.values())
    ]
    rivals.sort(key=lambda rival: -rival[1])
    stake = rivals[0][1] if rivals else 0.0

    choices = []
    for role, header in taken.items():
        basis: Basis = "words" if "lon" in taken and taken in worded else "values"
        if given.get(role):
            basis = "given"
        elif candidates([header], POSITION_NAMES[role]):
            basis = "name"
        question = ""
        if stake > 0.5 and basis in ("words", "values"):
            question = f"Is the place in {_headers(taken)}, or in {_headers(rivals[0][0])}? They differ in most rows."
        choices.append(
            Choice(
                section.strip("[]"),
                role,
                PurePath(table.files[0]).name,
                header,
                basis,
                evidence=(REASONS[basis], _contents(sample, taken)),
                runners_up=tuple(
                    RunnerUp(source.get(role) or _first(source), (_contents(sample, source), why))
                    for source, _, why in rivals
                ),
                question=question,
                stake=stake,
                if_wrong=f"{stake:.0%} of the rows would lie elsewhere." if stake else "",
            )
        )
    return choices


def _compare(table: Table, taken: Mapping[str, str], rival: Mapping[str, str], elsewhere: str) -> tuple[float, str]:
    """The share of rows that would move if the rival were right, and why it lost."""
    if any(re.search(elsewhere, words(header)) for header in rival.values()):
        return 0.0, "Its header names some other place."
    ours, theirs = (read_coordinates(table, columns, projected=False)[:2] for columns in (taken, rival))
    both = on_earth(*ours) & on_earth(*theirs)
    if not both.any():
        return 0.0, "No row has degrees in both, so they cannot be compared."
    apart_km = np.linalg.norm(in_space(*ours) - in_space(*theirs), axis=1)
    share = float((both & (apart_km > SAME_PLACE_KM)).mean())
    return share, f"It lies over {1000 * SAME_PLACE_KM:.0f} m from the chosen position in {share:.0%} of the rows."


def _contents(table: Table, columns: Mapping[str, str]) -> str:
    x, y, _ = read_coordinates(table, columns, projected=False)
    read = np.isfinite(x) & np.isfinite(y)
    degrees = on_earth(x, y) | on_earth(y, x)
    rows = max(len(table), 1)
    return f"{read.sum() / rows:.0%} of the rows have two numbers, and {degrees.sum() / rows:.0%} plain degrees."


def _headers(columns: Mapping[str, str]) -> str:
    return " and ".join(map(repr, columns.values()))


def _first(columns: Mapping[str, str]) -> str:
    return next(iter(columns.values()))


def position_sources(table: Table) -> list[dict[str, str]]:
    """Every pair of columns, and every single one, that holds positions; those in degrees first."""
    axes: dict[tuple[int, str], dict[str, str]] = {}
    # "Easting_m" goes with "Northing_m", and "Longitude" not with "Y".
    for kind, patterns in enumerate((DEGREE_WORDS, GRID_WORDS)):
        for header, cells in table.cells.items():
            for role, pattern in patterns.items():
                if re.search(pattern, words(header)) and _holds_numbers(cells):
                    axes.setdefault((kind, re.sub(pattern, "", words(header))), {}).setdefault(role, header)
    pairs = [{role: pair[role] for role in ("lon", "lat")} for pair in axes.values() if len(pair) == 2]
    pairs.sort(key=lambda pair: not _holds_degrees(table.cells[pair["lon"]]))
    return pairs + [{"location": header} for header, cells in table.cells.items() if _holds_fine_points(cells)]


def may_hold_positions(header: str, cells: Cells) -> bool:
    named = any(re.search(pattern, words(header)) for pattern in (*DEGREE_WORDS.values(), *GRID_WORDS.values()))
    if named and _holds_numbers(cells):
        return True
    return _holds_degrees(cells) or _holds_digits_of_degrees(cells) or _holds_fine_points(cells)


def _named(table: Table, role: str) -> list[str]:
    headers = [
        header for header in candidates(table.cells, POSITION_NAMES[role]) if not _holds_times(table.cells[header])
    ]
    return sorted(headers, key=lambda header: not matches(table.cells[header], "[1-9]").any())


def _by_values(table: Table) -> list[dict[str, str]]:
    """Pairs of columns whose headers say nothing, the likeliest first."""
    degrees = [header for header, cells in table.cells.items() if _holds_degrees(cells)]
    # A spreadsheet's durations are small fractions of a day. Only near Greenwich or the equator are degrees such.
    larger = [header for header in degrees if not 0 < np.median(_numbers(table.cells[header])) < DAY_FRACTION]
    if len(larger) >= 2:
        degrees = larger
    if len(degrees) == 2:
        return [_as_axes(table, *degrees)]
    if any(re.search(ADDRESS_WORDS, words(header)) for header in table.headers):
        return []  # addresses are surer than what follows
    possible = {*degrees, *(header for header, cells in table.cells.items() if _holds_digits_of_degrees(cells))}
    pairs = [pair for pair in pairwise(table.headers) if possible.issuperset(pair) and _spread_alike(table, pair)]

    def likelihood(pair: tuple[str, str]) -> tuple[int, int]:
        # Calls come from more places than there are stations or hospitals.
        places = min(len(np.unique(_numbers(table.cells[header]))) for header in pair)
        return sum(header in degrees for header in pair), places

    return [_as_axes(table, *pair) for pair in sorted(pairs, key=likelihood, reverse=True)]


def _as_axes(table: Table, first: str, second: str) -> dict[str, str]:
    """Only a longitude passes 90. Otherwise latitude is taken to come first, and the roads show if it does not."""
    if 90 < abs(np.median(_numbers(table.cells[first]))) <= 180:
        return {"lon": first, "lat": second}
    return {"lon": second, "lat": first}


def _spread_alike(table: Table, pair: tuple[str, str]) -> bool:
    if not all(_holds_degrees(table.cells[header]) for header in pair):
        return True  # without the point, there is no scale
    narrow, wide = sorted(_spread(_numbers(table.cells[header])) for header in pair)
    return wide < LIKE_SPREAD * narrow


def _numbers(cells: Cells) -> Floats:
    numbers = read_axis(filled_sample(cells))
    return numbers[np.isfinite(numbers) & (numbers != 0)]


def _spread(numbers: Floats) -> float:
    low, high = np.quantile(numbers, (0.1, 0.9))
    return float(high - low)


def _holds_digits_of_degrees(cells: Cells) -> bool:
    """Numbers that begin alike wherever their point is, and that neither count up as ids do nor are times."""
    sample = filled_sample(cells)
    if len(sample) < 5 or matches(sample, r"^[-+−]?([.,]?\d){5,17}$").mean() < 0.8:
        return False
    serial_or_epoch = r"^(4\d{4}[.,]\d+|1[2-9]\d{8}(\d{3})?|20\d\d[01]\d[0-3]\d{5,7})$"
    numbers = abs(_numbers(sample))
    if len(numbers) < 5 or matches(sample, serial_or_epoch).mean() > 0.9:
        return False
    different = np.unique(numbers)
    rising = (np.diff(numbers) >= 0).mean()
    if 3 * len(different) < len(numbers) or not 0.1 < rising < 0.9 or np.median(np.diff(different)) == 1:
        return False
    digits = numbers / 10 ** np.round(np.log10(numbers / np.quantile(numbers, 0.5, method="lower")))
    return _spread(digits) < 0.2 * float(np.median(digits))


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
    return bool(0 < _spread(numbers) < REGION_DEGREES and np.quantile(abs(numbers), 0.9) <= 180)


def _holds_fine_points(cells: Cells) -> bool:
    """Under an unknown header, "12 3" is no position."""
    sample = filled_sample(cells)
    return bool(2 * matches(sample, r"\d[.,]\d{3}.*\d[.,]\d{3}|^point").sum() > len(sample)) and holds_points(sample)
