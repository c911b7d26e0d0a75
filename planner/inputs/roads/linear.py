"""Places along lines, given as shares of their length."""

from dataclasses import dataclass

import numpy as np

from planner.arrays import Floats, Ints

SAME_PLACE_METRES = 1.0  # a place this near a vertex is that vertex, since shares are rounded


@dataclass(frozen=True, eq=False)
class Marked:
    """Lines with a vertex at each place that was asked for."""

    lon: Floats  # one entry a vertex
    lat: Floats
    line: Ints
    share: Floats  # of its line's length, from the start
    vertex: Ints  # one entry a place


def mark(lon: Floats, lat: Floats, line: Ints, on_line: Ints, at_share: Floats) -> Marked:
    """Find the vertex at each share of a line's length on the ellipsoid, and add one where there is none."""
    from pyproj import Geod

    globe = Geod(ellps="WGS84")
    bearing, _, metres = map(np.array, globe.inv(*(v.tolist() for v in (lon[:-1], lat[:-1], lon[1:], lat[1:]))))
    # All lines are laid end to end on one scale, with a gap that keeps each place on its own line.
    steps = np.where(line[1:] == line[:-1], np.nan_to_num(metres), 10 * SAME_PLACE_METRES)
    scale = np.r_[0, steps.cumsum()]
    first, last = ends_of(line)
    start, length = scale[first], scale[last] - scale[first]
    places = start[on_line] + at_share * length[on_line]

    missing = np.unique(places[np.abs(scale[_nearest(scale, places)] - places) > SAME_PLACE_METRES])
    before = np.searchsorted(scale, missing) - 1
    origins = (lon[before], lat[before], bearing[before], missing - scale[before])
    new_lon, new_lat, _ = globe.fwd(*(values.tolist() for values in origins))
    lon, lat = np.insert(lon, before + 1, new_lon), np.insert(lat, before + 1, new_lat)
    line, scale = np.insert(line, before + 1, line[before]), np.insert(scale, before + 1, missing)
    share = (scale - start[line]) / np.maximum(length[line], 1e-9)
    return Marked(lon, lat, line, share, _nearest(scale, places))


def cut(line: Ints, at_vertices: Ints) -> tuple[Ints, Ints]:
    """Cut lines into pieces. Returns the old vertex of each new one, and its piece; a cut's vertex is in two."""
    inner = np.setdiff1d(at_vertices, np.concatenate(ends_of(line)))
    vertex = np.sort(np.r_[np.arange(len(line)), inner])
    starts_a_piece = (np.diff(vertex, prepend=-1) == 0) | (np.diff(line[vertex], prepend=-1) > 0)
    return vertex, starts_a_piece.cumsum() - 1


def ends_of(line: Ints) -> tuple[Ints, Ints]:
    """The first and the last vertex of each line."""
    return np.flatnonzero(np.diff(line, prepend=-1)), np.flatnonzero(np.diff(line, append=-1))


def _nearest(scale: Floats, places: Floats) -> Ints:
    after = np.clip(np.searchsorted(scale, places), 1, len(scale) - 1)
    return np.where(places - scale[after - 1] <= scale[after] - places, after - 1, after)
