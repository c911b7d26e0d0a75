"""Corners and added posts keep their places when the log changes, and the plans of an earlier release open.

plan-with-corner.json is the moved plan of `whatif --close M`, on the town of `corner_town`, as release 15d0d7d saved
it. It must not be regenerated.
"""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import planner
from planner import Scenario
from planner.loading import load_baseline
from tests.towns import grid_roads, lonlat, poisson_calls, post, write_table, write_town

SAVED = Path(__file__).with_name("plan-with-corner.json")
NAMESAKES = "Avenue & Street"


def corner_town(folder, places):
    """All junctions have one name, and the corners are chosen near the `places` of the calls."""
    roads = grid_roads()
    streets = replace(roads, names=tuple(name.partition(" ")[0] for name in roads.names))
    return write_town(
        folder,
        [post("W", 0), post("M", 5)],
        poisson_calls(1, 40, places=places),
        streets=streets,
        posts={"street_corners": True},
        move_ups={"policy": "full"},
        crews={"hours": [24], "starts": ["07:00"]},
    )


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    return planner.load_study(corner_town(tmp_path_factory.mktemp("town"), [(0, 1), (5, 1), (9.5, 1)]))


@pytest.fixture(scope="module")
def later(tmp_path_factory):
    """The same town, with its calls elsewhere."""
    return planner.load_study(corner_town(tmp_path_factory.mktemp("later"), [(0, 2), (1, 0), (3, 2)]))


def places_of(plan):
    return {post.post_id: (post.kind, post.lon, post.lat) for shift in plan.shifts for post in shift.posts}


def corners_of(study):
    return [post for post in study.posts if post.kind == "corner"]


@pytest.fixture(scope="module")
def dropped(study, later):
    """A corner that only the first log chooses."""
    return next(post for post in corners_of(study) if post.id not in {other.id for other in later.posts})


def test_a_saved_corner_and_an_added_post_keep_their_places(study, later, dropped, tmp_path):
    baseline = {shift: {dropped.id: 1, "W": 1} for shift in ("day", "night")}
    new = tuple(float(axis[0]) for axis in lonlat((0.25, 1)))
    result = planner.what_if(study, baseline, [Scenario(add_posts={"New": new})])
    (scenario,) = result.scenarios  # whatever the search chose, the saved plan is to have both posts
    moved = replace(scenario.moved, posting_orders=dict.fromkeys(baseline, (dropped.id, "New")))
    planner.save_whatif(study, baseline, replace(result, scenarios=(replace(scenario, moved=moved),)), tmp_path)
    replayed = planner.simulate(later, planner.load_deployment(later, tmp_path / "plan.json"))
    assert places_of(replayed) == {dropped.id: ("corner", dropped.lon, dropped.lat), "New": ("added", *new)}


def test_a_table_may_name_a_corner_that_is_no_longer_chosen(later, dropped, tmp_path):
    replayed = load_baseline(later, write_table(tmp_path / "plan.csv", {"day": {dropped.id: 1}}))
    assert places_of(replayed) == {dropped.id: ("corner", dropped.lon, dropped.lat)}
    assert not any("Several junctions" in note.text for note in replayed.notes)


def test_a_table_with_serial_numbers_is_read_in_turn_with_a_warning(study, tmp_path):
    first, second, *_ = corners_of(study)
    replayed = load_baseline(study, write_table(tmp_path / "plan.csv", {"day": {NAMESAKES: 1, f"{NAMESAKES} (2)": 1}}))
    assert [place[1:] for place in places_of(replayed).values()] == [(first.lon, first.lat), (second.lon, second.lat)]
    assert any(f"'{NAMESAKES} (2)' as '{second.id}'" in note.text for note in replayed.notes)
    with pytest.raises(planner.InputError, match="there is no post"):
        load_baseline(study, write_table(tmp_path / "plan.csv", {"day": {f"{NAMESAKES} (999)": 1}}))


def test_an_earlier_releases_plan_replays_to_its_own_figure(study, tmp_path):
    saved = planner.load_deployment(study, SAVED)
    assert (saved.policy, saved.closed) == ("full", {"day": ("M",), "night": ("M",)})
    replayed = planner.simulate(study, saved, source="logged")
    assert replayed.on_time == planner.what_if(study, saved, []).baseline.on_time == saved.on_time
    assert all("M" not in stretch.posting_order for stretch in planner.plan_crews(study, saved).full.stretches)
    exported = planner.export_plan(study, load_baseline(study, SAVED), tmp_path, format="geojson")
    assert (exported.policy, exported.features["compliance"]) == ("full", sum(shift.units for shift in saved.shifts))


def test_its_numbered_corners_keep_their_places_under_another_log(later):
    saved = planner.read_plan(SAVED)
    assert any(post_id.endswith(")") for post_id in places_of(saved))
    assert places_of(planner.simulate(later, saved)) == places_of(saved)


def test_closing_such_a_corner_leaves_no_twin_under_its_new_id(study):
    saved = planner.read_plan(SAVED)
    post_id, (_, *place) = next(item for item in places_of(saved).items() if item[1][0] == "corner")
    assert [post.id for post in study.including(saved).posts if np.allclose([post.lon, post.lat], place, 0)] == [
        post_id
    ]
