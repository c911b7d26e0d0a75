"""Dates and times in the forms that exports write them."""

import numpy as np

from planner.arrays import Times
from planner.inputs.tables.table import Table
from planner.inputs.times.order import decide_day_first
from planner.inputs.times.stamps import DAY, scan, time_cells
from planner.inputs.times.zones import as_times, utc_offset
from planner.inputs.values import refuse


def read_times(
    table: Table,
    header: str,
    *,
    day_first: bool | None = None,
    timezone: str | None = None,
    required: bool = False,
    setting: str = "[calls] day_first",
) -> Times:
    """A column of dates and times on the local clock, NaT where it is blank.

    Times with an offset are moved to `timezone`, or without one taken as written.
    """
    stamps = scan(time_cells(table, header))
    day_first, _ = decide_day_first(table, [stamps], day_first, setting)
    day = stamps.day_if_day_first if day_first else stamps.day
    local = day.astype(float) * DAY + np.nan_to_num(stamps.clock)
    remedy = "Write it like 2024-03-01 14:05."
    refuse(table, header, np.isnan(local) & ~stamps.blank, "is not a date and time", remedy)
    refuse(table, header, stamps.blank & required, "is empty", remedy)
    if timezone:
        utc = local - stamps.offset
        local = np.where(np.isnan(utc), local, utc + utc_offset(utc, timezone))
    return as_times(local)
