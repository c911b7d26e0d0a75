"""A cheaper schedule, that lets the need rise an hour late or fall an hour early at some of its changes."""

from collections.abc import Callable
from itertools import chain, combinations

import numpy as np

from planner.arrays import Ints
from planner.evaluation.responses import together
from planner.model.shifts import DAY_MINUTES, WEEK_MINUTES
from planner.placement.crews import Schedule, on_duty, schedule_crews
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
        if _cheapest(rota, lowered).paid_hours < best.paid_hours:
            best = _deepened(rota, need, lowered, best, will_do)
        need = np.minimum(need, on_duty(best.schedule.duties))
    if best is full:
        return None
    with_fewest_starts = rota.worked(schedule_crews(need, rota.study.config.crews))
    return with_fewest_starts if will_do(with_fewest_starts) else best


def _deepened(rota: Rota, need: Ints, lowered: Ints, best: Worked, will_do: Callable[[Worked], bool]) -> Worked:
    """All of a dip may cost too much service, so it is deepened a unit at a time, for as long as that will do."""
    for depth in range(1, int((need - lowered).max()) + 1):
        schedule = _cheapest(rota, np.clip(rota.need - depth, lowered, need))
        if schedule.paid_hours < best.paid_hours:
            tried = rota.worked(schedule)
            if not will_do(tried):
                break
            best = tried
    return best


def _cheapest(rota: Rota, need: Ints) -> Schedule:
    return schedule_crews(need, rota.study.config.crews, hours_only=True)


def _dips(need: Ints) -> list[Ints]:
    """For each time of day at which the need changes: the need, with the hour on its higher side lowered."""
    before = np.roll(need, 1)
    lower_side = np.minimum(need, before)
    dips: dict[int, Ints] = {}
    for minute in np.flatnonzero((need != before) & (lower_side > 0)).tolist():
        first = minute if need[minute] > before[minute] else minute - Lean.DIP_MINUTES
        hour = (first + np.arange(Lean.DIP_MINUTES)) % WEEK_MINUTES
        dip = dips.setdefault(minute % DAY_MINUTES, need.copy())
        dip[hour] = np.minimum(dip[hour], lower_side[minute])
    return list(dips.values())
