"""The integer programs. This is the one module that knows PuLP; it works with versions 3 and 4.

Demand points that the same sites cover are merged first. The solver's status is never trusted: PuLP 3
says "Optimal" after a time limit. Each answer is checked against its constraints, a greedy answer stands
in if it is better, and the gap comes from HiGHS's own bound.
"""

from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import highspy
import numpy as np
import pulp

from planner.arrays import Bools, Floats, Ints
from planner.placement.reduction import shortlist

EPSILON = 1e-7  # of the total demand
# With a good answer in hand, HiGHS's own search for one only costs time.
NO_HEURISTICS = {f"mip_heuristic_run_{name}": False for name in ("rins", "rens", "root_reduced_cost")}


@dataclass(frozen=True, eq=False)
class Solution:
    units: Ints  # at each site
    gap: float | None  # relative to the bound; None where there is none
    timed_out: bool


def merge_points(covers: Bools, weight: Floats) -> tuple[Bools, Floats]:
    """One row for each distinct set of covering sites, without the points that nothing covers."""
    useful = covers.any(axis=1) & (weight > 0)
    covers, packed = covers[useful], np.ascontiguousarray(np.packbits(covers[useful], axis=1))
    rows = packed.view(f"V{packed.shape[1]}").ravel()
    _, first, row = np.unique(rows, return_index=True, return_inverse=True)
    return covers[first], np.bincount(row, weight[useful], len(first)).astype(float)


def maximal_cover(
    covers: Bools, weight: Floats, sites: int, *, forced: Bools | None = None, time_limit_seconds: float = 60
) -> Solution:
    """Cover the most demand from at most `sites` sites. `covers` is points by sites.

    maximise sum(w[i] y[i])  subject to  y[i] <= sum(x[j] covering i),  sum(x) <= sites,  x binary, y <= 1

    The program sees only the sites of a `shortlist`, which has the same optimum.
    """
    covers, weight = merge_points(covers, weight)
    forced = np.zeros(covers.shape[1], bool) if forced is None else forced
    known, listed = greedy_cover(covers, weight, forced, sites, np.inf), np.ones(len(forced), bool)
    if (chosen := (known > 0) & ~forced).any():
        rest = ~covers[:, forced].any(axis=1)
        chosen, listed = shortlist(covers[rest], weight[rest], chosen)
        known, listed = (chosen | forced) * 1, listed | forced
    program = _Program(pulp.LpMaximize, forced * 1, listed * 1)
    few, merged = merge_points(covers & listed, weight)
    program.problem.setObjective(program.covered(few, merged[:, None]))
    program.problem += program.fleet <= int(sites)  # PuLP 4 refuses NumPy's integers
    found, bound, timed_out = program.solve(time_limit_seconds, **NO_HEURISTICS)
    answers = [found, known] if found is not None and found.sum() <= sites else [known]
    best = max(answers, key=lambda x: _covered(covers, weight, x))
    return Solution(best, relative_gap(_covered(covers, weight, best), bound), timed_out)


def fewest_sites(
    covers: Bools, weight: Floats, needed: float, *, forced: Bools, time_limit_seconds: float = 60
) -> Solution:
    """The fewest sites that cover `needed` demand, or all that can be covered; ties go to more demand.

    minimise sum(x)  subject to  sum(w[i] y[i]) >= needed,  y[i] <= sum(x[j] covering i)
    """
    covers, weight = merge_points(covers, weight)
    needed = min(needed, weight.sum()) - EPSILON * weight.sum()
    program = _Program(pulp.LpMinimize, forced * 1, np.ones(len(forced), np.int64))
    program.problem.setObjective(program.fleet)
    if len(weight):
        # Scaled, so that the solver's absolute tolerance is far below one call.
        scale = 1e4 / weight.sum()
        program.problem += program.covered(covers, weight[:, None] * scale) >= needed * scale
    found, bound, timed_out = program.solve(time_limit_seconds / 2)
    answers = [found] if found is not None and _covered(covers, weight, found) >= needed - 1e-12 else []
    answers.append(greedy_cover(covers, weight, forced, len(forced), needed))
    fewest = min(answers, key=lambda x: int(x.sum()))
    count = int(fewest.sum())
    most = maximal_cover(covers, weight, count, forced=forced, time_limit_seconds=time_limit_seconds / 2)
    best = max(most.units, fewest, key=lambda x: _covered(covers, weight, x))
    gap = relative_gap(count, None if bound is None else np.ceil(bound - 1e-6))
    return Solution(best, gap or (most.gap if gap == 0 else None), timed_out or most.timed_out)


