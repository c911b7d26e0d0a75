"""Whether each unit took its patient to a hospital."""

from collections.abc import Mapping

import numpy as np

from planner.arrays import Bools, Floats
from planner.inputs.calls.dispositions import means_transport
from planner.inputs.calls.selection import LISTED, listed_rows
from planner.inputs.calls.tallies import quote, tally
from planner.inputs.tables.table import Cells, Table, distinct, matches
from planner.inputs.values import as_labels, filled_sample, is_blank, parse_yes_no
from planner.model.records import Note

SECTION = "[calls.transported]"
NOWHERE = r"^(no|not|non)\b|^n/?a$|refus|cancel"
ALWAYS = 0.98  # a time of leaving the scene that so many attended calls have is stamped without a transport too
UNDERSTOOD = 0.85  # of the filled rows; with fewer, the rest could move the share of transports too far
MAX_WORDINGS = 2000  # the rarest of more values than this are not read


def tells_transport(cells: Cells) -> bool:
    """Whether a column, whatever its header, says of nearly every row that it was a transport or that it was none."""
    sample = filled_sample(cells)
    counts = tally(sample, np.ones(len(sample), bool))
    meanings = {value: means_transport(value) for value in counts}
    return {True, False} <= set(meanings.values()) and _understood_share(meanings, counts) >= UNDERSTOOD


def find_transports(
    table: Table,
    stages: Mapping[str, Floats],
    headers: Mapping[str, str],
    in_use: Bools,
    listing: Mapping[str, tuple[str, ...]] | None = None,
) -> tuple[Floats, list[Note]]:
    """For each row: 1, 0, or NaN where the log cannot tell. `headers` has the file's names for the table's columns.

    The configuration's `listing` beats a yes or no. Then come a destination or a time at hospital, which are the
    unit's own; the disposition, which may be the whole call's; and last a time of leaving the scene.
    """
    if listing:
        return _as_listed(table, listing)
    said = _yes_or_no(table)
    inferred = _reached_hospital(table, stages)
    notes: list[Note] = []
    if np.isnan(inferred).all() and np.isnan(said).all() and listing is None:
        for role in (role for role in ("transported", "disposition") if role in table.cells):
            inferred, notes = _from_words(table.cells[role], headers.get(role, role), in_use)
            if np.isfinite(inferred).any():
                break
    if np.isnan(inferred).all():
        inferred = _left_scene(stages)
    if np.isnan(inferred).all() and (said == 1).any() and not (said == 0).any():
        inferred = np.zeros(len(table))  # a column that only ever says yes leaves a blank for no
    return np.where(np.isfinite(said), said, inferred), notes


def _as_listed(table: Table, listing: Mapping[str, tuple[str, ...]]) -> tuple[Floats, list[Note]]:
    found = [listed_rows(table, header, values, SECTION) for header, values in listing.items()]
    carried = np.logical_or.reduce([rows for rows, _ in found])
    blank = np.logical_and.reduce([is_blank(table.cells[LISTED + header]) for header in listing])
    only_says_yes = (carried | blank).all()
    told = np.where(blank & ~carried & ~only_says_yes, np.nan, carried)
    return told, [note for _, notes in found for note in notes]


def _yes_or_no(table: Table) -> Floats:
    return parse_yes_no(table.cells["transported"]) if "transported" in table.cells else np.full(len(table), np.nan)


def _reached_hospital(table: Table, stages: Mapping[str, Floats]) -> Floats:
    reached = np.zeros(len(table), bool)
    if "destination" in table.cells:
        reached |= ~is_blank(cells := table.cells["destination"]) & ~matches(cells, NOWHERE)
    if "at_hospital" in stages:
        reached |= np.isfinite(stages["at_hospital"])
    return np.where(reached.any(), reached, np.nan)


def _left_scene(stages: Mapping[str, Floats]) -> Floats:
    attended = np.isfinite(stages.get("on_scene", stages["received"]))
    left = np.isfinite(stages["left_scene"]) if "left_scene" in stages else np.zeros(len(attended), bool)
    return np.where(0 < left.sum() < ALWAYS * attended.sum(), left, np.nan)


def _from_words(cells: Cells, header: str, in_use: Bools) -> tuple[Floats, list[Note]]:
    untold = np.full(len(cells), np.nan)
    sample = filled_sample(cells)
    if (np.isfinite(parse_yes_no(sample)) | matches(sample, r"\d:\d\d")).all():
        return untold, []  # a flag or a time of cancelling
    counts = tally(cells, in_use)
    meanings = {value: means_transport(value) if rank < MAX_WORDINGS else None for rank, value in enumerate(counts)}
    carried, not_carried, unknown = ([v for v in counts if meanings[v] is kind] for kind in (True, False, None))
    if not (carried or unknown):
        return untold, []  # it names only the exceptions, such as cancellations
    remedy = f"list the values that mean a transport under {SECTION}."
    if (share := _understood_share(meanings, counts)) < UNDERSTOOD or not carried:
        text = (
            f"{header!r} is not used to tell transports, because {1 - share:.0%} of its filled rows have a value "
            f"that is not understood: {quote(unknown, counts)}. To use it, {remedy}"
        )
        return untold, [Note("warning" if carried else "assumed", text)]

    text = f"By {header!r}, these count as a transport: {quote(carried, counts)}."
    if not_carried:
        text += f" These do not: {quote(not_carried, counts)}."
    if unknown:
        text += f" These are not understood, and tell nothing: {quote(unknown, counts)}."
    if not (not_carried or unknown):
        meanings[""] = False
        text += " A blank does not."
    values, index = distinct(as_labels(cells))
    told = np.array([meanings.get(value) for value in values], float)[index]
    return told, [Note("assumed", f"{text} To choose them yourself, {remedy}")]


def _understood_share(meanings: Mapping[str, bool | None], counts: Mapping[str, int]) -> float:
    return sum(rows for value, rows in counts.items() if meanings[value] is not None) / sum(counts.values())
