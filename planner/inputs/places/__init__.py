"""Tables of named places: what the posts' and the hospitals' files have in common.

`read_place_table` finds the rows and the columns, and `locate` reads the positions.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from planner.arrays import Bools, Floats, Texts
from planner.config.tables import PlaceSettings
from planner.inputs import limits
from planner.inputs.columns import candidates, describe, how_to_name, match_columns, refuse_twin, require_column
from planner.inputs.coordinates import POSITION_NAMES
from planner.inputs.lifespans import LIFE_NAMES, day_of, life_columns, out_of_service
from planner.inputs.mentions import ROW_NAMES, Mentions
from planner.inputs.places.ids import choose_id, first_repeat, labels_in
from planner.inputs.places.kinds import NUMBER, PlaceKind
from planner.inputs.position_columns import position_choices
from planner.inputs.positions import FAR_KM, Positions, read_positions
from planner.inputs.tables import read_table
from planner.inputs.tables.table import Table, plain, texts
from planner.inputs.times.stamps import time_cells
from planner.inputs.values import as_labels, refuse
from planner.model.choices import Basis, Choice, RunnerUp
from planner.model.records import Note

REASONS = {
    "given": "The configuration names it.",
    "name": "Its header is a known name.",
    "values": "It is the only column with a different text in each row.",
}
FAULTS = {
    "no_position": ("has no position", "Fill it in, or remove the row."),
    "zero_position": ("is at 0,0", "Fill in its position, or remove the row."),
    "bad_position": ("has a position that cannot be read", "Write it in decimal degrees, or set [{noun}s] crs."),
    "far_from_roads": (
        f"is more than {FAR_KM} km from any road",
        "Correct or remove the row. If all {noun}s are so far, check [{noun}s] crs and the road file.",
    ),
}


@dataclass(frozen=True, eq=False)
class PlaceTable:
    table: Table  # the rows that are in use
    columns: dict[str, str]  # our name to the file's
    ids: Texts
    names: Texts
    notes: tuple[Note, ...]
    choices: tuple[Choice, ...]


def read_place_table(settings: PlaceSettings, kind: PlaceKind, mentions: Sequence[Mentions] = ()) -> PlaceTable:
    """`mentions` are the other inputs' references to these places, the most binding first."""
    given = settings.columns.model_dump()
    whole = _read(settings, kind)
    if not (position := position_choices(whole, given, kind.section)):
        raise whole.error("has no positions", how_to_name(whole, "lon", kind.section, also="lat"))
    places = {choice.key: choice.column for choice in position}
    table, out, telling = _in_service(whole, settings, kind)

    def matched(id_header: str | None) -> dict[str, str]:
        own = {role: given[role] for role in kind.names} | {"id": id_header}
        return match_columns(table, kind.names, given=own, section=kind.section) | places

    columns = matched(given["id"])
    id_choice, spare_name = choose_id(table, whole, kind, columns, mentions)
    if not given["id"]:
        refuse_twin(table, id_choice.column)
    columns = matched(id_choice.column)
    if spare_name and "name" not in columns and given["name"] is None:
        columns["name"] = spare_name
    ids, names, id_notes = _ids_and_names(table, columns, kind)

    notes = [*table.notes, *_choice_notes(kind, position, id_choice), *id_notes]
    if out.any():
        retired = ", ".join(map(repr, labels_in(whole, columns["id"])[out][:20]))
        headers = " and ".join(map(repr, telling))
        text = f"Left out {out.sum():,} of the {kind.noun}s as retired or not yet open, by {headers}: {retired}."
        remedy = f'To use them, set as_of to another day, or opened, closed or status to "" under {kind.section}.'
        notes.append(Note("warning", f"{text} {remedy}"))
    notes.append(Note("read", f"Columns of {Path(settings.path).name}: {describe(columns)}."))
    others = [_plain_choice(table, kind, role, columns, given) for role in kind.names if role in columns]
    lives = _life_choices(whole, kind, telling, out, given)
    return PlaceTable(table, columns, ids, names, tuple(notes), (id_choice, *position, *others, *lives))


def locate(listed: PlaceTable, settings: PlaceSettings, kind: PlaceKind, roads_lonlat: Floats | None) -> Positions:
    """Each row must have an id of its own and a position. `roads_lonlat` is an (n, 2) sample of road nodes."""
    table, ids, noun = listed.table, listed.ids, kind.noun
    refuse(table, listed.columns["id"], ids == "", "is empty", f"Give every {noun} an id.")
    if (again := first_repeat(ids)) is not None:
        remedy = f"Give each {noun} its own id, or name another column under {kind.section}, as id."
        raise table.error(f"{noun} {ids[again]!r} is listed twice", remedy, index=again)
    places = read_positions(table, listed.columns, crs=settings.crs, section=f"[{noun}s]", roads_lonlat=roads_lonlat)
    for reason, wrong in places.faults.items():
        if wrong.any():
            index, (fault, remedy) = int(np.argmax(wrong)), FAULTS[reason]
            raise table.error(f"{noun} {ids[index]!r} {fault}", remedy.format(noun=noun), index=index)
    return places


def wanted_headers(settings: PlaceSettings, kind: PlaceKind) -> Callable[[str], bool]:
    """Those by which the list is told from other sheets."""
    named = {plain(name) for name in settings.columns.model_dump().values() if name}
    known = [*kind.id_names, ROW_NAMES[0], "name", *kind.other_headers, f".+{NUMBER}"]
    known += [name for names in (kind.names | POSITION_NAMES).values() for name in names]
    return lambda header: plain(header) in named or bool(candidates([header], known))


