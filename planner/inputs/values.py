"""Turn cells into numbers, shares, answers and labels.

The `parse_*` functions give NaN for what they cannot read; the `read_*` functions refuse it.
"""

from typing import Literal

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from planner.arrays import Bools, Floats, Texts
from planner.inputs.tables.table import Cells, Table, distinct, matches

BLANK = (
    r"^(|null|\(null\)|<null>|none|nan|nat|n/?a|#n/a|<na>|\\N|[-–—.?]+"
    r"|not (recorded|applicable|reporting|available)( \(770100\d\))?)$"  # NEMSIS's values for "none"
)
# These too are no id, unit, address or position, though "Unknown" is a call type.
UNKNOWN = (
    r"^\W*(unknown|unk|not (known|given|provided|entered|assigned|specified)|no (data|value|address|unit)"
    r"|missing|tb[ad]|pending|unassigned|undefined|redacted|withheld|blank|empty|nil"
    r"|xx+|770100[135]|#(value|ref|name|num))\W*$"
)
NUMBER = r"^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d{1,3})?$"
YES = r"^(y|yes|t|true|-?1([.,]0+)?|x|on|ja|oui|si|sí|wahr|vrai)$"
NO = r"^(n|no|f|false|0([.,]0+)?|off|nein|nee|non|falsch|faux)$"


def is_blank(cells: Cells) -> Bools:
    """Empty, or a database's word for that."""
    return matches(cells, BLANK)