def expected_cover(
    covers: Bools, worth: Floats, start: Ints, low: Ints, high: Ints, *, time_limit_seconds: float = 60
) -> Solution:
    """Place as many units as `start` has, where `worth[i, k]` is what a k-th covering unit adds at point i.

    maximise sum(worth[i, k] y[i, k])  subject to  sum(y[i, :]) <= sum(x[j] covering i),  sum(x) = fleet

    `worth` must fall with k, so that y fills in order without being binary. This only seeds a search, so
    it stops at the root node: unlike a time limit, that gives the same answer on every machine.
    """

    def value(units: Ints) -> float:
        return float((worth * (np.arange(worth.shape[1]) < (covers @ units)[:, None])).sum())

    program = _Program(pulp.LpMaximize, low, high)
    program.problem.setObjective(program.covered(covers, worth))
    program.problem += program.fleet == int(start.sum())
    found, bound, timed_out = program.solve(time_limit_seconds, mip_max_nodes=1, gapRel=0.002)
    best = max([start] if found is None or found.sum() != start.sum() else [found, start], key=value)
    return Solution(best, relative_gap(value(best), bound), timed_out)


def nested_cover(
    covers: Bools, weight: Floats, levels: Floats, depths: Floats, kept: Ints, high: Ints,
    *, time_limit_seconds: float = 60, exact: bool = False,
) -> tuple[Ints | None, float | None, bool]:  # fmt: skip
    """A nested compliance table: the units at each site with 1, 2, ... free. Also its bound, and whether time ran out.

    maximise sum(levels[k] w[i] depths[m] y[i, k, m])  subject to  sum(y[i, k, :]) <= sum(x[k, j] covering i),
    sum(x[k, :]) = k + 1,  x[k, j] <= x[k + 1, j] <= high[j],  x whole,  y <= 1

    `levels[k]` is how often k + 1 units are free, and `depths[m]`, which must fall, is what an m-th covering unit
    adds. The table starts with the sites in `kept`. Unless `exact`, it stops at the root node.
    """
    count, sites = len(levels), len(high)
    low = np.array([np.bincount(kept[: k + 1], minlength=sites) for k in range(count)])
    program = _Program(pulp.LpMaximize, low.ravel(), np.tile(np.minimum(high, count), count))
    rows, worth = [program.x[k * sites : (k + 1) * sites] for k in range(count)], []
    for k, row in enumerate(rows):
        program.problem += _sum([(x, 1.0) for x in row]) == k + 1
        for fewer, more in zip(rows[k - 1], row, strict=True) if k else ():
            program.problem += _sum([(fewer, 1.0), (more, -1.0)]) <= 0
        if levels[k] > 0:
            worth.append(program.covered(covers, np.outer(weight, depths[: k + 1]) * levels[k] * 1e4, first=k * sites))
    program.problem.setObjective(pulp.lpSum(worth or [program.fleet]))
    options = {} if exact else {"mip_max_nodes": 1, "gapRel": 0.002, **NO_HEURISTICS}
    found, bound, timed_out = program.solve(time_limit_seconds, **options)
    table = None if found is None else found.reshape(count, sites)
    if table is not None and ((np.diff(table, axis=0) < 0).any() or (table.sum(axis=1) != np.arange(count) + 1).any()):
        table = None
    return table, None if bound is None else bound / 1e4, timed_out


def choose_one_each(
    group: Ints, cost: Floats, rows: Floats, floor: Floats, penalty: float, hours: Floats, budget: float | None
) -> Ints:
    """One option from each group, as indices.

    minimise cost @ x + penalty * sum(short)  subject to  rows @ x + short >= floor,  hours @ x <= budget,
    sum(x in a group) = 1,  x binary

    If no choice is found within the budget, it is the one with the fewest hours.
    """
    members = [np.flatnonzero(group == each) for each in np.unique(group)]
    program = _Program(pulp.LpMinimize, np.zeros(len(cost), np.int64), np.ones(len(cost), np.int64))

    def total(values: Floats) -> Any:
        return _sum(
            [(x, value) for x, value in zip(program.x, values.tolist(), strict=True) if value] or [(program.x[0], 0.0)]
        )

    # Scaled, so that the solver's absolute tolerance is far below one call.
    short = [program.problem.add_variable(f"short{row}", 0) for row in range(len(floor))]
    program.problem.setObjective(
        total(cost * 1e4) + _sum([(each, float(penalty)) for each in short] or [(program.x[0], 0.0)])
    )
    for own in members:
        program.problem += _sum([(program.x[j], 1.0) for j in own.tolist()]) == 1
    for row, least, slack in zip(rows, floor.tolist(), short, strict=True):
        program.problem += total(row * 1e4) + slack >= least * 1e4
    if budget is not None:
        program.problem += total(hours) <= float(budget)
    found = program.solve(np.inf, mip_max_nodes=500, gapRel=1e-5)[0]
    if (
        found is None
        or any(found[own].sum() != 1 for own in members)
        or (budget is not None and hours @ found > budget + 1e-6)
    ):
        return np.array([own[np.lexsort((cost[own], hours[own]))[0]] for own in members])
    return np.flatnonzero(found)


