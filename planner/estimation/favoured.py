"""Where dispatch keeps preferring another station to our nearest, as its own map or fixed districts would make it."""

import numpy as np
from scipy.spatial import cKDTree

from planner.arrays import Bools, Ints
from planner.replay.habits import Favoured
from planner.replay.service import ServiceModel
from planner.tuning.estimation import Favouring


def find_favoured(model: ServiceModel, call: Ints, due_of_call: Ints, origin: Ints, staffed: Bools) -> Favoured | None:
    """From calls whose first-due station seemed to have a unit: that station, and the one that came. Or else None.

    The calls around a node vote. Another station is favoured there if it answered most of them.
    """
    if len(call) < Favouring.FEWEST_CALLS:
        return None
    xy = model.network.xy
    call_node = model.demand.node[call]
    nodes = np.unique(call_node)
    due = model.first_due(nodes, staffed).post

    _, voter = cKDTree(xy[call_node]).query(xy[nodes], Favouring.VOTERS)  # nodes by voters
    votes = np.where(due_of_call[voter] == due[:, None], origin[voter], -1)  # another district's calls abstain
    support = np.column_stack([(votes == vote[:, None]).sum(axis=1) for vote in votes.T]) * (votes >= 0)
    winner = votes[np.arange(len(nodes)), support.argmax(axis=1)]
    has_won = support.max(axis=1) >= np.maximum(Favouring.MAJORITY * (votes >= 0).sum(axis=1), Favouring.FEWEST_VOTES)
    favoured_at = np.where(has_won & (winner != due), winner, -1)
    if (favoured_at[np.searchsorted(nodes, call_node)] >= 0).mean() < Favouring.LEAST_SHARE:
        return None

    # Any other node follows the nearest one with calls, if they have the same first-due station.
    metres, like = cKDTree(xy[nodes]).query(xy, distance_upper_bound=Favouring.REACH_METRES, workers=-1)
    near = np.flatnonzero(np.isfinite(metres))
    near = near[favoured_at[like[near]] >= 0]
    due_there, due_road = model.first_due(near, staffed)
    is_alike = due_there == due[like[near]]
    favoured = Favoured(post=np.full(len(xy), -1, np.int32), seeming_road=np.zeros(len(xy), np.float32))
    favoured.post[near[is_alike]] = favoured_at[like[near[is_alike]]]
    favoured.seeming_road[near[is_alike]] = Favouring.SEEMING_SHARE * due_road[is_alike]
    return favoured
