"""Which coordinate systems would put projected positions on the roads."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from pyproj import Proj
from pyproj.aoi import AreaOfInterest
from pyproj.database import query_crs_info
from pyproj.enums import PJType
from pyproj.exceptions import ProjError
from scipy.spatial import cKDTree

from planner.arrays import Floats
from planner.inputs.coordinates import read_coordinates
from planner.inputs.positions import in_space
from planner.inputs.tables.table import Table
from planner.parallel import check_stop

SAMPLE_ROWS = 300
FARTHEST_METRES = 1_000  # that the middle position may lie from a road
ALIKE_METRES = 10  # a datum's later editions move a point by less
MOST = 4


@dataclass(frozen=True)
class Projection:
    code: str  # such as "EPSG:2284"
    name: str
    metres: float  # from the median position to the nearest of the road nodes that were given


def fitting_projections(table: Table, columns: Mapping[str, str], roads_lonlat: Floats) -> list[Projection]:
    """Of those that are meant for the roads' area, the best first. Datums are not told apart."""
    sample = table.take(np.arange(0, len(table), len(table) // SAMPLE_ROWS + 1))
    x, y, _ = read_coordinates(sample, columns, projected=True)
    projected = np.maximum(abs(x), abs(y)) > 360
    if not projected.any():
        return []
    roads = cKDTree(in_space(*roads_lonlat.T))
    lon, lat = np.median(roads_lonlat, axis=0)
    fitting = []
    for system in query_crs_info("EPSG", PJType.PROJECTED_CRS, AreaOfInterest(lon, lat, lon, lat)):
        check_stop()
        code = f"EPSG:{system.code}"
        try:
            placed = np.array(Proj(code)(x[projected], y[projected], inverse=True))
        except ProjError:
            continue
        placed[~np.isfinite(placed)] = 0
        metres = 1000 * float(np.median(roads.query(in_space(*placed), distance_upper_bound=FARTHEST_METRES / 100)[0]))
        if metres <= FARTHEST_METRES:
            fitting.append(Projection(code, system.name, metres))
    # Among those that are alike, WGS 84 and then the oldest code are the usual ones.
    fitting.sort(key=lambda each: (round(each.metres / ALIKE_METRES), "WGS 84" not in each.name, int(each.code[5:])))
    return fitting[:MOST]
