"""No figure of a comparison rests on a few homes, alone or by subtraction."""

import numpy as np
import pytest

import planner
from tests.towns import make_study, poisson_calls, zone

ALL_THREE = {"day": {"W": 1, "M": 1, "E": 1}, "night": {"W": 1, "M": 1, "E": 1}}
NO_EAST = {"day": {"W": 1, "M": 1}, "night": {"W": 1, "M": 1}}


def street(west, east):
    """A home at every other junction."""
    return [(x, y) for x in np.arange(west, east + 0.1, 0.5) for y in (0, 1, 2)]


def compared(places, **settings):
    return planner.compare(make_study(poisson_calls(2, 40, places=places), **settings), ALL_THREE, NO_EAST)


def test_nothing_is_withheld_where_every_group_has_a_crowd():
    result = compared(street(0, 10), zones=[zone("West", -1, 4.2)])
    assert (len(result.areas), result.areas_left_out) == (3, ())
    assert all(entry.mean_change_minutes is not None for entry in result.entries)


def test_an_area_of_one_home_is_left_out_with_the_smallest_other():
    result = compared([*street(0, 3), *street(4, 5), (9, 1)])
    assert result.areas_left_out == ("M", "E")
    assert [area.name for area in result.areas] == ["W"]


def test_a_zone_of_one_home_has_no_minutes():
    (entry,) = compared([*street(0, 9), (10, 1)], zones=[zone("Farm", 9.6, 11)]).zones
    assert (entry.before.withheld, entry.before.p90_minutes, entry.after.mean_minutes) == ("few_places", None, None)
    assert (entry.mean_change_minutes, entry.mean_change_interval) == (None, None)


def test_a_zone_that_is_an_area_and_one_home_has_no_mean():
    (entry,) = compared([*street(0, 3), (3.75, 1), *street(4.5, 10)], zones=[zone("West", -1, 4)]).zones
    assert (entry.after.withheld, entry.after.mean_minutes, entry.mean_change_minutes) == ("subtraction", None, None)
    assert entry.after.p90_minutes is not None


def test_a_district_of_simulate_has_no_mean_if_it_is_an_area_and_one_home():
    """With M empty, W's district gains just the home at 4 km."""
    study = make_study(poisson_calls(2, 40, places=[*street(0, 3), (4, 1), *street(5.5, 10)]))
    no_middle = {"day": {"W": 1, "E": 1}, "night": {"W": 1, "E": 1}}
    west = next(area for area in planner.compare(study, ALL_THREE, no_middle).areas if area.name == "W")
    west_districts = [shift.posts[0].district for shift in planner.simulate(study, no_middle).shifts]
    assert "subtraction" in [district.withheld for district in west_districts]
    assert west.mean_change_minutes == pytest.approx(west.after.mean_minutes - west.before.mean_minutes)
