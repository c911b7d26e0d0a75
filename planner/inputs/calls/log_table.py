"""Read a log's files into one table whose columns have our names."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from planner.config.tables import CallSettings
from planner.errors import InputError
from planner.inputs import limits
from planner.inputs.calls import forms
from planner.inputs.calls.column_notes import column_notes
from planner.inputs.calls.names import DATE_NAMES, HINT_NAMES, LABEL_NAMES, STAGE_NAMES
from planner.inputs.calls.purposes import is_service, may_be_kinds, shows_purpose
from planner.inputs.calls.recognition import recognise, twins
from planner.inputs.calls.selection import LISTED
from planner.inputs.calls.services import shows_other_service
from planner.inputs.calls.spare_positions import SPARE
from planner.inputs.calls.split_dates import JOIN, PART_NAMES, with_joined_columns
from planner.inputs.calls.wording import label_of
from planner.inputs.columns import candidates, find_column, require_column
from planner.inputs.coordinates import POSITION_NAMES, lon_comes_first
from planner.inputs.position_columns import may_hold_positions, position_sources
from planner.inputs.tables import read_table
from planner.inputs.tables.table import Cells, Table, plain, stack
from planner.inputs.times.stamps import time_cells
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
    guessed: frozenset[str]  # the keys of `settings` that no known name gave

    @property
    def service_columns(self) -> dict[str, str]:
        """The table's name to the file's, for each column that may show fire work."""
        return self.hints | self.kinds | ({"unit": self.columns["unit"]} if "unit" in self.columns else {})

    @property
    def settings(self) -> dict[str, str]:
        """The columns under the keys of [calls.columns]."""
        return {"date" if role == "received date" else role: header for role, header in self.columns.items()}


def read_log_table(settings: CallSettings, other_columns: Sequence[str] = ()) -> LogTable:
    """Each file's columns are recognised on their own, since exports change from year to year."""
    given = settings.columns.model_dump()
    listed = {
        name: f"[calls.{key}]"
        for key in ("keep", "not_emergency", "no_demand")
        for name in getattr(settings, key) or ()
    }
    asked = [name for name in (*given.values(), *listed, *other_columns) if name]
    named = {plain(part) for name in asked for part in (name, *name.split(JOIN))}
    named |= {twin for name in named for twin in twins(name)}

    def wanted(header: str) -> bool:
        return plain(header) in named or bool(candidates([header], KNOWN))

    tables: list[Table] = []
    choices: list[dict[str, str]] = []
    hints: dict[str, str] = {}
    kinds: dict[str, str] = {}
    spares: list[dict[str, str]] = []
    guessed: set[str] = set()
    notes: list[Note] = []
    for path in settings.path:
        table = read_table(
            path,
            wanted=wanted,
            telling=_is_telling,
            encoding=settings.encoding,
            sheet=settings.sheet,
            allow_overlong=True,
        )
        notes += table.notes
        if not len(table):
            notes.append(Note("warning", f"{path.name} has no rows under its header."))
            continue
        table = with_joined_columns(table, given.values())
        found = recognise(table, given)
        columns, used = found.columns, {found.columns.get(role) for role in POSITION_NAMES}
        others = [source for source in position_sources(table) if not used & set(source.values())]
        notes += column_notes(path.name, table, given, found, others, choices)
        choices.append(columns)
        guessed |= {role.replace("received date", "date") for role in found.guessed}
        sources = {
            role: headers[0] for role, names in HINT_NAMES.items() if (headers := candidates(table.cells, names))
        }
        hints = sources | hints
        own_kinds = _kinds(table, columns, sources)
        kinds = own_kinds | kinds
        sources |= own_kinds | {_own_name(role, header): header for role, header in columns.items()}
        sources |= {LISTED + name: require_column(table, name, section) for name, section in listed.items()}
        sources |= {f"other {name}": header for name in other_columns if (header := find_column(table, name))}
        spares += [
            source for source in others if source not in spares and not any(given[role] == "" for role in source)
        ]
        sources |= {SPARE + header: header for source in others for header in source.values()}
        cells = {
            role: time_cells(table, header) if role.split()[0] in STAGE_NAMES else table.cells[header]
            for role, header in sources.items()
        }
        tables.append(replace(table, cells=cells, headers=(), from_1904=False))
        limits.check_rows(sum(map(len, tables)), path)
    if not tables:
        raise InputError("has no rows under its header", "Check the export.", file=settings.path[0])
    columns = {role: header for choice in reversed(choices) for role, header in choice.items()}
    positions = {role: _own_name(role, header) for role, header in columns.items() if role in POSITION_NAMES}
    table = replace(stack(tables), notes=tuple(notes))
    uniform = all(choice == columns for choice in choices)
    return LogTable(table, columns, hints, positions, uniform, kinds, tuple(spares), frozenset(guessed))


def _is_telling(header: str, cells: Cells) -> bool:
    """Whether a column of an unknown name is worth its memory."""
    if label_of(header) or is_service(header) or forms.holds_clocks(header, cells) or forms.holds_dates(cells):
        return True
    if may_hold_positions(header, cells) or forms.holds_determinants(cells) or forms.may_be_ids(header, cells):
        return True
    return forms.is_category(header, cells) and (
        may_be_kinds(header) or shows_purpose(cells) or shows_other_service(cells)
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
