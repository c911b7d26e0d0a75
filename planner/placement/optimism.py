"""By how much a plan's figure on its own log overstates its share on fresh calls.

It has two parts, each pooled over the shifts: posts are chosen to suit the log, and the Poisson calls that judge a thin
shift come more evenly than real ones.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from planner.arrays import Bools, Floats, Ints
from planner.demand.surface import Surface
from planner.evaluation.basis import Basis, planning_sources, scored_calls
from planner.evaluation.judge import Judge
from planner.evaluation.sampler import Sampler
from planner.parallel import on_threads
from planner.placement.limits import offered_load, post_bounds
from planner.placement.search.cover import ALWAYS_FREE, Cover
from planner.placement.search.queueing import poisson_busy_chances
from planner.replay.sample import Sample
from planner.replay.service import Orders
from planner.study import Study
from planner.tuning.placement import Optimism


class Bases(NamedTuple):
    """The same calls, with what comes off each shift's figure."""

    fitted: Basis  # for the plan
    unfitted: Basis  # for a deployment that was not fitted to them, such as today's


class Half(NamedTuple):
    """Half of the log's days."""

    surface: Surface
    entries: Ints  # of the log's sample: its scored calls


class Availability(NamedTuple):
    """As `Cover` takes them."""

    busy: Floats
    absent: float


def planning_bases(sampler: Sampler, starts: Orders, workers: int | None) -> Bases:
    """`starts` are first orders of about the right size."""
    study = sampler.study
    sources = planning_sources(study, starts)
    smoothness = _smoothness(Judge(sampler, Basis(sources)), starts, workers)
    if smoothness > Optimism.TOO_SMOOTH:  # only the log's own times show what more units do about calls that bunch
        sources |= {shift: "logged" for shift in sources if scored_calls(study, shift) >= Optimism.FEWEST_OWN_CALLS}
    of_drawing = {shift: 0.0 if source == "logged" else smoothness for shift, source in sources.items()}
    of_fitting = _fitting(sampler, starts)
    of_both = {shift: round(optimism + of_fitting, 6) for shift, optimism in of_drawing.items()}
    return Bases(fitted=Basis(sources, True, of_both), unfitted=Basis(sources, True, of_drawing))


def _smoothness(judge: Judge, starts: Orders, workers: int | None) -> float:
    """What drawn calls flatter a deployment by, against the log's own times; shrunk by n / (n + noise) for n calls."""
    study = judge.study
    thin = [shift for shift, source in judge.basis.sources.items() if source != "logged" and scored_calls(study, shift)]
    if not thin:
        return 0.0
    roster = study.roster(starts)
    calls = np.array([scored_calls(study, shift) for shift in thin])
    figures = dict(on_threads(lambda shift: judge.figure(shift, roster), thin, workers))
    on_drawn = np.average([figures[shift] for shift in thin], weights=calls)
    on_logged = judge.sampler.sample("logged", thin).score(roster)
    return float(max(on_drawn - on_logged, 0) * calls.sum() / (calls.sum() + Optimism.NOISY_GAP_CALLS))


def _fitting(sampler: Sampler, starts: Orders) -> float:
    """What choosing posts to suit the log flatters them by: a mean over a few shifts, weighted by their calls."""
    study = sampler.study
    busiest_first = sorted(starts, key=lambda shift: -scored_calls(study, shift))
    tried = busiest_first[:: int(np.ceil(len(starts) / Optimism.SHIFTS_TRIED))]
    log = sampler.sample("logged", range(len(study.shifts)))
    gaps, calls = [], []
    for first, second in _splits(study):
        halves = [_half(study, log, first), _half(study, log, second)]
        for shift in tried:
            gaps.append(_gap(study, log, halves, shift, starts[shift]))
            calls.append(scored_calls(study, shift))
    if not sum(calls):
        return 0.0
    return max(Optimism.WHOLE_LOG * float(np.array(calls) @ gaps / sum(calls)), 0)


def _splits(study: Study) -> list[tuple[Bools, Bools]]:
    """Ways to halve the scored calls: by alternate days, and for a short log also by alternate twos and fours."""
    demand = study.demand
    day = demand.day if np.ptp(demand.day) >= Optimism.FEWEST_DAYS else np.arange(len(demand.day))
    count = Optimism.SHORT_LOG_SPLITS if demand.scored.sum() < Optimism.SHORT_LOG_CALLS else 1
    splits = []
    for power in range(count):
        is_first = day // 2**power % 2 == 0
        splits.append((demand.scored & is_first, demand.scored & ~is_first))
    return [(first, second) for first, second in splits if min(first.sum(), second.sum()) >= 2]


def _half(study: Study, log: Sample, calls: Bools) -> Half:
    surface = study.demand.surface_of(calls, like=study.demand.surface)
    return Half(surface, entries=np.flatnonzero(log.scored & calls[log.source]))


def _gap(study: Study, log: Sample, halves: Sequence[Half], shift: int, start: Ints) -> float:
    """Posts are chosen from each half, and scored on both. The quick model stands in for the search, which is slow.

    gap = mean over the halves of (value of its own posts on it - value of the other's posts on it)

    Both terms are on the same calls, so a half's own luck cancels.
    """
    # With kinds, the busiest that is planned stands for all.
    kind = int(np.argmax(np.bincount(study.kind_of_post[start], minlength=len(study.kinds)) * study.kinds.planned))
    start = start[study.kind_of_post[start] == kind]
    availability = _availability(study, shift, len(start))
    first_posts, second_posts = (_chosen_on(study, half, shift, start, availability) for half in halves)
    first, second = (_calls_of(study, log, half, shift, availability) for half in halves)
    first_gap = first.value(first_posts) - first.value(second_posts)
    second_gap = second.value(second_posts) - second.value(first_posts)
    return (first_gap + second_gap) / 2


def _availability(study: Study, shift: int, fleet: int) -> Availability:
    load = offered_load(study, shift)
    if study.policy.moves_free_units:
        return Availability(poisson_busy_chances(load, fleet), replace(study.policy, slack=0).absences.usual)
    return Availability(ALWAYS_FREE, absent=float(np.clip(load / max(fleet, 1), *Optimism.BUSY_SHARE)))


def _chosen_on(study: Study, half: Half, shift: int, start: Ints, availability: Availability) -> Ints:
    bounds = post_bounds(study, shift).only(study.stands(study.kind_of_post[start[:1]]))
    node, weight, off_road = half.surface.points(shift, Optimism.POINTS)
    model = Cover.of(study.covers(shift, node, off_road), weight, *availability)
    if len(start) > Optimism.IMPROVED_UNITS:
        return model.grown(bounds.kept, len(start), bounds)
    return model.improved(start, bounds)


def _calls_of(study: Study, log: Sample, half: Half, shift: int, availability: Availability) -> Cover:
    """The half's calls that judge the shift: its own and, where it is thin, those that it borrows from all shifts."""
    is_thin = planning_sources(study, [shift])[shift] != "logged"
    borrowed = study.demand.surface.borrowed[shift] if is_thin else 0.0
    in_shift = log.shift[half.entries] == shift
    weight = borrowed / max(len(half.entries), 1) + (1 - borrowed) * in_shift / max(in_shift.sum(), 1)
    used = np.flatnonzero(weight)
    used = used[:: 1 + len(used) // Optimism.SCORED_CALLS]
    shares = weight[used] / max(weight[used].sum(), 1e-9)
    return Cover.of(log.covers(half.entries[used]), shares, *availability)
