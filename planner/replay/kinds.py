"""A service's kinds of unit, as arrays. Without [kinds] there is one, which has no name."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from planner.arrays import Bools, Floats
from planner.config import Config
from planner.config.kinds import KindSettings

Clock: TypeAlias = tuple[int, ...]  # the kinds whose first arrival stops it, rising


@dataclass(frozen=True, eq=False)
class Kinds:
    """The arrays are by kind."""

    names: tuple[str, ...]
    cost: Floats  # of a unit-hour; 0 for a kind that is given
    transports: Bools
    planned: Bools  # or else its deployment is given
    busy_minutes: Floats  # from dispatch to clear; NaN where they come from the log

    def __len__(self) -> int:
        return len(self.names)

    @property
    def are_named(self) -> bool:
        return self.names != ("",)

    @property
    def ambulances(self) -> Clock:
        """The clock of the share on time. A service that transports nobody is timed by any unit."""
        return tuple(np.flatnonzero(self.transports).tolist()) or self.every

    @property
    def every(self) -> Clock:
        return tuple(range(len(self)))

    @property
    def first_responders(self) -> Clock:
        """The kinds that may be there before the ambulance, and do not stop its clock."""
        return tuple(kind for kind in self.every if kind not in self.ambulances)

    def clock(self, names: Iterable[str]) -> Clock:
        """As a requirement's `by` gives it."""
        return tuple(sorted({self.names.index(name) for name in names})) or self.ambulances


def make_kinds(config: Config) -> Kinds:
    kinds = config.kinds or {"": KindSettings()}
    planned = np.array([kind.deployment is None for kind in kinds.values()])
    return Kinds(
        names=tuple(kinds),
        cost=np.array([kind.cost for kind in kinds.values()]) * planned,
        transports=np.array([kind.transports for kind in kinds.values()]),
        planned=planned,
        busy_minutes=np.array([kind.busy_minutes for kind in kinds.values()], float),
    )
