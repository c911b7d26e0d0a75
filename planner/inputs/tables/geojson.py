"""GeoJSON, ArcGIS JSON, and the plain lists of JSON records that open-data portals serve."""

import json
from functools import partial
from pathlib import Path, PurePath
from typing import Any

import numpy as np
import pyarrow as pa

from planner.errors import InputError
from planner.inputs import limits
from planner.inputs.encodings import LENIENT
from planner.inputs.tables import arcgis
from planner.inputs.tables.layers import points
from planner.inputs.tables.table import GEOMETRY, SAMPLE_ROWS, Cells, Table, Wanted, make_table, name_columns, tidy


def read_json(path: Path, file: str, wanted: Wanted, encoding: str) -> Table:
    """GDAL is not used here, because it rewrites text that looks like a time."""
    if path.stat().st_size > limits.MAX_JSON_BYTES:
        cause = f"is JSON larger than the limit of {limits.MAX_JSON_BYTES / 2**30:g} GB"
        raise InputError(cause, "Export it as CSV, Parquet or GeoPackage.", file=file)
    document = _parse(path.read_text(encoding, LENIENT), file)
    notes = []
    if isinstance(document, dict):
        notes = arcgis.check_answer(document, PurePath(file).name)
        features = [document] if document.get("type") == "Feature" else document.get("features")
        crs = ((document.get("crs") or {}).get("properties") or {}).get("name")
    else:
        features, crs = document, None
    if not isinstance(features, list) or not all(isinstance(feature, dict) for feature in features):
        raise InputError(
            "is JSON, but not a table", "Give GeoJSON or ArcGIS features, or a list of records.", file=file
        )
    limits.check_rows(len(features), file)
    records = [_record(feature) for feature in features]
    keys = list(dict.fromkeys(key for record in records for key in record))
    headers = name_columns(keys)

    def column(key: str, rows: int | None = None) -> Cells:
        return tidy(pa.array([_text(record.get(key)) for record in records[:rows]], pa.string()))

    cells = {
        header: column(key)
        for key, header in zip(keys, headers, strict=True)
        if wanted(header, partial(column, key, SAMPLE_ROWS))
    }
    if any(isinstance(feature.get("geometry"), dict) for feature in features):
        x, y = zip(*(_point(feature.get("geometry")) for feature in features), strict=True)
        crs = crs or arcgis.spatial_reference(document if isinstance(document, dict) else {}, features)
        cells[GEOMETRY] = points(x, y, None if "CRS84" in str(crs) else crs)
    return make_table(file, [*dict.fromkeys([*headers, *cells])], cells, np.arange(len(records)) + 1, notes)


def _parse(text: str, file: str) -> Any:
    try:
        return json.loads(text, strict=False)
    except json.JSONDecodeError as error:
        if error.msg == "Extra data":  # a record on each line
            return [json.loads(line) for line in text.split("\n") if line.strip()]
        remedy = "Check that the export finished."
        raise InputError(f"is not valid JSON: {error.msg}", remedy, file=file, where=f"line {error.lineno}") from None


def _record(feature: dict[str, Any]) -> dict[str, Any]:
    if "properties" not in feature and "geometry" not in feature and not isinstance(feature.get("attributes"), dict):
        return feature
    record = dict(feature.get("properties") or feature.get("attributes") or {})
    if "id" in feature:
        record["feature id"] = feature["id"]
    return record


def _text(value: Any) -> str:
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return "" if value is None else json.dumps(value) if isinstance(value, dict | list) else str(value)


def _point(geometry: Any) -> tuple[float, float]:
    """A point, or the centre of a building's outline; NaN for anything broken."""
    try:
        geometry = arcgis.as_geojson(geometry)
        if geometry["type"] == "Point":
            return float(geometry["coordinates"][0]), float(geometry["coordinates"][1])
        import shapely

        centre = shapely.centroid(shapely.from_geojson(json.dumps(geometry), on_invalid="ignore"))
        x, y = shapely.get_coordinates(centre)[0]
        return x, y
    except (TypeError, KeyError, IndexError, ValueError):
        return np.nan, np.nan
