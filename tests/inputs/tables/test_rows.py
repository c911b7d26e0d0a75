import numpy as np
import pytest

from planner.errors import InputError
from tests.inputs.tables.logs import assert_same, flagged, said, without

HEADER = "id,unit,station,received,dispatched,on_scene,cleared,disposition,date,lon,lat\n"


def log_of(*lines):
    return HEADER + "".join(f"{line},2024-03-01,-76.1,36.8\n" for line in lines)


def test_a_row_per_unit_becomes_one_call_with_the_first_arrival_and_every_busy_time(load):
    log = load(
        log_of(
            "B,M3,S3,12:00,12:01,12:09,12:31,",
            "A,M1,S1,10:00,10:01,10:12,11:01,",
            "A,M2,S2,10:00,10:03,10:08,10:43,",
            "a,M4,S4,10:00,10:20,,10:25,",
        )
    )
    calls = log.calls
    assert calls.station.tolist() == ["S2", "S3"]
    assert (calls.on_scene_after.tolist(), calls.busy_minutes.tolist()) == ([8, 9], [40, 30])
    assert calls.extra_call.tolist() == [0, 0]
    assert (calls.extra_after.tolist(), calls.extra_busy_minutes.tolist()) == ([1, 20], [60, 5])
    assert flagged(log) == [(3, "merged"), (5, "merged")]


def test_a_call_starts_with_its_earliest_row(load):
    calls = load(log_of("A,M1,S1,10:00,10:01,10:15,11:00,", "A,M2,S2,10:05,10:06,10:10,11:00,")).calls
    assert (str(calls.received[0]), calls.on_scene_after[0]) == ("2024-03-01T10:00:00", 10)


def test_a_call_takes_its_time_and_position_from_whichever_row_has_them(load):
    log = load(log_of("A,M1,S1,10:00,10:01,10:15,11:00,") + "A,M2,S2,,2024-03-01 10:02,2024-03-01 10:07,,,,,\n")
    assert (log.calls.on_scene_after[0], log.calls.lon[0], log.counts["merged"]) == (7, -76.1, 1)


def test_a_unit_that_was_never_sent_is_no_further_ambulance(load):
    log = load(log_of("A,M1,S1,10:00,10:01,10:15,11:00,", "A,M2,S2,10:00,,,11:00,"))
    assert (log.counts["merged"], len(log.calls.extra_call)) == (1, 0)


def test_repeated_rows_count_once(load, rows, clean):
    log = load([*rows, rows[1], rows[1]])
    assert_same(log, clean)
    assert flagged(log) == [(8, "duplicate"), (9, "duplicate")]


def test_a_unit_exported_before_and_after_it_cleared_counts_once(load):
    log = load(log_of("A,M1,S1,10:00,10:01,10:09,,", "A,M1,S1,10:00,10:01,10:09,10:51,"))
    assert (flagged(log), log.calls.busy_minutes[0]) == ([(2, "duplicate")], 50)


def test_two_units_with_the_same_times_are_two_ambulances(load):
    log = load(log_of("A,M1,S1,10:00,10:01,10:09,10:51,", "A,M2,S1,10:00,10:01,10:09,10:51,"))
    assert log.calls.extra_busy_minutes.tolist() == [50]


def test_ids_that_start_again_do_not_join_calls(load, rows):
    log = load([row | {"id": "1"} for row in rows])
    assert log.counts["calls"] == 6
    assert "5 calls reuse an id" in said(log, "assumed")


def test_blank_ids_do_not_join_calls(load):
    assert load(log_of(",M1,S1,10:00,10:01,,,", "NULL,M1,S1,10:30,10:31,,,")).counts["calls"] == 2


def test_without_ids_units_at_one_time_and_place_are_one_call(load, rows):
    rows = [row | {"unit": "M1"} for row in without(rows, "id")]
    counts = load([*rows, rows[0] | {"unit": "M2"}, rows[1]]).counts
    assert (counts["calls"], counts["merged"], counts["duplicate"]) == (6, 1, 1)


def test_without_ids_the_same_minute_and_place_alone_do_not_make_a_duplicate(load):
    assert load("received,lon,lat\n" + "2024-03-01 10:00,-76.1,36.8\n" * 2).counts["calls"] == 2


