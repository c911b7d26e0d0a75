"""Shrink a maximal-cover problem without losing its optimum, so that the solver has little left to do.

This is Lagrangian relaxation. Give each point a price between 0 and its weight, and value a site at the prices of the
points that it covers. Then, whatever the prices, no choice of sites covers more than

    sum(weight - price) + sum(value of the chosen sites)

The bound is greatest for the most valuable sites, and subgradient steps on the prices lower it. A site is ruled out
once the bound for every choice that includes it is below the best choice known, the incumbent.
"""

from typing import NamedTuple

import numpy as np

from planner.arrays import Bools, Floats, Ints
from planner.tuning.solver import Shortlist


class Shortlisted(NamedTuple):
    incumbent: Bools  # by site: a good choice
    candidates: Bools  # by site: they hold a best choice, and the incumbent


def shortlist(covers: Bools, weight: Floats, start: Bools) -> Shortlisted:
    """For the choice of as many sites as `start` marks. `covers` is points by sites, and every weight is positive."""
    cover_matrix = covers * 1.0  # products of floats are far quicker
    count = int(start.sum())
    slack = Shortlist.SLACK * weight.sum()
    swap_interval = Shortlist.SWAP_INTERVAL + count**2 // Shortlist.SWAP_COST_DIVISOR

    incumbent = _improve_by_swaps(cover_matrix, weight, start)
    incumbent_demand = _demand_covered(cover_matrix, weight, incumbent)
    candidates = np.flatnonzero(~_dominated(cover_matrix))
    candidate_matrix = cover_matrix[:, candidates]
    price = weight * Shortlist.FIRST_PRICE
    direction: Floats = np.zeros(len(weight))
    step_factor = Shortlist.FIRST_STEP

    for iteration in range(Shortlist.ROUNDS):
        if len(candidates) <= count:
            break
        # The relaxation's optimum: the most valuable candidates.
        value = price @ candidate_matrix
        leaders = np.argsort(-value, kind="stable")[:count]
        bound = (weight - price).sum() + value[leaders].sum()
        subgradient = _subgradient(candidate_matrix[:, leaders], price, weight)

        if iteration % swap_interval == 0:
            rival = _improve_by_swaps(cover_matrix, weight, _as_mask(candidates[leaders], len(start)))
            rival_demand = _demand_covered(cover_matrix, weight, rival)
            if rival_demand > incumbent_demand:
                incumbent = rival
                incumbent_demand = rival_demand

        # To include another site, the relaxation gives up its least valuable leader.
        bound_with_site = bound - np.maximum(value[leaders[-1]] - value, 0)
        can_win = bound_with_site > incumbent_demand - slack
        if not can_win.all():
            candidates = candidates[can_win]
            candidate_matrix = candidate_matrix[:, can_win]

        direction = subgradient * weight + Shortlist.MOMENTUM * direction
        if bound <= incumbent_demand or not subgradient.any() or not direction.any():
            break
        # Polyak's step, in a norm that lets each price move in proportion to its point's weight.
        step = step_factor * (bound - incumbent_demand) / (direction**2 / weight).sum()
        price = np.clip(price - step * direction, 0, weight)
        step_factor *= Shortlist.STEP_DECAY

    return Shortlisted(incumbent, incumbent | _as_mask(candidates, len(start)))


def _subgradient(leader_matrix: Floats, price: Floats, weight: Floats) -> Floats:
    """The slope of the bound in each price: the leaders that cover the point, less one; 0 where the price is stuck."""
    slope = leader_matrix.sum(axis=1) - 1
    is_at_limit = np.where(slope > 0, price <= 0, price >= weight)
    slope[is_at_limit] = 0
    return slope


def _dominated(cover_matrix: Floats) -> Bools:
    """Sites that cover only part of what another does; of equal sites, all but the first."""
    shared_points = cover_matrix.T @ cover_matrix  # sites by sites
    is_subset = shared_points == np.diag(shared_points)[:, None]  # [a, b]: b covers all that a does
    is_superset = is_subset.T
    comes_later = np.tri(len(is_subset), k=-1, dtype=bool)  # [a, b]: a > b
    return np.logical_or.reduce(is_subset & (~is_superset | comes_later), axis=1)


def _improve_by_swaps(cover_matrix: Floats, weight: Floats, chosen: Bools) -> Bools:
    """Make the best exchange of one site for another, for as long as it gains."""
    chosen = chosen.copy()
    while True:
        chosen_sites = np.flatnonzero(chosen)
        depth = cover_matrix[:, chosen_sites].sum(axis=1)
        at_stake = depth <= 1  # no other point can be won or lost by one exchange
        stake_matrix = cover_matrix[at_stake]

        # Chosen sites by points: the demand that is uncovered once that site is taken away.
        uncovered_without = weight[at_stake] * (depth[at_stake] == stake_matrix[:, chosen_sites].T)
        # Chosen sites by all sites: what the second covers of that, less what the first did.
        recovered = uncovered_without @ stake_matrix
        lost = recovered[np.arange(len(chosen_sites)), chosen_sites]
        gain = recovered - lost[:, None]

        leaving, entering = np.unravel_index(gain.argmax(), gain.shape)
        if gain[leaving, entering] <= Shortlist.SLACK * weight.sum():
            return chosen
        chosen[chosen_sites[leaving]] = False
        chosen[entering] = True


def _demand_covered(cover_matrix: Floats, weight: Floats, chosen: Bools) -> float:
    return float(weight @ (cover_matrix @ chosen > 0))


def _as_mask(sites: Ints, length: int) -> Bools:
    return np.isin(np.arange(length), sites)
