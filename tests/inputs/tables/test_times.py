from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from planner.errors import InputError
from planner.inputs.tables import read_table
from planner.inputs.times import read_times
from planner.inputs.times.zones import to_utc, utc_offset
from tests.inputs.tables.logs import STAGES, assert_same, flagged, said, with_times, without, write_csv

ZONE = "America/New_York"


def aware(time):
    return time.replace(tzinfo=ZoneInfo(ZONE))


def serial(time):
    return (time - datetime(1899, 12, 30)) / timedelta(days=1)


def call(received, **later):
    return [{"received": received, **later, "lon": -76.1, "lat": 36.8}]


@pytest.mark.parametrize(
    "form",
    [
        "%Y-%m-%dT%H:%M:%S",
        "%Y-%m-%d %H:%M:%S.%f",
        "%Y/%m/%d %H:%M:%S",
        "%m/%d/%Y %I:%M:%S %p",
        "%m/%d/%y %H:%M:%S",
        "%m-%d-%Y %H%M%S",
        "%d/%m/%Y %H:%M:%S",
        "%d.%m.%Y %H.%M.%S",
        "%d-%b-%y %I.%M.%S.%f %p",
        "%d %B %Y %H:%M:%S",
        "%d%b%Y:%H:%M:%S",
        "%b %d, %Y, %I:%M:%S\u202f%p",
        "%A, %B %d, %Y at %I:%M:%S%p",
        "%Y %b %d %I:%M:%S %p",
        "%a %b %d %H:%M:%S EST %Y",
        "%H:%M:%S %m/%d/%Y",
        "%Y%m%d%H%M%S",
        "%Y%m%dT%H%M%S",
        "%y-%m-%d %H:%M:%S",
        lambda t: f"{t.month}/{t.day}/{t.year} {t.hour % 12 or 12}:{t:%M:%S} {'ap'[t.hour > 11]}.m.",
        lambda t: aware(t).isoformat(),
        lambda t: f"{aware(t):%Y-%m-%d %H:%M:%S %z}",
        lambda t: f"{aware(t):%m/%d/%Y %H:%M:%S %Z}",
        serial,
        lambda t: f"{serial(t):.6f}".replace(".", ","),
    ],
)
@pytest.mark.parametrize("timezone", [None, ZONE])
def test_local_forms(load, clean, form, timezone):
    assert_same(load(with_times(form), timezone=timezone), clean)


@pytest.mark.parametrize(
    "form",
    [
        lambda t: f"{aware(t).astimezone(UTC):%Y-%m-%dT%H:%M:%S}Z",
        lambda t: f"{aware(t).astimezone(UTC):%Y/%m/%d %H:%M:%S}+00",
        lambda t: f"{aware(t).astimezone(UTC):%a, %d %b %Y %H:%M:%S} GMT",
        lambda t: aware(t).astimezone(ZoneInfo("Asia/Kolkata")).isoformat(),
        lambda t: int(aware(t).timestamp()),
        lambda t: int(aware(t).timestamp()) * 1000,
        lambda t: f"{aware(t).timestamp() * 1000:.12E}",
    ],
)
def test_utc_offsets_and_epochs_move_to_the_local_clock(load, clean, form):
    assert_same(load(with_times(form), timezone=ZONE), clean)


def test_a_header_can_say_utc(load):
    rows = [{"received_utc": "2024-07-01 16:00", "lon": -76.1, "lat": 36.8}]
    assert load(rows, timezone=ZONE).calls.received[0] == np.datetime64("2024-07-01T12:00")


def test_ignore_offsets_takes_the_clock_as_written(load, clean):
    assert_same(load(with_times("%Y-%m-%dT%H:%M:%SZ"), timezone=ZONE, ignore_offsets=True), clean)


@pytest.mark.parametrize(
    "clock",
    [
        "%H:%M:%S",
        "%I:%M:%S %p",
        "%H%M%S",
        "1899-12-30 %H:%M:%S",
        lambda t: int(f"{t:%H%M%S}"),
        lambda t: serial(t) % 1,
    ],
)
@pytest.mark.parametrize("day", ["%m/%d/%Y", "%Y-%m-%dT00:00:00.000", "%Y%m%d"])
def test_one_date_column_with_times_of_day_that_pass_midnight(load, rows, clean, clock, day):
    dates = [{"Incident Date": row["received"].strftime(day)} for row in rows]
    assert_same(load([date | row for date, row in zip(dates, with_times(clock), strict=True)]), clean)


