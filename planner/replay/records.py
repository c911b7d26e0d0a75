"""The arrays that the compiled replay is given for a stream's calls."""

import numpy as np

from planner.arrays import Bools, Ints, least_first
from planner.replay.service import ServiceModel
from planner.replay.streams import Stream
from planner.replay.timing import EXTRA_DRAW, LUCK_DRAW, QUANTILES
from planner.simulation.state import CALL, Records
from planner.tuning.replay import Samples

NO_DRIVE = 1e-6  # the factor on travel for a unit that was already at the scene; zero would have no inverse
NODES_A_BATCH = 10_000


def call_records(model: ServiceModel, stream: Stream, shift: Ints, scored: Bools) -> Records:
    """Kinds by entries: the `CALL`, as a unit of that kind would serve it."""
    source = model.demand.jobs.call[stream.job]
    by_kind = np.zeros((len(model.kinds), len(stream.minute)), CALL)
    by_kind["minute"] = stream.minute
    by_kind["key"] = stream.key
    by_kind["node"] = stream.node
    by_kind["scored"] = scored
    by_kind["limit"] = model.urgency.limit_minutes[source]
    by_kind["queue"] = model.urgency.rank[source]
    by_kind["need"] = model.asks.need[stream.ask]
    # With less demand, the calls that no longer come stay as probes, so scenarios score the same calls.
    by_kind["takes_unit"] = stream.takes_unit & (stream.thinning_draw < model.conditions.demand_factor)
    for kind, calls in enumerate(by_kind):
        _fill_favoured(model, stream, kind, calls)
        _fill_response(model, stream, shift, kind, calls)
        _fill_job(model, stream, kind, calls)
    return by_kind


def _fill_favoured(model: ServiceModel, stream: Stream, kind: int, calls: Records) -> None:
    if (favoured := model.habits.of(kind).favoured) is None:
        return
    stands = np.flatnonzero(model.stands([kind]))
    stand_at = np.zeros(len(model.posts), np.int64)  # by station
    stand_at[model.site_of_post[stands]] = stands
    calls["has_favoured"] = favoured.post[stream.node] >= 0
    calls["favoured"] = stand_at[np.maximum(favoured.post[stream.node], 0)]
    calls["favoured_road"] = favoured.seeming_road[stream.node]


def _fill_response(model: ServiceModel, stream: Stream, shift: Ints, kind: int, calls: Records) -> None:
    """The delay and the travel curve, at each call's own quantiles."""
    timing, jobs = model.timing.of(kind), model.demand.jobs
    group = model.urgency.group[kind, jobs.call[stream.job]]
    calls["delay"] = timing.delay[shift, group, stream.delay_draw]
    calls["turnout"] = timing.turnout[shift, group, stream.delay_draw]
    curves = timing.drawn_curves(group, timing.factor(shift, stream.node), _draws(model, stream, kind))
    if timing.calibrated and kind in model.kinds.ambulances:
        job = model.asks.job[kind, stream.ask]
        curves *= np.where(jobs.at_scene[job] & (jobs.call[job] == jobs.call[stream.job]), NO_DRIVE, 1)
    start, root, pace = curves
    calls["start"] = start + stream.off_road_minutes
    calls["root"] = root
    calls["pace"] = pace


def _draws(model: ServiceModel, stream: Stream, kind: int) -> Ints:
    """A call's units share its handling. An engine has its own luck on the road, and any ambulance the call's."""
    if kind in model.kinds.ambulances:
        return stream.draws
    draws = stream.draws.copy()
    for column in (LUCK_DRAW, EXTRA_DRAW):
        # An odd multiplier mixes the key's low bits into the high ones, which then give the draw.
        multiplier = np.random.default_rng([kind, column]).integers(2**63, dtype=np.uint64) | np.uint64(1)
        draws[:, column] = (stream.family.astype(np.uint64) * multiplier >> np.uint64(32)) % np.uint64(len(QUANTILES))
    return draws


def _fill_job(model: ServiceModel, stream: Stream, kind: int, calls: Records) -> None:
    """How long each unit is busy, and where it is then."""
    jobs, job = model.demand.jobs, model.asks.job[kind, stream.ask]
    may_carry = model.asks.may_carry[stream.ask] & model.kinds.transports[kind]
    ends_at = stream.node.copy()
    diverted_minutes = np.zeros(len(calls))
    if model.hospitals:
        carried = np.flatnonzero(may_carry & (stream.transport_draw < model.transport_chance[job]))
        transport = model.transports.of(stream.node[carried], jobs.call[stream.job[carried]])
        ends_at[carried] = np.where(transport.possible, transport.ends_at, stream.node[carried])
        diverted_minutes[carried] = transport.further_road * model.timing.pace

    if np.isfinite(stated := model.kinds.busy_minutes[kind]):
        minutes = np.full(len(calls), stated)
    else:
        calls["own_drive"] = own_drive = model.timing.of(kind).calibrated & np.isfinite(jobs.after_minutes[job])
        minutes = np.where(own_drive, jobs.after_minutes[job], jobs.busy_minutes[job])
    added_minutes = np.where(may_carry, model.added_busy_minutes, model.config.service.return_minutes or 0)
    calls["busy"] = minutes + diverted_minutes + added_minutes

    if model.rules.routes.ticks.size:  # or else units never drive but to a call
        waypoints = model.atlas.waypoints
        calls["waypoint_row"] = waypoints.row[stream.node]
        calls["waypoint_offset"] = waypoints.offset[stream.node]
        calls["exit"] = waypoints.exit[ends_at]
        calls["exit_minutes"] = waypoints.exit_minutes[ends_at]
        calls["exit_km"] = waypoints.exit_km[ends_at]


def preferred_posts(model: ServiceModel, nodes: Ints) -> Ints:
    """Kinds by nodes by a few posts: those with the least dispatch minutes, the least first."""
    stands = [np.flatnonzero(model.stands([kind])) for kind in model.kinds.every]
    listed = min(Samples.NEAR_POSTS, len(stands[0]))
    posts = np.empty((len(stands), len(nodes), listed), np.uint16)
    for start in range(0, len(nodes), NODES_A_BATCH):
        batch = slice(start, start + NODES_A_BATCH)
        minutes = model.dispatch_minutes(nodes[batch])
        for kind, own in enumerate(stands):
            posts[kind, batch] = own[least_first(minutes[:, own] if model.kinds.are_named else minutes, listed)]
    return posts
