"""Shrink a maximal-cover problem without losing its optimum, so that the solver has little left to do."""

import numpy as np

from planner.arrays import Bools, Floats

ROUNDS = 500
SLACK = 1e-9  # of the total demand, against rounding


def shortlist(covers: Bools, weight: Floats, start: Bools) -> tuple[Bools, Bools]:
    """A good choice of as many sites as `start` has, and sites that hold a best choice, that one included.

    Price each point at some p[i] between 0 and its weight, and value a site at the prices of the points it
    covers. No choice covers more than sum(w - p) plus the values of its sites (Lagrangian relaxation).
    Subgradient steps lower that bound, and a site goes once no choice with it can beat the best one known.
    """
    table, count = covers * 1.0, int(start.sum())
    best = _swapped(table, weight, start)
    known = weight @ (table @ best > 0)
    sites = np.flatnonzero(~_dominated(table))
    left, price, direction, step = table[:, sites], weight / 2, np.zeros(len(weight)), 2.0
    for turn in range(ROUNDS):
        if len(sites) <= count:
            break
        value = price @ left
        top = np.argsort(-value, kind="stable")[:count]
        bound = (weight - price).sum() + value[top].sum()
        if turn % (20 + count**2 // 20) == 0:  # swaps cost more the more sites are chosen
            rival = _swapped(table, weight, np.isin(np.arange(len(start)), sites[top]))
            if (covered := weight @ (table @ rival > 0)) > known:
                best, known = rival, covered
        excess = left[:, top].sum(axis=1) - 1
        excess[np.where(excess > 0, price <= 0, price >= weight)] = 0
        hopeful = bound - np.maximum(value[top[-1]] - value, 0) > known - SLACK * weight.sum()
        if not hopeful.all():
            sites, left = sites[hopeful], left[:, hopeful]
        direction = excess * weight + 0.7 * direction
        if bound <= known or not excess.any() or not direction.any():
            break
        price = np.clip(price - step * (bound - known) / (direction**2 / weight).sum() * direction, 0, weight)
        step *= 0.992
    return best, best | np.isin(np.arange(len(start)), sites)


def _dominated(table: Floats) -> Bools:
    """Sites that cover only part of what another does; of equal sites, all but the first."""
    shared = table.T @ table
    within = shared == np.diag(shared)[:, None]
    return np.logical_or.reduce(within & (~within.T | np.tri(len(within), k=-1, dtype=bool)), axis=1)


def _swapped(table: Floats, weight: Floats, chosen: Bools) -> Bools:
    """Make the best exchange of one site for another, for as long as it gains."""
    chosen = chosen.copy()
    while True:
        own = np.flatnonzero(chosen)
        depth = table[:, own].sum(axis=1)
        thin = depth <= 1  # no other point can be won or lost
        bare = weight[thin] * (depth[thin] == table[thin][:, own].T)  # without each chosen site in turn
        gains = bare @ table[thin]
        gains -= gains[np.arange(len(own)), own, None]
        out, into = np.unravel_index(gains.argmax(), gains.shape)
        if gains[out, into] <= SLACK * weight.sum():
            return chosen
        chosen[[own[out], into]] = False, True
