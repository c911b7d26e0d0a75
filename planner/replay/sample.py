"""A stream of calls made ready to replay against many deployments."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from planner.arrays import Bools, Floats, Ints
from planner.model.shifts import WEEK_MINUTES, week_table
from planner.parallel import check_stop
from planner.replay.service import Orders, ServiceModel
from planner.replay.streams import Stream
from planner.replay.timing import road_within, travel_minutes
from planner.simulation import engine
from planner.simulation.state import CALL, SERVED, TOLERANCE, Arrivals, Records, Roster, Rules, new_fleet

NEAR_POSTS = 8


@dataclass(frozen=True, eq=False)
class Dispatches:
    """One replay."""

    on_time: int
    served: Records  # `SERVED`, for each entry of the stream
    moves: Ints  # by shift
    km: Floats


class Sample:
    """Only the calls in `scored` count; the others just keep units busy."""

    def __init__(self, model: ServiceModel, stream: Stream, scored: Bools) -> None:
        self.model, self.stream, self.scored = model, stream, scored
        self.count = int(scored.sum())
        self.week_minute = (stream.minute.astype(np.int64) % WEEK_MINUTES).astype(np.int16)
        self.shift = week_table(model.shifts)[self.week_minute]
        self.source = model.demand.jobs.call[stream.job]

    @cached_property
    def calls(self) -> Records:
        model, stream, timing, jobs = self.model, self.stream, self.model.timing, self.model.demand.jobs
        calls, group = np.zeros(len(stream.minute), CALL), model.urgency.group[self.source]
        calls["minute"], calls["key"], calls["node"], calls["scored"] = (
            stream.minute,
            stream.key,
            stream.node,
            self.scored,
        )
        calls["limit"], calls["rank"] = model.urgency.limit_minutes[self.source], model.urgency.rank[self.source]
        for name in ("delay", "turnout"):
            calls[name] = getattr(timing, name)[self.shift, group, stream.draws[:, 0]]
        curves = timing.drawn_curves(group, timing.factor(self.shift, stream.node), stream.draws)
        curves *= np.where(timing.calibrated & jobs.at_scene[stream.job], 1e-6, 1)
        calls["start"], calls["root"], calls["pace"] = curves[0] + stream.off_road_minutes, curves[1], curves[2]
        # With less demand, the calls that no longer come stay as probes, so scenarios score the same calls.
        calls["takes_unit"] = stream.takes_unit & (stream.key / 2**62 < model.demand_factor)
        calls["own_drive"] = own_drive = timing.calibrated & np.isfinite(jobs.after_minutes[stream.job])
        ends_at, diverted = self._clearing()
        logged = np.where(own_drive, jobs.after_minutes[stream.job], jobs.busy_minutes[stream.job])
        calls["busy"] = logged + diverted + model.added_busy_minutes
        if model.rules.routes.ticks.size:
            ways = model.atlas.waypoints
            calls["row"], calls["offset"] = ways.row[stream.node], ways.offset[stream.node]
            calls["exit"], calls["exit_km"] = ways.exit[ends_at], ways.exit_km[ends_at]
            calls["exit_minutes"] = ways.exit_minutes[ends_at]
        return calls

    def _clearing(self) -> tuple[Ints, Floats]:
        """The node where each unit clears, and the minutes that a closed hospital adds to its transport."""
        model, stream = self.model, self.stream
        ends_at, diverted = stream.node.copy(), np.zeros(len(stream.node))
        if not model.hospitals:
            return ends_at, diverted
        chance = np.nan_to_num(model.demand.jobs.transported[stream.job], nan=model.transport_share)
        carried = np.flatnonzero(stream.key % 2**20 / 2**20 < chance)
        road, source, each = (
            model.atlas.to_hospitals[stream.node[carried]],
            self.source[carried],
            np.arange(len(carried)),
        )
        named, logged = (array[source] for array in model.destination)
        # A call drawn elsewhere keeps its source's hospital only if that was chosen over a nearer one.
        chosen = named & (logged != model.atlas.to_hospitals[model.demand.node[source]].argmin(axis=1))
        usual = np.where(chosen, logged, road.argmin(axis=1))
        closed = np.array([hospital.id in model.closed_hospitals for hospital in model.hospitals])
        hospital = np.where(closed[usual], np.where(closed, np.inf, road).argmin(axis=1), usual)
        able = np.isfinite(road[each, hospital]) & np.isfinite(road[each, usual]) & ~closed[hospital]
        carried, each, hospital, usual = carried[able], each[able], hospital[able], usual[able]
        ends_at[carried] = model.atlas.hospitals[hospital]
        diverted[carried] = (road[each, hospital] - road[each, usual]) * model.timing.pace
        return ends_at, diverted

    @cached_property
    def arrivals(self) -> Arrivals:
        return Arrivals(self.calls, *_nearest(self.model.road_minutes, self.stream.node))

    def run(self, roster: Roster | Orders, rules: Rules | None = None) -> Dispatches:
        check_stop()
        roster = roster if isinstance(roster, Roster) else self.model.roster(roster)
        served = np.empty(len(self.shift), SERVED)
        fleet = new_fleet(roster, len(served), len(self.model.config.calls.priority_order) + 1)
        return Dispatches(
            engine.replay(self.arrivals, rules or self.model.rules, roster, fleet, served),
            served,
            fleet.moves,
            fleet.km,
        )

    def score(self, roster: Roster | Orders) -> float:
        """The share on time."""
        return self.run(roster).on_time / self.count

    def travel(self, road: Floats, at: Ints) -> Floats:
        """The real minutes of those road minutes, for the calls at those positions in the stream."""
        return travel_minutes(road, self._curves(at))

    def reach(self, at: Ints | slice, minutes: Floats | None = None, post: int | None = None) -> Floats:
        """The road minutes within which a free unit would be at those calls in time, or in so many `minutes`."""
        left = (self.calls["limit"][at] if minutes is None else minutes) + TOLERANCE - self.delay(at, post)
        return road_within(left, self._curves(at))

    def delay(self, at: Ints | slice, post: Ints | int | None = None) -> Floats:
        """Until the wheels roll of a unit that stands at the post."""
        delay, rules = self.calls["delay"][at].astype(float), self.model.rules
        if post is None or not rules.turnout_counts:
            return delay
        return delay + rules.has_turnout[post] * (rules.turnout[post] - self.calls["turnout"][at])

    def best_minutes(self, at: Ints, among: Bools) -> Floats:
        """The response to those calls with a unit always free at each of those posts, from the best of them."""
        rules, best = self.model.rules, np.full(len(at), np.inf)
        turnout = np.where(rules.has_turnout, rules.turnout, np.inf)
        for alike in np.unique(turnout[among]):
            post, road = self.model.nearest(self.stream.node[at], among & (turnout == alike))
            best = np.minimum(best, self.delay(at, post) + self.travel(road, at))
        return best

    def covers(self, at: Ints, minutes: Floats | None = None) -> Bools:
        """Those calls by posts: whether a unit free there would be in time."""
        road = self.model.road_minutes[self.stream.node[at]]
        covers = road <= self.reach(at, minutes)[:, None]
        for post in np.flatnonzero(self.model.rules.has_turnout).tolist():
            covers[:, post] = road[:, post] <= self.reach(at, minutes, post)
        return covers

    def _curves(self, at: Ints | slice) -> Floats:
        return np.array([self.calls[name][at] for name in ("start", "root", "pace")], float)


def _nearest(road_minutes: Floats, node: Ints) -> tuple[Ints, Floats]:
    """Each call's nearest posts, laid out in the order of calls so that a replay reads memory in turn."""
    nodes, inverse = np.unique(node, return_inverse=True)
    posts = np.empty((len(nodes), min(NEAR_POSTS, road_minutes.shape[1])), np.uint16)
    for start in range(0, len(nodes), 10_000):
        rows = road_minutes[nodes[start : start + 10_000]]
        # The post's number in the low bits breaks ties the same way on every machine.
        keys = rows.view(np.int32).astype(np.int64) << 16 | np.arange(rows.shape[1])
        posts[start : start + 10_000] = np.sort(keys, axis=1)[:, : posts.shape[1]] & 0xFFFF
    return posts[inverse], road_minutes[nodes[:, None], posts][inverse]
