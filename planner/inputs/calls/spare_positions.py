"""Give the rows without a position the one that another column has, such as a rounded grid reference."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from planner.arrays import Floats, unwrapped
from planner.inputs.columns import candidates
from planner.inputs.coordinates import POSITION_NAMES, read_coordinates
from planner.inputs.positions import Positions, in_space, near_roads
from planner.inputs.tables.table import Table
from planner.model.records import Note

SPARE = "spare "  # before a header, in the log's table
SAME_PLACE_KM = 0.25
LEAST_PAIRS = 8


def fill_from_spares(
    table: Table, positions: Positions, spares: Sequence[Mapping[str, str]], roads_lonlat: Floats | None
) -> Positions:
    """The rows that have both show whether a spare is the same place, and how its grid lies; so it needs no CRS."""
    for spare in spares:
        lacking = np.isnan(positions.lon)
        if not lacking.any():
            break
        x, y, _ = read_coordinates(table, {role: SPARE + header for role, header in spare.items()}, projected=False)
        has = np.isfinite(x) & np.isfinite(y) & (x != 0) & (y != 0) & (x != y)
        rows, both = np.flatnonzero(has & lacking), np.flatnonzero(has & ~lacking)
        if not len(rows):
            continue
        xy, names = np.column_stack([x, y]), " and ".join(map(repr, spare.values()))
        known = np.column_stack([unwrapped(positions.lon[both]), positions.lat[both]])
        named = all(candidates([header], POSITION_NAMES[role]) for role, header in spare.items())
        if (len(both) and np.median(_km(xy[both], known)) <= SAME_PLACE_KM) or (named and not len(both)):
            found = xy[rows]
        else:
            found = _converted(xy[both], known, xy[rows])
        good = near_roads(roads_lonlat)(*found.T)
        if not good.any():
            if len(both) < LEAST_PAIRS or abs(xy[rows]).max() > 360:
                text = (
                    f"{len(rows):,} rows without a position have one in {names}, which cannot be matched with the rest."
                )
                note = Note("warning", f"{text} If it is the call's, name it under [calls.columns], with its crs.")
                positions = replace(positions, notes=(*positions.notes, note))
            continue
        lon, lat, filled = positions.lon.copy(), positions.lat.copy(), np.zeros(len(table), bool)
        lon[rows[good]], lat[rows[good]], filled[rows[good]] = *found[good].T, True
        note = Note("assumed", f"{good.sum():,} rows without a position take the one in {names}.")
        faults = {reason: mask & ~filled for reason, mask in positions.faults.items()}
        positions = Positions(lon, lat, faults, positions.repaired | filled, (*positions.notes, note))
    return positions


def _converted(grid: Floats, lonlat: Floats, wanted: Floats) -> Floats:
    """Within one region any projection is all but a polynomial. NaN unless one fits."""
    nowhere = np.full(wanted.shape, np.nan)
    if len(np.unique(grid, axis=0)) < LEAST_PAIRS:
        return nowhere
    middle = np.median(grid, axis=0)
    spread = np.median(np.hypot(*(grid - middle).T)) or 1
    curved = len(np.unique(grid, axis=0)) >= 20 * LEAST_PAIRS

    def terms(points: Floats) -> Floats:
        x, y = np.clip((points - middle) / spread, -1e3, 1e3).T
        return np.column_stack([np.ones(len(x)), x, y, *([x * x, x * y, y * y] if curved else [])])

    design = terms(grid)
    used = np.hypot(design[:, 1], design[:, 2]) < 20
    for _ in range(3):  # a few rows have a wrong position in one column or the other
        weights, _, _, sizes = np.linalg.lstsq(design[used], lonlat[used])
        errors = _km(design @ weights, lonlat)
        used &= errors <= 4 * np.median(errors) + 0.01
    if np.median(errors) > SAME_PLACE_KM or sizes[-1] < 0.002 * sizes[0]:  # points on a line do not fix a plane
        return nowhere
    lon, lat = (terms(wanted) @ weights).T
    return np.column_stack([np.where(lon > 180, lon - 360, lon), lat])


def _km(a: Floats, b: Floats) -> Floats:
    return np.linalg.norm(in_space(*a.T) - in_space(*b.T), axis=1)
