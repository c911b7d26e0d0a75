"""What a change does to the service, to kinds of unit and to survivors, as cells for a page or a terminal."""

from collections.abc import Callable, Sequence

from planner.model.comparison import Entry, RequirementChange
from planner.model.contrasts import Contrast, KindChange
from planner.model.verdict import VERDICT_WORDS
from planner.model.withheld import is_withheld
from planner.outputs.pages import number, percent, requirement_figure, signed
from planner.scenarios.results import Figures
from planner.scenarios.summary import decimals_of_points

KIND_HEADERS = ("Unit-hours a week", "Cost a week", "Runs a year", "Busy", "First arrival, seconds", "95% interval")
REQUIREMENT_HEADERS = ("Before", "After", "Change", "95% interval", "Verdict")
SURVIVOR_HEADERS = ("Survivors a year: before", "after", "change", "95% interval")
KIND_NOTE = (
    "A kind's first arrival is the change in its mean, over the calls that it reaches both before and after. Its runs "
    "show the calls that it gains or loses."
)


def points_cell(share: float | None, decimals: int = 1) -> str:
    """A change in a share."""
    return "–" if share is None else signed(100 * share, decimals)


def interval_cell(ends: Sequence[float] | None, show: Callable[[float], str]) -> str:
    return " to ".join(map(show, ends or ()))


def change_cells(figures: Figures) -> tuple[str, str]:
    """The change in the share on time, and its interval."""
    decimals = decimals_of_points(figures)
    interval = interval_cell(figures.change_interval, lambda end: points_cell(end, decimals))
    return points_cell(figures.change, decimals), interval


def mean_cells(figures: Figures, unit: str = "") -> tuple[str, str, str]:
    """The mean response; and its change and that one's interval, in seconds."""
    if is_withheld(figures, "mean_minutes"):
        return "withheld", "withheld", ""
    mean = "–" if figures.mean_minutes is None else f"{figures.mean_minutes:.2f}{unit}"
    return mean, *_change_of_mean(figures)


def kind_cells(kind: KindChange) -> tuple[str, ...]:
    """Under `KIND_HEADERS`."""
    old, new = kind.before, kind.after
    return (
        _before_and_after(old.unit_hours_per_week, new.unit_hours_per_week, number),
        "given" if new.given else _before_and_after(old.cost_per_week, new.cost_per_week, number),
        _before_and_after(old.runs_per_year, new.runs_per_year, number),
        _before_and_after(old.busy_fraction, new.busy_fraction, percent),
        *seconds_cells(kind.first_arrival),
    )


def seconds_cells(contrast: Contrast | None) -> tuple[str, str]:
    """The change in the mean, and its interval."""
    if contrast is not None and is_withheld(contrast.after, "mean_minutes"):
        return "withheld", ""
    return ("–", "") if contrast is None else _change_of_mean(contrast)


def _change_of_mean(change: Contrast | Figures) -> tuple[str, str]:
    def seconds(minutes: float) -> str:
        return signed(60 * minutes, 1)

    if change.mean_change_minutes is None or change.mean_change_interval is None:
        return "–", ""
    return seconds(change.mean_change_minutes), interval_cell(change.mean_change_interval, seconds)


def survivor_cells(
    survivors: float | None, change: float | None, interval: tuple[float, float] | None
) -> tuple[str, str, str]:
    """A year, their change, and its interval. With [survival], only a withheld figure is None."""
    if survivors is None or change is None or interval is None:
        return "withheld", "withheld", ""
    return number(survivors, 2), signed(change, 2), interval_cell(interval, lambda end: signed(end, 2))


def entry_survivor_cells(entry: Entry) -> tuple[str, ...]:
    """Under `SURVIVOR_HEADERS`."""
    before = "withheld" if entry.survivors_withheld else number(entry.before.survivors_per_year, 2)
    return before, *survivor_cells(
        entry.after.survivors_per_year, entry.survivors_change, entry.survivors_change_interval
    )


def requirement_cells(each: RequirementChange) -> tuple[str, ...]:
    """Its name, and then under `REQUIREMENT_HEADERS`."""
    scale, unit = (60, "seconds") if each.after.measure == "mean_minutes" else (100, "points")
    return (
        each.after.label if each.after.measure != "busy_fraction" else each.name,
        requirement_figure(each.before),
        requirement_figure(each.after),
        "–" if each.change is None else f"{signed(scale * each.change, 1)} {unit}",
        interval_cell(each.change_interval, lambda end: signed(scale * end, 1)),
        ", then ".join(dict.fromkeys(VERDICT_WORDS[side.verdict] for side in (each.before, each.after))).capitalize(),
    )


def _before_and_after(before: float | None, after: float | None, show: Callable[[float | None], str]) -> str:
    return " to ".join(dict.fromkeys((show(before), show(after))))
