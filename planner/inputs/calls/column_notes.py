"""What the analyst should hear about the choice of a log's columns."""

from collections.abc import Mapping, Sequence

from planner.inputs.calls import forms
from planner.inputs.calls.names import STAGE_NAMES
from planner.inputs.calls.recognition import SECTION, Given, Recognition, unreadable_stages
from planner.inputs.calls.split_dates import JOIN
from planner.inputs.columns import describe
from planner.inputs.tables.table import Table
from planner.model.records import Note


def column_notes(
    name: str,
    table: Table,
    given: Given,
    found: Recognition,
    spares: Sequence[Mapping[str, str]],
    earlier: list[dict[str, str]],
) -> list[Note]:
    """`earlier` are the choices for the log's other files."""
    columns, notes = found.columns, []
    if skipped := unreadable_stages(table, given, columns):
        text = f"These columns of {name} hold no dates or times of day that can be read, and are not used: "
        remedy = "If they should, export them in full, as in 2024-03-01 18:00:00."
        notes.append(Note("warning", f"{text}{', '.join(map(repr, skipped))}. {remedy}"))
    if columns in earlier:
        return notes
    notes.append(Note("read", f"Columns of {name}: {describe(columns)}."))
    if earlier and (uneven := [r for r in ("id", *STAGE_NAMES) if (r in columns) != (r in earlier[0])]):
        notes.append(Note("warning", f"Of {name} and the first file, only one has {', '.join(uneven)}."))
    for reason in dict.fromkeys(found.guessed.values()):
        roles = {
            role.replace("received date", "date"): columns[role] for role, why in found.guessed.items() if why == reason
        }
        notes.append(Note("assumed", f"Guessed from {reason}: {describe(roles)}. Correct any under {SECTION}."))
    if found.order.unsure:
        shown = ", ".join(f"{header!r} ({minutes:.1f})" for header, minutes in found.order.unsure.items())
        text = (
            f"Which of these columns of {name} is {' or '.join(found.order.open_roles)}? In order, with their usual "
            f'minutes after the call: {shown}. Name each under {SECTION}, or write "" where the log has none.'
        )
        notes.append(Note("warning", text))
    free = [header for header in table.cells if header not in columns.values() and JOIN not in header]
    unused = {
        "Times": [header for header in free if forms.holds_clocks(header, table.cells[header])],
        "Positions": [header for spare in spares for header in spare.values()],
    }
    for kind, headers in unused.items():
        if headers:
            notes.append(Note("assumed", f"{kind} in {name} that were not chosen: {', '.join(map(repr, headers))}."))
    return notes
