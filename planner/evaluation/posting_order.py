"""Which posts to hold as units get busy."""

import numpy as np

from planner.arrays import Bools, Floats, Ints
from planner.study import Study
from planner.tuning.evaluation import Posting


def posting_order(study: Study, shift: int, units: Ints) -> Ints:
    """A post for each unit, one kind after another: with k of a kind free, hold its first k. `units` is by post."""
    covers, weight = _covered_points(study, shift)
    orders = [_order_of_kind(study, units * study.stands([kind]), covers, weight) for kind in study.kinds.every]
    return np.concatenate(orders)


def _order_of_kind(study: Study, units: Ints, in_reach: Bools, weight: Floats) -> Ints:
    """It is built down from the full plan, giving up the least useful unit each time, because a fleet
    spends most of its time near the top. Each level is the one below plus a post, so one move suffices.
    The units that posts must keep come first.

    A point that d units cover is missed with the chance q^d, where q is `Posting.TAKEN_SOON`. So giving up a unit
    loses, but for a constant factor, the sum of weight * q^d over the points that it covers.
    """
    posts = np.flatnonzero(units)
    covers = in_reach[:, posts].astype(np.float32)
    left = units[posts]
    kept = np.minimum([study.posts[post].min_units for post in posts], left)
    depth = covers @ left.astype(np.float32)
    loss = (weight * Posting.TAKEN_SOON ** depth.astype(float)) @ covers

    given_up = []
    while left.any():
        can_give = left > kept
        if not can_give.any():
            can_give = left > 0
        least_useful = np.argmin(np.where(can_give, loss, np.inf))
        left[least_useful] -= 1
        given_up.append(int(posts[least_useful]))

        # Its points go from q^d to q^(d - 1), for every post that covers them.
        points = np.flatnonzero(covers[:, least_useful])
        missed = weight[points] * Posting.TAKEN_SOON ** depth[points].astype(float)
        loss += (missed * (1 / Posting.TAKEN_SOON - 1)) @ covers[points]
        depth[points] -= 1
    return np.array(given_up[::-1], np.int64)


def _covered_points(study: Study, shift: int) -> tuple[Bools, Floats]:
    """Points by posts, whether in reach; and the points' weights. Each point is there once for each standard."""
    node, weight, off_road = study.demand.surface.points(shift, Posting.POINTS)
    standard = study.config.standard
    in_standard = study.covers(shift, node, off_road, standard.minutes)
    in_backup = study.covers(shift, node, off_road, standard.backup_minutes)
    return np.vstack([in_standard, in_backup]), np.r_[weight, weight / Posting.BACKUP_DISCOUNT]
