"""The clock starts with the first record of a call, whatever its header."""

from datetime import timedelta

import numpy as np
import pytest

from planner.model.choices import worth_checking
from tests.inputs.tables.logs import assert_same, choice, flagged, renamed, said, without


def with_entry(rows, first, seconds=25):
    """The call's own time has another header, and a familiar one follows it."""
    entered = [row | {"Incident Created": row["received"] + timedelta(seconds=seconds)} for row in rows]
    return renamed(entered, received=first)


@pytest.mark.parametrize(("first", "asked"), [("T0", True), ("Hívás", True), ("Call Connect", False)])
def test_an_earlier_time_beats_a_familiar_header(load, many, first, asked):
    log = load(with_entry(many, first))
    assert_same(log, load(many))
    assert ("Which column is the time of the call? 'Incident Created' is not the first" in said(log)) == asked
    assert [rival.column for rival in choice(log, "received").runners_up] == ["Incident Created"]


def test_what_hangs_on_the_choice_is_worked_out(load, many):
    rows = [row | {"T0": row["received"] - timedelta(minutes=2)} for row in many]
    seconds = np.array([(row["on_scene"] - row["received"]).total_seconds() for row in many])
    (weightiest, *_) = worth_checking(load(rows).choices)
    assert (weightiest.key, weightiest.column, weightiest.basis) == ("received", "T0", "values")
    assert weightiest.stake == pytest.approx(((seconds > 360) & (seconds <= 480)).mean(), abs=0.001)
    assert f"With 'received', {(seconds <= 480).mean():.0%} of the rows" in weightiest.if_wrong


def test_the_configuration_wins_but_not_silently(load, many):
    log = load(with_entry(many, "T0", seconds=18), columns={"received": "Incident Created"})
    assert log.columns["received"] == "Incident Created"
    assert "though 'T0' is usually 0.3 minutes earlier" in said(log, "assumed")
    assert said(log) == ""


@pytest.mark.parametrize("columns", [{}, {"received": "T0"}])
def test_a_later_time_fills_the_gaps_in_the_first(load, many, columns):
    rows = with_entry(many, "T0")
    for row in rows[::4]:
        row["T0"] = ""
    log = load(rows, columns=columns)
    expected = [row["T0"] or row["Incident Created"] for row in rows]
    assert log.calls.received.tolist() == expected
    assert "In 15 rows 'T0' is blank" in said(log, "assumed")


@pytest.mark.parametrize(
    ("header", "earlier", "asked"),
    [
        ("Symptom Onset", lambda time, n: time - timedelta(minutes=5), False),
        ("Q", lambda time, n: time - timedelta(minutes=20 + n), True),
        ("Q", lambda time, n: time.replace(minute=time.minute // 15 * 15, second=0), False),
        ("Q", lambda time, n: time - timedelta(hours=1), False),
        ("Q", lambda time, n: time - timedelta(minutes=1) if n % 5 == 0 else "", True),
    ],
    ids=["another event", "long before", "rounded", "another clock", "seldom filled"],
)
def test_other_earlier_times_are_not_the_call(load, many, header, earlier, asked):
    log = load([row | {header: earlier(row["received"], n)} for n, row in enumerate(many)])
    assert_same(log, load(many))
    assert bool(choice(log, "received").question) == asked


def test_an_arrival_at_hospital_is_not_the_arrival_on_scene(load, many):
    rows = [row | {"Arrival Time": row["on_scene"] + timedelta(minutes=24)} for row in many]
    rows = [row | {"cleared": row["cleared"] + timedelta(minutes=30)} for row in rows]
    log = load(renamed(rows, on_scene="S4"))
    assert log.columns["on_scene"] == "S4"
    assert "Which column is the arrival on scene?" in said(log)


def test_names_that_the_order_belies_are_asked_about(load, many):
    log = load(renamed(many, dispatched="en_route", en_route="dispatched"))
    assert "Is 'dispatched' really dispatched, and 'en_route' en_route? In 100% of the rows" in said(log)


@pytest.mark.parametrize("late", [timedelta(hours=12), timedelta(days=1), timedelta(days=365)])
def test_an_arrival_far_too_late_is_blank_and_counted(load, many, late):
    rows = without(many, "cleared")
    expected = load(rows).calls.on_scene_after
    rows[7]["on_scene"] += late
    log = load(rows)
    np.testing.assert_equal(log.calls.on_scene_after, np.where(np.arange(60) == 7, np.nan, expected))
    assert flagged(log) == [(9, "time_too_late")]


def test_long_waits_are_true_where_many_calls_wait(load, many):
    rows = without(many, "dispatched", "en_route", "cleared")
    for number, row in enumerate(rows):
        row["on_scene"] += timedelta(minutes=600 if number == 7 else number)
    assert load(rows).calls.on_scene_after[7] > 600
