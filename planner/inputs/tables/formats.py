"""Tell a file's format from its content, and read the tables in it."""

import re
from pathlib import Path, PurePath

from planner.errors import InputError
from planner.inputs.archives import ZIP_MARKS, first_bytes, unpacked
from planner.inputs.encodings import declared_encoding, guess_encoding, is_doubtful, marked_encoding
from planner.inputs.tables.delimited import read_delimited
from planner.inputs.tables.geojson import read_json
from planner.inputs.tables.layers import read_layers, read_parquet
from planner.inputs.tables.markup import is_markup, is_web_archive, read_markup, read_web_archive
from planner.inputs.tables.other_workbooks import is_other_workbook, read_other_workbook
from planner.inputs.tables.table import Parts, Wanted, with_note
from planner.inputs.tables.workbook import read_workbook
from planner.model.records import Note

ENDINGS = re.compile(r"(\.(csv|[tp]sv|tab|txt|dat|xls[xmb]?|ods|parquet|pq|(geo)?json|gpkg|shp|gz|zip))?")
# In an archive these count only where there is nothing else: beside data they are its description.
MARKUP_ENDINGS = (".xml", ".html", ".htm", ".mht", ".mhtml")
SAVE_AS = "Save it as CSV, xlsx, Parquet, GeoJSON, GeoPackage or a shapefile."


def read_parts(path: Path, file: str, wanted: Wanted, encoding: str | None, *, depth: int = 0) -> Parts:
    """Every table in a file. `file` is its name in messages."""
    parts: Parts = {}
    with unpacked(path) as members:
        if members == {"": path}:
            return _read_file(path, file, wanted, encoding)
        if depth == 2:
            raise InputError("holds archives within archives", "Unpack it yourself.", file=file)
        endings = {name: PurePath(name).suffix.lower() for name in members}
        has_data = any(ENDINGS.fullmatch(ending) for ending in endings.values() if ending not in ("", ".txt"))
        for name, member in members.items():
            ending = endings[name]
            if not ENDINGS.fullmatch(ending) and (has_data or ending not in MARKUP_ENDINGS):
                continue
            label = f"{file}/{name}" if name else file
            try:
                inner = read_parts(member, label, wanted, encoding, depth=depth + 1)
            except InputError as error:
                error = InputError(error.cause, error.remedy, file=label, where=error.where)
                if name and ending in (".txt", ".json", ".html", ".htm", ""):  # may be a read-me, or metadata
                    inner = {"": error}
                else:
                    raise error from None
            parts |= {f"{name}/{key}".strip("/") if len(inner) > 1 else name: t for key, t in inner.items()}
    return parts


def _read_file(path: Path, file: str, wanted: Wanted, encoding: str | None) -> Parts:
    head = first_bytes(path)
    try:
        if is_other_workbook(path, head):
            return read_other_workbook(path, file, wanted)
        if head.startswith(ZIP_MARKS):
            return read_workbook(path, file, wanted)
        if head.startswith(b"PAR1") and b"\x15" in head[4:6]:
            return {"": read_parquet(path, file, wanted)}
        if head.startswith((b"SQLite format 3\0", b"\0\0\x27\x0a")):
            return read_layers(path, file, wanted)
        return _read_text(path, file, wanted, head, encoding)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # each format's library has its own family of errors for a damaged file
        cause = f"is damaged, or not in a format that can be read ({type(error).__name__})"
        raise InputError(cause, f"Export it again. {SAVE_AS}", file=file) from error


def _read_text(path: Path, file: str, wanted: Wanted, head: bytes, encoding: str | None) -> Parts:
    marked = marked_encoding(head)
    start = head.decode(marked or "latin-1", "ignore").strip().strip("\0")
    if len(re.findall(r"[\x00-\x08\x0e-\x19]", start)) > len(start) / 20 or start.startswith("%PDF"):
        raise InputError("is not a table", SAVE_AS, file=file)
    if is_web_archive(start):
        return read_web_archive(path, file, wanted, encoding)
    stated = marked or encoding
    encoding = stated or guess_encoding(path)
    if is_markup(start):
        # Report writers declare a character set by habit, and what is valid UTF-8 is seldom anything else.
        if not stated and encoding != "utf-8" and (declared := declared_encoding(head)) not in (None, "utf-8"):
            stated = encoding = str(declared)
        parts = read_markup(path, file, wanted, encoding)
    else:
        read = read_json if re.match(r'\{\s*["}]|\[\s*[{\]]', start) else read_delimited
        parts = {"": read(path, file, wanted, encoding)}
    if stated or encoding == "utf-8":
        return parts
    name, remedy = PurePath(file).name, 'set encoding beside its path, as in encoding = "cp1250", or save it as UTF-8.'
    if is_doubtful(path, encoding):
        note = Note(
            "warning", f"{name} is not UTF-8, and {encoding.upper()} is only a guess. Check its names; {remedy}"
        )
    else:
        note = Note("assumed", f"{name} is taken as {encoding.upper()}. If accents look wrong, {remedy}")
    return with_note(parts, note)
