"""The synthetic town's present ambulance service: units that drive, and return to their own stations."""

import numpy as np

from planner.arrays import Floats, Ints
from planner.demo import layout
from planner.model.shifts import DAY_MINUTES, WEEK_MINUTES
from planner.network.graph import Network
from planner.network.waypoints import Atlas
from planner.replay.habits import Habits
from planner.simulation import engine
from planner.simulation.policies import OwnPost
from planner.simulation.roster import make_calendar, make_roster
from planner.simulation.state import ANY_UNIT, CALL, SERVED, Arrivals, Attendance, Rules, Starts

NIGHT_HOURS = range(2, 7)
ROUTINE_FACTOR = 1.5


class Service:
    def __init__(self, network: Network) -> None:
        places = ([(station.x_km, station.y_km) for station in layout.STATIONS], [at for _, *at in layout.HOSPITALS])
        stations, hospitals = (network.snap(*layout.to_lonlat(1000 * np.array(own)).T)[0] for own in places)
        self.atlas, self._road = Atlas(network, stations, hospitals), network.minutes_from(stations)

    def answer(
        self,
        *,
        minute: Floats,
        node: Ints,
        ends_at: Ints,
        turnout: Floats,
        start: Floats,
        pace: Floats,
        after_arrival: Floats,
    ) -> tuple[Ints, Ints, Floats, Floats]:
        """For each call: its station, the number of its unit there, its wait, and the road minutes to it."""
        ways, order, calls = self.atlas.waypoints, np.argsort(minute, kind="stable"), np.zeros(len(minute), CALL)
        columns = {
            "minute": minute,
            "node": node,
            "waypoint_row": ways.row[node],
            "waypoint_offset": ways.offset[node],
            "exit": ways.exit[ends_at],
            "exit_minutes": ways.exit_minutes[ends_at],
            "turnout": turnout,
            "start": start,
            "pace": pace,
            "busy": after_arrival,
        }
        for name, values in columns.items():
            calls[name] = values[order]
        calls["takes_unit"] = calls["own_drive"] = True
        posts, served = len(layout.STATIONS), np.empty(len(calls), SERVED)
        units = np.array([(station.day_units, station.night_units) for station in layout.STATIONS]).T
        roster = make_roster([np.repeat(np.arange(posts), own) for own in units], np.zeros(posts, np.int64))
        nobody_near = np.zeros((1, len(calls), 0), np.uint16), np.zeros((1, len(calls), 0), np.float32)
        engine.replay(Arrivals(calls[None], *nobody_near), self._rules(), roster, served, priorities=1)
        # Each crew at a station takes the first vehicle there that no other still has.
        last = dict(
            zip(
                zip(served["post"].tolist(), served["crew"].tolist(), strict=True),
                served["cleared"].tolist(),
                strict=True,
            )
        )
        vehicle, held_until = dict[tuple[int, int], int](), np.zeros((posts, 26))
        for post, crew, sent in zip(
            served["post"].tolist(), served["crew"].tolist(), calls["minute"] + served["wait"], strict=True
        ):
            if (post, crew) not in vehicle:
                vehicle[post, crew] = int(np.argmax(held_until[post] <= sent + 0.01))
                held_until[post, vehicle[post, crew]] = last[post, crew]
        served = served[np.argsort(order)]
        number = np.array(
            [vehicle[each] for each in zip(served["post"].tolist(), served["crew"].tolist(), strict=True)]
        )
        return served["post"], number, served["wait"].astype(float), served["road"].astype(float)

    def _rules(self) -> Rules:
        hour, posts = np.arange(WEEK_MINUTES) % DAY_MINUTES // 60, len(layout.STATIONS)
        return Rules(
            road=self._road,
            routes=self.atlas.routes(self.atlas.stations),
            calendar=make_calendar(np.isin(hour, NIGHT_HOURS).astype(np.int64)),
            kind_of_post=np.zeros(posts, np.int64),
            needs=ANY_UNIT,
            policy=np.array([OwnPost.code]),
            slack=0,
            nearby_minutes=0.0,
            drives=True,
            routine_factor=ROUTINE_FACTOR,
            kept=np.zeros(posts, np.int64),
            starts=Starts(
                has_turnout=np.zeros(posts, bool),
                turnout=np.zeros(posts),
                slower_turnout=np.zeros(posts),
                slower_travel=np.zeros(posts),
                turnout_counts=True,
            ),
            dispatch=Habits().dispatch(allowance=np.zeros(posts, np.float32)),
            spells=Habits().spells(shift_of_row=np.arange(2)),
            attendance=Attendance(response_rate=np.ones((2, posts))),
        )
