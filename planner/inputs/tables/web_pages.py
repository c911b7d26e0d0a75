"""The tables of a web page, which is what many a report's "Export to Excel" saves. Nothing in it is fetched or run."""

import re
from dataclasses import dataclass, field
from html.parser import HTMLParser
from itertools import islice

from planner.inputs import limits
from planner.inputs.tables.grid import HEAD_ROWS, VALUE, find_header
from planner.inputs.tables.merged import Span
from planner.inputs.tables.sheets import Sheet

UNSEEN = {"script", "style"}
BREAKS = {"br", "p", "div", "li"}
ROW_GROUPS = {"thead", "tbody", "tfoot"}
Attributes = dict[str, str | None]


def page_sheets(text: str, file: str) -> tuple[list[Sheet], bool]:
    """The page's tables in their order, and whether it ends within one."""
    page = _Page(file)
    page.feed(text)
    page.close()
    cut_short = bool(page.open)
    while page.open:
        page.handle_endtag("table")
    return _joined([sheet for sheet in page.sheets if _has_text(sheet)]), cut_short


def _has_text(sheet: Sheet) -> bool:
    return any(text for row in sheet.cells.values() for text in row.values())


def _joined(sheets: list[Sheet]) -> list[Sheet]:
    """A report may put its header in one table and its rows in the next, or start a new table on each page."""
    joined: list[Sheet] = []
    last_of_width: dict[int, Sheet] = {}
    for sheet in sheets:
        if sheet.width in last_of_width and _lacks_header(sheet):
            last_of_width[sheet.width].extend(sheet)
        else:
            joined.append(sheet)
            last_of_width[sheet.width] = sheet
    return joined


def _lacks_header(sheet: Sheet) -> bool:
    if sheet.width > limits.MAX_COLUMNS:
        return False
    head = list(islice(sheet.rows(), HEAD_ROWS))
    top = find_header(head)
    return top is not None and any(map(VALUE.fullmatch, head[top]))


@dataclass
class _OpenTable:
    """HTML lets the ends of cells and rows be left out, so each start also ends what came before it."""

    sheet: Sheet = field(default_factory=Sheet)
    row: int = -1
    column: int = 0
    in_row: bool = False
    cell: Span | None = None
    text: list[str] = field(default_factory=list)
    exact: str = ""
    spanning: dict[int, Span] = field(default_factory=dict)  # the cells that reach down, by their first column
    group_start: int = 0  # among the sheet's spans

    def start_row(self) -> None:
        self.end_cell()
        self.row, self.column, self.in_row = self.row + 1, 0, True

    def start_cell(self, attributes: Attributes) -> None:
        self.end_cell()
        if not self.in_row:
            self.start_row()
        while (above := self.spanning.get(self.column)) and above.bottom >= self.row:
            self.column = above.right + 1
        down = _size(attributes.get("rowspan")) or limits.MAX_ROWS  # 0 means to the end of the group
        across = _size(attributes.get("colspan")) or 1
        self.cell = Span(self.row, self.column, self.row + down - 1, self.column + across - 1)
        if down > 1 and self.column < limits.MAX_COLUMNS:
            self.spanning[self.column] = self.cell
        self.column += across
        # Excel shows a number rounded, and keeps the whole of it here.
        number = attributes.get("x:num") or ""
        self.text, self.exact = [], number if re.fullmatch(r"-?\d+\.\d+", number) else ""

    def end_cell(self) -> None:
        if self.cell:
            shown = " ".join("".join(self.text).split())
            keeps_its_form = "%" in shown or (":" in shown and abs(float(self.exact or 0)) < 1)
            self.sheet.put(self.cell, shown if keeps_its_form else self.exact or shown)
        self.cell = None

    def end_row(self) -> None:
        self.end_cell()
        self.in_row = False

    def end_group(self) -> None:
        """No cell reaches beyond its group of rows."""
        self.end_row()
        self.spanning.clear()
        spans, last = self.sheet.spans, self.sheet.height - 1
        spans[self.group_start :] = [span._replace(bottom=min(span.bottom, last)) for span in spans[self.group_start :]]
        self.group_start = len(spans)


def _size(attribute: str | None) -> int:
    digits = re.match(r"\s*([0-9]{1,9})", attribute or "")
    return int(digits[1]) if digits else 1


class _Page(HTMLParser):
    def __init__(self, file: str) -> None:
        super().__init__()
        self.file = file
        self.sheets: list[Sheet] = []
        self.open: list[_OpenTable] = []  # the innermost last
        self.unseen = False

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag in UNSEEN:
            self.unseen = True
        elif tag == "table":
            self.open.append(_OpenTable())
            self.sheets.append(self.open[-1].sheet)
            limits.check_tables(len(self.sheets), self.file)
        elif not self.open:
            return
        elif tag in ("td", "th"):
            self.open[-1].start_cell(dict(attrs))
        elif tag == "tr":
            self.open[-1].start_row()
        elif tag in ROW_GROUPS:
            self.open[-1].end_group()
        elif tag in BREAKS:
            self.handle_data(" ")

    def handle_endtag(self, tag: str) -> None:
        if tag in UNSEEN:
            self.unseen = False
        elif not self.open:
            return
        elif tag == "table":
            self._end_table()
        elif tag in ("td", "th"):
            self.open[-1].end_cell()
        elif tag == "tr":
            self.open[-1].end_row()
        elif tag in ROW_GROUPS:
            self.open[-1].end_group()

    def handle_data(self, data: str) -> None:
        if self.open and self.open[-1].cell and not self.unseen:
            self.open[-1].text.append(data)

    def _end_table(self) -> None:
        """A table of one cell within another's cell only lays out that cell's text."""
        table = self.open.pop()
        table.end_group()
        texts = [text for row in table.sheet.cells.values() for text in row.values() if text]
        if len(texts) <= 1 and self.open and self.sheets[-1] is table.sheet:
            self.sheets.pop()
            self.handle_data(" ".join(["", *texts, ""]))
