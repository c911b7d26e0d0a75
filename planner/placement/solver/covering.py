"""The covering programs: the most demand from so many sites, the fewest sites for so much, and the expected cover.

`covers` is points by sites, `weight` is by point, and `forced` marks the sites that must be chosen. In the
formulations, x[j] is the units at site j, and y[i] says that point i is covered.
"""

import numpy as np

from planner.arrays import Bools, Floats, Ints
from planner.placement.solver.points import add_cover, covered_demand, merge_points
from planner.placement.solver.program import IntegerProgram, sum_of
from planner.placement.solver.reduction import Shortlisted, shortlist
from planner.placement.solver.solution import Solution, relative_gap
from planner.tuning.solver import FewestSites, Precision, Seeding, TimeLimit


def greedy_cover(covers: Bools, weight: Floats, forced: Bools, sites: int, needed: float) -> Ints:
    """Add the site that covers most new demand, until there are `sites` or `needed` is covered. 0 or 1 for each."""
    chosen = forced.copy()
    uncovered = ~covers[:, chosen].any(axis=1)
    while chosen.sum() < sites and uncovered.any() and weight[~uncovered].sum() < needed:
        best_site = np.argmax(weight[uncovered] @ covers[uncovered])
        chosen[best_site] = True
        uncovered &= ~covers[:, best_site]
    return chosen.astype(np.int64)


def maximal_cover(
    covers: Bools,
    weight: Floats,
    sites: int,
    *,
    forced: Bools | None = None,
    time_limit_seconds: float = TimeLimit.SECONDS,
) -> Solution:
    """Cover the most demand from at most `sites` sites.

        maximise    sum(weight[i] y[i])
        subject to  y[i] <= sum(x[j] covering i),  sum(x) <= sites,  x binary,  y <= 1

    The program sees only the sites of a `shortlist`, which has the same optimum.
    """
    covers, weight = merge_points(covers, weight)
    if forced is None:
        forced = np.zeros(covers.shape[1], bool)
    incumbent, candidates = _shortlist_beside_forced(covers, weight, forced, sites)
    reduced = merge_points(covers & candidates, weight)

    program = IntegerProgram(low=forced.astype(np.int64), high=candidates.astype(np.int64))
    program.maximise(add_cover(program, reduced.covers, reduced.weight[:, None]))
    program.at_most(sum_of(program.x), int(sites))
    outcome = program.solve(seconds=time_limit_seconds, heuristics=False)

    best: Ints = incumbent.astype(np.int64)
    if outcome.x is not None and outcome.x.sum() <= sites:
        best = _covering_more(covers, weight, outcome.x, best)
    return Solution(best, relative_gap(covered_demand(covers, weight, best), outcome.bound), outcome.timed_out)


def _shortlist_beside_forced(covers: Bools, weight: Floats, forced: Bools, sites: int) -> Shortlisted:
    """The shortlist for the demand that the forced sites leave, with those sites put back in."""
    greedy = greedy_cover(covers, weight, forced, sites, needed=np.inf) > 0
    freely_chosen = greedy & ~forced
    if not freely_chosen.any():
        return Shortlisted(incumbent=greedy, candidates=np.ones(len(forced), bool))
    uncovered = ~covers[:, forced].any(axis=1)
    incumbent, candidates = shortlist(covers[uncovered], weight[uncovered], freely_chosen)
    return Shortlisted(incumbent | forced, candidates | forced)


def _covering_more(covers: Bools, weight: Floats, preferred: Ints, other: Ints) -> Ints:
    """Of two placements, the one that covers more demand; `preferred` if they tie."""
    return max(preferred, other, key=lambda units: covered_demand(covers, weight, units))


def fewest_sites(
    covers: Bools, weight: Floats, needed: float, *, forced: Bools, time_limit_seconds: float = TimeLimit.SECONDS
) -> Solution:
    """The fewest sites that cover `needed` demand, or all that can be covered; ties go to more demand.

    The gap is that of the number of sites or, once that is proved, of the demand.
    """
    covers, weight = merge_points(covers, weight)
    needed = min(needed, weight.sum()) - FewestSites.DEMAND_SLACK * weight.sum()
    seconds_for_count = time_limit_seconds * FewestSites.COUNT_TIME_SHARE
    seconds_for_demand = time_limit_seconds - seconds_for_count

    fewest = _partial_set_cover(covers, weight, needed, forced, seconds_for_count)
    count = int(fewest.units.sum())
    fullest = maximal_cover(covers, weight, count, forced=forced, time_limit_seconds=seconds_for_demand)
    return Solution(
        units=_covering_more(covers, weight, fullest.units, fewest.units),
        gap=fullest.gap if fewest.gap == 0 else fewest.gap,
        timed_out=fewest.timed_out or fullest.timed_out,
    )


def _partial_set_cover(covers: Bools, weight: Floats, needed: float, forced: Bools, seconds: float) -> Solution:
    """Any smallest set of sites that covers `needed` demand.

    minimise    sum(x)
    subject to  sum(weight[i] y[i]) >= needed,  y[i] <= sum(x[j] covering i),  x binary,  y <= 1
    """
    sites = len(forced)
    program = IntegerProgram(low=forced.astype(np.int64), high=np.ones(sites, np.int64))
    program.minimise(sum_of(program.x))
    if len(weight):
        scale = Precision.SCALE / weight.sum()
        program.at_least(add_cover(program, covers, weight[:, None] * scale), needed * scale)
    outcome = program.solve(seconds=seconds)

    best = greedy_cover(covers, weight, forced, sites, needed)
    if outcome.x is not None and covered_demand(covers, weight, outcome.x) >= needed - Precision.TINY:
        best = min(outcome.x, best, key=lambda units: int(units.sum()))
    fewest_possible = None if outcome.bound is None else np.ceil(outcome.bound - FewestSites.BOUND_SLACK)
    return Solution(best, relative_gap(int(best.sum()), fewest_possible), outcome.timed_out)


def expected_cover(
    covers: Bools, worth: Floats, start: Ints, low: Ints, high: Ints, *, time_limit_seconds: float = TimeLimit.SECONDS
) -> Solution:
    """Place as many units as `start` has, and no worse. `start`, `low` and `high` are units by site.

        maximise    sum(worth[i, k] y[i, k])
        subject to  sum(y[i, :]) <= sum(x[j] covering i),  sum(x) = sum(start),  low <= x <= high,  x whole,  y <= 1

    `worth[i, k]` is what one more covering unit adds at point i when it has k, and must fall with k. The answer only
    seeds a search, so the solver stops at the root node.
    """

    def total_worth(units: Ints) -> float:
        covering_units = covers @ units
        y = np.arange(worth.shape[1]) < covering_units[:, None]
        return float((worth * y).sum())

    fleet = int(start.sum())
    program = IntegerProgram(low, high)
    program.maximise(add_cover(program, covers, worth))
    program.exactly(sum_of(program.x), fleet)
    outcome = program.solve(
        seconds=time_limit_seconds, most_nodes=Seeding.MOST_NODES, relative_gap=Seeding.RELATIVE_GAP
    )

    best = start
    if outcome.x is not None and outcome.x.sum() == fleet:
        best = max(outcome.x, start, key=total_worth)
    return Solution(best, relative_gap(total_worth(best), outcome.bound), outcome.timed_out)
