"""What the lists of posts and of hospitals have in common, and the log's columns on transports."""

import numpy as np
import pytest

from planner.errors import InputError
from planner.inputs.hospitals import read_hospitals
from planner.inputs.posts import read_posts
from tests.inputs.tables.logs import ROADS, configure, posts_in


@pytest.fixture(params=["post", "hospital"])
def noun(request):
    return request.param


@pytest.fixture
def places(path, noun):
    def places(text, **settings):
        path.write_text(text, encoding="utf-8")
        read = read_posts if noun == "post" else read_hospitals
        found, notes = read(configure(**{f"{noun}s": {"path": path, **settings}}), roads_lonlat=ROADS)
        return [(place.id, place.lon, place.lat) for place in found], " ".join(note.text for note in notes)

    return places


@pytest.mark.parametrize(
    ("text", "error"),
    [
        ("id,lon,lat\n", "has no rows under its header. List at least one {0}"),
        ("id,name\nA,Mercy\n", r"has no positions.*\[{0}s.columns\]"),
        ("id,lon,lat\nA,-76.1,36.8\na,-76.2,36.8\n", "row 3: {0} 'a' is listed twice"),
        ("id,lon,lat\nA,-76.1,36.8\nB,,\n", "row 3: {0} 'B' has no position"),
        ("id,lon,lat\nA,-76.1,36.8\nB,0,0\n", "row 3: {0} 'B' is at 0,0"),
        ("id,lon,lat\nA,-70,30\n", "row 2: {0} 'A' is more than 25 km from any road"),
        ("id,x,y\nA,12200000,3470000\n", r"Set \[{0}s\] crs"),
    ],
)
def test_a_wrong_list_is_refused(places, noun, text, error):
    with pytest.raises(InputError, match=rf"calls\.csv.*{error.format(noun)}"):
        places(text)


def test_the_id_and_the_position_under_unknown_headers(places):
    found, notes = places("VILLE,CASERNE,P,Q\nA,07,36.8001,-76.1001\nA,08,36.7001,-76.2001\n")
    assert found == [("07", -76.1001, 36.8001), ("08", -76.2001, 36.7001)]
    assert "id from 'CASERNE'" in notes


@pytest.mark.parametrize(
    ("header", "out", "used"),
    [
        ("DATE_FIN", "2009-01-01 06:59:59", ""),
        ("Year Closed", "1975", "2098"),
        ("Valid To", "01/02/2019", "12/31/9999"),
        ("Opening Date", "2090-06-01", "1900-01-01"),
        ("Status", "Decommissioned", "Open"),
        ("Active", "No", "Yes"),
    ],
)
def test_a_place_that_is_not_in_service_is_left_out_with_a_note(places, header, out, used):
    text = f"id,lon,lat,{header}\nA,,,{out}\nA,-76.1,36.8,{used}\n"  # it has moved, and kept its id
    found, notes = places(text)
    assert found == [("A", -76.1, 36.8)]
    assert f"as retired or not yet open, by {header!r}: 'A'" in notes


@pytest.mark.parametrize("settings", [{"as_of": "2008-12-31"}, {"columns": {"closed": ""}}])
def test_a_retired_place_can_be_used_all_the_same(places, settings):
    assert len(places("id,lon,lat,closed\nA,-76.2,36.8,2009-01-01\nB,-76.1,36.8,\n", **settings)[0]) == 2


def test_the_end_of_a_lease_retires_nothing(places):
    assert len(places("id,lon,lat,Lease End Date\nA,-76.2,36.8,2009-01-01\nB,-76.1,36.8,\n")[0]) == 2


def test_a_posts_own_turnout(path):
    path.write_text("id,lon,lat,Chute Time\nA,-76.1,36.8,4.5\nB,-76.2,36.8,\n")
    assert [post.turnout_minutes for post in posts_in(path)[0]] == [4.5, None]
    path.write_text("id,lon,lat,turnout_minutes\nA,-76.1,36.8,90\n")
    with pytest.raises(InputError, match="row 2: turnout_minutes '90' is above 30"):
        posts_in(path)


@pytest.mark.parametrize(
    ("columns", "expected"),
    [
        ({}, [np.nan] * 3),
        ({"Transported": ["Y", "N", ""]}, [1, 0, np.nan]),
        ({"Transported": ["X", "", ""]}, [1, 0, 0]),
        ({"Destination": ["Mercy", "Refused", ""]}, [1, 0, 0]),
        ({"Destination": ["Mercy", "Mercy", ""], "Transported": ["", "no", ""]}, [1, 0, 0]),
        ({"At Hospital": ["2024-03-01 00:40:00", "", ""]}, [1, 0, 0]),
    ],
)
def test_whether_a_patient_was_transported(load, rows, columns, expected):
    rows = [row | {header: values[n] for header, values in columns.items()} for n, row in enumerate(rows[:3])]
    np.testing.assert_array_equal(load(rows).calls.transported, expected)


def test_the_unit_and_destination_are_those_of_the_first_to_arrive(load, rows):
    late = rows[0] | {"on_scene": rows[1]["received"].replace(day=1, hour=0, minute=30)}
    calls = load([late | {"unit": "M2", "Hospital": ""}, rows[0] | {"unit": "M1", "Hospital": "Mercy"}]).calls
    assert (calls.unit[0], calls.destination[0], calls.transported[0]) == ("M1", "Mercy", 1)
    assert (calls.extra_unit.tolist(), calls.extra_transported.tolist()) == (["M2"], [0])
