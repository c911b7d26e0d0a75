"""Where each unit was when it was sent: traced from its previous job, or else guessed by replaying the log."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from planner.arrays import Floats, Ints
from planner.demand.jobs import JobPairs, successive
from planner.estimation.passes import StationJobs
from planner.estimation.stations import Homes
from planner.replay import streams
from planner.replay.habits import Habits
from planner.replay.sample import Sample
from planner.replay.service import Orders, ServiceModel
from planner.simulation import engine
from planner.simulation.roster import depths, make_roster
from planner.simulation.state import Records, new_fleets
from planner.tuning.demand import JobTimes
from planner.tuning.estimation import HomeStations

LOGGED = 0  # beside the study's seed, it seeds the log's random draws; `Sampler` has the numbers for other calls


@dataclass(frozen=True, eq=False)
class Origins:
    """Where each call's unit set out from, as far as it can be told. One entry a call."""

    road: Floats  # minutes from there; NaN where unknown
    distance: Floats  # what trips are grouped by: those minutes if they are sure, and else the nearest staffed post's
    station: Ints  # the post that it stood at; -1 where it was on the road, or that is unknown
    sure: bool  # the log tells each; or else the origins are right only as a distribution
    source: str = ""  # in words


class LogReplay:
    """The log's own calls and busy times, under today's move-up policy. No travel time needs to be known for it."""

    def __init__(self, model: ServiceModel, last: int | None = None) -> None:
        """`last` keeps only so many of the latest entries."""
        stream = streams.logged(model.demand, np.random.default_rng([model.config.study.seed, LOGGED]))
        if last is not None:
            stream = stream[np.arange(len(stream.minute))[-last:]]
        self.model = replace(model, timing=replace(model.timing, calibrated=False), policy=model.todays_policy)
        self.sample = Sample(self.model, stream, stream.first)
        self.call = self.sample.source[stream.first]  # of each scored entry
        self._with_favoured = self.sample  # which has each call's favoured post in it

    def latest(self, calls: int) -> "LogReplay":
        """Of about so many calls, if it has more."""
        return LogReplay(self.model, last=calls) if len(self.call) > calls else self

    def run(self, units: Ints) -> Records:
        """What became of the scored entries, given shifts by posts."""
        return self.sample.run(self.orders(units)).served[self.sample.scored]

    def orders(self, units: Ints) -> Orders:
        """The log does not tell them. Every post's first unit is put before any second, the busiest first."""
        orders = {}
        for shift, by_post in enumerate(units):
            order = np.repeat(np.arange(len(by_post)), by_post)
            orders[shift] = order[np.lexsort((-self._calls_near[order], depths(order)))]
        return orders

    def reruns(self, units: Ints, habits: Habits, count: int) -> Iterator[Records]:
        """What became of every entry under those habits, in so many replays that each have other luck."""
        if self._with_favoured.model.habits.favoured is not habits.favoured:
            self._with_favoured = Sample(replace(self.model, habits=habits), self.sample.stream, self.sample.scored)
        roster = self.model.roster(self.orders(units))
        rules = self.model.rules_with(habits)
        for number in range(count):
            yield self._with_favoured.rerolled(number).run(roster, rules).served

    def by_call(self, values: Floats) -> Floats:
        """From scored entries to logged calls; NaN for the others, and in place of infinity."""
        by_call = np.full(len(self.model.calls), np.nan)
        by_call[self.call] = np.where(np.isfinite(values), values, np.nan)
        return by_call

    @cached_property
    def _calls_near(self) -> Ints:
        """By post."""
        post = self.model.nearest(self.model.demand.node[self.call], self.model.stations).post
        return np.bincount(post[post >= 0], minlength=len(self.model.posts))


