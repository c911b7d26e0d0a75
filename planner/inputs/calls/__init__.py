"""From a raw CAD export to clean calls, with an account of every row."""

from collections.abc import Sequence

import numpy as np

from planner.arrays import Floats, Texts
from planner.config import Config
from planner.inputs.calls.ledger import Ledger
from planner.inputs.calls.locating import Geocode, locate
from planner.inputs.calls.log_table import read_log_table
from planner.inputs.calls.merging import Groups, group_rows, label_codes, share_received
from planner.inputs.calls.messages import ledger_notes, nothing_left
from planner.inputs.calls.selection import cancelled_unsent, kept_rows
from planner.inputs.calls.timeline import Timeline, put_in_order, read_timeline
from planner.inputs.positions import read_positions
from planner.inputs.tables.table import Table, matches, texts
from planner.inputs.times.zones import as_times
from planner.inputs.values import as_labels, parse_labels
from planner.records import CallLog, Calls, Note


def read_calls(
    config: Config,
    *,
    roads_lonlat: Floats | None = None,
    geocode: Geocode | None = None,
    other_columns: Sequence[str] = (),
) -> CallLog:
    """Read the log that [calls] names.

    `roads_lonlat` is an (n, 2) sample of road nodes, against which positions are checked. `geocode` maps
    addresses to (n, 2) longitudes and latitudes, NaN where unsure. `other_columns` are returned in
    `Calls.other` if the log has them.
    """
    settings = config.calls
    log = read_log_table(settings, other_columns)
    table, ledger = log.table, Ledger(log.table)
    kept, keep_notes = kept_rows(table, settings.keep)
    ledger.set_aside_where("malformed", table.overlong)
    ledger.set_aside_where("filtered", ~kept)

    timeline = read_timeline(table, log.columns, settings, config.study.timezone)
    stages, ids = timeline.stages, label_codes(table, "id")
    share_received(ids, stages["received"], timeline.local)
    untimed = np.isnan(stages["received"])
    ledger.set_aside_where("no_time", untimed & timeline.no_received)
    ledger.set_aside_where("bad_time", untimed)
    ledger.set_aside_where("cancelled", cancelled_unsent(table, log.columns.get("disposition"), stages))
    if not ledger.in_use.any():
        raise nothing_left(ledger, located=False)
    disordered = put_in_order(stages)

    positions = read_positions(
        table, log.positions, crs=settings.crs, section="[calls]", roads_lonlat=roads_lonlat
    )
    groups = group_rows(table, np.flatnonzero(ledger.in_use), ids, stages, positions)
    ledger.set_aside("duplicate", groups.duplicates)
    ledger.flag("time_unreadable", np.flatnonzero(timeline.unreadable & ledger.in_use))
    ledger.flag("time_out_of_order", np.flatnonzero(disordered & ledger.in_use))
    ledger.set_aside("merged", np.delete(groups.rows, groups.starts))

    placed = groups.first_with(np.isfinite(positions.lon))
    lon, lat, place_notes = locate(placed, positions, ledger, settings.ignore_points, geocode, roads_lonlat)
    calls = _assemble(table, groups, timeline, lon, lat, settings.priority_order)
    if roads_lonlat is not None and not calls.located.any():
        raise nothing_left(ledger, located=True)

    counts = {"rows": len(table), "calls": len(calls), "located": int(calls.located.sum()), **ledger.counts()}
    notes = [*table.notes, *keep_notes, *timeline.notes, *positions.notes, *place_notes]
    notes += [
        *ledger_notes(ledger, len(calls)),
        *_assumptions(log.columns, groups, calls, settings.priority_order),
    ]
    columns = {"date" if role == "received date" else role: header for role, header in log.columns.items()}
    return CallLog(calls, counts, columns, tuple(notes), *ledger.flagged())


def _assemble(
    table: Table, groups: Groups, timeline: Timeline, lon: Floats, lat: Floats, priorities: tuple[str, ...]
) -> Calls:
    stages, leading = timeline.stages, groups.leading
    opening = groups.earliest(stages["received"])
    order = np.argsort(timeline.local[opening], kind="stable")  # differs only where the clocks go back
    leading, opening, received = leading[order], opening[order], stages["received"][opening]
    unknown = np.full(len(table), np.nan)
    dispatched, en_route, on_scene, cleared = (
        stages.get(role, unknown) for role in ("dispatched", "en_route", "on_scene", "cleared")
    )
    busy = (cleared - stages.get("dispatched", stages["received"])) / 60

    # A further row is a further ambulance, unless the log has dispatch times and shows none for it.
    sent = np.fmin(np.fmin(dispatched, en_route), on_scene)
    extra = np.delete(np.arange(len(groups.rows)), groups.starts)
    extra = extra[np.isfinite(sent[groups.rows[extra]]) | ("dispatched" not in stages)]
    extra_rows, extra_call = groups.rows[extra], groups.call[extra]
    start = sent if "dispatched" in stages else stages["received"]

    def after(times: Floats) -> Floats:
        return (times[leading] - received[order]) / 60

    def label(role: str, known: tuple[str, ...] = ()) -> Texts:
        if role not in table.cells:
            return np.full(len(leading), "", dtype=object)
        cells = table.cells[role]
        rows = leading if role == "station" else groups.first_with(matches(as_labels(cells), "."))[order]
        if role == "id":
            return texts(as_labels(cells.take(rows)))
        return texts(cells.take(rows)) if role.startswith("other ") else parse_labels(cells.take(rows), known)

    return Calls(
        id=label("id"),
        received=as_times(timeline.local[opening]),
        dispatched_after=after(dispatched),
        en_route_after=after(en_route),
        on_scene_after=after(on_scene),
        busy_minutes=busy[leading],
        lon=lon[order],
        lat=lat[order],
        priority=label("priority", priorities),
        code=label("code"),
        station=label("station"),
        extra_call=np.argsort(order)[extra_call],
        extra_after=(start[extra_rows] - received[extra_call]) / 60,
        extra_busy_minutes=busy[extra_rows],
        whole_minutes=timeline.whole_minutes,
        other={role.removeprefix("other "): label(role) for role in table.cells if role.startswith("other ")},
    )


def _assumptions(
    columns: dict[str, str], groups: Groups, calls: Calls, priorities: tuple[str, ...]
) -> list[Note]:
    notes = []
    if columns["received"] == columns.get("dispatched"):
        text = "The log has no time at which calls were received, so the time of dispatch stands in for it."
        notes.append(Note("warning", text))
    if "id" not in columns:
        text = "The log has no call id, so only rows with the same time and place can be one call."
        notes.append(Note("assumed", text))
    if groups.reused_ids:
        text = f"In {groups.reused_ids:,} rows an id comes again hours later or elsewhere, and starts a new call."
        notes.append(Note("assumed", text))
    if priorities and not set(priorities) & set(calls.priority):
        text = "No call has a priority that [calls] priority_order lists. Check it, and [calls.columns] priority."
        notes.append(Note("warning", text))
    return notes
