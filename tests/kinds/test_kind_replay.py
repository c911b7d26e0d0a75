"""Which kind of unit goes, and what stops each clock. A kilometre takes a minute, and the delay is one more."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from scipy.sparse import coo_array
from scipy.sparse.linalg import spsolve

import planner
from planner.errors import InputError
from planner.simulation.state import NOBODY
from tests.simulation.replays import along, sample_of
from tests.tiers import TODAY, graded_calls, tiered_study
from tests.towns import ALWAYS, hospital, make_study, of_kinds, post

TWO = {"als": {}, "bls": {}}
WEST_AND_EAST = (post("W", 1), post("E", 9))


def labels(*values):
    return np.array(values, object)


def sent(study, *stands):
    """For each unit asked for: its stand, and its wait."""
    served = sample_of(study).run({0: np.array([study.post_index(stand) for stand in stands])}).served
    return [
        (None if at == NOBODY else study.posts[at].id, round(wait, 2)) for at, wait in served[["post", "wait"]].tolist()
    ]


def two_kinds(calls, responses, **settings):
    settings = {"kinds": TWO, "shifts": ALWAYS, "priority_order": ["1", "2"]} | settings
    return make_study(calls, WEST_AND_EAST, responses=responses, **settings)


@pytest.mark.parametrize(("km", "goes"), [(6.75, "W:bls"), (7, "W:bls"), (7.25, "E:als")])
def test_a_later_kind_goes_only_if_it_is_closer_by_over_the_preference(km, goes):
    study = two_kinds(along((0, km, 30)), [{"send": [["bls", "als"]], "prefer_minutes": 4.1}])
    assert sent(study, "W:bls", "E:als") == [(goes, 0)]


def test_each_need_is_served_on_its_own_and_a_held_one_lets_others_pass():
    calls = along((0, 1, 30), (5, 1, 30), (10, 1, 30), (12, 1, 30), priority=labels("2", "2", "1", "1"))
    responses = [{"priorities": "1", "send": ["als", "bls"]}, {"send": [["bls", "als"]], "keep_free": {"als": 1}}]
    # The second call may not have the last paramedics, and waits behind both urgent needs for the basic unit.
    assert sent(two_kinds(calls, responses), "W:bls", "W:als") == [
        ("W:bls", 0),
        ("W:bls", 85),
        ("W:als", 0),
        ("W:bls", 20),
        ("W:als", 28),
        ("W:bls", 48),
    ]


def test_the_first_response_that_matches_applies_and_codes_are_spelt_loosely():
    calls = along((0, 1, 1), (5, 1, 1), (10, 1, 1), code=labels("09-E-01", "9D1", "26A1"))
    responses = [{"codes": ["9E*"], "send": ["als"]}, {"codes": ["9e1", "26a1"], "send": ["bls"]}, {"send": ["als"]}]
    assert [stand for stand, _ in sent(two_kinds(calls, responses), "W:bls", "W:als")] == ["W:als", "W:als", "W:bls"]


def test_without_responses_a_call_gets_the_kinds_that_the_log_shows():
    further = {"extra_call": np.array([1, 1]), "extra_after": np.array([2.0, 7.0]), "extra_busy_minutes": np.ones(2)}
    calls = of_kinds(along((0, 1, 1), (20, 1, 30), **further), ["bls", "als", "bls", "als"])
    # The first of each kind is asked for at once, and the second paramedic unit when the log has it.
    assert sent(two_kinds(calls, []), "W:bls", "W:als") == [("W:bls", 0), ("W:als", 0), ("W:bls", 0), ("W:als", 23)]


def test_one_unit_transports_and_the_others_clear_at_the_scene():
    calls = along((0, 1, 30), (30.01, 1, 30), transported=np.ones(2))
    kinds = {"engine": {"transports": False, "busy_minutes": 10}} | TWO
    service = {"return_minutes": None}
    study = two_kinds(
        calls, [{"send": ["engine", "als", "bls"]}], kinds=kinds, service=service, hospitals=[hospital("H", 9)]
    )
    stands = ("W:als", "W:bls", "W:engine")
    served = sample_of(study).run({0: np.array([study.post_index(stand) for stand in stands])}).served
    assert [study.posts[at].id for at in served["post"][3:]] == ["W:als", "W:engine", "W:bls"]
    np.testing.assert_allclose(served["road"][3:], [8, 0, 0], atol=0.1)
    np.testing.assert_allclose(served["cleared"][:3] - sample_of(study).stream.minute[0], [30, 10, 30])


def test_a_kind_whose_posts_never_answer_gives_way_to_the_next():
    posts = (post("W", 1, response_rate=0.0), post("E", 9))
    study = make_study(along((0, 1, 30)), posts, kinds=TWO, shifts=ALWAYS, responses=[{"send": [["bls", "als"]]}])
    assert sent(study, "W:bls", "E:als") == [("E:als", 0)]


def test_a_given_kind_keeps_its_posts_while_the_others_move_up():
    study = tiered_study(move_ups={"policy": "full"}, service={"return_minutes": None})
    standing = tiered_study(service={"return_minutes": None})
    moving, still = (planner.simulate(each, TODAY) for each in (study, standing))
    assert moving.moves_per_12_unit_hours > 0
    engines = [[p.units for p in plan.shifts[0].posts if p.unit_kind == "engine"] for plan in (moving, still)]
    assert engines == [[1, 1], [1, 1]]
    assert moving.kinds[2] == still.kinds[2]


@pytest.mark.usefixtures("no_privacy")
def test_each_clock_and_survivors_by_hand():
    """An urgent call at 3.5 km has the engine from W in 3 minutes, and paramedics from E in 6."""
    calls = along(*((100 * n, 3.5, 30) for n in range(600)), priority=np.resize(labels("1", "2", "2"), 600))
    limits = [("First", ["als", "engine"], 3.01), ("Paramedics", ["als"], 5.9), ("Ambulance", [], 6.01)]
    requirements = [{"name": name, "priorities": "1", "by": by, "minutes": m, "share": 0.9} for name, by, m in limits]
    study = tiered_study(calls, requirements=requirements)
    plan = planner.simulate(study, {shift: {"E:als": 1, "M:bls": 1} for shift in ("day", "night")})
    assert [result.figure for result in plan.requirements] == [1, 0, 1]
    assert plan.on_time == pytest.approx(2 / 3)  # the basic unit takes 2.5 minutes to the others
    assert plan.survivors_per_year == pytest.approx(100 / (1 + np.exp(0.679 + 0.262 * 3)), rel=1e-3)
    assert (plan.unit_hours_per_week, plan.cost_per_week) == (2 * 168, 2.5 * 168)
    assert [kind.runs_per_year / plan.kinds[0].runs_per_year for kind in plan.kinds] == pytest.approx(
        [1, 2, 1], rel=0.02
    )


def reserve_chain(als, bls, urgent_rate, other_rate, longest=40):
    """Exact, for services at rate 1. Other calls take a basic unit, or paramedics while more than one is free.

    Returns the chances that an urgent and another call are served at once, and their mean waits.
    """
    states = list(product(range(als + 1), range(bls + 1), range(longest), range(longest)))
    number = {state: index for index, state in enumerate(states)}

    def settled(a, b, urgent, other):
        going = min(urgent, als - a)
        a, urgent = a + going, urgent - going
        going = min(other, bls - b)
        b, other = b + going, other - going
        going = min(other, max(als - a - 1, 0))
        return a + going, b, min(urgent, longest - 1), min(other - going, longest - 1)

    moves = []
    for a, b, urgent, other in states:
        events = [(urgent_rate, (a, b, urgent + 1, other)), (other_rate, (a, b, urgent, other + 1))]
        events += [(a, (a - 1, b, urgent, other)), (b, (a, b - 1, urgent, other))]
        here = number[a, b, urgent, other]
        for rate, state in events:
            if rate:
                moves += [(rate, number[settled(*state)], here), (-rate, here, here)]
    rates, into, out_of = zip(*moves, strict=True)
    balance = coo_array((rates, (into, out_of))).tocsc()
    chance = np.r_[1, spsolve(balance[1:, 1:], -balance[1:, [0]].toarray().ravel())]
    chance /= chance.sum()
    a, b, urgent, other = np.array(states).T
    at_once = chance @ (a < als), chance @ ((b < bls) | (a < als - 1))
    return at_once, (chance @ urgent / urgent_rate, chance @ other / other_rate)  # the waits by Little's law


@pytest.mark.parametrize("bls", [0, 1], ids=["without kinds", "with kinds"])
def test_a_reserve_equals_its_markov_chain(bls):
    calls = graded_calls(per_hour=4, days=2500, urgent=0.5, places=[(1, 1)], mean_busy=20)
    responses = [{"priorities": "1"}, {"keep_free": 1}]
    stands, kinds = ["W"] * 3, {}
    if bls:
        responses = [{"priorities": "1", "send": "als"}, {"send": [["bls", "als"]], "keep_free": {"als": 1}}]
        stands, kinds = ["W:als", "W:als", "W:bls"], TWO
    study = two_kinds(calls, responses, kinds=kinds)
    waits = sample_of(study).run({0: np.array([study.post_index(stand) for stand in stands])}).served["wait"]
    by_priority = [waits[calls.priority == priority] for priority in "12"]
    at_once, mean_waits = reserve_chain(3 - bls, bls, 2 / 3, 2 / 3)
    assert [np.mean(own == 0) for own in by_priority] == pytest.approx(at_once, abs=0.006)
    assert [own.mean() / 20 for own in by_priority] == pytest.approx(mean_waits, rel=0.06)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"responses": [{"send": ["asl"]}]}, "in number 1, there is no kind 'asl'. Did you mean 'als'"),
        ({"responses": [{"send": "als", "keep_free": {"x": 1}}]}, "there is no kind 'x'"),
        ({"responses": [{"send": [[]]}]}, "is not a list of units"),
        ({"responses": [{"sned": "als"}]}, "sned is an unknown key"),
        ({"requirements": [{"by": "truck", "minutes": 5, "share": 0.9}]}, "there is no kind 'truck'"),
        ({"kinds": {"a:b": {}}}, "cannot name a kind"),
        ({"kinds": {"als": {"cots": 2}}}, "Did you mean 'cost'"),
    ],
)
def test_faults_in_the_configuration(settings, message):
    with pytest.raises(InputError, match=message):
        tiered_study(graded_calls(days=2), **settings)


def test_a_deployment_must_say_which_kind():
    study = tiered_study(graded_calls(days=2))
    with pytest.raises(InputError, match="'W' does not say which kind of unit"):
        planner.simulate(study, {"day": {"W": 1}})
    with pytest.raises(InputError, match="there is no kind 'asl'"):
        planner.simulate(study, {"day": {"W:asl": 1}})
    plain = make_study(replace(study.calls, rows=None))
    with pytest.raises(InputError, match="the plan has no kinds of unit"):
        planner.simulate(study, planner.simulate(plain, {"day": {"W": 1}}))
