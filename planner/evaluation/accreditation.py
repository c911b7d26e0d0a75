"""The 90th percentiles that accreditation asks for, straight from the log."""

from dataclasses import dataclass

import numpy as np

from planner.arrays import Floats, Ints
from planner.model.records import Calls
from planner.study import Study

INTERVALS = ("call_handling", "turnout", "travel", "total")


@dataclass(frozen=True, kw_only=True)
class Percentiles:
    """The emergencies of one zone and priority. The tuples follow `INTERVALS`."""

    zone: str | None  # None is all calls, those in no zone included
    priority: str | None  # None is every priority; "" is the calls without one
    calls: int
    timed: tuple[int, ...]  # the calls that have both stamps of the interval
    p90_minutes: tuple[float | None, ...]  # None where those are no crowd


def logged_percentiles(study: Study) -> tuple[Percentiles, ...]:
    """All calls and then each zone, with the most urgent priority first. Groups without a figure are left out."""
    emergencies = np.flatnonzero(study.calls.emergency)
    intervals = _interval_minutes(study.calls)
    priorities = _most_urgent_first(study, emergencies)
    rows = []
    for zone, in_zone in _by_zone(study, emergencies).items():
        for priority, calls in _by_priority(study, in_zone, priorities).items():
            timed = [calls[minutes[calls] >= 0] for minutes in intervals]
            p90 = tuple(_p90(study, minutes, known) for minutes, known in zip(intervals, timed, strict=True))
            if any(figure is not None for figure in p90):
                counts = tuple(len(known) for known in timed)
                rows.append(Percentiles(zone=zone, priority=priority, calls=len(calls), timed=counts, p90_minutes=p90))
    return tuple(rows)


def _interval_minutes(calls: Calls) -> list[Floats]:
    """For each of `INTERVALS`, by call; NaN where a stamp is missing."""
    call_handling = calls.dispatched_after
    turnout = calls.en_route_after - calls.dispatched_after
    travel = calls.on_scene_after - calls.en_route_after
    return [call_handling, turnout, travel, calls.on_scene_after]


def _most_urgent_first(study: Study, calls: Ints) -> Ints:
    """The priorities that those calls have, as indices into the names of `Demand.priorities`."""
    _, priority_of_call = study.demand.priorities
    present, first_with_it = np.unique(priority_of_call[calls], return_index=True)
    rank = study.urgency.rank[calls[first_with_it]]
    return present[np.argsort(rank, kind="stable")]


def _by_zone(study: Study, calls: Ints) -> dict[str | None, Ints]:
    groups: dict[str | None, Ints] = {None: calls}
    for index, zone in enumerate(study.zones):
        groups[zone.name] = calls[study.zoning.of_call[calls, index]]
    return groups


def _by_priority(study: Study, calls: Ints, priorities: Ints) -> dict[str | None, Ints]:
    names, priority_of_call = study.demand.priorities
    groups: dict[str | None, Ints] = {None: calls}
    if len(priorities) > 1:
        for priority in priorities:
            groups[str(names[priority])] = calls[priority_of_call[calls] == priority]
    return groups


def _p90(study: Study, minutes: Floats, calls: Ints) -> float | None:
    """The shortest logged time that nine calls in ten kept to."""
    if not study.places.are_a_crowd(calls):
        return None
    return float(np.quantile(minutes[calls], 0.9, method="inverted_cdf"))
