import json

import pytest

from planner.errors import InputError
from planner.inputs.deployment import read_deployment
from planner.model.records import Post
from tests.inputs.tables.logs import posts_in

SHIFTS = {"hours": {"day": "07:00-19:00", "night": "19:00-07:00"}}


@pytest.fixture
def posts(path):
    def posts(header, *lines, **settings):
        rows = "".join(f"{line},-76.{index + 1},36.8\n" for index, line in enumerate(lines))
        path.write_text(f"{header},lon,lat\n{rows}", encoding="utf-8")
        return posts_in(path, **settings)

    return posts


@pytest.fixture
def deployment(path):
    def deployment(text):
        path.write_text(text, encoding="utf-8")
        return read_deployment(path, shifts={s: [s] for s in ("day", "late_night")}, post_ids=["007", "R2", "=1"])

    return deployment


def test_posts_with_every_column(posts):
    found, _ = posts("Station No,Station Name,Min Units,Max Units,Response Rate", "007,North,1,3.0,85%", "NA,,,,")
    assert found == (Post("007", "North", -76.1, 36.8, 1, 3, 0.85), Post("NA", "NA", -76.2, 36.8))


def test_of_several_unique_columns_the_likeliest_is_the_id_and_is_named(posts):
    found, notes = posts("OBJECTID,parcel_id,facility_id,name", "1,81,F1,North", "2,82,F2,South")
    assert [post.id for post in found] == ["F1", "F2"]
    assert any("from 'facility_id'" in note.text and "'OBJECTID'" in note.text for note in notes)
    assert posts("OBJECTID,facility_id", "1,F1", columns={"id": "objectid"})[0][0].id == "1"


def test_names_serve_as_ids(posts):
    assert [post.id for post in posts("Name,Post Code", "North,AB1", "South,AB2")[0]] == ["North", "South"]


def test_a_post_is_not_taken_for_a_totals_line(posts):
    assert [post.id for post in posts("id", "Count 2", "Sum", "Total Care")[0]] == ["Count 2", "Sum", "Total Care"]


def test_a_building_stands_at_its_centre(path):
    ring = [[-76.2, 36.7], [-76.0, 36.7], [-76.0, 36.9], [-76.2, 36.9], [-76.2, 36.7]]
    feature = {
        "type": "Feature",
        "id": 4,
        "properties": {},
        "geometry": {"type": "Polygon", "coordinates": [ring]},
    }
    path.write_text(json.dumps({"type": "FeatureCollection", "features": [feature]}))
    (post,), _ = posts_in(path)
    assert (post.id, post.lon, post.lat) == ("4", pytest.approx(-76.1), pytest.approx(36.8))


def test_response_rates_by_shift(posts):
    found, _ = posts("id,response_rate,Response Rate Night", "A,0.9,60", "B,,", shifts=SHIFTS)
    assert [(p.response_rate, p.response_rate_by_shift) for p in found] == [(0.9, {"night": 0.6}), (1, {})]


def test_the_rate_of_a_period_serves_each_group_of_days(posts):
    shifts = SHIFTS | {"days": {"week": ["mon"], "end": ["sun"]}}
    found, _ = posts("id,response_rate_night,response_rate_end_night", "A,0.6,0.4", "B,0.7,", shifts=shifts)
    assert found[0].response_rate_by_shift == {"week_night": 0.6, "end_night": 0.4}
    assert found[1].response_rate_by_shift == {"week_night": 0.7, "end_night": 0.7}


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (["id,name", "A,North", "a,South"], "row 3: post 'a' is listed twice"),
        (["station,name", "1,North", "1,South"], "row 3: post '1' is listed twice"),
        (["id,name", "A,North", ",South"], "row 3: id is empty"),
        (["id,min_units,max_units", "A,3,2"], "row 2: min_units '3' is above max_units"),
        (["id,max_units", "A,-1"], "row 2: max_units '-1' is below 0"),
        (["id,response_rate_nite", "A,0.5"], "Did you mean 'response_rate_night'"),
        (["colour", "red", "red"], r'id = "HEADER" under \[posts.columns\]'),
        (["id"], "no rows"),
    ],
)
def test_a_wrong_list_of_posts_is_refused(posts, table, message):
    with pytest.raises(InputError, match=message):
        posts(*table, shifts=SHIFTS)


@pytest.mark.parametrize(
    ("position", "fault"), [("0,0", "is at 0,0"), (",", "has no position"), ("-80,40", "is more than 25 km")]
)
def test_a_post_needs_a_position_near_the_roads(path, position, fault):
    path.write_text(f"id,lon,lat\nA,-76.1,36.8\nB,{position}\n")
    with pytest.raises(InputError, match=f"row 3: post 'B' {fault}"):
        posts_in(path)


def test_a_deployment_leaves_out_empty_posts_and_follows_the_order_of_shifts(deployment):
    found = deployment("shift,post_id,units\nlate_night,R2,0\nday,007,2\nday,R2,1\n")
    assert list(found.items()) == [("day", {"007": 2, "R2": 1}), ("late_night", {})]


def test_a_deployment_survives_a_spreadsheet(deployment):
    found = deployment("Shift;Station;Ambulances\nDAY;7;2,0\nLate Night;r2;1\nday;'=1;1\nTotal;;4\n")
    assert found == {"day": {"007": 2, "=1": 1}, "late_night": {"R2": 1}}


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("dya,R2,1", "no shift 'dya'. Did you mean 'day'"),
        ("day,R9,1", "no post 'R9'"),
        ("day,007,1", "listed twice"),
        ("day,R2,1.5", "not a whole number"),
        ("day,R2,", "is empty"),
        ("day,R2,1000000", "is above 1,000"),
    ],
)
def test_a_wrong_deployment_is_refused_with_its_row(deployment, line, message):
    with pytest.raises(InputError, match=f"row 3: .*{message}"):
        deployment(f"shift,post_id,units\nday,007,2\n{line}\n")
