"""A cheaper schedule, that lets the need rise an hour late or fall an hour early at some of its changes."""

from collections.abc import Callable
from itertools import chain, combinations

import numpy as np

from planner.arrays import Ints
from planner.evaluation.responses import together
from planner.model.shifts import DAY_MINUTES, WEEK_MINUTES
from planner.placement.rota.results import Worked
from planner.placement.rota.working import Rota
from planner.tuning.placement import Lean


def lean_schedule(rota: Rota, full: Worked) -> Worked | None:
    """Dips are tried alone and then in pairs, and those that pay are kept. None if none does."""
    planned_figure = together(replay.responses for replay in rota.judge.replay(rota.orders).values()).figure

    def will_do(tried: Worked) -> bool:
        return tried.met or (not full.met and tried.on_time >= planned_figure)

    dips = _dips(rota.need)
    best = full
    need = rota.need  # as far as it has been lowered
    tries = 0
    for chosen in chain(combinations(dips, 1), combinations(dips, 2)):
        lowered = np.minimum.reduce([need, *chosen])
        if (lowered == need).all():
            continue
        tries += 1
        if tries > Lean.MOST_TRIES:
            break
        if rota.cost(rota.schedule(lowered, hours_only=True)) < best.cost_per_week:
            best = _deepened(rota, need, lowered, best, will_do)
        need = np.minimum(need, rota.on_duty(best.schedule))
    if best is full:
        return None
    with_fewest_starts = rota.worked(rota.schedule(need))
    return with_fewest_starts if will_do(with_fewest_starts) else best


def _deepened(rota: Rota, need: Ints, lowered: Ints, best: Worked, will_do: Callable[[Worked], bool]) -> Worked:
    """All of a dip may cost too much service, so it is deepened a unit at a time, for as long as that will do."""
    for depth in range(1, int((need - lowered).max()) + 1):
        schedule = rota.schedule(np.clip(rota.need - depth, lowered, need), hours_only=True)
        if rota.cost(schedule) < best.cost_per_week:
            tried = rota.worked(schedule)
            if not will_do(tried):
                break
            best = tried
    return best


def _dips(need: Ints) -> list[Ints]:
    """For each kind, and each time of day at which its need changes: the need, with the higher hour lowered."""
    before = np.roll(need, 1, axis=1)
    lower_side = np.minimum(need, before)
    dips: dict[tuple[int, int], Ints] = {}
    for kind, minute in np.argwhere((need != before) & (lower_side > 0)).tolist():
        first = minute if need[kind, minute] > before[kind, minute] else minute - Lean.DIP_MINUTES
        hour = (first + np.arange(Lean.DIP_MINUTES)) % WEEK_MINUTES
        dip = dips.setdefault((kind, minute % DAY_MINUTES), need.copy())
        dip[kind, hour] = np.minimum(dip[kind, hour], lower_side[kind, minute])
    return list(dips.values())
