"""How many units each post may hold."""

from dataclasses import dataclass

import numpy as np

from planner.arrays import Ints
from planner.errors import InputError
from planner.study import Study

MOST_UNITS = 2_000  # in one shift


@dataclass(frozen=True, eq=False)
class Bounds:
    low: Ints
    high: Ints

    def check_fleet(self, units: int, shift: str) -> None:
        low, high = max(self.low.sum(), 1), min(self.high.sum(), MOST_UNITS)
        if not low <= units <= high:
            raise InputError(
                f"{shift} cannot have {units} units: the posts hold from {low} to {high}",
                "Change the fleet, or the posts' min_units and max_units.",
                where="--units",
            )


def post_bounds(study: Study) -> Bounds:
    low = np.array([post.min_units for post in study.posts], np.int64)
    high = np.array([MOST_UNITS if post.max_units is None else post.max_units for post in study.posts], np.int64)
    if not high.any():
        raise InputError("every post has max_units 0", "Allow units at one.", file=study.config.posts.path)
    return Bounds(low, high)
