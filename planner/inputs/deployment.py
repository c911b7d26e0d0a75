"""An agency's own deployment: a table of shift, post_id and units."""

import re
from collections.abc import Mapping, Sequence
from os import PathLike

import numpy as np

from planner.errors import suggest
from planner.inputs import limits
from planner.inputs.columns import match_columns
from planner.inputs.tables import read_table
from planner.inputs.tables.table import Table
from planner.inputs.values import read_numbers
from planner.model.plan import Deployment

NAMES = {
    "shift": ("shift name", "period", "watch|tour"),
    "post_id": ("(post|station|base|squad)(id|number|no|code)?", "id|number"),
    "units": ("(number of|num|n|total)?(units|ambulances|vehicles|crews)", "unit count|count|staffing"),
}


def read_deployment(
    path: str | PathLike[str], *, shifts: Mapping[str, Sequence[str]], post_ids: Sequence[str]
) -> Deployment:
    """The units at each staffed post, for the shifts that the table names. `shifts` says what each name means."""
    table = read_table(path)
    columns = match_columns(table, NAMES, required=NAMES)
    if not len(table):
        raise table.error("has no rows under its header", "Add a row for each shift and staffed post.")
    units = read_numbers(table, columns["units"], whole=True, minimum=0, maximum=limits.MAX_UNITS, required=True)
    rows = zip(
        resolve_names(table, columns["shift"], list(shifts), "shift"),
        resolve_names(table, columns["post_id"], post_ids, "post"),
        units.astype(np.int64).tolist(),
        strict=True,
    )
    listed: dict[str, dict[str, int]] = {}
    for index, (name, post, count) in enumerate(rows):
        for shift in shifts[name]:
            if post in listed.setdefault(shift, {}):
                cause = f"post {post!r} is listed twice for shift {shift!r}"
                raise table.error(cause, "Give it one row, with all its units.", index=index)
            listed[shift][post] = count
    return {shift: {p: n for p, n in listed[shift].items() if n} for shift in shifts if shift in listed}


def resolve_names(table: Table, header: str, known: Sequence[str], noun: str) -> list[str]:
    """The known name that each cell means, even after a spreadsheet has turned 007 into 7."""
    exact = set(known)
    loose: dict[str, list[str]] = {}
    for name in known:
        loose.setdefault(_loosely(name), []).append(name)
    names = []
    for index, cell in enumerate(table.text(header)):
        # A leading apostrophe is how our own files keep a name from being a formula.
        meant = [name for name in (cell, cell.removeprefix("'")) if name in exact][:1]
        meant = meant or loose.get(_loosely(cell), [])
        if len(meant) != 1:
            cause = f"there is no {noun} {cell[:60]!r}" if cell else f"{header} is empty"
            raise table.error(cause, suggest(cell, known), index=index)
        names.append(meant[0])
    return names


def _loosely(name: str) -> str:
    name = re.sub(r"[\s_-]+", " ", name.casefold().removeprefix("'")).strip()
    return re.sub(r"^0*(\d+)([.,]0+)?$", r"\1", name)
