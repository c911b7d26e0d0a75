"""Kernel density by diffusion along the streets, so demand stays on land and on its side of a river."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from planner.arrays import Floats, Ints
from planner.demand.sites import Sites

LADDER = (2, 4, 8, 16, 32, 64, 128)  # smoothing steps to try; the least still blurs a lone call
BORROWING = np.linspace(1, 0, 11)  # shares of the all-shift surface to try; ties go to more
REPEAT_CALLS = 8  # a site with this many is a known source, such as a care home, and is not blurred
PRIOR_CALLS = 10  # what the smoothed shares of the bands count for, against the logged ones
FLOOR = 1e-3  # of demand spread evenly, only to keep a likelihood finite


@dataclass(frozen=True, eq=False)
class Surface:
    """Where each shift's calls come from. Its last row is all shifts together."""

    nodes: Ints  # the demand points
    weights: Floats  # shifts by points; each row adds up to 1
    off_road_minutes: Floats  # from each point's node to its calls
    steps: Ints  # of smoothing
    bandwidth_metres: Floats
    borrowed: Floats  # the share taken from the all-shift surface

    def points(self, shift: int, most: int = 50_000) -> tuple[Ints, Floats, Floats]:
        """The shift's nodes, weights and off-road minutes; an even sample where there are more than `most`."""
        weights = self.weights[shift].astype(float)
        kept = np.flatnonzero(weights)
        if len(kept) <= most:
            weights = weights[kept]
        else:
            kept, weights = np.unique(self.at_quantiles(shift, (np.arange(most) + 0.5) / most), return_counts=True)
        return self.nodes[kept], weights / weights.sum(), self.off_road_minutes[kept]

    def at_quantiles(self, shift: int, quantiles: Floats) -> Ints:
        """The points at which the shift's cumulative demand passes each quantile."""
        cumulative = self.weights[shift].cumsum(dtype=float)
        return np.searchsorted(cumulative, quantiles * cumulative[-1])

    def balanced(self, band: Ints, logged: Ints) -> "Surface":
        """Scaled, so that each band of nodes has about its share of the `logged` calls' nodes."""
        own = band[self.nodes]
        smoothed = np.bincount(own, self.weights[-1], band.max() + 1)
        wanted = np.bincount(band[logged], minlength=len(smoothed)) + PRIOR_CALLS * smoothed
        weights = self.weights * (wanted / np.maximum(smoothed, 1e-12)).astype(np.float32)[own]
        return replace(self, weights=weights / weights.sum(axis=1, keepdims=True, dtype=float).astype(np.float32))


def fit_surface(
    sites: Sites, node: Ints, shift: Ints, day: Ints, off_road: Floats, shifts: int, like: Surface | None = None
) -> Surface:
    """From located calls. Smoothing and borrowing are those under which alternate days predict each other.

    It peaks at single homes, so it is for planning only; `planner.privacy.density` is for showing.
    """
    site = sites.of_node[node]
    half = day % 2 if len(np.unique(day % 2)) == 2 else np.arange(len(day)) % 2
    halves = [_counts(sites, site[half == h], shift[half == h], shifts) for h in (0, 1)]
    steps, borrowed = _choose(sites, halves) if like is None else (like.steps, like.borrowed.copy())
    counts = halves[0] + halves[1]
    borrowed[counts.sum(axis=0) == 0] = 1
    smooth = np.zeros_like(counts)
    for done, spread in _diffuse(sites, counts, REPEAT_CALLS):
        smooth[:, steps == done] = spread[:, steps == done]
        if done == steps.max():
            break
    mixed = (1 - borrowed) * smooth + borrowed * smooth[:, -1:]
    # Within a site, demand sits where its calls were; in a site without calls, at the centre.
    calls = np.bincount(node, minlength=len(sites.of_node)).astype(float)
    off_road_total = np.bincount(node, off_road, len(calls))
    calls[sites.centre[(counts[:, -1] == 0) & mixed.any(axis=1)]] = 1
    nodes = np.flatnonzero(calls)
    site = sites.of_node[nodes]
    within = calls[nodes] / np.bincount(site, calls[nodes])[site]
    weights = np.ascontiguousarray((mixed[site] * within[:, None]).T, np.float32)
    bandwidth = np.array([sites.bandwidth_metres(step) for step in steps])
    return Surface(nodes, weights, off_road_total[nodes] / calls[nodes], steps, bandwidth, borrowed)


def _counts(sites: Sites, site: Ints, shift: Ints, shifts: int) -> Floats:
    """Sites by shifts, with the total as the last column."""
    counts = np.zeros((len(sites.centre), shifts + 1))
    np.add.at(counts, (site[shift >= 0], shift[shift >= 0]), 1)
    counts[:, -1] = np.bincount(site, minlength=len(counts))
    return counts


def _diffuse(sites: Sites, counts: Floats, repeat: float) -> Iterator[tuple[int, Floats]]:
    """Each column as shares, at each rung of the ladder."""
    shares = counts / np.maximum(counts.sum(axis=0), 1)
    fixed = shares * (counts[:, -1:] >= repeat)
    moving = shares - fixed
    for done in range(1, LADDER[-1] + 1):
        moving = sites.step @ moving
        if done in LADDER:
            yield done, fixed + moving


def _choose(sites: Sites, halves: list[Floats]) -> tuple[Ints, Floats]:
    """The steps and the borrowed share of each column, by cross-validated likelihood."""
    columns = halves[0].shape[1]

    def score(predicted: Floats, held: Floats) -> float:
        return float((held * np.log(predicted + FLOOR / len(sites.centre))).sum())

    # Only sites with a held-back call bear on the likelihood.
    seen = [[np.flatnonzero(held[:, c]) for c in range(columns)] for held in halves[::-1]]
    held = [[h[at, c] for c, at in enumerate(s)] for h, s in zip(halves[::-1], seen, strict=True)]
    own, pooled, pooled_scores = [], [], []
    for rung in zip(*(_diffuse(sites, half, REPEAT_CALLS / 2) for half in halves), strict=True):
        spreads = [spread for _, spread in rung]
        own.append([[spreads[h][seen[h][c], c] for c in range(columns)] for h in (0, 1)])
        pooled.append([spread[:, -1].copy() for spread in spreads])
        pooled_scores.append(sum(score(own[-1][h][-1], held[h][-1]) for h in (0, 1)))
        if len(pooled_scores) - np.argmax(pooled_scores) > 3:  # no shift wants eight times the steps
            break
    best = int(np.argmax(pooled_scores))
    steps, borrowed = np.full(columns, LADDER[best]), np.zeros(columns)
    for c in range(columns - 1):
        other = [pooled[best][h][seen[h][c]] for h in (0, 1)]
        scores = [
            [sum(score((1 - w) * rung[h][c] + w * other[h], held[h][c]) for h in (0, 1)) for w in BORROWING]
            for rung in own
        ]
        rung_index, share_index = divmod(int(np.argmax(scores)), len(BORROWING))
        borrowed[c] = BORROWING[share_index]
        steps[c] = LADDER[best if borrowed[c] == 1 else rung_index]
    return steps, borrowed
