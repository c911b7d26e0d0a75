"""Comparisons with several kinds of unit. A kilometre takes a minute, and wheels roll after one."""

import csv
from dataclasses import replace

import numpy as np
import pytest

import planner
from tests.comparison.test_audit import with_log
from tests.tiers import tiered_study
from tests.towns import calls_at, of_kinds, zone

BEFORE = {shift: {"M:als": 1, "M:bls": 1} for shift in ("day", "night")}  # the engines are at W and E
AFTER = {shift: {"M:als": 2, "M:bls": 1, "E:engine": 1} for shift in BEFORE}
CALLS = 672


def survivors(minutes):
    return 100 / (1 + np.exp(0.679 + 0.262 * minutes))


def log(west_engine_minutes=1.5, days_later=0):
    """Calls that never overlap, by turns at 1 km and at 9 km. Each has a row for its engine and its ambulance."""
    minutes = np.arange(CALLS) * 60 + 5 + days_later * 1440
    calls = calls_at(minutes, [(1, 1), (9, 1)] * (CALLS // 2), 10, priority=np.full(CALLS, "1", object))
    zeros, blank = np.zeros(CALLS), np.full(CALLS, "", object)
    calls = replace(
        calls,
        dispatched_after=zeros,
        on_scene_after=np.full(CALLS, 5.01),
        extra_call=np.arange(CALLS),
        extra_after=zeros,
        extra_busy_minutes=zeros + 15,
        extra_unit=blank,
        extra_transported=zeros,
    )
    calls = of_kinds(calls, [""] * CALLS + ["engine"] * CALLS)
    calls.rows.on_scene_after[CALLS:] = np.tile([west_engine_minutes, 1.5], CALLS // 2) + 0.01
    return calls


@pytest.fixture(scope="module")
def study():
    first = {"name": "First", "by": ["als", "engine"], "minutes": 4.01, "share": 0.9}
    responses = [{"send": ["als", "engine"]}]
    return tiered_study(log(), responses=responses, requirements=[first], zones=[zone("West", -1, 3)])


def test_each_kind_and_clock_has_its_own_change(study, no_privacy, tmp_path):
    """In the west the engine took 1.5 minutes. Now the paramedics are first in 5, and the other engine takes 8.5."""
    result = planner.compare(study, BEFORE, AFTER)
    assert (result.overall.change, result.after.cost_per_week - result.before.cost_per_week) == (0, 1.5 * 168)
    changed = [(post.post_id, post.unit_kind) for post in result.posts if post.changed]
    assert changed == [("W", "engine"), ("M", "als")]
    west, east = result.first_arrival.areas
    assert (west.name, west.change, east.change) == ("W", -1, 0)
    assert west.mean_change_minutes == pytest.approx(3.5, abs=0.01)
    als, bls, engine = result.kinds
    assert (als.first_arrival.mean_change_minutes, bls.first_arrival) == (0, None)
    assert engine.first_arrival.mean_change_minutes == pytest.approx(7 / 2, abs=0.01)
    (first,) = result.requirements
    assert (first.change, first.before.verdict, first.after.verdict) == (-0.5, "met", "missed")
    assert result.summary.startswith('The requirement "First" goes from 100.0% to 50.0%')

    lost = (survivors(5) - survivors(1.5)) / 2
    assert (result.overall.survivors_change, result.zones[0].survivors_change) == pytest.approx((lost, lost), abs=0.02)
    assert result.overall.after.survivors_per_year == planner.simulate(study, AFTER).survivors_per_year
    assert "one published cohort" in planner.save_comparison(study, result, tmp_path).read_text()
    with (tmp_path / "compare.csv").open(encoding="utf-8-sig") as file:
        overall = {row["first_unit"]: float(row["change"]) for row in csv.DictReader(file) if row["kind"] == "overall"}
    assert overall == {"ambulance": 0, "any kind": -0.5}


def test_an_audit_finds_a_lost_engine_in_the_first_arrivals(study, no_privacy, tmp_path):
    since = with_log(study, log(west_engine_minutes=8.5, days_later=364))
    after = {shift: {"M:als": 1, "M:bls": 1, "E:engine": 1} for shift in BEFORE}
    result = planner.compare(study, BEFORE, after, calls=since)
    assert result.overall.logged == pytest.approx(0)
    assert result.first_arrival.audit.drift.areas == ("E",)
    assert result.first_arrival.overall.logged == pytest.approx(-0.5)
    assert result.first_arrival.overall.logged_mean_minutes == pytest.approx(3.5 / 2, abs=0.02)
    assert 'id="first-audit-by-area"' in planner.save_comparison(study, result, tmp_path).read_text()


def test_one_urgent_home_cannot_be_subtracted_from_its_area():
    """The area has a crowd, but its survivors, and its first arrival less its ambulances', rest on one home."""
    km = np.random.default_rng(0).uniform((0, 0), (10, 2), (CALLS, 2))
    is_urgent = km[:, 0] > 4
    km[0], is_urgent[0] = (1, 1), True
    km[(km[:, 0] > 3) & (km[:, 0] <= 4), 0] -= 1
    calls = calls_at(np.arange(CALLS) * 60 + 5, km, 10, code=np.where(is_urgent, "9E1", "26A1").astype(object))
    responses = [{"codes": ["9E1"], "send": ["als", "engine"]}, {"send": ["bls"]}]
    survival = {"codes": ["9E1"], "arrests_per_year": 100}
    study = tiered_study(calls, responses=responses, requirements=[], survival=survival)
    result = planner.compare(study, BEFORE, AFTER)
    (ambulances,), (first,) = (
        [a for a in areas if a.name == "W"] for areas in (result.areas, result.first_arrival.areas)
    )
    assert ambulances.before.mean_minutes is not None
    assert (ambulances.survivors_change, ambulances.before.survivors_per_year, first.before.mean_minutes) == (None,) * 3
    assert result.overall.survivors_change < 0
