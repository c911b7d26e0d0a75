"""Notice a log that mixes ambulances with fire units, or with fire and traffic calls, and propose a filter."""

import json
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass

from planner.arrays import Bools
from planner.inputs.calls.tallies import quote, tally
from planner.inputs.calls.work import (
    Work,
    is_ambulance_service,
    names_fire,
    work_of_call,
    work_of_call_sign,
    work_of_unit,
)
from planner.inputs.columns import words
from planner.inputs.tables.table import Cells, Table, distinct

MAX_LISTED = 80
MAX_VALUES = 2000  # the rarest of more values than this are not read, and count as unsure
# In a column of an unknown name, these are a station's or a department's name, and say nothing of the call.
FIRE_BODY = r"(?i)fire ?(station|stn|dep|dist|house|hall|zone|box|co\b|company|protection|(and|&|/|-)? ?rescue)"
NOT_OF_THE_CALL = r"dispo|outcome|action|station|district|zone|area|propert|premise|source|dest|hosp|city|town"


@dataclass(frozen=True)
class Reader:
    """One way to understand a column."""

    work_of: Callable[[str], Work]
    of_units: bool
    least_share: float  # of the rows that must be another service's, for a warning


def _work_under_any_header(value: str) -> Work:
    return "unsure" if re.search(FIRE_BODY, value) else work_of_call(value)


NAMED = {
    "unit type": Reader(work_of_unit, True, 0.0),
    "agency": Reader(work_of_call, False, 0.05),
    "call type": Reader(work_of_call, False, 0.05),
    "unit": Reader(work_of_call_sign, True, 0.1),
}
UNNAMED = (Reader(_work_under_any_header, False, 0.05), Reader(work_of_unit, True, 0.1))


@dataclass(frozen=True)
class Split:
    """A column's values by whose work they are, the commonest first."""

    key: str  # the table's name for the column
    reader: Reader
    counts: dict[str, int]
    values: dict[Work, list[str]]

    def rows(self, work: Work) -> int:
        return sum(self.counts[value] for value in self.values[work])


@dataclass(frozen=True)
class Mixture:
    """What does not look like ambulance work, and the [calls.keep] line that would leave it out."""

    finding: str
    header: str
    kept: tuple[str, ...] = ()  # none where there are too many values to list, or none that is sure

    @property
    def keep(self) -> str:
        return f"{toml_value(self.header)} = {toml_value(list(self.kept))}" if self.kept else ""

    @property
    def warning(self) -> str:
        remedy = f"add under [calls.keep]: {self.keep}" if self.keep else "list the values to keep under [calls.keep]."
        return f"{self.finding} Every row counts as ambulance work; to keep only that, {remedy}"


def shows_other_service(cells: Cells) -> bool:
    return any("other" in (work_of_call(value), work_of_unit(value)) for value in distinct(cells)[0][:MAX_VALUES])


def find_mixture(table: Table, headers: Mapping[str, str], in_use: Bools) -> Mixture | None:
    """`headers` has the file's name for each of the table's columns that may tell."""
    rows = int(in_use.sum())
    mixed = []
    for split in _splits(table, headers, in_use):
        if _shows_mixture(split, rows):
            mixed.append(split)
            if split.key == "unit type":
                break  # it tells of each row's own unit, where the rest tell of the call
        elif _shows_only_ambulances(split, rows):
            return None  # an ambulance sent to a fire is as busy as any other
    if not mixed:
        return None
    cleanest = max(mixed, key=lambda split: split.rows("ambulance") + split.rows("other"))
    return _describe(cleanest, headers[cleanest.key], rows)


def unit_splits(table: Table, headers: Mapping[str, str], in_use: Bools) -> Iterator[Split]:
    """Of the columns that tell each row's own unit, the surest first."""
    return (split for split in _splits(table, headers, in_use) if split.reader.of_units)


def _splits(table: Table, headers: Mapping[str, str], in_use: Bools) -> Iterator[Split]:
    """The named columns come first."""
    readers = {key: (reader,) for key, reader in NAMED.items() if key in headers}
    unnamed = [key for key, header in headers.items() if not re.search(NOT_OF_THE_CALL, words(header))]
    for key in dict.fromkeys([*readers, *unnamed]):
        counts = tally(table.cells[key], in_use)
        for reader in readers.get(key, UNNAMED):
            values: dict[Work, list[str]] = {"ambulance": [], "other": [], "unsure": []}
            for rank, value in enumerate(counts):
                values[reader.work_of(value) if rank < MAX_VALUES else "unsure"].append(value)
            yield Split(key, reader, counts, values)


def _shows_mixture(split: Split, rows: int) -> bool:
    is_named = split.key in (*NAMED, "code")
    if not (is_named or split.values["ambulance"] or any(map(names_fire, split.values["other"]))):
        return False  # a "Tower" or a "Gas station" alone may be anything
    return split.rows("other") > split.reader.least_share * rows and len(split.values["other"]) < len(split.counts)


def _shows_only_ambulances(split: Split, rows: int) -> bool:
    if split.key == "unit type":
        return bool(split.values["ambulance"])
    return split.rows("ambulance") == rows and (split.key == "agency" or all(map(is_ambulance_service, split.counts)))


def _describe(split: Split, header: str, rows: int) -> Mixture:
    ours, others, unsure = (split.values[work] for work in ("ambulance", "other", "unsure"))
    finding = (
        f"The log mixes ambulance work with fire {'units' if split.reader.of_units else 'or traffic calls'}: "
        f"{split.rows('other'):,} of {rows:,} rows have a {header!r} such as {quote(others, split.counts)}."
    )
    kept = _by_prefix(ours, [*others, *unsure])
    if not 0 < len(kept) <= MAX_LISTED:
        return Mixture(finding, header)
    doubts = [quote(unsure, split.counts)] if unsure else []
    if blank := rows - sum(split.counts.values()):
        doubts.append(f"a blank ({blank:,})")
    if doubts:
        finding += (
            f" The proposed list is not sure of {', or of '.join(doubts)}, and leaves them out;"
            " add the values that are ambulance work."
        )
    return Mixture(finding, header, tuple(kept))


def _by_prefix(kept: list[str], left_out: list[str]) -> list[str]:
    """Put "EMS:*" for all of "EMS: FALL", "EMS: STROKE" and so on, where that takes in nothing else."""
    shared = {value.partition(":")[0].casefold() for value in left_out}
    listed = []
    for value in kept:
        prefix, colon, _ = value.partition(":")
        listed.append(f"{prefix}:*" if colon and prefix.casefold() not in shared else value)
    return list(dict.fromkeys(listed))


def toml_value(value: str | list[str]) -> str:
    """TOML's strings and lists are JSON's, but for one character."""
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
