"""Gather the rows of each call, and tell further ambulances from repeated rows."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from planner.arrays import Bools, Floats, Ints
from planner.inputs.positions import Positions, in_space
from planner.inputs.tables.table import Table
from planner.inputs.values import as_labels

# An id that comes again this much later, or later and this far away, has been given to another call.
SAME_CALL_SECONDS = 6 * 3600
SAME_CALL_KM = 2
DOUBTED_SECONDS = 600
DOUBTED_KM = 0.05


@dataclass(frozen=True, eq=False)
class Groups:
    """Rows sorted by call, and within a call by arrival. Calls are in order of time."""

    rows: Ints
    call: Ints  # of each of those rows
    starts: Ints  # where each call begins among them
    duplicates: Ints
    reused_ids: int

    @property
    def leading(self) -> Ints:
        """Each call's first ambulance to arrive."""
        return self.rows[self.starts]

    def first_with(self, has: Bools) -> Ints:
        """Each call's first row that has something, or else its leading row."""
        place = np.where(has[self.rows], np.arange(len(self.rows)), len(self.rows))
        first = np.minimum.reduceat(place, self.starts)
        return self.rows[np.where(first < len(self.rows), first, self.starts)]

    def earliest(self, times: Floats) -> Ints:
        """Each call's row with the least time."""
        least = np.full(len(times), np.nan)
        least[self.rows] = np.fmin.reduceat(times[self.rows], self.starts)[self.call]
        return self.first_with(times == least)


def label_codes(table: Table, role: str) -> Ints:
    """A number for each label, whatever its case; -1 where there is none."""
    if role not in table.cells:
        return np.full(len(table), -1)
    labels = pc.utf8_upper(as_labels(table.cells[role]))
    encoded = pc.if_else(pc.equal(labels, ""), None, labels).combine_chunks().dictionary_encode()
    return pc.fill_null(encoded.indices, -1).to_numpy().astype(np.int64)


def share_received(ids: Ints, *columns: Floats) -> None:
    """Some exports write the call's own time on its first row only."""
    missing = np.isnan(columns[0]) & (ids >= 0)
    if missing.any():
        known = pd.Series(np.where(np.isnan(columns[0]), np.nan, np.arange(len(ids))))
        source = known.groupby(ids).ffill().fillna(known.groupby(ids).bfill()).to_numpy()
        missing &= np.isfinite(source)
        for column in columns:
            column[missing] = column[source[missing].astype(np.int64)]


def group_rows(table: Table, rows: Ints, ids: Ints, stages: Mapping[str, Floats], positions: Positions) -> Groups:
    received, units = stages["received"], label_codes(table, "unit")
    key = ids.copy()
    nameless = rows[ids[rows] < 0]
    key[nameless] = ids.max() + 1 + _without_ids(table, nameless, units, stages, positions)

    rows = rows[np.lexsort((received[rows], key[rows]))]
    same, gap = np.diff(key[rows]) == 0, np.diff(received[rows])
    apart = np.linalg.norm(np.diff(in_space(positions.lon[rows], positions.lat[rows]), axis=0), axis=1)
    reused = same & ((gap > SAME_CALL_SECONDS) | ((gap > 0) & (apart > SAME_CALL_KM)))
    if reused.sum() > 0.2 * len(rows):  # the ids say little: rounded by a spreadsheet, or restarted daily
        reused = same & ((gap > DOUBTED_SECONDS) | (apart > DOUBTED_KM))
    new = np.r_[True, ~same | reused]
    # Number the calls by time, and by row where times are equal.
    rank = np.argsort(np.lexsort((np.minimum.reduceat(rows, np.flatnonzero(new)), received[rows[new]])))
    call = rank[np.cumsum(new) - 1]

    unknown = np.full(len(table), np.nan)
    times = [stages.get(role, unknown)[rows] for role in ("cleared", "en_route", "dispatched", "on_scene")]
    order = np.lexsort((rows, *times, call))  # NaN sorts last
    rows, call = rows[order], call[order]
    repeated = _repeated(rows, call, units, stages)
    kept = call[~repeated]
    starts = np.flatnonzero(np.diff(kept, prepend=-1))
    return Groups(rows[~repeated], kept, starts, rows[repeated], int(reused.sum()))


def _without_ids(table: Table, rows: Ints, units: Ints, stages: Mapping[str, Floats], positions: Positions) -> Ints:
    """Rows without an id are one call if they share time and place, and more than chance would give them."""
    if not len(rows):
        return rows
    address = label_codes(table, "address")[rows]
    later = [times[rows] for role, times in stages.items() if role != "received"]
    has_unit = units[rows] >= 0
    placed = np.isfinite(positions.lon[rows]) | (address >= 0)
    telling = np.logical_or.reduce([has_unit, stages["received"][rows] % 60 > 0, *map(np.isfinite, later)])
    facts = [stages["received"][rows], positions.lon[rows], positions.lat[rows], address]
    facts += [np.where(has_unit, np.nan, times) for times in later]
    facts.append(np.where(telling & placed, -1, rows))
    frame = pd.DataFrame(dict(enumerate(facts)))
    return frame.groupby(list(frame), dropna=False, sort=False).ngroup().to_numpy()


def _repeated(rows: Ints, call: Ints, units: Ints, stages: Mapping[str, Floats]) -> Bools:
    """The same unit's same dispatch; or, where no unit is named, the same times throughout."""
    repeated = np.zeros(len(rows), bool)
    shared = np.flatnonzero(np.bincount(call)[call] > 1)
    unit = units[rows[shared]]
    facts = {"call": call[shared], "unit": unit}
    for role, times in stages.items():
        if role != "received":
            facts[role] = np.where((unit < 0) | (role == "dispatched"), times[rows[shared]], np.nan)
    repeated[shared] = pd.DataFrame(facts).duplicated().to_numpy()
    return repeated
