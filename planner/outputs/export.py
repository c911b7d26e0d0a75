"""Files for CAD: a plan's posts, coverage, districts and compliance table, in the CAD's format, CRS and field names."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import shapely
from pyproj import CRS
from pyproj.exceptions import ProjError

from planner.errors import InputError, PlannerError, suggest
from planner.model.plan import Plan
from planner.model.policy import Policy
from planner.model.records import Note
from planner.network.land import as_multipolygon
from planner.outputs.compliance import write_compliance_table
from planner.outputs.folder import write_folder
from planner.outputs.geojson import write_geojson
from planner.outputs.layers import POINT_LAYERS, Layer, layer_fields, plan_layers
from planner.outputs.shapes import draw_shapes
from planner.outputs.sheets import write_csv
from planner.study import Study

if TYPE_CHECKING:
    from geopandas import GeoDataFrame

FORMATS = ("geojson", "gpkg", "shp", "csv")
SHORT_NAMES = {
    "calls_per_hour": "calls_hour",
    "all_busy_chance": "all_busy",
    "busy_fraction": "busy_frac",
    "units_at_post": "units_here",
}
RESERVED = {"gpkg": ("fid", "geom"), "csv": ("x", "y", "crs", "wkt")}
SHAPEFILE_NAME_BYTES, SHAPEFILE_TEXT_BYTES = 10, 254
WGS84 = "EPSG:4326"


@dataclass(frozen=True)
class Export:
    files: tuple[Path, ...]
    crs: str
    features: Mapping[str, int]  # by layer
    notes: tuple[Note, ...]
    policy: Policy = "none"  # of move-ups, that the compliance table is for
    slack: int = 0


def export_plan(
    study: Study,
    plan: Plan,
    out: str | PathLike[str],
    *,
    format: str,
    crs: str | None = None,
    shifts: Sequence[str] = (),
) -> Export:
    """Write the given shifts, by default all, as geojson, gpkg, shp or csv. `crs` overrides [export] crs."""
    if format not in FORMATS:
        raise InputError(f"there is no format {format!r}", suggest(format, FORMATS), where="--format")
    settings, planned = study.config.export, [shift.name for shift in plan.shifts]
    shifts = study.shifts_named(*shifts)
    for name in shifts:
        if name not in planned:
            raise InputError(f"the plan has no shift {name!r}", suggest(name, planned), where="--shift")
    plan = replace(plan, shifts=tuple(s for s in plan.shifts if s.name in (shifts or planned)))
    study = study.including(plan)
    names = _field_names(plan, settings.fields, format)
    target = _crs(crs or settings.crs or WGS84, "--crs" if crs else "[export] crs")
    notes = _crs_notes(study, target, format)
    target = CRS(WGS84) if format == "geojson" else target
    with write_folder(Path(out), f"export {format}") as draft:
        layers = plan_layers(study, plan, draw_shapes(study, plan))
        for name, layer in layers.items():
            renamed = replace(layer, fields={names[field]: kind for field, kind in layer.fields.items()})
            if format == "geojson":
                write_geojson(draft / f"{name}.geojson", renamed)
            elif format == "csv":
                _write_table(draft / f"{name}.csv", renamed, _projected(renamed, target))
            else:
                path = draft / ("plan.gpkg" if format == "gpkg" else f"{name}.shp")
                _write_vector(path, name, renamed, _projected(renamed, target))
        if format == "csv":
            write_compliance_table(plan, draft / "compliance-table.csv")
        files = tuple(Path(out, path.name) for path in sorted(draft.glob(f"*.{format}")))
    features = {name: len(layer.rows) for name, layer in layers.items()}
    return Export(files, target.name, features, notes, plan.policy, plan.slack)


def _field_names(plan: Plan, wanted: Mapping[str, str], format: str) -> dict[str, str]:
    layers = layer_fields(plan).values()
    ours = {field: field for fields in layers for field in fields}
    for field, name in wanted.items():
        where = f"[export.fields] {field}"
        if field not in ours:
            raise InputError("there is no such field", suggest(field, ours), where=where)
        if format == "shp" and len(name.encode()) > SHAPEFILE_NAME_BYTES:
            remedy = f"Use at most {SHAPEFILE_NAME_BYTES} plain letters, or --format gpkg."
            raise InputError(f"{name!r} is too long for a shapefile", remedy, where=where)
    names = ours | (SHORT_NAMES if format == "shp" else {}) | dict(wanted)
    for fields in layers:
        taken = [*RESERVED.get(format, ()), "geometry", *(names[field].casefold() for field in fields)]
        for field in wanted:
            if field in fields and taken.count(names[field].casefold()) > 1:
                cause = f"{names[field]!r} is already the name of another field"
                raise InputError(cause, "Give each a name of its own.", where=f"[export.fields] {field}")
    return names


def _crs(text: str, where: str) -> CRS:
    try:
        crs = CRS.from_user_input(text)
        if crs.is_projected or crs.is_geographic:
            return crs.to_2d()
    except ProjError:
        pass
    raise InputError(f"{text!r} is not a map's coordinate system", 'Give a code like "EPSG:2284".', where=where)


def _crs_notes(study: Study, crs: CRS, format: str) -> tuple[Note, ...]:
    if format == "geojson" and not crs.equals(WGS84, ignore_axis_order=True):
        text = f"GeoJSON is always in WGS 84, so {crs.name} is not used. For that, export gpkg, shp or csv."
        return (Note("warning", text),)
    (lon, lat), use = study.network.to_lonlat(np.median(study.network.xy, axis=0)[None])[0], crs.area_of_use
    if use and not (use.south <= lat <= use.north and (lon - use.west) % 360 <= (use.east - use.west) % 360.001):
        return (Note("warning", f"{crs.name} is meant for another part of the world. Check its code."),)
    return ()


def _projected(layer: Layer, crs: CRS) -> "GeoDataFrame":
    try:
        frame = layer.frame().to_crs(crs)
        shown = np.isfinite(shapely.get_coordinates(frame.geometry.array)).all()
    except ProjError:
        shown = False
    if not shown:
        raise InputError(f"{crs.name} cannot show this area", "Check the code of the coordinate system.")
    for row in frame.index[~frame.is_valid]:  # rings that nearly touch can cross once projected
        mended = shapely.make_valid(frame.geometry[row], method="structure", keep_collapsed=False)
        frame.loc[row, "geometry"] = as_multipolygon(mended)
    return frame


def _write_vector(path: Path, name: str, layer: Layer, frame: "GeoDataFrame") -> None:
    from pyogrio.errors import DataLayerError, DataSourceError

    texts = (value for row in layer.rows for value in row if isinstance(value, str))
    if path.suffix == ".shp" and (long := [t for t in texts if len(t.encode()) > SHAPEFILE_TEXT_BYTES]):
        raise InputError(f"{long[0][:40]!r}... is too long for a shapefile", "Shorten it, or use --format gpkg.")
    # Older GIS programs warn about GeoPackages of a later version.
    options = {"layer": name, "VERSION": "1.2"} if path.suffix == ".gpkg" else {}
    try:
        frame.to_file(path, geometry_type="Point" if name in POINT_LAYERS else "MultiPolygon", index=False, **options)
    except (DataLayerError, DataSourceError) as error:
        raise PlannerError(f"{path.name} could not be written: {error}") from None


def _write_table(path: Path, layer: Layer, frame: "GeoDataFrame") -> None:
    """The .csvt file gives GDAL the column types. The CRS is a column, as a .prj would clash with a shapefile's."""
    decimals = 6 if frame.crs.is_geographic else -1  # rounding metres could make rings cross
    columns: dict[str, list[Any]] = {"crs": [frame.crs.to_string()] * len(frame)}
    columns |= {"WKT": shapely.to_wkt(frame.geometry.array, rounding_precision=decimals).tolist()}
    if path.stem in POINT_LAYERS:
        columns = {"x": frame.geometry.x.tolist(), "y": frame.geometry.y.tolist()} | columns
    rows = ((*row, *place) for row, *place in zip(layer.rows, *columns.values(), strict=True))
    write_csv(path, [*layer.fields, *columns], rows)
    types = [{str: "String", int: "Integer", float: "Real"}[kind] for kind in layer.fields.values()]
    path.with_suffix(".csvt").write_text(",".join([*types, *["Real"] * (len(columns) - 2), "String", "WKT"]), "ascii")
