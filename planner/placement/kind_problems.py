"""From a study with kinds of unit to what their searches are given."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from planner.arrays import Bools, Floats, Ints
from planner.placement.limits import site_bounds
from planner.placement.search.bounds import Bounds
from planner.placement.search.mix import Mix, Pool
from planner.placement.search.problem import Geography, Points, Replays
from planner.placement.search.queueing import ample_fleet, poisson_busy_chances
from planner.study import Study

if TYPE_CHECKING:
    from planner.placement.problems import ShiftReplays


def mix_of(study: Study, shift: int) -> Mix:
    erlangs_a_minute = study.calls_per_hour(shift) / 60
    need_load = study.minutes_by_need(shift) * erlangs_a_minute
    needs = [(need, load) for need, load in zip(study.asks.types, need_load, strict=True) if load > 0]
    pools = [
        Pool(
            kinds=need.kinds,
            keep_free=tuple(need.keep_free[kind] for kind in need.kinds),
            load=float(sum(load for other, load in needs if set(other.kinds) <= set(need.kinds))),
        )
        for need, _ in needs
    ]
    return Mix(
        kind_of_post=study.kind_of_post,
        site_of_post=study.site_of_post,
        cost=study.kinds.cost,
        planned=study.kinds.planned,
        load=study.minutes_by_kind(shift) * erlangs_a_minute,
        pools=tuple(dict.fromkeys(pools)),
        site_bounds=site_bounds(study),
    )


@dataclass(frozen=True, eq=False)
class ShiftKinds:
    """The search's `Kinds`."""

    mix: Mix
    replays: "ShiftReplays"
    geography_of: Callable[[int], Geography]

    def parts(self, kind: int, order: Ints) -> tuple[Replays, Geography]:
        return KindReplays(self.replays, self.mix, kind, order), self.geography_of(kind)


class KindReplays:
    """The `Replays` of one kind's search. Its orders have that kind alone, and are replayed with the others."""

    def __init__(self, whole: "ShiftReplays", mix: Mix, kind: int, order: Ints) -> None:
        self._whole = whole
        self._mix = mix
        self._kind = kind
        self._first_order = order
        self._others = mix.without(order, kind)

    def beside(self, others: Ints) -> None:
        self._others = others

    def score(self, order: Ints) -> float:
        return self._whole.score(self._mix.joined(self._others, order))

    def figure(self, order: Ints) -> float:
        return self._whole.figure(self._mix.joined(self._others, order))

    def best_figure(self, posts: Bools) -> float:
        return self._whole.best_figure(posts | (np.bincount(self._others, minlength=len(posts)) > 0))

    def hints(self, order: Ints) -> Floats:
        return self._whole.hints(self._mix.joined(self._others, order), self._kind)

    def busy_chances(self, bounds: Bounds, ample_order: Callable[[], Ints]) -> Floats:
        load = float(self._mix.load[self._kind])
        return poisson_busy_chances(load, ample_fleet(load))

    @property
    def drawn_calls(self) -> int:
        return self._whole.drawn_calls

    @property
    def total_weight(self) -> float:
        return self._whole.total_weight

    @cached_property
    def points(self) -> Points:
        return self._whole.points_left_to(self._kind, self._first_order)
