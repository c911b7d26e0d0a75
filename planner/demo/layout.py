"""The drawing of the synthetic town, in metres east and north of its market square."""

from typing import NamedTuple

import numpy as np
import shapely
from pyproj import Transformer
from scipy.interpolate import CubicSpline

from planner.arrays import Floats

CRS = "+proj=tmerc +lon_0=-100.6 +lat_0=41.9 +datum=WGS84"  # empty grassland, so that it is no real town
EDGE = shapely.box(-8200, -6200, 8200, 6200)


def curve(kilometres: str) -> shapely.LineString:
    """A smooth line through points written as "x y, x y"."""
    points = 1000 * np.array([point.split() for point in kilometres.split(",")], float)
    along = np.r_[0, np.cumsum(np.hypot(*np.diff(points, axis=0).T))]
    return shapely.LineString(
        CubicSpline(along, points, bc_type="natural")(np.linspace(0, along[-1], int(along[-1] / 90)))
    )


def to_lonlat(xy: Floats) -> Floats:
    return np.column_stack(Transformer.from_crs(CRS, 4326, always_xy=True).transform(*xy.T)).round(6)


def from_lonlat(lonlat: Floats) -> Floats:
    return np.column_stack(Transformer.from_crs(4326, CRS, always_xy=True).transform(*lonlat.T))


RIVER = curve(
    "-9 -2.6, -6.6 -1.5, -4.6 -2.2, -2.6 -1.5, -1.2 -0.95, 0.4 -1.05, 1.8 -1.7, 3.2 -1.2, 4.6 -0.7, 6.2 -1.7, 9 -1.3"
)
MOTORWAY = curve("-8.6 4.3, -5 3.7, -2 3.5, 0.8 3.2, 2.9 2.1, 3.9 0.1, 4.2 -2.2, 5.1 -4.4, 6.3 -6.6")
# Only named roads cross the river and the motorway.
MAIN_ROADS = {
    "Bridge Street": curve("0.7 6.5, 0.2 4.6, -0.1 2.8, 0 0.9, 0 -1, -0.1 -2.4, -0.6 -4.2, -0.4 -6.5"),
    "Market Street": curve("-8.5 1.2, -6.2 1.1, -4 0.5, -2 0.05, 0 0, 1.6 0.05, 3.6 0.6, 6 1.5, 8.5 1.8"),
    "Kiln Road": curve("0.03 0.68, -1.3 1.4, -2.8 2.5, -3.9 4.1, -5.6 6.5"),
    "Orchard Road": curve("-0.03 1, 1.3 1.6, 2.7 3.1, 4.2 4.2, 6 6.5"),
    "Ring Road": curve(
        "-0.27 -3.2, -1.8 -3.1, -2.9 -2.1, -3.3 -0.4, -2.8 1.4, -1.5 2.4, 0.3 2.5, 1.9 1.8, 2.7 0.5, 2.85 -0.6"
    ),
    "Meadow Road": curve("-0.07 -1.9, 1.3 -2.5, 2.9 -2.7, 4.6 -2.9, 6.4 -3.4, 8.5 -3.3"),
    "Quarry Road": curve("-0.03 -2, -1.5 -2.4, -3 -3.3, -5 -4.1, -8.5 -4.6"),
    "Dairy Road": curve("-0.35 -3.2, 1 -3.5, 2.2 -3.3, 2.6 -2.6"),
}
COUNTRY_ROADS = {
    "Windmill Road": curve("-6.9 1.1, -6.3 2.3, -6.1 3.9, -5.2 4.9, -3.2 5.3, -1.4 5.7, 0.5 5.6, 2.6 5.5, 4.9 5"),
    "Drove Road": curve("-5.9 -4.2, -4.6 -5.2, -2.4 -5.3, -0.6 -5, 1.8 -5.2, 4 -4.8, 5.9 -4.4, 6.8 -3.4"),
    "Ferry Road": curve("6.1 1.55, 6.4 0.3, 7.2 -0.7, 8.5 -0.8"),
}
INTERCHANGES = ("Kiln Road", "Bridge Street", "Market Street", "Meadow Road")
CENTRE = shapely.box(-1000, -900, 1000, 950)  # its streets are one-way
# Built-up land: the centre of each patch and its two radii, in kilometres.
PATCHES = (
    (0, 0.7, 3.3, 2.2), (-3.2, 0.6, 1.7, 1.7), (-0.2, -2.6, 2.6, 1.5), (2.3, -2.8, 1.3, 0.9),
    (2.5, 0.4, 1.2, 1.4), (0.2, 4.2, 1.3, 0.9), (-2.7, -3, 1.1, 0.8), (6, 1.5, 1.1, 0.85), (-5.3, -4.1, 0.6, 0.5),
)  # fmt: skip

PARKS = ((-1.9, -0.75, 0.45, 0.3), (0.8, 1.95, 0.4, 0.25), (-2.1, 1.2, 0.3, 0.28), (1.6, -2.95, 0.45, 0.25))


class Station(NamedTuple):
    name: str
    x_km: float
    y_km: float
    day_units: int = 0  # the town's present deployment
    night_units: int = 0


# The service has a flaw for the plan to find: the town has spread, and most units still wait at headquarters.
STATIONS = (
    Station("Market Square", 0, 0.1, day_units=5, night_units=4),
    Station("Kiln Hill", -2.2, 2),
    Station("Westfield", -3.3, 0.3),
    Station("Northgate", 0, 3.8),
    Station("Orchard Park", 1.6, 1.9),
    Station("Foundry", 2.7, 0.35),
    Station("Southbank", -0.1, -2, day_units=1, night_units=1),
    Station("Meadowside", 2.5, -2.7),
    Station("Quarry End", -2.3, -2.8),
    Station("Easthaven", 5.9, 1.45, day_units=1, night_units=1),
    Station("Tannery", -1.6, 0),
)
HOSPITALS = (("Alder Ford General", -0.9, 1.2), ("Southbank Infirmary", 1.1, -3.1))
CARE_HOMES_KM = ((-2.4, 0.7), (1.2, 1.1), (0.6, -2.7), (-1.2, -2.2))
WORKPLACES_KM = ((0, 0.1, 0.7), (2.7, 0.2, 0.5), (-1.1, 1.3, 0.4))  # with each one's radius
NIGHTLIFE_KM = ((0.3, -0.4, 0.35), (-0.3, -1.7, 0.25))
CROWDED_KM = ((-3.2, 0.7, 0.8), (0.2, -2.4, 0.9), (1.6, 1.3, 0.7), (0.2, 4.2, 0.5), (6, 1.5, 0.6))


def station_id(index: int) -> str:
    return f"S{index + 1}"
