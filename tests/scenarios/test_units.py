"""Holding a post at a stated number of units."""

import json
from collections import Counter

import pytest

from planner import Scenario, make_plan, read_plan, save_whatif, simulate, station_closures, what_if
from planner.errors import InputError
from planner.model.plan import StaffingWithPolicy
from tests.rough import World, rough_log, study_of
from tests.services import deployment
from tests.towns import lonlat, make_study, poisson_calls, post, write_town

pytestmark = pytest.mark.usefixtures("few_drawn_calls")

POSTS = [
    post("W", 1.5, name="West End"),
    post("M", 5, min_units=2),
    post("E", 8.5, max_units=3),
    post("a=b", 3),
    post("Shut", 7, max_units=0),
]
CALLS = poisson_calls(3, 40)
GIVEN = {"day": {"W": 3, "M": 2, "E": 2}, "night": {"W": 1, "M": 2, "E": 2}}
POLICIES = ("none", "on-clear", "full")


@pytest.fixture(scope="module")
def study():
    return make_study(CALLS, POSTS, standard={"share": 0.9})


@pytest.fixture(scope="module")
def with_habits():
    return study_of(rough_log(World(spell_rate=0.25, days=40)))


def ask(study, baseline=GIVEN, **change):
    return what_if(study, baseline, [Scenario(**change)], workers=1).scenarios[0]


@pytest.mark.parametrize(
    ("units", "fleet"),
    [({"B": 1}, "ABCDDEF"), ({"A": 3}, "AAABBCDDEF"), ({"D": 0}, "ABBCEF"), ({"B": 1, "F": 2}, "ABCDDEFF")],
)
def test_lost_is_the_hand_edited_table(with_habits, units, fleet):
    """With habits too, since each unit then has spells away of its own."""
    lost = ask(with_habits, with_habits.today, units=units).lost
    by_hand = simulate(with_habits, deployment(fleet))
    assert lost.deployment == deployment(fleet)
    assert (lost.on_time, lost.p90_minutes) == (by_hand.on_time, by_hand.p90_minutes)
    assert lost.mean_minutes == by_hand.mean_minutes


@pytest.mark.parametrize("policy", POLICIES)
@pytest.mark.parametrize("kind", ["given", "plan", "budget", "contract"])
def test_the_post_is_held_in_every_answer(kind, policy, fewest_drawn_calls):
    contract = [{"name": "All", "minutes": 4.01, "share": 0.9}] if kind == "contract" else []
    study = make_study(CALLS, POSTS, standard={"share": 0.9}, move_ups={"policy": policy}, requirements=contract)
    baseline = GIVEN
    if kind != "given":
        baseline = make_plan(study, budget=5 * 168 if kind == "budget" else None, compare_policies=False, workers=1)
    for post_id, units, added in (("M", 1, 0), ("a=b", 4, 0), ("a=b", 4, -1)):
        whole = what_if(study, baseline, [Scenario(units={post_id: units}, shifts="day", add_units=added)], workers=1)
        (result,) = whole.scenarios
        before = Counter(whole.baseline.deployment["day"])
        edited = before | Counter()
        edited[post_id] = units
        assert added or result.lost.deployment == {**whole.baseline.deployment, "day": edited}
        assert [each.deployment["day"][post_id] for each in (result.lost, result.moved, result.restored)] == [units] * 3
        assert len(result.moved.posting_orders["day"]) == max(before.total(), edited.total()) + added
        assert result.moved.posting_orders["night"] == whole.baseline.posting_orders["night"]


def test_a_posting_order_gives_up_the_posts_last_rank(study):
    whole = what_if(study, StaffingWithPolicy(GIVEN, policy="full"), [Scenario(units={"E": 1})])
    for shift, order in whole.baseline.posting_orders.items():
        backwards = list(order[::-1])
        backwards.remove("E")
        assert whole.scenarios[0].lost.posting_orders[shift] == tuple(backwards[::-1])


def test_no_unit_is_a_closure(study):
    assert ask(study, units={"west end": 0}, shifts="day") == ask(study, close="W", shifts="day")


