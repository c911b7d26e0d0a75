"""Which kind of unit each row of a log is."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from planner.arrays import Bools, Texts
from planner.config.kinds import KindSettings
from planner.inputs.calls.selection import listed_rows
from planner.inputs.tables.table import Table
from planner.model.records import Note


class RowKinds(NamedTuple):
    """By row."""

    kind: Texts  # "" for an ambulance whose kind the log does not tell
    carries: Bools  # it is of a kind that transports
    unmatched: Bools  # it can be of no kind
    notes: list[Note]


def kinds_of_rows(table: Table, kinds: Mapping[str, KindSettings], in_use: Bools) -> RowKinds:
    """The first kind whose `log` lists a row has it. The rest are of the transporting kinds that list none."""
    kind, notes = np.full(len(table), "", object), []
    unmatched = np.ones(len(table), bool)
    for name, settings in kinds.items():
        rows = unmatched & bool(settings.log)
        for header, values in settings.log.items():
            listed, more = listed_rows(table, header, values, f"[kinds.{name}] log")
            rows &= listed
            notes += more
        kind[rows] = name
        unmatched &= ~rows
    ambulances = [name for name, settings in kinds.items() if settings.transports] or list(kinds)
    if takers := [name for name in ambulances if not kinds[name].log]:
        kind[unmatched] = takers[0] if len(takers) == 1 else ""
        unmatched[:] = False
    if (unmatched | ~in_use).all():
        raise table.error("no row is of any kind under [kinds]", "Check the values that each kind's log lists.")
    names, counts = np.unique(kind[in_use & ~unmatched].astype(str), return_counts=True)
    shown = ", ".join(f"{count:,} {name or 'of an unknown kind'}" for name, count in zip(names, counts, strict=True))
    notes.append(Note("read", f"The log's rows by kind of unit: {shown}."))
    return RowKinds(kind, np.isin(kind, ["", *ambulances]), unmatched, notes)
