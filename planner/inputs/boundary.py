"""Read the polygons of a service area."""

from contextlib import nullcontext
from pathlib import Path

import numpy as np
import shapely
from pyproj import Transformer
from pyproj.exceptions import ProjError

from planner.errors import InputError
from planner.inputs.archives import plainly_named


def read_boundary(path: Path) -> shapely.Geometry:
    """Every polygon in a vector file, as one valid shape in WGS 84."""
    from pyogrio.errors import DataLayerError, DataSourceError
    from pyogrio.raw import read

    if not path.exists():
        raise InputError("does not exist", "Check the path; it is relative to the configuration.", file=path)
    try:
        with nullcontext(path) if path.is_dir() else plainly_named(path) as named:
            meta, _, wkb, _ = read(named.resolve(), layer=0, columns=[], force_2d=True)
    except (DataSourceError, DataLayerError):
        remedy = "Give a shapefile, a zip of one, a GeoPackage or GeoJSON."
        raise InputError("cannot be read as a boundary", remedy, file=path) from None
    shapes = shapely.from_wkb([] if wkb is None else wkb, on_invalid="fix")
    parts = shapely.get_parts(shapely.get_parts(shapes))
    polygons = parts[(shapely.get_type_id(parts) == shapely.GeometryType.POLYGON) & ~shapely.is_empty(parts)]
    if not len(polygons):
        raise InputError("holds no polygon", "Give the area as polygons, not lines or points.", file=path)
    try:
        to_degrees = Transformer.from_crs(meta["crs"] or "EPSG:4326", "EPSG:4326", always_xy=True)
        polygons = shapely.transform(polygons, to_degrees.transform, interleaved=False)
        placed = (np.abs(shapely.get_coordinates(polygons)) <= (180, 90)).all()
    except ProjError:
        placed = False
    if not placed:
        remedy = "Save it with its coordinate system (for a shapefile, the .prj file)."
        raise InputError("has coordinates that cannot be placed on the globe", remedy, file=path)
    return shapely.union_all(shapely.make_valid(polygons, method="structure", keep_collapsed=False))
