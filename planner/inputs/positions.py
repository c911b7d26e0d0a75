"""Turn a table's coordinates into longitude and latitude, and find those that cannot be right."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from planner.arrays import Bools, Floats
from planner.errors import InputError
from planner.inputs.coordinates import read_coordinates
from planner.inputs.tables.table import Table
from planner.model.records import Note

FAR_KM = 25
EARTH_KM = 6371
Check = Callable[[Floats, Floats], Bools]
# Slips that a file can be seen to have, because only the repaired points lie among the roads.
REPAIRS: dict[str, Callable[[Floats, Floats], tuple[Floats, Floats]]] = {
    "longitude and latitude the wrong way round": lambda x, y: (y, x),
    "a longitude without its minus sign": lambda x, y: (-x, y),
    "a latitude without its minus sign": lambda x, y: (x, -y),
    "a longitude counted from 0 to 360": lambda x, y: (x - 360, y),
    "millionths of a degree": lambda x, y: (x / 1e6, y / 1e6),
    "millionths of a degree without the minus sign": lambda x, y: (-x / 1e6, y / 1e6),
}


@dataclass(frozen=True, eq=False)
class Positions:
    lon: Floats  # NaN where there is a fault
    lat: Floats
    faults: Mapping[str, Bools]  # by reason; a row has at most one
    repaired: Bools
    notes: tuple[Note, ...]


def read_positions(
    table: Table, columns: Mapping[str, str], *, crs: str | None, section: str, roads_lonlat: Floats | None
) -> Positions:
    """`crs` is the setting in the configuration's `section`."""
    x, y, blank = read_coordinates(table, columns, projected=crs is not None)
    zero = ((x == 0) & (y == 0)) | ((x == -1) & (y == -1))
    given = np.isfinite(x) & np.isfinite(y) & ~zero
    large = given & (np.maximum(abs(x), abs(y)) > 360)
    near = near_roads(roads_lonlat)
    notes = []
    project = _projection(crs, section)
    if crs and given.any() and not large.any():
        project = _projection(None, section)
        notes.append(Note("assumed", f"The positions are already degrees, so {section} crs is not applied."))

    lon, lat = project(x, y)
    good = given & near(lon, lat)
    repaired = np.zeros(len(table), bool)
    for slip, repair in list(REPAIRS.items())[: 1 if roads_lonlat is None else None]:
        rest = np.flatnonzero(given & ~good)
        new_lon, new_lat = project(*repair(x[rest], y[rest]))
        fixed = near(new_lon, new_lat)
        # Without roads, only a fault in most of the file is evidence enough.
        if fixed.sum() > (good.sum() if roads_lonlat is None else 0):
            lon[rest[fixed]], lat[rest[fixed]] = new_lon[fixed], new_lat[fixed]
            good[rest[fixed]] = repaired[rest[fixed]] = True
            text = f"{fixed.sum():,} of the {section.strip('[]')}' rows have {slip}, and were corrected."
            notes.append(Note("warning", text))

    if crs is None and (large & ~good).sum() > max(good.sum(), 0):
        remedy = f'Set {section} crs to their coordinate system, as in crs = "EPSG:2284".'
        raise table.error("the positions are not longitude and latitude", remedy)
    zero |= given & ~good & ((x == 0) | (y == 0))
    far = given & ~good & ~zero & on_earth(lon, lat)
    faults = {
        "no_position": blank,
        "zero_position": zero,
        "bad_position": ~(good | blank | zero | far),
        "far_from_roads": far,
    }
    return Positions(np.where(good, lon, np.nan), np.where(good, lat, np.nan), faults, repaired, tuple(notes))


def on_earth(lon: Floats, lat: Floats) -> Bools:
    return (abs(lon) <= 180) & (abs(lat) <= 90)


def near_roads(roads_lonlat: Floats | None) -> Check:
    """A test of whether points lie within FAR_KM of a road; without roads, of whether they exist."""
    if roads_lonlat is None or not len(roads_lonlat):
        return on_earth
    from scipy.spatial import cKDTree

    tree = cKDTree(in_space(roads_lonlat[:, 0], roads_lonlat[:, 1]), balanced_tree=False)

    def near(lon: Floats, lat: Floats) -> Bools:
        found = on_earth(lon, lat)
        distance, _ = tree.query(in_space(lon[found], lat[found]), distance_upper_bound=FAR_KM)
        found[found] = np.isfinite(distance)
        return found

    return near


def in_space(lon: Floats, lat: Floats) -> Floats:
    """Points in kilometres from the Earth's centre, where short distances are straight lines."""
    lon, lat = np.radians(lon), np.radians(lat)
    return EARTH_KM * np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])


def _projection(crs: str | None, section: str) -> Callable[[Floats, Floats], tuple[Floats, Floats]]:
    if crs is None:
        return lambda x, y: (x.copy(), y.copy())
    from pyproj import Transformer
    from pyproj.exceptions import ProjError

    try:
        transformer = Transformer.from_crs(crs, 4326, always_xy=True)
    except ProjError:
        cause, remedy = f"{crs!r} is not a known coordinate system", 'Give a code such as "EPSG:2284".'
        raise InputError(cause, remedy, where=f"{section} crs") from None

    def project(x: Floats, y: Floats) -> tuple[Floats, Floats]:
        lon, lat = transformer.transform(x.tolist(), y.tolist()) if len(x) == 1 else transformer.transform(x, y)
        return np.asarray(lon), np.asarray(lat)

    return project
