"""What-ifs with several kinds of unit. A kilometre takes a minute, and wheels roll after one."""

from dataclasses import replace

import numpy as np
import pytest

import planner
from planner import InputError, Scenario, station_closures, what_if
from planner.evaluation.survival import CAVEAT
from planner.scenarios.checks import check, resolved
from tests.tiers import SETTINGS, TODAY, graded_calls, tiered_study, write_tiered_town
from tests.towns import calls_at, lonlat, make_study

pytestmark = pytest.mark.usefixtures("few_drawn_calls")
URGENT, OTHER = SETTINGS["responses"]
EASY = {"minutes": 4.01, "share": 0.05}  # so that nothing needs restoring
# Calls that never overlap: urgent ones at 1 km and others at 9 km, by turns. Both ambulances stand at 5 km.
CENTRAL = {shift: {"M:als": 1, "M:bls": 1} for shift in ("day", "night")}
A_YEAR = 365.25 * 12  # of each sort


def survivors(minutes):
    return 100 / (1 + np.exp(0.679 + 0.262 * minutes))


@pytest.fixture(scope="module")
def sparse():
    priority = np.array(["1", "2"] * 336, object)
    calls = calls_at(np.arange(672) * 60 + 5, [(1, 1), (9, 1)] * 336, 10, priority=priority)
    first = {"name": "First", "priorities": ["1"], "by": ["als", "engine"], "minutes": 4.01, "share": 0.9}
    others = {"name": "Others", "priorities": ["2"], "mean_minutes": 9}
    return tiered_study(calls, responses=[URGENT, {"send": ["bls"]}], requirements=[first, others])


@pytest.fixture(scope="module")
def busy():
    return tiered_study(graded_calls(days=12), requirements=[], standard=EASY)


def answer(study, plan, **changes):
    return what_if(study, plan, [Scenario(**changes)], workers=1).scenarios[0]


def by_name(answer):
    return {kind.name: kind for kind in answer.kinds}


def test_losing_an_engine_shows_in_all_but_the_ambulances_share(sparse, no_privacy):
    """The engine from 1.5 km took 1.5 minutes. Now the paramedics are first in 5, and the other engine takes 8.5."""
    result = answer(sparse, CENTRAL, close="W:engine")
    lost = result.lost
    assert (result.label, result.closed, result.closed_kinds) == ("Close W (engine)", ("W",), {"W": ("engine",)})
    assert (lost.change, lost.more_cost_per_week) == (0, 0)
    assert lost.first_arrival.mean_change_minutes == pytest.approx(3.5 / 2, abs=0.01)
    assert by_name(lost)["engine"].first_arrival.mean_change_minutes == pytest.approx(7, abs=0.01)
    assert lost.survivors_per_year == pytest.approx(survivors(5), abs=0.02)
    assert lost.shifts["day"].survivors_change == pytest.approx((survivors(5) - survivors(1.5)) / 2, abs=0.02)
    assert lost.deadlines.more_missed_per_year == pytest.approx(2 * A_YEAR, rel=0.01)  # the standard's and First's
    assert 'moved, the requirement "First" goes from 100.0% to 0.0%, and is now missed.' in result.summary
    assert result.moved.deployment == lost.deployment
    # Only paramedics count for the requirement, and theirs is the dearer kind.
    assert result.restored.met
    assert result.restored.more_cost_per_week == 1.5 * result.restored.more_unit_hours_per_week == 1.5 * 168


def test_no_station_with_a_useful_engine_is_called_free_to_close(sparse, no_privacy):
    whole = what_if(sparse, CENTRAL, station_closures(sparse, kinds=["engine"]), workers=1)
    assert whole.scenarios[0].closed == ("W",)
    assert whole.scenarios[0].rank_range == (1, 1)
    assert [scenario.close for scenario in station_closures(sparse, base=Scenario(units={"M:als": 1}))] == [
        ("W:als", "W:bls", "W:engine"),
        ("E:als", "E:bls", "E:engine"),
    ]


def test_survivors_of_a_few_homes_are_withheld(sparse):
    lost = answer(sparse, CENTRAL, close="E:engine").lost
    assert (lost.survivors_per_year, lost.survivors_withheld) == (None, "few_places")
    assert lost.first_arrival.after.mean_minutes is None
    assert by_name(lost)["als"].first_arrival.after.mean_minutes is None


def test_survivors_are_counted_without_kinds(sparse, no_privacy):
    study = make_study(replace(sparse.calls, rows=None), survival=SETTINGS["survival"], standard=EASY)
    result = answer(study, {shift: {"W": 1, "M": 1} for shift in CENTRAL}, close="W")
    assert result.lost.survivors_change == pytest.approx(survivors(5) - survivors(1.5), abs=0.02)
    assert (result.lost.kinds, result.closed_kinds) == ((), None)


