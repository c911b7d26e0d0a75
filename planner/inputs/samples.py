"""A few values of each column of a file, for someone who is choosing among them. Nothing here is ever stored.

Each column's values are drawn on their own, so those of two columns are not of one row. In a call log, positions and
addresses also lose the digits that would lead to a door.
"""

import re
from collections.abc import Callable, Collection, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from hashlib import sha256
from pathlib import Path

import numpy as np
import pyarrow.compute as pc

from planner.config import Config
from planner.config.roads import RoadSettings
from planner.config.tables import CallSettings, PlaceSettings
from planner.errors import InputError
from planner.inputs import places
from planner.inputs.calls import log_table
from planner.inputs.calls.selection import PRIVATE
from planner.inputs.calls.tallies import ADDRESS, LONGEST, tally
from planner.inputs.columns import candidates
from planner.inputs.places.kinds import PlaceKind
from planner.inputs.position_columns import position_sources
from planner.inputs.roads import sample_layers
from planner.inputs.tables import choose_table
from planner.inputs.tables.formats import read_parts
from planner.inputs.tables.table import SAMPLE_ROWS, Cells, Table, Wanted, distinct, stack

SHOWN = 3  # values of a column
SHOWN_CHARACTERS = 40
MOST_CATEGORIES = 300
HIDDEN = "•"
FINE_DEGREES = r"(?<![\d:.,])(\d{1,3}[.,]\d\d)(\d{2,})"  # past about a kilometre; not the fraction of a second
HOUSE_NUMBER = (
    r"(?<![\w:./-])\d+\w?(?= +[^\W\d]+ +[^\W\d])|(?<=[^\W\d]{4} )\d{1,4}\w?$"  # before a street, or after one
)


@dataclass(frozen=True)
class ColumnSample:
    header: str
    values: tuple[str, ...]
    counts: tuple[tuple[str, int], ...] = ()  # for a log's column of categories: each one's rows, the commonest first


@dataclass(frozen=True)
class FileSample:
    """What cannot be read is left out. The reader proper says why."""

    sheets: list[str] = field(default_factory=list)  # or layers, or zipped files
    columns: list[ColumnSample] = field(default_factory=list)


def sample_calls(config: Config) -> FileSample:
    settings = config.calls
    sheets, table, first_cells = _read(settings.path, settings, log_table.wanted_headers(config))
    if table is None:
        return FileSample(sheets)
    named = settings.columns
    private = {named.lon, named.lat, named.location, named.address, *candidates(first_cells, PRIVATE)}
    private |= {header for source in position_sources(table) for header in source.values()}
    columns = []
    for header, cells in first_cells.items():
        values = _few(header, distinct(cells)[0])
        counts = _categories(table.cells[header]) if header in table.cells and header not in private else ()
        masked = (_masked(value, is_place=header in private, is_category=bool(counts)) for value in values)
        columns.append(ColumnSample(header, _shortened(masked), counts))
    return FileSample(sheets, columns)


def sample_places(settings: PlaceSettings, kind: PlaceKind) -> FileSample:
    sheets, _, first_cells = _read([settings.path], settings, places.wanted_headers(settings, kind))
    return FileSample(sheets, [_open_sample(header, distinct(cells)[0]) for header, cells in first_cells.items()])


def sample_roads(settings: RoadSettings) -> FileSample:
    with suppress(InputError):
        layers, fields = sample_layers(settings)
        return FileSample(layers, [_open_sample(name, set(values)) for name, values in fields.items()])
    return FileSample()


def _read(
    paths: Sequence[Path], settings: CallSettings | PlaceSettings, by_name: Callable[[str], bool]
) -> tuple[list[str], Table | None, dict[str, Cells]]:
    """The names of the sheets, the table that the reader would take, and the first cells of all its columns."""
    seen: dict[str, Cells] = {}

    def is_worth_loading(header: str, cells: Cells) -> bool:
        seen.setdefault(header, cells)
        return len(distinct(cells)[0]) <= MOST_CATEGORIES

    sheets: list[str] = []
    tables = []
    for path in paths:
        with suppress(InputError):
            parts = read_parts(path, str(path), Wanted(by_name, is_worth_loading), settings.encoding)
            sheets += [name for name, part in parts.items() if name and isinstance(part, Table) and name not in sheets]
            tables.append(choose_table(parts, path, settings.sheet, by_name))
    if not tables:
        return sheets, None, {}
    table = stack(tables)
    seen |= {header: _first_filled(cells) for header, cells in table.cells.items()}
    return sheets, table, {header: seen[header] for header in (*table.headers, *table.cells) if header in seen}


def _first_filled(cells: Cells) -> Cells:
    """A column that only a later file has is empty at first."""
    return cells.filter(pc.not_equal(cells, ""))[:SAMPLE_ROWS]


def _open_sample(header: str, values: Collection[str]) -> ColumnSample:
    return ColumnSample(header, _shortened(_few(header, values)))


def _few(header: str, values: Collection[str]) -> list[str]:
    """By a lot that depends on the header, and not on the row."""
    return sorted(filter(None, values), key=lambda value: sha256(f"{header}\0{value}".encode()).digest())[:SHOWN]


def _shortened(values: Iterable[str]) -> tuple[str, ...]:
    return tuple(value if len(value) <= SHOWN_CHARACTERS else f"{value[:SHOWN_CHARACTERS]}…" for value in values)


def _categories(cells: Cells) -> tuple[tuple[str, int], ...]:
    """None unless values repeat, and none is like an address."""
    counts = tally(cells, np.ones(len(cells), bool))
    if len(counts) > min(MOST_CATEGORIES, max(len(cells) / 2, SHOWN)):
        return ()
    if any(len(value) > LONGEST or re.search(ADDRESS, value, re.IGNORECASE) for value in counts):
        return ()
    return tuple(counts.items())


def _masked(value: str, *, is_place: bool, is_category: bool) -> str:
    """Enough is left to tell degrees from a grid, and an address from a name. Any column may hold a place."""
    if is_category:
        return value
    value = re.sub(FINE_DEGREES, lambda found: found[1] + HIDDEN * len(found[2]), value)
    if not is_place:
        return re.sub(HOUSE_NUMBER, lambda found: HIDDEN * len(found[0]), value)
    if HIDDEN in value and not re.search(r"[^\W\d]{2} [^\W\d]", value):  # degrees, and no street beside them
        return value
    return re.sub(r"\d+(?:[.,]\d+)?", _coarse, value)


def _coarse(number: re.Match[str]) -> str:
    """A grid coordinate keeps its first three digits, and a house number none."""
    kept = 3 if re.match(r"\d{6}", number[0]) else 0
    return number[0][:kept] + re.sub(r"\d", HIDDEN, number[0][kept:])
