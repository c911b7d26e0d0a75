"""Values that mean "none" merge no calls, and lose none that another column can rescue."""

from datetime import timedelta

import numpy as np
import pytest
from pyproj import Transformer

from tests.inputs.tables.logs import assert_same, flagged, said, with_times, without


@pytest.mark.parametrize("none", ["Not Recorded", "7701003", "UNKNOWN", "0", "00-0000", "see notes", "19-5555"])
def test_an_id_that_means_none_joins_no_calls(load, many, none):
    for row in many[::6] + many[1::6]:  # in pairs, close enough in time and place to be one call
        row |= {"id": none, "lon": -76.1, "lat": 36.8}
    log = load(many)
    assert (log.counts["calls"], (log.calls.id == "").sum()) == (60, 20)


def test_a_large_incident_is_still_one_call(load, many):
    late = [many[0] | {"unit": f"M{n}", "received": many[0]["received"] + timedelta(seconds=n)} for n in range(1, 12)]
    assert load(many + late).counts["calls"] == 60


def test_units_that_are_not_known_are_not_one_unit(load, rows):
    second = rows[0] | {"cleared": rows[0]["cleared"] + timedelta(minutes=9)}
    assert flagged(load([row | {"unit": "Unknown"} for row in (*rows, second)])) == [(8, "merged")]


@pytest.mark.parametrize("clock_only", [False, True])
def test_dispatch_stands_in_for_a_missing_time_received(load, rows, clock_only):
    sent = rows[2]["dispatched"]
    if clock_only:
        rows = with_times("%H:%M:%S", [row | {"date": f"{row['received']:%Y-%m-%d}"} for row in rows])
    rows[2]["received"] = "Not Recorded"
    calls = (log := load(rows)).calls
    assert flagged(log) == [(4, "received_from_dispatch")]
    assert (calls.received[2], calls.busy_minutes[2]) == (np.datetime64(sent), pytest.approx((3310 - 65) / 60))
    assert np.isnan([calls.dispatched_after[2], calls.en_route_after[2], calls.on_scene_after[2]]).all()


def test_times_after_midnight_that_kept_the_date_of_the_call(load, rows, clean):
    for role in ("en_route", "on_scene", "cleared"):
        rows[3][role] -= timedelta(days=1)
    assert_same(log := load(rows), clean)
    assert flagged(log) == [(5, "time_repaired")]


def test_midnight_as_a_way_to_write_none(load, many):
    for row in many[::3]:
        row["cleared"] = row["received"].replace(hour=0, minute=0, second=0)
    far = np.array([2 <= row["received"].hour < 22 for row in many[::3]])
    assert np.isnan(load(many).calls.busy_minutes[::3][far]).all()


@pytest.mark.parametrize("lost", ["", 0, -9999])
def test_a_rounded_grid_stands_in_without_its_crs(load, many, lost):
    project = Transformer.from_crs(4326, 32618, always_xy=True).transform
    grid = [np.round(project(row["lon"], row["lat"]), -2).astype(int) for row in many]
    rows = [row | {"Easting_100m": x, "Northing_100m": y} for row, (x, y) in zip(many, grid, strict=True)]
    rows = [row | {"lon": lost, "lat": lost} if number % 2 else row for number, row in enumerate(rows)]
    assert_same(log := load(rows), load(many), degrees=0.001)
    assert "30 rows without a position take the one in 'Easting_100m' and 'Northing_100m'" in said(log, "assumed")
    assert "have one in 'Easting_100m'" in said(load(rows[:6]))


def test_a_location_column_stands_in(load, rows, clean):
    rows[1] |= {"Location": f"({rows[1]['lat']}, {rows[1]['lon']})", "lon": "", "lat": ""}
    assert_same(load(rows), clean)


@pytest.mark.parametrize(("address", "default"), [("RT 9 & {} RD", 12), ("MAIN ST/{} AVE", 12), ("OAK MALL / {}", 0)])
def test_crossings_of_one_road_on_one_point_are_a_default(load, many, address, default):
    rows = without(many, "id")
    for letter, row in zip("ABCDFGHIJKLM", rows, strict=False):
        row |= {"lon": -76.1, "lat": 36.8, "address": address.format(letter * 3)}
    assert load(rows).counts["default_point"] == default
