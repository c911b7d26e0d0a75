"""A table of text that remembers where each row came from."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Self, TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from planner.arrays import Bools, Ints, Texts
from planner.errors import InputError
from planner.model.records import Note

Cells: TypeAlias = pa.ChunkedArray  # trimmed strings; "" where there is no value
GEOMETRY = "geometry"  # the column that holds a layer's points, as WKT
INVISIBLE = str.maketrans("\u00a0\u2009\u202f", "   ", "\ufeff\u200b\u200e\u200f")
FULL_WIDTH_NUMBER = re.compile(r"[ -@\u3000\uff01-\uff20\u2212]+")
SAMPLE_ROWS = 4096  # a column that is not wanted for its name is judged by so many of its first rows


@dataclass(frozen=True)
class Wanted:
    """Which columns to load."""

    by_name: Callable[[str], bool]
    by_values: Callable[[str, Cells], bool] | None = None

    def __call__(self, header: str, sample: Callable[[], Cells]) -> bool:
        return self.by_name(header) or (self.by_values is not None and self.by_values(header, sample()))


@dataclass(frozen=True, eq=False)
class Table:
    """Cells are text as written, so `007` and `9E1` survive. `planner.inputs.values` parses them."""

    cells: Mapping[str, Cells]  # by header; only the columns that were wanted
    headers: tuple[str, ...]  # all of them
    files: tuple[str, ...]
    file_index: Ints  # from here on, one entry a row
    rows: Ints  # as a spreadsheet numbers them; in a layer, from 1
    overlong: Bools  # has more cells than the header, so its columns may have slipped
    decimal_comma: bool = False  # the separator suggests that 1,234 is a little over one
    notes: tuple[Note, ...] = ()
    from_1904: bool = False  # a workbook that counts its days from then, and not from 1900
    # By header, the rows whose whole number comes from a merged cell above or beside them.
    shared_counts: Mapping[str, Bools] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.rows)

    def text(self, header: str) -> Texts:
        return texts(self.cells[header])

    def take(self, index: Ints) -> Self:
        if np.array_equal(index, np.arange(len(self))):
            return self
        return replace(
            self,
            cells={header: cells.take(index) for header, cells in self.cells.items()},
            file_index=self.file_index[index],
            rows=self.rows[index],
            overlong=self.overlong[index],
            shared_counts={header: rows[index] for header, rows in self.shared_counts.items()},
        )

    def error(self, cause: str, remedy: str = "", *, index: int | None = None) -> InputError:
        """An error about the whole table, or about the row at `index`."""
        if index is None:
            more = f" and {len(self.files) - 1} more" if len(self.files) > 1 else ""
            return InputError(cause, remedy, file=self.files[0] + more)
        file = self.files[self.file_index[index]]
        return InputError(cause, remedy, file=file, where=f"row {self.rows[index]}")


Parts: TypeAlias = dict[str, Table | InputError]  # a file's tables, by the name of the sheet, layer or zipped file


def with_note(parts: Parts, note: Note) -> Parts:
    return {name: replace(t, notes=(note, *t.notes)) if isinstance(t, Table) else t for name, t in parts.items()}


def make_table(
    file: str, headers: Sequence[str], cells: Mapping[str, Cells], rows: Ints, notes: Iterable[Note] = ()
) -> Table:
    count = len(rows)
    return Table(
        cells,
        tuple(headers),
        (file,),
        np.zeros(count, np.int32),
        rows,
        np.zeros(count, bool),
        notes=(*notes,),
    )


def stack(tables: Sequence[Table]) -> Table:
    """One table under another. A column that one of them lacks is empty there."""
    if len(tables) == 1:
        return tables[0]
    spelling: dict[str, str] = {}
    for table in tables:
        for header in table.headers:
            spelling.setdefault(plain(header), header)
    renamed = [_respell(table, spelling) for table in tables]
    cells = {}
    for header in dict.fromkeys(header for columns in renamed for header in columns):
        parts = [
            columns[header].chunks if header in columns else [pa.repeat("", len(table))]
            for table, columns in zip(tables, renamed, strict=True)
        ]
        cells[header] = pa.chunked_array([chunk for part in parts for chunk in part], pa.string())
    shared = [
        {spelling.get(plain(header), header): rows for header, rows in table.shared_counts.items()} for table in tables
    ]
    shared_counts = {
        header: np.concatenate([own.get(header, np.zeros(len(t), bool)) for t, own in zip(tables, shared, strict=True)])
        for header in set().union(*shared)
    }
    starts = np.cumsum([0, *(len(table.files) for table in tables)])
    return Table(
        cells,
        tuple(dict.fromkeys([*spelling.values(), *cells])),
        tuple(file for table in tables for file in table.files),
        np.concatenate([table.file_index + start for table, start in zip(tables, starts, strict=False)]),
        np.concatenate([table.rows for table in tables]),
        np.concatenate([table.overlong for table in tables]),
        all(table.decimal_comma for table in tables),
        tuple(dict.fromkeys(note for table in tables for note in table.notes)),
        all(table.from_1904 for table in tables),
        shared_counts,
    )


def _respell(table: Table, spelling: Mapping[str, str]) -> dict[str, Cells]:
    columns: dict[str, Cells] = {}
    for header, cells in table.cells.items():
        shared = spelling.get(plain(header), header)
        columns[header if shared in table.cells or shared in columns else shared] = cells
    return columns


def plain(name: str) -> str:
    """A name without case, accents, spaces or punctuation, for comparing."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKD", name.replace("#", "number")).casefold())


