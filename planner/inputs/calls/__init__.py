"""From a raw CAD export to clean calls, with an account of every row."""

from collections.abc import Sequence

import numpy as np

from planner.arrays import Bools, Floats
from planner.config import Config
from planner.inputs.calls.assembly import assemble
from planner.inputs.calls.ledger import Ledger
from planner.inputs.calls.locating import Geocode, locate
from planner.inputs.calls.log_table import LogTable, read_log_table
from planner.inputs.calls.merging import Groups, group_rows, label_codes, share_received
from planner.inputs.calls.messages import ledger_notes, nothing_left
from planner.inputs.calls.names import STAGE_NAMES
from planner.inputs.calls.ordering import blank_late_times, put_in_order
from planner.inputs.calls.placeholders import without_placeholders
from planner.inputs.calls.purposes import find_no_demand, find_other_work
from planner.inputs.calls.selection import cancelled_unsent, kept_rows
from planner.inputs.calls.services import find_mixture
from planner.inputs.calls.spare_positions import fill_from_spares
from planner.inputs.calls.stamping import stamped_at_once
from planner.inputs.calls.timeline import Timeline, add_stages_from_steps, read_timeline, stand_in_for_received
from planner.inputs.calls.transports import find_transports
from planner.inputs.calls.unit_kinds import RowKinds, kinds_of_rows
from planner.inputs.positions import read_positions
from planner.model.records import CallLog, Calls, Note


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
    log = read_log_table(config, other_columns)
    return clean_calls(log, config, roads_lonlat=roads_lonlat, geocode=geocode)


def clean_calls(
    log: LogTable, config: Config, *, roads_lonlat: Floats | None = None, geocode: Geocode | None = None
) -> CallLog:
    settings = config.calls
    ledger = Ledger(log.table)
    kinds, keep_notes = _select(log, config, ledger)
    timeline = read_timeline(log.table, log.columns, settings, config.study.timezone)
    table, id_notes = without_placeholders(log.table, timeline.stages["received"])
    stages, ids = timeline.stages, label_codes(table, "id")
    share_received(ids, stages["received"], timeline.local)
    add_stages_from_steps(timeline)
    stood_in = stand_in_for_received(timeline)
    untimed = np.isnan(stages["received"])
    ledger.set_aside_where("no_time", untimed & ~timeline.bad_received)
    ledger.set_aside_where("bad_time", untimed)
    ledger.set_aside_where("cancelled", cancelled_unsent(table, log.columns.get("disposition"), stages))
    if not ledger.in_use.any():
        raise nothing_left(ledger, located=False)
    disordered = put_in_order(stages)
    too_late = blank_late_times(stages)

    positions = read_positions(table, log.positions, crs=settings.crs, section="[calls]", roads_lonlat=roads_lonlat)
    positions = fill_from_spares(table, positions, log.spares, roads_lonlat)
    is_ambulance = kinds.carries if kinds else np.ones(len(table), bool)
    groups = group_rows(table, np.flatnonzero(ledger.in_use), ids, stages, positions, is_ambulance)
    ledger.set_aside("duplicate", groups.duplicates)
    ledger.flag("time_unreadable", np.flatnonzero(timeline.unreadable & ledger.in_use))
    ledger.flag("time_out_of_order", np.flatnonzero(disordered & ledger.in_use))
    ledger.flag("time_too_late", np.flatnonzero(too_late & ledger.in_use))
    ledger.flag("time_repaired", np.flatnonzero(timeline.repaired & ledger.in_use))
    unmeasured = _unmeasured(log, timeline, groups, stood_in, ledger)
    transported, transport_notes = find_transports(
        table, stages, log.columns, ledger.in_use & is_ambulance, settings.transported
    )
    ledger.set_aside("merged", np.delete(groups.rows, groups.starts))
    opens = np.zeros(len(table), bool)
    opens[groups.earliest(stages["received"])] = True
    other_work = find_other_work(table, log.kinds, settings, opens)
    ledger.flag("not_emergency", np.flatnonzero(other_work.rows & opens))

    placed = groups.first_with(np.isfinite(positions.lon))
    lon, lat, place_notes = locate(placed, positions, ledger, settings.ignore_points, geocode, roads_lonlat)
    calls = assemble(
        table,
        groups,
        timeline,
        lon,
        lat,
        settings.priority_order,
        unmeasured=unmeasured,
        other_work=other_work.rows,
        transported=transported,
        kinds=kinds,
    )
    if roads_lonlat is not None and not calls.located.any():
        raise nothing_left(ledger, located=True)

    counts = {"rows": len(table), "calls": len(calls), "located": int(calls.located.sum()), **ledger.counts()}
    notes = [*table.notes, *keep_notes, *other_work.notes, *timeline.notes, *id_notes, *positions.notes, *place_notes]
    notes += [
        *transport_notes,
        *ledger_notes(ledger, len(calls)),
        *_assumptions(log.columns, groups, calls, settings.priority_order),
    ]
    unused = set(STAGE_NAMES) - set(stages)
    columns = {role: header for role, header in log.settings.items() if role not in unused}
    return CallLog(calls, counts, columns, tuple(notes), *ledger.flagged(), log.choices)


