"""Tables in HTML, MHTML and XML, whatever the file is called."""

import email
import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path, PurePath
from xml.etree import ElementTree
from xml.parsers.expat import ErrorString

from planner.errors import InputError
from planner.inputs import limits
from planner.inputs.encodings import LENIENT, declared_encoding
from planner.inputs.tables import xml_workbooks
from planner.inputs.tables.sheets import Sheet
from planner.inputs.tables.table import Parts, Table, Wanted, with_note
from planner.inputs.tables.web_pages import page_sheets
from planner.inputs.tables.xml_records import record_tables
from planner.model.records import Note

SAVE_AGAIN = "Open it in a spreadsheet and save it as xlsx or CSV, or export it again."


def is_markup(start: str) -> bool:
    return re.match(r"<[?!a-z]", start, re.IGNORECASE) is not None


def is_web_archive(start: str) -> bool:
    """MHTML: a page and its parts, packed as an email is."""
    return bool(re.match(r"[\w-]+: ", start) and re.search(r"(?im)^content-type:\s*(multipart/|text/html)", start))


def read_markup(path: Path, file: str, wanted: Wanted, encoding: str) -> Parts:
    _check_size(path, file)
    text = path.read_text(encoding, LENIENT).strip().strip("\0")
    is_page = re.search(r"(?i)<(!doctype html|html[\s>])", text[:4096]) or (
        re.search(r"(?i)<tr[\s>]", text) and re.search(r"(?i)<t[dh][\s>]", text)
    )
    if is_page and not re.search(r"<(\w+:)?Workbook[\s>]", text[:4096]):
        return _read_pages([text], file, wanted)
    root = _parse(text, file)
    if xml_workbooks.is_workbook(root):
        from_1904 = xml_workbooks.counts_from_1904(root)
        parts = _tables(xml_workbooks.workbook_sheets(root), file, wanted)
        return {name: replace(t, from_1904=from_1904) if isinstance(t, Table) else t for name, t in parts.items()}
    if parts := record_tables(root, file, wanted):
        return parts
    raise InputError("is XML without records, not a table", SAVE_AGAIN, file=file)


def read_web_archive(path: Path, file: str, wanted: Wanted, encoding: str | None) -> Parts:
    _check_size(path, file)
    return _read_pages(list(_archived_pages(path, encoding)), file, wanted)


def _archived_pages(path: Path, encoding: str | None) -> Iterator[str]:
    for part in email.message_from_bytes(path.read_bytes().removeprefix(b"\xef\xbb\xbf").lstrip()).walk():
        content = part.get_payload(decode=True)
        if part.get_content_type() == "text/html" and isinstance(content, bytes):
            declared = declared_encoding(content[:4096], part.get_content_charset())
            yield content.decode(encoding or declared or "utf-8", LENIENT)


def _read_pages(pages: list[str], file: str, wanted: Wanted) -> Parts:
    found = [page_sheets(page, file) for page in pages]
    sheets = [sheet for of_page, _ in found for sheet in of_page]
    if not sheets:
        raise InputError("is a web page without a table", SAVE_AGAIN, file=file)
    parts = _tables({f"table {number}": sheet for number, sheet in enumerate(sheets, 1)}, file, wanted)
    if any(cut_short for _, cut_short in found):
        text = f"{PurePath(file).name} ends within a table. Check that the export finished."
        return with_note(parts, Note("warning", text))
    return parts


def _tables(sheets: dict[str, Sheet], file: str, wanted: Wanted) -> Parts:
    limits.check_tables(len(sheets), file)
    limits.check_rows(sum(sheet.height - 1 for sheet in sheets.values()), file)
    return {
        name: sheet.table(f"{file} [{name}]" if len(sheets) > 1 else file, wanted) for name, sheet in sheets.items()
    }


def _parse(text: str, file: str) -> ElementTree.Element:
    """ElementTree fetches nothing. A document's own entities and defaults could swell it, so they are refused."""
    if "<!DOCTYPE" in text and re.search("<!(ENTITY|ATTLIST)", text):
        raise InputError("is XML that defines entities or defaults, which are not expanded", SAVE_AGAIN, file=file)
    try:
        return ElementTree.fromstring(text)
    except ElementTree.ParseError as error:
        cause = f"is not valid XML: {ErrorString(error.code)}"
        raise InputError(cause, SAVE_AGAIN, file=file, where=f"line {error.position[0]}") from None


def _check_size(path: Path, file: str) -> None:
    if path.stat().st_size > limits.MAX_MARKUP_BYTES:
        cause = f"is HTML or XML larger than the limit of {limits.MAX_MARKUP_BYTES / 2**20:g} MB"
        raise InputError(cause, "Export it as CSV, or a shorter period in each file.", file=file)
