"""The three deployments that answer a scenario."""

from collections.abc import Collection, Mapping
from dataclasses import replace

import numpy as np

from planner.arrays import Bools, Ints
from planner.errors import InputError
from planner.evaluation.sample import Staffing
from planner.evaluation.sampler import Sampler
from planner.parallel import on_threads
from planner.placement.bounds import Bounds, post_bounds
from planner.placement.expected import top_up
from planner.placement.search import REAL_GAIN, Search
from planner.scenarios.scenario import Scenario


def replan(
    sampler: Sampler,
    baseline: Staffing,
    scenario: Scenario,
    optimised: bool,
    earlier: Mapping[str, Collection[str]],
    workers: int | None,
) -> tuple[Staffing, Staffing, Staffing]:
    """Lost, moved and restored. `sampler` is under the scenario's conditions; `earlier` closures stay.

    Only an `optimised` baseline is rearranged freely. In any other, just the displaced units move:
    tidying the rest would credit the closure with gains that could be had without it.
    """
    study, limits = sampler.study, post_bounds(sampler.study)
    baseline = {shift: np.pad(units, (0, len(scenario.add_posts))) for shift, units in baseline.items()}
    everywhere = replace(scenario, unattended=()).changes_conditions
    closed, absent = (np.array([p.id in ids for p in study.posts]) for ids in (scenario.close, scenario.unattended))
    chosen = {s: scenario.covers(study.shifts[s].name) for s in baseline}
    gone = {shift: (closed | absent) & chosen[shift] for shift in baseline}
    usable = {s: ~gone[s] & [p.id not in earlier.get(study.shifts[s].name, ()) for p in study.posts] for s in baseline}
    bounds = {
        s: Bounds(np.minimum(limits.low, units) * usable[s], np.maximum(limits.high, units) * usable[s])
        for s, units in baseline.items()
    }
    touched = [s for s, u in baseline.items() if everywhere or u[gone[s]].any() or (scenario.add_units and chosen[s])]

    def one(shift: int) -> tuple[Ints, Ints, Ints]:
        units, more = baseline[shift], scenario.add_units * chosen[shift]
        polished = units if optimised and not everywhere else None
        search, kept = Search(sampler, shift, bounds[shift], baseline, polished), units * ~gone[shift]
        if more < 0 and units.sum() + more < max(bounds[shift].low.sum(), 1):
            raise InputError(f"{study.shifts[shift].name} cannot spare {-more} units", "Remove fewer.")
        lost = _resize(search, kept, int(kept.sum()) + more) + units * (gone[shift] & ~closed)
        moved = _resize(search, kept, int(units.sum()) + more)
        if optimised:
            moved = search.polish(moved)
        else:
            moved = Search(sampler, shift, Bounds(np.minimum(kept, moved), bounds[shift].high), baseline).polish(moved)
            moved = _staff_new_posts(
                search, baseline, moved, np.arange(len(units)) >= len(units) - len(scenario.add_posts)
            )
        restored = search.grow(moved)
        if optimised and (everywhere or more or restored.sum() > moved.sum()):
            restored = search.fewest(restored)
            if not (everywhere or more) and restored.sum() < moved.sum():  # a closure saves no units
                restored = moved
            if restored.sum() == moved.sum():  # the longer search may have found a better place for the same fleet
                moved = restored = max(moved, restored, key=search.fitted)
        return lost, moved, restored

    found = dict(on_threads(one, touched, workers))
    lost, moved, restored = ({s: found[s][kind] if s in found else u for s, u in baseline.items()} for kind in range(3))
    if touched:
        top_up(sampler, restored, bounds)
    return lost, moved, restored


def _resize(search: Search, units: Ints, fleet: int) -> Ints:
    """Add or drop the best units until there are that many, or the posts' limits stop it."""
    while units.sum() != fleet:
        following = search.add(units) if units.sum() < fleet else search.drop(units)
        if following is None:
            break
        units = following
    return units


def _staff_new_posts(search: Search, baseline: Staffing, units: Ints, new: Bools) -> Ints:
    """Move units to the new posts while that helps, and nowhere else."""
    while new.any():
        only = Bounds(search.bounds.low, np.where(new, search.bounds.high, units))
        more = Search(search.sampler, search.shift, only, baseline).add(units)
        drawn = None if more is None else search.drop(more)
        if drawn is None or search.score(drawn) <= search.score(units) + REAL_GAIN:
            break
        units = drawn
    return units
