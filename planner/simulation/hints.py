"""A quick guess, from one replay, at where another unit would help."""

import numpy as np
from numba import njit

from planner.arrays import Floats, Ints
from planner.simulation.state import Records

SPARING = 0.02  # sparing a farther unit is worth a little even when the call was on time anyway


@njit(cache=True, nogil=True)
def spare_unit_gains(
    calls: Records, near_post: Ints, near_road: Floats, served: Records, reach: Floats, weight: Floats, gains: Floats
) -> None:
    """Add to `gains` roughly the weight of late calls that one more unit at each post would save.

    The extra unit takes each call that it is nearest to while free. Knock-on effects are ignored, so this only
    ranks the moves that are worth a replay of their own. `reach` and `weight` are calls by goals.
    """
    free_at = np.full(len(gains), -np.inf)
    for call in range(len(calls)):
        minute, took = calls[call].minute, served[call].road + served[call].wait
        for nth in range(near_post.shape[1]):
            post, road = near_post[call, nth], near_road[call, nth]
            if road >= took:
                break
            if free_at[post] <= minute:
                free_at[post] = served[call].cleared - served[call].wait
                for goal in range(reach.shape[1]):
                    gains[post] += weight[call, goal] * (1.0 if road <= reach[call, goal] < took else SPARING)
