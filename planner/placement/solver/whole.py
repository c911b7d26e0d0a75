"""A program whose data and variables are all whole numbers, so that its answer can be checked exactly."""

from typing import NamedTuple

import numpy as np

from planner.arrays import Ints
from planner.placement.solver.program import IntegerProgram, weighted_sum
from planner.tuning.solver import CrewSchedule, Precision


class WholeAnswer(NamedTuple):
    x: Ints | None  # the best found, if any
    proved: bool  # that there is no better; or, without an `x`, that there is none


def cheapest_whole(cost: Ints, rows: Ints, floor: Ints, high: Ints, *, most_nodes: int) -> WholeAnswer:
    """`cost` and `high` are by variable, `floor` by constraint, and `rows` is constraints by variables.

        minimise    cost @ x
        subject to  rows @ x >= floor,  0 <= x <= high,  x whole

    The search ends after `most_nodes`, which unlike a time limit is the same on every machine.
    """
    program = IntegerProgram(low=np.zeros_like(high), high=high)
    # Zero costs too: PuLP 3 leaves out a variable that appears nowhere.
    program.minimise(list(zip(program.x, cost.astype(float).tolist(), strict=True)))
    for row, least in zip(rows, floor.tolist(), strict=True):
        program.at_least(weighted_sum(program.x, row), least)
    outcome = program.solve(
        most_nodes=most_nodes, heuristics=False, reliable_branchings=CrewSchedule.RELIABLE_BRANCHINGS
    )

    if outcome.x is None or (rows @ outcome.x < floor).any():
        return WholeAnswer(None, proved=outcome.infeasible)
    if outcome.bound is None:
        return WholeAnswer(outcome.x, proved=False)
    # A better answer would cost at least 1 less.
    return WholeAnswer(outcome.x, proved=bool(cost @ outcome.x < outcome.bound + 1 - Precision.WHOLE))
