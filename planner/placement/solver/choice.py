"""Choose one option from each group, such as a fleet for each shift, under requirements that the groups share.

`group`, `cost` and `hours` are by option. `rows` is requirements by options: what each option adds towards the
requirement's `floor`. A requirement may fall short, at a `penalty` for each unit of the shortfall.
"""

import numpy as np

from planner.arrays import Floats, Ints
from planner.placement.solver.program import IntegerProgram, LinearProgram, sum_of, weighted_sum
from planner.tuning.solver import OneOfEach, Precision


def choose_one_each(
    group: Ints, cost: Floats, rows: Floats, floor: Floats, penalty: float, hours: Floats, budget: float | None
) -> Ints:
    """The indices of the chosen options.

        minimise    cost @ x + penalty * sum(short)
        subject to  rows @ x + short >= floor,  hours @ x <= budget,  sum(x in a group) = 1,  x binary,  short >= 0

    If no choice is found within the budget, it is the one with the fewest hours.
    """
    groups = _options_by_group(group)
    program = IntegerProgram(low=np.zeros(len(cost), np.int64), high=np.ones(len(cost), np.int64))
    # Costs and requirements are scaled alike, so the shortfalls are too, and their penalty stays as it is.
    shortfalls = [program.add_variable(f"short{requirement}") for requirement in range(len(floor))]
    penalties = [(shortfall, float(penalty)) for shortfall in shortfalls]
    program.minimise(weighted_sum(program.x, cost * Precision.SCALE) + penalties)
    for options in groups:
        program.exactly(sum_of(program.x[option] for option in options.tolist()), 1)
    for row, least, shortfall in zip(rows, floor.tolist(), shortfalls, strict=True):
        achieved = weighted_sum(program.x, row * Precision.SCALE)
        program.at_least([*achieved, (shortfall, 1.0)], least * Precision.SCALE)
    if budget is not None:
        program.at_most(weighted_sum(program.x, hours), budget)
    chosen = program.solve(most_nodes=OneOfEach.MOST_NODES, relative_gap=OneOfEach.RELATIVE_GAP).x

    if chosen is not None and _is_allowed(chosen, groups, hours, budget):
        return np.flatnonzero(chosen)
    return np.array([_fewest_hours(options, cost, hours) for options in groups])


def row_prices(
    group: Ints, cost: Floats, rows: Floats, floor: Floats, penalty: float, hours: Floats, budget: float | None
) -> Floats:
    """What one more unit of each requirement's floor would cost: its dual value when options may be mixed.

    The program is that of `choose_one_each`, with x >= 0 in place of x binary. All are 0 if no mix meets the budget.
    """
    program = LinearProgram()
    digits = len(str(len(cost) + len(floor)))  # padded names give the same columns under PuLP 3 and 4
    variables = [program.add_variable(f"v{column:0{digits}}") for column in range(len(cost) + len(floor))]
    x = variables[: len(cost)]
    shortfalls = variables[len(cost) :]
    program.minimise(weighted_sum(x, cost) + [(shortfall, float(penalty)) for shortfall in shortfalls])
    for row, least, shortfall in zip(rows, floor.tolist(), shortfalls, strict=True):
        program.at_least([*weighted_sum(x, row), (shortfall, 1.0)], least)
    if budget is not None:
        program.at_most(weighted_sum(x, hours), budget)
    for options in _options_by_group(group):
        program.exactly(sum_of(x[option] for option in options.tolist()), 1)

    duals = program.row_duals()
    if duals is None:
        return np.zeros(len(floor))
    return np.maximum(duals[: len(floor)], 0)


def _options_by_group(group: Ints) -> list[Ints]:
    return [np.flatnonzero(group == label) for label in np.unique(group)]


def _is_allowed(chosen: Ints, groups: list[Ints], hours: Floats, budget: float | None) -> bool:
    if any(chosen[options].sum() != 1 for options in groups):
        return False
    return budget is None or bool(hours @ chosen <= budget + OneOfEach.BUDGET_SLACK)


def _fewest_hours(options: Ints, cost: Floats, hours: Floats) -> int:
    """Of those options; ties go to the cheaper."""
    by_hours_then_cost = np.lexsort((cost[options], hours[options]))
    return int(options[by_hours_then_cost[0]])
