"""Excel's xlsx workbooks."""

import re
import warnings
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from pathlib import Path
from typing import Any

from planner.errors import InputError
from planner.inputs.tables.grid import from_rows
from planner.inputs.tables.merged import Span
from planner.inputs.tables.table import Table, Wanted

MERGED = re.compile(rb"""<(?:\w+:)?mergeCell\s+ref=["']([A-Z]{1,3})(\d{1,8}):([A-Z]{1,3})(\d{1,8})["']""")


def read_workbook(path: Path, file: str, wanted: Wanted) -> dict[str, Table | InputError]:
    """Each visible sheet, or why it is no table."""
    from openpyxl import load_workbook

    sheets: dict[str, Table | InputError] = {}
    with warnings.catch_warnings(), path.open("rb") as raw:
        warnings.simplefilter("ignore")  # about styles and extensions, which do not matter here
        with closing(load_workbook(raw, read_only=True, data_only=True, keep_links=False)) as book:
            visible = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
            for sheet in visible:
                label = f"{file} [{sheet.title}]" if len(visible) > 1 else file
                try:
                    sheets[sheet.title] = replace(
                        from_rows(_rows(sheet), label, wanted, _spans(sheet)), from_1904=book.epoch.year == 1904
                    )
                except InputError as error:
                    sheets[sheet.title] = error
    return sheets


def _rows(sheet: Any) -> Iterator[list[str]]:
    sheet.reset_dimensions()  # report writers often declare the wrong size
    for row in sheet.iter_rows():
        yield [_formatted(cell) for cell in row]


def _spans(sheet: Any) -> list[Span]:
    """The merged cells are listed after all the rows, and openpyxl does not give them while it streams a sheet."""
    from openpyxl.utils import column_index_from_string

    spans, rest = [], b""
    with sheet._get_source() as source:
        while block := source.read(2**20):
            whole, _, rest = (rest[-200:] + block).rpartition(b">")
            for first, top, last, bottom in MERGED.findall(whole) if b"mergeCell" in whole else ():
                left, right = (column_index_from_string(letters.decode()) - 1 for letters in (first, last))
                spans.append(Span(int(top) - 1, left, int(bottom) - 1, right))
    return spans


def _formatted(cell: Any) -> str:
    value = cell.value
    if isinstance(value, int | float) and not isinstance(value, bool):
        if "%" in cell.number_format:
            return f"{value * 100:.12g}%"
        if value % 1 == 0 and re.fullmatch("0+", cell.number_format):  # an id shown with leading zeros
            return cell_text(value).zfill(len(cell.number_format))
    return cell_text(value)


def cell_text(value: Any) -> str:
    if value is None or isinstance(value, str):
        return value or ""
    if isinstance(value, timedelta):
        value = (datetime.min + value % timedelta(days=1)).time()
    if isinstance(value, date | time):
        return value.isoformat()
    return str(int(value) if isinstance(value, float) and value.is_integer() else value)
