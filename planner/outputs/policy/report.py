"""One description of a result, from which the terminal, the page and the CSV files are all made."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

from markupsafe import Markup

from planner.model.records import Note
from planner.outputs.documents import write_json
from planner.outputs.folder import write_folder
from planner.outputs.pages import number, percent, write_page
from planner.outputs.policy.responses import responses_toml
from planner.outputs.sheets import write_csv
from planner.policy.triage.accuracy import Estimate
from planner.policy.triage.responses import Proposal

CAUTION = "A planning tool for a medical director's review. It is not for triaging or dispatching live calls."
PAGE_ROWS = 600
RESPONSES_FILE = "responses.toml"


def text(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "" if value is None else "; ".join(value) if isinstance(value, tuple) else str(value)


def decimals(places: int) -> Callable[[float | None], str]:
    return lambda value: number(value, places)


class Column(NamedTuple):
    """A column without a label is for the CSV file only. An estimate becomes three columns there."""

    key: str
    label: str = ""
    show: Callable[[Any], str] = text
    estimate: bool = False


@dataclass(frozen=True)
class Sheet:
    name: str  # of its CSV file
    title: str
    columns: Sequence[Column]
    rows: Sequence[Mapping[str, Any]]
    terminal_rows: int = 40

    @property
    def shown(self) -> list[Column]:
        return [column for column in self.columns if column.label]

    def readable(self, limit: int) -> list[list[str]]:
        return [[_readable(column, row[column.key]) for column in self.shown] for row in self.rows[:limit]]

    def remainder(self, limit: int) -> str:
        more = len(self.rows) - limit
        return f"{more:,} more rows are in {self.name}.csv." if more > 0 else ""


class Chart(NamedTuple):
    title: str
    caption: str
    svg: Markup


@dataclass(frozen=True)
class Report:
    name: str
    title: str
    answer: Sequence[str]  # the first sentence is the headline
    sheets: Sequence[Sheet]
    notes: Sequence[Note]
    document: Any  # what --json prints
    charts: Sequence[Chart] = ()
    period: str = ""  # where the input has dates
    proposal: Proposal | None = None  # for responses.toml


def rows_of(items: Iterable[object]) -> list[dict[str, Any]]:
    return [vars(item) for item in items]


def join_sheets(joined: Mapping[str, int] | None) -> list[Sheet]:
    if joined is None:
        return []
    rows = [{"what": what, "count": count} for what, count in joined.items()]
    columns = Column("what", "Of the two files", lambda what: what.replace("_", " ")), Column("count", "Count", number)
    return [Sheet("join", "Joining calls to patient records", columns, rows)]


def share_column(key: str, label: str) -> Column:
    return Column(key, label, percent, estimate=True)


def _readable(column: Column, value: Any) -> str:
    if isinstance(value, Estimate):
        return f"{column.show(value.value)} ({column.show(value.low)}–{column.show(value.high)})"
    return column.show(value)


def _cells(column: Column, value: Any) -> list[Any]:
    if column.estimate:
        return [value.value, value.low, value.high] if value else [None] * 3
    return [text(value) if isinstance(value, tuple) else value]


def save_report(report: Report, out: str | PathLike[str], study: str = "") -> Path:
    """Write the page, a CSV file for each table, the JSON and any responses. Returns the page's path."""
    with write_folder(Path(out), report.name) as folder:
        for sheet in report.sheets:
            headers = [c.key + end for c in sheet.columns for end in (("", "_low", "_high") if c.estimate else ("",))]
            rows = ([cell for c in sheet.columns for cell in _cells(c, row[c.key])] for row in sheet.rows)
            write_csv(folder / f"{sheet.name}.csv", headers, rows)
        write_json(folder / f"{report.name}.json", report.document)
        if report.proposal:
            toml = responses_toml(report.title, CAUTION, report.proposal)
            (folder / RESPONSES_FILE).write_text(toml, encoding="utf-8", errors="replace", newline="\n")
        values = {"report": report, "study": study, "caution": CAUTION, "limit": PAGE_ROWS, "as_text": text}
        write_page(folder / "index.html", "policy/report.html", period=report.period, **values)
    return Path(out) / "index.html"
