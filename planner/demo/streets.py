"""Fill the synthetic town's drawing with streets."""

from collections.abc import Iterator
from itertools import cycle, product
from typing import NamedTuple

import numpy as np
import shapely
from shapely import affinity
from shapely.ops import split

from planner.demo.layout import CENTRE, COUNTRY_ROADS, EDGE, MAIN_ROADS, MOTORWAY, PARKS, PATCHES, RIVER

OVERSHOOT_METRES = 0.5  # past the road that a street ends on, so that the two are sure to cross
LARGEST_NEIGHBOURHOOD_M2 = 1.25e6
LARGEST_FARMLAND_M2 = 3.5e6
STEMS = (
    "Acorn Alder Aspen Badger Barley Beacon Birch Bramble Brook Cedar Chapel Cherry Chestnut Clover Cooper Copper "
    "Cypress Dove Elm Falcon Fern Finch Flint Garden Granite Harvest Hawthorn Hazel Heather Heron Hickory Holly Ivy "
    "Juniper Kestrel Larch Lark Laurel Linden Magnolia Maple Mason Millstone Mulberry Oak Otter Pine Plover Poplar "
    "Prairie Quail Raven Reed Robin Rowan Saddle Sage Sorrel Sparrow Spruce Sumac Sycamore Thistle Walnut Weaver "
    "Willow Wren Yarrow"
)


class Street(NamedTuple):
    shape: shapely.LineString
    name: str
    road_class: str
    speed_mph: int
    oneway: bool = False
    patchy: float = 0  # the share of its blocks that were never built


def draw_streets(rng: np.random.Generator) -> list[Street]:
    """Everything but the motorway. The lines cross without sharing vertices."""
    stems = STEMS.split()
    roads = cycle(f"{stem} {kind}" for kind, stem in product(("Avenue", "Road"), rng.permutation(stems)))
    kinds = ("Street", "Drive", "Lane", "Way", "Terrace", "Place", "Court", "Crescent", "Walk", "Row", "Close", "Grove")
    names = cycle(f"{stem} {kind}" for kind, stem in product(kinds, rng.permutation(stems)))
    built, parks = _ragged(PATCHES, rng), _ragged(PARKS, rng)
    land = EDGE - RIVER.buffer(150) - MOTORWAY.buffer(110)
    streets = []
    for kind, mph, named in (("Arterial", 40, MAIN_ROADS), ("Local", 45, COUNTRY_ROADS)):
        for name, road in named.items():
            streets += [Street(part, name, kind, mph) for part in _lines(road & EDGE.buffer(1))]
    for side, name in ((165, "North Quay"), (-165, "South Quay")):
        quay = RIVER.offset_curve(side) & built & shapely.box(-3100, -3000, 3000, 0)
        streets += [Street(part, name, "Collector", 30) for part in _lines(quay)]
    outlines = shapely.union_all([EDGE.exterior, *MAIN_ROADS.values(), *COUNTRY_ROADS.values()])
    for sector in shapely.get_parts(shapely.polygonize(shapely.get_parts(outlines))):
        for part in _areas(sector & land & built):
            hoods, cuts = _divide(part, LARGEST_NEIGHBOURHOOD_M2, rng)
            streets += [Street(cut, next(roads), "Collector", 30) for cut in cuts]
            for hood in hoods:
                streets += _fill(hood, parks, names, rng)
        for part in _areas((sector & land) - built):
            for cut in _divide(part, LARGEST_FARMLAND_M2, rng)[1]:
                streets += [Street(cut, next(roads), "Local", 40), *_farm_lanes(cut, part, rng)]
    for edge in _lines(shapely.line_merge(built.boundary & land)):
        streets.append(Street(edge, next(roads), "Local", 30, patchy=0.55))
    return streets


def _ragged(ellipses: tuple[tuple[float, ...], ...], rng: np.random.Generator) -> shapely.Geometry:
    angle = np.linspace(0, 2 * np.pi, 72, endpoint=False)
    patches = []
    for x, y, across, up in ellipses:
        ragged = 1 + sum(0.24 / waves * np.sin(waves * angle + rng.uniform(0, 7)) for waves in (3, 4, 7, 11))
        patches.append(
            shapely.Polygon(1000 * np.c_[x + across * ragged * np.cos(angle), y + up * ragged * np.sin(angle)])
        )
    return shapely.union_all(patches)


