"""Read the line layers of shapefiles, GeoPackages, geodatabases, GeoJSON and GeoParquet."""

import json
import re
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import shapely

from planner.arrays import Floats, Ints, Texts
from planner.config.roads import RoadSettings
from planner.errors import InputError, suggest
from planner.inputs import limits
from planner.inputs.archives import first_bytes
from planner.inputs.encodings import guess_encoding, marked_encoding
from planner.inputs.roads.geoparquet import parquet_fields, read_parquet
from planner.inputs.roads.lines import FORMATS, counted, each_distinct, listed, to_lonlat
from planner.inputs.roads.schemas import SCHEMAS
from planner.model.records import Note

SET_CRS = 'Set [roads] crs to its coordinate system, as in crs = "EPSG:2284".'
EXPORT_AGAIN = "Export it again; keep a shapefile's .shp, .shx, .dbf and .prj files together."
# Likeliest first. Canada delivers the same roads in two languages.
ROAD_LAYERS = (
    *(name for schema in SCHEMAS for name in schema.layers),
    r"road|street|cent(er|re)_?line|edges|highway|rcl",
    r"^segments?$",
)
SAMPLE_FEATURES = 2_000  # a field with an unknown name is judged by so many
Wanted = Callable[[Mapping[str, Texts]], list[str]]


@dataclass(frozen=True, eq=False)
class Features:
    lon: Floats  # one entry a vertex
    lat: Floats
    line: Ints
    fields: dict[str, Texts]  # one entry a line; a feature of several parts is several lines
    feature: Ints  # the index of each line's feature in its layer
    in_feet: bool
    notes: tuple[Note, ...]

    @property
    def count(self) -> int:
        return len(self.feature)


@dataclass(frozen=True)
class _Layer:
    source: Path | str | bytes
    name: str
    label: str
    fields: tuple[str, ...]
    is_parquet: bool = False


@contextmanager
def _with_gdal() -> Iterator[None]:
    """What the libraries raise for a bad file becomes an `InputError`."""
    from pyogrio import errors

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # GDAL remarks on harmless departures from the standards
            yield
    except (errors.DataSourceError, errors.DataLayerError, shapely.errors.GEOSException, ValueError):
        raise InputError("is damaged or incomplete", EXPORT_AGAIN) from None
    except (pa.ArrowException, OSError, TypeError, KeyError):  # how pyarrow and shapely fail on Parquet
        raise InputError("is damaged or incomplete", "Fetch or export it again.") from None
    except UnboundLocalError:  # how pyogrio fails on such a .prj
        raise InputError("has a .prj file that is not UTF-8 text", f"Remove that file. {SET_CRS}") from None


def sample_fields(sources: Sequence[Path | str], name: str | None) -> tuple[list[str], dict[str, Texts]]:
    """The layers' names, and the first values of each field; no fields while it is open which layer is meant."""
    with _with_gdal():
        layers = [layer for source in sources for layer in _line_layers(source)]
        labels = [layer.label for layer in layers]
        try:
            layer = _choose(layers, name)[0]
        except InputError:
            return labels, {}
        if layer.fields:
            return labels, _sample(layer)
        return labels, {field: _as_text(values[:SAMPLE_FEATURES]) for field, values in _load(layer, ())[2].items()}


def read_features(sources: Sequence[Path | str], settings: RoadSettings, wanted: Wanted) -> Features:
    """`wanted` picks the fields to load, from a sample. Layers with the same fields, such as counties, are one."""
    with _with_gdal():
        layers = _choose([layer for source in sources for layer in _line_layers(source)], settings.layer)
        for layer in layers:
            _check_shapefile(layer)
        columns = wanted(_sample(layers[0])) if layers[0].fields else []
        parts = [_read(layer, columns, settings.crs) for layer in layers]
    offsets = np.cumsum([0, *(part.count for part in parts)])
    if not offsets[-1]:
        raise InputError("holds no lines", FORMATS)
    return Features(
        np.concatenate([part.lon for part in parts]),
        np.concatenate([part.lat for part in parts]),
        np.concatenate([part.line + offset for part, offset in zip(parts, offsets, strict=False)]),
        {name: np.concatenate([part.fields[name] for part in parts]) for name in parts[0].fields},
        np.concatenate([part.feature for part in parts]),
        parts[0].in_feet,
        tuple(note for part in parts for note in part.notes),
    )


def _line_layers(source: Path | str) -> list[_Layer]:
    import pyogrio

    # An unpacked file's name starts with an underscore that is not the user's.
    stem = Path(source).stem.lstrip("_")
    if isinstance(source, Path) and first_bytes(source).startswith(b"PAR1"):
        return [_Layer(source, "", stem, parquet_fields(source), is_parquet=True)]
    if isinstance(source, Path) and not first_bytes(source).startswith((b"\0\0\x27", b"SQLite", b"fgb")):
        return [_Layer(_json_as_utf8(source), "", stem, ())]  # listing its fields would parse it twice
    opened = source.resolve() if isinstance(source, Path) else source
    found = pyogrio.list_layers(opened)
    layers = []
    for name, shape in found:
        if re.search("Line|Curve|Unknown|Collection", shape or ""):
            info = pyogrio.read_info(opened, layer=name)
            limits.check_rows(info["features"], source)
            layers.append(_Layer(opened, name, name if len(found) > 1 else stem, tuple(info["fields"])))
    return layers


def _check_shapefile(layer: _Layer) -> None:
    """GDAL reads what is left of one, which would lose roads, or their one-way flags."""
    if isinstance(layer.source, Path) and (head := first_bytes(layer.source, 28)).startswith(b"\0\0\x27"):
        if layer.source.stat().st_size < 2 * int.from_bytes(head[24:], "big"):
            raise InputError("is cut short", EXPORT_AGAIN)
        if not layer.fields:
            raise InputError("lacks its .dbf file, or that is damaged", EXPORT_AGAIN)


