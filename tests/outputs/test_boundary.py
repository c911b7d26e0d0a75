import geopandas
import numpy as np
import pytest
import shapely

from planner.errors import InputError
from planner.inputs.boundary import read_boundary
from planner.outputs.layers import plan_frames
from tests.outputs.samples import sample_study
from tests.towns import lonlat

HALVES = [shapely.box(*np.column_stack(lonlat([(x, 0), (x + 4.5, 3)])).ravel()) for x in (0, 4)]


def write(path, shapes, crs=4326):
    geopandas.GeoSeries(shapes, crs=4326).to_crs(crs).to_file(path)
    return path


@pytest.mark.parametrize(("name", "crs"), [("a.geojson", 4326), ("a.gpkg", 32616), ("a.shp", 3436)])
def test_districts_fill_the_boundary(plan, tmp_path, name, crs):
    study = sample_study(study={"boundary": write(tmp_path / name, HALVES, crs)})
    districts, area = plan_frames(study, plan)["districts"], shapely.union_all(HALVES)
    assert districts[districts["shift"] == "day"].union_all().symmetric_difference(area).area < 1e-4 * area.area


def test_a_ring_that_crosses_itself_is_mended(tmp_path):
    bow = shapely.Polygon([(0, 0), (2, 2), (2, 0), (0, 2)])
    assert read_boundary(write(tmp_path / "a.geojson", [bow])).area == pytest.approx(2)


def test_a_boundary_elsewhere_is_refused(plan, tmp_path):
    study = sample_study(study={"boundary": write(tmp_path / "a.geojson", [shapely.box(1, 1, 2, 2)])})
    with pytest.raises(InputError, match=r"a\.geojson.*none of the roads"):
        plan_frames(study, plan)


def test_bad_files_are_explained(tmp_path):
    (tmp_path / "text.gpkg").write_text("nothing")
    write(tmp_path / "feet.shp", HALVES, 3436).with_suffix(".prj").unlink()
    write(tmp_path / "point.geojson", [shapely.Point(0, 0)])
    causes = {"text.gpkg": "cannot be read", "feet.shp": "globe", "point.geojson": "no polygon", "x": "not exist"}
    for name, cause in causes.items():
        with pytest.raises(InputError, match=cause):
            read_boundary(tmp_path / name)
