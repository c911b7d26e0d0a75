import numpy as np
import pytest
from pytest import approx

from planner.errors import InputError
from tests.inputs.roads.files import MPH, layer, roads_in, said


def in_a_row(**fields):
    """One segment for each value of the fields."""
    rows = [dict(zip(fields, values, strict=True)) for values in zip(*fields.values(), strict=True)]
    return [([(100 * n, 0), (100 * n + 100, 0)], row) for n, row in enumerate(rows)]


@pytest.mark.parametrize(
    ("field", "classes", "speeds", "limited"),
    [
        ("MTFCC", "S1100,S1630,S1200,S1400,S1730,S1500,S1710,R1011", [95, 55, 60, 40, 20, 15], 2),
        ("RoadClass", "Primary,Ramp,Secondary,Local,Alley,Vehicular Trail,Stairway", [95, 55, 60, 40, 20, 15], 2),
        ("fclass", "motorway,primary,secondary,residential,track_grade2,footway", [95, 60, 55, 40, 15], 1),
        ("FUNC_CLASS", "Interstate,Principal Arterial,Minor Arterial,Major Collector,Local", [95, 60, 55, 48, 40], 1),
        ("CFCC", "A15,A21,A31,A41,A74", [95, 60, 55, 40, 20], 1),
    ],
)
def test_classes_give_speeds_and_limited_access(drawn, field, classes, speeds, limited):
    roads = roads_in(drawn(in_a_row(**{field: classes.split(",")})))
    assert roads.speed_kph.tolist() == speeds
    assert np.flatnonzero(roads.limited_access).tolist() == list(range(limited))


def test_the_ends_of_street_names_are_not_classes(drawn):
    roads = roads_in(drawn(in_a_row(TYPE=["St", "Ave", "Dr", "Trail", "Walk"])))
    assert roads.speed_kph.tolist() == [40] * 5


def test_a_citys_own_codes_are_reported_and_another_field_may_explain_them(drawn):
    path = drawn(in_a_row(CLASSCODE=[1, 5, 5, 0], LAYER=["FREEWAYS", "X", "STREETS", "Pedestrian"]))
    roads = roads_in(path)
    assert (roads.speed_kph.tolist(), roads.limited_access.tolist()) == ([95, 40, 40], [True, False, False])
    assert "Give speeds for '5'" in said(roads, "warning")
    assert roads_in(path, speeds_kph={"1": 80, "5": 28}).speed_kph.tolist() == [80, 28, 28]


def test_a_name_marks_a_motorway_where_no_class_does(drawn):
    roads = roads_in(drawn(in_a_row(FULLNAME=["I- 264", "Oak St On Ramp", "Rampart St"])))
    assert roads.limited_access.tolist() == [True, True, False]


def test_the_setting_beats_the_limit_which_beats_the_default(drawn):
    path = drawn(in_a_row(highway=["Primary", "tertiary", "tertiary"], maxspeed=[70, 30, None]))
    assert roads_in(path).speed_kph.tolist() == [70, 30, 48]
    assert roads_in(path, speeds_kph={"primary": 33}).speed_kph.tolist() == [33, 30, 48]


def test_zero_closes_a_class_whatever_its_limit(drawn):
    path = drawn(in_a_row(highway=["primary", "service"], maxspeed=[70, 30]))
    roads = roads_in(path, speeds_kph={"primary": 0})
    assert roads.speed_kph.tolist() == [30]
    assert "1 lines are closed by [roads.speeds_kph]" in said(roads)
    with pytest.raises(InputError, match=r"no road that an ambulance may drive.*speeds_kph"):
        roads_in(path, speeds_kph={"primary": 0, "service": 0})


def test_a_path_is_opened_by_the_setting_but_not_by_a_limit(drawn):
    path = drawn(in_a_row(highway=["primary", "cycleway"], maxspeed=[70, 30]))
    assert roads_in(path).speed_kph.tolist() == [70]
    assert roads_in(path, speeds_kph={"cycleway": 12}).speed_kph.tolist() == [70, 12]


def test_a_misspelt_class_is_reported(drawn):
    roads = roads_in(drawn(in_a_row(highway=["residential"])), speeds_kph={"residental": 30})
    assert "Did you mean 'residential'" in said(roads, "warning")


@pytest.mark.parametrize(
    ("fields", "settings", "kph"),
    [
        ({"SpeedLimit": [30, 50]}, {"speed_unit": "kph"}, [30, 50]),
        ({"SPEED_MPH": [30, 50]}, {}, [30 * MPH, 50 * MPH]),
        ({"speed_kmh": [25, 45]}, {}, [25, 45]),
        ({"speed": ["30 mph", "50 km/h"]}, {}, [30 * MPH, 50]),
        ({"SpeedLimit": [50, 100]}, {}, [50, 100]),
        ({"SpeedLimit": [30, 0, 99, -1]}, {}, [30 * MPH, 40, 40, 40]),
    ],
)
def test_the_unit_of_a_limit(drawn, fields, settings, kph):
    assert roads_in(drawn(in_a_row(**fields)), **settings).speed_kph == approx(kph)


@pytest.mark.parametrize(("east", "north", "unit", "kph"), [(0, 0, "mph", 30 * MPH), (86, 14, "km/h", 30)])
def test_a_bare_limit_takes_the_countrys_unit_and_says_so(tmp_path, east, north, unit, kph):
    lines = layer(in_a_row(SpeedLimit=[30]))
    lines.set_geometry(lines.translate(east, north)).to_file(tmp_path / "town.geojson")
    roads = roads_in(tmp_path / "town.geojson")
    assert roads.speed_kph == approx([kph])
    assert f"taken as {unit}" in said(roads, "assumed")