def _json_as_utf8(path: Path) -> bytes:
    if path.stat().st_size > limits.MAX_JSON_BYTES:
        cause = f"is over the limit of {limits.MAX_JSON_BYTES / 2**30:g} GB for GeoJSON"
        raise InputError(cause, "Save it as a GeoPackage.")
    text = path.read_bytes().decode(marked_encoding(first_bytes(path)) or guess_encoding(path), "replace")
    if re.search(r'(?i)"crs"\s*:\s*\{[^}]*"(href|url)"\s*:', text):  # GDAL would fetch it
        raise InputError("gives its coordinate system as a link", f"Remove its crs member. {SET_CRS}")
    if re.search(r'"exceededTransferLimit"\s*:\s*true', text):
        raise InputError("is only one page of the server's roads", "Export the whole layer, as GeoJSON or a shapefile.")
    return text.lstrip().encode()


def _choose(layers: list[_Layer], name: str | None) -> list[_Layer]:
    labels = [layer.label for layer in layers]
    if not layers:
        raise InputError("holds no lines", "Give the roads' centrelines, not points or polygons.")
    if name is not None:
        wanted = Path(name).stem.casefold() if name.lower().endswith(".shp") else name.casefold()
        if named := [layer for layer in layers if wanted in (layer.label.casefold(), layer.name.casefold())]:
            return named
        raise InputError(f"has no line layer {name!r}", suggest(name, labels), where="[roads] layer")
    for pattern in ROAD_LAYERS:
        if roads := [layer for layer in layers if re.search(pattern, layer.label.casefold().replace("railroad", ""))]:
            layers = roads
            break
    if len(layers) > 1 and (len({layer.fields for layer in layers}) > 1 or not layers[0].fields):
        raise InputError(f"holds several line layers: {listed(labels)}", 'Set [roads] layer = "NAME".')
    return layers


def _load(layer: _Layer, columns: Sequence[str], rows: int | None = None) -> tuple[str | None, Any, dict[str, Any]]:
    """The coordinate system, the shapes as WKB, and the fields: those `columns`, or all of GeoJSON's."""
    from pyogrio.raw import read

    if layer.is_parquet and isinstance(layer.source, Path):
        return read_parquet(layer.source, columns, rows)
    options = {"layer": layer.name, "columns": list(columns), "max_features": rows} if layer.name else {}
    try:
        meta, _, wkb, values = read(layer.source, force_2d=True, datetime_as_string=True, **options)
    except UnicodeDecodeError:  # the .cpg file is wrong
        meta, _, wkb, values = read(layer.source, force_2d=True, encoding="cp1252", **options)
    return meta["crs"], wkb, dict(zip(meta["fields"], values, strict=True))


def _sample(layer: _Layer) -> dict[str, Texts]:
    try:
        values = _load(layer, layer.fields, SAMPLE_FEATURES)[2]
    except UnicodeDecodeError:  # in a field that may never be needed
        values = {}
    return {name: _as_text(values[name]) if name in values else np.empty(0, object) for name in layer.fields}


def _read(layer: _Layer, columns: list[str], given_crs: str | None) -> Features:
    own_crs, wkb, values = _load(layer, columns)
    parts = shapely.from_wkb(wkb, on_invalid="ignore")
    feature = np.arange(len(parts))
    while (shapely.get_type_id(parts) > shapely.GeometryType.POLYGON).any():
        parts, index = shapely.get_parts(parts, return_index=True)
        feature = feature[index]
    is_line = (shapely.get_type_id(parts) == shapely.GeometryType.LINESTRING) & ~shapely.is_empty(parts)
    xy, line = shapely.get_coordinates(parts[is_line], return_index=True)
    feature = feature[is_line]
    crs = given_crs or (None if re.search('^[A-Z]+\\["Undefined', own_crs or "") else own_crs)
    lon, lat = to_lonlat(xy, crs, SET_CRS)
    used = len(np.unique(feature))
    notes = [
        *counted("read", used, f"Read {{}} centrelines from the layer {layer.label!r}."),
        *counted("warning", len(wkb) - used, "{} road features are empty or not lines, and are left out."),
        *counted("warning", np.isnan(lon).sum(), "{} road vertices are off the globe, and are left out."),
    ]
    if not crs:
        notes.append(Note("assumed", "The roads name no coordinate system, and are taken as WGS 84."))
    fields = {name: _as_text(column)[feature] for name, column in values.items()}
    return Features(lon, lat, line, fields, feature, _in_feet(crs), tuple(notes))


def _in_feet(crs: str | None) -> bool:
    from pyproj import CRS

    return crs is not None and "foot" in CRS.from_user_input(crs).axis_info[0].unit_name.lower()


def _as_text(column: Any) -> Texts:
    try:
        return each_distinct(column, _text)
    except TypeError:  # lists
        return np.array([_text(value) for value in column], object)


def _text(value: Any) -> str:
    if isinstance(value, dict) or (isinstance(value, list) and value and isinstance(value[0], dict)):
        return json.dumps(value, ensure_ascii=False, default=str)  # as GDAL gives a record
    if isinstance(value, np.ndarray | list):
        return _text(value[0]) if len(value) else ""
    if isinstance(value, float | np.floating):
        return f"{value:.15g}" if np.isfinite(value) else ""
    text = " ".join(str(value).split())
    if text.startswith("[ {"):  # GDAL's spacing of a list of records
        return "[" + text[2:]
    return "" if text.casefold() in ("none", "null", "<null>", "nan", "n/a") else text
