"""How a real service departs from "the closest unit is there unless a logged job has it". A log may show these."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import gammaincinv, ndtri

from planner.arrays import Floats, Ints
from planner.model.records import Note
from planner.simulation.state import Dispatch, Spells
from planner.tuning.replay import TICK_MINUTES, Habit

_SHARES = (np.arange(Habit.QUANTILES) + 0.5) / Habit.QUANTILES


class Favoured(NamedTuple):
    """By node: a station that dispatch prefers to our nearest, as its own map or a fixed district has it."""

    post: Ints  # -1 where there is none
    seeming_road: Floats  # the road minutes that it is taken to be away


@dataclass(frozen=True, eq=False, kw_only=True)
class Habits:
    """By default there are none."""

    # By shift, with a last entry for no shift: the spells away that come due for a unit, in hours an hour.
    spell_rate: Floats | None = None
    # A spell that finds no unit at its post is taken later, so that the rate is the share of unit-hours lost. Or else
    # it lapses, as drills do on a busy day, and the rate is about the share of a unit's time at its post.
    spells_are_owed: bool = False
    # The chance that a spell takes a second unit of the post too. Below zero, units take turns: it is minus the chance
    # that a spell lapses rather than take the last of several.
    together: float = 0.0
    map_scatter: float = 0.0  # the standard deviation of the logarithm of dispatch's drive times over ours
    favoured: Favoured | None = None
    notes: tuple[Note, ...] = ()
    by_kind: "tuple[Habits, ...]" = ()  # with kinds of unit; the rest is then of all ambulances together

    def away_share(self, shift: int) -> float:
        """About the chance that a unit is away, when no call has it."""
        rate = 0.0 if self.spell_rate is None else float(self.spell_rate[shift])
        return rate if self.spells_are_owed else rate / (1 + rate)

    def of(self, kind: int) -> "Habits":
        return self.by_kind[kind] if self.by_kind else self

    def spells(self, shift_of_row: Ints) -> Spells:
        """For the replay, given the shift of each row of the roster."""
        kinds = self.by_kind or (self,)
        none = np.zeros(len(shift_of_row))
        rate = np.array([none if kind.spell_rate is None else kind.spell_rate[shift_of_row] for kind in kinds])
        lengths = gammaincinv(Habit.SPELL_SHAPE, _SHARES)
        return Spells(
            chance=rate * TICK_MINUTES / Habit.SPELL_MINUTES,
            minutes=lengths * Habit.SPELL_MINUTES / lengths.mean(),
            together=np.array([kind.together for kind in kinds], float),
            are_owed=np.array([kind.spells_are_owed for kind in kinds], bool),
        )

    def dispatch(self, allowance: Floats) -> Dispatch:
        kinds = self.by_kind or (self,)
        is_exact = all(kind.map_scatter == 0 and kind.favoured is None for kind in kinds)
        scatter = np.array([kind.map_scatter for kind in kinds], float)
        return Dispatch(allowance=allowance, is_exact=is_exact, errors=np.exp(scatter[:, None] * ndtri(_SHARES)))


def stated_habits(unavailable_share: float | None, shifts: int) -> Habits:
    """From `[service] unavailable_share`."""
    if not unavailable_share:
        return Habits()
    note = Note(
        "assumed", f"{unavailable_share:.0%} of unit-hours go to work that the log does not show, as configured."
    )
    return Habits(spell_rate=np.full(shifts + 1, unavailable_share), spells_are_owed=True, notes=(note,))
