"""A town at the west end of a country road, and one home far along it."""

import numpy as np
import pytest
import rasterio
from pyproj import Transformer

from planner.evaluation.simulate import simulate
from planner.outputs.basemap import first_view
from planner.outputs.rasters import write_geotiff
from planner.placement.advice import unreached
from planner.placement.planning import make_plan
from planner.privacy.places import may_be_posts
from tests.towns import calls_at, grid_roads, lonlat, make_study, post

HOME = (11.0, 1.0)
CELLS = (25, 50, 100, 200, 300, 500, 1000, 2000, 5000)
# Beyond 3 km there is only the road, with a side street every 250 m from 9 km on.
ROADS = grid_roads(57, 9, lambda a, b: b[0] <= 3 or a[1] == b[1] == 1 or (a[0] == b[0] >= 9 and 1 in (a[1], b[1])))


def study_with(*others, cell=200, roads=ROADS, posts=None, **settings):
    random = np.random.default_rng(0)
    km = random.permutation(np.vstack([random.uniform((0, 0), (3, 2), (600, 2)), *others]))
    calls = calls_at(np.arange(len(km)) * 211, km)
    return make_study(calls, posts or [post("A", 1.5)], roads, demand={"cell_metres": cell}, **settings)


def home(calls, at=HOME, scatter_metres=0):
    return np.random.default_rng(1).normal(at, scatter_metres / 1000, (calls, 2))


def peaks(study, density, folder, at=HOME):
    """The highest density within 200 m and from 300 to 700 m, read back from a GeoTIFF at points 10 m apart."""
    write_geotiff(folder / "density.tif", study.shown.grid, density)
    offset = np.mgrid[-700:701:10, -700:701:10].reshape(2, -1)
    metres = np.hypot(*offset)
    with rasterio.open(folder / "density.tif") as raster:
        centre = Transformer.from_crs(4326, raster.crs, always_xy=True).transform(*np.ravel(lonlat(at)))
        row, column = np.array(rasterio.transform.rowcol(raster.transform, *(offset.T + centre).T))
        inside = (row >= 0) & (row < raster.height) & (column >= 0) & (column < raster.width)
        value = np.where(inside, raster.read(1)[row * inside, column * inside], 0)
    return value[metres <= 200].max(), value[(metres >= 300) & (metres <= 700)].max()


@pytest.mark.parametrize(("calls", "scatter"), [(4, 0), (12, 0), (100, 0), (100, 60)])
@pytest.mark.parametrize("cell", CELLS)
def test_a_lone_home_is_no_peak(calls, scatter, cell, tmp_path):
    study = study_with(home(calls, scatter_metres=scatter), cell=cell)
    uncovered = study.road_minutes[:, 0] > study.reach(0)
    for density in (study.density(0), study.density(1), study.density(0, uncovered)):
        near, around = peaks(study, density, tmp_path)
        assert 0 < near <= 1.5 * around


@pytest.mark.parametrize("end", [3.75, 4, 4.25, 6, 8, 8.25])
def test_nor_is_one_at_the_end_of_a_lane_wherever_the_squares_fall(end, tmp_path):
    lane = grid_roads(57, 9, lambda a, b: b[0] <= 3 or (a[1] == b[1] == 1 and b[0] <= end))
    study = study_with(home(100, (end, 1)), cell=50, roads=lane)
    near, around = peaks(study, study.shown.raster(-1), tmp_path, (end, 1))
    assert 0 < near <= 1.5 * around


def test_nor_is_a_frequent_caller_among_quiet_neighbours(tmp_path):
    study = study_with(home(100), [(x, 1) for x in np.arange(9.5, 12.6, 0.3)], cell=50)
    near, around = peaks(study, study.shown.raster(-1), tmp_path)
    assert 0 < near <= 1.5 * around


def test_raster_and_view_are_the_same_wherever_along_the_road_the_home_is():
    here, there = study_with(home(100)), study_with(home(100, (13.5, 1.25), scatter_metres=30))
    np.testing.assert_allclose(here.shown.raster(-1), there.shown.raster(-1), rtol=1e-5)
    assert first_view(here) == first_view(there)


def test_a_busy_quarter_still_shows_and_no_call_is_lost():
    quarter = np.random.default_rng(2).uniform((0, 0), (1, 1), (900, 2))
    study = study_with(quarter, home(12))
    grid = study.shown.grid
    busy, quiet = study.shown.raster(-1).flat[grid.cell_of(study.network.to_xy(*lonlat([(0.5, 0.5), (2.5, 1.5)])))]
    assert 5 < busy / quiet < 10  # 1,000 and 100 calls a km², less the blur
    assert study.density(0).sum() * 0.2**2 == pytest.approx(study.calls_per_hour(0))


def test_a_log_of_one_place_is_shown_evenly():
    density = make_study(calls_at(np.arange(50) * 200, (2, 1))).density(0)
    assert density[density > 0].min() == pytest.approx(density.max())


def test_a_care_home_in_a_town_still_drives_the_plan():
    def chosen(care_home):
        posts = [post("West", 0.5), post("East", 2.5)]
        study = study_with(home(300, care_home), posts=posts, standard={"minutes": 2.01})
        return make_plan(study, units=1, shifts=["day"]).deployment["day"]

    assert (chosen((0.25, 1)), chosen((2.75, 1))) == ({"West": 1}, {"East": 1})


def test_no_sentence_names_the_direction_of_one_home():
    assert unreached(study_with(home(100, scatter_metres=60)), 0) == ()
    hamlets = [home(8, (x, 1)) for x in (7, 8, 9, 10, 11, 12)]
    assert [area.direction for area in unreached(study_with(*hamlets), 0)] == ["east"]


def test_no_post_is_suggested_beside_a_lone_home():
    study = study_with(home(100))
    metres = np.hypot(*(study.network.xy - study.network.to_xy(*lonlat(HOME))).T)
    allowed = may_be_posts(study.network, study.places)
    assert not allowed[metres < 490].any()
    assert allowed[metres > 510].all()
    (new,) = (each for each in make_plan(study, shifts=["day"]).shifts[0].remedies if each.kind == "post")
    suggested = study.network.to_xy(np.array([new.lon]), np.array([new.lat]))
    assert np.hypot(*(suggested - study.network.to_xy(*lonlat(HOME))).T) > 490


def test_a_district_of_one_home_has_no_response_times():
    """They would give its distance along the road from the post."""
    study = study_with(home(100), posts=[post("A", 1.5), post("B", 9)])
    town, country = simulate(study, {"day": {"A": 2, "B": 1}}).shifts[0].posts
    assert town.district.median_minutes > 0
    assert (country.district.on_time, country.district.mean_minutes, country.district.p90_minutes) == (1, None, None)
