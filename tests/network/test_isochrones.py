from dataclasses import replace

import numpy as np
import pytest
import shapely

from planner.network.graph import build_network
from planner.network.isochrones import isochrone
from planner.network.land import make_land
from tests.towns import grid_roads, lonlat


def drawn(roads, start, limit):
    network = build_network(roads)
    minutes = network.minutes_from(network.snap(*lonlat(start))[0])[:, 0]
    return isochrone(make_land(network), minutes, limit(network) if callable(limit) else limit)


def holds(shape, *km):
    return shapely.contains_xy(shape, *lonlat(km)).tolist()


def test_on_a_grid_it_is_a_diamond():
    shape = drawn(grid_roads(21, 21), (2.5, 2.5), 2.01)
    km = np.random.default_rng(0).uniform(0, 5, (2000, 2))
    blocks, inside = np.abs(km - 2.5).sum(axis=1), np.array(holds(shape, *km))
    assert shape.is_valid
    assert inside[blocks < 1.9].all()
    assert not inside[blocks > 2.35].any()


def test_it_covers_neither_the_river_nor_the_far_bank():
    def on_land(a, b):
        return b[0] <= 2 or a[0] >= 2.5 or a[1] == b[1] == 0

    shape = drawn(grid_roads(21, 21, keep=on_land), (1.5, 4), 3.01)
    assert holds(shape, (2, 4), (2.25, 4), (2.5, 4)) == [True, False, False]


def test_a_lake_shows_as_a_hole():
    def ashore(a, b):
        return not any((np.abs(end - 2.5) < 0.6).all() for end in (a, b))

    shape = drawn(grid_roads(21, 21, keep=ashore), (0, 0), 20)
    assert [len(part.interiors) for part in shape.geoms] == [1]
    assert holds(shape, (2.5, 2.5), (1.125, 1.125)) == [False, True]


def test_a_motorway_is_a_narrow_ribbon():
    roads = grid_roads(21, 9, keep=lambda a, b: b[0] <= 1 or a[0] >= 4 or a[1] == b[1] == 1)
    between = (roads.lon[roads.tail] >= lonlat((0.99, 1))[0]) & (roads.lon[roads.head] <= lonlat((4.01, 1))[0])
    roads = replace(roads, limited_access=between & (roads.head == roads.tail + 1))
    assert holds(drawn(roads, (0, 1), 20), (2.5, 1), (2.5, 1.07), (4.5, 1)) == [True, False, True]


def test_each_node_may_have_its_own_limit():
    shape = drawn(grid_roads(), (5, 1), lambda network: np.where(network.xy[:, 0] < 0, 1.01, 3.01))
    assert holds(shape, (3.5, 1), (4.2, 1), (7.5, 1)) == [False, True, True]


@pytest.mark.parametrize(("limit", "empty"), [(-1, True), (0, False)])
def test_with_no_time_to_drive(limit, empty):
    assert drawn(grid_roads(), (5, 1), limit).is_empty == empty
