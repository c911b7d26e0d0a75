"""Features that are each right may go wrong together, so seeded combinations of them go through the saved files.

Set PLANNER_SEEDS to a range, such as 100-300, to look for faults among more of them.
"""

import csv
import os
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest

import planner
from planner.loading import load_baseline
from tests.towns import calls_at, lonlat, post, write_town

pytestmark = pytest.mark.usefixtures("fewest_drawn_calls")

FIRST, _, LAST = os.environ.get("PLANNER_SEEDS", "").partition("-")
SEEDS = range(int(FIRST), int(LAST or FIRST) + 1) if FIRST else (0, 1, 2, 3)
STATIONS = {"W": (1.5, 1), "M": (5, 1), "E": (8.5, 1), "S": (3, 0), "N": (7, 2)}
STANDARD, USUAL_TURNOUT = 4.01, 1
HOURS = (
    {"day": "07:00-19:00", "night": "19:00-07:00"},
    {"day": "07:00-19:00"},
    {"day": "06:00-12:00", "night": "18:00-24:00"},
)


@dataclass
class Case:
    posts: list
    minute: np.ndarray
    km: np.ndarray
    settings: dict
    today: dict
    budget: float | None
    scenario: planner.Scenario
    config: Path

    @property
    def hours(self):
        return self.settings["shifts"]["hours"]


def draw_case(seed, folder):
    random = np.random.default_rng(seed)

    def pick(*choices):
        return choices[random.integers(len(choices))]

    limits = ({}, {}, {"min_units": 1}, {"max_units": 1}, {"min_units": 1, "max_units": 2}, {"max_units": 0})
    posts = [
        post(name, *at, **pick(*limits[: 2 if name == "M" else None]), turnout_minutes=pick(None, None, 0.25, 2, 6))
        for name, at in STATIONS.items()
    ]
    hours = pick(*HOURS)
    shift_hours = 12 if hours["day"] == "07:00-19:00" else 6
    settings = {
        "study": {"seed": seed},
        "shifts": {"hours": hours},
        "standard": {"share": pick(0.7, 0.9)},
        "move_ups": {
            "policy": pick("none", "on-clear", "full", "nearby"),
            "nearby_minutes": 4,
            "today": pick("none", "none", "on-clear", "full"),
            "slack": pick(0, 1),
        },
        "service": pick({}, {"return_minutes": 0}, {"return_minutes": 5}),
        "posts": {"street_corners": pick(False, False, True)},
        "crews": {"hours": [pick(shift_hours, shift_hours, 24)], "starts": [span[:5] for span in hours.values()]},
    }
    today = {shift: {"W": 1, "M": pick(1, 2), pick("E", "N"): 1} for shift in hours}
    budget = pick(None, None, 7 * shift_hours * len(hours) * 4 + pick(0, 7 * shift_hours))
    scenario = planner.Scenario(
        close=pick("W", "E", "N", ("W", "S")),
        shifts=pick((), pick(*hours)),
        add_posts=pick({}, {}, {"New": tuple(axis[0] for axis in lonlat((0.5, 0.5)))}),
    )
    minute = np.sort(random.uniform(0, 40 * 1440, 1900))
    km = random.integers((41, 9), size=(len(minute), 2)) / 4
    calls = calls_at(minute, km, random.uniform(10, 40, len(minute)))
    config = write_town(folder, posts, calls, today=today, **settings)
    return Case(posts, minute, km, settings, today, budget, scenario, config)


def check_posts(case, orders, closed):
    for shift, order in orders.items():
        units = Counter(order)
        for each in case.posts:
            if each.id in closed.get(shift, ()):
                assert units[each.id] == 0
            else:
                assert each.min_units <= units[each.id] <= (np.inf if each.max_units is None else each.max_units)


def orders_of(plan):
    return {shift.name: shift.posting_order for shift in plan.shifts}


def own_ceiling(case, shift, closed):
    """The share of the shift's logged calls that some open station reaches, by the grid's own distances."""
    start, end = (int(time[:2]) * 60 for time in case.hours[shift].split("-"))
    km = case.km[(case.minute - start) % 1440 < (end - start) % 1440]
    minutes = [
        (USUAL_TURNOUT if each.turnout_minutes is None else each.turnout_minutes) + abs(km - STATIONS[each.id]).sum(1)
        for each in case.posts
        if each.max_units != 0 and each.id not in closed.get(shift, ())
    ]
    return np.mean(np.min(minutes, axis=0) <= STANDARD)


