"""One entry a call, from the rows that belong to it."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from planner.arrays import Bools, Floats, Texts
from planner.inputs.calls.merging import Groups
from planner.inputs.calls.timeline import Timeline
from planner.inputs.calls.unit_kinds import RowKinds
from planner.inputs.tables.table import Table, matches, texts
from planner.inputs.times.zones import as_times
from planner.inputs.values import as_labels, is_blank, parse_labels
from planner.model.records import Calls, UnitRows


def assemble(
    table: Table,
    groups: Groups,
    timeline: Timeline,
    lon: Floats,
    lat: Floats,
    priorities: tuple[str, ...],
    *,
    unmeasured: Mapping[str, Bools],
    other_work: Bools,
    transported: Floats,
    kinds: RowKinds | None,
) -> Calls:
    """`unmeasured` has the rows in which each stage tells nothing of how long it took."""
    stages, leading = timeline.stages, groups.leading
    opening = groups.earliest(stages["received"])
    order = np.argsort(timeline.local[opening], kind="stable")  # differs only where the clocks go back
    leading, opening, received = leading[order], opening[order], stages["received"][opening]
    unknown = np.full(len(table), np.nan)
    dispatched, en_route, on_scene, cleared = (
        stages.get(role, unknown) for role in ("dispatched", "en_route", "on_scene", "cleared")
    )
    busy = np.where(unmeasured["cleared"], np.nan, cleared - stages.get("dispatched", stages["received"])) / 60

    # A further row is a further ambulance, unless the log has dispatch times and shows none for it.
    sent = np.fmin(np.fmin(dispatched, en_route), on_scene)
    extra = np.delete(np.arange(len(groups.rows)), groups.starts)
    was_sent = np.isfinite(sent) if "dispatched" in stages else ~_is_heading(table, stages)
    extra = extra[was_sent[groups.rows[extra]]]
    extra_rows, extra_call = groups.rows[extra], groups.call[extra]
    start = sent if "dispatched" in stages else stages["received"]

    def after(times: Floats, role: str) -> Floats:
        return np.where(unmeasured[role][leading], np.nan, times[leading] - received[order]) / 60

    def label(role: str, known: tuple[str, ...] = ()) -> Texts:
        if role not in table.cells:
            return np.full(len(leading), "", dtype=object)
        cells = table.cells[role]
        rows = (
            leading if role in ("station", "destination") else groups.first_with(matches(as_labels(cells), "."))[order]
        )
        if role == "id":
            return texts(as_labels(cells.take(rows)))
        return texts(cells.take(rows)) if role.startswith("other ") else parse_labels(cells.take(rows), known)

    units = table.cells.get("unit")
    unit = np.full(len(table), "", dtype=object) if units is None else parse_labels(units)
    calls = Calls(
        id=label("id"),
        received=as_times(timeline.local[opening]),
        dispatched_after=after(dispatched, "dispatched"),
        en_route_after=after(en_route, "en_route"),
        on_scene_after=after(on_scene, "on_scene"),
        busy_minutes=busy[leading],
        lon=lon[order],
        lat=lat[order],
        priority=label("priority", priorities),
        code=label("code"),
        station=label("station"),
        extra_call=np.argsort(order)[extra_call],
        extra_after=(start[extra_rows] - received[extra_call]) / 60,
        extra_busy_minutes=busy[extra_rows],
        extra_unit=unit[extra_rows],
        extra_transported=transported[extra_rows],
        unit=unit[leading],
        transported=transported[leading],
        destination=label("destination"),
        emergency=~other_work[opening],
        whole_minutes=timeline.whole_minutes,
        other={role.removeprefix("other "): label(role) for role in table.cells if role.startswith("other ")},
    )
    if kinds is None:
        return calls

    jobs = np.r_[leading, extra_rows]
    job_received = np.r_[received[order], received[extra_call]]
    minutes = {
        role: np.where(unmeasured[role][jobs], np.nan, times[jobs] - job_received) / 60
        for role, times in (("dispatched", dispatched), ("en_route", en_route), ("on_scene", on_scene))
    }
    stations = table.cells.get("station")
    station = np.full(len(jobs), "", object) if stations is None else parse_labels(stations.take(jobs))
    carries = kinds.carries[leading]
    return replace(
        calls,
        en_route_after=np.where(carries, calls.en_route_after, np.nan),
        on_scene_after=np.where(carries, calls.on_scene_after, np.nan),
        transported=np.where(carries, calls.transported, np.nan),
        rows=UnitRows(kinds.kind[jobs], minutes["dispatched"], minutes["en_route"], minutes["on_scene"], station),
    )


def _is_heading(table: Table, stages: Mapping[str, Floats]) -> Bools:
    """A report may give the call a row of its own, which names no unit and has no later time."""
    signs = [np.isfinite(times) for role, times in stages.items() if role != "received"]
    if "unit" in table.cells:
        signs.append(~is_blank(table.cells["unit"]))
    return ~np.logical_or.reduce(signs) if signs else np.zeros(len(table), bool)
