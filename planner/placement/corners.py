"""Choose the street corners that may be posts."""

import re

import numpy as np
from scipy.spatial import cKDTree
from scipy.special import pdtr

from planner.arrays import Bools, Floats, Ints
from planner.errors import InputError, suggest
from planner.model.records import Note, Post
from planner.network.corners import corner_names, junctions, named_corners
from planner.placement.bounds import Bounds, offered_load
from planner.placement.cover import Cover
from planner.placement.solver import merge_points
from planner.privacy.places import may_be_posts
from planner.study import Study

STREET_CORNERS = 100
CANDIDATES, POINTS = 1_200, 6_000
APART_METRES = 300  # from the existing posts, and from a corner that is ruled out
ABSENT = (0.2, 0.12)  # see `Cover`
ROUNDS, SHAKEN_UNITS = 4, 40  # of other good orders, for fleets up to that size


def corner_posts(study: Study) -> tuple[list[Post], list[Note]]:
    corners = _best_corners(study, STREET_CORNERS)
    text = (
        f"{len(corners)} street corners may be posts. Rule out any where no unit can park in [posts] exclude_corners."
    )
    return corners, [Note("assumed", text)]


def _best_corners(study: Study, count: int) -> list[Post]:
    """Those that good posting orders use, from the quietest shift to the busiest, when any junction will do."""
    network, (node, weight, off_road) = study.network, study.demand.surface.points(-1, POINTS)
    sites = junctions(network, _allowed(study), node, CANDIDATES)
    if not len(sites):
        return []
    road = (
        np.hstack([study.road_minutes[node] + study.handicap, network.router.minutes(sites, node)]) + off_road[:, None]
    )
    posts, reach = len(study.posts), study.reach(-1)[node, None]
    bounds = Bounds(np.zeros(road.shape[1], np.int64), np.r_[study.open_posts * 3, np.ones(len(sites), np.int64)])
    loads = np.quantile([offered_load(study, shift) for shift in range(len(study.shifts))], [1, 0.5, 0])
    covers, weight = merge_points(road <= reach, weight)
    random, chosen = np.random.default_rng(study.config.study.seed), dict[int, None]()
    tables = [_table(study, covers, weight, load, absent, bounds) for absent in ABSENT for load in loads]
    for _ in range(ROUNDS):
        for nth, (cover, order) in enumerate(tables):
            chosen |= dict.fromkeys(order[order >= posts].tolist())
            if len(chosen) < count:
                tables[nth] = cover, cover.shaken(order, bounds, random) if len(order) <= SHAKEN_UNITS else order
    return named_corners(network, sites[np.array(list(chosen)[:count], np.int64) - posts], study.posts)


def _table(
    study: Study, covers: Bools, weight: Floats, load: float, absent: float, bounds: Bounds
) -> tuple[Cover, Ints]:
    """The quick model of a shift with that load, and its best order for about the fleet that the target needs."""
    standard, fewest = study.config.standard, int(np.ceil(load + load**0.5))
    if study.config.move_ups.policy == "full":
        cover = Cover(covers, weight, np.diff(pdtr(np.arange(3 * fewest + 10), load), prepend=0), absent)
    else:
        cover = Cover(covers, weight, np.ones(1), 2 * absent)
    # The model counts a unit on its way as reaching nothing, so it asks for less than the target.
    units = cover.fleet(standard.share - absent / 10, study.config.search.min_gain, fewest, bounds)
    order = cover.grown(np.zeros(0, np.int64), units, bounds)
    return cover, cover.improved(order, bounds) if units <= SHAKEN_UNITS else order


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
