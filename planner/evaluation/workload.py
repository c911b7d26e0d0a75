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
    turnaround_minutes: float  # for which one call keeps units busy, on average

    @property
    def load(self) -> Floats:
        """By post, in Erlangs: the mean number of units that its district keeps busy."""
        return self.calls_per_hour * self.turnaround_minutes / 60


def workload(study: Study, shift: int, staffed: Bools) -> Workload:
    """`staffed` is by post. The districts share the shift's calls as the density surface does."""
    node, weight, _ = study.demand.surface.points(shift, Districts.POINTS)
    district = study.first_due(node, staffed).post
    served = district >= 0
    share = np.bincount(district[served], weight[served], len(staffed))
    return Workload(share * study.calls_per_hour(shift), float(study.turnaround_minutes(shift)))


def all_busy_chance(load: Floats, units: Ints) -> Floats:
    """P(Poisson(load) >= units), which is the regularised lower incomplete gamma function."""
    return np.where(units > 0, gammainc(np.maximum(units, 1), load), 1.0)
