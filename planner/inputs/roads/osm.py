"""Read OpenStreetMap's own formats."""

from array import array
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np

from planner.arrays import Floats, Ints
from planner.errors import InputError
from planner.inputs.roads.lines import Lines, counted
from planner.inputs.roads.tags import Way, blocks, make_lines, read_way

UNITS_A_DEGREE = 1e7


def read_osm(path: Path, kind: str, day: date) -> Lines:
    """`kind` is "pbf" or "osm". Nodes are read first, so they may stand anywhere in the file."""
    import osmium

    try:
        return _read(osmium.io.File(str(path.resolve()), kind), day)
    except (RuntimeError, ValueError, IndexError, osmium.InvalidLocationError) as error:
        raise InputError(f"is damaged or cut short ({str(error)[:100]})", "Fetch or export it again.") from None


def _read(file: Any, day: date) -> Lines:
    import osmium

    locations = osmium.NodeLocationsForWays(osmium.index.create_map("flex_mem"))
    locations.ignore_errors()
    nodes = osmium.FileProcessor(file, osmium.osm.NODE).with_filter(locations)
    barriers = [node.id for node in nodes.with_filter(osmium.filter.KeyFilter("barrier")) if blocks(dict(node.tags))]
    roads = osmium.FileProcessor(file, osmium.osm.WAY).with_filter(osmium.filter.KeyFilter("highway", "route"))
    ways: list[Way] = []
    sizes, vertices = [], array("q")
    way: Any
    for way in roads.with_filter(locations):
        if (described := read_way(dict(way.tags), day)).label:
            ways.append(described)
            sizes.append(len(way.nodes))
            vertices.extend([value for node in way.nodes for value in (node.ref, node.location.x, node.location.y)])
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
        *counted("read", len(ways), "Read {} ways from OpenStreetMap (© OpenStreetMap contributors)."),
        *counted(
            "warning" if missing.mean() > 0.2 else "read",
            len(np.unique(line[missing])),
            f"{{}} ways refer to {lacking} that the file lacks; those parts are left out.",
        ),
    ]
    return make_lines(ways, lon, lat, line, node, np.array(barriers, np.int64), notes)


def _place_new_nodes(file: Any, node: Ints, lon: Floats, lat: Floats) -> None:
    """An editor gives negative ids to nodes that were never uploaded, and osmium's index drops those."""
    import osmium

    nodes: Any = osmium.FileProcessor(file, osmium.osm.NODE)
    new = {each.id: (each.lon, each.lat) for each in nodes if each.id < 0 and each.location.valid()}
    for index in np.flatnonzero(node < 0):
        lon[index], lat[index] = new.get(int(node[index]), (np.inf, np.inf))
