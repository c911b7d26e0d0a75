"""Rows that are no emergency, and times that are no response."""

from datetime import timedelta

import numpy as np
import pytest

from tests.inputs.tables.logs import flagged, said, with_times


def every_third(rows, header, odd, usual):
    return [row | {header: usual if number % 3 else odd} for number, row in enumerate(rows)]


@pytest.mark.parametrize(
    ("header", "other", "emergency"),
    [
        ("eResponse.05", "2205005", "2205001"),
        ("Type of Service Requested", "Standby (2205013)", "Emergency Response (Mutual Aid) (2205009)"),
        ("F3", "Hospital-to-Hospital Transfer", "911 Response (Scene)"),
        ("Nature", "33A1 PT TRANSFER", "33D2 Transfer, suspected arrest"),
        ("Call Type", "FIRE STAND BY", "Altered mental status change"),
        ("TRANSFER_INDICATOR", "Y", "N"),
        ("Run Category", "Routine Transport", "Transfer of care from BLS"),
    ],
)
def test_transfers_and_standbys_stay_calls_but_are_no_emergency(load, many, header, other, emergency):
    log = load(every_third(many, header, other, emergency))
    assert log.calls.emergency.tolist() == [False, True, True] * 20
    assert np.isfinite(log.calls.busy_minutes).all()
    assert log.counts["not_emergency"] == 20
    assert repr(other) in said(log, "assumed")


@pytest.mark.parametrize(
    ("header", "value"),
    [
        ("Disposition", "Standby only"),
        ("Call Source", "Transfer"),
        ("address", "1 Transfer Rd"),
        ("Nature", "COVID test"),
    ],
)
def test_the_same_words_elsewhere_mean_nothing(load, many, header, value):
    log = load(every_third(many, header, value, "Other"))
    assert log.calls.emergency.sum() == 60


def test_a_service_that_does_only_transfers_is_planned_for_them(load, many):
    assert load(every_third(many, "Nature", "Transfer", "Interfacility")).calls.emergency.all()


@pytest.mark.parametrize(
    ("header", "value"), [("Nature", "STATUS MOVE"), ("Call Type", "Test call"), ("F3", "Move-up")]
)
def test_status_moves_and_tests_are_no_demand(load, many, header, value):
    log = load(every_third(many, header, value, "Status epilepticus"))
    assert (log.counts["calls"], log.counts["no_demand"]) == (40, 20)
    assert repr(value) in said(log)


def test_the_configuration_overrides_both(load, many):
    rows = [row | {"Nature": ["Test", "Transfer", "X9 lift"][number % 3]} for number, row in enumerate(many)]
    log = load(rows, no_demand={}, not_emergency={"Nature": ["x9*"]})
    assert log.calls.emergency.tolist() == [True, True, False] * 20


@pytest.mark.parametrize(
    ("header", "other", "own", "keep"),
    [
        ("title", "Fire: GAS-ODOR", "EMS: FALL", "EMS:*"),
        ("F3", "Traffic: DISABLED VEHICLE", "EMS: FALL", "EMS:*"),
        ("Descr", "Brush fire", "Chest pain", "Chest pain"),
        ("Fahrzeug", "Engine", "Medic", "Medic"),
    ],
)
def test_fire_and_traffic_work_gets_a_warning_whichever_column_shows_it(load, many, header, other, own, keep):
    rows = every_third(many, header, other, own)
    assert f'"{header}" = ["{keep}"]' in said(load(rows))
    kept = load(rows, keep={header: [keep]})
    assert (kept.counts["calls"], said(kept)) == (40, "")


def test_a_fire_stations_name_and_a_narrative_are_not_quoted(load, many):
    rows = every_third(many, "F3", "Fire Station 3", "Harbour")
    assert said(load([row | {"F4": f"Mrs {row['id']} saw a fire, needs a transfer"} for row in rows])) == ""


@pytest.mark.parametrize(
    ("seconds", "known"),
    [
        pytest.param((1, 1, 1, 1800), [False, False, False, True], id="on scene as the call comes"),
        pytest.param((1, 1, 2, 2), [False, False, False, False], id="entered afterwards"),
        pytest.param((60, 60, 61, 1800), [True, False, False, True], id="on scene at dispatch"),
        pytest.param((60, 500, 501, 1800), [True, False, True, True], id="en route pressed on arrival"),
        pytest.param((60, 120, 1800, 1800), [True, True, False, True], id="on scene pressed on clearing"),
        pytest.param((0, 70, 400, 1800), [True] * 4, id="dispatched at once"),
        pytest.param((60, 60, 400, 1800), [True] * 4, id="already rolling"),
    ],
)
def test_times_stamped_at_once_are_no_response(load, rows, seconds, known):
    stages = zip(("dispatched", "en_route", "on_scene", "cleared"), seconds, strict=True)
    rows[0] |= {role: rows[0]["received"] + timedelta(seconds=after) for role, after in stages}
    calls = (log := load(rows)).calls
    arrays = (calls.dispatched_after, calls.en_route_after, calls.on_scene_after, calls.busy_minutes)
    assert [bool(np.isfinite(array[0])) for array in arrays] == known
    assert flagged(log) == [(2, "stamped_at_once")] * (not all(known))


@pytest.mark.parametrize(("zeros", "false"), [(5, 0), (20, 20)])
def test_in_whole_minutes_equal_times_are_real_unless_they_pile_up(load, many, zeros, false):
    for number, row in enumerate(many):
        drive = 0 if number < zeros else 1 if number < zeros + 10 else 5
        row["dispatched"] = row["en_route"] = row["received"] + timedelta(minutes=drive == 0)
        row["on_scene"] = row["en_route"] + timedelta(minutes=drive)
    log = load(with_times("%Y-%m-%d %H:%M", many))
    assert log.counts["stamped_at_once"] == np.isnan(log.calls.on_scene_after).sum() == false
