"""The isochrones and districts of a plan, each drawn once however many shifts share it."""

import os
from collections.abc import Iterable, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple, TypeAlias

import numpy as np
import shapely
from shapely import MultiPolygon

from planner.arrays import Floats, Ints
from planner.errors import InputError
from planner.inputs.boundary import read_boundary
from planner.model.plan import Plan, PostPlan, ShiftPlan
from planner.network.districts import District, districts, first_due
from planner.network.isochrones import isochrone
from planner.network.land import DECIMALS, Land, as_multipolygon, make_land, rounded, valid
from planner.outputs.fleets import fleets
from planner.study import Study

SAME_LIMIT = 0.005  # drives that differ by less than this share move an outline by under a cell
FINE_ISOCHRONES = 2000  # more of them are drawn on wider cells, to bound the time and the files' size
Layout: TypeAlias = tuple[int, ...]  # the posts that share the service area out, rising
Coverage: TypeAlias = Mapping[str, Mapping[str, MultiPolygon]]  # by standard, then `PostPlan.key`


class Division(NamedTuple):
    first_due: Ints | None  # by node: the post that dispatch prefers; None without posts
    districts: tuple[District, ...]


@dataclass(frozen=True, eq=False)
class Shapes:
    land: Land
    area: MultiPolygon
    coverage: Mapping[str, Coverage]  # by shift
    divisions: Mapping[Layout, Division]  # for each shift's fleets, and for its ambulances together


def standards(study: Study) -> dict[str, float]:
    """The minutes of each kind of isochrone, on the standard's clock."""
    return {"response": study.config.standard.minutes, "backup": study.config.standard.backup_minutes}


def layout_of(study: Study, posts: Iterable[PostPlan]) -> Layout:
    return tuple(sorted(study.post_index(post.key) for post in posts if post.units))


def ambulance_posts(study: Study, shift: ShiftPlan) -> list[PostPlan]:
    """Those whose units stop the clock of the share on time."""
    is_ambulance = study.stands(study.kinds.ambulances)
    return [post for post in shift.posts if is_ambulance[study.post_index(post.key)]]


def draw_shapes(study: Study, plan: Plan) -> Shapes:
    staffed = {shift: np.flatnonzero(units) for shift, units in study.units_by_shift(plan.deployment).items()}
    land = study.land
    area = service_area(study, land)
    layouts = {layout_of(study, fleet.posts) for shift in plan.shifts for fleet in fleets(plan, shift)}
    layouts |= {layout_of(study, ambulance_posts(study, shift)) for shift in plan.shifts}
    minutes = study.dispatch_minutes()

    def divide(layout: Layout) -> Division:
        due = first_due(minutes, np.array(layout, np.int16)) if layout else None
        return Division(due, districts(land, area, minutes, np.array(layout), due))

    pool = ThreadPoolExecutor(min(os.cpu_count() or 1, 4))  # GEOS and GDAL release the GIL
    try:
        divided = pool.map(divide, layouts)
        coverage = _coverage(study, land, staffed, pool)
        divisions = dict(zip(layouts, divided, strict=True))
    finally:
        pool.shutdown(cancel_futures=True)
    return Shapes(land, area, coverage, divisions)


def service_area(study: Study, land: Land) -> MultiPolygon:
    """The boundary file's polygons, or else the land near the roads."""
    path = study.config.study.boundary
    if path is None:
        return land.near_roads()
    area = valid(rounded(as_multipolygon(shapely.set_precision(read_boundary(path), 10**-DECIMALS))))
    sample = land.lonlat(land.node_cell[:: len(land.node_cell) // 5000 + 1] + 0.5)
    if not shapely.contains_xy(area, *sample.T).any():
        remedy = "Check that it is this service's area, and that its coordinate system is right."
        raise InputError("the boundary holds none of the roads", remedy, file=path)
    return area


def _coverage(study: Study, land: Land, staffed: Mapping[int, Ints], pool: ThreadPoolExecutor) -> dict[str, Coverage]:
    """Each kind of unit reaches as far as its own delay and speed allow."""
    limits: list[Floats] = []
    limit_of: dict[tuple[int, str, int], int] = {}  # by shift, standard and post
    for shift, posts in staffed.items():
        for (standard, minutes), kind in product(standards(study).items(), study.kinds.every):
            limit = study.reach(shift, minutes, kind=kind)
            near = (i for i, other in enumerate(limits) if np.allclose(limit, other, SAME_LIMIT))
            index = next(near, len(limits))
            if index == len(limits):
                limits.append(limit)
            limit_of |= {(shift, standard, post): index for post in posts[study.kind_of_post[posts] == kind]}
    wanted: dict[int, set[int]] = {}
    for (_, _, post), index in limit_of.items():
        wanted.setdefault(post, set()).add(index)
    features = 2 * sum(map(len, staffed.values()))
    if features > FINE_ISOCHRONES:
        land = make_land(study.network, coarseness=min((features / FINE_ISOCHRONES) ** 0.4, 5))

    def draw(post: int) -> dict[int, MultiPolygon]:
        minutes = study.road_minutes[:, post] + study.handicap[post]
        return {index: isochrone(land, minutes, limits[index]) for index in wanted[post]}

    drawn = dict(zip(wanted, pool.map(draw, wanted), strict=True))
    return {
        study.shifts[shift].name: {
            standard: {study.posts[post].id: drawn[post][limit_of[shift, standard, post]] for post in posts}
            for standard in standards(study)
        }
        for shift, posts in staffed.items()
    }
