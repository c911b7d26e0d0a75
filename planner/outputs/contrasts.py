"""What a change does to each kind of unit and to survivors, as the cells of a table on a page or a terminal."""

from collections.abc import Callable

from planner.model.comparison import Entry, RequirementChange
from planner.model.contrasts import Contrast, KindChange
from planner.model.verdict import VERDICT_WORDS
from planner.model.withheld import is_withheld
from planner.outputs.pages import number, percent, requirement_figure, signed

KIND_HEADERS = ("Unit-hours a week", "Cost a week", "Runs a year", "Busy", "First arrival, seconds", "95% interval")
REQUIREMENT_HEADERS = ("Before", "After", "Change", "95% interval", "Verdict")
SURVIVOR_HEADERS = ("Survivors a year: before", "after", "change", "95% interval")
KIND_NOTE = (
    "A kind's first arrival is the change in its mean, over the calls that it reaches both before and after. Its runs "
    "show the calls that it gains or loses."
)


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
    if contrast is None or contrast.mean_change_minutes is None or contrast.mean_change_interval is None:
        return "–", ""
    interval = " to ".join(signed(60 * end, 1) for end in contrast.mean_change_interval)
    return signed(60 * contrast.mean_change_minutes, 1), interval


def survivor_cells(
    survivors: float | None, change: float | None, interval: tuple[float, float] | None
) -> tuple[str, str, str]:
    """A year, their change, and its interval. With [survival], only a withheld figure is None."""
    if survivors is None or change is None or interval is None:
        return "withheld", "withheld", ""
    return number(survivors, 2), signed(change, 2), " to ".join(signed(end, 2) for end in interval)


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
        " to ".join(signed(scale * end, 1) for end in each.change_interval or ()),
        ", then ".join(dict.fromkeys(VERDICT_WORDS[side.verdict] for side in (each.before, each.after))).capitalize(),
    )


def _before_and_after(before: float | None, after: float | None, show: Callable[[float | None], str]) -> str:
    return " to ".join(dict.fromkeys((show(before), show(after))))