@pytest.mark.parametrize("day", [lambda t: f"{t:%d/%m/%Y}", lambda t: int(serial(t))])
def test_a_date_and_a_time_column_for_each_stage(load, rows, clean, day):
    for row in rows:
        for role in STAGES:
            row |= {f"{role} date": day(row[role]), f"{role} time": f"{row[role]:%H:%M:%S}"}
    assert_same(load(without(rows, *STAGES)), clean)
    assert_same(load(without(rows, *STAGES), columns={"received": "received date"}), clean)


def test_military_times_without_their_zeros(load):
    log = load("Date,Time,Cleared,lon,lat\n2024-03-01,5,110,-76.1,36.8\n2024-03-01,2350,35,-76.1,36.8\n")
    assert [str(time)[11:16] for time in log.calls.received] == ["00:05", "23:50"]
    assert log.calls.busy_minutes.tolist() == [65, 45]
    assert log.calls.whole_minutes


def test_times_of_day_need_a_column_of_dates_of_any_name(load, rows, clean):
    rows = [new | {"Tag": f"{old['received']:%Y-%m-%d}"} for old, new in zip(rows, with_times("%H:%M:%S"), strict=True)]
    with pytest.raises(InputError, match='date = "HEADER"'):
        load(without(rows, "Tag"))
    assert_same(load(rows, columns={"date": "Tag"}), clean)
    assert "date = 'Tag'" in said(load(rows), "assumed")


def test_dates_without_times_are_refused(load):
    with pytest.raises(InputError, match="without the time of day"):
        load(with_times("%Y-%m-%d"))


def test_an_order_that_no_date_shows_is_refused(load, rows):
    rows = with_times("%d/%m/%Y %H:%M:%S", rows[:3])
    with pytest.raises(InputError, match=r"row 2.*\[calls\] day_first"):
        load(rows)
    assert str(load(rows, day_first=True).calls.received[1]) == "2024-03-02T12:10:00"
    assert str(load(rows, day_first=False).calls.received[1]) == "2024-02-03T12:10:00"


def test_one_date_in_another_column_settles_the_order(load):
    log = load(call("12/03/2024 23:30", cleared="13/03/2024 00:20"))
    assert str(log.calls.received[0]) == "2024-03-12T23:30:00"


def test_a_file_with_both_orders_is_refused(load, rows):
    with pytest.raises(InputError, match="row 5: the day comes first here, but the month in row 6"):
        load(with_times("%d/%m/%Y %H:%M", rows[:4]) + with_times("%m/%d/%Y %H:%M", rows[4:]))


def test_a_setting_that_the_dates_contradict_is_refused(load):
    with pytest.raises(InputError, match="against"):
        load(with_times("%m/%d/%Y %H:%M"), day_first=True)


def test_one_date_against_the_order_is_set_aside_not_turned(load):
    rows = [call(f"03/20/2024 10:{minute:02}")[0] for minute in range(60)] + call("21/03/2024 10:00")
    assert flagged(load(rows)) == [(62, "bad_time")]


@pytest.mark.parametrize("cell", ["soon", "2024-02-30 10:00", "2024-03-01 25:00", "10:00", "45000"])
def test_an_unreadable_time_received_sets_the_row_aside_unless_dispatch_stands_in(load, rows, cell):
    rows[1]["received"] = cell
    assert flagged(load(rows)) == [(3, "received_from_dispatch")]
    assert flagged(load(without(rows, "dispatched", "en_route"))) == [(3, "bad_time")]


@pytest.mark.parametrize("cell", ["", "NULL", "N/A", "1900-01-01 00:00:00", "0000-00-00 00:00:00", "0"])
def test_placeholders_are_blank_times(load, rows, cell):
    rows[1]["on_scene"] = cell
    log = load(rows)
    assert np.isnan(log.calls.on_scene_after).tolist() == [False, True, False, False, False, False]
    assert flagged(log) == []


def test_an_unreadable_later_time_is_counted_and_keeps_the_call(load, rows):
    rows[1]["cleared"] = "late"
    log = load(rows)
    assert flagged(log) == [(3, "time_unreadable")]
    assert np.isnan(log.calls.busy_minutes[1])


