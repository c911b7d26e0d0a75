"""The replay against exact results."""

from itertools import product
from math import exp, factorial

import numpy as np
import pytest

from planner.evaluation.simulate import simulate
from tests.towns import ALWAYS, changed, make_study, poisson_calls, post


def erlang_c(units, load):
    last = load**units / factorial(units) * units / (units - load)
    return last / (sum(load**k / factorial(k) for k in range(units)) + last)


@pytest.fixture(scope="module")
def one_post():
    calls = poisson_calls(6, 900, places=[(5, 1)], mean_busy=25)
    return make_study(calls, [post("A", 5)], shifts=ALWAYS, standard={"minutes": 5, "delay_minutes": 0})


@pytest.mark.parametrize("units", [4, 6])
@pytest.mark.parametrize("source", ["logged", "drawn"])
@pytest.mark.usefixtures("no_privacy")
def test_one_post_matches_erlang(one_post, units, source):
    """Fewer calls are drawn than logged, so several draws are pooled."""
    studies = [one_post] if source == "logged" else [changed(one_post, "study", seed=seed) for seed in range(6)]
    results = [simulate(study, {"all": {"A": units}}, source=source) for study in studies]
    at_once, on_time, mean, busy = np.mean(
        [(r.within_minutes[0], r.on_time, r.mean_minutes, r.shifts[0].posts[0].busy_fraction) for r in results], axis=0
    )
    load = 2.5
    waits = erlang_c(units, load)
    assert at_once == pytest.approx(1 - waits, abs=0.008)
    assert on_time == pytest.approx(1 - waits * exp(-(units - load) * 5 / 25), abs=0.008)
    assert mean == pytest.approx(waits * 25 / (units - load), rel=0.08)
    assert busy == pytest.approx(load / units, abs=0.008)


def hypercube(post_km, place_km, rates, reach_km):
    """Larson's model with a queue, solved exactly: the share served at once within reach, and each workload."""
    units, total = len(post_km), sum(rates)
    states = list(product((0, 1), repeat=units))
    flow, near = np.zeros((len(states),) * 2), np.zeros(len(states))
    for i, state in enumerate(states):
        for unit in np.flatnonzero(state):
            flow[i, states.index((*state[:unit], 0, *state[unit + 1 :]))] += 1
        for place, rate in zip(place_km, rates, strict=True):
            if free := [unit for unit in range(units) if not state[unit]]:
                unit = min(free, key=lambda unit: abs(post_km[unit] - place))
                flow[i, states.index((*state[:unit], 1, *state[unit + 1 :]))] += rate
                near[i] += rate / total * (abs(post_km[unit] - place) <= reach_km)
    balance = np.vstack([(flow - np.diag(flow.sum(axis=1))).T, np.ones(len(states))])
    chance = np.linalg.lstsq(balance, np.r_[np.zeros(len(states)), 1])[0]
    chance[-1] *= units / (units - total)  # with the states in which calls wait
    chance /= chance.sum()
    return chance @ near, chance @ np.array(states)


@pytest.mark.parametrize("post_km", [(2, 7.25), (1, 4.25, 8.5), (0.5, 2.25, 4.5, 7.25, 9.5)])
def test_up_to_five_posts_match_the_hypercube_model(post_km):
    place_km, weights = (0, 2.75, 5.25, 6.5, 9), np.array([0.1, 0.35, 0.25, 0.2, 0.1])
    load = 0.35 * len(post_km)
    calls = poisson_calls(load * 2, 2000, places=[(x, 1) for x in place_km], weights=weights)
    posts = [post(str(x), x) for x in post_km]
    study = make_study(calls, posts, shifts=ALWAYS, standard={"minutes": 2.6, "delay_minutes": 0})
    (shift,) = simulate(study, {"all": {each.id: 1 for each in posts}}).shifts
    at_once, workloads = hypercube(post_km, place_km, weights * load, 2.6)
    # A few calls wait so briefly that they are still on time, which the model counts as late.
    assert -0.005 < shift.on_time - at_once < 0.012
    assert [each.busy_fraction for each in shift.posts] == pytest.approx(workloads, abs=0.008)
