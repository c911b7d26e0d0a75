"""Layers of polygons with their fields, from any vector format."""

import json
import re
import tempfile
import unicodedata
import warnings
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from planner.errors import InputError
from planner.inputs.archives import first_bytes, unpacked
from planner.inputs.encodings import LENIENT, guess_encoding, is_doubtful, marked_encoding
from planner.inputs.tables import read_table

SAVE_AS = "Give a GeoPackage, a shapefile, GeoJSON, KML, a geodatabase, or a table with the shapes as WKT."
TABLES = (".csv", ".tsv", ".txt", ".xlsx", ".xls")
LAYERS = (".shp", ".gpkg", ".geojson", ".json", ".topojson", ".kml", ".gml", ".fgb", ".parquet", ".csv")
REMARK = re.compile(r"^[ \t]*(#|//|```).*", re.MULTILINE)  # no line of JSON starts so
GEOJSON_TYPES = {name.casefold(): name for name in ("Feature", "GeometryCollection", "MultiPolygon", "Polygon")}


@dataclass(frozen=True, eq=False)
class PolygonLayer:
    shapes: Any  # an array with a MultiPolygon for each feature; empty where it has no area
    fields: Mapping[str, list[str]]
    crs: Any  # None where the file states none
    rows: list[str]  # how a message names each feature
    doubts: tuple[str, ...] = ()  # warnings, each to follow the file's name