def replayed_origins(log: LogReplay, units: Ints, habits: Habits) -> Origins:
    """The likely origins under a deployment. Each may be wrong; together they have the right distribution."""
    demand = log.model.demand
    from_nearest = np.full(len(log.call), np.nan)
    for shift, by_post in enumerate(units):
        in_shift = demand.shift[log.call] == shift
        from_nearest[in_shift] = log.model.nearest(demand.node[log.call[in_shift]], by_post > 0).road
    served = next(log.reruns(units, habits, 1))[log.sample.scored]
    station = np.full(len(demand.node), -1)
    station[log.call] = np.where(served["from_post"], served["post"], -1)
    return Origins(
        road=log.by_call(served["road"]),
        distance=log.by_call(from_nearest),
        station=station,
        sure=False,
        source="replaying the log against today's deployment",
    )


def column_origins(model: ServiceModel, homes: Homes) -> Origins:
    """Each unit was at the log's station, unless one from there had just cleared, and may have been on the road."""
    demand, jobs = model.demand, model.demand.jobs
    calls = len(model.calls)
    station = homes.post[:calls]
    by_station = StationJobs(homes.post[homes.known], jobs.start[homes.known], jobs.end[homes.known])
    may_be_on_road = by_station.out_at(station, jobs.start[:calls], from_end=True) > 0
    road = model.road_minutes[demand.node, station].astype(float)
    is_sure = homes.known[:calls] & demand.scored & np.isfinite(road) & ~may_be_on_road
    road[~is_sure] = np.nan
    return Origins(
        road=road, distance=road, station=np.where(is_sure, station, -1), sure=True, source="the log's station"
    )


def traced_origins(log: LogReplay, homes: Homes) -> Origins:
    """Each named unit was at its station, or on the way there from its previous job."""
    model = log.model
    demand, jobs = model.demand, model.demand.jobs
    calls = len(model.calls)
    from_station = model.road_minutes[demand.node, homes.post[:calls]]
    road = np.where(homes.known[:calls] & demand.scored, from_station, np.nan)

    earlier, later = pairs = _with_known_trip(successive(jobs.unit, jobs.start), road)
    free_for = jobs.start[later] - jobs.end[earlier]  # minutes
    if model.drives and len(later):
        road[later] = _retraced(log, pairs, homes.post[later], np.maximum(free_for, 0))

    overlaps = free_for < -JobTimes.OVERLAP_MINUTES
    cleared_who_knows_where = ~jobs.timed[earlier] | (demand.node[jobs.call[earlier]] < 0)
    may_be_anywhere = cleared_who_knows_where & (free_for < HomeStations.BACK_MINUTES)
    road[later[overlaps | may_be_anywhere]] = np.nan
    road[np.isinf(road)] = np.nan
    station = np.where(road == from_station, homes.post[:calls], -1)
    return Origins(road=road, distance=road, station=station, sure=True, source="each unit's station and previous job")


def _with_known_trip(pairs: JobPairs, road: Floats) -> JobPairs:
    """The pairs whose later job is a call's first, with a known drive from its station. `road` is by call."""
    is_kept = np.isin(pairs.later, np.flatnonzero(np.isfinite(road)))  # a call's first job has the call's index
    return JobPairs(pairs.earlier[is_kept], pairs.later[is_kept])


def _retraced(log: LogReplay, pairs: JobPairs, station: Ints, free_for: Floats) -> Floats:
    """The road minutes to each later job, of a unit that has been heading for its station since the earlier one."""
    sample = log.sample
    entry_of_job = np.empty(len(log.model.demand.jobs.call), np.int64)
    entry_of_job[sample.stream.job] = np.arange(len(sample.stream.job))
    previous, calls = sample.calls[entry_of_job[pairs.earlier]], sample.calls[entry_of_job[pairs.later]]
    one_unit = new_fleets(make_roster([np.zeros(1, np.int64)], log.model.kind_of_post))
    road = np.empty(len(calls))
    engine.retrace(log.model.rules, one_unit, previous, calls, station, free_for, road)
    return road
