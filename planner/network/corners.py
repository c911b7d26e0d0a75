"""Street corners: which junctions could be posts, and what they are called.

A corner's id is its name, such as "Kiln Road & Ring Road". Where junctions share a name, the id adds the position:
"Kiln Road & Ring Road (36.851N 76.123W)". A serial number would move to another junction when a namesake is added.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import count
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from planner.arrays import Bools, Floats, Ints
from planner.model.records import Post
from planner.network.graph import Network

NEAR_DEMAND_METRES = 2_000
# Of the degrees in an id, from about 100 m to 10 cm. The fewest that suffice are used, as they outlast a small shift.
ID_DECIMALS = (3, 4, 5, 6)
POST_DECIMALS = 6
MOVED_METRES = 30  # how far a newer road file may move a junction for its earlier id to find it
DEGREE_METRES = 111_320  # the most that a degree spans
_POSITION = r" \((\d+\.\d+)([NS]) (\d+\.\d+)([EW])(?: no\. \d+)?\)"
_SERIAL_NUMBER = r" \(\d+\)"  # in the ids of earlier releases


class _Streets(NamedTuple):
    """Those where a unit could wait."""

    is_junction: Bools  # by node: three or more meet
    node: Ints  # with `name`, each distinct pair of a node and a named street at it, in order of nodes
    name: Ints  # into `Network.names`


def _streets_at(network: Network) -> _Streets:
    street = ~network.limited_access & ~network.bridge & (network.rank <= 2)
    ends = np.r_[network.tail[street], network.head[street]].astype(np.int64)
    names = np.tile(network.name[street], 2)
    pairs = np.unique((ends * len(network.names) + names)[names > 0])
    return _Streets(np.bincount(ends, minlength=len(network.xy)) >= 3, *np.divmod(pairs, len(network.names)))


def junctions(network: Network, allowed: Bools, demand: Ints, most: int | None) -> Ints:
    """Up to so many, near the `demand` nodes: in each square of a grid, the one that through traffic needs most."""
    junction, named_node, _ = _streets_at(network)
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
    """By their cross streets. Several junctions may have the same."""
    return _names(network, _streets_at(network), nodes)


def corner_key(name: str) -> str:
    """The same for either order and any case of the streets, and for the id of each corner of that name."""
    return "&".join(sorted(_key_parts(name)))


def named_corners(network: Network, nodes: Ints, posts: Sequence[Post]) -> list[Post]:
    """Posts at those `junctions`. An id depends only on the roads, unless one of `posts` elsewhere has taken it."""
    if not len(nodes):
        return []
    streets = _streets_at(network)
    names = _names(network, streets, nodes)
    namesakes = _junctions_named(network, streets, names)
    return [_corner(node, namesakes[name], posts) for node, name in zip(nodes.tolist(), names, strict=True)]


def corner_with_id(network: Network, post_id: str, posts: Sequence[Post]) -> Post | None:
    """The corner that `named_corners` gives that id; None if there is none, or the id could mean several.

    An id with a position also finds its junction in a later road file, where the junction has moved a little or lost
    its namesakes. The post then keeps the id that was asked for.
    """
    if any(post.id == post_id and post.kind != "corner" for post in posts):
        return None
    position = re.search(f"{_POSITION}$", post_id)
    name = post_id[: position.start()] if position else post_id
    namesakes = _junctions_named(network, _streets_at(network), [name]).get(name)
    if namesakes is None:
        return None
    if position is None and len(namesakes.nodes) > 1:
        return None

    nodes = _near(network, namesakes.nodes, position) if position else namesakes.nodes
    corners = [_corner(node, namesakes, posts) for node in nodes.tolist()]
    for corner in corners:
        if corner.id == post_id:
            return corner
    return replace(corners[0], id=post_id, name=post_id) if corners else None


class _Namesakes(NamedTuple):
    """All the junctions of one name."""

    name: str
    nodes: Ints  # ascending
    lonlat: Floats  # a row for each


def _names(network: Network, streets: _Streets, nodes: Ints) -> list[str]:
    firsts = np.searchsorted(streets.node, nodes).tolist()
    lasts = np.searchsorted(streets.node, nodes, side="right").tolist()
    names = []
    for first, last in zip(firsts, lasts, strict=True):
        meeting = sorted(network.names[index] for index in streets.name[first:last].tolist())
        names.append(" & ".join([*meeting, "unnamed road"][:2]) if meeting else "Unnamed junction")
    return names


def _key_parts(name: str) -> list[str]:
    bare = re.sub(f"({_POSITION}|{_SERIAL_NUMBER})+$", "", name)
    return [" ".join(street.split()) for street in bare.casefold().split("&")]


def _junctions_named(network: Network, streets: _Streets, names: Iterable[str]) -> dict[str, _Namesakes]:
    """By name, for those of `names` that exist. Names that differ only in case count as one, as they do to a reader."""
    wanted = set(names)
    # Naming every junction of a large network is slow, so only those on the streets in question are named.
    wanted_streets = {street for name in wanted for street in _key_parts(name)}
    is_wanted = np.array([_key_parts(street)[0] in wanted_streets for street in network.names])
    named_count = np.bincount(streets.node, minlength=len(network.xy))
    wanted_count = np.bincount(streets.node[is_wanted[streets.name]], minlength=len(network.xy))
    possible = np.flatnonzero(streets.is_junction & (wanted_count >= np.minimum(named_count, 2)))

    nodes_by_name = defaultdict(list)
    for node, name in zip(possible.tolist(), _names(network, streets, possible), strict=True):
        nodes_by_name[name.casefold()].append(node)
    found = {}
    for name in wanted:
        if name.casefold() in nodes_by_name:
            nodes = np.array(nodes_by_name[name.casefold()])
            found[name] = _Namesakes(name, nodes, network.to_lonlat(network.xy[nodes]))
    return found


def _corner(node: int, namesakes: _Namesakes, posts: Sequence[Post]) -> Post:
    row = int(np.searchsorted(namesakes.nodes, node))
    lon, lat = namesakes.lonlat[row].round(POST_DECIMALS).tolist()
    taken = {post.id for post in posts if (post.kind, post.lon, post.lat) != ("corner", lon, lat)}
    post_id = next(post_id for post_id in _possible_ids(namesakes, row) if post_id not in taken)
    return Post(post_id, post_id, lon, lat, kind="corner")


def _possible_ids(namesakes: _Namesakes, row: int) -> Iterator[str]:
    """Without end, and the shortest first. No other junction could have any of them."""
    if len(namesakes.nodes) == 1:
        yield namesakes.name
    for decimals in ID_DECIMALS:
        rounded = namesakes.lonlat.round(decimals)
        alike = np.flatnonzero((rounded[:, 0] == rounded[row, 0]) & (rounded[:, 1] == rounded[row, 1]))
        lon, lat = rounded[row]
        position = f"{abs(lat):.{decimals}f}{'S' if lat < 0 else 'N'} {abs(lon):.{decimals}f}{'W' if lon < 0 else 'E'}"
        if len(alike) == 1:
            yield f"{namesakes.name} ({position})"
    # Junctions at the very same spot, as on two levels, can only be numbered.
    for number in count(int(np.searchsorted(alike, row)) + 1, len(alike)):
        yield f"{namesakes.name} ({position} no. {number})"


def _near(network: Network, nodes: Ints, position: re.Match[str]) -> Ints:
    """Those of `nodes` that the position in an id could stand for, the nearest first."""
    lat_text, north_south, lon_text, east_west = position.groups()
    lat = -float(lat_text) if north_south == "S" else float(lat_text)
    lon = -float(lon_text) if east_west == "W" else float(lon_text)
    decimals = len(lat_text.partition(".")[2])
    rounding_metres = np.hypot(0.5, 0.5) * 10.0**-decimals * DEGREE_METRES
    metres = np.linalg.norm(network.xy[nodes] - network.to_xy(np.array([lon]), np.array([lat])), axis=1)
    nearest_first = np.argsort(metres, kind="stable")
    return nodes[nearest_first[metres[nearest_first] <= rounding_metres + MOVED_METRES]]