def _areas(shape: shapely.Geometry) -> list[shapely.Polygon]:
    return [part for part in shapely.get_parts(shape) if part.area > 20_000]


def _lines(shape: shapely.Geometry) -> list[shapely.LineString]:
    return [part for part in shapely.get_parts(shape) if part.length > 60]


def _long_axis(area: shapely.Polygon) -> float:
    """The bearing of the area's length, in radians from east."""
    sides = np.diff(shapely.get_coordinates(shapely.oriented_envelope(area)), axis=0)
    x, y = sides[np.hypot(*sides.T).argmax()]
    return float(np.arctan2(y, x) % np.pi)


def _ruled(
    area: shapely.Polygon, bearing: float, offsets: list[float], bend: float, phase: float
) -> list[shapely.LineString]:
    """Parallel lines over the area, at offsets from its middle, which wave `bend` metres to each side."""
    reach = shapely.minimum_bounding_radius(area) * 2
    along = np.arange(-reach, reach + 70, 70) if bend else np.array([-reach, reach])
    cos, sin, middle = np.cos(bearing), np.sin(bearing), area.centroid
    return [
        affinity.affine_transform(
            shapely.LineString(np.c_[along, offset + bend * np.sin(along / 230 + phase + offset / 500)]),
            (cos, -sin, sin, cos, middle.x, middle.y),
        )
        for offset in offsets
    ]


def _divide(
    area: shapely.Polygon, largest: float, rng: np.random.Generator
) -> tuple[list[shapely.Polygon], list[shapely.LineString]]:
    """Halve the area with a road, again and again: the pieces, and the roads between them."""
    if area.area <= largest:
        return [area], []
    (cut,) = _ruled(area, _long_axis(area) + np.pi / 2 + rng.normal(0, 0.1), [rng.normal(0, 60)], 22, rng.uniform(0, 7))
    halves = _areas(split(area, cut))
    if len(halves) < 2:
        return [area], []
    pieces: list[shapely.Geometry] = []
    cuts = _lines(cut & area.buffer(OVERSHOOT_METRES))
    for half in halves:
        more_pieces, more_cuts = _divide(half, largest, rng)
        pieces, cuts = pieces + more_pieces, cuts + more_cuts
    return pieces, cuts


def _fill(
    hood: shapely.Polygon, parks: shapely.Geometry, names: Iterator[str], rng: np.random.Generator
) -> Iterator[Street]:
    """A tight, straight grid in the old centre; looser and more winding further out."""
    out = min(hood.centroid.distance(shapely.Point(0, 0)) / 3500, 1)
    central = CENTRE.contains(hood.centroid)
    bearing = 0 if central else _long_axis(hood) + rng.normal(0, 0.08)
    bend = 0 if out < 0.45 else rng.uniform(15, 65) * out
    inside, reach = hood.buffer(OVERSHOOT_METRES) - parks, shapely.minimum_bounding_radius(hood) * 1.5
    for turn, block in ((0, 105 + 45 * out), (np.pi / 2, 125 if central else rng.uniform(170, 260))):
        offsets = np.arange(-reach, reach, block).tolist()
        for index, line in enumerate(_ruled(hood, bearing + turn, offsets, bend, rng.uniform(0, 7))):
            if parts := _lines((line.reverse() if index % 2 else line) & inside):
                name = next(names)
                yield from (Street(part, name, "Local", 25, central, 0 if central else 0.3 * out) for part in parts)


def _farm_lanes(road: shapely.LineString, land: shapely.Polygon, rng: np.random.Generator) -> Iterator[Street]:
    for metres in rng.uniform(0, road.length, int(road.length / 600)):
        here, ahead = (np.array(road.interpolate(metres + step).coords[0]) for step in (-5, 5))
        side = (ahead - here)[::-1] * (1, -1) / 10 * rng.choice((-1, 1))
        lane = shapely.LineString([here - side * OVERSHOOT_METRES, here + side * rng.uniform(150, 450)])
        if land.contains(lane):
            yield Street(lane, "", "Private", 15)
