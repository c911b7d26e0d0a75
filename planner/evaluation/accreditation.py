"""The 90th percentiles that accreditation asks for, straight from the log."""

from dataclasses import dataclass

import numpy as np

from planner.arrays import Floats, Ints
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
    calls, (names, priority) = study.calls, study.demand.priorities
    dispatched, en_route, on_scene = calls.dispatched_after, calls.en_route_after, calls.on_scene_after
    intervals = dispatched, en_route - dispatched, on_scene - en_route, on_scene
    emergencies = np.flatnonzero(calls.emergency)
    zones: dict[str | None, Ints] = {None: emergencies}
    zones |= {zone.name: emergencies[study.zoning.of_call[emergencies, i]] for i, zone in enumerate(study.zones)}
    present, first = np.unique(priority[emergencies], return_index=True)
    ranked = present[np.argsort(study.urgency.rank[emergencies[first]], kind="stable")]
    rows = []
    for zone, inside in zones.items():
        groups: dict[str | None, Ints] = {None: inside}
        groups |= {str(names[each]): inside[priority[inside] == each] for each in ranked if len(ranked) > 1}
        for name, own in groups.items():
            timed = [own[minutes[own] >= 0] for minutes in intervals]
            p90 = tuple(_p90(study, minutes, known) for minutes, known in zip(intervals, timed, strict=True))
            if any(figure is not None for figure in p90):
                counts = tuple(map(len, timed))
                rows.append(Percentiles(zone=zone, priority=name, calls=len(own), timed=counts, p90_minutes=p90))
    return tuple(rows)


def _p90(study: Study, minutes: Floats, calls: Ints) -> float | None:
    """The shortest logged time that nine calls in ten kept to."""
    return float(np.quantile(minutes[calls], 0.9, method="inverted_cdf")) if study.places.are_a_crowd(calls) else None
