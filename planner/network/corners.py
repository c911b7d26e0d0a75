"""Street corners: which junctions could be posts, and what they are called."""

from collections.abc import Sequence

import numpy as np
from scipy.spatial import cKDTree

from planner.arrays import Bools, Ints
from planner.model.records import Post
from planner.network.graph import Network

NEAR_DEMAND_METRES = 2_000


def _streets_at(network: Network) -> tuple[Ints, Ints, Ints]:
    """The ends of the streets where a unit could wait; and each distinct pair of such a node and a street's name."""
    street = ~network.limited_access & ~network.bridge & (network.rank <= 2)
    ends, names = np.r_[network.tail[street], network.head[street]].astype(np.int64), np.tile(network.name[street], 2)
    return ends, *np.divmod(np.unique((ends * len(network.names) + names)[names > 0]), len(network.names))


def junctions(network: Network, allowed: Bools, demand: Ints, most: int | None) -> Ints:
    """Up to so many, near the `demand` nodes: in each square of a grid, the one that through traffic needs most."""
    ends, named_node, _ = _streets_at(network)
    junction = np.bincount(ends, minlength=len(network.xy)) >= 3
    two_names = junction & (np.bincount(named_node, minlength=len(network.xy)) >= 2)
    found = np.flatnonzero((two_names if two_names.sum() >= junction.sum() / 5 else junction) & allowed)
    if most is None:
        return found
    found = found[cKDTree(network.xy[demand]).query(network.xy[found])[0] <= NEAR_DEMAND_METRES]
    # The fastest road at a junction counts first, and then how late routing could do without it.
    speed = np.zeros(len(network.xy))
    fast = np.hypot(*(network.xy[network.head] - network.xy[network.tail]).T) / np.maximum(network.minutes, 1e-9)
    np.maximum.at(speed, np.r_[network.tail, network.head], np.tile(np.round(fast / 100), 2))
    found, metres = found[np.lexsort((-network.router.rank[found], -speed[found]))], 250.0
    while True:
        kept = found[np.unique((network.xy[found] // metres).astype(np.int64) @ (1, 2**24), return_index=True)[1]]
        if len(kept) <= most:
            return np.sort(kept)
        metres *= 1.1


def corner_names(network: Network, nodes: Ints) -> list[str]:
    """By their cross streets."""
    _, named_node, named = _streets_at(network)
    spans = zip(np.searchsorted(named_node, nodes), np.searchsorted(named_node, nodes, side="right"), strict=True)
    streets = (sorted(network.names[index] for index in named[first:last])[:2] for first, last in spans)
    return [" & ".join([*own, "unnamed road"][:2]) if own else "Unnamed junction" for own in streets]


def named_corners(network: Network, nodes: Ints, posts: Sequence[Post]) -> list[Post]:
    """Posts at those nodes, with ids that none of `posts` has."""
    taken, found = {post.id for post in posts}, []
    places = network.to_lonlat(network.xy[nodes]).round(6).tolist() if len(nodes) else []
    for name, (lon, lat) in zip(corner_names(network, nodes), places, strict=True):
        label, copy = name, 1
        while label in taken:
            label = f"{name} ({(copy := copy + 1)})"
        taken.add(label)
        found.append(Post(label, label, lon, lat, kind="corner"))
    return found
