"""Old Excel (.xls), binary Excel (.xlsb) and OpenDocument (.ods) workbooks."""

import re
import zipfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from planner.errors import InputError
from planner.inputs import limits
from planner.inputs.tables.grid import from_rows
from planner.inputs.tables.merged import Span
from planner.inputs.tables.table import Table, Wanted
from planner.inputs.tables.workbook import cell_text

OLD_EXCEL_MARK = b"\xd0\xcf\x11\xe0"


def is_other_workbook(path: Path, head: bytes) -> bool:
    if not zipfile.is_zipfile(path) or head.startswith(OLD_EXCEL_MARK):
        return head.startswith(OLD_EXCEL_MARK)
    with zipfile.ZipFile(path) as archive:
        return bool({"xl/workbook.bin", "content.xml"} & set(archive.namelist()))


def read_other_workbook(path: Path, file: str, wanted: Wanted) -> dict[str, Table | InputError]:
    """Each visible sheet, or why it is no table. calamine does not give number formats, so xlsx is read elsewhere."""
    from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

    sheets: dict[str, Table | InputError] = {}
    try:
        # From an open file, the content decides the format.
        with path.open("rb") as raw:
            book = CalamineWorkbook.from_filelike(raw)
        kinds = (SheetTypeEnum.WorkSheet, SheetVisibleEnum.Visible)
        visible = [sheet.name for sheet in book.sheets_metadata if (sheet.typ, sheet.visible) == kinds]
        found = {name: book.get_sheet_by_name(name) for name in visible}
    except (MemoryError, KeyboardInterrupt):
        raise
    except BaseException as error:  # a panic in Rust is no Exception
        cause = "has a password" if isinstance(error, PasswordError) else "is damaged, or has a password"
        raise InputError(cause, "Save it again as xlsx or CSV, without a password.", file=file) from None
    from_1904 = _counts_from_1904(path)
    for name, sheet in found.items():
        label = f"{file} [{name}]" if len(found) > 1 else file
        try:
            limits.check_rows(sheet.height, label)
            spans = [
                Span(*first, *last) for first, last in sheet.merged_cell_ranges or ()
            ]  # calamine tells them only for xls
            sheets[name] = replace(from_rows(_rows(sheet), label, wanted, spans), from_1904=from_1904)
        except InputError as error:
            sheets[name] = error
    return sheets


def _rows(sheet: Any) -> Iterator[list[str]]:
    for row in sheet.to_python(skip_empty_area=False):
        yield [cell_text(value) for value in row]


def _counts_from_1904(path: Path) -> bool:
    """calamine applies the date system to cells formatted as dates, and does not say which it is."""
    with path.open("rb") as raw:
        if raw.read(4) == OLD_EXCEL_MARK:  # the record Date1904, and then CalcPrecision
            return b"\x22\0\2\0\1\0\x0e\0\2\0" in raw.read()
    with zipfile.ZipFile(path) as archive:
        if "content.xml" in archive.namelist():
            with archive.open("content.xml") as content:
                return re.search(rb"null-date[^>]*1904-01-01", content.read(2**20)) is not None
        flags = re.search(rb"(?s)\x99\x01[\x0c-\x7f](.)", archive.read("xl/workbook.bin")[:512])  # BrtWbProp
        return bool(flags and flags[1][0] & 1)
