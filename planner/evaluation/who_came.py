"""The log has closures of its own: each time that another station answered in a station's area. Does the model?

An area's two means are never shown apart, so no other figure can be subtracted from one. Each needs only its crowd.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from planner.arrays import Bools, Floats, Ints
from planner.model.validation import FirstDue, WhenAway
from planner.replay.service import Orders
from planner.study import Study
from planner.tuning.evaluation import Agreeing, Validating


class Answers(NamedTuple):
    """Replays by calls; the log is one replay."""

    post: Ints  # that answered; -1 where none did, or that is unknown
    minutes: Floats


class Area(NamedTuple):
    """A station's `WhenAway`, with the variances that chance gives its log's figures less the model's."""

    figures: WhenAway
    minutes_variance: float
    share_variance: float


@dataclass(frozen=True, eq=False)
class WhoCame:
    first_due: FirstDue
    areas: tuple[Area, ...]  # where both kinds of answer are a crowd
    pooled: Area | None  # their means, by the calls that another station answered

    @property
    def by_station(self) -> tuple[WhenAway, ...]:
        return tuple(area.figures for area in self.areas)

    @property
    def overall(self) -> WhenAway | None:
        return self.pooled.figures if self.pooled else None

    @property
    def agrees(self) -> bool:
        if self.overall is None:
            return self.first_due.agrees
        calls_off = sum(area.calls for area in self.by_station if not area.agrees)
        few_are_off = calls_off <= Agreeing.CALLS_OFF_IN_DISTRICTS * self.overall.calls
        return self.first_due.agrees and self.overall.agrees and few_are_off


class _Loss(NamedTuple):
    """Of the calls that another station answered."""

    minutes: float  # their mean less the others'
    minutes_variance: float
    share: float
    share_variance: float


def compare_who_came(study: Study, orders: Orders, call: Ints, logged: Answers, modelled: Answers) -> WhoCame | None:
    """For those calls of the log. None if too few of them name a station."""
    nearest = _nearest_staffed(study, orders, call)
    is_known = (logged.post[0] >= 0) & (nearest >= 0)
    if not study.places.are_a_crowd(call[is_known]):
        return None
    from_nearest = logged.post[0] == nearest
    areas = []
    for station in np.unique(nearest[is_known]).tolist():
        in_area = is_known & (nearest == station)
        own, others = call[in_area & from_nearest], call[in_area & ~from_nearest]
        in_log, in_model = _loss(logged, in_area, station), _loss(modelled, in_area, station)
        if in_log and in_model and study.places.are_a_crowd(own) and study.places.are_a_crowd(others):
            areas.append(_area(study.posts[station].id, len(others), in_log, in_model))
    first_due = _first_due(from_nearest[is_known], (modelled.post == nearest)[:, is_known])
    return WhoCame(first_due, tuple(areas), _pooled(areas) if areas else None)


def _nearest_staffed(study: Study, orders: Orders, call: Ints) -> Ints:
    """By call, in its own shift."""
    nearest = np.full(len(call), -1)
    for shift, order in orders.items():
        in_shift = study.demand.shift[call] == shift
        nearest[in_shift] = study.nearest(study.call_node[call[in_shift]], study.units(order) > 0).post
    return nearest


def _first_due(logged: Bools, modelled: Bools) -> FirstDue:
    share = float(logged.mean())
    variance = max(share * (1 - share), Agreeing.LEAST_VARIANCE) / len(logged)
    agrees = _is_within(modelled.mean() - share, Agreeing.FIRST_DUE_GAP, variance)
    return FirstDue(calls=len(logged), logged=share, modelled=float(modelled.mean()), agrees=agrees)


def _loss(answers: Answers, in_area: Bools, station: int) -> _Loss | None:
    """None where either kind of answer is too rare."""
    post, minutes = answers.post[:, in_area], answers.minutes[:, in_area]
    was_reached = np.isfinite(minutes)
    own, others = minutes[was_reached & (post == station)], minutes[was_reached & (post != station)]
    if min(len(own), len(others)) < Validating.FEWEST_AWAY:
        return None
    share = len(others) / was_reached.sum()
    return _Loss(
        minutes=float(others.mean() - own.mean()),
        minutes_variance=float(others.var(ddof=1) / len(others) + own.var(ddof=1) / len(own)),
        share=float(share),
        share_variance=float(share * (1 - share) / was_reached.sum()),
    )


def _area(name: str, calls: int, logged: _Loss, modelled: _Loss) -> Area:
    variance = logged.minutes_variance + modelled.minutes_variance
    gap = max(Agreeing.AREA_AWAY_GAP_MINUTES, Agreeing.AREA_AWAY_RATIO * abs(logged.minutes))
    figures = WhenAway(
        name=name,
        calls=calls,
        logged=logged.minutes,
        modelled=modelled.minutes,
        logged_share=logged.share,
        modelled_share=modelled.share,
        agrees=_is_within(modelled.minutes - logged.minutes, gap, variance),
    )
    return Area(figures, variance, logged.share_variance + modelled.share_variance)


def _pooled(areas: list[Area]) -> Area:
    parts = [area.figures for area in areas]
    away_calls = np.array([part.calls for part in parts])
    weight = away_calls / away_calls.sum()
    all_calls = away_calls / np.array([part.logged_share for part in parts])
    logged = float(weight @ [part.logged for part in parts])
    modelled = float(weight @ [part.modelled for part in parts])
    variance = float(weight**2 @ [area.minutes_variance for area in areas])
    gap = max(Agreeing.AWAY_GAP_MINUTES, Agreeing.AWAY_RATIO * abs(logged))
    figures = WhenAway(
        name="all",
        calls=int(away_calls.sum()),
        logged=logged,
        modelled=modelled,
        logged_share=float(away_calls.sum() / all_calls.sum()),
        modelled_share=float(np.average([part.modelled_share for part in parts], weights=all_calls)),
        agrees=_is_within(modelled - logged, gap, variance),
    )
    return Area(figures, variance, float((all_calls / all_calls.sum()) ** 2 @ [area.share_variance for area in areas]))


def _is_within(miss: float, gap: float, variance: float) -> bool:
    return bool(abs(miss) <= np.hypot(gap, Agreeing.CHANCE_ERRORS * np.sqrt(variance)))
