"""The local clock and true time. Both are seconds since 1970, and NaN where unknown."""

from datetime import datetime
from zoneinfo import ZoneInfo

import numpy as np

from planner.arrays import Floats, Times
from planner.inputs.times.stamps import DAY


def utc_offset(utc: Floats, timezone: str) -> Floats:
    """How far the zone's clock is ahead of UTC at each instant."""
    zone = ZoneInfo(timezone)

    def at(second: float) -> float:
        offset = datetime.fromtimestamp(second, zone).utcoffset()
        return offset.total_seconds() if offset else 0.0

    # Look up each day's start, and every quarter of an hour only on the days when the clocks change.
    instants: list[float] = []
    for start in (np.unique(utc[np.isfinite(utc)] // DAY) * DAY).tolist():
        instants += [start] if at(start) == at(start + DAY) else range(int(start), int(start) + DAY, 900)
    offsets = np.array([np.nan, *map(at, instants)])
    return np.where(np.isnan(utc), np.nan, offsets[np.searchsorted(instants, utc, side="right")])


def to_utc(local: Floats, timezone: str) -> tuple[Floats, Floats]:
    """The first and the last instant at which the clock shows each time; NaN if it skips that time."""
    readings = [local - utc_offset(local + side, timezone) for side in (-DAY, DAY)]
    near_change = np.flatnonzero(abs(readings[0] - readings[1]) > 0)
    for utc in readings:
        shown = utc[near_change] + utc_offset(utc[near_change], timezone)
        utc[near_change[shown != local[near_change]]] = np.nan
    return np.fmin(*readings), np.fmax(*readings)


def as_times(seconds: Floats) -> Times:
    known = np.isfinite(seconds)
    return np.where(known, np.where(known, seconds, 0).astype("datetime64[s]"), np.datetime64("NaT", "s"))
