"""A log that gives lengths of time in place of times."""

import numpy as np
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

from planner.errors import InputError
from planner.inputs.calls.durations import parse_durations
from tests.inputs.tables.logs import DURATION_FORMS, assert_same, choice, flagged, read, said, without, write_csv

LATER = ("dispatched", "en_route", "on_scene", "cleared")
SPANS = {
    "handling": ("received", "dispatched"),
    "turnout": ("dispatched", "en_route"),
    "travel": ("en_route", "on_scene"),
    "attendance": ("dispatched", "on_scene"),
    "response": ("received", "on_scene"),
    "task": ("dispatched", "cleared"),
}


def seconds(rows, span):
    start, end = SPANS[span]
    return np.array([int((row[end] - row[start]).total_seconds()) for row in rows])


def with_durations(rows, form="seconds", keep=(), **headers):
    bare = without(rows, *(stage for stage in LATER if stage not in keep))
    for span, header in headers.items():
        for row, length in zip(bare, seconds(rows, span).tolist(), strict=True):
            row[header] = DURATION_FORMS[form](length)
    return bare


@pytest.mark.parametrize("form", DURATION_FORMS)
def test_a_response_in_any_form_gives_the_arrival(load, many, form):
    log = load(with_durations(many, form, response="Response Time"))
    np.testing.assert_allclose(log.calls.on_scene_after * 60, seconds(many, "response"))
    assert said(log) == ""


@pytest.mark.parametrize(
    "headers",
    [
        {"handling": "Call Processing", "turnout": "Chute Time", "travel": "Travel Time", "task": "Time on Task"},
        {"response": "Hilfsfrist", "turnout": "Ausrückzeit", "travel": "Fahrzeit", "task": "Einsatzdauer"},
        {"handling": "CallToDispatch", "attendance": "DispatchToArrival", "travel": "EnRouteToScene", "task": "Busy"},
    ],
)
@pytest.mark.parametrize("form", ["seconds", "mm:ss"])
def test_the_steps_give_every_stage(load, many, headers, form):
    assert_same(load(with_durations(many, form, **headers)), load(many))


def test_a_response_that_is_turnout_and_travel_starts_at_dispatch(load, many):
    rows = with_durations(many, keep=["dispatched"], attendance="ResponseSec", turnout="TurnoutSec", travel="TravelSec")
    assert_same(log := load(rows), load(without(many, "cleared")))
    assert log.columns["attendance_time"] == "ResponseSec"


def test_an_attendance_time_without_a_dispatch_says_what_it_leaves_out(load, many):
    rows = with_durations(many, response="SecondPump_AttendanceTime", attendance="FirstPump_AttendanceTime")
    log = load(rows)
    np.testing.assert_allclose(log.calls.on_scene_after * 60, seconds(many, "attendance"))
    assert "leave out call handling" in said(log)


def test_a_drive_alone_is_no_response(load, many):
    log = load(with_durations(many, travel="Travel Time"))
    assert np.isnan(log.calls.on_scene_after).all()
    assert "When does 'Travel Time' start?" in said(log)


def test_times_beat_durations(load, many):
    assert_same(load([row | {"Response Time": 60, "Travel Time": 200} for row in many]), load(many))


def test_the_values_decide_the_unit_and_the_configuration_overrules_them(load, many):
    rows = with_durations(many, response="Response (minutes)")
    log = load(rows)
    np.testing.assert_allclose(log.calls.on_scene_after * 60, seconds(many, "response"))
    assert "though its name says minutes" in said(log)
    assert said(load(rows, measured_in={"response_time": "seconds"})) == ""
    stated = load(rows, measured_in={"response_time": "minutes"}).calls.on_scene_after
    assert stated[0] == seconds(many, "response")[0]


def test_without_a_name_a_sum_shows_the_response_and_it_is_asked_about(load, many):
    log = load(with_durations(many, travel="K", handling="L", response="M", turnout="N"))
    assert (log.columns["response_time"], choice(log, "response_time").runners_up[0].column) == ("M", "K")
    assert "'M' is taken for it" in said(log)


def test_bare_numbers_that_might_be_kilometres_are_only_asked_about(load, many):
    log = load(with_durations(many, "minutes", response="Q"))
    assert np.isnan(log.calls.on_scene_after).all()
    assert "Is one of these the response, with its usual minutes: 'Q'" in said(log)


def test_odd_durations_are_counted(load, many):
    rows = with_durations(many, response="Response Time")
    for row, odd in zip(rows, ["soon", -40, 0, 9_000_000, "NULL"], strict=False):
        row["Response Time"] = odd
    log = load(rows)
    assert flagged(log) == list(
        enumerate(["time_unreadable", "time_out_of_order", "stamped_at_once", "time_too_late"], 2)
    )
    assert np.isnan(log.calls.on_scene_after).tolist() == [True] * 5 + [False] * 55


def test_each_file_has_its_own_unit(tmp_path, many):
    first = write_csv(tmp_path / "a.csv", with_durations(many[:30], "seconds", response="Response"))
    second = write_csv(tmp_path / "b.csv", with_durations(many[30:], "minutes", response="Response"))
    np.testing.assert_allclose(read([first, second]).calls.on_scene_after * 60, seconds(many, "response"))


def test_a_named_column_without_durations_is_refused(load, many):
    with pytest.raises(InputError, match=r"'on_scene'.* response_time names, holds no lengths of time"):
        load(many, columns={"response_time": "on_scene"})


@given(st.lists(st.text("0123456789:.,hmsPT -'\"edays", max_size=14), max_size=6))
def test_any_text_is_a_finite_duration_or_none(cells):
    durations = parse_durations(pa.chunked_array([cells], pa.string()))
    assert not np.isinf(durations.in_seconds("days")).any()
    assert not (np.isfinite(durations.counts) & np.isfinite(durations.seconds)).any()