def name_columns(row: Iterable[object]) -> list[str]:
    """Tidy the headers, and number those that are empty or repeated."""
    names: dict[str, None] = {}
    for number, cell in enumerate(row, 1):
        name = " ".join(re.sub("[\ufeff\u200b]", "", str(cell)).split()) or f"column {number}"
        while name in names:
            name += f" ({number})"
        names[name] = None
    return list(names)


def tidy(cells: pa.Array | Cells) -> Cells:
    """Trim the cells, and undo what spreadsheets and web pages add to them."""
    if not isinstance(cells, pa.ChunkedArray):
        cells = pa.chunked_array([cells])
    cells = pc.fill_null(cells, "")
    if not pc.all(pc.string_is_ascii(cells), min_count=0).as_py():
        values, index = distinct(cells)
        cells = pa.chunked_array([pa.array(map(_normal, values), pa.string()).take(index)])
    cells = pc.utf8_trim_whitespace(pc.ascii_rtrim(cells, "\0"))
    if pc.any(pc.starts_with(cells, '="')).as_py():
        cells = pc.replace_substring_regex(cells, '^="([^"]*)"$', r"\1")
    return cells


def _normal(text: str) -> str:
    """pyarrow's own NFC takes accents apart in some versions. A number in full-width digits becomes a plain one."""
    if text.isascii():
        return text
    text = unicodedata.normalize("NFC", text.translate(INVISIBLE))
    return unicodedata.normalize("NFKC", text) if FULL_WIDTH_NUMBER.fullmatch(text) else text


def distinct(cells: Cells) -> tuple[Texts, Ints]:
    """The different values, and the index of each cell among them."""
    encoded = cells.cast(pa.large_string()).combine_chunks().dictionary_encode()
    return encoded.dictionary.to_numpy(zero_copy_only=False), encoded.indices.to_numpy()


def texts(cells: Cells) -> Texts:
    values, index = distinct(cells)
    return values[index]


def matches(cells: Cells, pattern: str) -> Bools:
    """Where a regular expression is found, in any letter case."""
    if r"\pN" in pattern and pc.all(pc.string_is_ascii(cells), min_count=0).as_py():
        pattern = pattern.replace(r"\pN", r"\d")  # the digits of every script are slow to compile
    return pc.match_substring_regex(cells, pattern, ignore_case=True).to_numpy(zero_copy_only=False)
