"""How many units each post may hold."""

from dataclasses import dataclass

import numpy as np

from planner.arrays import Ints
from planner.errors import InputError
from planner.simulation.state import occurrences
from planner.study import Study

MOST_UNITS = 2_000  # in one shift


@dataclass(frozen=True, eq=False)
class Bounds:
    low: Ints
    high: Ints
    fewest: int = 1  # in all

    @property
    def kept(self) -> Ints:
        """A post for each unit that must stay. These lead every posting order."""
        order = np.repeat(np.arange(len(self.low)), self.low)
        return order[np.argsort(occurrences(order), kind="stable")]

    def led(self, order: Ints) -> Ints:
        """The order with the units that must stay first."""
        return order[np.argsort(occurrences(order) > self.low[order], kind="stable")]

    def check_fleet(self, units: int, shift: str) -> None:
        low, high = max(self.low.sum(), 1), min(self.high.sum(), MOST_UNITS)
        if not low <= units <= high:
            raise InputError(
                f"{shift} cannot have {units} units: the posts hold from {low} to {high}",
                "Change the fleet, or the posts' min_units and max_units.",
                where="--units",
            )


def post_bounds(study: Study, shift: int | None = None) -> Bounds:
    """For a given shift, the fleet is also bounded by `max_busy_fraction`."""
    low = np.array([post.min_units for post in study.posts], np.int64)
    high = np.array([MOST_UNITS if post.max_units is None else post.max_units for post in study.posts], np.int64)
    if not high.any():
        raise InputError("every post has max_units 0", "Allow units at one.", file=study.config.posts.path)
    if shift is None or (most := study.config.service.max_busy_fraction) is None:
        return Bounds(low, high)
    # A little under the log's work, since the replay has the last word.
    return Bounds(
        low, high, int(np.clip(np.ceil(0.9 * offered_load(study, shift) / most), 1, min(high.sum(), MOST_UNITS)))
    )


def offered_load(study: Study, shift: int) -> float:
    """The mean number of units that the shift's calls keep busy."""
    minutes = max(study.demand.work_minutes[shift] + study.added_busy_minutes, 0)
    return float(study.calls_per_hour(shift) * minutes / 60)
