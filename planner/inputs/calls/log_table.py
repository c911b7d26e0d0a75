"""Read a log's files into one table whose columns have our names."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from planner.config.tables import CallSettings
from planner.errors import InputError
from planner.inputs import limits
from planner.inputs.calls.names import DATE_NAMES, HINT_NAMES, LABEL_NAMES, STAGE_NAMES
from planner.inputs.calls.recognition import recognise, twins, unreadable_stages
from planner.inputs.columns import candidates, describe, find_column, require_column
from planner.inputs.coordinates import POSITION_NAMES, lon_comes_first
from planner.inputs.tables import read_table
from planner.inputs.tables.table import Table, plain, stack
from planner.model.records import Note

NAMED = STAGE_NAMES | LABEL_NAMES | POSITION_NAMES | HINT_NAMES
KNOWN = [*DATE_NAMES, *(name for names in NAMED.values() for name in names)]


@dataclass(frozen=True, eq=False)
class LogTable:
    """Beside our own names, the table has "<stage> date", "keep <header>", "other <header>" and the hints."""

    table: Table
    columns: dict[str, str]  # our name to the file's
    hints: dict[str, str]  # likewise, for the columns that tell ambulances from fire units
    positions: dict[str, str]  # lon, lat or location to the table's name for it
    uniform: bool  # every file has the same names

    @property
    def settings(self) -> dict[str, str]:
        """The columns under the keys of [calls.columns]."""
        return {"date" if role == "received date" else role: header for role, header in self.columns.items()}


def read_log_table(settings: CallSettings, other_columns: Sequence[str] = ()) -> LogTable:
    """Each file's columns are recognised on their own, since exports change from year to year."""
    given = settings.columns.model_dump()
    named = {plain(name) for name in (*given.values(), *settings.keep, *other_columns) if name}
    named |= {twin for name in named for twin in twins(name)}

    def wanted(header: str) -> bool:
        return plain(header) in named or bool(candidates([header], KNOWN))

    tables: list[Table] = []
    choices: list[dict[str, str]] = []
    hints: dict[str, str] = {}
    notes: list[Note] = []
    for path in settings.path:
        table = read_table(path, wanted=wanted, encoding=settings.encoding, sheet=settings.sheet, allow_overlong=True)
        notes += table.notes
        if not len(table):
            notes.append(Note("warning", f"{path.name} has no rows under its header."))
            continue
        columns = recognise(table, given)
        notes += _column_notes(path.name, columns, choices)
        if skipped := unreadable_stages(table, given, columns):
            text = f"These columns of {path.name} hold no dates or times of day that can be read, and are not used: "
            remedy = "If they should, export them in full, as in 2024-03-01 18:00:00."
            notes.append(Note("warning", f"{text}{', '.join(map(repr, skipped))}. {remedy}"))
        choices.append(columns)
        sources = {role: found[0] for role, names in HINT_NAMES.items() if (found := candidates(table.cells, names))}
        hints = sources | hints
        sources |= {_own_name(role, header): header for role, header in columns.items()}
        sources |= {f"keep {name}": require_column(table, name, "[calls.keep]") for name in settings.keep}
        sources |= {f"other {name}": header for name in other_columns if (header := find_column(table, name))}
        tables.append(replace(table, cells={role: table.cells[h] for role, h in sources.items()}, headers=()))
        limits.check_rows(sum(map(len, tables)), path)
    if not tables:
        raise InputError("has no rows under its header", "Check the export.", file=settings.path[0])
    columns = {role: header for choice in reversed(choices) for role, header in choice.items()}
    positions = {role: _own_name(role, header) for role, header in columns.items() if role in POSITION_NAMES}
    table = replace(stack(tables), notes=tuple(notes))
    return LogTable(table, columns, hints, positions, all(choice == columns for choice in choices))


def _own_name(role: str, header: str) -> str:
    return "lon lat" if role == "location" and lon_comes_first(header) else role


def _column_notes(name: str, columns: dict[str, str], earlier: list[dict[str, str]]) -> list[Note]:
    if columns in earlier:
        return []
    notes = [Note("read", f"Columns of {name}: {describe(columns)}.")]
    if earlier and (uneven := [r for r in ("id", *STAGE_NAMES) if (r in columns) != (r in earlier[0])]):
        notes.append(Note("warning", f"Of {name} and the first file, only one has {', '.join(uneven)}."))
    return notes
