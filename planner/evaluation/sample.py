"""A stream of calls made ready to replay against many deployments."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np

from planner.arrays import Bools, Floats, Ints
from planner.evaluation.streams import Stream
from planner.model.shifts import WEEK_MINUTES, shift_of, week_table
from planner.parallel import check_stop
from planner.simulation import engine
from planner.simulation.state import Arrivals, Fleet, Rules, Served
from planner.study import Study

Staffing: TypeAlias = Mapping[int, Ints]  # the units at each post, by the index of the shift
NEAR_POSTS = 12


@dataclass(frozen=True, eq=False)
class Dispatches:
    """One replay. The arrays match the sample's stream."""

    on_time: int
    post: Ints
    wait: Floats
    road: Floats
    moves: Ints  # by shift


class Sample:
    """Only the calls in `scored` count; the others just keep units busy."""

    def __init__(self, study: Study, stream: Stream, scored: Bools) -> None:
        self.study, self.stream, self.scored = study, stream, scored
        self.count = int(scored.sum())
        self.shift = shift_of(stream.minute, study.shifts)
        self.group = study.urgency.group[stream.source]
        self.factor = study.timing.factor(self.shift, stream.node)
        self.limit = study.urgency.limit_minutes[stream.source]
        self.delay = study.timing.delay[self.shift, self.group, stream.delay_quantile]
        self.rules = _rules(study)

    @cached_property
    def arrivals(self) -> Arrivals:
        study, stream = self.study, self.stream
        left = self.limit - self.delay - stream.off_road_minutes
        budget = study.timing.road_within(left, self.group, self.factor, stream.travel_quantile)
        busy = stream.busy_minutes + study.more_busy_minutes + (study.config.service.return_minutes or 0)
        # With less demand, the calls that no longer come stay as probes, so scenarios score the same calls.
        busy[stream.key / 2**62 >= study.demand_factor] = -1
        return Arrivals(
            stream.minute, stream.node.astype(np.int32), busy.astype(np.float32),
            study.urgency.rank[stream.source], np.where(self.scored, budget, -1).astype(np.float32), stream.key,
            *_nearest(study.road_minutes, stream.node), study.road_minutes,
        )  # fmt: skip

    def run(self, table: Ints, orders: Mapping[int, Sequence[int]] | None = None) -> Dispatches:
        """Replay against a `staffing_table`; with `orders`, free units follow each shift's posting order."""
        check_stop()
        posts, order, deepest = table.shape[1], None, table.max()
        if orders is not None:
            deepest = table.sum(axis=1).max()
            padded = {s: np.r_[o, np.full(deepest - len(o), -1)] for s, o in orders.items()}
            order = staffing_table(self.study, padded)
        counts, times = np.zeros((4, posts), np.int64), np.full((3, posts), -np.inf)
        fleet = Fleet(
            counts[0], counts[1], np.empty((posts, deepest + 1)), np.full(posts, np.inf),
            times[0], counts[2], counts[3], times[1], times[2],
        )  # fmt: skip
        answers = self.rules.response_rate if self.rules.volunteers else None
        calls = len(self.shift)
        wait, road = np.empty((2, calls), np.float32)
        out = Served(np.empty(calls, np.int32), wait, road, np.empty(len(table), np.int64))
        return Dispatches(engine.replay(self.arrivals, self.rules, fleet, table, order, answers, out), *out)

    def score(self, table: Ints) -> float:
        """The share on time."""
        return self.run(table).on_time / self.count

    def spare_unit_gains(self, run: Dispatches) -> Floats:
        gains = np.zeros(len(self.study.posts))
        engine.spare_unit_gains(self.arrivals, run.wait, run.road, gains)
        return gains

    def travel(self, road: Floats, at: Ints) -> Floats:
        """The real minutes of those road minutes, for the calls at those positions in the stream."""
        quantile = self.stream.travel_quantile[at]
        driven = self.study.timing.travel(road, self.group[at], self.factor[at], quantile)
        return driven + self.stream.off_road_minutes[at]


def staffing_table(study: Study, staffing: Staffing) -> Ints:
    """A row for every shift, and one for minutes in none. Unplanned time takes the next planned shift's."""
    week = week_table(study.shifts)
    planned = np.flatnonzero(np.isin(week, list(staffing)))
    rows = []
    for shift in (*range(len(study.shifts)), -1):
        if shift not in staffing:
            shift = int(week[planned[np.searchsorted(planned, np.argmax(week == shift)) % len(planned)]])
        rows.append(staffing[shift])
    return np.array(rows, np.int64)


def _nearest(road_minutes: Floats, node: Ints) -> tuple[Ints, Floats]:
    """Each call's nearest posts, laid out in the order of calls so that a replay reads memory in turn."""
    nodes, inverse = np.unique(node, return_inverse=True)
    posts = np.empty((len(nodes), min(NEAR_POSTS, road_minutes.shape[1])), np.int16)
    for start in range(0, len(nodes), 10_000):
        rows = road_minutes[nodes[start : start + 10_000]]
        # The post's number in the low bits breaks ties the same way on every machine.
        keys = rows.view(np.int32).astype(np.int64) << 16 | np.arange(rows.shape[1])
        posts[start : start + 10_000] = np.sort(keys, axis=1)[:, : posts.shape[1]] & 0xFFFF
    return posts[inverse], road_minutes[nodes[:, None], posts][inverse]


def _rules(study: Study) -> Rules:
    week = (week_table(study.shifts) % (len(study.shifts) + 1)).astype(np.int64)
    changes = np.flatnonzero(week != np.roll(week, 1))
    changes = np.r_[changes, changes[:1] + WEEK_MINUTES, 2 * WEEK_MINUTES]
    minute = np.arange(WEEK_MINUTES)
    until_change = changes[np.searchsorted(changes, minute, side="right")] - minute
    names = [shift.name for shift in study.shifts] + [""]
    rate = np.array([[post.response_rate_in(name) for post in study.posts] for name in names], float)
    settings = study.config.attendance
    return Rules(
        week, until_change, rate, study.post_node, study.return_pace, bool((rate < 1).any()),
        settings.procedure == "attended", float(settings.acknowledge_minutes),
        float(int(settings.reset[:2]) * 60 + int(settings.reset[3:])),
        np.inf if settings.back_after_hours is None else settings.back_after_hours * 60.0,
    )  # fmt: skip
