"""Read OpenStreetMap's own formats."""

from array import array
from pathlib import Path
from typing import Any

import numpy as np

from planner.arrays import Floats, Ints
from planner.errors import InputError
from planner.inputs.roads.lines import Lines, counted
from planner.inputs.roads.tags import Tags, Way, blocks, describe, directions, make_lines

UNITS_A_DEGREE = 1e7


def read_osm(path: Path, kind: str) -> Lines:
    """`kind` is "pbf" or "osm". Nodes are read first, so they may stand anywhere in the file."""
    import osmium

    try:
        return _read(osmium.io.File(str(path.resolve()), kind))
    except (RuntimeError, ValueError, IndexError, osmium.InvalidLocationError) as error:
        raise InputError(f"is damaged or cut short ({str(error)[:100]})", "Fetch or export it again.") from None


def _read(file: Any) -> Lines:
    import osmium

    locations = osmium.NodeLocationsForWays(osmium.index.create_map("flex_mem"))
    locations.ignore_errors()
    nodes = osmium.FileProcessor(file, osmium.osm.NODE).with_filter(locations)
    barriers = [node.id for node in nodes.with_filter(osmium.filter.KeyFilter("barrier")) if blocks(dict(node.tags))]
    roads = osmium.FileProcessor(file, osmium.osm.WAY).with_filter(osmium.filter.KeyFilter("highway"))
    ways: list[Way] = []
    sizes, vertices, read = [], array("q"), 0
    way: Any
    for way in roads.with_filter(locations):
        points = [value for node in way.nodes for value in (node.ref, node.location.x, node.location.y)]
        read += 1
        for described in _by_direction(dict(way.tags)):
            ways.append(described)
            sizes.append(len(points) // 3)
            vertices.extend(points)
    if not vertices:
        raise InputError("holds no way with a highway tag", "Export the area again, with its roads.")
    node, x, y = np.array(vertices).reshape(-1, 3).T
    lon, lat = x / UNITS_A_DEGREE, y / UNITS_A_DEGREE
    if node.min() < 0:
        _place_new_nodes(file, node, lon, lat)
    missing = (np.abs(lon) > 180) | (np.abs(lat) > 90)
    if missing.all():
        raise InputError("holds ways but none of their nodes", "Export the area again, with its nodes.")
    lon[missing] = lat[missing] = np.nan
    line = np.repeat(np.arange(len(ways)), sizes)
    lacking = f"{len(np.unique(node[missing])):,} nodes"
    notes = [
        *counted("read", read, "Read {} ways from OpenStreetMap (© OpenStreetMap contributors)."),
        *counted(
            "warning" if missing.mean() > 0.2 else "read",
            len(np.unique(line[missing])),
            f"{{}} ways refer to {lacking} that the file lacks; those parts are left out.",
        ),
    ]
    return make_lines(ways, lon, lat, line, node, np.array(barriers, np.int64), notes)


def _by_direction(tags: Tags) -> list[Way]:
    """A way whose limit differs by direction becomes a line for each."""
    forward, backward = directions(tags)
    along, against = (tags.get(f"maxspeed:{way}", tags.get("maxspeed", "")) for way in ("forward", "backward"))
    if forward and backward and along != against:
        return [describe(tags, True, False, along), describe(tags, False, True, against)]
    return [describe(tags, forward, backward, along if forward else against)]


def _place_new_nodes(file: Any, node: Ints, lon: Floats, lat: Floats) -> None:
    """An editor gives negative ids to nodes that were never uploaded, and osmium's index drops those."""
    import osmium

    nodes: Any = osmium.FileProcessor(file, osmium.osm.NODE)
    new = {each.id: (each.lon, each.lat) for each in nodes if each.id < 0 and each.location.valid()}
    for index in np.flatnonzero(node < 0):
        lon[index], lat[index] = new.get(int(node[index]), (np.inf, np.inf))
