import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from tests.inputs.roads.files import A, write_layer, write_osm


@pytest.mark.parametrize(
    ("address", "place"),
    [
        ("900 Market St", (196, 0)),
        ("950 Market St", (296, 0)),
        ("951 Market St", (296, 0)),
        ("1010 Market St", (412, 0)),
        ("1160 Market St", (640, 0)),  # past the end of the range, in the same hundred
        ("41-51 Queens Pl", (100, 1200)),
    ],
)
def test_a_house_number_is_interpolated(find, address, place):
    assert find(address) == approx(place, abs=0.1)


@pytest.mark.parametrize(
    "address",
    [
        "950 MARKET STREET",
        "  950  market st. ",
        "950 Market",
        "950A Market St",
        "950 1/2 Market St",
        "950½ Market St",
        "950 Market St Apt 4B",
        "950 Market St #12",
        "950 Market St, Suite 200, Elsewhere, VA",
        "Sunny Nursing Home, 950 Market St",
        "950 Market St / 3rd Ave Clinic Rd",
        "950 Makret St",
        "Market St 950",
        "948-952 Market St",
    ],
)
def test_ways_to_write_one_address(find, address):
    assert find(address) == approx((296, 0), abs=2.1)


@pytest.mark.parametrize(
    ("address", "place"),
    [
        ("150 Third Avenue", (196, 100)),
        ("150 03RD AV", (196, 100)),
        ("150 3 St", (3000, 100)),
        ("150 North Oak Road", (392, 500)),
        ("150 Oak Rd S.", (392, -2500)),
        ("50 ST MARYS BL", (100, 500)),
        ("50 PENON WY", (100, 600)),
    ],
)
def test_abbreviations(find, address, place):
    assert find(address) == approx(place, abs=0.1)


@pytest.mark.parametrize(
    "address",
    ["900 Block of MARKET ST", "900 BLK Market St", "900-blk of Market", "9XX Market St", "900-999 Market St"],
)
def test_a_block_is_at_its_middle(find, address):
    assert find(address) == approx((294, 0), abs=2)


@pytest.mark.parametrize(
    "address",
    ["MARKET ST/3RD AV", "3rd Ave & Market St", "Market and Third Ave", "Corner of Market St at 3rd Ave, Elsewhere"],
)
def test_an_intersection(find, address):
    assert find(address) == approx((196, 0), abs=0.1)


def test_streets_that_nearly_meet(find):
    assert find("Market St @ Slip Rd") == approx((588, 0), abs=21)


@pytest.mark.parametrize(
    ("address", "north"),
    [("50 Mill Ln, Riverton", 1000), ("50 Mill Ln East Ham", 5000), ("50 Mill Lane, VA 23999", 5000)],
)
def test_a_town_or_a_postcode_tells_two_streets_of_one_name_apart(find, address, north):
    assert find(address) == approx((100, north), abs=0.1)


@pytest.mark.parametrize(
    "address",
    [
        "",
        "Market St",
        "50 Nowhere Rd",
        "5000 Market St",
        "1500 Block of Market St",
        "950 Market Ave",
        "150 E Oak Rd",
        "950 Market Park Rd",
        "150 Oak Rd",  # north or south
        "150 3rd",  # street or avenue
        "50 Mill Ln",  # in two towns
        "50 Harkison Dr",  # a letter from two streets
        "50 Mull Ln, Riverton",  # too short to be taken for a slip
        "Market St & 3rd",
        "Market St & Loop Rd",  # they meet twice
        "Market St & Mill Ln",  # they never meet
        "Market St & Market St",
        "250 1/2 Nowhere Rd",  # not 250 1st St
        "2-10 Market St",  # not 2010
    ],
)
def test_an_unsure_address_stays_unlocated(find, address):
    assert find(address) is None


def test_names_in_parts_and_the_ranges_of_nena(tmp_path, find, index_of):
    fields = {"St_PreDir": "North", "St_Name": "Oak", "St_PosTyp": "Road"}
    fields |= {"FromAddr_L": 1, "ToAddr_L": 99, "FromAddr_R": 0, "ToAddr_R": 0}
    index = index_of(write_layer(tmp_path / "town.gpkg", [([A, (98, 0), (98, 98)], fields)], 2284))
    assert find("75 N Oak Rd", index) == approx((98, 50), abs=0.3)


def test_roads_without_ranges_give_only_intersections(tmp_path, find, index_of):
    ways = [([A, (0, 99)], {"highway": "primary", "name": "Oak Road"}), ([A, (99, 0)], {"highway": "road", "ref": "9"})]
    index = index_of(write_osm(tmp_path / "town.osm", ways))
    assert find("Oak Rd / 9", index) == approx(A, abs=0.1)
    assert find("5 Oak Rd", index) is None


def test_roads_without_names_give_no_index(tmp_path, index_of):
    assert index_of(write_osm(tmp_path / "town.osm", [([A, (0, 99)], {"highway": "primary"})])) is None


WORDS = ["950", "0", "99999999999", "9xx", "block", "of", "Market", "St", "N", "3rd", "Ave", "/", "&", ",", "-", "#"]


@settings(max_examples=150, deadline=None, derandomize=True, database=None)
@given(st.lists(st.sampled_from(WORDS) | st.text(max_size=4), max_size=7).map(" ".join))
def test_any_text_is_unlocated_or_in_the_town(find, text):
    place = find(text)
    assert place is None or (-1 < place[0] < 4001 and -2981 < place[1] < 6001)
