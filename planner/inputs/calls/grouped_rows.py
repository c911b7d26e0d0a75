"""Reports that write a call's number, time and place once, above the rows of its further units."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pyarrow.compute as pc

from planner.arrays import Bools, Ints
from planner.inputs.calls import forms
from planner.inputs.calls.clocks import SAME_CALL_MINUTES, minutes_between
from planner.inputs.tables.table import Cells, Table
from planner.inputs.times.stamps import scan

NEARLY_ALL = 0.9
# These belong to a unit, so a blank under another unit's value stays a blank.
OWN_ROLES = ("unit", "station", "disposition", "transported", "destination")
OWN_TIMES = ("dispatched", "en_route", "on_scene", "left_scene", "at_hospital", "cleared")


@dataclass(frozen=True, eq=False)
class GroupedRows:
    rows: Ints  # those that continue a call
    first_rows: Ints  # of the call of each
    headers: tuple[str, ...]  # the columns that only a first row has

    def filled(self, table: Table) -> Table:
        source = np.arange(len(table))
        source[self.rows] = self.first_rows
        cells = dict(table.cells)
        for header in self.headers:
            cells[header] = pc.if_else(_is_empty(cells[header]), cells[header].take(source), cells[header])
        return replace(table, cells=cells)

    def agreeing_with(self, table: Table, columns: Mapping[str, str]) -> Self:
        """Once the columns are known: a row with an id of its own is a call of its own."""
        ours = np.ones(len(self.rows), bool)
        if "id" in columns:
            ours = _empty_or_same(table.cells[columns["id"]], self.rows, self.first_rows)
        own = {header for role, header in columns.items() if role in (*OWN_ROLES, *OWN_TIMES) or "_time" in role}
        headers = tuple(header for header in self.headers if header not in own or header == columns["received"])
        return replace(self, rows=self.rows[ours], first_rows=self.first_rows[ours], headers=headers)


def find_grouped_rows(table: Table, places: Sequence[str]) -> GroupedRows | None:
    """Such rows lack the call's first time, have no place of their own, and have times that follow the call above."""
    gapped = [header for header, cells in table.cells.items() if _is_empty(cells).any()]
    for header in gapped if places else ():
        empty = _is_empty(table.cells[header])
        above = np.maximum.accumulate(np.where(empty, -1, np.arange(len(table))))
        rows = np.flatnonzero(empty & (above >= 0))
        same_place = np.logical_and.reduce([_empty_or_same(table.cells[place], rows, above[rows]) for place in places])
        rows = rows[same_place]
        if len(rows) < NEARLY_ALL * empty.sum() or not forms.holds_clocks(header, table.cells[header]):
            continue
        follow = _follow(table, header, rows, above[rows])
        if follow.mean() >= NEARLY_ALL:
            rows = rows[follow]
            return GroupedRows(rows, above[rows], _call_columns(table, gapped, rows))
    return None


def _is_empty(cells: Cells) -> Bools:
    return pc.equal(cells, "").to_numpy(zero_copy_only=False)


def _empty_or_same(cells: Cells, rows: Ints, first_rows: Ints) -> Bools:
    own = cells.take(rows)
    return _is_empty(own) | pc.equal(own, cells.take(first_rows)).to_numpy(zero_copy_only=False)


def _follow(table: Table, header: str, rows: Ints, first_rows: Ints) -> Bools:
    """Whether each row's first time is soon after the time above. A row without times does not gainsay it."""
    start = scan(table.cells[header].take(first_rows))
    first = np.full(len(rows), np.nan)
    for other, cells in table.cells.items():
        if other != header and forms.holds_clocks(other, cells):
            stamps = scan(cells.take(rows))
            minutes = minutes_between(start, stamps)
            # An undated column that is mostly elsewhere in the day holds durations.
            if stamps.has_dates or (abs(minutes) <= SAME_CALL_MINUTES).sum() > 0.75 * np.isfinite(minutes).sum():
                first = np.fmin(first, minutes)
    return ~((first < -1) | (first > SAME_CALL_MINUTES))


def _call_columns(table: Table, gapped: Sequence[str], rows: Ints) -> tuple[str, ...]:
    return tuple(header for header in gapped if _is_empty(table.cells[header].take(rows)).mean() >= NEARLY_ALL)
