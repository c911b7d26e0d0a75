"""The stations and other places where units may wait."""

from collections.abc import Mapping

import numpy as np

from planner.arrays import Floats
from planner.config import Config
from planner.errors import suggest
from planner.inputs import limits
from planner.inputs.deployment import deployment_choices, posts_named_in
from planner.inputs.mentions import mentions_in
from planner.inputs.places import PlaceTable, locate, read_place_table
from planner.inputs.places.kinds import OTHER_STATION, STATION, PlaceKind
from planner.inputs.tables.table import Table, plain
from planner.inputs.values import read_numbers, read_shares, refuse
from planner.model.choices import Choice
from planner.model.records import Calls, Note, Post

LONGEST_TURNOUT_MINUTES = 30
POST = PlaceKind(
    "post",
    STATION,
    OTHER_STATION,
    {
        "min_units": ("min(imum)?(units|ambulances|vehicles|staffing)?|units min(imum)?",),
        "max_units": ("max(imum)?(units|ambulances|vehicles|staffing)?|units max(imum)?", "unit capacity"),
        "response_rate": ("(response|answer)rate(pct|percent)?",),
        "turnout_minutes": ("(turnout|chute|mobili[sz]ation)(time)?(min|mins|minutes)?",),
    },
    ("response rate.+", "max units.+"),
)


def list_posts(config: Config, calls: Calls | None = None) -> PlaceTable:
    """The file that [posts] names. Today's deployment and the log's stations say which of its columns is the id."""
    mentions = []
    if (deployment := config.posts.deployment) is not None:
        labels = posts_named_in(deployment, config.shifts.meanings)
        mentions += mentions_in("today's deployment", labels, binding=True)
    if calls is not None:
        mentions += mentions_in("the log's station column", calls.station, binding=False)
    return read_place_table(config.posts, POST, mentions)


def today_choices(config: Config, listed: PlaceTable) -> list[Choice]:
    """The choices of columns in today's deployment, if it is given."""
    if config.posts.deployment is None:
        return []
    return deployment_choices(config.posts.deployment, config.shifts.meanings, list(listed.ids), list(listed.names))


def read_posts(
    config: Config, listed: PlaceTable | None = None, *, roads_lonlat: Floats | None = None
) -> tuple[tuple[Post, ...], tuple[Note, ...]]:
    """`listed` is from `list_posts`. `roads_lonlat` is an (n, 2) sample of road nodes."""
    listed = listed or list_posts(config)
    places = locate(listed, config.posts, POST, roads_lonlat)
    table, columns = listed.table, listed.columns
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
    by_kind = {
        kind: read_numbers(table, header, whole=True, minimum=0, maximum=limits.MAX_UNITS)
        for kind, header in _kind_columns(table, columns, config).items()
    }
    turnout = np.full(len(table), np.nan)
    if "turnout_minutes" in columns:
        turnout = read_numbers(table, columns["turnout_minutes"], minimum=0, maximum=LONGEST_TURNOUT_MINUTES)
    posts = tuple(
        Post(
            id=listed.ids[i],
            name=listed.names[i],
            lon=float(places.lon[i]),
            lat=float(places.lat[i]),
            min_units=int(np.nan_to_num(least[i])),
            max_units=None if np.isnan(most[i]) else int(most[i]),
            response_rate=float(np.nan_to_num(rates[i], nan=1)),
            response_rate_by_shift={s: float(rate[i]) for s, rate in by_shift if np.isfinite(rate[i])},
            max_units_by_kind={kind: int(units[i]) for kind, units in by_kind.items() if np.isfinite(units[i])},
            turnout_minutes=None if np.isnan(turnout[i]) else float(turnout[i]),
        )
        for i in range(len(table))
    )
    return posts, (*listed.notes, *places.notes)


def _kind_columns(table: Table, columns: Mapping[str, str], config: Config) -> dict[str, str]:
    """The header max_units_<kind> of each kind that has one."""
    kinds, found = {plain(kind): kind for kind in config.kinds}, {}
    for header in table.cells if kinds else ():
        name = plain(header).removeprefix("maxunits")
        if name in ("", plain(header)) or header in columns.values():
            continue
        if name not in kinds:
            remedy = suggest(header, (f"max_units_{kind}" for kind in config.kinds))
            raise table.error(f"column {header!r} names no kind of unit", remedy)
        found[kinds[name]] = header
    return found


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