def filled_sample(cells: Cells, size: int = 300) -> Cells:
    """Cells that are not blank, spread over the column."""
    spread = cells.take(np.arange(0, len(cells), len(cells) // (20 * size) + 1))
    filled = spread.filter(~is_blank(spread))
    return filled.take(np.arange(0, len(filled), len(filled) // size + 1))


def parse_numbers(cells: Cells, *, decimal: Literal[".", ","] = ".") -> Floats:
    """The decimal mark is decided from the whole column; `decimal` settles a column of only 1,234s."""
    simple = matches(cells, NUMBER)
    if decimal == "," or not (simple | is_blank(cells)).all():
        cells = pc.replace_substring_regex(cells, "^'?[−–-]", "-")
        cells = pc.replace_substring_regex(cells, r"^\(([\d.,]+)\)$|^([\d.,]+)-$", r"-\1\2")  # as accountants do
        cells = pc.replace_substring_regex(cells, r"(\d)[ '’](\d\d\d)", r"\1\2")
        cells = pc.replace_substring_regex(cells, r"(\d)[ '’](\d\d\d)", r"\1\2")
        mark = _decimal_mark(cells) or decimal
        group = "," if mark == "." else "."
        grouped = matches(cells, rf"^[-+]?[1-9]\d{{0,2}}([{group}]\d{{3}})+([{mark}]\d*)?$")
        cells = pc.replace_substring(pc.if_else(grouped, pc.replace_substring(cells, group, ""), cells), ",", ".")
        simple = matches(cells, NUMBER)
    numbers = pc.if_else(simple, cells, "nan").cast(pa.float64()).to_numpy()
    return np.where(np.isfinite(numbers), numbers, np.nan)


def _decimal_mark(cells: Cells) -> str | None:
    """The mark that more cells prove to be the decimal one, if any do."""
    votes = {}
    for mark, group in (".,", ",."):
        fraction = rf"\d*[{mark}](\d{{1,2}}|\d{{4,}})|(0|\d{{4,}}|[\d{group}]+[{group}]\d{{3}})[{mark}]\d+"
        votes[mark] = matches(cells, rf"^[-+]?({fraction}|\d{{1,3}}([{group}]\d{{3}}){{2,}})$").sum()
    return max(votes, key=votes.__getitem__) if any(votes.values()) else None


def read_numbers(
    table: Table,
    header: str,
    *,
    whole: bool = False,
    minimum: float = -np.inf,
    maximum: float = np.inf,
    required: bool = False,
) -> Floats:
    """A column of numbers, NaN where it is blank."""
    cells = table.cells[header]
    numbers = parse_numbers(cells, decimal="," if table.decimal_comma else ".")
    other = parse_numbers(cells, decimal="." if table.decimal_comma else ",")
    if whole and (numbers % 1 > 0).any() and table.decimal_comma:
        numbers = other  # a count of 1,234 is no fraction
    elif not whole:
        unsure = np.isfinite(numbers) & (numbers != other) & matches(cells, r"\." if table.decimal_comma else ",")
        if table.decimal_comma and not matches(cells, ",").any():
            numbers, unsure = other, np.zeros_like(unsure)
        refuse(table, header, unsure, "could be a fraction or thousands", "Leave out the thousands mark.")
    if whole and (shared := table.shared_counts.get(header, np.zeros(0, bool))).any():
        cause = f"{header} is merged with another cell, so its number could be for each or for all together"
        raise table.error(cause, "Unmerge the cells, and write a number in each.", index=int(np.argmax(shared)))
    _refuse_unread(table, header, numbers, "a number", "Write it in digits.", required)
    if whole:
        refuse(table, header, numbers % 1 > 0, "is not a whole number", "Correct it.")
    refuse(table, header, numbers < minimum, f"is below {minimum:,g}", "Correct it.")
    refuse(table, header, numbers > maximum, f"is above {maximum:,g}", "Correct it.")
    return numbers


def read_shares(table: Table, header: str, *, required: bool = False) -> Floats:
    """Fractions or percentages, as fractions. A column with bare numbers above 1 is in per cent."""
    cells = table.cells[header]
    signed = matches(cells, "%$")
    digits = pc.replace_substring(pc.utf8_rtrim(cells, "% "), ",", ".")
    numbers = parse_numbers(digits)
    remedy = "Write a fraction such as 0.85, or a percentage such as 85%."
    _refuse_unread(table, header, numbers, "a share", remedy, required)
    refuse(table, header, (numbers < 0) | (numbers > 100), "is not between 0 and 100%", remedy)
    large = ~signed & (numbers > 1)
    if "%" in header or (large.any() and numbers[large].max() > 2):
        small = ~signed & (numbers > 0) & (numbers <= 1) & ("%" not in header)
        refuse(table, header, small, "could be a fraction or, like the others, a percentage", remedy)
        return numbers / 100
    refuse(table, header, large, "is more than 1", remedy)
    return np.where(signed, numbers / 100, numbers)


def parse_yes_no(cells: Cells) -> Floats:
    """1 for yes, 0 for no."""
    return np.where(matches(cells, YES), 1.0, np.where(matches(cells, NO), 0.0, np.nan))


def read_yes_no(table: Table, header: str, *, required: bool = False) -> Floats:
    """1 for yes, 0 for no, NaN where the cell is blank."""
    answers = parse_yes_no(table.cells[header])
    _refuse_unread(table, header, answers, "yes or no", "Write yes or no.", required)
    return answers


def as_labels(cells: Cells) -> Cells:
    """Ids, priorities and codes: text, with single spaces, and without the ".0" that a spreadsheet adds."""
    cells = pc.if_else(is_blank(cells), "", cells)
    if matches(cells, r"\s\s|[\t\n\r]|[.,]0+$").any():
        cells = pc.replace_substring_regex(cells, r"\s+", " ")
        cells = pc.replace_substring_regex(cells, r"^(-?\d+)(\.0{1,2}|,0{1,2}|\.0{4,})$", r"\1")
    return cells


def parse_labels(cells: Cells, known: tuple[str, ...] = ()) -> Texts:
    """Labels that differ only in case get one spelling: the one in `known`, or else the commonest."""
    values, index = distinct(as_labels(cells))
    spelling = {label.casefold(): label for label in known}
    for value in values[np.argsort(-np.bincount(index, minlength=len(values)), kind="stable")]:
        spelling.setdefault(value.casefold(), value)
    return np.array([spelling[value.casefold()] for value in values], dtype=object)[index]


def refuse(table: Table, header: str, wrong: Bools, fault: str, remedy: str) -> None:
    """Raise for the first wrong cell of a column, if there is one."""
    if wrong.any():
        index = int(np.argmax(wrong))
        value = table.cells[header][index].as_py()[:40]
        raise table.error(
            f"{header} {value!r} {fault}" if value and fault != "is empty" else f"{header} {fault}", remedy, index=index
        )


def _refuse_unread(table: Table, header: str, read: Floats, kind: str, remedy: str, required: bool) -> None:
    blank = is_blank(table.cells[header])
    refuse(table, header, np.isnan(read) & ~blank, f"is not {kind}", remedy)
    refuse(table, header, blank & required, "is empty", "Fill it in, or remove the row.")
