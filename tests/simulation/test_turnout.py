"""A post's own turnout. On the grid a kilometre takes a minute, and the usual turnout is one minute."""

from dataclasses import replace

import numpy as np
import pytest
import shapely

from planner import make_plan, plan_frames, simulate
from planner.replay.habits import Habits
from planner.simulation.dispatch import dispatch_minutes
from tests.services import measured, worked_log
from tests.simulation.replays import along, answering, replay, sample_of, study_of
from tests.towns import ALWAYS, calls_at, lonlat, make_study, post

KM = np.random.default_rng(0).integers((41, 9), size=(600, 2)) / 4
TURNOUTS = (None, 0, 3.1, None, 0.3, 7, None, 1.6, None, 0.1, 2.2, None)
POSTS = [post(f"P{index}", 0.75 * index + 0.5, turnout_minutes=minutes) for index, minutes in enumerate(TURNOUTS)]


def minutes_by_hand(posts=range(12)):
    """Calls at `KM` by those of `POSTS`: turnout and drive."""
    drive = abs(KM[:, :1] - (0.75 * np.array(posts) + 0.5)) + abs(KM[:, 1:] - 1)
    return drive + [1 if TURNOUTS[index] is None else TURNOUTS[index] for index in posts]


@pytest.fixture(scope="module")
def quiet():
    """No call finds a unit out."""
    return make_study(calls_at(np.arange(len(KM)) * 60, KM, 10), POSTS, shifts=ALWAYS)


@pytest.fixture(scope="module")
def fitted():
    posts = [post("W", 1.5, turnout_minutes=0.2), post("M", 5, turnout_minutes=4), post("E", 8.5)]
    study = measured(worked_log()[0], service={"return_minutes": 0})
    assert study.timing.calibrated
    return replace(study, posts=tuple(posts))


@pytest.mark.parametrize(("turnout", "goes", "minutes"), [(7, "B", 1 + 3), (2.5, "A", 2.5 + 1), (3.5, "B", 1 + 3)])
def test_the_unit_that_would_arrive_first_goes(turnout, goes, minutes):
    study = study_of(along((0, 2, 30)), [post("A", 1, turnout_minutes=turnout), post("B", 5)])
    assert answering(study, "AB") == goes
    assert replay(study, "AB").served["minutes"] == pytest.approx([minutes], abs=0.01)


def test_a_quick_turnout_wins_calls_that_lie_nearer_to_another_post():
    study = study_of(along((0, 2.75, 30), (99, 2.25, 30)), [post("A", 1), post("B", 5, turnout_minutes=0)])
    assert answering(study, "AB") == "BA"


def test_a_clock_that_starts_as_wheels_roll_takes_no_heed():
    posts = [post("A", 1, turnout_minutes=7), post("B", 5)]
    assert answering(study_of(along((0, 2, 30)), posts, standard={"clock": "en_route"}), "AB") == "A"


@pytest.mark.parametrize("rate", [1, 0.999999])
def test_a_unit_on_the_road_needs_no_turnout_of_its_posts(rate):
    """A's unit is driving back from the first call at the second, and stands at A at the third."""
    posts = [post("A", 1, turnout_minutes=4, response_rate=rate), post("B", 8, response_rate=rate)]
    study = study_of(along((0, 2, 10), (10.25, 3.5, 10), (99, 3.5, 10)), posts)
    assert answering(study, "AB") == "AAB"
    assert replay(study, "AB").served["minutes"] == pytest.approx([4 + 1, 1 + 1.7, 1 + 4.5], abs=0.1)


@pytest.mark.parametrize("procedure", ["attended", "older"])
def test_posts_are_toned_out_in_the_order_that_they_would_arrive(procedure):
    posts = [post("A", 2, response_rate=0), post("B", 3, turnout_minutes=7), post("C", 6)]
    study = study_of(along((0, 2, 30)), posts, attendance={"procedure": procedure})
    assert answering(study, "ABC") == "C"
    assert replay(study, "ABC").served["minutes"] == pytest.approx([10 + 1 + 4], abs=0.01)


