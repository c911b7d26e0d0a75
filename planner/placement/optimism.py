"""By how much a plan's figure on its own log overstates its share on fresh calls."""

from collections.abc import Mapping, Sequence

import numpy as np
from scipy.special import pdtr

from planner.arrays import Bools, Ints
from planner.evaluation.judge import Basis, Judge, planning_sources, scored_calls
from planner.evaluation.sampler import Sampler
from planner.parallel import on_threads
from planner.placement.bounds import offered_load, post_bounds
from planner.placement.cover import Cover
from planner.placement.search.moving import ABSENT

SHIFTS_TRIED, POINTS = 4, 6_000
# From half the days to all of them. Optimism falls as 1/n where the best posts are clear, and else as 1/sqrt(n).
WHOLE_LOG = 0.6
TOO_SMOOTH, FEWEST_OWN_CALLS = 0.015, 200
EVEN_TRUST_CALLS = 3_000  # with so many, the chance in a measured gap is as large as such gaps are


def planning_basis(sampler: Sampler, starts: Mapping[int, Ints], workers: int | None) -> tuple[Basis, Basis]:
    """The basis for a plan, and the same calls for a deployment that was not fitted to them.

    `starts` are first orders of about the right size. Both parts of the optimism are pooled over the shifts.
    """
    sources = planning_sources(sampler.study, starts)
    smooth = _smoothness(Judge(sampler, Basis(sources)), starts, workers)
    if smooth > TOO_SMOOTH:  # this log's calls bunch, and only its own times show what more units do about that
        sources |= {shift: "logged" for shift in sources if scored_calls(sampler.study, shift) >= FEWEST_OWN_CALLS}
    unfitted = {shift: smooth * (source != "logged") for shift, source in sources.items()}
    fitting = _fitting(sampler, starts)
    return Basis(sources, True, {shift: round(gap + fitting, 6) for shift, gap in unfitted.items()}), Basis(
        sources, True, unfitted
    )


def _smoothness(judge: Judge, starts: Mapping[int, Ints], workers: int | None) -> float:
    """Drawn calls come more evenly than real ones: what they flatter a deployment by, against the log's own times."""
    study = judge.study
    thin = [shift for shift, source in judge.basis.sources.items() if source != "logged" and scored_calls(study, shift)]
    if not thin:
        return 0.0
    roster, calls = study.roster(starts), np.array([scored_calls(study, shift) for shift in thin])
    drawn = dict(on_threads(lambda shift: judge.figure(shift, roster), thin, workers))
    gap = np.average([drawn[shift] for shift in thin], weights=calls) - judge.sampler.sample("logged", thin).score(
        roster
    )
    return float(max(gap, 0) * calls.sum() / (calls.sum() + EVEN_TRUST_CALLS))


def _fitting(sampler: Sampler, starts: Mapping[int, Ints]) -> float:
    """Posts are chosen from half the days, and scored on that half and on the other; then the halves change places.

    Each half's own luck cancels. The quick model stands in for the search, which would take too long.
    """
    study, demand = sampler.study, sampler.demand
    shifts = sorted(starts, key=lambda shift: -scored_calls(study, shift))
    shifts = shifts[:: -(-len(shifts) // SHIFTS_TRIED)]
    day = demand.day if np.ptp(demand.day) >= 3 else np.arange(len(demand.day))
    gaps = []
    for split in range(3 if demand.scored.sum() < 10_000 else 1):
        halves = [demand.scored & (day >> split & 1 == half) for half in (0, 1)]
        if min(half.sum() for half in halves) >= 2:
            gaps += _gaps(sampler, halves, {shift: starts[shift] for shift in shifts})
    calls = np.array([calls for _, calls in gaps])
    return max(WHOLE_LOG * float(calls @ [gap for gap, _ in gaps] / calls.sum()), 0) if calls.sum() else 0.0


def _gaps(sampler: Sampler, halves: Sequence[Bools], starts: Mapping[int, Ints]) -> list[tuple[float, int]]:
    """For each shift, the optimism and the calls behind it."""
    study, demand, bounds = sampler.study, sampler.demand, post_bounds(sampler.study)
    surfaces, gaps = [demand.surface_of(half, like=demand.surface) for half in halves], []
    log = sampler.sample("logged", range(len(study.shifts)))
    for shift, start in starts.items():
        load, moves = offered_load(study, shift), study.config.move_ups.policy == "full"
        busy = np.diff(pdtr(np.arange(len(start)), load), prepend=0) if moves else np.ones(1)
        absent = ABSENT["full"][1] if moves else float(np.clip(load / max(len(start), 1), 0.05, 0.9))
        chosen, seen = [], []
        for half, surface in zip(halves, surfaces, strict=True):
            node, weight, off_road = surface.points(shift, POINTS)
            cover = Cover.of(study.covers(shift, node, off_road), weight, busy, absent)
            chosen.append(
                cover.improved(start, bounds) if len(start) <= 60 else cover.grown(bounds.kept, len(start), bounds)
            )
            # The calls that judge the shift: its own and, where it is thin, those that it borrows.
            at = np.flatnonzero(log.scored & half[log.source])
            own, borrowed = (
                log.shift[at] == shift,
                demand.surface.borrowed[shift] * (planning_sources(study, [shift])[shift] != "logged"),
            )
            weight = borrowed / max(len(at), 1) + (1 - borrowed) * own / max(own.sum(), 1)
            kept = np.flatnonzero(weight)[:: 1 + np.count_nonzero(weight) // 20_000]
            seen.append(Cover.of(log.covers(at[kept]), weight[kept] / max(weight[kept].sum(), 1e-9), busy, absent))
        gap = sum(seen[h].value(chosen[h]) - seen[h].value(chosen[1 - h]) for h in (0, 1)) / 2
        gaps.append((gap, scored_calls(study, shift)))
    return gaps