def test_a_cancelled_call_counts_only_if_a_unit_was_dispatched(load):
    log = load(
        log_of(
            "A,M1,S1,10:00,10:01,,10:05,Cancelled en route",
            "B,,,11:00,,,11:02,CANCELED",
            "C,,,12:00,,,12:40,Transported",
        )
    )
    assert flagged(log) == [(3, "cancelled")]
    np.testing.assert_equal(log.calls.busy_minutes, [4, np.nan])


def test_a_cancelled_flag(load, rows):
    for number, row in enumerate(rows):
        row |= {"Cancelled": "NY"[number == 2], "dispatched": "", "en_route": "", "on_scene": ""} if number else {}
    assert flagged(load(rows)) == [(4, "cancelled")]


def test_without_a_dispatch_column_units_are_busy_from_the_call(load, rows):
    assert load(without(rows, "dispatched")).calls.busy_minutes[0] == 3310 / 60


@pytest.mark.parametrize(
    ("times", "expected"),
    [
        ("09:58,10:08,11:00", [np.nan, 8, np.nan]),
        ("10:01,09:08,11:00", [1, np.nan, 59]),
        ("10:01,10:08,09:00", [1, 8, np.nan]),
        ("10:01,2024-03-02 10:08,11:00", [1, np.nan, 59]),
        ("11:30,10:08,11:00", [np.nan, 8, np.nan]),
    ],
)
def test_a_time_out_of_order_is_blanked_and_the_call_kept(load, times, expected):
    log = load(log_of(f"A,M1,S1,10:00,{times},"))
    calls = log.calls
    np.testing.assert_equal([calls.dispatched_after[0], calls.on_scene_after[0], calls.busy_minutes[0]], expected)
    assert flagged(log) == [(2, "time_out_of_order")]


def test_calls_come_in_order_of_time(load, rows, clean):
    assert_same(load(rows[::-1]), clean)


def test_keep_ignores_case_spaces_and_a_spreadsheets_point(load, rows):
    for row, kind in zip(rows, ["MEDIC", " medic", "ENGINE", "Medic", "MEDIC", "MEDIC"], strict=True):
        row |= {"Unit Type": kind, "Zone": "1.0"}
    rows[5]["Zone"] = "2"
    log = load(rows, keep={"unit type": ["Medic"], "zone": 1})
    assert flagged(log) == [(4, "filtered"), (7, "filtered")]


def test_keep_says_when_a_column_or_value_is_not_there(load, rows):
    rows = [row | {"Unit Type": "MEDIC"} for row in rows]
    with pytest.raises(InputError, match="Did you mean 'Unit Type'"):
        load(rows, keep={"Unit Typ": ["MEDIC"]})
    with pytest.raises(InputError, match="Did you mean 'MEDIC'"):
        load(rows, keep={"Unit Type": ["MEDICS"]})
    assert "no row has 'PRIVATE'" in said(load(rows, keep={"Unit Type": ["MEDIC", "PRIVATE"]}))


def test_keep_never_suggests_an_address(load, rows):
    with pytest.raises(InputError) as refusal:
        load([row | {"Address": "12 Oak St"} for row in rows], keep={"Address": ["14 Elm Rd"]})
    assert "Oak" not in str(refusal.value)


def test_labels_stay_text_and_get_one_spelling(load, rows):
    for row, priority in zip(rows, ["1.0", "e", "E ", "NULL", "01", "e"], strict=True):
        row["priority"] = priority
    assert load(rows, priority_order=["E", 1]).calls.priority.tolist() == ["1", "E", "E", "", "01", "E"]


def test_other_columns_come_back_where_present(load, rows):
    log = load([row | {"CALLER": "family"} for row in rows], other=["caller", "age"])
    assert {name: values.tolist() for name, values in log.calls.other.items()} == {"caller": ["family"] * 6}


def test_a_log_with_no_usable_row_says_why(load, rows):
    with pytest.raises(InputError, match="6 have a time received that cannot be read"):
        load([row | {"received": "soon"} for row in rows], columns={"received": "received"})


def test_ids_rounded_by_a_spreadsheet_do_not_join_calls(load):
    lines = [f"1.7E+08,2024-03-01 10:{i:02},{-76.1 + step},36.8" for i, step in enumerate([0, 0.005, 0.05, 0.055])]
    assert load("\n".join(["id,received,lon,lat", *lines])).counts["calls"] == 4


def test_keep_takes_true_for_its_text(load, rows):
    rows = [row | {"ALS": "TRUE" if index else "FALSE"} for index, row in enumerate(rows)]
    assert flagged(load(rows, keep={"ALS": True})) == [(2, "filtered")]
