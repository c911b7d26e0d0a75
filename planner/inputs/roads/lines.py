"""What every kind of road file is read into."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from planner.arrays import Bools, Floats, Ints, Texts
from planner.errors import InputError
from planner.model.choices import Choice
from planner.model.records import Note

FORMATS = (
    "Give OpenStreetMap data (.pbf or XML), osmnx GraphML, or centrelines as a shapefile, GeoPackage, "
    "GeoJSON or GeoParquet; any may be zipped."
)


@dataclass(frozen=True, eq=False)
class Lines:
    """Roads as the file draws them."""

    lon: Floats  # one entry a vertex, line after line; NaN where the file lacks it
    lat: Floats
    line: Ints
    node: Ints  # the same number where lines meet
    label: Texts  # from here on, one entry a line. The class as the file writes it
    kind: Texts  # a key of classes.KINDS, or "" where the class is not known
    limit_kph: Floats  # NaN where there is none
    back_limit_kph: Floats  # the same against the drawing
    forward: Bools  # neither direction: closed to ambulances
    backward: Bools
    bridge: Bools  # or tunnel
    retired: Bools  # or not yet open
    winter: Bools  # over ice or snow, so absent for most of the year
    name: Texts
    notes: tuple[Note, ...]
    choices: tuple[Choice, ...] = ()  # of a layer's fields
    barriers: Ints | None = None  # nodes that cannot be passed
    stretch: Floats | None = None  # true length over drawn length
    numbers: Floats | None = None  # house numbers: left from, left to, right from, right to
    zone: Texts | None = None  # towns and postcodes, between commas
    level: Ints | None = None  # of each vertex, where the file has levels; 0 is the ground
    on_structure: Bools | None = None  # the bridges and tunnels that a field marks, and not just a name
    drawn: bool = False  # junctions were found from positions, so a line may just miss one

    @property
    def starts(self) -> Ints:
        """The first vertex of each segment; the next vertex is its last."""
        placed = np.isfinite(self.lon)
        return np.flatnonzero((self.line[1:] == self.line[:-1]) & placed[1:] & placed[:-1])


def each_distinct(values: NDArray[Any], convert: Callable[[Any], Any], dtype: Any = object) -> NDArray[Any]:
    """`convert` applied to every value, but called once for each that differs."""
    index, distinct = pd.factorize(values, use_na_sentinel=False)
    return np.array([convert(value) for value in distinct], dtype)[index]


def counted(kind: Any, count: Any, text: str) -> list[Note]:
    """A note with the count in place of {}, unless that is zero."""
    return [Note(kind, text.replace("{}", f"{int(count):,}", 1))] if count else []


def listed(names: Iterable[str]) -> str:
    shown = [repr(name[:40]) for name in names]
    return ", ".join(shown[:12]) + (", ..." if len(shown) > 12 else "")


def to_lonlat(xy: Floats, crs: Any, remedy: str) -> tuple[Floats, Floats]:
    """Longitude and latitude, with NaN for the odd point that has none. Without a CRS they must be degrees."""
    from pyproj import Transformer
    from pyproj.exceptions import ProjError

    try:
        transformer = Transformer.from_crs(crs or "EPSG:4326", "EPSG:4326", always_xy=True)
    except ProjError:
        raise InputError(f"{str(crs)[:60]!r} is not a known coordinate system", remedy) from None
    lon, lat = transformer.transform(*np.vstack([xy, xy[:1]]).T)  # pyproj takes one point for a scalar
    lon = np.where((lon > 180) & (lon <= 360), lon - 360, lon)  # as maps of the Pacific count
    placed = ((np.abs(lon) <= 180) & (np.abs(lat) <= 90))[: len(xy)]
    if placed.sum() < 0.9 * np.isfinite(xy).all(axis=1).sum():
        raise InputError("has coordinates that cannot be placed on the globe", remedy)
    return np.where(placed, lon[: len(xy)], np.nan), np.where(placed, lat[: len(xy)], np.nan)
