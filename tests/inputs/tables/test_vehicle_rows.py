"""A row for each vehicle is one call, however the export shows it."""

from datetime import timedelta

import numpy as np
import pytest

from tests.inputs.tables.logs import choice, renamed, said, with_times, without

CALL = ("id", "received", "lon", "lat")


def with_second_units(rows, own_record=timedelta(0)):
    """Every third call has a second unit, which is sent two minutes later and arrives a minute sooner."""
    for number, row in enumerate(rows):
        yield row | {"unit": "M1"}
        if number % 3 == 0:
            sent = row["dispatched"] + timedelta(minutes=2)
            times = {"received": row["received"] + own_record, "dispatched": sent, "en_route": sent}
            yield row | times | {"unit": "M2", "on_scene": row["on_scene"] - timedelta(seconds=5)}


def assert_one_call_each(log, rows):
    first = [(row["on_scene"] - row["received"]).total_seconds() - 5 * (n % 3 == 0) for n, row in enumerate(rows)]
    np.testing.assert_allclose(log.calls.on_scene_after * 60, first)
    assert (log.counts["located"], len(log.calls.extra_call)) == (60, 20)


@pytest.mark.parametrize("header", ["Tehtävä", "Q"])
def test_an_unfamiliar_id_whose_vehicles_have_records_of_their_own(load, many, header):
    log = load(renamed(list(with_second_units(many, timedelta(seconds=90))), id=header))
    assert_one_call_each(log, many)
    assert (log.columns["id"], said(log)) == (header, "")


def test_a_row_number_named_id_gives_way_and_is_asked_about(load, many):
    rows = renamed(list(with_second_units(many)), id="Q")
    log = load([{"ID": number} | row for number, row in enumerate(rows, 1)])
    assert_one_call_each(log, many)
    assert "Does 'ID' number the calls, or the rows?" in said(log)
    assert choice(log, "id").stake == (80 - 60) / 80


def test_a_row_number_alone_is_no_id(load, many):
    rows = [row | {"id": number} for number, row in enumerate(with_second_units(many), 1)]
    assert_one_call_each(load(rows), many)
    assert load(rows, columns={"id": "id"}).counts["calls"] == 80


def test_a_call_number_that_parts_rows_of_one_scene_is_kept_and_asked_about(load, many):
    rows = [row | {"id": 1000 + number} for number, row in enumerate(with_second_units(many))]
    log = load(renamed(rows, id="Incident Number"))
    assert (log.counts["calls"], "They count as different calls" in said(log)) == (80, True)


@pytest.mark.parametrize("own_record", [0, 90])
def test_no_id_and_no_unit(load, many, own_record):
    log = load(without(with_second_units(many, timedelta(seconds=own_record)), "id", "unit"))
    assert_one_call_each(log, many)
    assert ("far more than chance" in said(log)) == bool(own_record)


def test_calls_that_only_chance_brings_close_stay_apart(load, many):
    minutes = np.sort(np.random.default_rng(0).choice(6000, 400, replace=False)).tolist()
    rows = [{"received": many[0]["received"] + timedelta(minutes=m), "lon": -76.1, "lat": 36.8} for m in minutes]
    assert load(rows).counts["calls"] == 400


@pytest.mark.parametrize("blank", [CALL, ("id",), ("id", "received"), ("received", "lon", "lat")])
@pytest.mark.parametrize("headers", [{}, {"id": "A", "received": "B", "dispatched": "C", "on_scene": "D"}])
def test_grouped_rows_leave_the_calls_cells_blank(load, many, blank, headers):
    rows = [row | dict.fromkeys(blank, "") if row["unit"] == "M2" else row for row in with_second_units(many)]
    assert_one_call_each(load(renamed(rows, **headers)), many)


def test_a_row_for_the_call_above_those_of_its_units_with_times_of_day(load, many):
    rows = []
    for row in with_second_units(many):
        if row["unit"] == "M1":
            rows.append({key: row[key] for key in CALL} | {"date": f"{row['received']:%Y-%m-%d}"})
        rows += without([row], *CALL)
    assert_one_call_each(load(with_times("%H:%M:%S", rows)), many)


def test_a_row_without_time_or_place_hours_later_is_a_call_of_its_own(load, many):
    many[5] |= dict.fromkeys(CALL, "")
    many[5] |= {
        stage: many[5][stage] + timedelta(days=30) for stage in ("dispatched", "en_route", "on_scene", "cleared")
    }
    assert load(many).counts["calls"] == 60
