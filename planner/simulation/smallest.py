"""Run each kernel on the least that it takes, so that it gets compiled.

Numba goes by types alone, so the arrays have the very types that a study of one kind of unit has.
"""

import numpy as np

from planner.model.shifts import WEEK_MINUTES
from planner.network.waypoints import no_routes
from planner.simulation import engine, state
from planner.simulation.dispatch import first_choices
from planner.simulation.hints import Candidates, spare_unit_gains
from planner.simulation.roster import make_calendar, make_roster

POST = np.zeros(1, np.int64)
MINUTES = np.zeros(1)
TABLE = np.zeros((1, 1))
NEAR_POST = np.zeros((1, 1, 1), np.uint16)
NEAR_ROAD = np.zeros((1, 1, 1), np.float32)


def compile_replay() -> None:
    arrivals = state.Arrivals(np.zeros((1, 1), state.CALL), NEAR_POST, NEAR_ROAD)
    engine.replay(arrivals, _rules(), make_roster([POST], POST), np.empty(1, state.SERVED), priorities=1)


def compile_the_rest() -> None:
    no_calls, no_posts, no_minutes = np.zeros(0, state.CALL), POST[:0], MINUTES[:0]
    fleets = state.new_fleets(make_roster([POST], POST))
    engine.retrace(_rules(), fleets, no_calls, no_calls, no_posts, no_minutes, no_minutes)
    first_choices(_rules(), no_calls, no_posts, no_posts)
    candidates, road = Candidates(MINUTES, NEAR_POST[0], NEAR_ROAD[0]), NEAR_ROAD[0]
    spare_unit_gains(candidates, road[0], np.zeros(0, state.SERVED), road, road, MINUTES)


def _rules() -> state.Rules:
    return state.Rules(
        road=NEAR_ROAD[0],
        routes=no_routes(),
        calendar=make_calendar(np.zeros(WEEK_MINUTES, np.int64)),
        kind_of_post=POST,
        needs=state.ANY_UNIT,
        policy=POST,
        slack=0,
        nearby_minutes=0.0,
        drives=False,
        routine_factor=1.0,
        kept=POST,
        starts=state.Starts(np.zeros(1, bool), MINUTES, MINUTES, MINUTES, turnout_counts=True),
        dispatch=state.Dispatch(NEAR_ROAD[0, 0], is_exact=True, errors=TABLE),
        spells=state.Spells(TABLE, MINUTES, MINUTES, np.zeros(1, bool)),
        attendance=state.Attendance(response_rate=TABLE + 1),
    )
