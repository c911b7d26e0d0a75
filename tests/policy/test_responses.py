"""From triage to [[responses]], and first response against a plan with busy engines."""

import tomllib
from dataclasses import replace

import numpy as np
import pytest

from planner.config.kinds import KindSettings, checked_responses
from planner.errors import InputError
from planner.evaluation.fire_stations import first_response_with_stations
from planner.outputs.policy.responses import responses_toml
from planner.policy.triage.responses import NO_FLEET, Fleet, by_priority, with_first_response
from planner.replay.asks import response_of_calls
from tests.policy.tables import determinants, settings
from tests.tiers import graded_calls, tiered_study, write_tiered_town
from tests.towns import calls_at, make_study, post

KINDS = {"medic": KindSettings(cost=1.5), "basic": KindSettings(), "truck": KindSettings(transports=False)}
AWKWARD = 'Lift "assist" \\ \n[[responses]]'


def fleet(*responses):
    return Fleet(KINDS, checked_responses(responses, KINDS))


def sent(proposal, *calls):
    """What the written file sends to each call, which is a code and a priority."""
    responses = checked_responses(tomllib.loads(responses_toml("", "", proposal))["responses"], None)
    code, priority = np.array(calls, object).T
    chosen = response_of_calls(responses, calls_at(range(len(calls)), (1, 1), code=code, priority=priority))
    return [" + ".join("/".join(unit) for unit in responses[number].send) for number in chosen]


def test_priorities_reach_codes_in_any_spelling_and_the_most_exact_wins():
    proposal = by_priority({"09E01": 1, "27D": 2, "27D03S": 4, "33": 3, AWKWARD: 4}, NO_FLEET, settings())
    codes = ("9-E-1", "27D3", "27d03s", "33A1", "3A1", AWKWARD)
    assert sent(proposal, *((code, "") for code in codes)) == [
        "als + engine", "als + engine", "bls/als", "als", "als + engine", "bls/als",
    ]  # fmt: skip
    assert proposal.kinds_to_declare == {"als": True, "bls": True, "engine": False}


def test_priorities_use_the_studys_kinds_and_keep_its_reserve():
    own = fleet({"send": [["basic", "medic"]], "keep_free": {"medic": 2}})
    proposal = by_priority({"09E01": 1, "26A01": 4}, own, settings())
    assert sent(proposal, ("9E1", ""), ("26A1", ""), ("1A1", "")) == ["medic + truck", "basic/medic", "basic/medic"]
    assert (proposal.responses[1]["keep_free"], proposal.kinds_to_declare) == ({"medic": 2}, {})
    assert sent(by_priority({"09": 3}, own, settings(kinds={"als": "basic"})), ("9E1", "")) == ["basic"]
    with pytest.raises(InputError, match=r"\[triage.kinds\] als: truck does not transport"):
        by_priority({"09": 3}, own, settings(kinds={"als": "truck"}))


def test_first_response_only_adds_or_removes_the_first_responder():
    own = fleet(
        {"codes": ["17A4"], "send": ["truck"]},
        {"codes": ["6D2*"], "send": ["medic", "medic"]},
        {"priorities": ["1"], "send": ["medic", "truck"]},
        {"send": [["basic", "medic"]]},
    )
    decided = {"09E01": "hot", "06D": "cold", "26A01": "none", "17A04": "none", "02E01": None}
    expected = {
        ("9E1", "1"): "medic + truck",
        ("9E1", "2"): "basic/medic + truck",
        ("6D2", "2"): "medic + medic + truck",
        ("6D1", "2"): "basic/medic + truck",
        ("26A1", "1"): "medic",
        ("17A4", "2"): "truck",  # or nobody would come
        ("2E1", "1"): "medic + truck",
        ("99A1", "2"): "basic/medic",
    }
    assert sent(with_first_response(decided, own, settings()), *expected) == list(expected.values())


def race(study, plan, stations=None, **own):
    table = determinants(["warranted"], {"09E01": (1000, 300), "26A01": (1000, 100)})
    return first_response_with_stations(table, study, plan, stations, settings(first_response=own))


@pytest.mark.parametrize("has_kinds", [False, True])
def test_an_engine_is_kept_busy_only_by_the_calls_that_it_answers(has_kinds):
    """Every two hours a sick call comes to 8 km, and an arrest 5 minutes later. The ambulances take 7.5 minutes."""
    minutes = np.repeat(np.arange(168) * 120, 2) + np.tile([5, 10], 168)
    codes, priority = np.array(["26A1", "9E1"] * 168, object), np.full(336, "1", object)
    calls = calls_at(minutes, (8, 1), 10, code=codes, priority=priority)
    if has_kinds:
        study = tiered_study(calls, responses=[{"send": ["als"]}], requirements=[])
        given = {shift: {"W:als": 2, "E:engine": 1} for shift in ("day", "night")}, None
    else:
        study = make_study(calls)
        given = {shift: {"W": 2} for shift in ("day", "night")}, [post("F", 8.5)]
    assert race(study, *given, top=1).first_on_scene == pytest.approx(0.1 / (0.1 + 0.3))  # out on a cold run
    assert race(study, *given, top=1, cold_cutoff=1).first_on_scene == 1
    (station,) = race(study, *given, top=1, busy_minutes=4).fire.stations
    assert (station.station, station.first_on_scene) == ("E" if has_kinds else "F", 1)
    if has_kinds:  # a file of stations takes the place of the plan's engines
        assert race(study, given[0], [post("F", 0)], cold_cutoff=1, top=1).first_on_scene == 0
    else:
        with pytest.raises(InputError, match="no first responders"):
            race(study, given[0])


def test_a_what_if_takes_the_written_file_as_it_is(ask, write, few_drawn_calls, tmp_path):
    calls = graded_calls(days=12)
    is_arrest = np.arange(len(calls)) % 4 == 0
    calls = replace(calls, code=np.where(is_arrest, "9-E-1", "26A1").astype(object))
    write_tiered_town(tmp_path, calls, requirements=[], standard={"share": 0.05})
    write("t.csv", "determinant,incidents,warranted", "9E1,100,50", "26A1,5000,5")
    assert ask("triage first-response t.csv --plan today")["hot_determinants"] == ["09E01"]
    whole = ask("whatif --plan today --responses maps/triage/first-response/responses.toml")
    lost = whole["scenarios"][0]["lost"]
    als, _, engine = lost["kinds"]
    assert (lost["change"], als["after"]) == (0, als["before"])
    runs = engine["after"]["runs_per_year"] / engine["before"]["runs_per_year"]
    assert runs == pytest.approx(is_arrest.sum() / (calls.priority == "1").sum(), rel=0.01)
