from dataclasses import replace

import numpy as np
import pytest
import shapely

from planner.network.districts import districts
from planner.network.graph import build_network
from planner.network.land import as_multipolygon, make_land, rounded
from tests.towns import grid_roads, lonlat


def cut(roads, posts, area=None):
    network = build_network(roads)
    land, minutes = make_land(network, coarseness=2), network.minutes_from(network.snap(*lonlat(posts))[0])
    area = land.near_roads() if area is None else area
    return network, minutes, area, districts(land, area, minutes, np.arange(len(posts)))


def polygon(*km):
    return shapely.Polygon(np.column_stack(lonlat(km)))


def assert_tiles(found, area):
    shapes = [district.shape for district in found]
    coordinates = shapely.get_coordinates(shapes)
    union = shapely.union_all(shapes)
    assert (coordinates == coordinates.round(6)).all()
    assert shapely.is_valid(shapes).all()
    assert shapely.coverage_is_valid(shapes)
    assert shapely.area(shapes).sum() == pytest.approx(union.area, rel=1e-9)
    assert len(shapely.get_rings(shapely.get_parts(union))) == len(shapely.get_rings(area.geoms))
    assert union.symmetric_difference(area).area < 1e-4 * area.area


@pytest.mark.parametrize("seed", range(8))
def test_they_tile_a_ragged_town_and_follow_drive_time(seed):
    random = np.random.default_rng(seed)
    roads = grid_roads(25, 25, keep=lambda a, b: random.random() < 0.75)
    roads = replace(roads, speed_kph=random.choice([15.0, 40, 90], len(roads.tail)))
    network, minutes, area, found = cut(roads, random.uniform(0, 6, (9, 2)))
    assert_tiles(found, area)
    lon, lat = network.to_lonlat(network.xy).T
    inside = [shapely.contains_xy(each.shape, lon, lat) for each in found]
    right = [(minutes[at, each.post] == minutes[at].min(axis=1)).sum() for each, at in zip(found, inside, strict=True)]
    assert sum(right) > 0.98 * len(lon)


def test_they_tile_a_boundary_with_a_hole_an_island_and_land_far_from_the_roads():
    main = polygon((-30, -20), (9, -3), (7, 40)) - polygon((3, 0.5), (4, 0.5), (3.3, 1.5))
    area = rounded(as_multipolygon([main, polygon((20, 0), (21, 0), (21, 1))]))
    assert_tiles(cut(grid_roads(), [(1.5, 1), (5, 1), (8.5, 1)], area)[-1], area)


def test_the_far_bank_belongs_to_the_post_that_can_drive_there():
    roads = grid_roads(21, 21, keep=lambda a, b: b[0] <= 2 or a[0] >= 2.5 or a[1] == b[1] == 0)
    _, east = cut(roads, [(2, 5), (5, 1)])[-1]
    assert shapely.contains_xy(east.shape, *lonlat((2.5, 5))).all()


def test_the_posts_next_in_line_are_the_next_nearest():
    found = cut(grid_roads(), [(9, 1), (1, 1), (3, 1), (6, 1)])[-1]
    assert [each.next_posts for each in found[:2]] == [(3, 2, 1), (2, 3, 0)]


def test_of_two_posts_at_one_place_the_first_is_first_due():
    _, _, area, (only,) = cut(grid_roads(), [(5, 1), (5, 1)])
    assert (only.post, only.next_posts) == (0, (1,))
    assert only.shape.equals(area)
