"""What must hold in any replay, on random busy services with three shifts."""

from dataclasses import replace
from itertools import product
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.sparse.csgraph import dijkstra

from planner.simulation.state import NOBODY
from tests.simulation.replays import sample_of, study_of
from tests.towns import grid_roads, hospital, poisson_calls, post

THREE = {"hours": {"early": "06:00-14:00", "late": "14:00-15:00", "night": "15:00-06:00"}}
CASES = list(product([("none", 0), ("on-clear", 0), ("full", 0), ("full", 1), ("nearby", 0)], [None, None, 10]))


@pytest.fixture(scope="module", params=range(len(CASES)))
def case(request):
    random, ((policy, slack), back) = np.random.default_rng(request.param), CASES[request.param]
    streets = grid_roads(keep=lambda a, b: a[1] == b[1] or a[0] % 1 == 0)
    streets = replace(streets, speed_kph=random.uniform(20, 80, len(streets.tail)))
    streets = replace(streets, backward=(streets.name != 3) & (streets.name != 7))  # two streets run east only
    calls = poisson_calls(5, 20, seed=request.param)
    calls = replace(calls, transported=random.integers(2, size=len(calls)) * 1.0)
    study = study_of(
        calls, [post(str(i), *random.uniform(0, (10, 2))) for i in range(5)], streets=streets,
        hospitals=[hospital("A", 2), hospital("B", 9)], shifts=THREE,
        service={"return_minutes": back}, move_ups={"policy": policy, "slack": slack, "nearby_minutes": 4},
    )  # fmt: skip
    orders = {shift: random.integers(5, size=size) for shift, size in enumerate(random.permutation([2, 5, 7]))}
    sample = sample_of(study)
    run = sample.run(orders)
    served, node = run.served, sample.stream.node
    minutes, wards = dijkstra(study.network.graph), study.atlas.hospitals
    sent = sample.stream.minute + served["wait"]
    by_crew = np.lexsort((sent, served["crew"]))
    same = np.diff(served["crew"][by_crew]) == 0
    return SimpleNamespace(
        study=study, sample=sample, run=run, served=served, node=node, sent=sent, minutes=minutes, orders=orders,
        ends_at=np.where(calls.transported == 1, wards[minutes[node][:, wards].argmin(axis=1)], node),
        earlier=by_crew[:-1][same], later=by_crew[1:][same],
        fleet=np.array(list(map(len, orders.values())))[study.roster_rows.of_minute[(sent + 1e-3).astype(int) % 10080]],
    )  # fmt: skip


def out_at(case, moments):
    return ((case.sent <= moments[:, None] + 1e-3) & (case.served["cleared"] > moments[:, None] + 1e-3)).sum(axis=1)


def test_every_call_is_served_once_and_keeps_its_unit_for_its_time(case):
    served, study = case.served, case.study
    assert case.sample.source.tolist() == list(range(len(study.calls)))
    assert (served["crew"] != NOBODY).all() and (served["wait"] >= 0).all() and (served["wait"] > 0).any()
    assert served["cleared"] - case.sent == pytest.approx(study.calls.busy_minutes + study.added_busy_minutes, abs=1e-3)
    assert served["minutes"] == pytest.approx(served["wait"] + 1 + served["road"], abs=1e-3)
    assert case.run.on_time == (served["minutes"] <= 4.01).sum()


def test_no_unit_is_on_two_calls_at_once(case):
    assert (case.sent[case.later] >= case.served["cleared"][case.earlier] - 1e-3).all()


def test_no_unit_gets_from_one_call_to_the_next_faster_than_the_roads_allow(case):
    """In the simple cycle, a unit is at its post as it clears."""
    earlier, later, served = case.earlier, case.later, case.served
    start = case.ends_at[earlier] if case.study.drives else case.study.post_node[served["post"][earlier]]
    driven = (case.sent[later] - served["cleared"][earlier]) / 1.25 + served["road"][later]
    if not case.study.drives and case.study.config.move_ups.policy == "none":  # it may take over another post
        driven[served["post"][earlier] != served["post"][later]] = np.inf
    assert (driven >= case.minutes[start, case.node[later]] - 0.01).all()


def test_a_drive_from_a_post_is_exact(case):
    standing = case.served["from_post"]
    exact = case.minutes[case.study.post_node[case.served["post"]], case.node]
    assert case.served["road"][standing] == pytest.approx(exact[standing], abs=1e-3)


def test_no_more_units_are_out_than_the_fleet_beyond_those_finishing_a_call(case):
    moment = (case.sent + 1e-3).astype(int)
    began = moment - case.study.rules.calendar.since_change[moment % 10080]
    out = (case.sent <= case.sent[:, None]) & (case.served["cleared"] > case.sent[:, None] + 1e-3)
    finishing = (out & (case.sent < began[:, None] - 1e-3)).sum(axis=1)
    # Without move-ups, a unit that is free keeps its post, even while others from closed posts are still out.
    allowed = case.fleet + finishing * (case.study.config.move_ups.policy == "none")
    assert (out.sum(axis=1) <= allowed).all()
    assert finishing.any()


def test_a_call_waits_only_while_the_whole_fleet_is_out_and_then_in_turn(case):
    waited = case.served["wait"] > 0.01
    came = case.sample.stream.minute[waited]
    fleet = np.array([len(order) for order in case.orders.values()])[case.sample.shift[waited]]
    assert (out_at(case, came) >= fleet).all()
    assert (np.diff(case.sent) >= -1e-3).all()
