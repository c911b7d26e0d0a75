"""Units at sites, and how far from the best they may be."""

from dataclasses import dataclass

from planner.arrays import Ints
from planner.tuning.solver import Precision


@dataclass(frozen=True, eq=False)
class Solution:
    units: Ints  # at each site
    gap: float | None  # relative to the bound; None where there is none
    timed_out: bool


def relative_gap(value: float, bound: float | None) -> float | None:
    """|bound - value| over the larger of the two, which serves for a maximum and for a minimum."""
    if bound is None:
        return None
    gap = abs(bound - value) / max(bound, value, Precision.TINY)
    return round(float(gap), Precision.GAP_DECIMALS)
