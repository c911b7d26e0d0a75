"""Files whose columns have types: Parquet, GeoPackage and shapefiles."""

import json
import warnings
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from planner.errors import InputError
from planner.inputs import limits
from planner.inputs.tables.table import GEOMETRY, SAMPLE_ROWS, Cells, Table, Wanted, make_table, name_columns, tidy


def read_parquet(path: Path, file: str, wanted: Wanted) -> Table:
    from pyarrow.parquet import ParquetFile

    with path.open("rb") as raw, ParquetFile(raw) as source:
        layout, schema = source.metadata, source.schema_arrow
        limits.check_rows(layout.num_rows, file)
        size = sum(layout.row_group(group).total_byte_size for group in range(layout.num_row_groups))
        limits.check_unpacked(size, path.stat().st_size, file)
        geo = json.loads((schema.metadata or {}).get(b"geo", b"{}"))
        shapes = geo.get("primary_column")
        headers = dict(zip(schema.names, name_columns(schema.names), strict=True))

        def sample(name: str) -> Cells:
            first = next(source.iter_batches(SAMPLE_ROWS, columns=[name]), None)
            return _as_text(pa.array([], pa.string()) if first is None else first[0])

        columns = source.read([n for n, header in headers.items() if n == shapes or wanted(header, partial(sample, n))])
    cells = {headers[name]: _as_text(columns[name]) for name in columns.column_names if name != shapes}
    if shapes:
        headers[shapes] = GEOMETRY
        cells[GEOMETRY] = _wkb_points(columns[shapes], geo["columns"][shapes].get("crs"))
    return make_table(file, list(headers.values()), cells, np.arange(layout.num_rows) + 1)


def read_layers(path: Path, file: str, wanted: Wanted) -> dict[str, Table | InputError]:
    """Each layer of a GeoPackage, or the one of a shapefile."""
    import pyogrio

    if path.suffix.lower() == ".shp" and not any(path.with_suffix(end).exists() for end in (".dbf", ".DBF")):
        raise InputError("lacks its .dbf file", "Keep all the files of a shapefile together.", file=file)
    tables: dict[str, Table | InputError] = {}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # GDAL remarks on harmless departures from the standards
        layers = [str(name) for name, _ in pyogrio.list_layers(path)]
        for layer in layers:
            info = pyogrio.read_info(path, layer=layer, force_feature_count=True)
            limits.check_rows(info["features"], file)
            headers = name_columns(info["fields"])
            first = pyogrio.raw.read(
                path, layer=layer, datetime_as_string=True, max_features=SAMPLE_ROWS, return_fids=True
            )[3]
            fields = {
                name: new
                for name, new, column in zip(info["fields"], headers, first, strict=True)
                if wanted(new, partial(_field_text, column))
            }
            meta, ids, shapes, values = pyogrio.raw.read(
                path, layer=layer, columns=list(fields), datetime_as_string=True, return_fids=True
            )
            cells = {fields[name]: _field_text(column) for name, column in zip(meta["fields"], values, strict=True)}
            if shapes is not None:
                cells[GEOMETRY] = _wkb_points(shapes, meta["crs"])
            label = f"{file} [{layer}]" if len(layers) > 1 else file
            tables[layer] = make_table(label, [*dict.fromkeys([*headers, *cells])], cells, np.arange(len(ids)) + 1)
    return tables


def _field_text(column: Any) -> Cells:
    return _as_text(pa.array(column, from_pandas=True))


def _as_text(column: Any) -> Cells:
    if pa.types.is_floating(column.type):
        whole = pc.and_(pc.equal(pc.floor(column), column), pc.less(pc.abs(column), 2.0**62))
        digits = pc.if_else(whole, column, 0).cast(pa.int64(), safe=False).cast(pa.string())
        return tidy(pc.if_else(whole, digits, pc.if_else(pc.is_nan(column), "", column.cast(pa.string()))))
    if pa.types.is_timestamp(column.type) and column.type.tz:
        # Through pandas, which finds the time zone database on every system.
        return tidy(pa.array(column.to_pandas().astype("string"), from_pandas=True).cast(pa.string()))
    try:
        return tidy(column.cast(pa.string()))
    except (pa.ArrowNotImplementedError, pa.ArrowInvalid):  # lists, records and raw bytes
        return tidy(pa.array(["" if cell is None else str(cell) for cell in column.to_pylist()], pa.string()))


def _wkb_points(shapes: Any, crs: Any) -> Cells:
    import shapely

    centres = shapely.centroid(shapely.from_wkb(np.asarray(shapes, dtype=object), on_invalid="ignore"))
    centres[shapely.is_empty(centres)] = None
    return points(shapely.get_x(centres), shapely.get_y(centres), crs)


def points(x: Any, y: Any, crs: Any) -> Cells:
    """Points as WKT: in longitude and latitude if the file has a CRS, and otherwise as they are."""
    x, y = np.asarray(x, float), np.asarray(y, float)
    if crs:
        from pyproj import CRS, Transformer

        source = CRS.from_user_input(crs)
        if source.is_projected or (source.is_geographic and "Undefined" not in source.name):
            lon, lat = Transformer.from_crs(source, 4326, always_xy=True).transform(x.tolist(), y.tolist())
            origin = (x == 0) & (y == 0)  # means "not located" in any CRS
            x, y = np.where(origin, 0, lon), np.where(origin, 0, lat)
    x_text, y_text = (pa.array(axis, mask=~np.isfinite(axis)).cast(pa.string()) for axis in (x, y))
    return tidy(pc.binary_join_element_wise("POINT (", x_text, " ", y_text, ")", ""))
