"""Which column of a list the other inputs mean, when they name its posts, hospitals or zones."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from planner.inputs.columns import candidates

# What a layer, a database or a data frame calls its own numbering.
ROW_NAMES = (
    "feature id|(esri)?(object|o|f|g|row|rec(ord)?)id(1|12)?|o?gc?fid|orig fid|cartodb id|pk(uid)?|global id|[gu]uid",
    r"index|idx|row(num(ber)?|no)?|unnamed\d*|(column|field)1|level0|(lfd|laufende)(nr|nummer)|s(eria)?l?no",
)
UUID = r"(?i)\{?[\da-f]{8}(-?[\da-f]{4}){3}-?[\da-f]{12}\}?"
Rows = dict[str, frozenset[int]]  # by each label's loose spelling


@dataclass(frozen=True)
class Mentions:
    """The labels by which one other input refers to the list's rows."""

    source: str  # in a sentence, such as "today's deployment"
    labels: Counter[str]
    binding: bool  # a label that no row has is an error there

    def found(self, rows: Rows) -> float:
        """The share of the mentions that name a row."""
        return sum(count for label, count in self.labels.items() if look_up(label, rows)) / self.labels.total()

    def moved(self, rows: Rows, rival: Rows) -> float:
        """The share to which the rival gives a row, and another one."""
        moved = (
            count
            for label, count in self.labels.items()
            if (theirs := look_up(label, rival)) and theirs != look_up(label, rows)
        )
        return sum(moved) / self.labels.total()

    def evidence(self, rows: Rows) -> str:
        return f"It accounts for {self.found(rows):.0%} of the references in {self.source}."


def mentions_in(source: str, labels: Iterable[str], *, binding: bool) -> list[Mentions]:
    """None, if there are no labels."""
    counts = Counter(labels)
    del counts[""]
    return [Mentions(source, counts, binding)] if counts else []


def rows_of(ids: Sequence[str], names: Sequence[str] = ()) -> Rows:
    """The rows that each label means. An id beats another row's name."""
    rows: Rows = {}
    both = [f"{id_} {name}" for id_, name in zip(ids, names, strict=False)]
    for labels in (both, names, ids):
        own: dict[str, set[int]] = {}
        for row, label in enumerate(labels):
            own.setdefault(loosely(label), set()).add(row)
        rows |= {label: frozenset(found) for label, found in own.items() if label}
    return rows


def look_up(label: str, rows: Rows) -> frozenset[int]:
    """A label such as "Station 4" may mean 4."""
    spelt = loosely(label)
    return rows.get(spelt) or rows.get(loosely(re.sub(r"^[^\W\d]{4,} (?=\d)", "", spelt)), frozenset())


def loosely(name: str) -> str:
    """Without case and spacing, and even after a spreadsheet has turned 007 into 7."""
    name = unicodedata.normalize("NFKC", name).casefold().removeprefix("'")
    name = re.sub(r"[\s_\-–—·:()]+", " ", name).strip().rstrip(".")
    return re.sub(r"^0*(\d+)([.,]0+)?$", r"\1", name)


def counts_rows(values: Sequence[str]) -> bool:
    """Whether the values run from 0 or 1 in the order of the rows."""
    return any(all(value == str(row) for row, value in enumerate(values, start)) for start in (0, 1))


def is_row_number(header: str, values: Sequence[str]) -> bool:
    """Whether a column is the file's own numbering, which says nothing of what a row is."""
    if counts_rows(values) or all(re.fullmatch(UUID, value) for value in values):
        return True
    return bool(candidates([header], ROW_NAMES)) and (header == "feature id" or all(map(str.isdigit, values)))
