"""Read lines from GeoParquet, which pyogrio's own GDAL cannot."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
from pyarrow.parquet import ParquetFile

from planner.errors import InputError
from planner.inputs import limits

SAVE_AGAIN = "Save it as GeoParquet with its geometry in WKB, or as a GeoPackage."
DEGREES = "OGC:CRS84"  # GeoParquet's default


def parquet_fields(path: Path) -> tuple[str, ...]:
    """The columns beside the geometry. The file's size is checked before anything is loaded."""
    with path.open("rb") as raw, ParquetFile(raw) as source:
        layout = source.metadata
        limits.check_rows(layout.num_rows, path)
        size = sum(layout.row_group(group).total_byte_size for group in range(layout.num_row_groups))
        limits.check_unpacked(size, path.stat().st_size, path)
        geometry, _ = _geometry(source.schema_arrow)
        return tuple(name for name in source.schema_arrow.names if name != geometry)


def read_parquet(path: Path, fields: Sequence[str], rows: int | None = None) -> tuple[str | None, Any, dict[str, Any]]:
    """The coordinate system, the shapes as WKB, and those fields; of the first `rows` rows, or of all."""
    with path.open("rb") as raw, ParquetFile(raw) as source:
        geometry, crs = _geometry(source.schema_arrow)
        columns = [geometry, *fields]
        table = next(source.iter_batches(rows, columns=columns), None) if rows else None
        if table is None:
            table = source.read(columns)
    return crs, _values(table[geometry]), {field: _values(table[field]) for field in fields}


def _geometry(schema: pa.Schema) -> tuple[str, str | None]:
    """The column of the shapes, and their coordinate system. A query's result may have lost the metadata."""
    try:
        geo = json.loads((schema.metadata or {}).get(b"geo", b"{}"))
        name = geo.get("primary_column", "geometry")
        column = geo.get("columns", {}).get(name, {"crs": None})
        crs, encoding = column.get("crs", DEGREES), column.get("encoding", "WKB").upper()
    except (AttributeError, TypeError):
        raise InputError("has damaged GeoParquet metadata", SAVE_AGAIN) from None
    if name not in schema.names or encoding != "WKB":
        raise InputError("has no column of geometry in WKB", SAVE_AGAIN)
    return name, crs if crs is None or isinstance(crs, str) else json.dumps(crs)


def _values(column: Any) -> Any:
    """Lists and records stay as Python's own, and whole numbers stay whole beside a null."""
    return np.fromiter(column.to_pylist(), object, len(column))
