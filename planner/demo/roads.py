"""The synthetic town's centreline file."""

import json

import numpy as np
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from planner.demo.layout import INTERCHANGES, MAIN_ROADS, MOTORWAY, RIVER, to_lonlat
from planner.demo.streets import Street, draw_streets

RAMP_VERTICES = 5  # how far along the motorway a ramp joins it


def roads_geojson(rng: np.random.Generator) -> str:
    blocks = _blocks(draw_streets(rng), rng)
    blocks += _motorway(blocks)
    shapes = np.array([block.shape for block in blocks])
    xy, index = shapely.get_coordinates(shapes, return_index=True)
    lines = np.split(to_lonlat(xy), np.flatnonzero(np.diff(index)) + 1)
    features = [
        {
            "type": "Feature",
            "properties": {
                "FullName": block.name,
                "RoadClass": block.road_class,
                "OneWay": "FT" if block.oneway else "B",
                "Speed_mph": block.speed_mph,
                "Bridge": "Y" if bridge else "N",
            },
            "geometry": {"type": "LineString", "coordinates": line.tolist()},
        }
        for block, line, bridge in zip(blocks, lines, shapely.intersects(shapes, RIVER), strict=True)
    ]
    rows = ",\n".join(json.dumps(feature, separators=(",", ":")) for feature in features)
    return f'{{"type":"FeatureCollection","name":"synthetic roads","features":[\n{rows}\n]}}\n'


def _blocks(streets: list[Street], rng: np.random.Generator) -> list[Street]:
    """The streets cut at their crossings, less the blocks never built and whatever that cuts off."""
    shapes = np.array([street.shape for street in streets])
    pieces = shapely.get_parts(shapely.node(shapely.multilinestrings(shapes)))
    middles = shapely.line_interpolate_point(pieces, 0.5, normalized=True)
    source = shapely.STRtree(shapes).nearest(middles)
    ends = shapely.get_coordinates(np.r_[shapely.get_point(pieces, 0), shapely.get_point(pieces, -1)])
    tail, head = node = np.unique(ends, axis=0, return_inverse=True)[1].reshape(2, -1)
    kept = rng.random(len(pieces)) >= np.array([street.patchy for street in streets])[source]
    kept |= shapely.length(pieces) < 40
    loose = (np.bincount(node[:, kept].ravel(), minlength=node.max() + 1)[node] == 1).any(axis=0)
    kept &= ~(loose & (shapely.length(pieces) < 40))
    links = coo_array((np.ones(kept.sum()), (tail[kept], head[kept])), shape=(node.max() + 1,) * 2)
    part = connected_components(links, directed=False)[1]
    kept &= part[tail] == np.bincount(part).argmax()
    # A one-way street must lead somewhere.
    return [
        streets[index]._replace(shape=piece, oneway=streets[index].oneway and not dead_end)
        for index, piece, dead_end in zip(source[kept], pieces[kept], loose[kept], strict=True)
    ]


def _motorway(blocks: list[Street]) -> list[Street]:
    """Two carriageways, which share vertices only with their ramps."""
    found = []
    for road, name in ((MOTORWAY, "Valley Freeway East"), (MOTORWAY.reverse(), "Valley Freeway West")):
        way, side = (shapely.get_coordinates(road.offset_curve(metres)) for metres in (-18, -130))
        joints = []
        for crossing in INTERCHANGES:
            street = shapely.get_coordinates([block.shape for block in blocks if block.name == crossing])
            aim = shapely.get_coordinates(shapely.LineString(side) & MAIN_ROADS[crossing])[0]
            foot = street[np.hypot(*(street - aim).T).argmin()]
            level = int(np.hypot(*(way - foot).T).argmin())
            for step, title in ((-1, "exit"), (1, "entrance")):
                joints.append(level + step * RAMP_VERTICES)
                bend = way[level + 2 * step] + 0.7 * (foot - way[level])
                ramp = shapely.LineString([foot, bend, way[joints[-1]]][::step])
                found.append(Street(ramp, f"{crossing} {title}", "Ramp", 35, oneway=True))
        stops = sorted(joints)
        # Past the last interchanges the carriageways lead out of the map, and back by the other one.
        for start, end in zip([0, *stops], [*stops, len(way) - 1], strict=True):
            found.append(Street(shapely.LineString(way[start : end + 1]), name, "Freeway", 65, oneway=True))
    east, west = ([s.shape for s in found if s.name.endswith(side)] for side in ("Freeway East", "Freeway West"))
    for leaving, returning in ((east[-1], west[0]), (west[-1], east[0])):
        turn = shapely.LineString([leaving.coords[-1], returning.coords[0]])
        found.append(Street(turn, "Valley Freeway turn", "Ramp", 15, oneway=True))
    return found
