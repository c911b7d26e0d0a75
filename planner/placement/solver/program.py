"""Build a program and solve it with HiGHS. This is the one module that knows PuLP; it works with versions 3 and 4.

Where optima tie, HiGHS's choice depends on the order of rows and columns. PuLP 3 orders columns by name, and PuLP 4 by
creation, so renaming a variable or moving a constraint can change a plan.
"""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, NamedTuple, TypeAlias

import highspy
import numpy as np
import pulp

from planner.arrays import Floats, Ints
from planner.tuning.solver import Precision

Variable: TypeAlias = Any  # PuLP's, which other modules only pass back
Terms: TypeAlias = list[tuple[Variable, float]]  # a linear expression: distinct variables with their coefficients

_HEURISTICS = ("mip_heuristic_run_rins", "mip_heuristic_run_rens", "mip_heuristic_run_root_reduced_cost")


class Outcome(NamedTuple):
    x: Ints | None  # None unless all are whole and within their bounds; the constraints are the caller's to check
    bound: float | None  # on the size of the objective, if the solver got so far
    timed_out: bool
    infeasible: bool  # proved


def sum_of(variables: Iterable[Variable]) -> Terms:
    return [(variable, 1.0) for variable in variables]


def weighted_sum(variables: list[Variable], coefficients: Floats | Ints) -> Terms:
    """Without the variables whose coefficient is zero."""
    return [(variables[index], float(coefficients[index])) for index in np.flatnonzero(coefficients).tolist()]


class LinearProgram:
    """Variables that are not negative, linear constraints, and an objective."""

    def __init__(self) -> None:
        self._problem = pulp.LpProblem("cover", pulp.LpMinimize)
        self._variables: list[Variable] = []

    def add_variable(self, name: str, *, low: int = 0, high: int | None = None, whole: bool = False) -> Variable:
        variable = self._problem.add_variable(name, low, high, cat=pulp.LpInteger if whole else pulp.LpContinuous)
        self._variables.append(variable)
        return variable

    def minimise(self, terms: Terms) -> None:
        self._problem.sense = pulp.LpMinimize
        self._problem.setObjective(self._expression(terms))

    def maximise(self, terms: Terms) -> None:
        self._problem.sense = pulp.LpMaximize
        self._problem.setObjective(self._expression(terms))

    # The sides are made plain floats because PuLP 4 refuses NumPy's integers.
    def at_most(self, terms: Terms, limit: float) -> None:
        self._problem += self._expression(terms) <= float(limit)

    def at_least(self, terms: Terms, floor: float) -> None:
        self._problem += self._expression(terms) >= float(floor)

    def exactly(self, terms: Terms, total: float) -> None:
        self._problem += self._expression(terms) == float(total)

    def row_duals(self) -> Floats | None:
        """Solve, and give the minimum's rate of change in the side of each constraint. None if there is no minimum."""
        highs = self._run_highs()
        if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return None
        return np.array(highs.getSolution().row_dual)

    def _expression(self, terms: Terms) -> Any:
        terms = terms or [(self._variables[0], 0.0)]  # PuLP takes an empty sum for a missing one
        if hasattr(pulp, "lpSum_vars_coefs"):  # PuLP 4
            return pulp.lpSum_vars_coefs(terms)
        return pulp.LpAffineExpression(terms)

    def _run_highs(self, **options: float) -> Any:
        """Solve, and return HiGHS's own model, which knows more than PuLP passes on.

        A solve gets one thread, because the caller's workers already fill the cores that the user allows.
        """
        # PuLP 3 has no name for stopping at a node limit, but has read the answer by then.
        with _own_scheduler(), suppress(KeyError):
            self._problem.solve(pulp.HiGHS(msg=False, threads=1, **options))
        return self._problem.solverModel


class IntegerProgram(LinearProgram):
    """A program over whole numbers `x`, with `low <= x <= high`. Further variables may be added."""

    def __init__(self, low: Ints, high: Ints) -> None:
        super().__init__()
        self._low = low
        self._high = high
        self.x = [self.add_variable(f"x{j}", low=int(low[j]), high=int(high[j]), whole=True) for j in range(len(low))]

    def solve(
        self,
        *,
        seconds: float = np.inf,
        most_nodes: int | None = None,
        relative_gap: float = 0,
        heuristics: bool = True,
        reliable_branchings: int | None = None,
    ) -> Outcome:
        """Search until the gap or a limit is reached. `most_nodes`, unlike `seconds`, is the same on every machine.

        Turn `heuristics` off where a good answer is in hand or easily found: HiGHS's search for one only costs time.
        """
        options = {"timeLimit": seconds, "gapRel": relative_gap, "gapAbs": 0}
        if most_nodes is not None:
            options["mip_max_nodes"] = most_nodes
        if reliable_branchings is not None:
            options["mip_pscost_minreliable"] = reliable_branchings
        if not heuristics:
            options |= dict.fromkeys(_HEURISTICS, False)
        highs = self._run_highs(**options)

        bound = abs(highs.getInfo().mip_dual_bound)  # PuLP 3 negates the objective to maximise it
        status = highs.getModelStatus()
        return Outcome(
            x=self._checked_values(),
            bound=bound if np.isfinite(bound) else None,
            timed_out=status == highspy.HighsModelStatus.kTimeLimit,
            infeasible=status == highspy.HighsModelStatus.kInfeasible,
        )

    def _checked_values(self) -> Ints | None:
        values = np.array([np.nan if variable.varValue is None else variable.varValue for variable in self.x])
        rounded = values.round()
        is_whole = abs(values - rounded) < Precision.WHOLE
        is_within_bounds = (rounded >= self._low) & (rounded <= self._high)
        return rounded.astype(np.int64) if (is_whole & is_within_bounds).all() else None


@contextmanager
def _own_scheduler() -> Iterator[None]:
    """Start and end without a HiGHS scheduler on this thread.

    Each calling thread has its own, so solves on other threads are untouched. It keeps the thread count of its first
    solve, and HiGHS refuses any other: ours after a user's own solve, and theirs after ours. One that is left behind
    can also deadlock Windows when its thread ends.
    """
    # Older releases have the same function only under the second, misleading name.
    reset = getattr(highspy.Highs, "resetThreadScheduler", None) or highspy.Highs.resetGlobalScheduler
    wait_for_workers = False
    reset(wait_for_workers)
    try:
        yield
    finally:
        reset(wait_for_workers)
