"""Drive times from each post to each cell of land, from which the what-if map paints any deployment."""

import base64
from typing import Any

import numpy as np

from planner.arrays import Floats, Ints
from planner.demand.sites import Grid
from planner.network.land import Land, make_land
from planner.outputs.rasters import to_web_mercator
from planner.replay.timing import ALL_WEEK
from planner.study import Study

COARSENESS = 1.5
GRID_BYTES = 300_000, 2_500_000  # the least and the most that it is given; cells widen to keep within that


def drive_grid(
    before: Study, after: Study, land: Land, posts: Ints, room: int, bands: Ints | None = None
) -> dict[str, Any]:
    """A drive is one byte: an index into `minutes`, to be multiplied by the shift's factor.

    `room` is the letters that the page has left for it. `bands` is a further byte for each node, to paint as it is.
    """
    copies = 1 if after.network is before.network else 2
    excess = (land.ground > 0.5).sum() * (len(posts) + (bands is not None)) / np.clip(0.75 * room / copies, *GRID_BYTES)
    if excess > 1:
        land = make_land(before.network, coarseness=COARSENESS * excess**0.5)
    north = land.origin[1] + len(land.node) * land.cell_metres
    grid = Grid(before.network.crs, land.origin[0], north, land.cell_metres, land.node.shape)
    node, bounds = to_web_mercator(grid, np.where(land.ground > 0.5, land.node + 1, 0)[::-1].copy())
    nodes = node[node > 0] - 1
    standard = before.config.standard
    # Even steps to past the standards, then wider ones; the last stands for any longer drive.
    step = np.ceil(max(standard.minutes, standard.backup_minutes) / 8) / 20
    minutes = (step * np.r_[np.arange(200), np.geomspace(200, 1200, 56)]).round(2)
    old = [_drives(before, post, nodes, minutes) for post in posts]
    new = [_drives(after, post, nodes, minutes) for post in posts] if after.network is not before.network else old
    return {
        "bounds": bounds,
        "size": node.shape[::-1],
        "land": _text(np.packbits(node > 0)),
        "cellKm2": (land.cell_metres / 1000) ** 2,
        "minutes": minutes.tolist(),
        "before": old,
        "after": [drives if drives != same else "" for drives, same in zip(new, old, strict=True)],
        **({} if bands is None else {"bands": _text(bands[nodes])}),
    }


def _drives(study: Study, post: int, nodes: Ints, minutes: Floats) -> str:
    """The page allows every post the ambulances' delay, so what a kind's own differs by counts as its drive."""
    timing = study.timing.of(study.kind_of_post[post]) if study.holds_units[post] else study.timing
    road = np.maximum(study.road_minutes[nodes, post] + study.handicap[post], 0)
    later = timing.typical_delay(ALL_WEEK) - study.timing.typical_delay(ALL_WEEK)
    typical = timing.typical_travel(road, ALL_WEEK, nodes) + later
    return _text(np.searchsorted(minutes[:-1], typical / study.timing.shift_factor[ALL_WEEK]))


def _text(values: Any) -> str:
    return base64.b64encode(values.astype(np.uint8).tobytes()).decode()
