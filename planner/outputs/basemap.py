"""What every map page shares: the folium map, Leaflet inlined, and our own drawing of the roads."""

import re
from dataclasses import dataclass
from html import escape
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from jinja2.utils import htmlsafe_json_dumps
from markupsafe import Markup

from planner.arrays import Floats, Ints
from planner.config import Config
from planner.model.zones import Zone
from planner.network.graph import Network
from planner.outputs.pages import VERDICT_LABELS
from planner.outputs.symbols import kind_symbols
from planner.outputs.zones import LOOKS, label_point
from planner.study import Study

UNITS_PER_DEGREE = 100_000  # about a metre; map-parts.js has the same number
ROAD_VERTICES = 200_000  # above this, the smallest class of road is left out
STREET_LABELS = 5_000
ZONE_DEGREES = 1e-4  # detail under about ten metres is dropped


@dataclass(frozen=True)
class Basemap:
    """Finished pieces of a page."""

    leaflet_css: Markup
    leaflet_js: Markup
    element: Markup
    script: Markup  # makes the Leaflet map `map_planner`
    data: Markup


def make_basemap(study: Study, area: shapely.MultiPolygon) -> Basemap:
    from xstatic.pkg import leaflet

    css, js = (Path(leaflet.BASE_DIR, name).read_text("utf-8") for name in ("leaflet.css", "leaflet.js"))
    css = re.sub(r"[\w-]+: url\([^)]*\);", "", css)  # icons that we do not use
    js = re.sub(r"//# sourceMappingURL=\S*", "", js)
    packed = htmlsafe_json_dumps(map_data(study, area), separators=(",", ":"))
    return Basemap(Markup(css), Markup(js), *_folium(study.config), packed)


def map_data(study: Study, area: shapely.MultiPolygon) -> dict[str, Any]:
    """What map-parts.js draws."""
    data = {
        "area": pack_rings(area),
        "view": first_view(study),
        "credit": road_credit(study.config),
        "hospitals": [{"id": each.id, "name": each.name, "at": [each.lat, each.lon]} for each in study.hospitals],
        "kinds": list(kind_symbols(study).items()),
        "zones": [_zone(zone) for zone in study.zones],
        "verdicts": {
            verdict or "": (VERDICT_LABELS[verdict] if verdict else "", *look) for verdict, look in LOOKS.items()
        },
    }
    return data | road_data(study.network)


def _zone(zone: Zone) -> dict[str, Any]:
    shape = shapely.simplify(zone.shape, ZONE_DEGREES)
    return {"name": zone.name, "rings": pack_rings(shape), "at": label_point(shape)[::-1]}


def pack_rings(shape: shapely.MultiPolygon) -> list[str]:
    return _pack(shapely.get_rings(shapely.get_parts(shapely.orient_polygons(shape))))


def _pack(lines: Any) -> list[str]:
    """Each line in the encoded polyline format: steps of latitude and longitude, five bits a letter."""
    lonlat, line = shapely.get_coordinates(lines, return_index=True)
    points = np.rint(lonlat[:, ::-1] * UNITS_PER_DEGREE).astype(np.int64)
    first = np.flatnonzero(np.diff(line, prepend=-1))
    steps = np.diff(points, axis=0, prepend=0)
    steps[first] = points[first]
    rest = ((steps << 1) ^ (steps >> 63)).reshape(-1, 1) >> np.arange(0, 30, 5)
    used = (rest > 0) | (np.arange(6) == 0)
    text = ((rest & 31) + 32 * (rest > 31) + 63)[used].astype(np.uint8).tobytes().decode()
    starts = np.r_[0, used.sum(axis=1).cumsum()][2 * first].tolist()
    return [text[start:end] for start, end in pairwise([*starts, len(text)])]


def _folium(config: Config) -> tuple[Markup, Markup]:
    """The map's element and script. folium's header is left behind, since it loads from the web."""
    import folium

    options = {"zoom_snap": 0.1, "zoom_delta": 0.7, "maxZoom": 18, "fade_animation": False}
    chart = folium.Map(tiles=None, control_scale=True, **options)  # type: ignore[arg-type]
    chart._id = "planner"  # otherwise random, and the same plan should give the same page
    if config.maps.tiles:
        credit = escape(config.maps.attribution or config.maps.tiles.split("/")[2]).replace("{", "&#123;")
        tiles = folium.TileLayer(config.maps.tiles, attr=credit)
        tiles._id = "planner"
        tiles.add_to(chart)
    figure: Any = chart.get_root()
    figure.render()
    return Markup(figure.html.render()), Markup(figure.script.render())