def read_polygon_layers(path: Path) -> dict[str, PolygonLayer]:
    """The layers that hold a polygon, by name."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # GDAL remarks on harmless departures from the standards
            layers = _gdal(path) if path.is_dir() else _unpack(path)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # each format's library has its own family of errors for a damaged file
        raise InputError("is damaged, or is not a file of polygons", SAVE_AS, file=path) from error
    layers = {name: layer for name, layer in layers.items() if not shapely.is_empty(layer.shapes).all()}
    if not layers:
        raise InputError("holds no polygon", f"Lines and points do not enclose an area. {SAVE_AS}", file=path)
    return layers


def _unpack(path: Path) -> dict[str, PolygonLayer]:
    with unpacked(path) as members:
        if list(members) == [""]:
            return _read(members[""])
        if folders := [name.rpartition("/")[0] for name in members if name.lower().endswith(".gdbtable")]:
            return _gdal(f"/vsizip/{{{path.resolve()}}}/{folders[0]}")
        files = {name: file for name, file in members.items() if file.suffix in LAYERS}
        found = {name: _read(file) for name, file in files.items()}
        return {
            key if len(layers) > 1 else Path(name).stem: layer
            for name, layers in found.items()
            for key, layer in layers.items()
        }


def _read(path: Path) -> dict[str, PolygonLayer]:
    head = first_bytes(path)
    marked = marked_encoding(head)
    start = head.decode(marked or "latin-1", "ignore").lstrip()
    if head.startswith(b"PAR1"):
        return {path.stem: _parquet(path)}
    if re.search("<OGR(VRT|WFS)DataSource|gdal_streamed_alg|WFS_Capabilities", start, re.IGNORECASE):
        # GDAL would open whatever these name, which may be on the network.
        raise InputError("only points to other data", SAVE_AS, file=path)
    if REMARK.sub("", start.lstrip("\ufeff")).lstrip().startswith("{"):
        return _json(path, marked)
    if path.suffix.lower() in TABLES:
        return {path.stem: _table(path)}
    return _gdal(path)


def _json(path: Path, marked: str | None) -> dict[str, PolygonLayer]:
    """GDAL reads only UTF-8, and silently drops a geometry that is not spelt by the book, so it gets a tidy copy."""
    encoding = marked or guess_encoding(path)
    text = REMARK.sub("", path.read_text(encoding, LENIENT).strip("\ufeff\0\x1a \r\n\t"))
    with suppress(json.JSONDecodeError):  # GDAL also reads a feature on each line, and commas left over
        text = json.dumps(json.loads(text, object_hook=_by_the_book, strict=False), ensure_ascii=False)
    with tempfile.TemporaryDirectory(prefix="planner-") as scratch:
        (copy := Path(scratch, "layer.json")).write_text(text, "utf-8", "replace")
        layers = _gdal(copy, DATE_AS_STRING="YES")
    if marked or encoding == "utf-8" or not is_doubtful(path, encoding):
        return layers
    doubt = f"is not UTF-8, and {encoding.upper()} is only a guess. Check its names, or save it as UTF-8."
    return {name: replace(layer, doubts=(doubt,)) for name, layer in layers.items()}


def _by_the_book(member: dict[str, Any]) -> dict[str, Any]:
    if isinstance(features := member.get("features"), list) and "type" in member:
        for feature in features:
            if isinstance(feature, dict) and "geometry" in feature:
                feature["type"] = "Feature"
        member["type"] = "FeatureCollection"
    elif isinstance(kind := member.get("type"), str) and member.keys() & {"coordinates", "geometries", "geometry"}:
        letters = re.sub("[^a-z]", "", unicodedata.normalize("NFKD", kind).casefold())
        member["type"] = GEOJSON_TYPES.get(letters, kind)
        if isinstance(member.get("coordinates"), list):
            member["coordinates"] = _numbers(member["coordinates"])
    return member


def _numbers(nested: Any) -> Any:
    if isinstance(nested, list):
        return [_numbers(each) for each in nested]
    return float(nested) if isinstance(nested, str) else nested


def _gdal(path: Path | str, **options: str) -> dict[str, PolygonLayer]:
    import pyogrio

    path = path.resolve() if isinstance(path, Path) else path
    layers = {}
    for name, kind in pyogrio.list_layers(path):
        if kind is not None:
            meta, _, wkb, values = pyogrio.raw.read(path, layer=name, force_2d=True, **options)
            fields = dict(zip(meta["fields"], values, strict=True))
            layers[str(name)] = _layer(shapely.from_wkb(wkb, on_invalid="fix"), fields, meta["crs"])
    return layers


def _parquet(path: Path) -> PolygonLayer:
    import geopandas

    frame = geopandas.read_parquet(path)
    fields = {str(name): frame[name] for name in frame if name != frame.geometry.name}
    return _layer(frame.geometry.to_numpy(), fields, frame.crs)


def _table(path: Path) -> PolygonLayer:
    table = read_table(path)
    fields = {header: table.text(header) for header in table.cells}
    wkt = re.compile(r"(MULTI)?POLYGON\b", re.IGNORECASE)
    header = next((header for header, cells in fields.items() if any(map(wkt.match, cells))), None)
    if header is None:
        return _layer([], {}, None)
    cells = fields.pop(header)
    shapes = shapely.from_wkt(cells, on_invalid="fix")
    if (broken := shapely.is_missing(shapes) & (cells != "")).any():
        remedy = "Export it again; a spreadsheet cuts long cells short."
        raise table.error(f"{header} is not a whole shape in WKT", remedy, index=int(np.argmax(broken)))
    return _layer(shapes, fields, None, [f"row {row}" for row in table.rows])


def _layer(
    shapes: Iterable[Any], fields: Mapping[str, Iterable[Any]], crs: Any, rows: list[str] | None = None
) -> PolygonLayer:
    areas = np.array([polygons_of(shape) for shape in shapes], object)
    texts = {str(name): [_text(value) for value in values] for name, values in fields.items()}
    return PolygonLayer(areas, texts, crs, rows or [f"feature {n + 1}" for n in range(len(areas))])


def polygons_of(shape: Any) -> shapely.MultiPolygon:
    """Whatever in a shape has an area."""
    parts = shapely.get_parts(shapely.get_parts(shapely.force_2d(shape)))
    kept = (shapely.get_type_id(parts) == shapely.GeometryType.POLYGON) & ~shapely.is_empty(parts)
    return shapely.MultiPolygon(list(parts[kept]))


def _text(value: Any) -> str:
    if isinstance(value, float | np.floating):
        return "" if np.isnan(value) else f"{value:.15g}"
    return "" if value is None else " ".join(re.sub("[\ufeff\u200b]", "", str(value)).split())
