"""The times of each row: received on the local clock, and every stage in true time."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import reduce

import numpy as np

from planner.arrays import Bools, Floats
from planner.config.tables import CallSettings
from planner.inputs.calls.durations import STEPS, add_steps
from planner.inputs.calls.names import STAGE_NAMES
from planner.inputs.calls.ordering import LONG_SECONDS, WITNESSES, cannot_be_a_stage
from planner.inputs.calls.rhythm import clock_notes
from planner.inputs.tables.table import Table
from planner.inputs.times.order import decide_day_first
from planner.inputs.times.stamps import DAY, Stamps, scan
from planner.inputs.times.zones import to_utc, utc_offset
from planner.inputs.values import is_blank, parse_numbers
from planner.model.records import Note


@dataclass(frozen=True, eq=False)
class Timeline:
    """Seconds since 1970, NaN where unknown."""

    local: Floats  # received, on the local clock
    stages: dict[str, Floats]  # those that the log has, in true time
    bad_received: Bools  # written, but cannot be read
    unreadable: Bools  # a later time is written but cannot be read
    repaired: Bools  # a later time was moved past midnight
    stand_in: Floats  # the first of dispatch and en route, in true time
    stand_in_local: Floats
    steps: dict[str, Floats]  # in seconds, those that the log gives as durations
    whole_minutes: bool
    notes: tuple[Note, ...]


def read_timeline(table: Table, columns: Mapping[str, str], settings: CallSettings, timezone: str | None) -> Timeline:
    written, offsets, unread, notes = _read_stages(table, columns, settings.day_first)
    for role in written:
        if settings.ignore_offsets:
            offsets[role][:] = np.nan
        elif re.search("utc(?!ome)|gmt", columns[role], re.IGNORECASE):
            offsets[role] = np.nan_to_num(offsets[role])
    repaired = _pass_midnight(written)
    local = _local(written["received"], offsets["received"], timezone)
    notes += clock_notes(written["received"], offsets["received"], local, timezone)

    stages = _true_times(written, offsets, timezone)
    for role in [role for role, times in stages.items() if cannot_be_a_stage(times - stages["received"])]:
        text = (
            f"Column {columns[role]!r} is not used as the time of {role}: most of its times are before the "
            "call, or more than 8 hours after it. Name the right one under [calls.columns]."
        )
        notes.append(Note("warning", text))
        del stages[role]
    steps = {role: parse_numbers(table.cells[role]) for role in STEPS if role in columns}
    later = [unread[role] for role in stages if role not in ("received", *WITNESSES)]
    later += [np.isnan(seconds) & ~is_blank(table.cells[role]) for role, seconds in steps.items()]
    unreadable = np.logical_or.reduce([np.zeros(len(table), bool), *later])
    whole_minutes = not any((seconds % 60 > 0).any() for seconds in (*(written[r] for r in stages), *steps.values()))
    stand_in, stand_in_local = np.full((2, len(table)), np.nan)
    for role in (role for role in ("dispatched", "en_route") if role in stages):
        rows = np.isnan(local) & np.isnan(stand_in)
        stand_in[rows], stand_in_local[rows] = (
            stages[role][rows],
            _local(written[role][rows], offsets[role][rows], timezone),
        )
    return Timeline(
        local=local,
        stages=stages,
        bad_received=unread["received"],
        unreadable=unreadable,
        repaired=repaired,
        stand_in=stand_in,
        stand_in_local=stand_in_local,
        steps=steps,
        whole_minutes=whole_minutes,
        notes=tuple(notes),
    )


def add_stages_from_steps(timeline: Timeline) -> None:
    stages = timeline.stages
    add_steps(stages, timeline.steps)
    for role in STAGE_NAMES:  # back into the order of a call
        if role in stages:
            stages[role] = stages.pop(role)


def stand_in_for_received(timeline: Timeline) -> Bools:
    """Fill in the rows without a time received, unless most of the column cannot be read and so is the wrong one."""
    rows = np.isnan(timeline.stages["received"]) & np.isfinite(timeline.stand_in)
    if timeline.bad_received.mean() > 0.5:
        rows &= ~timeline.bad_received
    timeline.stages["received"][rows], timeline.local[rows] = timeline.stand_in[rows], timeline.stand_in_local[rows]
    return rows


def _local(written: Floats, offset: Floats, timezone: str | None) -> Floats:
    if not timezone:
        return written.copy()
    utc = written - offset
    return np.where(np.isnan(utc), written, utc + utc_offset(utc, timezone))


def _pass_midnight(written: dict[str, Floats]) -> Bools:
    """Some exports put the call's date before every time of day. Says which rows had such a time moved on."""
    start = written["received"]
    if "dispatched" in written:
        start = np.where(np.isnan(start), written["dispatched"], start)
    repaired = np.zeros(len(start), bool)
    for role, seconds in written.items():
        late = (seconds // DAY == start // DAY) & (seconds + DAY - start <= 2 * LONG_SECONDS)
        seconds[late] += DAY
        repaired |= late & (role not in WITNESSES)
    return repaired


def _drop_false_midnights(stamps: Stamps, others: list[Stamps]) -> None:
    """Where far more times are exactly 00:00:00 than chance allows, those far from their row's others mean "none"."""
    midnight = stamps.clock == 0
    if not others or midnight.sum() <= max(2, 0.01 * np.isfinite(stamps.clock).sum()):
        return
    apart = np.fmin.reduce([np.where(o.clock > 0, np.minimum(o.clock, DAY - o.clock), np.nan) for o in others])
    false = midnight & (apart > 3600)
    stamps.clock[false] = stamps.day[false] = stamps.day_if_day_first[false] = np.nan
    stamps.dated[false], stamps.blank[false] = False, True


def _read_stages(
    table: Table, columns: Mapping[str, str], day_first: bool | None
) -> tuple[dict[str, Floats], dict[str, Floats], dict[str, Bools], list[Note]]:
    """Each stage's clock as written, its offset from UTC, and the cells that cannot be read."""
    stamps = {role: scan(table.cells[role]) for role in columns if role.split()[0] in STAGE_NAMES}
    day_first, notes = decide_day_first(table, stamps.values(), day_first, "[calls] day_first")
    if not stamps["received"].has_clocks and stamps["received"].readable.sum() > 1:
        cause = f"column {columns['received']!r} has dates without the time of day"
        raise table.error(cause, "Name the column with the time under [calls.columns], as received.")
    clocks = [stamps[role] for role in STAGE_NAMES if role in stamps]
    for column in clocks:
        if column.has_clocks:
            _drop_false_midnights(column, [other for other in clocks if other is not column])
    written: dict[str, Floats] = {}
    for role in STAGE_NAMES:
        if role in stamps:
            # Without a time received, a later time of day takes the call's date, and the next ones follow it.
            dates = stamps.get(f"{role} date", stamps.get("received date"))
            start = reduce(lambda a, b: np.where(np.isnan(a), b, a), written.values()) if written else None
            written[role] = _as_written(stamps[role], dates, start, day_first, own_dates=f"{role} date" in stamps)
    offsets = {role: stamps[role].offset for role in written}
    unread = {role: np.isnan(seconds) & ~stamps[role].blank for role, seconds in written.items()}
    return written, offsets, unread, list(notes)


def _as_written(
    stamps: Stamps, dates: Stamps | None, received: Floats | None, day_first: bool, *, own_dates: bool
) -> Floats:
    def days(column: Stamps) -> Floats:
        return (column.day_if_day_first if day_first else column.day).astype(float)

    # Some exports leave out a time of exactly midnight, but that is rare.
    rare = (stamps.dated & np.isnan(stamps.clock)).sum() <= max(1, 0.01 * len(stamps.clock))
    seconds = days(stamps) * DAY + (np.nan_to_num(stamps.clock) if rare else stamps.clock)
    alone = ~stamps.dated & np.isfinite(stamps.clock)
    if dates is not None:
        undated = alone if own_dates or received is None else alone & np.isnan(received)
        seconds = np.where(undated, days(dates) * DAY + stamps.clock, seconds)
    if received is not None and alone.any():
        nearest = received + (stamps.clock - received + DAY / 2) % DAY - DAY / 2
        # A date that is missing, or was copied from the call's although midnight has passed.
        seconds = np.where(alone & np.isfinite(received) & ~(seconds > received - DAY / 2), nearest, seconds)
    return seconds


def _true_times(written: dict[str, Floats], offsets: dict[str, Floats], timezone: str | None) -> dict[str, Floats]:
    labelled = {role: seconds - offsets[role] for role, seconds in written.items()}
    if timezone is None:
        # A time without an offset shares that of its row.
        shared = np.nan_to_num(np.fmax.reduce(list(offsets.values())))
        return {role: np.where(np.isnan(utc), written[role] - shared, utc) for role, utc in labelled.items()}

    early, late = {}, {}
    for role, utc in labelled.items():
        first, last = to_utc(np.where(np.isnan(utc), written[role], np.nan), timezone)
        early[role], late[role] = np.fmin(first, utc), np.fmin(last, utc)
    # When the clocks go back an hour comes twice: take the reading that is in order, and then the shorter.
    start = late["received"]
    for role in late:
        start = np.where(late[role] < late["received"], early["received"], start)
    times, previous = {}, start
    for role in written:
        times[role] = np.where(early[role] >= previous, early[role], late[role])
        previous = np.fmax(previous, times[role])
    # A time that the clocks skipped shows that this row's clock had not been changed yet.
    skipped = np.logical_or.reduce([np.isnan(times[role]) & np.isfinite(written[role]) for role in times])
    offset = utc_offset(written["received"][skipped] - DAY, timezone)
    for role in times:
        times[role][skipped] = written[role][skipped] - offset
    return times
