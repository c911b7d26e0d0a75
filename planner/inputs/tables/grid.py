"""Find the table in rows of cells: under the titles, around empty rows, above the totals."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain, islice
from pathlib import PurePath

import numpy as np
import pyarrow as pa

from planner.errors import InputError
from planner.inputs import limits
from planner.inputs.tables.merged import Merges, Span
from planner.inputs.tables.table import (
    SAMPLE_ROWS,
    Cells,
    Table,
    Wanted,
    make_table,
    matches,
    name_columns,
    plain,
    tidy,
)
from planner.model.records import Note

HEAD_ROWS = 60
VALUE = re.compile(r"[-+(]?\d[\d\s.,:/%+()TZ-]*([AP]M)?", re.IGNORECASE)
CALL_VALUE = re.compile(r"\d:\d\d|\d[.,]\d{4}")
TOTAL = (
    r"(grand |sub-? ?)?(totals?|totaal|totale|sum|summe|gesamt|count|average)"
    r"( (of |number of |for )?(all|calls|rows|records|incidents|responses|stations|posts|units|count))?"
    r"[\s:=\d.,()]*(rows|records|calls)?\)?"
    r"|\(?[\d,.]+ (rows?|records?|row\(s\))( affected| selected| returned| found)?[.)]?"
)
FOOTER = (
    r"(#|\*|```|[-=_+ ]{3,}$|(report|generated|printed|exported|created|completion time|page|end of|source"
    r"|notes?|totals?|confidential|applied filters)\b).*"
)
UNIT = re.compile(r"[(\[][^\d()\[\]]{1,20}[)\]]|-")  # such as (minutes), in a row under the header


def find_header(rows: Sequence[Sequence[str]]) -> int | None:
    """The first of the rows with the most names and the fewest values."""
    filled = {index: cells for index, row in enumerate(rows) if (cells := {*map(str.strip, row)} - {""})}
    if not filled:
        return None
    values = {index: sum(bool(VALUE.fullmatch(cell)) for cell in cells) for index, cells in filled.items()}
    scores = {index: len(cells) - 2 * values[index] for index, cells in filled.items()}
    best = max(scores, key=scores.__getitem__)
    if any(count for index, count in values.items() if index > best):
        return best
    # In a table of words, a row beats its header if that has an unnamed column.
    return next((index for index, score in scores.items() if score >= max(3, scores[best] - 1)), best)


def from_rows(rows: Iterator[list[str]], file: str, wanted: Wanted, spans: Sequence[Span] = ()) -> Table:
    """`spans` are the merged cells."""
    merges = Merges(spans, file)
    rows = merges.fill(rows) if spans else rows
    head = list(islice(rows, HEAD_ROWS))
    top = find_header(head)
    if top is None:
        raise InputError("is empty", "Check that the export finished.", file=file)
    if any(CALL_VALUE.search(cell) and VALUE.fullmatch(cell.strip()) for cell in head[top]):
        raise InputError("has no header row", "Add a first row that names the columns.", file=file)
    width = max(index for index, cell in enumerate(head[top], 1) if cell.strip())
    limits.check_columns(width, file)
    head += islice(rows, SAMPLE_ROWS)
    merges.clear_headers(head, top)
    body = _Body(head[top][: max(width, min(len(head[top]), limits.MAX_COLUMNS))], wanted, head[top + 1 :])
    under = [cell for row in head[top + 1 : top + 2] for cell in map(str.strip, row) if cell]
    if under and all(map(UNIT.fullmatch, under)):
        body.skipped.append(top + 2)
        head[top + 1] = []
    rows, number = chain(head[top + 1 :], rows), top + 2
    while batch := list(islice(rows, SAMPLE_ROWS)):
        body.add(batch, number)
        number += len(batch)
        limits.check_rows(number - top - 2, file)
    titles = [index + 1 for index in range(top) if any(map(str.strip, head[index]))]
    table = body.table(file, titles)
    shared = {body.names[i]: np.isin(table.rows, rows) for i, rows in merges.shared_counts.items() if i in body.columns}
    return replace(table, shared_counts=shared)


class _Body:
    """Gathers the rows under a header, a batch at a time."""

    def __init__(self, header: list[str], wanted: Wanted, first_rows: list[list[str]]) -> None:
        self.header, self.names = header, name_columns(header)

        def sample(index: int) -> Cells:
            return tidy(pa.array([row[index] for row in first_rows if index < len(row)], pa.string()))

        self.columns: dict[int, list[pa.Array]] = {
            index: [] for index, name in enumerate(self.names) if wanted(name, partial(sample, index))
        }
        self.numbers = [np.empty(0, np.int64)]
        self.overlong: list[int] = []
        self.skipped: list[int] = []
        self.suspect = f"^(|{TOTAL}|{FOOTER})$"

    def add(self, batch: list[list[str]], first_number: int) -> None:
        width = len(self.header)
        if set(map(len, batch)) != {width}:
            for index, row in enumerate(batch):
                if any(map(str.strip, row[width:])):
                    self.overlong.append(first_number + index)
                row.extend([""] * (width - len(row)))
        first = tidy(pa.array([row[0] for row in batch], pa.string()))
        suspect = matches(first, self.suspect) | (first.to_numpy() == self.names[0])
        keep = np.ones(len(batch), bool)
        for index in np.flatnonzero(suspect).tolist():
            filled = [cell for cell in map(str.strip, batch[index]) if cell]
            keep[index] = bool(filled) and not self._is_furniture(filled)
            if filled and not keep[index]:
                self.skipped.append(first_number + index)
        if not keep.all():
            batch = [row for row, kept in zip(batch, keep, strict=True) if kept]
        self.numbers.append(first_number + np.flatnonzero(keep))
        for index, chunks in self.columns.items():
            chunks += tidy(pa.array([row[index] for row in batch], pa.string())).chunks

    def _is_furniture(self, filled: list[str]) -> bool:
        """A totals line, a footer, a rule, or the header again."""
        if re.fullmatch(TOTAL, filled[0], re.IGNORECASE):
            timed = any(":" in cell and CALL_VALUE.search(cell) for cell in filled[1:])
            # "Sum" or "Count 2" at the start of a full row is somebody's name for a post.
            return not timed and (len(filled) < len(self.header) or "tota" in filled[0].lower())
        if len(filled) == 1 < len(self.header):
            return re.fullmatch(FOOTER, filled[0], re.IGNORECASE) is not None
        if all(re.fullmatch(r"[-=]{2,}", cell) for cell in filled):
            return True
        names = (plain(name) for name in self.header if name.strip())
        return plain(filled[0]) == next(names) and [plain(cell) for cell in filled[1:]] == list(names)

    def table(self, file: str, titles: list[int]) -> Table:
        numbers = np.concatenate(self.numbers)
        cells = {self.names[i]: pa.chunked_array(chunks, pa.string()) for i, chunks in self.columns.items()}
        notes = []
        if skipped := titles + self.skipped:
            shown = ", ".join(map(str, skipped[:10])) + (", ..." if len(skipped) > 10 else "")
            text = f"{PurePath(file).name}: skipped titles, totals and repeated headers in rows: {shown}."
            notes.append(Note("read", text))
        table = make_table(file, self.names, cells, numbers, notes)
        return replace(table, overlong=np.isin(numbers, self.overlong))
