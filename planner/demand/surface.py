"""Kernel density by diffusion along the streets, so demand stays on land and on its side of a river."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from planner.arrays import Bools, Floats, Ints
from planner.demand.sites import Sites
from planner.demand.smoothing import ALL_SHIFTS, Choice, choose_smoothing, smooth
from planner.tuning.demand import Smoothing


class DemandPoints(NamedTuple):
    """One entry a point."""

    nodes: Ints
    weights: Floats  # they add up to 1
    off_road_minutes: Floats


@dataclass(frozen=True, eq=False, kw_only=True)
class Surface:
    """Where each shift's calls come from. Arrays by shift end with an entry for all shifts together."""

    nodes: Ints  # the demand points
    weights: Floats  # shifts by points; each row adds up to 1
    off_road_minutes: Floats  # by point: the mean from its node to its calls
    steps: Ints  # by shift: of smoothing
    bandwidth_metres: Floats  # by shift
    borrowed: Floats  # by shift: the share taken from the all-shift surface

    def points(self, shift: int, most: int = Smoothing.MOST_POINTS) -> DemandPoints:
        """The points at which the shift has demand; an even sample of them where there are more than `most`."""
        point = np.flatnonzero(self.weights[shift])
        weights = self.weights[shift, point].astype(float)
        if len(point) > most:
            sampled = self.at_quantiles(shift, (np.arange(most) + 0.5) / most)
            point, weights = np.unique(sampled, return_counts=True)
        return DemandPoints(self.nodes[point], weights / weights.sum(), self.off_road_minutes[point])

    def at_quantiles(self, shift: int, quantiles: Floats) -> Ints:
        """The points at which the shift's cumulative demand passes each quantile."""
        cumulative = self.weights[shift].cumsum(dtype=float)
        return np.searchsorted(cumulative, quantiles * cumulative[-1])

    def balanced(self, band: Ints, call_node: Ints) -> "Surface":
        """Scaled so that each band has about the share of demand that it has of those calls. `band` is by node.

        Smoothing carries demand out of towns, and so away from the stations; this brings it back.
        """
        band_of_point = band[self.nodes]
        smoothed_share = np.bincount(band_of_point, self.weights[ALL_SHIFTS], band.max() + 1)
        logged_calls = np.bincount(band[call_node], minlength=len(smoothed_share))
        wanted_calls = logged_calls + Smoothing.BAND_PRIOR_CALLS * smoothed_share
        scale = (wanted_calls / np.maximum(smoothed_share, 1e-12)).astype(np.float32)
        weights = self.weights * scale[band_of_point]
        totals = weights.sum(axis=1, keepdims=True, dtype=float).astype(np.float32)
        return replace(self, weights=weights / totals)


def fit_surface(
    sites: Sites,
    *,
    node: Ints,
    shift: Ints,
    day: Ints,
    off_road_minutes: Floats,
    shifts: int,
    like: Surface | None = None,
) -> Surface:
    """From located calls, with an entry for each in the arrays, and the number of shifts.

    Smoothing and borrowing are those under which alternate days predict each other, or else those of `like`.
    It peaks at single homes, so it is for planning only; `planner.privacy.density` is for showing.
    """
    site = sites.of_node[node]
    odd = _on_odd_days(day)
    even_counts = _count_calls(sites, site[~odd], shift[~odd], shifts)
    odd_counts = _count_calls(sites, site[odd], shift[odd], shifts)
    counts = even_counts + odd_counts
    choice = choose_smoothing(sites, even_counts, odd_counts) if like is None else Choice(like.steps, like.borrowed)

    without_calls = counts.sum(axis=0) == 0
    borrowed = np.where(without_calls, 1, choice.borrowed)
    smoothed = smooth(sites, counts, choice.steps)
    site_shares = (1 - borrowed) * smoothed + borrowed * smoothed[:, ALL_SHIFTS, None]

    # Within a site, demand sits where its calls were; in a site without calls, at the centre.
    node_calls = np.bincount(node, minlength=len(sites.of_node)).astype(float)
    only_smoothed_into = (counts[:, ALL_SHIFTS] == 0) & site_shares.any(axis=1)
    node_calls[sites.centre[only_smoothed_into]] = 1
    points = np.flatnonzero(node_calls)
    point_calls = node_calls[points]
    point_site = sites.of_node[points]
    share_of_site = point_calls / np.bincount(point_site, point_calls)[point_site]
    point_shares = site_shares[point_site] * share_of_site[:, None]

    return Surface(
        nodes=points,
        weights=np.ascontiguousarray(point_shares.T, np.float32),
        off_road_minutes=np.bincount(node, off_road_minutes, len(node_calls))[points] / point_calls,
        steps=choice.steps,
        bandwidth_metres=np.array([sites.bandwidth_metres(steps) for steps in choice.steps]),
        borrowed=borrowed,
    )


def _on_odd_days(day: Ints) -> Bools:
    """About half the calls: those of odd days, or every other call if the days do not divide so."""
    odd = day % 2 == 1
    if odd.any() and not odd.all():
        return odd
    return np.arange(len(day)) % 2 == 1


def _count_calls(sites: Sites, site: Ints, shift: Ints, shifts: int) -> Floats:
    """Sites by shifts, and a last column with every call, those in no shift too."""
    counts = np.zeros((len(sites), shifts + 1))
    in_a_shift = shift >= 0
    np.add.at(counts, (site[in_a_shift], shift[in_a_shift]), 1)
    counts[:, ALL_SHIFTS] = np.bincount(site, minlength=len(sites))
    return counts
