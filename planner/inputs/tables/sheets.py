"""A sheet that markup builds cell by cell, in which a cell may span rows and columns."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from planner.errors import InputError
from planner.inputs import limits
from planner.inputs.tables.grid import from_rows
from planner.inputs.tables.merged import Span
from planner.inputs.tables.table import Table, Wanted


@dataclass
class Sheet:
    """Only the cells that are written take memory, however far they reach."""

    cells: dict[int, dict[int, str]] = field(default_factory=dict)  # by row and column, from 0
    spans: list[Span] = field(default_factory=list)
    height: int = 0
    width: int = 0

    def put(self, span: Span, text: str) -> None:
        self.height = max(self.height, span.top + 1)
        if span.left >= limits.MAX_COLUMNS and not text:
            return
        row = self.cells.setdefault(span.top, {})
        row[span.left] = text
        row.setdefault(max(span.left, min(span.right, limits.MAX_COLUMNS - 1)), "")
        self.width = max(self.width, span.left + 1)
        if text and (span.bottom > span.top or span.right > span.left):
            self.spans.append(span)

    def extend(self, other: "Sheet") -> None:
        above = self.height
        self.cells |= {above + index: row for index, row in other.cells.items()}
        self.spans += [span._replace(top=above + span.top, bottom=above + span.bottom) for span in other.spans]
        self.height += other.height

    def rows(self) -> Iterator[list[str]]:
        for index in range(self.height):
            cells = self.cells.get(index, {})
            row = [""] * (max(cells, default=-1) + 1)
            for column, text in cells.items():
                row[column] = text
            yield row

    def table(self, file: str, wanted: Wanted) -> Table | InputError:
        """The table in it, or why there is none."""
        try:
            limits.check_columns(self.width, file)
            limits.check_rows(self.height - 1, file)
            return from_rows(self.rows(), file, wanted, self.spans)
        except InputError as error:
            return error
