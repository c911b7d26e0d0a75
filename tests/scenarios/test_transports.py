"""Closed roads lengthen transports. Every call is at (2, 1) km and is taken to hospital; a kilometre takes a minute."""

import numpy as np
import pytest
import shapely

from planner import InputError, Scenario, read_plan, save_whatif, what_if
from planner.scenarios.conditions import changed_study
from tests.simulation.replays import replay, study_of
from tests.towns import calls_at, hospital, lonlat, post

EAST, FAR_EAST = hospital("East", 5), hospital("Far", 9)
PLAN = {"all": {"W": 1}}
BUSY = 30


def box(west, south, east, north):
    (left, right), (bottom, top) = lonlat([(west, south), (east, north)])
    return shapely.box(left, bottom, right, top)


WALL = box(4.1, -1, 4.15, 1.9)  # leaves only the northern street, a kilometre off the way
WHOLE_WALL = box(4.1, -1, 4.15, 3)
ROUND_EAST = box(4.9, 0.9, 5.1, 1.1)


def town(hospitals, km=(2, 1), named="", every=120, **service):
    calls = calls_at(np.arange(600) * every, km, BUSY, destination=np.full(600, named, object))
    return study_of(calls, [post("W", 2), post("E", 8)], hospitals=hospitals, service={"transport_share": 1, **service})


@pytest.mark.parametrize("service", [{}, {"return_minutes": 0}])
@pytest.mark.parametrize(
    ("hospitals", "named", "area", "further"),
    [
        ([EAST], "", WALL, 2),
        ([EAST, FAR_EAST], "", ROUND_EAST, 4 + 0.5),  # on to the next, and round the closed junction
        ([EAST, hospital("West", 0, 2.0)], "East", WALL, 0),  # the other is as near
        ([EAST, FAR_EAST], "Far", WALL, 2),
        ([EAST, FAR_EAST], "Far", ROUND_EAST, 0.5),
        ([EAST], "", box(7.1, -1, 7.15, 3), 0),
    ],
)
def test_a_longer_way_to_hospital_keeps_the_unit_busy(hospitals, named, area, further, service):
    study = changed_study(town(hospitals, named=named, **service), Scenario(close_roads=area))
    assert replay(study, "W").served["cleared"] - study.demand.minute == pytest.approx(BUSY + further, abs=0.02)
    assert study.turnaround_minutes(0) == pytest.approx(BUSY + further, abs=0.02)


def test_only_patients_who_are_carried_take_longer():
    study = changed_study(town([EAST], transport_share=0.25), Scenario(close_roads=WALL))
    assert study.turnaround_minutes(0) == pytest.approx(BUSY + 2 / 4, abs=0.01)


def test_the_detour_reaches_the_figures_and_the_moved_plan(tmp_path):
    """With calls every 31 minutes one unit keeps up at 30 a call, and not at 32."""
    study = town([EAST], every=31, return_minutes=0)
    result = what_if(study, PLAN, [Scenario(close_roads=WALL)])
    assert result.baseline.on_time == 1
    assert result.scenarios[0].lost.on_time == pytest.approx(4 / 600)  # the waits are 0, 1, 2, ... minutes
    save_whatif(study, PLAN, result, tmp_path)
    assert read_plan(tmp_path / "plan.json").shifts[0].turnaround_minutes == pytest.approx(BUSY + 2, abs=0.01)


@pytest.mark.parametrize("change", [{}, {"close_hospitals": "West"}])
def test_no_road_to_any_hospital_is_refused(change):
    study = town([EAST, *([hospital("West", 0)] if change else [])])
    with pytest.raises(InputError, match="no road to any open hospital"):
        what_if(study, PLAN, [Scenario(close_roads=WHOLE_WALL, **change)])


def test_some_patients_with_no_road_are_a_warning():
    study = town([EAST], km=[(2, 1), (8, 1), (8, 1), (8, 1)] * 150)
    result = what_if(study, {"all": {"W": 1, "E": 1}}, [Scenario(close_roads=WHOLE_WALL)])
    (note,) = result.scenarios[0].notes
    assert note.kind == "warning" and note.text.startswith("25.0% of transports have no road left")
    assert note in result.notes
