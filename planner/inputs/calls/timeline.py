"""The times of each row: received on the local clock, and every stage in true time."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from planner.arrays import Bools, Floats
from planner.config.tables import CallSettings
from planner.inputs.calls.names import STAGE_NAMES
from planner.inputs.tables.table import Table
from planner.inputs.times.order import decide_day_first
from planner.inputs.times.stamps import DAY, Stamps, scan
from planner.inputs.times.zones import hours_off_rhythm, to_utc, utc_offset
from planner.records import Note

WITNESSES = ("left_scene", "at_hospital")  # only help to tell which other time is out of order
LONG_SECONDS = 4 * 3600


@dataclass(frozen=True, eq=False)
class Timeline:
    """Seconds since 1970, NaN where unknown."""

    local: Floats  # received, on the local clock
    stages: dict[str, Floats]  # those that the log has, in true time
    no_received: Bools
    unreadable: Bools  # a later time is written but cannot be read
    whole_minutes: bool
    notes: tuple[Note, ...]


def read_timeline(
    table: Table, columns: Mapping[str, str], settings: CallSettings, timezone: str | None
) -> Timeline:
    stamps = {role: scan(table.cells[role]) for role in columns if role.split()[0] in STAGE_NAMES}
    day_first, found = decide_day_first(table, stamps.values(), settings.day_first, "[calls] day_first")
    notes = list(found)
    if not stamps["received"].has_clocks and stamps["received"].readable.any():
        cause = f"column {columns['received']!r} has dates without the time of day"
        raise table.error(cause, "Name the column with the time under [calls.columns], as received.")

    written: dict[str, Floats] = {}
    offsets: dict[str, Floats] = {}
    unreadable = np.zeros(len(table), bool)
    for role in (role for role in STAGE_NAMES if role in stamps):
        seconds = _as_written(stamps[role], stamps.get(f"{role} date"), written.get("received"), day_first)
        if role != "received" and (problem := _not_a_stage(seconds - written["received"])):
            text = f"Column {columns[role]!r} is not used as the time of {role}: {problem}."
            notes.append(Note("warning", f"{text} Name the right one under [calls.columns]."))
            continue
        if role not in ("received", *WITNESSES):
            unreadable |= np.isnan(seconds) & ~stamps[role].blank
        written[role], offsets[role] = seconds, stamps[role].offset
        if re.search("utc|gmt", columns[role], re.IGNORECASE):
            offsets[role] = np.nan_to_num(offsets[role])
        if settings.ignore_offsets:
            offsets[role] = np.full(len(table), np.nan, np.float32)

    local = written["received"]
    if timezone:
        utc = local - offsets["received"]
        local = np.where(np.isnan(utc), local, utc + utc_offset(utc, timezone))
    notes += _zone_notes(written["received"], offsets["received"], local, timezone)
    whole_minutes = not any((seconds % 60 > 0).any() for seconds in written.values())
    stages = _true_times(written, offsets, timezone)
    return Timeline(local, stages, stamps["received"].blank, unreadable, whole_minutes, tuple(notes))


def _as_written(stamps: Stamps, dates: Stamps | None, received: Floats | None, day_first: bool) -> Floats:
    def days(column: Stamps) -> Floats:
        return (column.day_if_day_first if day_first else column.day).astype(float)

    # Some exports leave out a time of exactly midnight.
    seconds = days(stamps) * DAY + np.nan_to_num(stamps.clock)
    alone = ~stamps.dated & np.isfinite(stamps.clock)
    if dates is not None:
        seconds = np.where(alone, days(dates) * DAY + stamps.clock, seconds)
    if received is not None and alone.any():
        nearest = received + (stamps.clock - received + DAY / 2) % DAY - DAY / 2
        # A date that is missing, or was copied from the call's although midnight has passed.
        seconds = np.where(alone & ~(seconds > received - DAY / 2), nearest, seconds)
    return seconds


def _not_a_stage(elapsed: Floats) -> str:
    """Why a column cannot be what its name suggests: it may hold durations, or an earlier event."""
    elapsed = elapsed[np.isfinite(elapsed)]
    if len(elapsed) >= 5 and ((elapsed < 0) | (elapsed > 2 * LONG_SECONDS)).mean() > 0.5:
        return "most of its times are before the call, or more than 8 hours after it"
    return ""


def _true_times(
    written: dict[str, Floats], offsets: dict[str, Floats], timezone: str | None
) -> dict[str, Floats]:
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


def _zone_notes(written: Floats, offset: Floats, local: Floats, timezone: str | None) -> list[Note]:
    labelled_utc = offset == 0
    as_written = hours_off_rhythm(written[labelled_utc])
    if timezone is None:
        if 2 * labelled_utc.sum() <= len(written):
            return []
        fits = as_written is not None and as_written < 2.5
        text = "The times are labelled UTC and are taken as written"
        if fits:
            text += (
                ", since they follow a local daily rhythm. Set [calls] ignore_offsets = true to confirm it."
            )
        else:
            text += ", so calls may fall in the wrong shifts. Set [study] timezone to convert them."
        return [Note("warning", text)]
    converted = hours_off_rhythm(local[labelled_utc])
    if as_written is not None and converted is not None and converted > max(as_written + 1.5, 2.5):
        text = (
            "The times are labelled UTC but follow a local daily rhythm as written: moved to "
            f"{timezone}, the busiest hours fall {converted:.0f} hours from the usual afternoon. "
            "If the export mislabels local time, set [calls] ignore_offsets = true."
        )
        return [Note("warning", text)]
    return (
        [Note("read", f"Times with an offset were moved to {timezone}.")] if np.isfinite(offset).any() else []
    )


def put_in_order(stages: dict[str, Floats]) -> Bools:
    """Blank the fewest times that leave each row in order, and say which rows lost one."""
    roles = [role for role in stages if role != "received"]
    wrong, latest = np.zeros(len(stages["received"]), bool), stages["received"]
    for role in roles:
        wrong |= stages[role] < latest
        latest = np.fmax(latest, stages[role])
    rows = np.flatnonzero(wrong)
    if not len(rows):
        return wrong
    after = np.array([stages[role][rows] - stages["received"][rows] for role in roles])
    # Of two times that conflict, a very late one is the likelier slip; otherwise trust the earlier stage.
    worth = np.array([[10.0 if role in WITNESSES else 100.0 - place] for place, role in enumerate(roles)])
    worth = np.where(np.isnan(after), 0, np.where(after > LONG_SECONDS, worth / 4, worth))
    best, kept = np.zeros(len(rows)), np.zeros(after.shape, bool)
    for size in range(1, len(roles) + 1):
        for subset in map(list, combinations(range(len(roles)), size)):
            in_order = (np.diff(after[subset], axis=0, prepend=0) >= 0).all(axis=0)
            better = in_order & (worth[subset].sum(axis=0) > best)
            best[better] = worth[subset].sum(axis=0)[better]
            kept[:, better] = np.isin(range(len(roles)), subset)[:, None]
    wrong[:] = False
    for role, values, keep in zip(roles, after, kept, strict=True):
        stages[role][rows[~keep]] = np.nan
        wrong[rows[~keep & np.isfinite(values)]] |= role not in WITNESSES
    return wrong