def check_ceilings(case, study, plan, closed):
    assert all(each.on_time <= each.ceiling for each in (plan, *plan.shifts))
    has_only_stations = not study.config.posts.street_corners and "New" not in str(plan.deployment)
    if has_only_stations:
        for shift in planner.simulate(study, plan, source="logged").shifts:
            ceiling = own_ceiling(case, shift.name, closed)
            if study.drives or not study.policy.keeps_posts:  # a unit on the road may be nearer than any post
                ceiling = max(ceiling, shift.on_time)
            assert shift.ceiling == pytest.approx(ceiling)


def check_every_command(case, study, path, figure, policy, closed):
    """Of a saved deployment, which has that figure under that policy."""
    saved = planner.load_deployment(study, path)
    replayed = planner.simulate(study, saved)
    baseline = planner.what_if(study, saved, []).baseline
    crews = planner.plan_crews(study, saved)
    exported = load_baseline(study, path)
    assert {result.policy for result in (replayed, baseline, crews, exported)} == {policy}
    assert [result.on_time for result in (replayed, baseline, exported)] == [figure] * 3
    assert orders_of(replayed) == baseline.posting_orders == orders_of(exported)
    assert replayed.ceiling == baseline.ceiling
    assert crews.full.short_hours == 0
    if crews.full.spare_hours == 0:
        assert (crews.full.on_time, crews.full.verdict) == (figure, replayed.verdict)
    if isinstance(saved, planner.Plan):  # today's units need not keep to the posts' limits
        for stretch in crews.full.stretches:
            check_posts(case, {stretch.shift: stretch.posting_order} if stretch.shift else {}, closed)
    return exported


@pytest.mark.parametrize("seed", SEEDS)
def test_a_deployment_keeps_its_bounds_its_closures_and_its_figure(seed, tmp_path):
    case = draw_case(seed, tmp_path)
    policy, todays_policy = (case.settings["move_ups"][key] for key in ("policy", "today"))
    study = planner.load_study(case.config)

    plan = planner.make_plan(study, budget=case.budget, compare_policies=False, workers=1)
    planner.save_plan(study, plan, tmp_path / "maps")
    check_posts(case, orders_of(plan), {})
    check_ceilings(case, study, plan, {})
    assert plan.unit_hours_per_week <= (case.budget or np.inf)
    check_every_command(case, study, tmp_path / "maps/plan.json", plan.on_time, policy, {})
    todays_figure = planner.simulate(study, planner.load_deployment(study, "today")).on_time
    check_every_command(case, study, tmp_path / "maps/today.csv", todays_figure, todays_policy, {})

    result = planner.what_if(study, planner.read_plan(tmp_path / "maps/plan.json"), [case.scenario], workers=1)
    planner.save_whatif(study, plan, result, tmp_path / "whatif")
    (answers,) = result.scenarios
    closed = dict.fromkeys(case.scenario.shifts or case.hours, case.scenario.close)
    for answer in (answers.lost, answers.moved, answers.restored):
        check_posts(case, answer.posting_orders, closed)
        assert all(each.on_time <= each.ceiling for each in (answer, *answer.shifts.values()))
    assert answers.moved.unit_hours_per_week == plan.unit_hours_per_week

    path = tmp_path / "whatif/plan.json"
    moved = check_every_command(case, study, path, answers.moved.on_time, policy, closed)
    check_ceilings(case, study, moved, closed)
    assert moved.ceiling == answers.moved.ceiling
    planner.export_plan(study, moved, tmp_path / "export", format="csv")
    with (tmp_path / "export/compliance.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = [(row["shift"], row["post_id"]) for row in csv.DictReader(file)]
    assert rows == [(shift, post_id) for shift, order in answers.moved.posting_orders.items() for post_id in order]

    (further,) = planner.what_if(study, moved, [planner.Scenario(add_units=1)], workers=1).scenarios
    for answer in (further.lost, further.moved, further.restored):
        check_posts(case, answer.posting_orders, closed)

    # M allows any number of units from one up, and no case closes it.
    units = 1 + seed % 3
    held = planner.Scenario(units={"M": units}, shifts=case.scenario.shifts, busy_minutes=5)
    for baseline in (plan, moved, planner.load_deployment(study, "today")):
        result = planner.what_if(study, baseline, [held], workers=1)
        (answers,) = result.scenarios
        for answer in (answers.lost, answers.moved, answers.restored):
            assert {answer.deployment[shift]["M"] for shift in closed} == {units}
            if baseline is moved:
                check_posts(case, answer.posting_orders, closed)
        assert answers.moved.unit_hours_per_week >= result.baseline.unit_hours_per_week
