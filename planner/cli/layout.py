"""A table as lines of text that fit a screen. No figure is ever cut or left out to make it fit."""

import re
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import zip_longest

from rich.cells import cell_len

GAP = "  "
NARROWEST_NAME = 20  # names that are longer may be wrapped
TALLEST_HEADER = 5  # lines
FIGURE = re.compile(r"[-+]?\d")


@dataclass
class _Column:
    header: str
    cells: Sequence[str]
    is_text: bool
    width: int

    def lines(self, text: str) -> list[str]:
        return [text] if cell_len(text) <= self.width else wrap(text, self.width)

    def aligned(self, line: str) -> str:
        padding = " " * (self.width - cell_len(line))
        return line + padding if self.is_text else padding + line

    def narrowest(self, header_lines: int) -> int:
        """With every cell on one line."""
        width = max(map(cell_len, (*self.header.split(), *self.cells)), default=1)
        while cell_len(self.header) > width and len(wrap(self.header, max(width, 1))) > header_lines:
            width += 1
        return width


def wrap(text: str, width: int, indent: str = "") -> list[str]:
    """At spaces only, so that options, paths and names stay whole. Later lines hang under the first's `indent`."""
    hanging = " " * len(indent)
    return textwrap.wrap(
        text, width, initial_indent=indent, subsequent_indent=hanging, break_long_words=False, break_on_hyphens=False
    )


def table_lines(headers: Sequence[str], rows: Sequence[Sequence[str]], width: int, rule: str = "─") -> list[str]:
    """Headers are wrapped first, and then long names. What is still too wide goes on in a second table."""
    names, *others = _columns(headers, rows)
    lines: list[str] = []
    while True:
        count = len(others)
        while not _fit([names, *others[:count]], width) and count > 1:
            count -= 1
        lines += _drawn([names, *others[:count]], len(rows), rule)
        if not (others := others[count:]):
            return lines
        lines.append("")


def _columns(headers: Sequence[str], rows: Sequence[Sequence[str]]) -> list[_Column]:
    """Without those that are empty in every row."""
    columns = []
    for index, header in enumerate(headers):
        cells = [row[index] if index < len(row) else "" for row in rows]
        if index == 0 or any(cells) or not rows:
            columns.append(_Column(header, cells, is_text=index == 0 or not any(map(FIGURE.match, cells)), width=0))
    return columns


def _fit(columns: Sequence[_Column], width: int) -> bool:
    """Gives each its width, and says whether they fit together."""
    for header_lines in range(1, TALLEST_HEADER + 1):
        for column in columns:
            column.width = column.narrowest(header_lines)
        if _width(columns) <= width:
            return True
    while _width(columns) > width:
        long_names = [column for column in columns if column.is_text and column.width > NARROWEST_NAME]
        if not long_names:
            break
        max(long_names, key=lambda column: column.width).width -= 1
    for column in columns:  # a word may be longer than the room that is left for it
        column.width = max(cell_len(line) for text in (column.header, *column.cells) for line in column.lines(text))
    return _width(columns) <= width


def _width(columns: Sequence[_Column]) -> int:
    return sum(column.width for column in columns) + len(GAP) * (len(columns) - 1)


def _drawn(columns: Sequence[_Column], rows: int, rule: str) -> list[str]:
    def side_by_side(blocks: Sequence[Sequence[str]]) -> list[str]:
        return [
            GAP.join(column.aligned(part) for column, part in zip(columns, parts, strict=True)).rstrip()
            for parts in zip_longest(*blocks, fillvalue="")
        ]

    # Headers of several lines all end on the rule.
    lines = side_by_side([column.lines(column.header)[::-1] for column in columns])[::-1]
    lines.append(rule * _width(columns))
    for row in range(rows):
        lines += side_by_side([column.lines(column.cells[row]) for column in columns])
    return lines
