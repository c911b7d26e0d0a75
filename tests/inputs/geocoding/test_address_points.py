import geopandas as gpd
import pytest
from pytest import approx

from planner.errors import InputError
from tests.inputs.roads.files import LOCAL, lonlat, said
from tests.inputs.tables.logs import write_csv

HOUSE = (310, 45)
POSITION = dict(zip(("lon", "lat"), lonlat(HOUSE), strict=True))


@pytest.fixture
def load(tmp_path, town, index_of):
    return lambda *rows: index_of(town, address_points=write_csv(tmp_path / "points.csv", rows))


@pytest.mark.parametrize(
    "fields",
    [
        {"NUMBER": "1050", "STREET": "Market Street"},
        {"Add_Number": "1050", "St_Name": "Market", "St_PosTyp": "Street"},
        {"addr:housenumber": "1050a", "addr:street": "Market Street"},
        {"FULL_ADDRESS": "1050 MARKET ST, RIVERTON"},
        *({"number": number, "street": "Market St"} for number in ("1,050", "1.050", "1\xa0050", "1,050.00", "1050.0")),
    ],
)
def test_an_address_point_beats_a_range(load, find, fields):
    index = load(fields | POSITION)
    assert find("1050 Market St", index) == approx(HOUSE, abs=0.1)
    assert find("950 Market St", index) == approx((296, 0), abs=0.1)


def test_a_layer_of_points_in_its_own_crs(tmp_path, town, index_of, find):
    points = gpd.GeoDataFrame({"address": ["7 New Rd"]}, geometry=gpd.points_from_xy([310], [45]), crs=LOCAL)
    points.to_crs(2284).to_file(tmp_path / "points.gpkg")
    assert find("7 New Road", index_of(town, address_points=tmp_path / "points.gpkg")) == approx(HOUSE, abs=0.1)


def test_one_address_at_two_distant_points_stays_unlocated(load, find):
    far = dict(zip(("lon", "lat"), lonlat((2000, 2000)), strict=True))
    assert find("7 New Rd", load({"address": "7 New Rd"} | POSITION, {"address": "7 New Rd"} | far)) is None


def test_unusable_points_are_counted(load):
    index = load({"address": "7 New Rd"} | POSITION, {"address": "New Rd"} | POSITION, {"address": "9 New Rd"})
    assert "Read 1 address points" in said(index, "read")
    assert "2 address points lack" in said(index, "warning")
    assert "New Rd" not in said(index)


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ({"number": "7", "street": "New Rd"}, "has no positions"),
        ({"owner": "Nobody"} | POSITION, "has no addresses"),
        ({"address": "7 New Rd", "lon": 10.5, "lat": 50.5}, "near the roads"),
    ],
)
def test_a_file_that_cannot_serve_is_named(load, row, cause):
    with pytest.raises(InputError, match=rf"points\.csv.*{cause}"):
        load(row)
