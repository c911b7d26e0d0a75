"""A fire service in the replay: the study's own first responders, or an engine at each of some fire stations.

Engines share no unit with the ambulances, so they are replayed apart, on the same calls with the same draws.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from planner.arrays import Bools, Floats, Ints
from planner.config.kinds import KindSettings, Response
from planner.config.policy import FirstResponseSettings
from planner.errors import InputError
from planner.evaluation.deployments import Deployed
from planner.evaluation.sampler import Sampler
from planner.model.kinds import stands_of
from planner.model.records import Post
from planner.network.waypoints import Atlas
from planner.replay.habits import Habits
from planner.replay.sample import Sample
from planner.replay.service import Orders
from planner.replay.timing import Timing
from planner.simulation.policies import OwnPost
from planner.simulation.state import NOBODY
from planner.study import Study

USUAL_BUSY_MINUTES = 20.0  # of an engine at a medical call, from dispatch to clear


class Arrivals(NamedTuple):
    """One entry for each logged call."""

    station: Ints  # that the unit came from; -1 if none can come, or the call is not replayed
    minutes: Floats


@dataclass(frozen=True, eq=False)
class FireService:
    study: Study  # in which every call asks for one first responder, and for nothing else
    orders: Orders
    kind: int

    @cached_property
    def _stands(self) -> Ints:
        """Those with a unit in some shift."""
        staffed = np.unique(np.concatenate(list(self.orders.values())))
        return staffed[self.study.kind_of_post[staffed] == self.kind]

    @property
    def stations(self) -> list[Post]:
        return [self.study.posts[stand] for stand in self._stands]

    @cached_property
    def _log(self) -> Sample:
        return Sampler(self.study).sample("logged", list(self.orders)).timed_by((self.kind,))

    def arrivals(self, is_sent: Bools) -> Arrivals:
        """Only the logged calls that it `is_sent` to keep a unit busy. The others are timed as if one had gone."""
        log = self._log
        stream = replace(log.stream, takes_unit=log.stream.takes_unit & is_sent[log.source])
        served = Sample(self.study, stream, log.scored).run(self.orders).served
        reached = log.scored & (served["post"] != NOBODY)
        station, minutes = np.full(len(is_sent), -1), np.full(len(is_sent), np.inf)
        station[log.source[reached]] = np.searchsorted(self._stands, served["post"][reached])
        minutes[log.source[reached]] = served["minutes"][reached]
        return Arrivals(station, minutes)


def own_fire_service(deployed: Deployed, name: str, settings: FirstResponseSettings) -> FireService:
    """The plan's units of that kind."""
    study, kind = deployed.study, deployed.study.kinds.names.index(name)
    kinds = dict(study.config.kinds)
    if settings.busy_minutes is not None:
        kinds[name] = kinds[name].model_copy(update={"busy_minutes": settings.busy_minutes})
    by_kind = [study.timing.of(each) for each in study.kinds.every]
    by_kind[kind] = _with_delay(by_kind[kind], settings.delay_minutes)
    config = study.config.model_copy(update={"kinds": kinds, "responses": (Response(send=((name,),)),)})
    study = replace(study, config=config, timing=replace(study.timing, by_kind=tuple(by_kind)))
    service = FireService(study, deployed.orders, kind)
    if not service.stations:
        raise InputError(f"the plan has no unit of {name}", "Give it some, or name a file with --fire-stations.")
    return service


def fire_service_at(
    stations: Sequence[Post], deployed: Deployed, name: str | None, settings: FirstResponseSettings
) -> FireService:
    """One engine at each. It has the times of the study's kind `name`, or else the ambulances' delay and pace."""
    study = deployed.study
    timing = replace(study.timing, by_kind=())
    busy_minutes: float | None = USUAL_BUSY_MINUTES
    if name is not None:
        timing = study.timing.of(study.kinds.names.index(name))
        busy_minutes = study.config.kinds[name].busy_minutes  # or else as the log has them
    timing = replace(_with_delay(timing, settings.delay_minutes), slower_turnout=None, slower_travel=None)

    # The kind that transports has no units here. With it, an engine has its own luck on the road, as in any study.
    name = name or "engine"
    engine = KindSettings(transports=False, busy_minutes=settings.busy_minutes or busy_minutes)
    kinds = {f"not {name}": KindSettings(), name: engine}
    posts = (*stations, *stands_of(stations, list(kinds)))
    nodes = study.network.nodes_of(stations)
    site_of_post = np.r_[np.arange(len(stations)), np.repeat(np.arange(len(stations)), len(kinds))]
    study = replace(
        study,
        config=study.config.model_copy(update={"kinds": kinds, "responses": (Response(send=((name,),)),)}),
        posts=posts,
        road_minutes=np.ascontiguousarray(study.network.minutes_from(nodes)[:, site_of_post]),
        atlas=Atlas(study.network, nodes, study.atlas.hospitals),
        timing=timing,
        habits=Habits(by_kind=(Habits(), Habits())),
        policy=OwnPost(),
        given={},
        closed={},
    )
    kind = study.kinds.names.index(name)
    return FireService(study, dict.fromkeys(deployed.orders, np.flatnonzero(study.stands([kind]))), kind)


def _with_delay(timing: Timing, minutes: float | None) -> Timing:
    if minutes is None:
        return timing
    delay = np.full_like(timing.delay, minutes)
    return replace(timing, delay=delay, turnout=np.minimum(timing.turnout, delay), slower_turnout=None)
