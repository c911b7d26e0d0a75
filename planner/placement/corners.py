"""Posts beyond today's stations: those that the study adds, and the best street corners."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from planner.arrays import Bools, Floats, Ints
from planner.errors import InputError, suggest
from planner.model.records import Note, Post
from planner.network.corners import corner_key, corner_names, junctions, named_corners
from planner.placement.limits import offered_load
from planner.placement.search.bounds import Bounds
from planner.placement.search.cover import ALWAYS_FREE, Cover
from planner.placement.search.problem import Points
from planner.placement.search.queueing import poisson_busy_chances, stable_fleet
from planner.placement.solver import merge_points
from planner.privacy.places import may_be_posts
from planner.replay.timing import ALL_WEEK
from planner.study import Study
from planner.tuning.placement import Corners


@dataclass(eq=False)
class Table:
    """A good posting order when any junction will do, and the quick model that it is good in."""

    model: Cover
    order: Ints


def with_further_posts(study: Study) -> Study:
    """Those of `[posts] added`, and then any street corners. The log knows nothing of them, so they follow the fit."""
    settings = study.config.posts
    if taken := sorted({post.id for post in study.posts} & settings.added.keys()):
        raise InputError(f"there is already a post {taken[0]!r}", "Give the new one another id.", where="[posts] added")
    added = [Post(name, name, lon, lat, kind="added") for name, (lon, lat) in settings.added.items()]
    for post in added:
        study.check_near_roads(post, where="[posts] added")
    study = study.with_posts(added)
    if not settings.street_corners:
        return study
    corners = corner_posts(study)
    return study.with_posts(corners).with_notes(corner_note(len(corners)))


def corner_note(count: int) -> Note:
    text = f"{count} street corners may be posts. Rule out any where no unit can park in [posts] exclude_corners."
    return Note("assumed", text)


def corner_posts(study: Study) -> list[Post]:
    """Those that good posting orders use, from the busiest shift to the quietest.

    In the models, the study's posts come first and the candidate junctions after them.
    """
    node, weight, off_road = study.demand.surface.points(ALL_WEEK, Corners.POINTS)
    candidates = junctions(study.network, _allowed(study), node, Corners.CANDIDATES)
    if not len(candidates):
        return []
    road = np.hstack([study.reach_minutes(node), study.network.router.minutes(candidates, node)])
    points = Points(*merge_points(road + off_road[:, None] <= study.reach(ALL_WEEK)[node, None], weight))
    most_units = np.append(_one_stand_each(study) * Corners.UNITS_A_POST, np.ones(len(candidates), np.int64))
    bounds = Bounds(np.zeros_like(most_units), most_units)

    loads = [offered_load(study, shift) for shift in range(len(study.shifts))]
    highest_middle_lowest = np.quantile(loads, [1, 0.5, 0])
    tables = [
        _table(study, points, load, absent, bounds) for absent in Corners.ABSENCES for load in highest_middle_lowest
    ]
    chosen = _used_by(tables, len(study.posts), bounds, np.random.default_rng(study.config.study.seed))
    return named_corners(study.network, candidates[chosen - len(study.posts)], study.posts)


def _one_stand_each(study: Study) -> Bools:
    """The open posts. With kinds, the first that is planned stands for all."""
    return study.open_posts & study.stands([int(np.argmax(study.kinds.planned))])


def _table(study: Study, points: Points, load: float, absent: float, bounds: Bounds) -> Table:
    """For a shift with that load, and about the fleet that the target needs."""
    fewest = stable_fleet(load)
    if study.policy.moves_free_units:
        hardly_ever_busy = 3 * fewest + 10
        model = Cover(*points, poisson_busy_chances(load, hardly_ever_busy), absent)
    else:
        model = Cover(*points, ALWAYS_FREE, Corners.STANDING_ABSENCE_FACTOR * absent)
    wanted = study.config.standard.share - absent / Corners.TARGET_RELIEF_DIVISOR
    fleet = model.fleet(wanted, study.config.search.min_gain, fewest, bounds)
    order = model.grown(bounds.kept, fleet, bounds)
    return Table(model, model.improved(order, bounds) if fleet <= Corners.SHAKEN_FLEET else order)


def _used_by(tables: list[Table], first_candidate: int, bounds: Bounds, random: np.random.Generator) -> Ints:
    """The candidates in the tables' orders, and then in other good orders, until there are enough."""
    chosen: dict[int, None] = {}  # a set that keeps its order
    for _ in range(Corners.ROUNDS):
        for table in tables:
            chosen |= dict.fromkeys(table.order[table.order >= first_candidate].tolist())
            if len(chosen) < Corners.COUNT and len(table.order) <= Corners.SHAKEN_FLEET:
                table.order = table.model.shaken(table.order, bounds, random)
    return np.array(list(chosen)[: Corners.COUNT], np.int64)


def helpful_corners(study: Study, node: Ints, weight: Floats, reach: Floats, count: int) -> list[Post]:
    """The best places for one more post, given calls and the road minutes within which each is reached."""
    candidates = junctions(study.network, _allowed(study), node, Corners.HELPFUL_CANDIDATES)
    if not len(candidates):
        return []
    posts_in_reach = (study.reach_minutes(node)[:, study.open_posts] <= reach[:, None]).sum(axis=1)
    still_late = weight * Corners.STILL_LATE**posts_in_reach
    road = study.network.router.minutes(candidates, node)
    nearer_wins_a_tie = 1 + 1e-3 / (1 + road)
    covers = (road <= reach[:, None]) * nearer_wins_a_tie
    chosen: list[int] = []
    for _ in range(count):
        gains = still_late @ covers
        best = int(gains.argmax())
        if gains[best] <= 0 or best in chosen:
            break
        chosen.append(best)
        still_late = still_late * np.where(covers[:, best], Corners.STILL_LATE_AFTER_NEW, 1)
    return named_corners(study.network, candidates[np.array(chosen, np.int64)], study.posts)


def may_be_suggested(study: Study) -> Bools:
    """The nodes that give away no home, and are not ruled out."""
    return may_be_posts(study.network, study.places) & _away_from(study, _ruled_out(study))


def _allowed(study: Study) -> Bools:
    """Those of them that are not at an existing post."""
    return may_be_suggested(study) & _away_from(study, study.post_node)


def _away_from(study: Study, nodes: Ints) -> Bools:
    xy = study.network.xy
    metres, _ = cKDTree(xy[nodes]).query(xy, distance_upper_bound=Corners.APART_METRES)
    return np.asarray(np.isinf(metres))


def _ruled_out(study: Study) -> Ints:
    """The nodes of `[posts] exclude_corners`."""
    network, excluded = study.network, study.config.posts.exclude_corners
    if not excluded:
        return np.zeros(0, np.int64)
    nodes = junctions(network, np.ones(len(network.xy), bool), network.stops, None)
    names = corner_names(network, nodes)
    keys = np.array([corner_key(name) for name in names], object)
    is_ruled_out = np.zeros(len(nodes), bool)
    for name in excluded:
        is_named = keys == corner_key(name)
        if not is_named.any():
            cause = f"there is no street corner {name!r}"
            raise InputError(cause, suggest(name, names), where="[posts] exclude_corners")
        is_ruled_out |= is_named
    return nodes[is_ruled_out]
