"""The nested compliance table: where 1, 2, ... free units wait, when one more free unit never moves the others."""

from typing import NamedTuple

import numpy as np

from planner.arrays import Bools, Floats, Ints
from planner.placement.solver.points import add_cover
from planner.placement.solver.program import IntegerProgram, Terms, sum_of
from planner.tuning.solver import Precision, Seeding, TimeLimit


class NestedTable(NamedTuple):
    units: Ints | None  # levels by sites: row k places k + 1 free units; None if no sound table was found
    bound: float | None  # no table is worth more
    timed_out: bool


def nested_cover(
    covers: Bools,
    weight: Floats,
    levels: Floats,
    depths: Floats,
    kept: Ints,
    high: Ints,
    *,
    time_limit_seconds: float = TimeLimit.SECONDS,
    exact: bool = False,
) -> NestedTable:
    """The table with the most expected cover. With x[k, j] units at site j while k + 1 are free:

        maximise    sum(levels[k] weight[i] depths[m] y[i, k, m])
        subject to  sum(y[i, k, :]) <= sum(x[k, j] covering i)
                    sum(x[k, :]) = k + 1
                    x[k, j] <= x[k + 1, j] <= high[j],  x whole,  y <= 1

    `covers` is points by sites. `levels[k]` is the share of the time that k + 1 units are free. `depths[m]`, which must
    fall, is what one more covering unit adds to a point that has m. `kept` lists the sites of the first units, in
    order. Unless `exact`, the solver stops at the root node.
    """
    fleet = len(levels)
    sites = len(high)
    kept_units = np.array([np.bincount(kept[: level + 1], minlength=sites) for level in range(fleet)])
    program = IntegerProgram(low=kept_units.ravel(), high=np.tile(np.minimum(high, fleet), fleet))
    x = [program.x[level * sites : (level + 1) * sites] for level in range(fleet)]

    objective: Terms = []
    for level in range(fleet):
        free_units = level + 1
        program.exactly(sum_of(x[level]), free_units)
        if level > 0:
            for with_fewer, with_more in zip(x[level - 1], x[level], strict=True):
                program.at_most([(with_fewer, 1.0), (with_more, -1.0)], 0)
        if levels[level] > 0:
            worth = np.outer(weight, depths[:free_units]) * levels[level] * Precision.SCALE
            objective += add_cover(program, covers, worth, first_site=level * sites)
    is_ever_free = (levels > 0).any()
    program.maximise(objective if is_ever_free else sum_of(program.x))

    if exact:
        outcome = program.solve(seconds=time_limit_seconds)
    else:
        outcome = program.solve(
            seconds=time_limit_seconds,
            most_nodes=Seeding.MOST_NODES,
            relative_gap=Seeding.RELATIVE_GAP,
            heuristics=False,
        )
    table = None if outcome.x is None else _checked_table(outcome.x.reshape(fleet, sites))
    bound = None if outcome.bound is None else outcome.bound / Precision.SCALE
    return NestedTable(table, bound, outcome.timed_out)


def _checked_table(table: Ints) -> Ints | None:
    """The table, if each row is the one before with one more unit."""
    is_nested = (np.diff(table, axis=0) >= 0).all()
    places_every_unit = (table.sum(axis=1) == np.arange(len(table)) + 1).all()
    return table if is_nested and places_every_unit else None
