"""Turn a table's coordinates into longitude and latitude, and find those that cannot be right."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from planner.arrays import Bools, Floats
from planner.errors import InputError
from planner.inputs.coordinates import read_coordinates
from planner.inputs.position_slips import SWAPPED, KmToRoads, Reading, rearranged, with_point_moved
from planner.inputs.tables.table import Table
from planner.model.records import Note

FAR_KM = 25
EARTH_KM = 6371
Check = Callable[[Floats, Floats], Bools]
Projection = Callable[[Floats, Floats], tuple[Floats, Floats]]
# A projection's numbers may begin as the region's degrees do by chance, but seldom so many and so exactly.
FITTING_SHARE = 0.8
CENTRE_DEGREES = 0.05
WITH_ROADS = "If they have lost their decimal point, `planner check` and later commands put it back by the roads."


class UnsettledPositions(InputError):
    """Without the roads, a projection cannot be told from degrees that have lost their point."""


@dataclass(frozen=True, eq=False)
class Positions:
    lon: Floats  # NaN where there is a fault
    lat: Floats
    faults: Mapping[str, Bools]  # by reason; a row has at most one
    repaired: Bools
    notes: tuple[Note, ...]


@dataclass(frozen=True, eq=False)
class _Repair:
    x: Floats  # NaN where no reading is taken
    y: Floats
    notes: list[Note]


def read_positions(
    table: Table, columns: Mapping[str, str], *, crs: str | None, section: str, roads_lonlat: Floats | None
) -> Positions:
    """`crs` is the setting in the configuration's `section`."""
    x, y, blank = read_coordinates(table, columns, projected=crs is not None)
    zero = ((x == 0) & (y == 0)) | ((x == -1) & (y == -1))
    given = np.isfinite(x) & np.isfinite(y) & ~zero
    large = given & (np.maximum(abs(x), abs(y)) > 360)
    notes = []
    project, in_degrees = _projection(crs, section)
    if crs and given.any() and not large.any():
        project, in_degrees = _projection(None, section)
        notes.append(Note("assumed", f"The positions are already degrees, so {section} crs is not applied."))
    if roads_lonlat is not None and not len(roads_lonlat):
        roads_lonlat = None
    km_to_roads = _km_to_roads(roads_lonlat)

    lon, lat = project(x, y)
    good = given & np.isfinite(km_to_roads(lon, lat))
    astray = np.flatnonzero(given & ~good)
    if roads_lonlat is None:
        readings = _without_roads(x[astray], y[astray], project, good.sum())
    else:
        readings = rearranged(x[astray], y[astray], lambda x, y: km_to_roads(*project(x, y)))
        moved = with_point_moved(x[astray], y[astray], km_to_roads, roads_lonlat) if in_degrees else []
        may_be_projected = crs is None and large[astray].sum() > good.sum()
        if not may_be_projected or _is_no_projection([*readings, *moved], roads_lonlat):
            readings += moved

    repair = _repair(table, readings, len(astray), given.sum(), section)
    repaired = np.zeros(len(table), bool)
    repaired[astray] = np.isfinite(repair.x)
    if repaired.any():
        lon[repaired], lat[repaired] = project(repair.x[repaired[astray]], repair.y[repaired[astray]])
    good |= repaired
    notes += repair.notes

    if crs is None and (large & ~good).sum() > good.sum():
        raise _not_degrees(table, section, has_roads=roads_lonlat is not None)
    if crs is None and roads_lonlat is None and (beyond := (given & ~good).sum()):
        text = (
            f"{beyond:,} {_rows_of(section)} have numbers too large for degrees, and are not located yet. {WITH_ROADS}"
        )
        notes.append(Note("warning", text))
    zero |= given & ~good & ((x == 0) | (y == 0))
    far = given & ~good & ~zero & on_earth(lon, lat)
    faults = {
        "no_position": blank,
        "zero_position": zero,
        "bad_position": ~(good | blank | zero | far),
        "far_from_roads": far,
    }
    return Positions(np.where(good, lon, np.nan), np.where(good, lat, np.nan), faults, repaired, tuple(notes))


