"""Choose the street corners that may be posts."""

import re

import numpy as np
from scipy.spatial import cKDTree

from planner.arrays import Bools, Floats, Ints
from planner.errors import InputError, suggest
from planner.estimation.privacy import may_be_posts
from planner.model.records import Note, Post
from planner.network.corners import corner_names, junctions, named_corners
from planner.placement.bounds import Bounds, offered_load
from planner.placement.cover import Cover
from planner.study import Study

STREET_CORNERS = 100
CANDIDATES, POINTS = 1_200, 6_000
APART_METRES = 300  # from the existing posts, and from a corner that is ruled out
# Units are often a little off their posts, so some tables are drawn up for less than the whole reach.
TABLES = ((1.0, 0.1), (0.9, 0.2), (1.0, 0.3), (0.8, 0.2))  # the share of the reach, and `Cover.absent`


def corner_posts(study: Study) -> tuple[list[Post], list[Note]]:
    corners = _best_corners(study, STREET_CORNERS)
    text = (
        f"{len(corners)} street corners may be posts. Rule out any where no unit can park in [posts] exclude_corners."
    )
    return corners, [Note("assumed", text)]


def _best_corners(study: Study, count: int) -> list[Post]:
    """Those that the best posting orders use, for fleets from small to ample, when any junction may be a post."""
    network, (node, weight, off_road) = study.network, study.demand.surface.points(-1, POINTS)
    sites = junctions(network, _allowed(study), node, CANDIDATES)
    if not len(sites):
        return []
    road = (
        np.hstack([study.road_minutes[node] + study.handicap, network.router.minutes(sites, node)]) + off_road[:, None]
    )
    posts, reach = len(study.posts), study.reach(-1)[node, None]
    bounds = Bounds(np.zeros(road.shape[1], np.int64), np.r_[study.open_posts * 1, np.ones(len(sites), np.int64)])
    load = max(offered_load(study, shift) for shift in range(len(study.shifts)))
    chosen: dict[int, None] = {}
    for size in (1.0, 0.6, 1.4, 0.35):
        for share, absent in TABLES:
            cover = Cover.of(road <= reach * share, weight, np.full(5, 0.2), absent)
            units = int(np.clip(size * max(0.7 * study.stations.sum(), 1.5 * load, 6), 2, 60))
            order = cover.improved(cover.grown(np.zeros(0, np.int64), units, bounds), bounds)
            chosen |= dict.fromkeys(order[order >= posts].tolist())
            if len(chosen) >= count:
                break
        if len(chosen) >= count:
            break
    return named_corners(network, sites[np.array(list(chosen)[:count], np.int64) - posts], study.posts)


def helpful_corners(study: Study, node: Ints, weight: Floats, reach: Floats, count: int) -> list[Post]:
    """The best places for one more post, given calls and the road minutes within which each is reached."""
    sites = junctions(study.network, _allowed(study), node, CANDIDATES // 4)
    if not len(sites):
        return []
    road = study.network.router.minutes(sites, node)
    left = weight * 0.2 ** (study.road_minutes[node][:, study.open_posts] <= reach[:, None]).sum(axis=1)
    # Of corners that reach the same calls, the nearest to them.
    covers, chosen = (road <= reach[:, None]) * (1 + 1e-3 / (1 + road)), []
    for _ in range(count):
        if (gains := left @ covers).max() > 0 and gains.argmax() not in chosen:
            chosen.append(gains.argmax())
            left = left * np.where(covers[:, chosen[-1]], 0.1, 1)
    return named_corners(study.network, sites[np.array(chosen, np.int64)], study.posts)


def _allowed(study: Study) -> Bools:
    """The nodes that give away no home, are not ruled out, and are not at an existing post."""
    network, away = study.network, study.network.xy[study.post_node]
    if ruled_out := study.config.posts.exclude_corners:
        nodes = junctions(network, np.ones(len(network.xy), bool), network.stops, None)
        names = corner_names(network, nodes)
        keys = np.array([_key(name) for name in names], object)
        for name in ruled_out:
            if not (found := keys == _key(name)).any():
                raise InputError(
                    f"there is no street corner {name!r}", suggest(name, names), where="[posts] exclude_corners"
                )
            away = np.vstack([away, network.xy[nodes[found]]])
    near = np.isfinite(cKDTree(away).query(network.xy, distance_upper_bound=APART_METRES)[0])
    return may_be_posts(network, study.places) & ~near


def _key(name: str) -> str:
    """The same for either order of the streets, and for each corner of that name."""
    return "&".join(sorted(" ".join(street.split()) for street in re.sub(r" \(\d+\)$", "", name).casefold().split("&")))
