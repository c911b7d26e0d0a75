"""The isochrones and districts of a plan, each drawn once however many shifts share it."""

import os
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np
import shapely
from shapely import MultiPolygon

from planner.arrays import Floats, Ints
from planner.errors import InputError
from planner.inputs.boundary import read_boundary
from planner.model.plan import Plan
from planner.network.districts import District, districts, first_due
from planner.network.isochrones import isochrone
from planner.network.land import DECIMALS, Land, as_multipolygon, make_land, rounded, valid
from planner.study import Study

SAME_LIMIT = 0.005  # drives that differ by less than this share move an outline by under a cell
FINE_ISOCHRONES = 2000  # more of them are drawn on wider cells, to bound the time and the files' size


@dataclass(frozen=True, eq=False)
class ShiftShapes:
    coverage: Mapping[str, Mapping[str, MultiPolygon]]  # by kind, then post id
    districts: tuple[District, ...]


@dataclass(frozen=True, eq=False)
class Shapes:
    land: Land
    area: MultiPolygon
    shifts: Mapping[str, ShiftShapes]
    first_due: Mapping[tuple[int, ...], Ints]  # by the staffed posts: the one that dispatch prefers for each node


def standards(study: Study) -> dict[str, float]:
    """The minutes of each kind of isochrone, on the standard's clock."""
    return {"response": study.config.standard.minutes, "backup": study.config.standard.backup_minutes}


def draw_shapes(study: Study, plan: Plan) -> Shapes:
    staffed = {shift: np.flatnonzero(units) for shift, units in study.units_by_shift(plan.deployment).items()}
    land = study.land
    area = service_area(study, land)
    layouts = list(dict.fromkeys(tuple(posts.tolist()) for posts in staffed.values()))
    minutes = study.dispatch_minutes()
    pool = ThreadPoolExecutor(min(os.cpu_count() or 1, 4))  # GEOS and GDAL release the GIL
    try:
        due = dict(
            zip(
                filter(None, layouts),
                pool.map(lambda posts: first_due(minutes, np.array(posts, np.int16)), filter(None, layouts)),
                strict=True,
            )
        )
        cut = pool.map(lambda posts: districts(land, area, minutes, np.array(posts), due.get(posts)), layouts)
        coverage = _coverage(study, land, staffed, pool)
        by_layout = dict(zip(layouts, cut, strict=True))
    finally:
        pool.shutdown(cancel_futures=True)
    shifts = {study.shifts[s].name: ShiftShapes(coverage[s], by_layout[tuple(staffed[s])]) for s in staffed}
    return Shapes(land, area, shifts, due)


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


def _coverage(
    study: Study, land: Land, staffed: Mapping[int, Ints], pool: ThreadPoolExecutor
) -> dict[int, dict[str, dict[str, MultiPolygon]]]:
    limits: list[Floats] = []
    limit_of: dict[tuple[int, str], int] = {}
    for shift in staffed:
        for kind, minutes in standards(study).items():
            limit = study.reach(shift, minutes)
            near = (i for i, other in enumerate(limits) if np.allclose(limit, other, SAME_LIMIT))
            limit_of[shift, kind] = next(near, len(limits))
            if limit_of[shift, kind] == len(limits):
                limits.append(limit)
    wanted: dict[int, set[int]] = {}
    for (shift, _), index in limit_of.items():
        for post in staffed[shift]:
            wanted.setdefault(post, set()).add(index)
    features = 2 * sum(map(len, staffed.values()))
    if features > FINE_ISOCHRONES:
        land = make_land(study.network, coarseness=min((features / FINE_ISOCHRONES) ** 0.4, 5))

    def draw(post: int) -> dict[int, MultiPolygon]:
        minutes = study.road_minutes[:, post] + study.handicap[post]
        return {index: isochrone(land, minutes, limits[index]) for index in wanted[post]}

    drawn = dict(zip(wanted, pool.map(draw, wanted), strict=True))
    return {
        shift: {
            kind: {study.posts[post].id: drawn[post][limit_of[shift, kind]] for post in posts}
            for kind in standards(study)
        }
        for shift, posts in staffed.items()
    }
