"""A quick guess, from one replay, at where another unit would help."""

from typing import NamedTuple

import numpy as np

from planner.arrays import Floats, Ints
from planner.compiled import kernel
from planner.simulation.state import Records
from planner.tuning.replay import SPARING_A_UNIT


class Candidates(NamedTuple):
    """The calls that a further unit of one kind might take."""

    minute: Floats
    near_post: Ints  # as in `Arrivals`
    near_road: Floats


@kernel
def spare_unit_gains(
    calls: Candidates, handicap: Floats, served: Records, reach: Floats, weight: Floats, gains: Floats
) -> None:
    """Add to `gains`, by post, roughly the weight of the late calls that one more unit there would save.

    The extra unit takes each call that it would have been at sooner, if it is free. Knock-on effects are ignored, so
    this only ranks the moves that are worth a replay of their own. `handicap`, by post, and `reach` are in road
    minutes; `reach` and `weight` are calls by goals.
    """
    free_at = np.full(len(gains), -np.inf)
    for call in range(len(served)):
        outcome = served[call]
        took = outcome.road + outcome.wait
        if outcome.from_post:
            took += handicap[outcome.post]
        for choice in range(calls.near_post.shape[1]):
            post = calls.near_post[call, choice]
            would_take = calls.near_road[call, choice] + handicap[post]
            if would_take >= took or free_at[post] > calls.minute[call]:
                continue
            free_at[post] = outcome.cleared - outcome.wait
            for goal in range(reach.shape[1]):
                saves_the_call = would_take <= reach[call, goal] < took
                gains[post] += weight[call, goal] * (1.0 if saves_the_call else SPARING_A_UNIT)
