"""Decide, from whole columns, whether the day or the month comes first."""

from collections.abc import Iterable
from functools import reduce

import numpy as np

from planner.inputs.tables.table import Table
from planner.inputs.times.stamps import Stamps
from planner.model.records import Note

STRAY_SHARE = 0.02  # this many dates against the rest are slips; more are a second format


def decide_day_first(
    table: Table, columns: Iterable[Stamps], day_first: bool | None, setting: str
) -> tuple[bool, tuple[Note, ...]]:
    """`day_first` is what the configuration says under `setting`."""
    columns = list(columns)
    day_only, month_only, either = (
        reduce(np.logical_or, masks)
        for masks in (
            [np.isnan(c.day) & np.isfinite(c.day_if_day_first) for c in columns],
            [np.isfinite(c.day) & np.isnan(c.day_if_day_first) for c in columns],
            [abs(c.day - c.day_if_day_first) > 0 for c in columns],
        )
    )
    if not (day_only.any() or month_only.any() or either.any()):
        return False, ()
    shown = day_only.sum() > month_only.sum() if day_first is None else day_first
    agree, against = (day_only, month_only) if shown else (month_only, day_only)
    order, other = ("day", "month") if shown else ("month", "day")
    remedy = f"Set {setting} = true if the day comes first, or false if the month does."
    if day_first is None and not agree.any():
        cause = "no date shows whether the day or the month comes first"
        raise table.error(cause, f"{remedy} Or write dates as 2024-03-01.", index=int(np.argmax(either)))
    if day_first is None and against.sum() > STRAY_SHARE * agree.sum():
        cause = f"the {other} comes first here, but the {order} in row {table.rows[np.argmax(agree)]}"
        remedy = f"Export all dates in one form. If these rows are slips, set {setting} to the right order."
        raise table.error(cause, remedy, index=int(np.argmax(against)))
    if against.sum() > agree.sum():
        cause = f"the {other} comes first in this date, against {setting} = {str(day_first).lower()}"
        raise table.error(cause, "Correct that setting, or remove it.", index=int(np.argmax(against)))
    why = "as the dates show" if day_first is None else f"as {setting} says"
    notes = [Note("read", f"Dates are read {order} first, {why}.")]
    if against.any():
        text = f"{against.sum():,} rows have a date with the {other} first, which cannot be read."
        notes.append(Note("warning", f"{text} Check that the file does not mix two forms of date."))
    return bool(shown), tuple(notes)
