"""Street corners that would make good extra posts."""

from collections.abc import Sequence

import numpy as np
from scipy.spatial import cKDTree
from scipy.spatial.distance import cdist

from planner.arrays import Bools, Floats, Ints
from planner.model.records import Post
from planner.network.graph import Network

APART_METRES = 500  # from each other and from the existing posts


def street_corners(
    network: Network, node: Ints, weight: Floats, posts: Sequence[Post], count: int, among: Bools | None = None
) -> list[Post]:
    """Up to `count` junctions, each the one that most shortens the squared distance from demand to a post."""
    street = ~network.limited_access & ~network.bridge & (network.rank <= 2)
    ends = np.r_[network.tail[street], network.head[street]].astype(np.int64)
    names = np.tile(network.name[street], 2)
    named_node, named = np.divmod(np.unique((ends * len(network.names) + names)[names > 0]), len(network.names))
    junction = np.bincount(ends, minlength=len(network.xy)) >= 3
    two_names = junction & (np.bincount(named_node, minlength=len(network.xy)) >= 2)
    corners = np.flatnonzero(two_names if two_names.sum() >= junction.sum() / 5 else junction)
    corners = corners if among is None else corners[among[corners]]
    if not len(corners):
        return []
    demand = network.xy[node]
    corners = np.unique(corners[cKDTree(network.xy[corners]).query(demand)[1]])
    existing = network.to_xy(*np.array([(post.lon, post.lat) for post in posts]).T)
    squared = cdist(network.xy[corners], demand, "sqeuclidean").astype(np.float32)
    nearest = cdist(existing, demand, "sqeuclidean").min(axis=0).astype(np.float32)
    allowed = cdist(existing, network.xy[corners]).min(axis=0) >= APART_METRES
    chosen: list[int] = []
    while len(chosen) < count and allowed.any():
        best = np.argmax(np.where(allowed, np.maximum(nearest - squared, 0) @ weight.astype(np.float32), -1))
        chosen.append(corners[best])
        nearest = np.minimum(nearest, squared[best])
        allowed &= np.hypot(*(network.xy[corners] - network.xy[corners[best]]).T) >= APART_METRES
    taken, found = {post.id for post in posts}, []
    for corner, (lon, lat) in zip(chosen, network.to_lonlat(network.xy[chosen]).round(6).tolist(), strict=True):
        streets = sorted(network.names[index] for index in named[named_node == corner])[:2]
        name = label = " & ".join([*streets, "unnamed road"][:2]) if streets else "Unnamed junction"
        copy = 1
        while label in taken:
            label = f"{name} ({(copy := copy + 1)})"
        taken.add(label)
        found.append(Post(label, label, lon, lat, kind="corner"))
    return found
