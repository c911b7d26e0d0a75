"""Which posts to hold as units get busy."""

import numpy as np

from planner.arrays import Ints
from planner.study import Study

TAKEN_SOON = 0.1  # the chance that a unit free now is gone before the next call in its area


def posting_order(study: Study, shift: int, units: Ints) -> Ints:
    """A post for each unit: with k units free, hold the first k.

    It is built down from the full plan, giving up the least useful unit each time, because a fleet
    spends most of its time near the top. Each level is the one below plus a post, so one move suffices.
    The units that posts must keep come first.
    """
    node, weight, off_road = study.demand.surface.points(shift, 2_000)
    posts = np.flatnonzero(units)
    standard = study.config.standard
    # The backup standard decides once few units are left.
    reached = np.vstack([study.covers(shift, node, off_road, m) for m in (standard.minutes, standard.backup_minutes)])
    covers, weight = reached[:, posts].astype(np.float32), np.r_[weight, weight / 10]
    left, dropped = units[posts], []
    kept, depth = np.minimum([study.posts[post].min_units for post in posts], left), covers @ left.astype(np.float32)
    loss = (weight * TAKEN_SOON ** depth.astype(float)) @ covers
    while left.any():
        least = np.argmin(np.where(left > kept * (left > kept).any(), loss, np.inf))
        left[least] -= 1
        dropped.append(int(posts[least]))
        own = np.flatnonzero(covers[:, least])
        loss += (weight[own] * TAKEN_SOON ** depth[own].astype(float) * (1 / TAKEN_SOON - 1)) @ covers[own]
        depth[own] -= 1
    return np.array(dropped[::-1], np.int64)
