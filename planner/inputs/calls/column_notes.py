"""What the analyst should hear about the choice of a log's columns."""

from collections.abc import Mapping, Sequence

from planner.inputs.calls.duration_columns import UNITS_SECTION
from planner.inputs.calls.durations import STEPS, needs_dispatch
from planner.inputs.calls.names import STAGE_NAMES
from planner.inputs.calls.picks import SECTION, Picks, key_of
from planner.inputs.calls.recognition import Recognition
from planner.inputs.calls.split_dates import JOIN
from planner.inputs.calls.wording import step_of
from planner.inputs.columns import describe
from planner.inputs.values import is_blank
from planner.model.records import Note

NEEDED_STAGES = ("dispatched", "en_route", "on_scene", "cleared")


def column_notes(
    name: str, found: Recognition, spares: Sequence[Mapping[str, str]], earlier: list[dict[str, str]]
) -> list[Note]:
    """`earlier` are the choices for the log's other files."""
    picks, notes = found.picks, []
    columns = picks.columns
    if skipped := _unreadable_stages(picks):
        text = f"These columns of {name} hold no dates or times of day that can be read, and are not used: "
        remedy = "If they should, export them in full, as in 2024-03-01 18:00:00."
        notes.append(Note("warning", f"{text}{', '.join(map(repr, skipped))}. {remedy}"))
    if found.grouped and len(found.grouped.rows):
        text = (
            f"{len(found.grouped.rows):,} rows of {name} have no time or place of their own, and join the call above."
        )
        notes.append(Note("read", text))
    notes += [Note("warning", f"{name}: {question}") for question in dict.fromkeys(picks.questions.values())]
    if columns in earlier:
        return notes
    notes.append(Note("read", f"Columns of {name}: {describe(columns)}."))
    if earlier and (uneven := [r for r in ("id", *STAGE_NAMES, *STEPS) if (r in columns) != (r in earlier[0])]):
        notes.append(Note("warning", f"Of {name} and the first file, only one has {', '.join(uneven)}."))
    for reason in dict.fromkeys(picks.guessed.values()):
        roles = {key_of(role): header for role, header in columns.items() if picks.guessed.get(role) == reason}
        notes.append(Note("assumed", f"Guessed from {reason}: {describe(roles)}. Correct any under {SECTION}."))
    notes += [*_start_notes(picks), *_duration_notes(picks)]
    unused = {
        "Times": [header for header in picks.free(picks.clock_headers) if JOIN not in header],
        "Positions": [header for spare in spares for header in spare.values()],
    }
    for kind, headers in unused.items():
        if headers:
            notes.append(Note("assumed", f"{kind} in {name} that were not chosen: {', '.join(map(repr, headers))}."))
    return notes


def _unreadable_stages(picks: Picks) -> list[str]:
    """Filled columns that are named like a time which planning needs, and were passed over for what they hold."""
    named = (header for role in NEEDED_STAGES if picks.is_open(role) for header in picks.named(STAGE_NAMES[role]))
    stamped = {role for role, step in STEPS.items() if step.end in picks.columns}
    return [
        header
        for header in dict.fromkeys(named)
        if step_of(header) not in stamped and not is_blank(picks.table.cells[header]).all()
    ]


def _start_notes(picks: Picks) -> list[Note]:
    received, notes = picks.columns["received"], []
    for header in picks.passed_over.get("received", ()) if "received" not in picks.questions else ():
        if (lead := picks.clocks.usual(header, received)) > 0:
            text = f"Responses are measured from {received!r}, though {header!r} is usually {lead:.1f} minutes earlier."
            notes.append(Note("assumed", text))
    if picks.later_received:
        gaps = is_blank(picks.table.cells[received]) & ~is_blank(picks.table.cells[picks.later_received])
        text = f"In {gaps.sum():,} rows {received!r} is blank, and {picks.later_received!r} stands in for it."
        notes.append(Note("assumed", text))
    return notes


def _duration_notes(picks: Picks) -> list[Note]:
    notes = []
    for role, unit in picks.units.items():
        step = STEPS[role]
        text = f"{picks.columns[role]!r} is the time from {step.start} to {step.end}. {picks.evidence[role][0]}"
        notes.append(Note("assumed", f"{text} Another unit than {unit} goes under {UNITS_SECTION}."))
    if needs_dispatch(set(STAGE_NAMES) & set(picks.columns), set(picks.units)):
        text = (
            "The log's durations start at dispatch, for which it has no time. The time received stands in, so the "
            "responses leave out call handling."
        )
        notes.append(Note("warning", text))
    return notes
