"""How much work falls on each post's first-due district, and the Poisson chance that it is too much."""

from dataclasses import dataclass

import numpy as np
from scipy.special import gammainc

from planner.arrays import Bools, Floats, Ints
from planner.study import Study
from planner.tuning.evaluation import Districts


@dataclass(frozen=True, eq=False)
class Workload:
    calls_per_hour: Floats  # by post
    load: Floats  # by post, in Erlangs: the mean number of units that its district keeps busy


def workload(study: Study, shift: int, staffed: Bools) -> Workload:
    """`staffed` is by post. Each kind's districts share its calls as the density surface does."""
    node, weight, _ = study.demand.surface.points(shift, Districts.POINTS)
    share = np.zeros(len(staffed))
    for kind in study.kinds.every:
        district = study.first_due(node, staffed & study.stands([kind])).post
        served = district >= 0
        share += np.bincount(district[served], weight[served], len(staffed))
    calls_per_hour = share * study.calls_per_hour(shift)
    if not study.kinds.are_named:
        return Workload(calls_per_hour, calls_per_hour * study.turnaround_minutes(shift) / 60)
    asking = study.asks.calls_by_first_kind(len(study.calls))[:, study.demand.like(shift)].mean(axis=1)
    minutes = study.minutes_by_kind(shift)
    return Workload(calls_per_hour * asking[study.kind_of_post], calls_per_hour * minutes[study.kind_of_post] / 60)


def all_busy_chance(load: Floats, units: Ints) -> Floats:
    """P(Poisson(load) >= units), which is the regularised lower incomplete gamma function."""
    return np.where(units > 0, gammainc(np.maximum(units, 1), load), 1.0)
