"""Which rows count: those that [calls.keep] asks for, unless cancelled before a unit was sent."""

from collections.abc import Mapping

import numpy as np

from planner.arrays import Bools, Floats
from planner.errors import suggest
from planner.inputs.calls.names import LABEL_NAMES
from planner.inputs.columns import candidates
from planner.inputs.coordinates import POSITION_NAMES
from planner.inputs.tables.table import Table, distinct, matches, plain
from planner.inputs.values import as_labels, is_blank, parse_yes_no
from planner.model.records import Note

LISTED = "listed "  # before a header that the configuration lists values of, in the log's table
MAX_KINDS = 60  # a column with more values than this may hold addresses, and is never quoted
PRIVATE = (
    ".*addr.*",
    *LABEL_NAMES["address"],
    *(name for names in POSITION_NAMES.values() for name in names),
)
CANCELLED = r"cancel|\bcanc?\b|\bcanx\b|\bcx?n?cl\b|\bcxl\b|duplicate|^4227005$"
NOT_CANCELLED = r"\b(not|un)[ -]?cancel"
BEFORE_DISPATCH = r"(before|prior to|pre|no|not)[ -](unit )?dispatch|no units? (sent|assigned|dispatched)"


def kept_rows(table: Table, keep: Mapping[str, tuple[str, ...]]) -> tuple[Bools, list[Note]]:
    kept, notes = np.ones(len(table), bool), []
    for header, wanted in keep.items():
        rows, more = listed_rows(table, header, wanted, "[calls.keep]", required=True)
        kept &= rows
        notes += more
    if not kept.any():
        raise table.error("no row passes [calls.keep]", "A row must have a listed value in every listed column.")
    return kept, notes


def listed_rows(
    table: Table, header: str, wanted: tuple[str, ...], section: str, *, required: bool = False
) -> tuple[Bools, list[Note]]:
    """The rows with one of the values that the configuration's `section` lists. A last * stands for any ending."""
    values, index = distinct(as_labels(table.cells[LISTED + header]))
    found = [_key(value) for value in values]
    hits = {
        value: np.array([key.startswith(own[:-1]) if own.endswith("*") else key == own for key in found], bool)
        for value, own in zip(wanted, map(_key, wanted), strict=True)
    }
    listed, notes = np.logical_or.reduce([np.zeros(len(values), bool), *hits.values()]), []
    for value in (value for value, hit in hits.items() if not hit.any()):
        cause = f"no row has {value!r} under {header!r}, which {section} asks for"
        private = len(values) > MAX_KINDS or candidates([header], PRIVATE)
        remedy = "Check its spelling." if private else suggest(value, values)
        if required and not listed.any():
            raise table.error(cause, remedy)
        notes.append(Note("warning", f"In the call log, {cause}. {remedy}"))
    return listed[index], notes


def _key(value: str) -> str:
    return " ".join(value.split()).casefold()


def cancelled_unsent(table: Table, header: str | None, stages: Mapping[str, Floats]) -> Bools:
    """The rows that the log calls cancelled, with no sign that a unit was dispatched."""
    if header is None:
        return np.zeros(len(table), bool)
    cells = table.cells["disposition"]
    cancelled = matches(cells, CANCELLED) & ~matches(cells, NOT_CANCELLED)
    if "cancel" in plain(header):  # a flag, a reason or a time
        cancelled = ~is_blank(cells) & (parse_yes_no(cells) != 0) & ~matches(cells, NOT_CANCELLED)
    signs = [np.isfinite(times) for role, times in stages.items() if role not in ("received", "cleared")]
    if "dispatched" not in stages and "unit" in table.cells:
        signs.append(~is_blank(table.cells["unit"]))
    if "dispatched" not in stages and "unit" not in table.cells:
        signs.append(~matches(cells, BEFORE_DISPATCH))
    return cancelled & ~np.logical_or.reduce(signs)
