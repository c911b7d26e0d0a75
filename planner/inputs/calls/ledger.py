"""The account of a log's rows."""

import numpy as np

from planner.arrays import Bools, Ints, Texts
from planner.inputs.tables.table import Table

# rows = calls + these
SET_ASIDE = ("malformed", "filtered", "no_kind", "no_demand", "no_time", "bad_time", "cancelled", "duplicate", "merged")
# calls = located + these
UNLOCATED = (
    "no_position",
    "zero_position",
    "bad_position",
    "far_from_roads",
    "default_point",
    "not_geocoded",
)
# Rows that were used, in part or after a repair.
REMARKS = (
    "time_unreadable",
    "time_out_of_order",
    "time_too_late",
    "time_repaired",
    "received_from_dispatch",
    "stamped_at_once",
    "position_repaired",
    "not_emergency",
)
REASONS = SET_ASIDE + UNLOCATED + REMARKS


class Ledger:
    """Which rows are still in use, and the reason for each of the others. Rows are indexes into the table."""

    def __init__(self, table: Table) -> None:
        self.table = table
        self.in_use = np.ones(len(table), bool)
        self.rows: dict[str, Ints] = {reason: np.empty(0, np.int64) for reason in REASONS}

    def set_aside(self, reason: str, rows: Ints) -> None:
        """A row that is already out keeps its first reason."""
        self.flag(reason, rows[self.in_use[rows]])
        self.in_use[rows] = False

    def set_aside_where(self, reason: str, mask: Bools) -> None:
        self.set_aside(reason, np.flatnonzero(mask))

    def flag(self, reason: str, rows: Ints) -> None:
        self.rows[reason] = np.concatenate([self.rows[reason], rows])

    def counts(self) -> dict[str, int]:
        return {reason: len(rows) for reason, rows in self.rows.items()}

    def where(self, reason: str) -> str:
        """The first row with this reason, for a message."""
        first = self.rows[reason].min()
        file = f" of {self.table.files[self.table.file_index[first]]}" if len(self.table.files) > 1 else ""
        return f"row {self.table.rows[first]}{file}"

    def flagged(self) -> tuple[Texts, Ints, Texts]:
        """The file, row number and reason of each entry, in the order of the files."""
        rows = np.concatenate(list(self.rows.values()))
        reasons = np.repeat(np.array(list(self.rows), dtype=object), list(self.counts().values()))
        order = np.argsort(rows, kind="stable")
        files = np.array(self.table.files, dtype=object)[self.table.file_index[rows[order]]]
        return files, self.table.rows[rows[order]], reasons[order]
