"""HTML from the templates, with users' text escaped, and figures worded the same on every page."""

from collections.abc import Sequence
from datetime import date
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from planner.evaluation.summary import minutes_seconds, target, within
from planner.model.records import Calls
from planner.model.shifts import DAYS
from planner.model.verdict import VERDICT_WORDS, RequirementResult, Verdict, shown_share
from planner.model.withheld import WITHHELD_NOTE, HasMinutes, is_withheld
from planner.simulation.policies import policy_of

OUTPUTS = Path(__file__).parent
MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")  # in any locale
VERDICT_SIGNS: dict[Verdict, str] = {"met": "✓", "close": "≈", "missed": "✕"}
VERDICT_LABELS = {verdict: f"{VERDICT_SIGNS[verdict]} {words}" for verdict, words in VERDICT_WORDS.items()}
OUTCOME_LABELS = {"gains": "▲ Gains", "loses": "▼ Loses", "unclear": "No clear change"}


def render(template: str, **values: Any) -> str:
    return _environment().get_template(template).render(values)


def write_page(path: Path, template: str, *, period: str, **values: Any) -> None:
    """`period` is that of the log behind the page; empty only where its input has no dates."""
    stamp = f"{f'Log of {period}. ' if period else ''}Made by {_maker()}."
    path.write_text(render(template, stamp=stamp, **values), encoding="utf-8", errors="replace", newline="\n")


def log_period(calls: Calls) -> str:
    return date_range(str(calls.received.min()), str(calls.received.max()))


def date_range(first: str, last: str) -> str:
    """From ISO dates or times, as "1 Jan 2024 to 9 Feb 2024"."""
    days = dict.fromkeys(date.fromisoformat(text[:10]) for text in (first, last))
    return " to ".join(f"{day.day} {MONTHS[day.month - 1]} {day.year}" for day in days)


@cache
def _maker() -> str:
    try:
        return f"ems-planner {version('ems-planner')}"
    except PackageNotFoundError:
        return "ems-planner, run from its source"


def percent(share: float | None, decimals: int = 1) -> str:
    return "–" if share is None else f"{share:z.{decimals}%}"


def number(value: float | None, decimals: int = 0) -> str:
    return "–" if value is None else f"{value:z,.{decimals}f}".replace("-", "−")


def signed(value: float | None, decimals: int = 0) -> str:
    return ("+" if value and round(value, decimals) > 0 else "") + number(value, decimals)


def response_minutes(figures: HasMinutes, key: str, unit: str = "") -> str:
    """Their mean, median or 90th percentile, by its key."""
    return "withheld" if is_withheld(figures, key) else number(getattr(figures, key), 1) + unit


def requirement_figure(result: RequirementResult) -> str:
    return "withheld" if result.withheld else measured(result.figure, result)


def measured(value: float | None, result: RequirementResult) -> str:
    """In the requirement's own measure, and on the same side of its target as the value is."""
    if value is None:
        return "–"
    if result.measure == "share":
        return shown_share(value, result.target)
    step = 0.01 if result.measure == "mean_minutes" else 0.001
    shown = round(round(value / step) * step, 3)
    if (shown <= result.target) != (value <= result.target):
        shown += -step if value <= result.target else step
    return f"{shown:.2f} min" if result.measure == "mean_minutes" else percent(shown)


def month_name(month: str) -> str:
    """From "2024-03"."""
    return f"{MONTHS[int(month[5:]) - 1]} {month[:4]}"


def day_range(days: Sequence[str]) -> str:
    """Days as a reader would list them, with a run shortened to its ends."""
    first = DAYS.index(days[0])
    if len(days) == len(DAYS):
        return "Every day"
    if len(days) > 2 and tuple(days) == DAYS[first : first + len(days)]:
        return f"{days[0].title()}–{days[-1].title()}"
    return ", ".join(day.title() for day in days)


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=FileSystemLoader(OUTPUTS / "templates"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    environment.filters.update(
        percent=percent,
        number=number,
        signed=signed,
        share=shown_share,
        measured=measured,
        requirement_figure=requirement_figure,
        response_minutes=response_minutes,
        minutes_seconds=minutes_seconds,
        month_name=month_name,
        day_range=day_range,
        within=within,
        target=target,
        plain=lambda value: f"{round(value, 4):zg}",
        spaced=lambda name: name.replace("_", " "),
    )
    environment.globals.update(
        OUTCOME_LABELS=OUTCOME_LABELS,
        VERDICT_LABELS=VERDICT_LABELS,
        VERDICT_SIGNS=VERDICT_SIGNS,
        WITHHELD_NOTE=WITHHELD_NOTE,
        policy_of=policy_of,
    )
    return environment
