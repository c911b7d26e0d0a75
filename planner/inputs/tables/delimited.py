"""CSV, TSV and other separated text, told apart by content."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice
from pathlib import Path, PurePath
from typing import TextIO

from planner.errors import InputError
from planner.inputs import limits
from planner.inputs.encodings import LENIENT
from planner.inputs.tables.grid import HEAD_ROWS, find_header, from_rows
from planner.inputs.tables.table import Table, Wanted
from planner.model.records import Note

SEPARATORS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars", "^": "carets", "~": "tildes"}


def read_delimited(path: Path, file: str, wanted: Wanted, encoding: str) -> Table:
    _check_length(path, file)
    with path.open(encoding=encoding, errors=LENIENT, newline="") as text:
        lines = _lines(text, file)
        head = list(islice(lines, 2 * HEAD_ROWS))
        if declared := re.fullmatch(r'"?sep=(.)"?\s*', "".join(head[:1]), re.IGNORECASE):
            head[0] = "\n"
        separator = declared[1] if declared and declared[1] in SEPARATORS else _separator(head)
        table = from_rows(_records(chain(head, lines), separator, file), file, wanted)
    form = f"{encoding.removesuffix('-sig').upper()} text, separated by {SEPARATORS.get(separator, 'spaces')}"
    note = Note("read", f"{PurePath(file).name} is {form}.")
    return replace(table, decimal_comma=separator == ";", notes=(note, *table.notes))


def _check_length(path: Path, file: str) -> None:
    """Counting lines is quick, and spares the memory that reading them would take."""
    if path.stat().st_size > limits.MAX_ROWS:
        count = -HEAD_ROWS
        with path.open("rb") as raw:
            while block := raw.read(2**22):
                count += block.count(b"\n")
                limits.check_rows(count, file)


def _lines(text: TextIO, file: str) -> Iterator[str]:
    while line := text.readline(limits.MAX_LINE_CHARACTERS):
        if len(line) == limits.MAX_LINE_CHARACTERS:
            cause = f"has a line longer than the limit of {limits.MAX_LINE_CHARACTERS:,} characters"
            raise InputError(cause, "Check that it is a table, with a row on each line.", file=file)
        yield line.replace("\0", "").rstrip("\x1a")  # padding, and the end mark of DOS


def _separator(lines: list[str]) -> str:
    """The separator under which the header and the rows below it agree best."""
    lines = [line for line in lines if len(line) <= csv.field_size_limit()]

    def fit(separator: str) -> tuple[bool, float, int]:
        try:
            rows = [row for row in csv.reader(lines, delimiter=separator, skipinitialspace=True) if row]
        except csv.Error:
            return False, 0, 0
        top = find_header(rows)
        if top is None or len(rows[top]) < 2:
            return False, 0, 0
        widths = Counter(len(row) for row in rows[top:])
        split = sum(count for width, count in widths.items() if width > 1)
        return True, (widths[len(rows[top])] + split) / len(rows), len(rows[top])

    best = max(SEPARATORS, key=fit)
    return " " if not fit(best)[0] and fit(" ")[1] == 2 else best


def _records(lines: Iterator[str], separator: str, file: str) -> Iterator[list[str]]:
    last = ""
    reader = csv.reader(((last := text) for text in lines), delimiter=separator, skipinitialspace=True)
    number = line = width = 0
    try:
        for row in reader:
            if reader.line_num > line + 1 and _swallowed_rows(row, separator, width):
                raise csv.Error
            number, line = number + 1, reader.line_num
            if number < HEAD_ROWS:
                width = max(width, len(row))
            yield row
    except csv.Error as error:
        cause, remedy = "a quotation mark opens a cell and is not closed", 'Close it, or remove the stray ".'
        # After a stray mark, it is the rows below that fill the cell.
        if "limit" in str(error) and (reader.line_num == line + 1 or last.count(separator) < max(width - 1, 1)):
            cause = f"has a cell longer than the limit of {csv.field_size_limit():,} characters"
            remedy = "Shorten it, or export the table without that column."
        raise InputError(cause, remedy, file=file, where=f"row {number + 1}") from None


def _swallowed_rows(row: list[str], separator: str, width: int) -> bool:
    """Whether a cell of several lines is really the rows that followed a stray quotation mark."""
    for cell in row:
        later = cell.splitlines()[1:]
        if any(line.count(separator) >= max(width - 1, 1) for line in later) and (
            len(row) != width or cell.endswith(("\n", "\r")) or cell.count(separator) >= max(width, 6)
        ):
            return True
    return bool(later) and len(row) < width
