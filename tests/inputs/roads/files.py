"""Small synthetic road files, drawn in metres east and north of one origin."""

from xml.sax.saxutils import quoteattr

import geopandas as gpd
import numpy as np
import shapely
from pyproj import Transformer

from planner.config.roads import RoadSettings
from planner.inputs.roads import read_roads
from planner.network.graph import build_network

LOCAL = "+proj=tmerc +lon_0=-76.1 +lat_0=36.8 +datum=WGS84 +units=m"
MPH = 1.609344
_TO_DEGREES = Transformer.from_crs(LOCAL, 4326, always_xy=True)
_TO_METRES = Transformer.from_crs(4326, LOCAL, always_xy=True)
A, B, C, D = (0, 0), (1000, 0), (1000, 500), (0, 500)


def lonlat(point):
    return _TO_DEGREES.transform(*point)


def metres(lon, lat):
    return _TO_METRES.transform(float(lon), float(lat))


def osm_xml(ways, node_tags=None, *, missing=(), sign=1):
    """Each way is its points and its tags."""

    def tagged(tags):
        return "".join(f"<tag k={quoteattr(key)} v={quoteattr(value)}/>" for key, value in tags.items())

    ids = {point: sign * n for n, point in enumerate(dict.fromkeys(p for points, _ in ways for p in points), 1)}
    rows = ['<?xml version="1.0" encoding="UTF-8"?>', '<osm version="0.6">']
    for point in (point for point in ids if point not in missing):
        (lon, lat), tags = lonlat(point), tagged((node_tags or {}).get(point, {}))
        rows.append(f'<node id="{ids[point]}" lon="{lon:.7f}" lat="{lat:.7f}">{tags}</node>')
    for number, (points, tags) in enumerate(ways, 1):
        nodes = "".join(f'<nd ref="{ids[point]}"/>' for point in points)
        rows.append(f'<way id="{sign * number}">{nodes}{tagged(tags)}</way>')
    return "\n".join([*rows, "</osm>"])


def write_osm(path, ways, *args, **options):
    path.write_text(osm_xml(ways, *args, **options), encoding="utf-8")
    return path


def layer(lines, crs=4326):
    """Each line is its points and its fields."""
    shapes = [shapely.LineString(points) for points, _ in lines]
    return gpd.GeoDataFrame([fields for _, fields in lines], geometry=shapes, crs=LOCAL).to_crs(crs)


def write_layer(path, lines, crs=4326, **options):
    layer(lines, crs).to_file(path, **options)
    return path


def block(direct, around):
    """From A to B is 1 km by the direct road, and 2 km around the block."""
    return [([A, B], direct), ([A, D, C, B], around)]


def roads_in(path, **settings):
    return read_roads(RoadSettings(path=path, **settings))


def network_in(path, **settings):
    return build_network(roads_in(path, **settings))


def snap(network, *points):
    return network.snap(*np.array([lonlat(point) for point in points]).T)


def drive(network, start, end):
    """Minutes from one point to another, both of which must be on the network."""
    nodes, gaps = snap(network, start, end)
    assert gaps.max() < 2
    return float(network.minutes_from(nodes[:1])[nodes[1], 0])


def minutes(km, kph):
    return 60 * km / kph


def said(read, kind=None):
    return " ".join(note.text for note in read.notes if kind in (None, note.kind))


def direct_road(path, **settings):
    """The `block`'s direct road: its km/h from A to B and back, with None for a direction that is closed."""
    roads = roads_in(path, **settings)
    east, north = np.array([metres(*position) for position in zip(roads.lon, roads.lat, strict=True)]).T
    on_it = (np.abs(north[roads.tail]) < 1) & (np.abs(north[roads.head]) < 1)
    eastward, length = east[roads.head] > east[roads.tail], np.abs(east[roads.head] - east[roads.tail])
    speeds = []
    for along in (eastward, ~eastward):
        driven = on_it & np.where(along, roads.forward, roads.backward)
        is_whole = abs(length[driven].sum() - 1000) < 1
        speeds.append(round(1000 / (length / roads.speed_kph)[driven].sum()) if is_whole else None)
    return tuple(speeds)
