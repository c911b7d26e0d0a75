"""Read a log's files into one table whose columns have our names."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import pyarrow.compute as pc

from planner.config import Config
from planner.errors import InputError
from planner.inputs import limits
from planner.inputs.calls import forms
from planner.inputs.calls.column_notes import column_notes
from planner.inputs.calls.duration_columns import may_hold_durations
from planner.inputs.calls.durations import as_seconds
from planner.inputs.calls.names import DATE_NAMES, HINT_NAMES, LABEL_NAMES, STAGE_NAMES
from planner.inputs.calls.picks import key_of
from planner.inputs.calls.purposes import is_service, may_be_kinds, shows_purpose
from planner.inputs.calls.recognition import Recognition, recognise
from planner.inputs.calls.selection import LISTED
from planner.inputs.calls.services import shows_other_service
from planner.inputs.calls.spare_positions import SPARE
from planner.inputs.calls.split_dates import JOIN, PART_NAMES, with_joined_columns
from planner.inputs.calls.stage_columns import twins
from planner.inputs.calls.transports import tells_transport
from planner.inputs.calls.wording import label_of
from planner.inputs.columns import candidates, find_column, require_column
from planner.inputs.coordinates import POSITION_NAMES, lon_comes_first
from planner.inputs.position_columns import may_hold_positions, position_sources
from planner.inputs.tables import read_table
from planner.inputs.tables.table import Cells, Table, plain, stack
from planner.inputs.times.stamps import time_cells
from planner.inputs.values import is_blank
from planner.model.choices import Choice
from planner.model.records import Note

NAMED = STAGE_NAMES | LABEL_NAMES | POSITION_NAMES | HINT_NAMES
KNOWN = [*DATE_NAMES, *PART_NAMES.values(), *(name for names in NAMED.values() for name in names)]


@dataclass(frozen=True, eq=False)
class LogTable:
    """Beside our own names, the table has "<stage> date", the hints, and headers after a word for their use."""

    table: Table
    columns: dict[str, str]  # our name to the file's
    hints: dict[str, str]  # likewise, for the columns that tell ambulances from fire units
    positions: dict[str, str]  # lon, lat or location to the table's name for it
    uniform: bool  # every file has the same names
    kinds: dict[str, str]  # the table's name to the file's, for each column that sorts calls into kinds
    spares: tuple[dict[str, str], ...]  # further positions, by the file's names
    choices: tuple[Choice, ...]

    @property
    def service_columns(self) -> dict[str, str]:
        """The table's name to the file's, for each column that may show fire work."""
        return self.hints | self.kinds | ({"unit": self.columns["unit"]} if "unit" in self.columns else {})

    @property
    def settings(self) -> dict[str, str]:
        """The columns under the keys of [calls.columns]."""
        return {key_of(role): header for role, header in self.columns.items()}


def read_log_table(config: Config, other_columns: Sequence[str] = ()) -> LogTable:
    """Each file's columns are recognised on their own, since exports change from year to year."""
    settings = config.calls
    given = settings.columns.model_dump()
    parts: list[LogTable] = []
    notes: list[Note] = []
    for path in settings.path:
        table = _read_file(path, config, other_columns)
        notes += table.notes
        if not len(table):
            notes.append(Note("warning", f"{path.name} has no rows under its header."))
            continue
        found = recognise(with_joined_columns(table, given.values()), settings, config.standard.minutes)
        used = {found.picks.columns.get(role) for role in POSITION_NAMES}
        spares = [source for source in position_sources(found.table) if not used & set(source.values())]
        notes += column_notes(path.name, found, spares, [part.columns for part in parts])
        parts.append(_under_our_names(found, spares, config, other_columns))
        limits.check_rows(sum(len(part.table) for part in parts), path)
    if not parts:
        raise InputError("has no rows under its header", "Check the export.", file=settings.path[0])
    return _joined(parts, notes)


def _listed(config: Config) -> dict[str, str]:
    """The headers whose values the configuration lists, and the section that does."""
    keys = ("keep", "not_emergency", "no_demand", "transported")
    listed = {name: f"[calls.{key}]" for key in keys for name in getattr(config.calls, key) or ()}
    return listed | {name: f"[kinds.{kind}] log" for kind, settings in config.kinds.items() for name in settings.log}


