"""Tables of named places: what the posts' and the hospitals' files have in common."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from planner.arrays import Bools, Floats, Texts
from planner.config.tables import PlaceSettings
from planner.inputs import limits
from planner.inputs.columns import candidates, describe, how_to_name, match_columns, require_column
from planner.inputs.coordinates import POSITION_NAMES
from planner.inputs.lifespans import LIFE_NAMES, day_of, life_columns, out_of_service
from planner.inputs.position_columns import position_columns
from planner.inputs.positions import FAR_KM, read_positions
from planner.inputs.tables import read_table
from planner.inputs.tables.table import Table, matches, plain, texts
from planner.inputs.times.stamps import time_cells
from planner.inputs.values import as_labels, refuse
from planner.model.records import Note

NUMBER = "(id|number|num|nbr|no|nr|code)"
ROW_NAMES = ("feature id|objectid(1)?|o?gc?fid|fid|gid|globalid",)  # a layer's own numbering: the last resort
FAULTS = {
    "no_position": ("has no position", "Fill it in, or remove the row."),
    "zero_position": ("is at 0,0", "Fill in its position, or remove the row."),
    "bad_position": ("has a position that cannot be read", "Write it in decimal degrees, or set [{noun}s] crs."),
    "far_from_roads": (
        f"is more than {FAR_KM} km from any road",
        "Correct or remove the row. If all {noun}s are so far, check [{noun}s] crs and the road file.",
    ),
}


@dataclass(frozen=True)
class PlaceKind:
    noun: str  # its plural is the section of the configuration
    synonyms: str  # a pattern for what headers call such a place
    more_columns: Mapping[str, tuple[str, ...]]
    other_headers: tuple[str, ...] = ()  # read, though they have no role

    @property
    def section(self) -> str:
        return f"[{self.noun}s.columns]"

    @property
    def id_names(self) -> tuple[str, ...]:
        return f"{self.noun} id", "id", f"(?!postcode){self.synonyms}{NUMBER}", NUMBER, self.synonyms

    @property
    def names(self) -> dict[str, tuple[str, ...]]:
        name = f"{self.synonyms}name", "(common|full|display|short)name|label|title", self.synonyms, "description"
        return {"name": name, **self.more_columns}


@dataclass(frozen=True, eq=False)
class Places:
    table: Table
    columns: dict[str, str]
    ids: Texts
    names: Texts
    lon: Floats
    lat: Floats
    notes: tuple[Note, ...]


def read_places(settings: PlaceSettings, kind: PlaceKind, roads_lonlat: Floats | None) -> Places:
    """Each row must have an id of its own and a position. `roads_lonlat` is an (n, 2) sample of road nodes."""
    table, columns, notes = read_place_table(settings, kind)
    ids, noun = _ids(table, columns["id"]), kind.noun
    refuse(table, columns["id"], ids == "", "is empty", f"Give every {noun} an id.")
    if (again := _repeat(ids)) is not None:
        remedy = f"Give each {noun} its own id, or name another column under {kind.section}, as id."
        raise table.error(f"{noun} {ids[again]!r} is listed twice", remedy, index=again)
    places = read_positions(table, columns, crs=settings.crs, section=f"[{noun}s]", roads_lonlat=roads_lonlat)
    for reason, wrong in places.faults.items():
        if wrong.any():
            index, (fault, remedy) = int(np.argmax(wrong)), FAULTS[reason]
            raise table.error(f"{noun} {ids[index]!r} {fault}", remedy.format(noun=noun), index=index)
    names = texts(as_labels(table.cells[columns["name"]])) if "name" in columns else ids
    names = np.where(names == "", ids, names)
    return Places(table, columns, ids, names, places.lon, places.lat, (*notes, *places.notes))


def read_place_table(settings: PlaceSettings, kind: PlaceKind) -> tuple[Table, dict[str, str], list[Note]]:
    """The table, our name for each column that it has, and notes on that choice."""
    given = settings.columns.model_dump()
    named = {plain(name) for name in given.values() if name}
    known = [*kind.id_names, *ROW_NAMES, "name", *kind.other_headers, f".+{NUMBER}"]
    known += [name for names in (kind.names | POSITION_NAMES).values() for name in names]
    table = read_table(
        settings.path,
        wanted=lambda header: plain(header) in named or bool(candidates([header], known)),
        telling=lambda header, cells: True,
        encoding=settings.encoding,
        sheet=settings.sheet,
    )
    if not len(table):
        raise table.error("has no rows under its header", f"List at least one {kind.noun}.")
    if len(table) > limits.MAX_POSTS:
        cause = f"has {len(table):,} rows, more than the limit of {limits.MAX_POSTS:,} {kind.noun}s"
        raise table.error(cause, f"Check that it is the list of {kind.noun}s, and keep those of this service.")
    if not (places := position_columns(table, given, kind.section)):
        raise table.error("has no positions", how_to_name(table, "lon", kind.section, also="lat"))

    notes = list(table.notes)
    if guessed := {r: h for r, h in places.items() if not given[r] and not candidates([h], POSITION_NAMES[r])}:
        notes.append(
            Note("assumed", f"Guessed for the {kind.noun}s: {describe(guessed)}. Correct any under {kind.section}.")
        )
    every = table
    table, out, telling = _in_service(table, settings, kind)
    if given["id"] is None:
        given["id"], others = _id_column(table, kind)
        if not given["id"]:
            given["id"] = _unique_column(table, kind, places)
            text = f"{kind.noun.title()}s take their id from {given['id']!r}, the first column that tells them apart."
            notes.append(Note("assumed", f"{text} Choose under {kind.section}, as id."))
        if others and str(given["id"]).casefold() != "id":
            text = f"{kind.noun.title()}s take their id from {given['id']!r}; "
            text += f"{', '.join(map(repr, others))} would also do."
            notes.append(Note("assumed", f"{text} Choose under {kind.section}, as id."))
    given = {role: name for role, name in given.items() if role not in POSITION_NAMES | LIFE_NAMES}
    columns = match_columns(table, kind.names, required=["id"], given=given, section=kind.section) | places
    if out.any():
        ids = ", ".join(map(repr, _ids(every, columns["id"])[out][:20]))
        headers = " and ".join(map(repr, telling))
        text = f"Left out {out.sum():,} of the {kind.noun}s as retired or not yet open, by {headers}: {ids}."
        remedy = f'To use them, set as_of to another day, or opened, closed or status to "" under {kind.section}.'
        notes.append(Note("warning", f"{text} {remedy}"))
    notes.append(Note("read", f"Columns of {Path(settings.path).name}: {describe(columns)}."))
    return table, columns, notes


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


def _unique_column(table: Table, kind: PlaceKind, places: Mapping[str, str]) -> str:
    for header, cells in table.cells.items():
        ids, measured = _ids(table, header), matches(cells, r"\d[.,]\d{3}|\d:\d\d|^.{41}").any()
        other = header in places.values() or candidates([header], [n for ns in kind.more_columns.values() for n in ns])
        if ids.all() and _repeat(ids) is None and not (measured or other):
            return header
    raise table.error(f"has no column for the {kind.noun}s' id", how_to_name(table, "id", kind.section))


def _id_column(table: Table, kind: PlaceKind) -> tuple[str, list[str]]:
    """The likeliest column that tells the places apart, and the others that do."""
    meant = candidates(table.cells, kind.id_names)
    options = [
        *meant,
        *candidates(table.cells, ("name", *kind.names["name"], f"(?!zip|post).+{NUMBER}", *ROW_NAMES)),
    ]
    unique = [
        header for header in dict.fromkeys(options) if (ids := _ids(table, header)).all() and _repeat(ids) is None
    ]
    # A column that is plainly the id must be mended, not passed over for a name or a row number.
    if meant and (meant[0] in candidates(meant, kind.id_names[:2]) or not set(meant) & set(unique)):
        ids = _ids(table, meant[0])
        if 2 * len(set(ids)) >= len(ids) and ids.any():
            return meant[0], [header for header in unique if header != meant[0]]
    if not (unique or meant):
        return "", []
    return (unique or options)[0], unique[1:]


def _ids(table: Table, header: str) -> Texts:
    """An id may well be "NA"."""
    labels = texts(as_labels(table.cells[header]))
    return np.where(labels == "", table.text(header), labels)


def _repeat(ids: Texts) -> int | None:
    seen: dict[str, int] = {}
    return next((i for i, name in enumerate(ids) if seen.setdefault(name.casefold(), i) != i), None)
