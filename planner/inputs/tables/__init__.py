"""The one reader for every table."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path

import numpy as np

from planner.errors import InputError, suggest
from planner.inputs import limits
from planner.inputs.tables.formats import SAVE_AS, read_parts
from planner.inputs.tables.table import GEOMETRY, Cells, Parts, Table, Wanted, plain, stack
from planner.model.records import Note

__all__ = ["Table", "read_table"]


def read_table(
    paths: str | PathLike[str] | Sequence[str | PathLike[str]],
    *,
    wanted: Callable[[str], bool] | None = None,
    telling: Callable[[str, Cells], bool] | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    allow_overlong: bool = False,
) -> Table:
    """Read a file, or several as one, in any of the formats that docs/inputs.md lists.

    `wanted` says of a header whether to load its column; it also tells the data from a sheet of notes.
    `telling` says the same of any other column, from its header and its first cells.
    `sheet` names a sheet, a layer or a zipped file. A row with more cells than the header is an error,
    unless the caller will deal with `Table.overlong`.
    """
    tables: list[Table] = []
    for path in map(Path, [paths] if isinstance(paths, str | PathLike) else paths):
        parts = read_parts(path, str(path), Wanted(wanted or (lambda header: True), telling), encoding)
        tables.append(choose_table(parts, path, sheet, wanted))
        limits.check_rows(sum(map(len, tables)), path)
    table = stack(tables)
    if table.overlong.any() and not allow_overlong:
        cause, remedy = "has more cells than the header", "Put quotes around a cell that holds the separator."
        raise table.error(cause, remedy, index=int(np.argmax(table.overlong)))
    return table


def choose_table(parts: Parts, path: Path, sheet: str | None, wanted: Callable[[str], bool] | None) -> Table:
    """The data among a file's sheets, layers or members. Those with the same columns are one table."""
    if sheet is not None and list(parts) != [""]:
        named = {n: part for n, part in parts.items() if plain(sheet) in (plain(n), plain(Path(n).name))}
        if not named:
            raise InputError(f"has no sheet, layer or file {sheet!r}", suggest(sheet, parts), file=path)
        parts = named
    tables = {name: part for name, part in parts.items() if isinstance(part, Table)}
    errors = [part for part in parts.values() if isinstance(part, InputError)]
    if too_large := [error for error in errors if "limit" in error.cause]:
        raise too_large[0]
    if not tables:
        raise errors[0] if errors else InputError("holds no table", SAVE_AS, file=path)
    tables = {name: table for name, table in tables.items() if len(table)} or tables
    known = {
        name: [h for h in table.cells if not wanted or h == GEOMETRY or wanted(h)] for name, table in tables.items()
    }
    if not any(known.values()):
        known = {name: list(table.cells) for name, table in tables.items()}
    most = max(map(len, known.values()))
    groups: dict[frozenset[str], list[str]] = {}
    for name, headers in known.items():
        if 2 * len(headers) > most or most == 0:
            groups.setdefault(frozenset(map(plain, headers)), []).append(name)
    if wanted and len(groups) > 1:
        names = ", ".join(repr(names[0]) for names in groups.values())
        remedy = 'Set sheet = "NAME" beside its path in the configuration, or save that table on its own.'
        raise InputError(f"holds several tables that could be meant: {names}", remedy, file=path)
    used = max(groups.values(), key=lambda names: sum(len(tables[name]) for name in names))
    table = stack([tables[name] for name in used])
    if len(parts) == 1:
        return table
    left = [name for name in parts if name not in used]
    text = f"{path.name}: read {_some(used)}" + (f"; left out {_some(left)}." if left else ".")
    doubt = len(groups) > 1 or any(error.where for error in errors)
    return replace(table, notes=(Note("warning" if doubt else "read", text), *table.notes))


def _some(names: list[str]) -> str:
    """A paged report may have hundreds of tables."""
    return ", ".join(names[:30]) + (f" and {len(names) - 30:,} more" if len(names) > 30 else "")
