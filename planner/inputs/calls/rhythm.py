"""Ambulance calls peak in the afternoon everywhere, so their daily rhythm shows a mislabelled clock."""

import numpy as np

from planner.arrays import Floats
from planner.inputs.times.stamps import DAY
from planner.model.records import Note

BUSIEST_HOUR = 14.5  # where the mean direction of calls points, on a 24-hour dial
USUAL_HOURS = 2.5  # how far a real service may lie from it
MANY_CALLS = 1000


def clock_notes(written: Floats, offset: Floats, local: Floats, timezone: str | None) -> list[Note]:
    """The times received, as written and on the local clock, and their offsets from UTC."""
    labelled_utc = offset == 0
    if 2 * labelled_utc.sum() > len(written):
        doubt = _doubt_utc(written[labelled_utc], local[labelled_utc], timezone)
    else:
        doubt = _doubt_local(local[np.isfinite(local)])
    notes = [Note("warning", doubt)] if doubt else []
    if timezone and np.isfinite(offset).any():
        notes.append(Note("read", f"Times in UTC or with an offset were moved to {timezone}."))
    return notes


def _doubt_utc(written: Floats, local: Floats, timezone: str | None) -> str:
    as_written, converted = _hours_off(written), _hours_off(local)
    if timezone is None and as_written < USUAL_HOURS:
        return (
            "The times are labelled UTC but follow a local daily rhythm, and are taken as written. "
            "Set [calls] ignore_offsets = true if they are local, or [study] timezone if they are UTC."
        )
    if timezone is None:
        return (
            "The times are labelled UTC and are taken as written, so calls may fall in the wrong shifts. "
            "Set [study] timezone to move them to the local clock."
        )
    if converted > USUAL_HOURS and converted > as_written + 1.5:
        return (
            f"The times are labelled UTC but follow a local daily rhythm as written: moved to {timezone}, "
            f"the busiest hours fall {converted:.0f} hours from the usual afternoon. "
            "If the export mislabels local time, set [calls] ignore_offsets = true."
        )
    return ""


def _doubt_local(local: Floats) -> str:
    if len(local) < MANY_CALLS:
        return ""
    if set(np.unique(local % DAY // 3600)) == set(range(1, 13)):
        return "All calls fall between 01:00 and 12:59. If AM and PM were lost, export the log again."
    if (hours := _hours_off(local)) > 1.5 * USUAL_HOURS:
        return (
            f"The busiest hours fall {hours:.0f} hours from the usual afternoon. If the log is in UTC without "
            'saying so, put "UTC" in the headers of its times and set [study] timezone.'
        )
    return ""


def _hours_off(clock: Floats) -> float:
    """How far the daily peak lies from the usual one, or NaN if there is no clear peak."""
    turns = np.exp(2j * np.pi * (clock[np.isfinite(clock)] % DAY / DAY - BUSIEST_HOUR / 24))
    # Rayleigh's test, at p = 0.007.
    if len(turns) < 50 or abs(turns.mean()) < max(0.1, np.sqrt(5 / len(turns))):
        return np.nan
    return abs(float(np.angle(turns.mean()))) * 12 / np.pi
