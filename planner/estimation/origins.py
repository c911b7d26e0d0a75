"""Where each unit was when it was sent."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from planner.arrays import Floats, Ints
from planner.demand.jobs import successive
from planner.estimation.stations import Homes
from planner.estimation.travel import Origins
from planner.replay import streams
from planner.replay.sample import Sample
from planner.replay.service import ServiceModel
from planner.simulation import engine
from planner.simulation.roster import depths
from planner.simulation.state import Records, new_fleet

BACK_MINUTES = 30  # after a job at an unknown place, by when its unit is surely back
LOGGED = 0  # the purpose of the log's random draws; see `Sampler`


class LogReplay:
    """The log's own calls and busy times, under today's move-up policy. No travel time needs to be known for it."""

    def __init__(self, model: ServiceModel, last: int | None = None) -> None:
        """`last` keeps only so many of the latest entries."""
        stream = streams.logged(model.demand, np.random.default_rng([model.config.study.seed, LOGGED]))
        stream = stream[np.arange(len(stream.minute))[-(last or 0) :]]
        self.model = replace(model, timing=replace(model.timing, calibrated=False))
        self.model = self.model.with_policy(model.todays_policy)
        self.sample = Sample(self.model, stream, stream.first)
        self.call = self.sample.source[stream.first]  # of each scored entry

    @cached_property
    def _calls_near(self) -> Ints:
        post = self.model.nearest(self.model.demand.node[self.call], self.model.stations)[0]
        return np.bincount(post[post >= 0], minlength=len(self.model.posts))

    def run(self, units: Ints) -> Records:
        """The scored entries, given shifts by posts. The busiest posts lead the posting order."""
        orders = {}
        for shift, own in enumerate(units):
            order = np.repeat(np.arange(len(own)), own)
            orders[shift] = order[np.lexsort((-self._calls_near[order], depths(order)))]
        return self.sample.run(orders).served[self.sample.scored]

    def by_call(self, values: Floats) -> Floats:
        spread = np.full(len(self.model.calls), np.nan)
        spread[self.call] = np.where(np.isfinite(values), values, np.nan)
        return spread


def replayed_origins(log: LogReplay, units: Ints) -> Origins:
    """The likely origins under a deployment. Each may be wrong; together they have the right distribution."""
    demand, nearest = log.model.demand, np.full(len(log.call), np.nan)
    for shift, own in enumerate(units):
        at = demand.shift[log.call] == shift
        nearest[at] = log.model.nearest(demand.node[log.call[at]], own > 0)[1]
    return Origins(log.by_call(log.run(units)["road"]), log.by_call(nearest), sure=False)


def traced_origins(log: LogReplay, homes: Homes) -> Origins:
    """Each named unit was at its station, or on the way there from its previous job."""
    model, sample = log.model, log.sample
    demand, jobs, calls = model.demand, model.demand.jobs, len(model.calls)
    road = np.where(homes.known[:calls] & demand.scored, model.road_minutes[demand.node, homes.post[:calls]], np.nan)
    earlier, later = successive(jobs.unit, jobs.start)
    kept = later < calls
    kept[kept] = np.isfinite(road[later[kept]])
    earlier, later = earlier[kept], later[kept]
    since = jobs.start[later] - jobs.end[earlier]
    if model.drives and len(later):
        entry = np.empty(len(jobs.call), np.int64)
        entry[sample.stream.job] = np.arange(len(sample.stream.job))
        traced, fleet = np.empty(len(later)), new_fleet(model.roster({0: np.zeros(1, np.int64)}), 1, 1)
        before, call = sample.calls[entry[earlier]], sample.calls[entry[later]]
        engine.retrace(model.rules, fleet, before, call, homes.post[later], np.maximum(since, 0), traced)
        road[later] = traced
    unsure = ~jobs.timed[earlier] | (demand.node[jobs.call[earlier]] < 0)
    road[later[(since < -1) | (unsure & (since < BACK_MINUTES))]] = np.nan
    road[np.isinf(road)] = np.nan
    return Origins(road, road, sure=True)