class _Program:
    """Whole numbers of units at sites, and the cover that they give."""

    def __init__(self, sense: Any, low: Ints, high: Ints) -> None:
        self.problem, self.low, self.high = pulp.LpProblem("cover", sense), low, high
        self.x = [
            self.problem.add_variable(f"x{j}", int(low[j]), int(high[j]), cat=pulp.LpInteger) for j in range(len(low))
        ]
        self.fleet = _sum([(x, 1.0) for x in self.x])

    def covered(self, covers: Bools, worth: Floats, first: int = 0) -> Any:
        """Add the covering constraints for the sites from `first` on, and return the worth of what is covered."""
        terms = []
        for i, (row, values) in enumerate(zip(covers, worth.tolist(), strict=True)):
            y = [(self.problem.add_variable(f"y{first}_{i}_{k}", 0, 1), v) for k, v in enumerate(values) if v > 0]
            sites = [(self.x[first + j], -1.0) for j in np.flatnonzero(row).tolist()]
            self.problem += _sum([(level, 1.0) for level, _ in y] + sites) <= 0
            terms += y
        return _sum(terms or [(self.x[0], 0.0)])

    def solve(self, seconds: float, **options: float) -> tuple[Ints | None, float | None, bool]:
        """The units if they are whole and within bounds, the bound on the objective, and whether time ran out."""
        options = {"gapRel": 0, "gapAbs": 0} | options
        with suppress(KeyError):  # PuLP 3 has no name for stopping at a node limit, but has read the answer by then
            self.problem.solve(pulp.HiGHS(msg=False, timeLimit=seconds, **options))
        highs = self.problem.solverModel
        values = np.array([np.nan if x.varValue is None else x.varValue for x in self.x])
        units = values.round()
        sound = (abs(values - units) < 1e-4).all() and ((units >= self.low) & (units <= self.high)).all()
        bound = abs(highs.getInfo().mip_dual_bound)  # PuLP 3 negates the objective to maximise it
        timed_out = highs.getModelStatus() == highspy.HighsModelStatus.kTimeLimit
        return units.astype(np.int64) if sound else None, bound if np.isfinite(bound) else None, timed_out


def _sum(terms: list[tuple[Any, float]]) -> Any:
    return pulp.lpSum_vars_coefs(terms) if hasattr(pulp, "lpSum_vars_coefs") else pulp.LpAffineExpression(terms)


def _covered(covers: Bools, weight: Floats, units: Ints) -> float:
    return float(weight @ covers[:, units > 0].any(axis=1))


def relative_gap(value: float, bound: float | None) -> float | None:
    return None if bound is None else round(float(abs(bound - value) / max(bound, value, 1e-12)), 6)


def greedy_cover(covers: Bools, weight: Floats, forced: Bools, sites: int, needed: float) -> Ints:
    chosen = forced.copy()
    left = ~covers[:, chosen].any(axis=1)
    while chosen.sum() < sites and left.any() and weight[~left].sum() < needed:
        best = np.argmax(weight[left] @ covers[left])
        chosen[best] = True
        left &= ~covers[:, best]
    return chosen.astype(np.int64)


def cheapest_whole(cost: Ints, rows: Ints, floor: Ints, high: Ints, *, most_nodes: int) -> tuple[Ints | None, bool]:
    """The best x found, if any, and whether it is proved that there is no better. All the numbers given are whole.

    minimise cost @ x  subject to  rows @ x >= floor,  0 <= x <= high,  x whole

    The search ends after `most_nodes`, which unlike a time limit is the same on every machine.
    """
    program = _Program(pulp.LpMinimize, np.zeros_like(high), high)
    program.problem.setObjective(_sum(list(zip(program.x, cost.astype(float).tolist(), strict=True))))
    for row, least in zip(rows, floor.tolist(), strict=True):
        terms = [(program.x[j], float(row[j])) for j in np.flatnonzero(row).tolist()]
        program.problem += _sum(terms or [(program.x[0], 0.0)]) >= least
    found, bound, _ = program.solve(np.inf, mip_max_nodes=most_nodes, mip_pscost_minreliable=0, **NO_HEURISTICS)
    if found is None or (rows @ found < floor).any():
        return None, program.problem.solverModel.getModelStatus() == highspy.HighsModelStatus.kInfeasible
    return found, bound is not None and bool(cost @ found < bound + 1 - 1e-4)
