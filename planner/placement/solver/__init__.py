"""The integer programs: arrays in, arrays out. They need only NumPy, PuLP and HiGHS.

| Module | Job |
|---|---|
| `program` | Builds and solves a program; the one module that knows PuLP and HiGHS |
| `points` | Demand points, and the constraints that cover them |
| `covering` | Maximal, minimal and expected cover |
| `reduction` | Rules sites out of a maximal cover before it is solved |
| `nested` | The nested compliance table |
| `choice` | One option from each group, under shared requirements; and their prices |
| `whole` | Any program in whole numbers, as for crews |
| `solution` | An answer with its gap |

The solver's status is never trusted: PuLP 3 says "Optimal" after a time limit. Each answer is checked against its
constraints, a greedy answer stands in if it is better, and the gap comes from HiGHS's own bound.
"""

from planner.placement.solver.choice import choose_one_each, row_prices
from planner.placement.solver.covering import expected_cover, fewest_sites, greedy_cover, maximal_cover
from planner.placement.solver.nested import NestedTable, nested_cover
from planner.placement.solver.points import MergedPoints, merge_points
from planner.placement.solver.solution import Solution, relative_gap
from planner.placement.solver.whole import WholeAnswer, cheapest_whole

__all__ = [
    "MergedPoints",
    "NestedTable",
    "Solution",
    "WholeAnswer",
    "cheapest_whole",
    "choose_one_each",
    "expected_cover",
    "fewest_sites",
    "greedy_cover",
    "maximal_cover",
    "merge_points",
    "nested_cover",
    "relative_gap",
    "row_prices",
]
