"""The chart that leads from today to the target. Positions are per cent of its width, so that it fits any screen."""

from typing import NamedTuple

import numpy as np

from planner.levers.results import Levers, Step
from planner.model.verdict import shown_share
from planner.outputs.pages import number, signed
from planner.study import Study

MOST_TICKS = 6  # that fit on a phone


class Bar(NamedTuple):
    step: Step
    start: float  # where the step before it ended
    end: float
    interval: tuple[float, float] | None
    figure: str
    change: str
    is_worse: bool


class StepsChart(NamedTuple):
    measure: str
    bars: list[Bar]
    ticks: list[tuple[float, str]]
    target: tuple[float, str] | None


class _Share(NamedTuple):
    figure: float
    interval: tuple[float, float]


def steps_chart(study: Study, levers: Levers) -> StepsChart:
    return _of_costs(study, levers) if levers.goal == "savings" else _of_shares(study, levers)


def _of_shares(study: Study, levers: Levers) -> StepsChart:
    measure, target, shares = _charted(study, levers)
    lowest = min(target or 1, *(share.interval[0] for share in shares))
    margin = max((1 - lowest) / 8, 0.005)  # so that the first step has a bar to see
    ticks = _ticks(100 * max(lowest - margin, 0), 100) / 100

    def at(share: float) -> float:
        return round(100 * (share - ticks[0]) / (ticks[-1] - ticks[0]), 2)

    bars = []
    for step, before, (figure, (low, high)) in zip(levers.steps, [None, *shares], shares, strict=False):
        bar = Bar(
            step,
            start=at(before.figure) if before else 0,
            end=at(figure),
            interval=(at(low), at(high)),
            figure=shown_share(figure, target or 1),
            change=signed(100 * (figure - before.figure), 1) if before else "",
            is_worse=before is not None and figure < before.figure,
        )
        bars.append(bar)
    rule = (at(target), f"Target {100 * target:g}%") if target else None
    return StepsChart(measure, bars, [(at(tick), f"{100 * tick:g}%") for tick in ticks], rule)


def _charted(study: Study, levers: Levers) -> tuple[str, float | None, list[_Share]]:
    """The share on time; or where only a contract counts, the requirement that starts furthest from its target."""
    steps, standard = levers.steps, study.config.standard
    with_shares = [(row, each) for row, each in enumerate(steps[0].requirements) if each.measure == "share"]
    if study.config.judges_shifts or not with_shares:
        target = standard.share if study.config.judges_shifts else None
        return "Calls reached on time", target, [_Share(step.on_time, step.on_time_interval) for step in steps]
    row, worst = min(with_shares, key=lambda pair: pair[1].room)
    results = [step.requirements[row] for step in steps]
    measure = f"{worst.label}, the requirement that starts furthest from its target"
    return measure, round(worst.target, 3), [_Share(result.figure or 0, result.interval) for result in results]


def _of_costs(study: Study, levers: Levers) -> StepsChart:
    costs = [step.cost_per_week for step in levers.steps]
    ticks = _ticks(0, max(costs))

    def at(cost: float) -> float:
        return round(100 * cost / ticks[-1], 2)

    bars = [
        Bar(
            step,
            start=0 if before is None else at(before),
            end=at(cost),
            interval=None,
            figure=number(cost),
            change="" if before is None else signed(cost - before),
            is_worse=before is not None and cost > before,
        )
        for step, before, cost in zip(levers.steps, [None, *costs], costs, strict=False)
    ]
    measure = f"{'Cost' if study.kinds.are_named else 'Unit-hours'} a week that the target takes"
    return StepsChart(measure, bars, [(at(tick), number(tick)) for tick in ticks], None)


def _ticks(low: float, high: float) -> np.ndarray:
    """Round numbers that take in both ends."""
    power = 10 ** np.floor(np.log10((high - low) / MOST_TICKS))
    spacing = next(
        size for size in power * np.array([1, 2, 5, 10, 20]) if np.ceil(high / size) - low // size < MOST_TICKS + 1
    )
    return np.arange(low // spacing, np.ceil(high / spacing) + 1) * spacing
