"""Cells that are merged over several rows give their value to each of them."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from planner.errors import InputError
from planner.inputs import limits

COUNT = re.compile(r"\s*0*[1-9]\d{0,8}([.,]0+)?\s*")


class Span(NamedTuple):
    """A merged cell's first and last row and column, from 0."""

    top: int
    left: int
    bottom: int
    right: int


class Merges:
    """A sheet's merged cells. A value stays in its first column, so that a title does not become many headers."""

    def __init__(self, spans: Iterable[Span], file: str) -> None:
        self.file = file
        self.starting: dict[int, list[Span]] = defaultdict(list)
        for span in spans:
            if 0 <= span.left < limits.MAX_COLUMNS:
                self.starting[span.top].append(span)
        # By column, the numbers of the rows that share a whole number with a cell above or beside them.
        self.shared_counts: dict[int, list[int]] = defaultdict(list)
        self._copied = 0

    def fill(self, rows: Iterable[list[str]]) -> Iterator[list[str]]:
        reaching: dict[int, tuple[Span, str]] = {}  # by column
        for index, row in enumerate(rows):
            reaching = {left: merge for left, merge in reaching.items() if merge[0].bottom >= index}
            for span in self.starting.get(index, ()):
                if span.left < len(row) and row[span.left].strip():
                    reaching[span.left] = span, row[span.left]
            # A row with nothing of its own only makes the one above taller.
            if reaching and any(map(str.strip, row)):
                for span, value in reaching.values():
                    self._give(row, index, span, value)
            yield row

    def clear_headers(self, rows: list[list[str]], header: int) -> None:
        """In the first rows, take back what the header's row, or one above it, gave to those below."""
        for top in range(header + 1):
            for span in self.starting.get(top, ()):
                for row in rows[header + 1 : span.bottom + 1]:
                    if row[span.left : span.left + 1] == rows[top][span.left : span.left + 1] != []:
                        row[span.left] = ""

    def _give(self, row: list[str], index: int, span: Span, value: str) -> None:
        covered = range(span.left + (index == span.top), min(span.right + 1, limits.MAX_COLUMNS))
        if index > span.top:
            row += [""] * (span.left + 1 - len(row))
            if row[span.left].strip():  # a sheet may keep a value under a merged cell
                return
            row[span.left] = value
            self._copied += len(value) + 8
        if COUNT.fullmatch(value):
            for column in covered:
                self.shared_counts[column].append(index + 1)
            self._copied += 8 * len(covered)
        if self._copied > limits.MAX_MERGED_BYTES:
            cause = f"has merged cells that fill more than the limit of {limits.MAX_MERGED_BYTES / 2**20:g} MB"
            raise InputError(cause, "Unmerge them, or save the table as CSV.", file=self.file)