@pytest.mark.parametrize(
    ("received", "cleared", "minutes"),
    [
        ("2024-03-10 01:40", "2024-03-10 03:20", 40),
        ("2024-03-10 02:30", "2024-03-10 03:10", 40),  # a clock that was changed late
        ("2024-11-03 00:50", "2024-11-03 02:10", 140),
        ("2024-11-03 01:40", "2024-11-03 01:20", 40),
        ("2024-11-03 01:10", "2024-11-03 01:50", 40),
        ("2024-11-03 00:50", "2024-11-03 01:30", 40),
    ],
)
def test_durations_across_a_change_of_the_clocks(load, received, cleared, minutes):
    calls = load(call(received, cleared=cleared), timezone=ZONE).calls
    assert (calls.received[0], calls.busy_minutes[0]) == (np.datetime64(received), minutes)


def test_offsets_give_true_durations_without_a_time_zone(load):
    calls = load(call("2024-11-03T01:40-04:00", cleared="2024-11-03T01:20-05:00")).calls
    assert (str(calls.received[0]), calls.busy_minutes[0]) == ("2024-11-03T01:40:00", 40)


@settings(derandomize=True, database=None, deadline=None, max_examples=40)
@given(
    st.sampled_from([ZONE, "Europe/London", "Australia/Lord_Howe", "America/Santiago", "Asia/Kolkata"]),
    st.integers(1990, 2040),
)
def test_zones_agree_with_the_standard_library(zone, year):
    utc = datetime(year, 1, 1, tzinfo=UTC).timestamp() + np.arange(0, 366 * 86400, 5000.0)
    offsets = np.array([datetime.fromtimestamp(t, ZoneInfo(zone)).utcoffset().total_seconds() for t in utc])
    assert (utc_offset(utc, zone) == offsets).all()
    first, last = to_utc(utc + offsets, zone)
    assert ((first == utc) | (last == utc)).all()


def daily_rhythm(form):
    hours = np.random.default_rng(0).normal(14.5, 5, 1000)
    times = [datetime(2024, 6, 1 + i % 28) + timedelta(hours=hour) for i, hour in enumerate(hours)]
    return [call(form(time))[0] for time in times]


def test_local_times_labelled_utc_are_noticed(load):
    rows = daily_rhythm(lambda t: f"{t:%Y-%m-%dT%H:%M:%S}Z")
    assert "ignore_offsets" in said(load(rows, timezone=ZONE))
    assert "ignore_offsets" in said(load(rows))
    assert "UTC" not in said(load(rows, timezone=ZONE, ignore_offsets=True))


def test_true_utc_is_not_doubted_but_needs_a_time_zone(load):
    rows = daily_rhythm(lambda t: aware(t).astimezone(UTC).isoformat())
    assert "UTC" not in said(load(rows, timezone=ZONE))
    assert "[study] timezone" in said(load(rows))


def test_other_tables_refuse_a_time_they_cannot_read(path):
    rows = [{"at": "3/14/2024 2:05 PM", "n": 1}, {"at": "", "n": 2}, {"at": "2024-07-01T16:00Z", "n": 3}]
    times = read_times(read_table(write_csv(path, rows)), "at", timezone=ZONE)
    assert [str(time) for time in times] == ["2024-03-14T14:05:00", "NaT", "2024-07-01T12:00:00"]
    with pytest.raises(InputError, match="row 5: at 'noon' is not a date"):
        read_times(read_table(write_csv(path, [*rows, {"at": "noon"}])), "at")


def test_a_lost_am_and_pm_and_an_unlabelled_utc_are_noticed(load):
    assert "AM and PM" in said(load(daily_rhythm(lambda t: f"{t:%Y-%m-%d %I:%M}")))
    assert "in UTC without" in said(load(daily_rhythm(lambda t: t + timedelta(hours=7))))
    assert said(load(daily_rhythm(lambda t: f"{t:%Y-%m-%d %H:%M}"))) == ""


def test_a_rare_date_alone_is_midnight_and_many_are_unreadable(load, rows):
    rows[0]["received"] = "2024-03-01"
    assert str(load(rows).calls.received[0]) == "2024-03-01T00:00:00"
    rows[1]["received"] = "2024-03-02"
    assert flagged(load(without(rows, "dispatched", "en_route"))) == [(2, "bad_time"), (3, "bad_time")]


def test_stages_may_differ_in_their_clock(load, rows, clean):
    rows = [row | {"received": aware(row["received"]).astimezone(UTC).isoformat()} for row in rows]
    assert_same(load(rows, timezone="America/New_York"), clean)