def _repair(table: Table, readings: list[Reading], astray: int, given: int, section: str) -> _Repair:
    """Each of the `astray` rows takes the first reading that fits it. `given` rows have a position."""
    x, y, notes = np.full(astray, np.nan), np.full(astray, np.nan), []
    unread = np.ones(astray, bool)
    for reading in readings:
        sure = unread & reading.fits & np.isfinite(reading.x)
        unsure = unread & reading.fits & ~sure
        unread &= ~reading.fits
        x[sure], y[sure] = reading.x[sure], reading.y[sure]
        slips = " and ".join(reading.slips)
        if sure.any():
            notes.append(Note("warning", f"{sure.sum():,} {_rows_of(section)} have {slips}, and were corrected."))
        if unsure.any():
            doubt = f"{unsure.sum():,} {_rows_of(section)} seem to have {slips}"
            cause = f"{doubt}, but several readings lie near the roads"
            remedy = "Export the positions again, as text with their decimal point."
            if unsure.sum() > given / 2:
                raise table.error(cause, f"{remedy} If they are projected, set {section} crs.")
            notes.append(Note("warning", f"{cause}, so none is taken. {remedy}"))
    return _Repair(x, y, notes)


def _rows_of(section: str) -> str:
    return f"of the {section.strip('[]')}' rows"


def _without_roads(x: Floats, y: Floats, project: Projection, good_rows: int) -> list[Reading]:
    """Only swapped axes can show, and only a fault in most of the file is evidence enough."""
    fits = on_earth(*project(*SWAPPED(x, y)))
    return [Reading(SWAPPED.slips, *SWAPPED(x, y), fits)] if fits.sum() > good_rows else []


def _is_no_projection(readings: list[Reading], roads_lonlat: Floats) -> bool:
    """Whether the readings place most rows, and place them around a spot among the roads."""
    if not readings or np.logical_or.reduce([reading.fits for reading in readings]).mean() < FITTING_SHARE:
        return False
    commonest = max(readings, key=lambda reading: reading.fits.sum())
    sure = commonest.fits & np.isfinite(commonest.x)
    if not sure.any():
        return True  # nothing will be repaired, and the doubt is named
    centre = np.median([commonest.x[sure], commonest.y[sure]], axis=1)
    least, most = roads_lonlat.min(axis=0) - CENTRE_DEGREES, roads_lonlat.max(axis=0) + CENTRE_DEGREES
    return bool(((least <= centre) & (centre <= most)).all())


def _not_degrees(table: Table, section: str, *, has_roads: bool) -> InputError:
    setting = f'{section} crs to their coordinate system, as in crs = "EPSG:2284".'
    if has_roads:
        return table.error("the positions are not longitude and latitude", f"Set {setting}")
    remedy = f"{WITH_ROADS} If they are projected, set {setting}"
    return UnsettledPositions("the positions are too large for degrees", remedy, file=table.files[0])


def on_earth(lon: Floats, lat: Floats) -> Bools:
    return (abs(lon) <= 180) & (abs(lat) <= 90)


def near_roads(roads_lonlat: Floats | None) -> Check:
    """A test of whether points lie within FAR_KM of a road; without roads, of whether they exist."""
    km_to_roads = _km_to_roads(roads_lonlat)
    return lambda lon, lat: np.isfinite(km_to_roads(lon, lat))


def _km_to_roads(roads_lonlat: Floats | None) -> KmToRoads:
    if roads_lonlat is None or not len(roads_lonlat):
        return lambda lon, lat: np.where(on_earth(lon, lat), 0, np.inf)
    from scipy.spatial import cKDTree

    tree = cKDTree(in_space(roads_lonlat[:, 0], roads_lonlat[:, 1]), balanced_tree=False)
    reach = np.degrees(FAR_KM / EARTH_KM) * 1.01
    south, north = roads_lonlat[:, 1].min() - reach, roads_lonlat[:, 1].max() + reach

    def km_to_roads(lon: Floats, lat: Floats) -> Floats:
        km = np.full(len(lon), np.inf)
        asked = on_earth(lon, lat) & (lat >= south) & (lat <= north)  # which spares most wrong readings the search
        km[asked], _ = tree.query(in_space(lon[asked], lat[asked]), distance_upper_bound=FAR_KM)
        return km

    return km_to_roads


def in_space(lon: Floats, lat: Floats) -> Floats:
    """Points in kilometres from the Earth's centre, where short distances are straight lines."""
    lon, lat = np.radians(lon), np.radians(lat)
    return EARTH_KM * np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])


def _projection(crs: str | None, section: str) -> tuple[Projection, bool]:
    """From the file's numbers to longitude and latitude, and whether those numbers should be degrees."""
    if crs is None:
        return lambda x, y: (x.copy(), y.copy()), True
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

    return project, bool(transformer.source_crs and transformer.source_crs.is_geographic)
