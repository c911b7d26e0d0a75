"""The one rule for who is on duty in hours that a deployment does not plan.

Hours in no shift, and a shift that is left out, are taken to be staffed like the next planned shift. Their calls keep
units busy into it. Neither those calls nor those hours are in any figure.
"""

from collections.abc import Collection, Sequence
from functools import cached_property

import numpy as np

from planner.arrays import Ints
from planner.model.shifts import Shift, week_table


class RosterRows:
    """A roster has a row for each shift, and then one for the hours in no shift that come before each."""

    def __init__(self, shifts: Sequence[Shift]) -> None:
        self.of_minute: Ints = week_table(shifts).astype(np.int64)  # for each minute of the week
        between = np.flatnonzero(self.of_minute < 0)
        following = self._next_of(range(len(shifts)), between)
        self.of_minute[between] = len(shifts) + np.unique(following, return_inverse=True)[1]

    def __len__(self) -> int:
        return len(self._first_minutes)

    def staffed_as(self, planned: Collection[int]) -> Ints:
        """For each row, the planned shift whose units it has."""
        return self._next_of(planned, self._first_minutes)

    @cached_property
    def _first_minutes(self) -> Ints:
        return np.unique(self.of_minute, return_index=True)[1]

    def _next_of(self, shifts: Collection[int], minutes: Ints) -> Ints:
        """Which of those shifts is on at each minute, or else comes on next."""
        worked = np.flatnonzero(np.isin(self.of_minute, list(shifts)))
        return self.of_minute[worked[np.searchsorted(worked, minutes) % len(worked)]]
