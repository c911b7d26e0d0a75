"""The stations and other places where units may wait."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from planner.arrays import Floats, Texts
from planner.config import Config
from planner.config.tables import PostSettings
from planner.errors import suggest
from planner.inputs import limits
from planner.inputs.columns import candidates, describe, how_to_name, match_columns
from planner.inputs.coordinates import POSITION_NAMES, position_columns
from planner.inputs.positions import FAR_KM, read_positions
from planner.inputs.tables import read_table
from planner.inputs.tables.table import Table, plain, texts
from planner.inputs.values import as_labels, read_numbers, read_shares, refuse
from planner.model.records import Note, Post

SECTION = "[posts.columns]"
PLACE = "(fire|ems|rescue|ambulance)?(post|station|stn|sta|squad|base|site|facility|fac|depot)"
NUMBER = "(id|number|num|nbr|no|nr|code)"
ID_NAMES = ("post id", "id", f"(?!postcode){PLACE}{NUMBER}", NUMBER, PLACE)
ROW_NAMES = ("feature id|objectid(1)?|o?gc?fid|fid|gid|globalid",)  # a layer's own numbering: the last resort
NAMES = {
    "name": (f"{PLACE}name", "(common|full|display|short)name|label|title", PLACE, "description"),
    "min_units": ("min(imum)?(units|ambulances|vehicles|staffing)?|units min(imum)?",),
    "max_units": ("max(imum)?(units|ambulances|vehicles|staffing)?|units max(imum)?", "unit capacity"),
    "response_rate": ("(response|answer)rate(pct|percent)?",),
}
FAULTS = {
    "no_position": ("has no position", "Fill it in, or remove the row."),
    "zero_position": ("is at 0,0", "Fill in its position, or remove the row."),
    "bad_position": (
        "has a position that cannot be read",
        "Write it in decimal degrees, or set [posts] crs.",
    ),
    "far_from_roads": (
        f"is more than {FAR_KM} km from any road",
        "Correct or remove the row. If all posts are so far, check [posts] crs and the road file.",
    ),
}


def read_posts(config: Config, *, roads_lonlat: Floats | None = None) -> tuple[tuple[Post, ...], tuple[Note, ...]]:
    """Read the file that [posts] names. `roads_lonlat` is an (n, 2) sample of road nodes."""
    table, columns, notes = read_post_table(config.posts)
    ids = _ids(table, columns["id"])
    refuse(table, columns["id"], ids == "", "is empty", "Give every post an id.")
    if (again := _repeat(ids)) is not None:
        remedy = f"Give each post its own id, or name another column under {SECTION}, as id."
        raise table.error(f"post {ids[again]!r} is listed twice", remedy, index=again)
    places = read_positions(table, columns, crs=config.posts.crs, section="[posts]", roads_lonlat=roads_lonlat)
    for reason, wrong in places.faults.items():
        if wrong.any():
            index, (fault, remedy) = int(np.argmax(wrong)), FAULTS[reason]
            raise table.error(f"post {ids[index]!r} {fault}", remedy, index=index)

    least, most = (
        read_numbers(table, columns[role], whole=True, minimum=0, maximum=limits.MAX_UNITS)
        if role in columns
        else np.full(len(table), np.nan)
        for role in ("min_units", "max_units")
    )
    if (least > most).any():
        refuse(
            table,
            columns["min_units"],
            least > most,
            f"is above {columns['max_units']}",
            "Correct one of them.",
        )
    rates = read_shares(table, columns["response_rate"]) if "response_rate" in columns else np.ones(len(table))
    by_shift = [(shift, read_shares(table, header)) for shift, header in _rate_columns(table, columns, config)]
    names = texts(as_labels(table.cells[columns["name"]])) if "name" in columns else ids
    posts = tuple(
        Post(
            id=ids[i],
            name=names[i] or ids[i],
            lon=float(places.lon[i]),
            lat=float(places.lat[i]),
            min_units=int(np.nan_to_num(least[i])),
            max_units=None if np.isnan(most[i]) else int(most[i]),
            response_rate=float(np.nan_to_num(rates[i], nan=1)),
            response_rate_by_shift={s: float(rate[i]) for s, rate in by_shift if np.isfinite(rate[i])},
        )
        for i in range(len(table))
    )
    return posts, (*notes, *places.notes)


def read_post_table(settings: PostSettings) -> tuple[Table, dict[str, str], list[Note]]:
    """The table, our name for each column that it has, and notes on that choice."""
    given = settings.columns.model_dump()
    named = {plain(name) for name in given.values() if name}
    known = [*ID_NAMES, *ROW_NAMES, "name", "response rate.+", f".+{NUMBER}"]
    known += [name for names in (NAMES | POSITION_NAMES).values() for name in names]
    table = read_table(
        settings.path,
        wanted=lambda header: plain(header) in named or bool(candidates([header], known)),
        encoding=settings.encoding,
        sheet=settings.sheet,
    )
    if not len(table):
        raise table.error("has no rows under its header", "List at least one post.")
    if len(table) > limits.MAX_POSTS:
        cause = f"has {len(table):,} rows, more than the limit of {limits.MAX_POSTS:,} posts"
        raise table.error(cause, "Check that it is the list of posts, and keep those of this service.")
    if not (places := position_columns(table, given, SECTION)):
        raise table.error("has no positions", how_to_name(table, "lon", SECTION, also="lat"))

    notes = list(table.notes)
    if given["id"] is None:
        given["id"], others = _id_column(table)
        if others and str(given["id"]).casefold() != "id":
            text = f"Posts take their id from {given['id']!r}; {', '.join(map(repr, others))} would also do."
            notes.append(Note("assumed", f"{text} Choose under {SECTION}, as id."))
    given = {role: name for role, name in given.items() if role not in POSITION_NAMES}
    columns = match_columns(table, NAMES, required=["id"], given=given, section=SECTION) | places
    notes.append(Note("read", f"Columns of {Path(settings.path).name}: {describe(columns)}."))
    return table, columns, notes


def _id_column(table: Table) -> tuple[str, list[str]]:
    """The likeliest column that tells the posts apart, and the others that do."""
    meant = candidates(table.cells, ID_NAMES)
    options = [
        *meant,
        *candidates(table.cells, ("name", *NAMES["name"], f"(?!zip|post).+{NUMBER}", *ROW_NAMES)),
    ]
    unique = [
        header for header in dict.fromkeys(options) if (ids := _ids(table, header)).all() and _repeat(ids) is None
    ]
    # A column that is plainly the id must be mended, not passed over for a name or a row number.
    if meant and (meant[0] in candidates(meant, ID_NAMES[:2]) or not set(meant) & set(unique)):
        ids = _ids(table, meant[0])
        if 2 * len(set(ids)) >= len(ids) and ids.any():
            return meant[0], [header for header in unique if header != meant[0]]
    if not options:
        raise table.error("has no column for the posts' id", how_to_name(table, "id", SECTION))
    return (unique or options)[0], unique[1:]


def _ids(table: Table, header: str) -> Texts:
    """A post's id may well be "NA"."""
    labels = texts(as_labels(table.cells[header]))
    return np.where(labels == "", table.text(header), labels)


def _repeat(ids: Texts) -> int | None:
    seen: dict[str, int] = {}
    return next((i for i, name in enumerate(ids) if seen.setdefault(name.casefold(), i) != i), None)


def _rate_columns(table: Table, columns: Mapping[str, str], config: Config) -> list[tuple[str, str]]:
    """Each shift with the columns that serve it: its group of days', its period's, and last its own."""
    meanings = config.shifts.meanings
    headers = {
        plain(header).removeprefix("responserate"): header
        for header in table.cells
        if plain(header).startswith("responserate") and header not in columns.values()
    }
    for name, header in headers.items():
        if name and name not in map(plain, meanings):
            remedy = suggest(header, (f"response_rate_{meaning}" for meaning in meanings))
            raise table.error(f"column {header!r} names no shift", remedy)
    return [
        (shift, headers[plain(name)]) for name, served in meanings.items() if plain(name) in headers for shift in served
    ]