def road_credit(config: Config) -> str:
    name = config.roads.path.name.lower() if config.roads.path else ".osm"
    return "Roads © OpenStreetMap contributors" if re.search(r"\.(osm|pbf|graphml|xml)", name) else ""


def first_view(study: Study) -> list[list[float]]:
    """The corners around nearly all demand as it is shown, so that they give no call away."""
    grid, shares = study.shown.grid, study.shown.shares[-1]
    row, column = np.divmod(study.shown.cells, grid.shape[1])
    xy = np.column_stack([column + 0.5, -row - 0.5]) * grid.cell_metres + (grid.west, grid.north)
    low, high = (np.array([_quantile(axis, shares, share) for axis in xy.T]) for share in (0.001, 0.999))
    corners = np.array([low - grid.cell_metres, high + grid.cell_metres])
    return study.network.to_lonlat(corners)[:, ::-1].round(5).tolist()


def _quantile(values: Floats, weights: Floats, share: float) -> float:
    order = np.argsort(values)
    return values[order[np.searchsorted(weights[order].cumsum(dtype=float), share)]]


def road_lines(network: Network, metres: float, ranks: int = 4) -> tuple[Any, Ints, Ints]:
    """Segments that follow each other in the file, joined and simplified: the lines, their ranks and their names."""
    kept = network.rank < ranks
    tail, head, rank, name = (each[kept] for each in (network.tail, network.head, network.rank, network.name))
    if not kept.any():
        return np.empty(0, object), rank, name
    starts = np.r_[True, (tail[1:] != head[:-1]) | (np.diff(rank) != 0) | (np.diff(name) != 0)]
    first, line = np.flatnonzero(starts), starts.cumsum() - 1
    nodes = np.insert(head, first, tail[first])
    lines = shapely.linestrings(network.xy[nodes], indices=np.insert(line, first, line[first]))
    return shapely.simplify(lines, metres, preserve_topology=False), rank[first], name[first]


def road_data(network: Network) -> dict[str, Any]:
    lines, rank, name = road_lines(network, 4)
    vertices = np.bincount(rank, shapely.get_num_coordinates(lines), 4).cumsum()
    ranks = [r for r in range(4) if r < 3 or vertices[r] <= ROAD_VERTICES]
    in_degrees = shapely.transform(lines, network.to_lonlat)
    labels = _labels(network, lines, rank, name)
    return {"roads": [_pack(in_degrees[rank == r]) for r in ranks], "labels": labels}


def _labels(network: Network, lines: Any, rank: Ints, name: Ints) -> list[tuple[Any, ...]]:
    """Places for street names, main roads first: name, latitude, longitude, angle and rank."""
    metres = shapely.length(lines)
    named = np.flatnonzero((name > 0) & (metres > 60))
    if not len(named):
        return []
    street_metres = np.bincount(name, metres)[name[named]]
    named = named[np.lexsort((-metres[named], -street_metres, rank[named]))]
    before, after = (_along(lines[named], share) for share in (0.4, 0.6))
    middle = _along(lines[named], 0.5)
    # A street is named once in each square of 2 km.
    squares = np.column_stack([name[named], middle // 2000])
    kept = np.sort(np.unique(squares, axis=0, return_index=True)[1])[:STREET_LABELS]
    east, north = (after - before)[kept].T
    angle = np.rint((np.degrees(np.arctan2(-north, east)) + 90) % 180 - 90).astype(int)
    lon, lat = network.to_lonlat(middle[kept]).round(5).T.tolist()
    names = [network.names[index] for index in name[named[kept]]]
    return list(zip(names, lat, lon, angle.tolist(), rank[named[kept]].tolist(), strict=True))


def _along(lines: Any, share: float) -> Floats:
    return shapely.get_coordinates(shapely.line_interpolate_point(lines, share, normalized=True))
