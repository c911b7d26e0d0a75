"""A quick model of what a station gains at each of many places, once units have moved there as a what-if moves them.

Each unit is busy with the same chance q, which is set so that the model has the replay's share for the deployment:

    value = sum over points i of weight[i] (1 - q ^ depth[i])

where depth[i] is the number of units that reach point i in time. It knows nothing of whom dispatch sends, nor that some
posts are busier than others, so it only proposes.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from planner.arrays import Bools, Floats, Ints
from planner.parallel import check_stop
from planner.replay.service import Orders
from planner.scenarios.sites.points import ShiftPoints
from planner.study import Study
from planner.tuning.sites import QuickSites

TINY = 1e-12


class Rules(NamedTuple):
    """What a what-if may do with the units. Masks are by post."""

    held: Bools  # their units stay
    vacated: Bools  # their units must go to the site
    must_beat_old_posts: bool  # a unit goes to the site only if it does better there than at any of them


class _Fleet(NamedTuple):
    """A deployment for each of some places, with a station at that place."""

    depth: Floats  # points by places
    spare: Ints  # the staffed posts by places: the units that may still leave


class QuickModel:
    """A *place* is an index into the `nodes` that it was given."""

    def __init__(
        self, study: Study, orders: Orders, points: Mapping[int, ShiftPoints], nodes: Ints, rules: Rules
    ) -> None:
        demand, row = np.unique(np.concatenate([each.node for each in points.values()]), return_inverse=True)
        road = study.network.router.minutes(nodes, demand)
        rows = np.split(row, np.cumsum([len(each.node) for each in points.values()])[:-1])
        self._shifts = [
            _ShiftModel(study, shift, orders[shift], points[shift], road[own_rows], rules)
            for shift, own_rows in zip(points, rows, strict=True)
        ]
        self._gains: dict[tuple[int, ...], Floats] = {}

    def gains(self, built: Sequence[int] = ()) -> Floats:
        """By place: the gain from a station there and those `built`, together."""
        key = tuple(sorted(built))
        if key not in self._gains:
            self._gains[key] = np.sum([shift.gains(key) for shift in self._shifts], axis=0)
        return self._gains[key]

    def gain(self, built: Sequence[int]) -> float:
        """From stations at just those places."""
        return sum(shift.with_stations(built)[1] for shift in self._shifts)


class _ShiftModel:
    def __init__(self, study: Study, shift: int, order: Ints, points: ShiftPoints, road: Floats, rules: Rules) -> None:
        self._weight = points.weight.astype(np.float32)
        self._rules = rules
        self._from_places = [road <= reach[:, None] for reach in points.reach]  # by kind: points by places
        in_reach = study.reach_minutes(points.node) <= points.reach[study.kind_of_post].T
        from_posts: Floats = in_reach.astype(np.float32)  # points by posts

        self._staffed, units = np.unique(order, return_counts=True)
        self._kind = study.kind_of_post[self._staffed]
        self._from_staffed = from_posts[:, self._staffed]
        is_old = study.open_in(shift) & study.is_planned & ~rules.vacated
        self._from_old = [from_posts[:, is_old & study.stands([kind])] for kind in study.kinds.every]

        self._depth = self._from_staffed @ units.astype(np.float32)
        self._busy = np.float32(_busy_chance(self._weight, self._depth, points.met))
        self._vacating = units * rules.vacated[self._staffed]
        may_leave = (study.is_planned & ~rules.held & ~rules.vacated)[self._staffed]
        least = np.array([study.posts[post].min_units for post in self._staffed], np.int64)
        self._spare = np.maximum(units - least, 0) * may_leave

    def with_stations(self, built: Sequence[int]) -> tuple[_Fleet, float]:
        """One deployment, with those places staffed in turn; and its gain."""
        fleet = _Fleet(self._depth[:, None], self._spare[:, None])
        total = 0.0
        for place in built:
            fleet, (gain,) = self._staffing(fleet, np.array([place]))
            total += float(gain)
        return fleet, total

    def gains(self, built: Sequence[int]) -> Floats:
        fleet, gain_of_built = self.with_stations(built)
        _, gains = self._staffing(fleet, np.arange(self._from_places[0].shape[1]))
        return gain_of_built + gains

    def _staffing(self, start: _Fleet, places: Ints) -> tuple[_Fleet, Floats]:
        """From one deployment, move the best unit to each place for as long as that gains."""
        check_stop()
        fleet = _Fleet(start.depth.repeat(len(places), axis=1), start.spare.repeat(len(places), axis=1))
        gains = self._vacate(fleet, places)
        for kind in np.unique(self._kind[self._spare > 0]).tolist():
            gaining = np.arange(len(places))
            for _ in range(QuickSites.MOST_MOVES):
                reaches = self._from_places[kind][:, places[gaining]].astype(np.float32)
                donor, gain, chance = self._best_move(fleet.depth[:, gaining], fleet.spare[:, gaining], reaches, kind)
                gains[gaining] += gain * chance
                moves = (gain > 0) & (chance > 0.5)
                gaining, donor = gaining[moves], donor[moves]
                fleet.depth[:, gaining] += reaches[:, moves] - self._from_staffed[:, donor]
                fleet.spare[donor, gaining] -= 1
                if not len(gaining):
                    break
        return fleet, gains

    def _vacate(self, fleet: _Fleet, places: Ints) -> Floats:
        """Move a relocated station's units to each place. Returns the gains, which may be losses."""
        if not self._vacating.any():
            return np.zeros(len(places))
        late_before = self._weight @ self._busy**fleet.depth
        for post in np.flatnonzero(self._vacating).tolist():
            reaches = self._from_places[self._kind[post]][:, places]
            fleet.depth[:] += self._vacating[post] * (reaches - self._from_staffed[:, [post]])
        return np.asarray(late_before - self._weight @ self._busy**fleet.depth, float)

    def _best_move(self, depth: Floats, spare: Ints, reaches: Floats, kind: int) -> tuple[Ints, Floats, Floats]:
        """By place: the post to take a unit from; the gain, or 0; and the chance that the what-if makes that move.

        A further unit in reach of point i is worth w[i] = weight[i] q ^ depth[i] (1 - q), and the last one there
        w[i] / q. With s[i] and d[i] for whether the site and the donor reach it:

            gain = sum over i of w[i] s[i] (1 - d[i])  -  w[i] / q d[i] (1 - s[i])
        """
        busy = self._busy
        worth = self._weight[:, None] * np.exp(np.log(busy) * depth) * (1 - busy)  # points by places
        worth_in_reach = worth * reaches
        at_site = worth_in_reach.sum(axis=0)
        shared = self._from_staffed.T @ worth_in_reach  # donors by places
        of_donor = self._from_staffed.T @ worth
        gains = (at_site - shared) - (of_donor - shared) / busy
        gains = np.where((spare > 0) & (self._kind == kind)[:, None], gains, 0)
        donor, gain = gains.argmax(axis=0), np.maximum(gains.max(axis=0), 0)
        if not self._rules.must_beat_old_posts:
            return donor, gain, np.ones(len(gain))

        # Without the donor's unit, a further one is worth more wherever that one reached.
        worth_without = worth * (1 + self._from_staffed[:, donor] * (1 / busy - 1))
        at_site = (worth_without * reaches).sum(axis=0)
        at_old_post = (self._from_old[kind].T @ worth_without).max(axis=0, initial=0)
        lead = (at_site - at_old_post) / (at_old_post + TINY)
        return donor, gain, expit(lead / QuickSites.RIVALRY)


def _busy_chance(weight: Floats, depth: Floats, met: float) -> float:
    """The q at which the value is `met`."""
    chances = np.linspace(*QuickSites.BUSY_CHANCE, 80)
    weight_by_depth = np.bincount(depth.astype(np.int64), weight)
    values = (1 - chances[:, None] ** np.arange(len(weight_by_depth))) @ weight_by_depth
    return float(chances[np.abs(values - met).argmin()])
