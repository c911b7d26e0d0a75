"""Count the values of a column of categories, and quote them without giving a call away."""

import re
from collections.abc import Iterable, Mapping

import numpy as np

from planner.arrays import Bools
from planner.inputs.tables.table import Cells, distinct
from planner.inputs.values import as_labels

QUOTED = 8
LONGEST = 100
FEW_VALUES = 12  # among more, a value that only one row has may be somebody's own words
ADDRESS = r"\d+ [a-z].* (st|street|rd|road|ave?|avenue|dr|drive|ln|lane|blvd)\b|\d[.,]\d{4}"


def tally(cells: Cells, in_use: Bools) -> dict[str, int]:
    """The rows in use that have each value, the commonest first. Blanks are left out."""
    values, index = distinct(as_labels(cells))
    rows = np.bincount(index[in_use], minlength=len(values))
    return {values[i]: int(rows[i]) for i in np.argsort(-rows, kind="stable") if rows[i] and values[i]}


def quote(values: Iterable[str], counts: Mapping[str, int]) -> str:
    """Such as "'Fall' (12), 'Stroke' (3) and 2 more (2)". `counts` is the whole column's tally."""
    values = list(values)
    repeated = [value for value in values if counts[value] > 1 or len(counts) <= FEW_VALUES]
    shown = [value for value in repeated if len(value) <= LONGEST and not re.search(ADDRESS, value, re.I)][:QUOTED]
    text = ", ".join(f"{value!r} ({counts[value]:,})" for value in shown)
    if len(shown) == len(values):
        return text
    rows = sum(counts[value] for value in values) - sum(counts[value] for value in shown)
    rest = len(values) - len(shown)
    return f"{text} and {rest:,} more ({rows:,})" if shown else f"{rest:,} of its values ({rows:,})"
