"""Charts as inline SVG: sharp in print, legible on a phone, and needing no script."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from markupsafe import Markup

from planner.arrays import Floats
from planner.model.shifts import DAYS
from planner.outputs.pages import render

# Okabe and Ito's colours, each with a dash of its own for grey print.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#222222", "#cc79a7", "#e69f00", "#56b4e9")
DASHES = ("", "7 3", "2 2", "10 3 2 3", "4 4", "12 3", "1 4")
LEFT, RIGHT, TOP, BOTTOM = 44, 408, 26, 214  # of the plot, in a view of 420 by 254
Point = tuple[float, float]


@dataclass(frozen=True)
class Axis:
    ticks: Floats
    start: float
    end: float
    percent: bool
    names: Sequence[str] = ()  # in place of the ticks' numbers

    def at(self, value: float) -> float:
        return round(float(np.interp(value, self.ticks[[0, -1]], [self.start, self.end])), 1)

    def label(self, value: float) -> str:
        if self.names:
            return self.names[round(value)]
        return f"{value * 100:z,g}%" if self.percent else f"{value:z,.10g}"


def round_axis(values: Sequence[float], start: float, end: float, percent: bool) -> Axis:
    """Round ticks that span the values; whole ones where the values are whole."""
    low, high = min(values, default=0), max(values, default=1)
    rough = (high - low or abs(high) or 1) / 6
    steps = (multiple * 10.0 ** math.floor(math.log10(rough)) for multiple in (1, 2, 5, 10))
    step = next(step for step in steps if step >= rough * 0.999)
    if not percent and all(value % 1 == 0 for value in values):
        step = max(step, 1)
    first = math.floor(low / step + 1e-9)
    last = max(math.ceil(high / step - 1e-9), first + 1)
    return Axis((np.arange(first, last + 1) * step).round(12), start, end, percent)


def line_chart(
    series: Mapping[str, Sequence[Point]],
    *,
    x_label: str,
    y_label: str,
    x_percent: bool = False,
    y_percent: bool = False,
    x_ticks: Sequence[float] = (),
    from_zero: bool = False,
    x_rule: tuple[float, str] | None = None,
    y_rule: tuple[float, str] | None = None,
    marks: Mapping[str, Point] | None = None,
    x_names: Sequence[str] = (),
    ceiling: tuple[float, str] | None = None,
    pins: Mapping[str, Point] | None = None,
) -> Markup:
    """Up to seven named lines. A rule is a labelled reference line, and the ceiling a second one.

    A mark is a dot on the named line, and a pin one of up to two named points. `x_names` stand at 0, 1, 2 and so on.
    """
    points = [*(point for line in series.values() for point in line), *(pins or {}).values()]
    x = round_axis([x for x, _ in points] + ([x_rule[0]] if x_rule else []), LEFT, RIGHT, x_percent)
    if x_ticks:
        x = Axis(np.array(x_ticks, float), LEFT, RIGHT, x_percent)
    if x_names:
        x = Axis(np.arange(float(len(x_names))), LEFT + 30, RIGHT - 30, False, x_names)
    heights = [y for _, y in points] + [rule[0] for rule in (y_rule, ceiling) if rule] + [0] * from_zero
    y = round_axis(heights, BOTTOM, TOP, y_percent)
    lines = [
        (name, line, COLOURS[i % len(COLOURS)], DASHES[i % len(DASHES)], (marks or {}).get(name))
        for i, (name, line) in enumerate(series.items())
    ]
    labels = {"x_label": x_label, "y_label": y_label, "x_rule": x_rule, "y_rule": y_rule}
    return Markup(render("line-chart.html", x=x, y=y, lines=lines, ceiling=ceiling, pins=pins or {}, **labels))


def pair_chart(
    pairs: Sequence[tuple[str, float, float]], names: Sequence[str], label: str, *, percent: bool = True
) -> Markup:
    """Two values on each row, as a dot and a ring joined by their gap."""
    x = round_axis([value for _, *pair in pairs for value in pair], 140, RIGHT - 8, percent)
    return Markup(render("pair-chart.html", x=x, pairs=pairs, names=names, label=label, colours=COLOURS))


def bar_chart(bars: Mapping[str, float], *, percent: bool = False, decimals: int = 0) -> Markup:
    """A labelled horizontal bar for each value, from zero."""
    longest = max(bars.values(), default=0) or 1
    return Markup(render("bar-chart.html", bars=bars, longest=longest, percent=percent, decimals=decimals))


def week_chart(by_hour: Floats) -> Markup:
    """Calls an hour in each of the 7 by 24 hours of the week, as shaded cells."""
    rows = zip(DAYS, by_hour.tolist(), strict=True)
    return Markup(render("week-chart.html", rows=rows, most=float(by_hour.max()) or 1))