def wanted_headers(config: Config, other_columns: Sequence[str] = ()) -> Callable[[str], bool]:
    """Those that are loaded for their names, and by which the log is told from other sheets."""
    settings = config.calls
    asked = [name for name in (*settings.columns.model_dump().values(), *_listed(config), *other_columns) if name]
    named = {plain(part) for name in asked for part in (name, *name.split(JOIN))}
    named |= {twin for name in named for twin in twins(name)}
    return lambda header: plain(header) in named or bool(candidates([header], KNOWN))


def _read_file(path: Path, config: Config, other_columns: Sequence[str]) -> Table:
    settings = config.calls
    return read_table(
        path,
        wanted=wanted_headers(config, other_columns),
        telling=_is_telling,
        encoding=settings.encoding,
        sheet=settings.sheet,
        allow_overlong=True,
    )


def _under_our_names(
    found: Recognition, spares: list[dict[str, str]], config: Config, other_columns: Sequence[str]
) -> LogTable:
    table, picks = found.table, found.picks
    columns = picks.columns
    hints = {role: headers[0] for role, names in HINT_NAMES.items() if (headers := candidates(table.cells, names))}
    kinds = _kinds(table, columns, hints)
    sources = hints | kinds | {_own_name(role, header): header for role, header in columns.items()}
    sources |= {LISTED + name: require_column(table, name, section) for name, section in _listed(config).items()}
    sources |= {f"other {name}": header for name in other_columns if (header := find_column(table, name))}
    sources |= {SPARE + header: header for source in spares for header in source.values()}
    cells = {
        role: time_cells(table, header) if role.split()[0] in STAGE_NAMES else table.cells[header]
        for role, header in sources.items()
    }
    for role, unit in picks.units.items():
        cells[role] = as_seconds(cells[role], unit)
    if picks.later_received:
        later = time_cells(table, picks.later_received)
        cells["received"] = pc.if_else(is_blank(cells["received"]), later, cells["received"])
    return LogTable(
        table=replace(table, cells=cells, headers=(), from_1904=False),
        columns=columns,
        hints=hints,
        positions={role: _own_name(role, header) for role, header in columns.items() if role in POSITION_NAMES},
        uniform=True,
        kinds=kinds,
        spares=tuple(source for source in spares if not any(picks.given[role] == "" for role in source)),
        choices=found.choices,
    )


def _joined(parts: list[LogTable], notes: list[Note]) -> LogTable:
    """Where the files differ, the first one's names stand for all."""
    columns = {role: header for part in reversed(parts) for role, header in part.columns.items()}
    spares = [source for part in parts for source in part.spares]
    unlike = [part for at, part in enumerate(parts) if part.columns not in [other.columns for other in parts[:at]]]
    return LogTable(
        table=replace(stack([part.table for part in parts]), notes=tuple(notes)),
        columns=columns,
        hints={role: header for part in reversed(parts) for role, header in part.hints.items()},
        positions={role: name for part in reversed(parts) for role, name in part.positions.items()},
        uniform=len(unlike) == 1,
        kinds={role: header for part in reversed(parts) for role, header in part.kinds.items()},
        spares=tuple(source for at, source in enumerate(spares) if source not in spares[:at]),
        choices=tuple(choice for part in unlike for choice in part.choices),
    )


def _is_telling(header: str, cells: Cells) -> bool:
    """Whether a column of an unknown name is worth its memory."""
    if label_of(header) or is_service(header) or forms.holds_clocks(header, cells) or forms.holds_dates(cells):
        return True
    if may_hold_positions(header, cells) or forms.holds_determinants(cells):
        return True
    # In grouped rows, only each call's first has the id.
    if forms.may_be_ids(header, cells, filled=0.2) or may_hold_durations(header, cells):
        return True
    return forms.is_category(header, cells) and (
        may_be_kinds(header) or shows_purpose(cells) or shows_other_service(cells) or tells_transport(cells)
    )


def _kinds(table: Table, columns: dict[str, str], hints: dict[str, str]) -> dict[str, str]:
    kinds = {role: header for role, header in columns.items() if role in ("code", "priority")}
    kinds |= {role: header for role, header in hints.items() if role != "unit type" and header not in kinds.values()}
    taken = {*columns.values(), *hints.values()}
    return kinds | {
        f"kind {header}": header
        for header, cells in table.cells.items()
        if header not in taken and (is_service(header) or forms.is_category(header, cells))
    }


def _own_name(role: str, header: str) -> str:
    return "lon lat" if role == "location" and lon_comes_first(header) else role