def _select(log: LogTable, config: Config, ledger: Ledger) -> tuple[RowKinds | None, list[Note]]:
    settings = config.calls
    kept, notes = kept_rows(log.table, settings.keep)
    ledger.set_aside_where("malformed", log.table.overlong)
    ledger.set_aside_where("filtered", ~kept)
    no_demand = find_no_demand(log.table, log.kinds, settings, ledger.in_use)
    ledger.set_aside_where("no_demand", no_demand.rows)
    kinds = kinds_of_rows(log.table, config.kinds, ledger.in_use) if config.kinds else None
    if kinds:
        ledger.set_aside_where("no_kind", kinds.unmatched)
        notes += kinds.notes
    is_sorted = any(kind.log for kind in config.kinds.values())
    if not is_sorted and (mixture := find_mixture(log.table, log.service_columns, ledger.in_use)):
        notes.append(Note("warning", mixture.warning))
    return kinds, [*notes, *no_demand.notes]


def _unmeasured(log: LogTable, timeline: Timeline, groups: Groups, stood_in: Bools, ledger: Ledger) -> dict[str, Bools]:
    """For each stage, the rows in which it does not tell how long a response took."""
    own_received = (log.columns["received"] != log.columns.get("dispatched")) & ~stood_in
    unmeasured = stamped_at_once(timeline.stages, ledger.in_use, own_received)
    ledger.flag("stamped_at_once", np.flatnonzero(np.logical_or.reduce(list(unmeasured.values())) & ledger.in_use))
    opening = groups.earliest(timeline.stages["received"])
    ledger.flag("received_from_dispatch", opening[stood_in[opening]])
    for role in ("dispatched", "en_route", "on_scene"):
        unmeasured[role][groups.leading[stood_in[opening]]] = True
    return unmeasured


def _assumptions(columns: dict[str, str], groups: Groups, calls: Calls, priorities: tuple[str, ...]) -> list[Note]:
    notes = []
    if columns["received"] == columns.get("dispatched"):
        text = "The log has no time at which calls were received, so the time of dispatch stands in for it."
        notes.append(Note("warning", text))
    if "id" not in columns and not groups.joined_by_nearness:
        text = "The log has no call id, so only rows with the same time and place can be one call."
        notes.append(Note("assumed", text))
    if groups.joined_by_nearness:
        text = (
            f"{groups.joined_by_nearness:,} rows without an id follow another at the same place within 10 minutes, far "
            "more than chance would give. They count as further units of that call. If the log has a call number, "
            "name it under [calls.columns], as id."
        )
        notes.append(Note("warning", text))
    if groups.reused_ids:
        text = f"{groups.reused_ids:,} calls reuse an id, hours later or elsewhere, and count on their own."
        notes.append(Note("assumed", text))
    if priorities and not set(priorities) & set(calls.priority):
        text = "No call has a priority that [calls] priority_order lists. Check it and the column."
        notes.append(Note("warning", text))
    return notes
