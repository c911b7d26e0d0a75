"""Where users allow a new station: their own sites, which are read like posts, or polygons."""

from contextlib import suppress
from pathlib import Path

import numpy as np
import shapely

from planner.arrays import Floats
from planner.config import Config
from planner.config.contract import ZoneSettings
from planner.config.tables import PlaceColumns, PlaceSettings
from planner.errors import InputError
from planner.inputs.places import PlaceTable, locate, read_place_table
from planner.inputs.places.kinds import OTHER_STATION, PlaceKind
from planner.inputs.polygons import read_polygon_layers
from planner.inputs.position_columns import position_choices
from planner.inputs.tables import read_table
from planner.inputs.zones import in_degrees

CANDIDATE = PlaceKind(
    "candidate", "(candidate)?(candidate|site|plot|parcel|lot|location|post|station)", OTHER_STATION, {}
)
COLUMNS = (
    "Give the file the columns id, lon and lat in degrees, or save it as a layer of points. For polygons, use --within."
)


def read_candidates(path: Path, config: Config, roads_lonlat: Floats) -> dict[str, tuple[float, float]]:
    """Id to longitude and latitude, from a table or a layer of points. `roads_lonlat` is a sample of road nodes.

    A table that cannot be placed otherwise is taken to be in the coordinates of the posts' file.
    """
    _check_exists(path)
    try:
        return _points(path, None, roads_lonlat)
    except InputError as error:
        if config.posts.crs:
            with suppress(InputError):
                return _points(path, config.posts.crs, roads_lonlat)
        # The readers' remedies name keys of the configuration, which has no section for this file.
        remedy = COLUMNS if "[candidates" in error.remedy else error.remedy
        raise InputError(error.cause, remedy, file=error.file or path, where=error.where) from None


def read_areas(path: Path) -> shapely.Geometry:
    """The polygons of every layer, in WGS 84. They are not merged, since neighbouring plots are different choices."""
    _check_exists(path)
    try:
        layers = read_polygon_layers(path).values()
        shapes = [shape for layer in layers for shape in in_degrees(layer, ZoneSettings(path=path))]
    except InputError as error:
        remedy = error.remedy
        if "[zones]" in remedy:
            remedy = "Save the file with its coordinate system (for a shapefile, the .prj file)."
        elif error.cause == "holds no polygon":
            remedy += " For points, use --candidates."
        raise InputError(error.cause, remedy, file=error.file or path, where=error.where) from None
    rows = [row for layer in layers for row in layer.rows]
    if lost := [row for row, shape in zip(rows, shapes, strict=True) if shape.is_empty]:
        raise InputError("has no area", "Draw it again as a polygon, or remove it.", file=path, where=lost[0])
    return shapely.GeometryCollection(list(shapely.get_parts(shapes)))


def _check_exists(path: Path) -> None:
    if not path.exists():
        raise InputError("does not exist", "Check the path.", file=path)


def _points(path: Path, crs: str | None, roads_lonlat: Floats) -> dict[str, tuple[float, float]]:
    # No candidate is open yet, so a status such as "planned" must not leave one out.
    settings = PlaceSettings(path=path, crs=crs, columns=PlaceColumns(opened="", closed="", status=""))
    try:
        listed = read_place_table(settings, CANDIDATE)
    except InputError as error:
        if not error.cause.startswith("has no column for"):
            raise
        listed = _numbered(settings)
    places = locate(listed, settings, CANDIDATE, roads_lonlat)
    return dict(zip(listed.ids, zip(places.lon.tolist(), places.lat.tolist(), strict=True), strict=True))


def _numbered(settings: PlaceSettings) -> PlaceTable:
    """Points that were drawn on a map often have no id."""
    table = read_table(settings.path)
    choices = position_choices(table, settings.columns.model_dump(), CANDIDATE.section)
    columns = {choice.key: choice.column for choice in choices}
    ids = np.array([f"Site {number}" for number in range(1, len(table) + 1)], object)
    return PlaceTable(table, columns | {"id": ""}, ids, ids, (), ())
