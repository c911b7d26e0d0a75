from datetime import timedelta

import pytest

from tests.inputs.tables.logs import STAGES, assert_same, renamed, said, with_times, without


@pytest.mark.parametrize(
    "headers",
    [
        ("Time Call Was Received", "Time Vehicle was Dispatched", "Time Unit Went En Route",
         "Time Arrived on Scene", "Time Unit Back in Service"),
        tuple(f"cad_ts_{name}" for name in ("call_rcvd", "unit_assigned", "unit_enroute", "unit_arrived", "unit_clr")),
        ("Call Received by Dispatch", "Crew Paged (local)", "Left Station", "First Attendance", "Job Finished"),
        ("CallReceiv", "UnitDispat", "UnitEnrout", "UnitArrive", "UnitAvaila"),
        ("X", "T", "D", "Q", "A"),
        ("Zeit 5", "Zeit 4", "Zeit 3", "Zeit 2", "Zeit 1"),
    ],
)  # fmt: skip
def test_stages_by_their_words_or_their_order(load, many, headers):
    rows = [dict(reversed(row.items())) for row in renamed(many, **dict(zip(STAGES, headers, strict=True)))]
    assert_same(log := load(rows), load(many))
    assert said(log) == ""


@pytest.mark.parametrize("form", ["%H:%M:%S", "%H%M%S"])
def test_times_of_day_by_their_order_across_midnight(load, many, form):
    rows = with_times(form, [row | {"Datum": f"{row['received']:%d.%m.%Y}"} for row in many])
    assert_same(log := load(renamed(rows, **dict(zip(STAGES, "EDCBA", strict=True)))), load(many))
    assert "order of the times in each row: received = 'E', dispatched = 'D', en_route = 'C'" in said(log, "assumed")


def test_times_that_cannot_be_told_apart_are_asked_about(load, many):
    rows = [row | {"K": row["received"] + timedelta(seconds=20)} for row in many]
    rows = renamed(rows, dispatched="L", en_route="M")
    log = load(rows)
    assert not {"dispatched", "en_route"} & set(log.columns)
    assert "is dispatched or en_route? In order, with their usual minutes after the call: 'K' (0.3), 'L'" in said(log)
    answered = load(rows, columns={"dispatched": "L"})
    assert (answered.columns["en_route"], said(answered)) == ("M", "")


def test_two_times_that_may_each_be_the_clear_are_asked_about(load, many):
    rows = [row | {"Z": row["cleared"] + timedelta(minutes=5)} for row in many]
    assert "or cleared? In order, with their usual minutes after the call: 'W'" in said(
        load(renamed(rows, cleared="W"))
    )


@pytest.mark.parametrize(
    ("header", "later"),
    [("Last Updated", timedelta(minutes=50)), ("Q", timedelta(days=3)), ("Q", timedelta(hours=4))],
    ids=["by its words", "days later", "another clock"],
)
def test_another_time_is_listed_and_not_taken_for_the_clear(load, many, header, later):
    log = load([row | {header: row["received"] + later} for row in without(many, "cleared")])
    assert "cleared" not in log.columns
    assert f"Times in calls.csv that were not chosen: {header!r}" in said(log, "assumed")


def test_a_time_before_the_alarm_is_the_call(load, many):
    log = load(renamed(many, received="Notrufeingang", dispatched="Alarmierung"))
    assert log.calls.received.tolist() == [row["received"] for row in many]


def test_a_duration_is_no_stage(load, many):
    rows = [row | {"Q": str(row["cleared"] - row["dispatched"])} for row in many]
    assert_same(load(renamed(rows, received="A", cleared="B")), load(many))


@pytest.mark.parametrize(
    "parts", [{"Day": "%d", "Month": "%B", "Year": "%Y"}, {"CallYr": "%y", "MM": "%m", "DD": "%d"}]
)
def test_a_date_in_three_columns(load, many, parts):
    rows = [row | {header: row["received"].strftime(form) for header, form in parts.items()} for row in many]
    assert_same(load(with_times("%H:%M:%S", rows)), load(many))


def test_a_time_in_columns_of_hours_and_minutes(load, many):
    parts = {"J": "%Y", "M": "%m", "T": "%d", "Hour": "%H", "Minute": "%M"}
    rows = [
        {h: row["received"].strftime(form) for h, form in parts.items()} | {"lon": -76.1, "lat": 36.8} for row in many
    ]
    log = load(rows, columns={"date": "J + M + T"})
    assert log.calls.received.tolist() == [row["received"].replace(second=0) for row in many]


def test_the_id_is_the_column_with_one_value_for_each_call(load, many):
    rows = [{"RowKey": f"{row['id']}-{unit}", "unit": unit} | row for row in many for unit in ("M1", "M2")]
    log = load(renamed(rows, id="Einsatz"))
    assert (log.columns["id"], log.counts["calls"], log.counts["merged"]) == ("Einsatz", 60, 60)


def test_labels_by_their_words_and_codes_by_their_form(load, many):
    labels = {"cad_first_unit_id": "M1", "Priority at Dispatch": "2", "Number of Call Takers": "12", "Call Type": "EMS"}
    rows = [
        row | labels | {"F7": ["9E1", "10-D-4", "26A01 Sick"][n % 3], "Grid": f"{n}K4"} for n, row in enumerate(many)
    ]
    columns = load(renamed(rows, id="Agency's Own Incident Ref")).columns
    expected = ["Agency's Own Incident Ref", "cad_first_unit_id", "Priority at Dispatch", "F7"]
    assert [columns[role] for role in ("id", "unit", "priority", "code")] == expected


@pytest.mark.parametrize(
    ("lon", "lat"), [("cad_scene_lng_dd", "cad_scene_lat_dd"), ("Longitude of Call", "Latitude of Call"), ("P", "Q")]
)
def test_positions_by_their_words_or_values(load, many, lon, lat):
    assert_same(load(renamed(many, lon=lon, lat=lat)), load(many))


def test_the_hospital_is_not_the_scene(load, many):
    rows = [{"Destination Lat": 36.7501, "Destination Long": -76.0501} | row for row in many]
    rows = renamed(rows, lon="GPS Fix Long", lat="GPS Fix Lat")
    rows[0] |= {"GPS Fix Long": "", "GPS Fix Lat": ""}
    log = load(rows)
    assert (log.columns["lon"], log.counts["no_position"]) == ("GPS Fix Long", 1)
    assert "Positions in calls.csv that were not chosen: 'Destination Long', 'Destination Lat'" in said(log, "assumed")


def test_the_place_with_the_most_different_values_is_the_scene(load, many):
    bases = [
        {"Latitude permanence": 36.7501 + n % 3 / 50, "Longitude permanence": -76.0501 - n % 3 / 50} for n in range(60)
    ]
    rows = renamed(
        [base | row for base, row in zip(bases, many, strict=True)], lon="Longitude inter", lat="Latitude inter"
    )
    assert_same(load(rows), load(many))
