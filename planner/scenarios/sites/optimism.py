"""The winner's curse: sites are chosen on the calls that also judge them, so the best one has had some luck."""

from collections.abc import Sequence

import numpy as np

from planner.arrays import Floats
from planner.evaluation.judge import Judge
from planner.replay.service import Orders
from planner.tuning.sites import SiteSearches


def on_time_by_day(judge: Judge, orders: Orders) -> Floats:
    """For each day of the log with a scored call: its calls on time, as a share of all the log's."""
    log = judge.sampler.sample("logged", list(orders))
    entries = np.flatnonzero(log.scored)
    if not len(entries):
        return np.zeros(0)
    on_time = log.outcomes(log.run(orders), entries)["on_time"]
    _, day = np.unique(judge.study.demand.day[log.source[entries]], return_inverse=True)
    return np.bincount(day, on_time) / len(entries)


def optimism_of_choosing(by_day: Sequence[Floats], seed: int) -> float:
    """Efron's bootstrap, over the choices that were tried: draw the log's days afresh, and choose again.

        optimism = mean over draws of (the winner's lead in the draw - its lead in the log)

    A lead is over the mean of all the choices, so the luck that they share cancels.
    """
    lead = np.array(by_day) - np.mean(by_day, axis=0)  # choices by days
    days = lead.shape[1]
    if not days:
        return 0.0
    times_drawn = np.random.default_rng(seed).multinomial(days, np.full(days, 1 / days), SiteSearches.RESAMPLES)
    in_draws = times_drawn @ lead.T  # draws by choices
    winner = in_draws.argmax(axis=1)
    return max(float((in_draws.max(axis=1) - lead.sum(axis=1)[winner]).mean()), 0.0)
