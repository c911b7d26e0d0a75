"""Bounds set above real use, so that a wrong or runaway file is refused before memory is spent."""

from os import PathLike

from planner.errors import InputError

MAX_ROWS = 20_000_000  # in one table, all its files together
MAX_COLUMNS = 2_000
MAX_LINE_CHARACTERS = 2**20
MAX_POSTS = 5_000
MAX_UNITS = 1_000  # at one post
MAX_UNPACKED_BYTES = 16 * 2**30
MAX_PACKING_RATIO = 250  # tables and road files pack 5 to 30 times
SMALL_BYTES = 64 * 2**20  # up to this size, any ratio will do
MAX_ARCHIVE_FILES = 10_000
MAX_JSON_BYTES = 2**30  # JSON is parsed whole
MAX_MARKUP_BYTES = 256 * 2**20  # so are HTML and XML
MAX_TABLES = 10_000  # in one such file
MAX_XML_DEPTH = 50
MAX_MERGED_BYTES = 512 * 2**20  # what a sheet's merged cells give to the rows below them
MAX_CONFIG_BYTES = 2**20


def check_rows(rows: int, file: str | PathLike[str]) -> None:
    if rows > MAX_ROWS:
        cause = f"takes the table past the limit of {MAX_ROWS:,} rows"
        raise InputError(cause, "Export a shorter period; a year or two is enough.", file=file)


def check_columns(columns: int, file: str | PathLike[str]) -> None:
    if columns > MAX_COLUMNS:
        cause = f"has more than the limit of {MAX_COLUMNS:,} columns"
        raise InputError(cause, "Export only the columns you need.", file=file)


def check_tables(tables: int, file: str | PathLike[str]) -> None:
    if tables > MAX_TABLES:
        raise InputError(f"holds more than the limit of {MAX_TABLES:,} tables", "Export it as CSV.", file=file)


def check_unpacked(size: int, packed_size: int, file: str | PathLike[str]) -> None:
    if size > MAX_UNPACKED_BYTES:
        cause = f"unpacks to more than the limit of {MAX_UNPACKED_BYTES / 2**30:g} GB"
        raise InputError(cause, "Export a shorter period or a smaller area.", file=file)
    if size > max(SMALL_BYTES, MAX_PACKING_RATIO * packed_size):
        cause = f"unpacks to more than the limit of {MAX_PACKING_RATIO} times its size"
        raise InputError(cause, "If it is the right file, unpack it yourself and name the result.", file=file)
