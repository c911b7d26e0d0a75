"""Where on its street an address lies. Places are complex numbers: metres east and north."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from planner.arrays import Floats, Ints
from planner.inputs.addresses import AddressIndex
from planner.inputs.geocoding.parsing import Corner, House
from planner.inputs.geocoding.street_names import simplify, words
from planner.inputs.geocoding.streets import Streets
from planner.inputs.roads.junctions import METRES_A_DEGREE

Places = NDArray[np.complex128]
# Matches further than this from their middle are different places, and the address is left unlocated.
SAME_PLACE_METRES = 150
SAME_BLOCK_METRES = 500
CORNER_GAP_METRES = 30  # streets that meet through a roundabout or a slip lane share no vertex


class Gazetteer:
    def __init__(self, index: AddressIndex) -> None:
        self._streets = Streets(index.street)
        self._east = METRES_A_DEGREE * np.cos(np.radians(np.median(index.lat)))
        self._places = index.lon * self._east + 1j * index.lat * METRES_A_DEGREE
        self._first = np.searchsorted(index.line, np.arange(len(index.street) + 1))
        self._is_point = np.diff(self._first) == 1
        # Every line on one axis, a metre apart, so that one interpolation serves them all.
        steps = np.where(np.diff(index.line) == 0, np.abs(np.diff(self._places)), 1)
        self._along = np.r_[0, np.cumsum(steps)]
        self._numbers = index.numbers.reshape(-1, 2, 2).copy()  # line, side, end
        self._numbers[~(self._numbers.max(axis=2) > 0)] = np.nan  # 0 to 0 is a side without houses
        self._zone, zones = pd.factorize(index.zone)
        self._zones = [{" ".join(words(simplify(part))) for part in zone.split(",")} - {""} for zone in zones]
        self._all_zones = set().union(*self._zones)

    def to_lonlat(self, places: Places) -> Floats:
        return np.column_stack([places.real / self._east, places.imag / METRES_A_DEGREE])

    def house(self, house: House) -> complex | None:
        """An address point beats a range; a number that neither has goes to the nearest in its hundred."""
        lines = self._lines(house.street, house.elsewhere)
        start, end = self._numbers[lines].reshape(-1, 2).T
        lines = np.repeat(lines, 2)
        low, high = np.minimum(start, end), np.maximum(start, end)
        gap = np.maximum(np.maximum(low - house.high, house.low - high), 0)
        single = house.low == house.high
        fits = (low // 100 <= house.low // 100) & (house.low // 100 <= high // 100) if single else gap == 0
        if not fits.any():
            return None
        other_side = single & (start % 2 == end % 2) & (start % 2 != house.low % 2)
        flaw = np.where(fits, 4 * gap + 2 * other_side + ~self._is_point[lines], np.inf)
        # A near miss far from the best one is as good a guess, so it must be heard too.
        best = np.flatnonzero((flaw == flaw.min()) | (fits & (gap[fits].min() > 0)))
        best = best[np.argsort(flaw[best], kind="stable")]
        first, last = (np.clip(number, low[best], high[best]) for number in (house.low, house.high))
        span = (end - start)[best]
        share = np.divide((first + last) / 2 - start[best], span, out=np.full(len(best), 0.5), where=span != 0)
        a, b = self._along[self._first[lines[best]]], self._along[self._first[lines[best] + 1] - 1]
        places = np.interp(a + share * (b - a), self._along, self._places)
        if single:
            radius = SAME_BLOCK_METRES if gap[best[0]] else SAME_PLACE_METRES
            return None if _middle(places, radius) is None else complex(places[0])
        return _middle(places, SAME_BLOCK_METRES, last - first + 1)

    def corner(self, corner: Corner) -> complex | None:
        elsewhere = (*self._streets.find(corner.second)[1], *corner.elsewhere)
        first, second = (self._lines(name, elsewhere) for name in (corner.first, corner.second))
        first, second = first[~self._is_point[first]], second[~self._is_point[second]]
        if not len(first) or not len(second) or np.isin(first, second).any():
            return None
        a, b = self._vertices(first), self._vertices(second)
        places = np.intersect1d(a.round(1), b.round(1))
        if not len(places):
            from scipy.spatial import cKDTree

            tree = cKDTree(np.column_stack([b.real, b.imag]))
            places = a[tree.query(np.column_stack([a.real, a.imag]))[0] <= CORNER_GAP_METRES]
        return _middle(places, SAME_PLACE_METRES) if len(places) else None

    def _vertices(self, lines: Ints) -> Places:
        return np.concatenate([self._places[self._first[line] : self._first[line + 1]] for line in lines])

    def _lines(self, name: tuple[str, ...], elsewhere: tuple[str, ...]) -> Ints:
        """The street's lines, within the town and postcode if the address gives ones that the index has."""
        lines, rest = self._streets.find(name)
        rest += elsewhere
        phrases = {" ".join(rest[i : i + size]) for i in range(len(rest)) for size in (1, 2, 3, 4)}
        if named := phrases & self._all_zones:
            # One that a line lacks may be on its other side; a line with none of them is somewhere else.
            zones, index = np.unique(self._zone[lines], return_inverse=True)
            shared = np.array([len(self._zones[zone] & named) if self._zones[zone] else np.inf for zone in zones])
            most = shared[np.isfinite(shared)].max(initial=1)
            return lines[shared[index] >= most]
        return lines


def _middle(places: Places, radius: float, weights: Floats | None = None) -> complex | None:
    """The most central of the places, unless they are too far apart to be one."""
    distances = np.abs(places - np.average(places, weights=weights))
    return complex(places[distances.argmin()]) if distances.max() <= radius else None
