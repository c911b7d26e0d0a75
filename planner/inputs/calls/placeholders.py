"""Ids, units and addresses that only mean "none", and so must not make two calls one."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from planner.arrays import Bools, Floats
from planner.inputs.calls.merging import SAME_CALL_SECONDS, label_codes
from planner.inputs.tables.table import Table, matches
from planner.inputs.values import UNKNOWN
from planner.model.records import Note

FILLER = r"^(\D*|-1|[0 ._/-]+|9{3,})$"  # as an id among others that are numbered
LEAST_TIMES = 8


def without_placeholders(table: Table, received: Floats) -> tuple[Table, list[Note]]:
    cells, notes = dict(table.cells), []
    for role in ("id", "unit", "address", "station", "destination"):
        if role in cells:
            none = matches(cells[role], UNKNOWN)
            if role == "id":
                none |= _shared_ids(table, received)
                text = f'{none.sum():,} rows have an id that means "none", and so joins no rows.'
                notes += [Note("assumed", text)] if none.any() else []
            cells[role] = pc.if_else(none, "", cells[role]) if none.any() else cells[role]
    return replace(table, cells=cells), notes


def _shared_ids(table: Table, received: Floats) -> Bools:
    """An id of another form than the rest that comes again, or one that comes far more often than they do."""
    ids = label_codes(table, "id")
    rows = np.bincount(ids + 1)[1:]
    if not (rows > 1).any():
        return np.zeros(len(table), bool)
    times = pd.Series(received[ids >= 0]).groupby(ids[ids >= 0]).agg(["nunique", "count", "min", "max"])
    different, span = times["nunique"].to_numpy(), (times["max"] - times["min"]).to_numpy()
    filler = np.bincount(ids + 1, matches(table.cells["id"], FILLER))[1:] > 0
    again = (different > 1) | ((rows > 1) & (times["count"].to_numpy() < rows))
    shared = filler & again & (filler.mean() <= 0.5)
    shared |= (different >= LEAST_TIMES * max(np.median(different), 1)) & (span > SAME_CALL_SECONDS)
    return np.r_[shared, False][ids]
