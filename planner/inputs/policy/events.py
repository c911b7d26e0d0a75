"""A log of stations' status changes, dispatches and acknowledgements."""

import math
import re
from collections.abc import Callable
from typing import Any

import numpy as np

from planner.arrays import Floats, Texts
from planner.config.policy import PolicyConfig
from planner.inputs.calls.names import LABEL_NAMES
from planner.inputs.columns import match_columns
from planner.inputs.policy.choices import File, each, read_rows, read_words, refuse_unread, split_list, word_for
from planner.inputs.policy.records import Event, EventLog, Provider, Service
from planner.inputs.positions import on_earth
from planner.inputs.tables.table import Table
from planner.inputs.times import read_times
from planner.inputs.times.stamps import DAY, scan
from planner.inputs.times.zones import to_utc, utc_offset
from planner.inputs.values import as_labels, parse_labels, parse_numbers, read_numbers, refuse
from planner.model.records import Note

NAMES = {
    "time": ("(event)?(date(and)?time|timestamp|time)|when",),
    "event": ("event type|kind|action|status",),
    "agency": ("(agency|station|post|department)(id|number|name)?",),
    "call": LABEL_NAMES["id"],
    "closest": ("closest agencies|run card",),
    "service": ("level( of care)?",),
    "crew": ("staffing",),
    "hours": (),
    "units": (),
    "minutes_away": ("eta( minutes)?",),
    "lon": ("longitude|lng|long",),
    "lat": ("latitude",),
}
KINDS = {
    "attended": "inservice",
    "unattended": "(nolonger|not)attended|outofservice",
    "committed": "(interfacility)?transfer",
    "call": "(call)?received",
    "dispatch": "dispatched",
    "acknowledge": "ack|acknowledged|acknowledge?ment|responding|enroute",
    "recall": "recalled|cancel(l?ed)?",
    "clear": "cleared",
}
NEEDS = {
    "agency": ("attended", "unattended", "committed", "dispatch", "acknowledge"),
    "call": ("call", "dispatch", "acknowledge", "recall"),
}
SERVICES = {"BLS": "blstransport|transport|ambulance", "QRS": "quickresponse(service)?"}
LICENCES = {"emr", "emt", "aemt", "paramedic", "phrn"}


def read_events(path: File, config: PolicyConfig | None = None) -> EventLog:
    """The rows may come in any order, but for the hour that repeats when the clocks go back."""
    config = config or PolicyConfig()
    table = read_rows(path)
    columns = match_columns(table, NAMES, required=("time", "event", "agency"))
    blank = np.full(len(table), "", object)
    kind = read_words(table, columns["event"], KINDS)
    refuse(table, columns["event"], kind == "", "is empty", f"Write one of: {', '.join(KINDS)}.")
    spelling: dict[str, str] = {}

    def agency_named(name: str) -> str:
        return spelling.setdefault(re.sub(r"^0+(?=\d+$)", "", name.casefold()), name)

    def optional(role: str, convert: Callable[[str], Any], remedy: str = "") -> Texts:
        if role not in columns:
            return np.fromiter((convert(""),) * len(table), object, len(table))
        values = each(table.cells[columns[role]], convert)
        refuse_unread(table, columns[role], values, remedy)
        return values

    def numbers(role: str, **limits: Any) -> list[float | None]:
        values = read_numbers(table, columns[role], **limits) if role in columns else np.full(len(table), np.nan)
        return [None if math.isnan(value) else value for value in values.tolist()]

    labels = {
        "agency": each(as_labels(table.cells[columns["agency"]]), agency_named),
        "call": parse_labels(table.cells[columns["call"]]) if "call" in columns else blank,
    }
    for role, kinds in NEEDS.items():
        if (wrong := np.isin(kind, kinds) & (labels[role] == "")).any():
            index = int(np.argmax(wrong))
            raise table.error(f"this {kind[index]} event names no {role}", f"Fill in {role}.", index=index)
    if (wrong := (labels["agency"] == "") & (labels["call"] == "")).any():
        raise table.error("this event names no agency or call", "Fill one in.", index=int(np.argmax(wrong)))
    closest = optional("closest", lambda cell: tuple(dict.fromkeys(map(agency_named, split_list(cell)))))
    services = optional("service", _services, "Write BLS or QRS; for a call that needs both, BLS;QRS.")
    crews = optional("crew", _crew, "List each person's licences, as in EMT;EMR+EMSVO.")
    second, offset, notes = _true_times(table, columns["time"], config)
    hours, units = numbers("hours", minimum=0), numbers("units", whole=True, minimum=1, maximum=1000)
    away = numbers("minutes_away", minimum=0)
    positions = _positions(table, columns)
    events = tuple(
        Event(
            second[i], kind[i], labels["agency"][i], labels["call"][i], closest[i], services[i],
            positions[i], crews[i] or None, hours[i], int(units[i] or 1), away[i], offset[i], int(table.rows[i]),
        )
        for i in range(len(table))
    )  # fmt: skip
    names = [name for name in spelling.values() if name]
    return EventLog(events, _agencies(table, events, names), config.study.timezone, (*table.notes, *notes))