@pytest.mark.parametrize("policy", POLICIES)
def test_the_number_that_it_has_changes_nothing(study, policy):
    whole = what_if(study, StaffingWithPolicy(GIVEN, policy=policy), [Scenario(units={"E": 2})])
    (result,) = whole.scenarios
    assert result.lost == result.moved == result.restored == whole.baseline
    assert "already has that many" in result.summary


def test_a_new_post_may_be_given_units(study):
    place = tuple(axis[0] for axis in lonlat((0.5, 1)))
    result = ask(study, add_posts={"New": place}, units={"New": 2}, close="W", shifts="day")
    assert result.lost.deployment["day"] == {"M": 2, "E": 2, "New": 2}
    assert (result.moved.deployment["day"]["New"], result.moved.more_unit_hours_per_week) == (2, 0)


@pytest.mark.parametrize(
    ("units", "warning"),
    [({"W": 2}, "fewer than 2 units in night"), ({"M": 1}, "min_units of 2"), ({"E": 4}, "max_units of 3")],
)
def test_a_number_that_may_not_be_meant_is_warned_of(study, units, warning):
    (note,) = ask(study, units=units).notes
    assert warning in note.text


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"units": {"W": -1}}, "cannot have -1"),
        ({"units": {"W": 1.5}}, "cannot have 1.5"),
        ({"units": {"W": 1, "West End": 2}}, "twice"),
        ({"units": {"Wx": 1}}, "no post 'Wx'"),
        ({"units": {"Shut": 1}}, "max_units 0"),
        ({"units": {"W": 1}, "close": "West End"}, "both closed and given units"),
        ({"units": {"W": 1}, "unattended": "W"}, "both unattended and given units"),
        ({"units": {"W": 1, "E": 1}, "add_units": -1}, "cannot spare"),
    ],
)
def test_bad_numbers_are_refused(study, change, message):
    with pytest.raises(InputError, match=message):
        ask(study, **change)


def test_the_saved_plan_has_the_number_and_keeps_closures(study, tmp_path):
    whole = what_if(study, GIVEN, [Scenario(units={"W": 1}, close="E", shifts="day")])
    save_whatif(study, GIVEN, whole, tmp_path)
    saved = read_plan(tmp_path / "plan.json")
    assert (saved.deployment["day"]["W"], saved.on_time) == (1, whole.scenarios[0].moved.on_time)
    (changes,) = (each["changes"] for each in json.loads((tmp_path / "whatif.json").read_text("utf-8"))["scenarios"])
    assert Scenario.from_json(changes) == Scenario(units={"W": 1}, close="E", shifts="day")
    with pytest.raises(InputError, match="closed in the baseline"):
        ask(study, saved, units={"E": 1})
    assert ask(study, saved, units={"E": 1}, shifts="night").lost.deployment["night"]["E"] == 1


def test_a_sweep_does_not_close_the_held_post(study):
    assert [each.close for each in station_closures(study, 1, Scenario(units={"W": 1, "M": 2, "Shut": 0}))] == [
        ("E",),
        ("a=b",),
    ]


def test_the_command(run, tmp_path):
    config = write_town(tmp_path, POSTS, CALLS, today=GIVEN)
    code, out, err = run("whatif", config, "--plan", "today", "--units", "a=b=1", "--units", "W = 1", "--json")
    assert code == 0 and "No --plan" not in err
    assert json.loads(out)["scenarios"][0]["lost"]["deployment"]["day"] == {"W": 1, "M": 2, "E": 2, "a=b": 1}
    for bad in (["W"], ["W=-1"], ["W=x"], ["=1"], ["W=+1"], ["W=1", "--units", "W=1"]):
        code, _, err = run("whatif", config, "--plan", "today", "--units", *bad)
        assert code == 2 and "--units" in err
    code, out, err = run("whatif", config, "--units", "E=1")
    assert "the baseline is a new plan. For the cost to today's deployment, give --plan today." in err
    assert "Mean response" in out and "chance alone" in out
