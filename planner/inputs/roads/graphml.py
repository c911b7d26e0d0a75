"""Read GraphML as any version of osmnx writes it.

The file is streamed: loading it into networkx first takes several times the time and memory.
"""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import ParseError, iterparse

import numpy as np
import shapely

from planner.arrays import Floats, Ints
from planner.errors import InputError
from planner.inputs.roads.junctions import shared_vertices
from planner.inputs.roads.lines import Lines, counted, to_lonlat
from planner.inputs.roads.simplified import literal, read_edge
from planner.inputs.roads.tags import Way, blocks, make_lines

SAVE_AGAIN = "Save it again with osmnx.save_graphml."


def read_graphml(path: Path, day: date) -> Lines:
    number: dict[str, int] = {}
    places: list[tuple[float, float]] = []
    barriers, edges, crs = [], [], None
    try:
        for element, data in _elements(path):
            if element == "node":
                if blocks(data):
                    barriers.append(len(places))
                number[data[" id"]] = len(places)
                places.append((float(data["x"]), float(data["y"])))
            elif element == "edge":
                edges.append(_edge(data, day))
            else:
                crs = _crs(data.get("crs", ""))
    except KeyError as error:
        raise InputError(f"has a node or an edge without {error.args[0].strip()}", SAVE_AGAIN) from None
    except (ParseError, ValueError, LookupError) as error:
        raise InputError(f"is damaged or cut short ({str(error)[:100]})", SAVE_AGAIN) from None
    if not np.isfinite(places).all():
        raise InputError("has a node whose position is not a number", SAVE_AGAIN)
    whole = [edge for edge in edges if edge[0] in number and edge[1] in number]
    if not whole:
        raise InputError("holds no edge between its nodes", SAVE_AGAIN)
    sources, targets, shapes, lengths, ways = zip(*whole, strict=True)
    ends = np.array([[number[name] for name in names] for names in (sources, targets)]).T
    xy, line, node = _vertices(np.array(places), ends, shapes)
    lon, lat = to_lonlat(xy, crs, SAVE_AGAIN)
    node = np.where(node >= 0, node, len(places) + shared_vertices(lon, lat))
    notes = [
        *counted("read", len(whole), "Read {} edges of GraphML (© OpenStreetMap contributors)."),
        *counted("warning", len(edges) - len(whole), "{} edges name a missing node, and are left out."),
    ]
    lines = make_lines(ways, lon, lat, line, node, np.array(barriers, np.int64), notes)
    return replace(lines, stretch=_stretch(lines, np.array(lengths)))


def _elements(path: Path) -> Iterator[tuple[str, dict[str, str]]]:
    """Each node, each edge and the graph, with its data; its XML attributes have a space before them."""
    keys, graph = {}, None
    with path.open("rb") as file:
        for event, element in iterparse(file, ("start", "end")):
            tag = element.tag.rpartition("}")[2]
            if event == "start":
                graph = element if tag == "graph" else graph
            elif tag == "key":
                keys[element.get("id")] = element.get("attr.name", "")
            elif tag in ("node", "edge", "graph") and graph is not None:
                data = {keys.get(item.get("key"), ""): (item.text or "").strip() for item in element}
                data |= {f" {name}": value for name, value in (*graph.items(), *element.items())}
                yield tag, data
                if tag != "graph":
                    with suppress(ValueError):
                        graph.remove(element)


def _edge(data: dict[str, str], day: date) -> tuple[str, str, str | None, float, Way]:
    source, target = data[" source"], data[" target"]
    directed = data.get(" edgedefault") != "undirected"
    if not directed and data.get("from") == target:
        source, target = target, source
    tags = {key: text for key, text in data.items() if text not in ("", "nan")}
    oneway = tags.get("oneway", "").lower() in ("true", "yes", "1", "-1")
    way = read_edge(tags | {"oneway": "yes" if oneway else "no"} if directed else tags, day)
    if directed and not oneway:
        way = way._replace(backward=False)  # the way back is an edge of its own
    return source, target, data.get("geometry") or None, float(tags.get("length", "nan")), way


def _crs(text: str) -> Any:
    """Old versions wrote {'init': 'epsg:4326'}, or PROJ's parameters as a dictionary."""
    if found := re.search(r"init\W+(epsg:\d+)", text, re.IGNORECASE):
        return found[1]
    return literal(text) or text if text.startswith("{") else text


def _vertices(places: Floats, ends: Ints, shapes: Any) -> tuple[Floats, Ints, Ints]:
    """Every vertex from source to target, its edge, and its node; -1 for a bend between nodes."""
    shapes = shapely.from_wkt(np.array(shapes, object), on_invalid="ignore")
    straight = shapely.get_num_points(shapes) < 2
    with np.errstate(invalid="ignore"):
        shapes[straight] = shapely.linestrings(places[ends[straight]])
    start = shapely.get_coordinates(shapely.get_point(shapes, 0))
    to_source, to_target = (np.hypot(*(start - places[end]).T) for end in ends.T)
    shapes[to_target < to_source] = shapely.reverse(shapes[to_target < to_source])
    xy, line = shapely.get_coordinates(shapes, return_index=True)
    node = np.full(len(xy), -1)
    node[np.diff(line, prepend=-1) > 0], node[np.diff(line, append=len(ends)) > 0] = ends.T
    xy[node >= 0] = places[node[node >= 0]]
    return xy, line, node


def _stretch(lines: Lines, lengths: Floats) -> Floats:
    """An edge saved without its bends is longer than it looks."""
    from pyproj import Geod

    a = lines.starts
    ends = [axis[index].tolist() for index in (a, a + 1) for axis in (lines.lon, lines.lat)]
    drawn = np.bincount(lines.line[a], Geod(ellps="WGS84").inv(*ends)[2], len(lengths))
    ratio = lengths / np.maximum(drawn, 0.01)
    return np.where(np.isfinite(ratio) & (ratio > 1.02), ratio, 1)
