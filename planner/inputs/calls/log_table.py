"""Read a log's files into one table whose columns have our names."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import pyarrow.compute as pc

from planner.config.tables import CallSettings
from planner.errors import InputError
from planner.inputs import limits
from planner.inputs.calls.names import DATE_NAMES, LABEL_NAMES, STAGE_NAMES
from planner.inputs.columns import candidates, describe, find_column, how_to_name, refuse_twin, require_column
from planner.inputs.coordinates import POSITION_NAMES, lon_comes_first, position_columns
from planner.inputs.tables import read_table
from planner.inputs.tables.table import Table, plain, stack
from planner.inputs.times.stamps import Stamps, scan
from planner.inputs.values import is_blank
from planner.records import Note

SECTION = "[calls.columns]"
KNOWN = [
    *(name for names in (STAGE_NAMES | LABEL_NAMES | POSITION_NAMES).values() for name in names),
    *DATE_NAMES,
]
SAMPLE_ROWS = 2000


@dataclass(frozen=True, eq=False)
class LogTable:
    """Beside our own names, the table has "<stage> date", "keep <header>" and "other <header>"."""

    table: Table
    columns: dict[str, str]  # our name to the file's
    positions: dict[str, str]  # lon, lat or location to the table's


def read_log_table(settings: CallSettings, other_columns: Sequence[str] = ()) -> LogTable:
    given = settings.columns.model_dump()
    named = {plain(name) for name in (*given.values(), *settings.keep, *other_columns) if name}
    named |= {twin for name in named for twin in _twins(name)}

    def wanted(header: str) -> bool:
        return plain(header) in named or bool(candidates([header], KNOWN))

    tables, choices = [], []
    for path in settings.path:
        table = read_table(
            path, wanted=wanted, encoding=settings.encoding, sheet=settings.sheet, allow_overlong=True
        )
        if not len(table) and len(settings.path) > 1:
            continue
        columns = _recognise(table, given)
        sources = {_own_name(role, header): header for role, header in columns.items()}
        sources |= {f"keep {name}": require_column(table, name, "[calls.keep]") for name in settings.keep}
        sources |= {f"other {name}": found for name in other_columns if (found := find_column(table, name))}
        text = f"Columns of {Path(path).name}: {describe(columns)}."
        notes = table.notes if columns in choices else (*table.notes, Note("read", text))
        cells = {role: table.cells[header] for role, header in sources.items()}
        tables.append(replace(table, cells=cells, headers=(), notes=notes))
        choices.append(columns)
        limits.check_rows(sum(map(len, tables)), path)
    if not tables:
        raise InputError("has no rows under its header", "Check the export.", file=settings.path[0])
    columns = {role: header for columns in reversed(choices) for role, header in columns.items()}
    positions = {role: _own_name(role, header) for role, header in columns.items() if role in POSITION_NAMES}
    return LogTable(stack(tables), columns, positions)


def _own_name(role: str, header: str) -> str:
    return "lon lat" if role == "location" and lon_comes_first(header) else role


def _recognise(table: Table, given: dict[str, str | None]) -> dict[str, str]:
    if not len(table):
        raise table.error("has no rows under its header", "Check the export.")
    found = {role: require_column(table, name, f"{SECTION} {role}") for role, name in given.items() if name}
    found = {role: header for role, header in found.items() if role not in POSITION_NAMES}
    found |= position_columns(table, given, SECTION)

    def options(names: Sequence[str]) -> list[str]:
        return candidates([header for header in table.cells if header not in found.values()], names)

    # The later stages have the more telling names, so they choose first.
    for role, names in reversed(STAGE_NAMES.items()):
        if given[role] != "":
            found |= _stage_columns(
                table, role, [found[role]] if role in found else options(names), role in found
            )
    if "received" not in found and "dispatched" in found and given["received"] is None:
        found |= {
            role.replace("dispatched", "received"): found[role] for role in found if "dispatched" in role
        }
    if "received" not in found:
        cause = "has no column with the date and time at which each call was received"
        raise table.error(cause, how_to_name(table, "received", SECTION))
    if "date" in found:
        found["received date"] = found.pop("date")
    elif "received date" not in found and not _sample(table, found["received"]).has_dates:
        dates = [header for header in options(DATE_NAMES) if _sample(table, header).has_dates]
        if not dates:
            cause = f"column {found['received']!r} has times of day, and no column of dates was recognised"
            raise table.error(cause, how_to_name(table, "date", SECTION))
        found["received date"] = dates[0]

    for role, names in LABEL_NAMES.items():
        if given[role] is None and (
            filled := [h for h in options(names) if not is_blank(table.cells[h]).all()]
        ):
            refuse_twin(table, filled[0])
            found[role] = filled[0]
    if not {"lon", "location", "address"} & set(found):
        raise table.error("has no positions or addresses", how_to_name(table, "lon", SECTION, also="lat"))
    order = [name for role in given for name in (role, f"{role} date")]
    return {role: found[role] for role in order if role in found}


def _stage_columns(table: Table, role: str, headers: list[str], named: bool) -> dict[str, str]:
    """The first of the headers that holds times, with the column of its dates if it has one of its own."""
    for header in headers:
        stamps = _sample(table, header)
        twins = [twin for twin in table.cells if plain(twin) in _twins(plain(header))]
        twin = _sample(table, twins[0]) if twins else None
        if not named:
            refuse_twin(table, header)
        if twin and stamps.has_dates and not stamps.has_clocks and twin.has_clocks and not twin.has_dates:
            return {role: twins[0], f"{role} date": header}
        if twin and not stamps.has_dates and stamps.has_clocks and twin.has_dates:
            return {role: header, f"{role} date": twins[0]}
        # "Response Time" and "Scene Time" are usually durations, and "Dispatched" may be a flag.
        duration = not stamps.has_dates and re.fullmatch(
            "(unit)?(response|scene|transport)time", plain(header)
        )
        flag = not stamps.has_dates and not (stamps.clock > 60).any()
        if named or (stamps.has_clocks and not duration and not flag and stamps.readable.mean() > 0.3):
            return {role: header}
    return {}


def _twins(name: str) -> set[str]:
    """For "alarmdate", "alarmtime", and the other way round."""
    swaps = (("date", "time"), ("time", "date"), ("dt", "tm"), ("tm", "dt"))
    return {name.replace(old, new) for old, new in swaps if old in name}


def _sample(table: Table, header: str) -> Stamps:
    filled = table.cells[header].filter(pc.not_equal(table.cells[header], ""))
    sample = filled[:: len(filled) // SAMPLE_ROWS + 1] if len(filled) else filled
    return scan(sample.filter(~scan(sample).blank))