def _positions(table: Table, columns: dict[str, str]) -> list[tuple[float, float] | None]:
    """A call whose position is unusable has none, and is counted among those with no known order."""
    if not {"lon", "lat"} <= set(columns):
        return [None] * len(table)
    lon, lat = (parse_numbers(table.cells[columns[axis]]) for axis in ("lon", "lat"))
    usable = on_earth(lon, lat) & ((lon != 0) | (lat != 0))
    return [(x, y) if good else None for x, y, good in zip(lon, lat, usable, strict=True)]


def _services(cell: str) -> tuple[str | None, ...] | None:
    words = tuple(word_for(item, SERVICES) for item in split_list(re.sub("[+/&]", ";", cell)))
    return words if all(words) else None


def _crew(cell: str) -> tuple[Provider, ...] | None:
    people = [set(re.findall(r"\w+", person.casefold())) for person in split_list(cell)]
    if any(held - LICENCES - {"emsvo", "with"} for held in people):
        return None
    # A driver with no licence stays on the list, so that the crew is not taken for an unstated one.
    return tuple(
        Provider(bool(held & LICENCES - {"emr"}), bool(held & LICENCES) and "emsvo" in held) for held in people
    )


def _agencies(table: Table, events: tuple[Event, ...], names: list[str]) -> dict[str, Service]:
    stated: dict[str, Service] = {}
    for index, event in enumerate(events):
        for service in event.services if event.agency and event.kind != "call" else ():
            if stated.setdefault(event.agency, service) != service:
                remedy = "Give its ambulance and its quick response unit different names."
                raise table.error(f"agency {event.agency!r} is both BLS and QRS", remedy, index=index)
    return {name: stated.get(name, "BLS") for name in names}


def _true_times(table: Table, header: str, config: PolicyConfig) -> tuple[list[float], list[float], list[Note]]:
    """Seconds that keep their pace when the clocks change, and the local clock's offset from them."""
    setting, zone = "[attendance] day_first", config.study.timezone
    times = read_times(table, header, day_first=config.attendance.day_first, required=True, setting=setting)
    written: Floats = times.astype("datetime64[s]").astype(float)
    stamps = scan(table.cells[header])
    timeless = np.isnan(stamps.clock) | (len(table) > 1 and not stamps.has_clocks)
    refuse(table, header, timeless, "has no time of day", "Write it like 2024-03-01 14:05.")
    stated = np.isfinite(stamps.offset)
    if zone is None:
        remedy = "Give the time zone, with --timezone or as [study] timezone."
        refuse(table, header, ~stated & stated.any(), "lacks the UTC offset that other rows have", remedy)
        offset = np.nan_to_num(stamps.offset)
        notes = []
        if not stated.any():
            notes.append(Note("assumed", "With no time zone given, the clocks never change."))
        elif not offset.any():
            notes.append(Note("warning", f"The times are in UTC, and so is the daily reset. {remedy}"))
        return (written - offset).tolist(), offset.tolist(), notes
    early, late = to_utc(written, zone)
    # In the hour that repeats, rows are on its second pass once the clock has stepped back.
    step = -1 if np.sign(np.diff(written[early == late])).sum() < 0 else 1  # the newest may come first
    again, latest = False, -np.inf
    for index in np.flatnonzero(~stated & (early < late))[::step]:
        again = written[index] - latest < DAY and (again or written[index] < latest)
        early[index], latest = late[index] if again else early[index], written[index]
    skipped = written - utc_offset(written - DAY, zone)  # from a clock that was not yet put forward
    second = np.where(stated, written - stamps.offset, np.where(np.isnan(early), skipped, early))
    return second.tolist(), utc_offset(second, zone).tolist(), []
