"""Choose the call's id: the column that the rows of one call share, and the rows of two calls do not."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from planner.arrays import Bools, Floats, Ints
from planner.inputs.calls import forms
from planner.inputs.calls.merging import SAME_CALL_SECONDS, SAME_SCENE_SECONDS, bunch_beyond_chance
from planner.inputs.calls.names import LABEL_NAMES, SURE_ID_NAMES
from planner.inputs.calls.picks import BY_WORDS, SECTION, Picks
from planner.inputs.calls.wording import label_of
from planner.inputs.columns import candidates, refuse_twin
from planner.inputs.tables.table import texts
from planner.inputs.times.stamps import DAY, scan
from planner.inputs.values import as_labels

FIRST_ROWS = 20_000
BY_ROWS = "its one value for each call"


@dataclass(frozen=True)
class Fit:
    """How a column's values go with the times and places."""

    calls: int  # that it would make of the rows
    joined: float  # of the rows that are at another's place within minutes, the share that also have its value
    coherent: float  # of the rows that have another's value, the share that are also within hours, and at its place

    @property
    def tells_calls(self) -> bool:
        return self.coherent >= 0.9


class _Rows:
    """The first rows' times and places."""

    def __init__(self, picks: Picks) -> None:
        self.cells = {header: cells[:FIRST_ROWS] for header, cells in picks.table.cells.items()}
        self.seconds = self._seconds(picks)
        self.place = self.codes(*(picks.columns[role] for role in forms.place_roles(picks.columns)))
        before, after = self._neighbours(self.place)
        gap = self.seconds[after] - self.seconds[before]
        self.pairs = before[gap <= SAME_SCENE_SECONDS], after[gap <= SAME_SCENE_SECONDS]

    def __len__(self) -> int:
        return len(self.seconds)

    def _seconds(self, picks: Picks) -> Floats:
        """Either order of day and month will do, as only the rows of one day are compared."""
        clock = scan(self.cells[picks.columns["received"]])
        dates = scan(self.cells[picks.columns["received date"]]) if "received date" in picks.columns else clock
        day = max(dates.day, dates.day_if_day_first, key=lambda days: np.isfinite(days).sum())
        return day.astype(float) * DAY + clock.clock

    def codes(self, *headers: str) -> Ints:
        """A number for each different value; -1 for a blank, or a position of 0."""
        labels = pd.DataFrame({header: texts(as_labels(self.cells[header])) for header in headers})
        codes = labels.groupby(list(labels), sort=False).ngroup().to_numpy()
        return np.where(labels.isin(["", "0"]).all(axis=1), -1, codes)

    def _neighbours(self, codes: Ints) -> tuple[Ints, Ints]:
        """The pairs of rows that have one code, and follow each other in time."""
        rows = np.flatnonzero(codes >= 0)
        rows = rows[np.lexsort((self.seconds[rows], codes[rows]))]
        same = np.diff(codes[rows]) == 0
        return rows[:-1][same], rows[1:][same]

    def fit(self, header: str) -> Fit:
        ids = self.codes(header)
        before, after = self._neighbours(ids)
        soon = ~(self.seconds[after] - self.seconds[before] > SAME_CALL_SECONDS)
        unplaced = np.minimum(self.place[before], self.place[after]) < 0
        # Each vehicle may have recorded the position for itself.
        at_once = self.seconds[after] == self.seconds[before]
        coherent = soon & (unplaced | at_once | (self.place[before] == self.place[after]))
        first, second = self.pairs
        joined = (ids[first] == ids[second]) & (ids[first] >= 0)
        return Fit(len(self) - int(soon.sum()), _share(joined), _share(coherent))


def _share(flags: Bools) -> float:
    return float(flags.mean()) if len(flags) else 1.0


def add_id(picks: Picks) -> dict[str, int]:
    """Returns the calls that each candidate would make of the first rows; "" stands for none."""
    cells = picks.table.cells
    named = [header for header in picks.named(LABEL_NAMES["id"]) if forms.has_values(cells[header])]
    worded = [h for h in sorted(picks.free(), key=len) if label_of(h) == "id" and forms.is_label("id", h, cells[h])]
    formed = [h for h in picks.free() if forms.may_be_ids(h, cells[h]) and h not in picks.clock_headers]
    given = [picks.columns["id"]] if "id" in picks.columns else []
    rows = _Rows(picks)
    fits = {header: rows.fit(header) for header in dict.fromkeys([*given, *named, *worded, *formed])}
    fits = {header: fit for header, fit in fits.items() if fit.tells_calls or header in (*given, *named, *worded)}
    if picks.is_open("id"):
        _choose(picks, rows, fits, named, worded)
    for header, fit in fits.items():
        made = f"By it, {len(rows):,} rows are {fit.calls:,} calls."
        if header == picks.columns.get("id"):
            picks.add_evidence("id", made)
        else:
            picks.pass_over("id", header, made)
    return {header: fit.calls for header, fit in fits.items()} | {"": len(rows) - len(rows.pairs[0])}


def _choose(picks: Picks, rows: _Rows, fits: dict[str, Fit], named: list[str], worded: list[str]) -> None:
    hinted = next(iter([*named, *worded]), None)
    several_rows_a_call = bunch_beyond_chance(rows.place, rows.seconds)
    joining = [header for header, fit in fits.items() if fit.tells_calls and fit.joined >= 0.5]
    joining.sort(key=lambda header: -round(fits[header].joined, 1))
    numbers_rows = hinted is not None and several_rows_a_call and fits[hinted].joined < 0.5

    if hinted and (not numbers_rows or (not joining and candidates([hinted], SURE_ID_NAMES))):
        refuse_twin(picks.table, hinted)
        picks.take("id", hinted, "" if named else BY_WORDS)
    elif unnamed := joining or ([] if several_rows_a_call else list(fits)):
        picks.take("id", unnamed[0], BY_ROWS)

    if numbers_rows:
        chosen = picks.columns.get("id")
        outcome = f"They have one {chosen!r}, which is taken" if chosen else "They count as one call"
        outcome = "They count as different calls" if chosen == hinted else outcome
        picks.questions["id"] = (
            f"Does {hinted!r} number the calls, or the rows? {len(rows.pairs[0]):,} of {len(rows):,} rows are at "
            f"another's place within minutes, and most differ in it. {outcome}. "
            f'Name the call\'s number under {SECTION}, as id, or write "" to join rows by time and place.'
        )
