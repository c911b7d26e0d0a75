"""A stream of calls made ready to replay against many deployments.

Arguments called `entries` are positions in the stream.
"""

from copy import copy
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from planner.arrays import Bools, Floats, Ints
from planner.model.shifts import WEEK_MINUTES, week_table
from planner.parallel import check_stop
from planner.replay.service import Nearest, Orders, ServiceModel
from planner.replay.streams import KEY_VALUES, Stream
from planner.replay.timing import road_within, travel_minutes
from planner.simulation import engine
from planner.simulation.dispatch import first_choices
from planner.simulation.roster import Roster
from planner.simulation.state import CALL, SERVED, TOLERANCE, Arrivals, Records, Rules, new_fleet
from planner.tuning.replay import Samples

NO_DRIVE = 1e-6  # the factor on travel for a unit that was already at the scene; zero would have no inverse
NODES_A_BATCH = 10_000


@dataclass(frozen=True, eq=False)
class Dispatches:
    """One replay."""

    on_time: int  # of the scored calls
    served: Records  # `SERVED`, for each entry of the stream
    moves: Ints  # by row of the roster
    km: Floats


class Sample:
    """Only the calls in `scored` count; the others just keep units busy. Arrays have the stream's entries."""

    def __init__(self, model: ServiceModel, stream: Stream, scored: Bools, luck: int = 0) -> None:
        """`luck` seeds the spells away, beside the study's seed."""
        self.luck = luck
        self.model = model
        self.stream = stream
        self.scored = scored
        self.count = int(scored.sum())
        self.week_minute = (stream.minute.astype(np.int64) % WEEK_MINUTES).astype(np.int16)
        self.shift = week_table(model.shifts)[self.week_minute]
        self.source = model.demand.jobs.call[stream.job]  # the logged call behind each

    def run(self, roster: Roster | Orders, rules: Rules | None = None) -> Dispatches:
        """Replay the calls, by default under the model's own rules."""
        check_stop()
        if not isinstance(roster, Roster):
            roster = self.model.roster(roster)
        served = np.empty(len(self.shift), SERVED)
        queues = len(self.model.config.calls.priority_order) + 1  # the last is for priorities that are not listed
        fleet = new_fleet(roster, len(served), queues)
        on_time = engine.replay(self.arrivals, rules or self.model.rules, roster, fleet, served)
        return Dispatches(on_time, served, fleet.moves, fleet.km)

    def rerolled(self, number: int) -> "Sample":
        """The same calls and times, with other luck in spells and dispatch for each number from 1."""
        if number == 0:
            return self
        random = np.random.default_rng([self.model.config.study.seed, self.luck, number])
        other = copy(self)
        other.calls = self.calls.copy()
        other.calls["key"] = random.integers(KEY_VALUES, size=len(self.calls))
        other.arrivals = self.arrivals._replace(calls=other.calls, luck=int(random.integers(KEY_VALUES)))
        return other

    def score(self, roster: Roster | Orders) -> float:
        """The share on time."""
        return self.run(roster).on_time / self.count

    # What a free unit would do, each call with its own luck. A test holds these to the replay.

    def delay(self, entries: Ints | slice, post: Ints | int | None = None) -> Floats:
        """Minutes until the wheels roll of a unit that stands at the post; without one, at the usual turnout."""
        delay = self.calls["delay"][entries].astype(float)
        starts = self.model.starts
        if post is None or not starts.turnout_counts:
            return delay
        turnout = self.calls["turnout"][entries]
        measured = np.maximum(starts.slower_turnout[post], -turnout)
        return delay + np.where(starts.has_turnout[post], starts.turnout[post] - turnout, measured)

    def travel(self, road: Floats, entries: Ints, post: Ints) -> Floats:
        """The real minutes of those road minutes from those posts."""
        return travel_minutes(road, self._curves(entries, post))

    def reach(self, entries: Ints | slice, minutes: Floats | None = None, post: int | None = None) -> Floats:
        """The road minutes within which a free unit would be there in time, or in so many `minutes`."""
        limit = self.calls["limit"][entries] if minutes is None else minutes
        return road_within(limit + TOLERANCE - self.delay(entries, post), self._curves(entries, post))

    def best_minutes(self, entries: Ints, among: Bools) -> Floats:
        """The response with a unit always free at each of those posts: that of the one which dispatch would send."""
        post, road = self._first_choice(entries, among)
        return self.delay(entries, post) + self.travel(road, entries, post)

    def _first_choice(self, entries: Ints, among: Bools) -> Nearest:
        model, node = self.model, self.stream.node[entries]
        if model.rules.dispatch.is_exact:
            return model.first_due(node, among)
        post = np.empty(len(entries), np.int64)
        first_choices(model.rules, self.calls[entries], np.flatnonzero(among), post)
        return Nearest(post, np.where(post >= 0, model.road_minutes[node, post].astype(float), np.inf))

    def covers(self, entries: Ints, minutes: Floats | None = None) -> Bools:
        """Those calls by posts: whether a unit free there would be in time."""
        road = self.model.road_minutes[self.stream.node[entries]]
        covers = road <= self.reach(entries, minutes)[:, None]
        starts = self.model.starts
        has_own_speed = starts.has_turnout | (starts.slower_turnout != 0) | (starts.slower_travel != 0)
        for post in np.flatnonzero(has_own_speed).tolist():
            covers[:, post] = road[:, post] <= self.reach(entries, minutes, post)
        return covers

    def _curves(self, entries: Ints | slice, post: Ints | int | None) -> Floats:
        """Start, root and pace by entries."""
        curves = np.array([self.calls[name][entries] for name in ("start", "root", "pace")], float)
        if post is not None:
            curves[0] += self.model.starts.slower_travel[post]
        return curves

    # The arrays for the compiled replay

    @cached_property
    def arrivals(self) -> Arrivals:
        """Each call's nearest posts are laid out in the order of calls, so that a replay reads memory in turn."""
        nodes, node_of_call = np.unique(self.stream.node, return_inverse=True)
        posts = _preferred_posts(self.model, nodes)
        road = self.model.road_minutes[nodes[:, None], posts]
        luck = np.random.default_rng([self.model.config.study.seed, self.luck]).integers(KEY_VALUES)
        return Arrivals(self.calls, posts[node_of_call], road[node_of_call], int(luck))

    @cached_property
    def calls(self) -> Records:
        """A `CALL` for each entry."""
        model, stream = self.model, self.stream
        calls = np.zeros(len(stream.minute), CALL)
        calls["minute"] = stream.minute
        calls["key"] = stream.key
        calls["node"] = stream.node
        calls["scored"] = self.scored
        calls["limit"] = model.urgency.limit_minutes[self.source]
        calls["queue"] = model.urgency.rank[self.source]
        # With less demand, the calls that no longer come stay as probes, so scenarios score the same calls.
        calls["takes_unit"] = stream.takes_unit & (stream.thinning_draw < model.conditions.demand_factor)
        if (favoured := model.habits.favoured) is not None:
            calls["has_favoured"] = favoured.post[stream.node] >= 0
            calls["favoured"] = np.maximum(favoured.post[stream.node], 0)
            calls["favoured_road"] = favoured.seeming_road[stream.node]
        self._fill_response(calls)
        self._fill_job(calls)
        return calls

    def _fill_response(self, calls: Records) -> None:
        """The delay and the travel curve, at each call's own quantiles."""
        stream, timing = self.stream, self.model.timing
        group = self.model.urgency.group[self.source]
        calls["delay"] = timing.delay[self.shift, group, stream.delay_draw]
        calls["turnout"] = timing.turnout[self.shift, group, stream.delay_draw]
        curves = timing.drawn_curves(group, timing.factor(self.shift, stream.node), stream.draws)
        if timing.calibrated:
            curves *= np.where(self.model.demand.jobs.at_scene[stream.job], NO_DRIVE, 1)
        start, root, pace = curves
        calls["start"] = start + stream.off_road_minutes
        calls["root"] = root
        calls["pace"] = pace

    def _fill_job(self, calls: Records) -> None:
        """How long each unit is busy, and where it is then."""
        model, stream, jobs = self.model, self.stream, self.model.demand.jobs
        ends_at = stream.node.copy()
        diverted_minutes = np.zeros(len(calls))
        if model.hospitals:
            carried = np.flatnonzero(stream.transport_draw < model.transport_chance[stream.job])
            transport = model.transports.of(stream.node[carried], self.source[carried])
            ends_at[carried] = np.where(transport.possible, transport.ends_at, stream.node[carried])
            diverted_minutes[carried] = transport.further_road * model.timing.pace

        own_drive = model.timing.calibrated & np.isfinite(jobs.after_minutes[stream.job])
        logged_minutes = np.where(own_drive, jobs.after_minutes[stream.job], jobs.busy_minutes[stream.job])
        calls["own_drive"] = own_drive
        calls["busy"] = logged_minutes + diverted_minutes + model.added_busy_minutes

        if model.rules.routes.ticks.size:  # or else units never drive but to a call
            waypoints = model.atlas.waypoints
            calls["waypoint_row"] = waypoints.row[stream.node]
            calls["waypoint_offset"] = waypoints.offset[stream.node]
            calls["exit"] = waypoints.exit[ends_at]
            calls["exit_minutes"] = waypoints.exit_minutes[ends_at]
            calls["exit_km"] = waypoints.exit_km[ends_at]


def _preferred_posts(model: ServiceModel, nodes: Ints) -> Ints:
    """Nodes by a few posts: those with the least dispatch minutes, the least first."""
    listed = min(Samples.NEAR_POSTS, len(model.posts))
    posts = np.empty((len(nodes), listed), np.uint16)
    for start in range(0, len(nodes), NODES_A_BATCH):
        batch = slice(start, start + NODES_A_BATCH)
        # One sort of whole numbers is far quicker than a stable argsort: the minutes go in the high bits, and the
        # post in the low 16 breaks ties. A float32's bits sort as it does, once those of a negative one are flipped.
        bits = model.dispatch_minutes(nodes[batch]).view(np.int32)
        bits = np.where(bits < 0, bits ^ 0x7FFFFFFF, bits)
        keys = bits.astype(np.int64) << 16 | np.arange(len(model.posts))
        posts[batch] = np.sort(keys, axis=1)[:, :listed] & 0xFFFF
    return posts
