"""How often a station that seemed to have a unit was passed over. A log and a replay are counted in the same way.

A pass where the next station is nearly as near may be dispatch's own map. One where it is far says that nobody was
there.
"""

from typing import NamedTuple

import numpy as np

from planner.arrays import Bools, Floats, Ints, least_first
from planner.replay.habits import Favoured
from planner.replay.service import ServiceModel
from planner.tuning.estimation import Passes

BANDS = len(Passes.MARGINS) + 1
DEPTHS = 2  # the station seemed to have one unit, or more


class StationJobs(NamedTuple):
    """All that a log shows of its units: for each job with a known station, that station and its minutes."""

    post: Ints
    start: Floats
    end: Floats

    def out_at(self, post: Ints, minute: Floats, *, from_end: bool = False) -> Ints:
        """For each pair of a post and a minute, its jobs that began before then and had not ended long before.

        With `from_end`, only those that had ended: their units may have been anywhere on the way back.
        """
        first = min(self.start.min(), minute.min())
        span = max(self.end.max(), minute.max()) - first + 2 * Passes.BACK_MINUTES
        asked = post * span + (minute - first)
        in_order = np.argsort(asked)  # searches in order are far quicker

        def before(times: Floats) -> Ints:
            """All the posts' times are laid end to end on one axis, so that one search counts for all."""
            counts = np.empty(len(asked), np.int64)
            counts[in_order] = np.searchsorted(np.sort(self.post * span + (times - first)), asked[in_order])
            return counts

        return before(self.end if from_end else self.start) - before(self.end + Passes.BACK_MINUTES)


class Tally(NamedTuple):
    """Periods by `DEPTHS` by `BANDS` of the margin."""

    offered: Floats  # calls whose first-due station seemed to have a unit
    passed: Floats

    @property
    def share(self) -> Floats:
        return self.passed / np.maximum(self.offered, 1)


class Offers:
    """The staffed stations nearest to each of some calls, in the order in which dispatch is known to prefer them."""

    def __init__(self, model: ServiceModel, units: Ints, call: Ints, favoured: Favoured | None = None) -> None:
        """`units` is today's, shifts by posts. The calls are located, and in a shift."""
        demand = model.demand
        self.call = call
        self._period = demand.period[demand.shift[call]]
        self._periods = int(demand.period.max())
        self._minute = demand.minute[call]

        node = demand.node[call]
        minutes = np.where(units[demand.shift[call]] > 0, model.dispatch_minutes(node), np.inf)  # calls by posts
        if favoured is not None:
            rows = np.flatnonzero(favoured.post[node] >= 0)
            cell = rows, favoured.post[node[rows]]
            seeming = favoured.seeming_road[node[rows]] + model.allowance[cell[1]]
            minutes[cell] = np.where(np.isfinite(minutes[cell]), seeming, np.inf)
        self._nearest = least_first(minutes, Passes.NEAREST)
        self.due = self._nearest[:, 0]
        self._units_due = units[demand.shift[call], self.due]

        first_two = np.maximum(np.take_along_axis(minutes, self._nearest[:, :2], axis=1), Passes.LEAST_MINUTES)
        self._has_rival = np.isfinite(first_two).all(axis=1) & (first_two.shape[1] == 2)
        with np.errstate(invalid="ignore"):
            self._band = np.searchsorted(Passes.MARGINS, first_two[:, -1] / first_two[:, 0])

    def seeming_units(self, jobs: StationJobs) -> Ints:
        """By call: those at its first-due station that the jobs do not account for."""
        return self._units_due - jobs.out_at(self.due, self._minute)

    def can_tell(self, origin: Ints, jobs: StationJobs) -> Bools:
        """By call: whether a unit seemed to be there, and the station that went says whether one was.

        One that is none of the nearest mostly means a wrong position. One with a unit on its way back may have been
        the closest after all.
        """
        is_near = (self._nearest == origin[:, None]).any(axis=1)
        was_on_road = (origin != self.due) & (jobs.out_at(origin, self._minute, from_end=True) > 0)
        return (self.seeming_units(jobs) > 0) & self._has_rival & is_near & ~was_on_road

    def tally(self, origin: Ints, jobs: StationJobs) -> Tally:
        """`origin` is the station that each call got."""
        used = self.can_tell(origin, jobs)
        depth = np.minimum(self.seeming_units(jobs), DEPTHS) - 1
        shape = (self._periods, DEPTHS, BANDS)
        cell = np.ravel_multi_index((self._period[used], depth[used], self._band[used]), shape)
        cells = int(np.prod(shape))
        return Tally(
            offered=np.bincount(cell, minlength=cells).reshape(shape).astype(float),
            passed=np.bincount(cell, (origin != self.due)[used], cells).reshape(shape).astype(float),
        )