@pytest.mark.parametrize("policy", ["none", "full"])
def test_displaced_units_keep_their_kind_and_the_saved_plan_replays(busy, policy, tmp_path):
    study = busy.with_policy(busy.policy_named(policy))
    whole = what_if(study, TODAY, [Scenario(close="M", unattended="W:engine", shifts="night")], workers=1)
    (result,) = whole.scenarios
    assert result.label == "Close M (als, bls, engine), leave W (engine) unattended in night"
    hours = [[kind.after.unit_hours_per_week / 84 for kind in each.kinds] for each in (result.lost, result.moved)]
    assert hours == [[5, 2, 4], [6, 4, 3]]
    assert not any(key.startswith("M") for key in result.moved.deployment["night"])
    planner.save_whatif(study, TODAY, whole, tmp_path)
    saved = planner.read_plan(tmp_path / "plan.json")
    again = planner.simulate(study, saved)
    assert (again.on_time, again.survivors_per_year) == (result.moved.on_time, result.moved.survivors_per_year)


def test_units_of_a_named_kind_come_and_go(busy):
    (lon,), (lat,) = lonlat([3, 1])
    units = {"N:engine": 1, "W:engine": 0}
    result = answer(busy, TODAY, add_units={"als": 1, "bls": -1}, add_posts={"N": (lon, lat)}, units=units)
    for each in (result.lost, result.moved):
        assert [kind.after.unit_hours_per_week / 168 for kind in each.kinds] == [4, 1, 2]
        assert each.deployment["day"]["N:engine"] == 1
        assert each.more_cost_per_week == (1.5 - 1) * 168


def test_a_deployment_without_engines_does_not_get_them_back(busy):
    lost = answer(busy, TODAY, close=["W:engine", "E:engine"]).lost
    assert by_name(lost)["engine"].first_arrival is None
    assert planner.simulate(busy, lost.deployment).survivors_per_year == lost.survivors_per_year


def test_other_responses_change_runs_and_first_arrival(sparse, no_privacy):
    """The engine from 8.5 km now reaches the other calls in 1.5 minutes, where the ambulance takes 5."""
    lost = answer(sparse, CENTRAL, responses=[URGENT, {"send": ["bls", "engine"]}]).lost
    engine = by_name(lost)["engine"]
    assert (engine.before.runs_per_year, engine.after.runs_per_year) == pytest.approx((A_YEAR, 2 * A_YEAR), rel=0.01)
    assert engine.after.busy_fraction == pytest.approx(15 / 60 / 2, rel=0.01)
    assert lost.first_arrival.mean_change_minutes == pytest.approx(-3.5 / 2, abs=0.01)
    assert (lost.change, engine.first_arrival.calls) == (0, 336)


def test_a_call_that_loses_its_ambulance_stays_and_is_late(sparse, no_privacy):
    near = {shift: {"W:als": 1, "E:bls": 1} for shift in CENTRAL}
    result = answer(sparse, near, responses=[URGENT, {"send": ["engine"]}])
    assert (result.lost.change, result.lost.mean_minutes) == (-0.5, None)
    assert [(each.calls, each.verdict) for each in result.lost.requirements] == [(336, "met"), (336, "missed")]
    assert any("336 logged calls no longer get an ambulance" in note.text for note in result.notes)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"close": "W:enigne"}, "no kind 'enigne'. Did you mean 'engine'"),
        ({"close": "X:als"}, "no post 'X'"),
        ({"close": [f"{post}:{kind}" for post in "WME" for kind in ("als", "bls")]}, "closes every post"),
        ({"units": {"W": 1}}, "does not say which kind"),
        ({"close": "W", "units": {"W:als": 1}}, "both closed and given units"),
        ({"add_units": {"engine": 1}}, "engine is given"),
        ({"add_units": {"medic": 1}}, "no kind 'medic'"),
        ({"responses": [{"send": ["medic"]}]}, "in number 1, there is no kind 'medic'"),
        ({"responses": [URGENT]}, "none matches 336 calls"),
        ({"responses": [{"priorities": ["7"]}, OTHER]}, "no call has the priority '7'"),
        ({"responses": [{"send": ["engine"], "keep_free": 2}]}, "can never be met"),
    ],
)
def test_what_cannot_be_meant_is_refused(sparse, changes, message):
    with pytest.raises(InputError, match=message):
        check(sparse, resolved(sparse, Scenario(**changes)))


def test_the_command_takes_a_file_of_responses_and_names_it_in_errors(run, tmp_path):
    config = write_tiered_town(tmp_path, graded_calls(days=12), requirements=[], standard=EASY)
    other = tmp_path / "other.toml"
    other.write_text('[[responses]]\nsend = [["bls", "als"], "engine"]\n')
    code, out, _ = run("whatif", config, "--plan", "today", "--responses", other, "--add-units", "bls=1")
    assert code == 0
    assert "Add 1 bls unit, respond as in other.toml" in out
    assert CAVEAT in " ".join(out.split())
    code, _, err = run("simulate", config, "--plan", tmp_path / "maps/whatif/plan.json")
    assert "changed since the plan was made: [[responses]]" in err
    for text, message in (("[[responses]]\nsend = 3\n", "other.toml, [[responses]]: in number 1"), ("", "has no")):
        other.write_text(text)
        code, _, err = run("whatif", config, "--plan", "today", "--responses", other)
        assert code == 2
        assert message in err