def _read(settings: PlaceSettings, kind: PlaceKind) -> Table:
    table = read_table(
        settings.path,
        wanted=wanted_headers(settings, kind),
        telling=lambda header, cells: True,
        encoding=settings.encoding,
        sheet=settings.sheet,
    )
    if not len(table):
        raise table.error("has no rows under its header", f"List at least one {kind.noun}.")
    if len(table) > limits.MAX_POSTS:
        cause = f"has {len(table):,} rows, more than the limit of {limits.MAX_POSTS:,} {kind.noun}s"
        raise table.error(cause, f"Check that it is the list of {kind.noun}s, and keep those of this service.")
    return table


def _ids_and_names(table: Table, columns: Mapping[str, str], kind: PlaceKind) -> tuple[Texts, Texts, list[Note]]:
    """A candidate site has no station number yet, so its name or its row stands in; but not under the header id."""
    header, notes = columns["id"], []
    ids = labels_in(table, header)
    names = texts(as_labels(table.cells[columns["name"]])) if "name" in columns else ids
    if ids.any() and not ids.all() and not candidates([header], kind.id_names[:2]):
        stand_ins = np.array([name or f"row {row}" for name, row in zip(names, table.rows, strict=True)], object)
        shown = ", ".join(map(repr, stand_ins[ids == ""][:20]))
        text = f"{header!r} is empty for {(ids == '').sum():,} of the {kind.noun}s, which take these ids: {shown}."
        ids, notes = np.where(ids == "", stand_ins, ids), [Note("warning", text)]
    return ids, np.where(names == "", ids, names), notes


def _choice_notes(kind: PlaceKind, position: Sequence[Choice], id_choice: Choice) -> list[Note]:
    notes, remedy = [], f"Choose under {kind.section}, as id."
    if guessed := {choice.key: choice.column for choice in position if choice.basis in ("words", "values")}:
        text = f"Guessed for the {kind.noun}s: {describe(guessed)}. Correct any under {kind.section}."
        notes.append(Note("assumed", text))
    text = f"{kind.noun.title()}s take their id from {id_choice.column!r}"
    others = ", ".join(repr(rival.column) for rival in id_choice.runners_up)
    is_plain = plain(id_choice.column) == "id" or (not others and candidates([id_choice.column], kind.id_names))
    if id_choice.question:
        notes.append(Note("warning", f"{text}. {id_choice.question} {remedy}"))
    elif id_choice.basis == "values" or (id_choice.basis == "name" and not is_plain):
        notes.append(Note("assumed", f"{text}{f', and not from {others}' if others else ''}. {remedy}"))
    return notes


def _plain_choice(
    table: Table, kind: PlaceKind, role: str, columns: Mapping[str, str], given: Mapping[str, str | None]
) -> Choice:
    """For a column that is taken by its header. A name changes no figure."""
    header = columns[role]
    known = candidates(table.cells, (role, *kind.names[role]))
    differs = {
        rival: float((labels_in(table, rival) != labels_in(table, header)).mean())
        for rival in known
        if rival not in columns.values()
    }
    runners_up = tuple(
        RunnerUp(rival, (f"It differs in {share:.0%} of the rows.",)) for rival, share in differs.items()
    )
    stake = 0.0 if role == "name" else next(iter(differs.values()), 0.0)
    if_wrong = f"About {stake:.0%} of the {kind.noun}s would have another {role}." if stake else ""
    basis: Basis = "given" if given[role] else "name" if header in known else "values"
    section, file = kind.section.strip("[]"), Path(table.files[0]).name
    return Choice(section, role, file, header, basis, (REASONS[basis],), runners_up, "", stake, if_wrong)


def _life_choices(
    whole: Table, kind: PlaceKind, telling: Sequence[str], out: Bools, given: Mapping[str, str | None]
) -> list[Choice]:
    """For each column that leaves places out. The alternative is to keep them."""
    roles = {header: role for role, header in life_columns(telling)}
    named = {require_column(whole, name, kind.section): role for role in LIFE_NAMES if (name := given[role])}
    evidence = (f"{out.sum():,} of {len(whole):,} {kind.noun}s are retired or not yet open.",)
    return [
        Choice(
            kind.section.strip("[]"),
            (roles | named)[header],
            Path(whole.files[0]).name,
            header,
            "given" if header in named else "name",
            evidence,
            (RunnerUp("", (f"The column may be about something other than the {kind.noun}'s service.",)),),
            stake=float(out.mean()),
            if_wrong=f"Those {kind.noun}s would be used.",
        )
        for header in telling
    ]


def _in_service(table: Table, settings: PlaceSettings, kind: PlaceKind) -> tuple[Table, Bools, list[str]]:
    """The rows that are in service, which ones are not, and the headers that say so."""
    given = {role: getattr(settings.columns, role) for role in LIFE_NAMES}
    columns = [(role, header) for role, header in life_columns(table.cells) if given[role] is None]
    columns += [(role, require_column(table, name, f"{kind.section} {role}")) for role, name in given.items() if name]
    values = {header: texts(time_cells(table, header)) for _, header in columns}
    out, telling = out_of_service(columns, values, len(table), day_of(settings.as_of))
    if out.all():
        remedy = f"Check {' and '.join(map(repr, telling))}, or set [{kind.noun}s] as_of to another day."
        raise table.error(f"has no {kind.noun} that is in service", remedy)
    return table.take(np.flatnonzero(~out)), out, telling
