"""Slips in positions that the roads reveal: swapped axes, a lost sign, and a lost or moved decimal point."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import product

import numpy as np

from planner.arrays import Bools, Floats, Ints

KmToRoads = Callable[[Floats, Floats], Floats]  # infinite for a point that is far from them
CLOSE_KM = 5
MARGIN_DEGREES = 1  # more than any point that is near the roads lies beyond them
FINEST_DECADE = -6  # a millionth of a degree
FURTHER_SLIP = 0.95  # a reading with one more slip must fit clearly more rows to be preferred
NEARLY_ALL = 0.98


@dataclass(frozen=True)
class Arrangement:
    """Which number is which axis, and with which sign."""

    swapped: bool = False
    lon_sign: int = 1
    lat_sign: int = 1
    turn: int = 0

    def __call__(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        lon, lat = (y, x) if self.swapped else (x, y)
        return self.lon_sign * lon - self.turn, self.lat_sign * lat

    @property
    def slips(self) -> list[str]:
        found = {
            "longitude and latitude the wrong way round": self.swapped,
            "a longitude without its minus sign": self.lon_sign < 0,
            "a latitude without its minus sign": self.lat_sign < 0,
            "a longitude counted from 0 to 360": self.turn > 0,
        }
        return [slip for slip, has in found.items() if has]


SWAPPED = Arrangement(swapped=True)
AS_WRITTEN, *REARRANGED = (Arrangement(*way) for way in product((False, True), (1, -1), (1, -1)))


@dataclass(frozen=True, eq=False)
class Reading:
    """One way to read the rows that lie nowhere near the roads."""

    slips: list[str]
    x: Floats  # NaN unless there is exactly one such position
    y: Floats
    fits: Bools  # there is at least one


def rearranged(x: Floats, y: Floats, km_to_roads: KmToRoads) -> list[Reading]:
    """The readings that leave each number's size alone, the likeliest first."""
    readings = []
    for arrangement in (*REARRANGED, Arrangement(turn=360)):
        new_x, new_y = arrangement(x, y)
        readings.append(Reading(arrangement.slips, new_x, new_y, np.isfinite(km_to_roads(new_x, new_y))))
    return _likeliest_first(readings)


def with_point_moved(x: Floats, y: Floats, km_to_roads: KmToRoads, roads_lonlat: Floats) -> list[Reading]:
    """The readings that put the decimal point elsewhere, row by row, the likeliest first."""
    readings = []
    for arrangement in (AS_WRITTEN, *REARRANGED):
        slips = ["a decimal point that is lost or has slipped", *arrangement.slips]
        readings.append(Reading(slips, *_place_point(*arrangement(x, y), km_to_roads, roads_lonlat)))
    return _likeliest_first(readings)


def _likeliest_first(readings: list[Reading]) -> list[Reading]:
    """Where two fit one row, the rest of the file decides."""
    fitting = [reading for reading in readings if reading.fits.any()]
    return sorted(fitting, key=lambda reading: -reading.fits.sum() * FURTHER_SLIP ** len(reading.slips))


def _place_point(x: Floats, y: Floats, km_to_roads: KmToRoads, roads_lonlat: Floats) -> tuple[Floats, Floats, Bools]:
    # One row for each place that the two points could have, and one column for each position.
    shifts = list(product(_shifts(x, roads_lonlat[:, 0]), _shifts(y, roads_lonlat[:, 1])))
    km = np.array([km_to_roads(_shifted(x, x_shift), _shifted(y, y_shift)) for x_shift, y_shift in shifts])
    x_shifts, y_shifts = (np.array(axis) for axis in zip(*shifts, strict=True))
    for numbers, axis_shifts in ((x, x_shifts), (y, y_shifts)):
        km[(numbers == 0) & (axis_shifts != axis_shifts[0])] = np.inf  # a zero is one reading, however it is shifted
    near = np.isfinite(km)
    fits = near.any(axis=0)
    if not fits.any():
        return x, y, fits

    # Near the equator and Greenwich several places fit. A rule then chooses only if it suits the whole file:
    # that all numbers are in one unit, such as millionths, or that just one place is close to a road.
    in_one_unit = near & (x_shifts == y_shifts)
    if in_one_unit.any():
        in_one_unit &= x_shifts == np.median(x_shifts[in_one_unit])
    rules = [rule for rule in (in_one_unit, km <= CLOSE_KM) if (rule.sum(axis=0) == 1).sum() >= NEARLY_ALL * fits.sum()]

    lon, lat = np.full(len(x), np.nan), np.full(len(x), np.nan)
    for possible in (near, *rules):
        places = possible.sum(axis=0)
        rows = np.flatnonzero(np.isnan(lon) & (places == 1))
        place = possible.argmax(axis=0)[rows]
        lon[rows], lat[rows] = _shifted(x[rows], x_shifts[place, rows]), _shifted(y[rows], y_shifts[place, rows])
    return lon, lat, fits


def _shifts(numbers: Floats, of_roads: Floats) -> list[Ints]:
    """For each power of ten that the roads' degrees may have, how far left each number's point must move."""
    least = max(abs(of_roads).min() - MARGIN_DEGREES, 10.0**FINEST_DECADE)
    most = abs(of_roads).max() + MARGIN_DEGREES
    own = _decade(np.where(numbers == 0, 1, numbers))
    return [own - decade for decade in range(_decade(np.array(least)), _decade(np.array(most)) + 1)]


def _decade(numbers: Floats) -> Ints:
    return np.floor(np.log10(abs(numbers))).clip(-30, 30).astype(np.int8)


def _shifted(numbers: Floats, shift: Ints) -> Floats:
    return numbers / 10.0**shift