@pytest.mark.parametrize("staffed", [range(12), (5, 8, 10, 11), (0, 2, 5)])
def test_the_replay_sends_the_first_due_unit_also_from_beyond_a_calls_nearest_posts(quiet, staffed):
    sample, by_hand = sample_of(quiet), minutes_by_hand(staffed)
    served = sample.run({0: np.array(staffed)}).served
    among = np.isin(np.arange(12), staffed)
    assert served["minutes"] == pytest.approx(by_hand.min(axis=1), abs=0.01)
    assert (served["post"] == quiet.first_due(sample.stream.node, among).post).all()
    assert sample.best_minutes(np.arange(len(KM)), among) == pytest.approx(served["minutes"])


@pytest.mark.parametrize("name", ["quiet", "fitted"])
def test_the_compiled_rule_is_the_rule_on_arrays(name, request):
    study = request.getfixturevalue(name)
    study = replace(study, habits=Habits())  # the rule on arrays is on our own map
    nodes = np.arange(0, len(study.road_minutes), 37)
    compiled = [
        [dispatch_minutes(study.rules, None, index, road) for index, road in enumerate(study.road_minutes[node])]
        for node in nodes
    ]
    assert study.handicap.min() < 0 < study.handicap.max()
    assert (np.array(compiled) == study.dispatch_minutes(nodes)).all()


def test_a_study_and_a_sample_cover_the_same_calls(quiet):
    sample, by_hand = sample_of(quiet), minutes_by_hand() <= 4.01
    assert (sample.covers(np.arange(len(KM))) == by_hand).all()
    assert (quiet.covers(0, sample.stream.node, sample.stream.off_road_minutes) == by_hand).all()


@pytest.mark.parametrize("name", ["quiet", "fitted"])
def test_a_post_covers_the_calls_that_its_free_units_reach_in_the_replay(name, request):
    study = request.getfixturevalue(name)
    sample = sample_of(study)
    entries = np.arange(len(sample.scored))
    covers = sample.covers(entries)
    for index in range(len(study.posts)):
        assert (sample.run({0: np.full(25, index)}).served["on_time"] == covers[:, index]).all()
    everywhere = sample.run({0: np.repeat(np.arange(len(study.posts)), 25)}).served
    assert sample.best_minutes(entries, study.open_posts) == pytest.approx(everywhere["minutes"], rel=1e-5)


def test_with_fitted_times_a_slow_post_reaches_less_far_by_its_minutes(fitted):
    """The log's trips take 1.5 minutes for each of road, and its turnouts 1.1."""
    assert fitted.handicap == pytest.approx([(0.2 - 1.1) / 1.5, (4 - 1.1) / 1.5, 0], abs=0.15)


def test_enough_units_reach_the_ceiling(quiet):
    result = simulate(quiet, {"all": {each.id: 3 for each in POSTS}})
    assert result.on_time == result.ceiling == pytest.approx(np.mean(minutes_by_hand().min(axis=1) <= 4.01))
    assert result.in_reach == result.on_time
    assert simulate(quiet, {"all": {"P5": 1}}).ceiling == result.ceiling


def test_a_unit_kept_at_a_slow_post_does_not_spoil_a_plan():
    posts = [post("Slow", 5, turnout_minutes=7, min_units=1), post("Near", 6)]
    plan = make_plan(make_study(calls_at(np.arange(600) * 300, (5, 1), 10), posts, shifts=ALWAYS))
    assert plan.met and plan.deployment["all"]["Slow"] == 1


def test_maps_and_files_for_cad_draw_districts_and_coverage_by_time_of_arrival():
    """Without the two minutes more at A, the border would be at 5 km, and A would reach to 5 km."""
    study = make_study(posts=[post("A", 2, turnout_minutes=3), post("B", 8)], shifts=ALWAYS)
    frames = plan_frames(study, simulate(study, {"all": {"A": 1, "B": 1}}))

    def holders(frame, x):
        return frame.post_id[frame.contains(shapely.points(*lonlat((x, 1)))[0])].tolist()

    assert [holders(frames["districts"], x) for x in (3.5, 4.5)] == [["A"], ["B"]]
    assert [holders(frames["coverage"].query("kind == 'response'"), x) for x in (2.75, 3.75)] == [["A"], []]
