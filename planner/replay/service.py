"""A service as the replay sees it: calls, roads, posts, hospitals and timing."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, Self, TypeAlias

import numpy as np

from planner.arrays import Bools, Floats, Ints, Texts
from planner.config import Config
from planner.demand.measure import Demand
from planner.model.plan import Policy
from planner.model.records import Calls, Hospital, Post
from planner.model.shifts import DAY_MINUTES, WEEK_MINUTES, Shift, week_table
from planner.network.graph import Network
from planner.network.waypoints import Atlas, no_routes
from planner.replay.timing import Timing
from planner.simulation.state import POLICIES, Roster, Rules, make_roster

Orders: TypeAlias = Mapping[int, Ints]  # by the index of the shift: a post for each unit, in posting order
DEFAULT_TRANSPORT_SHARE = 0.7
LEAD_IN_MINUTES = 180  # at least: of calls before a shift, whose units may still be out when it starts


class Urgency(NamedTuple):
    """What each logged call's priority means."""

    group: Ints  # of `Timing`
    limit_minutes: Floats  # its standard
    rank: Ints  # 0 is served first from a queue


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ServiceModel:
    config: Config
    network: Network
    posts: tuple[Post, ...]
    road_minutes: Floats  # nodes by posts, from the post, at the network's speeds
    hospitals: tuple[Hospital, ...]
    atlas: Atlas
    demand: Demand
    timing: Timing
    demand_factor: float = 1.0  # these three change only in a scenario
    more_busy_minutes: float = 0.0
    closed_hospitals: tuple[str, ...] = ()

    @property
    def shifts(self) -> tuple[Shift, ...]:
        return self.demand.shifts

    @property
    def calls(self) -> Calls:
        return self.demand.calls

    @cached_property
    def post_node(self) -> Ints:
        return self.network.snap(*np.array([(post.lon, post.lat) for post in self.posts]).T)[0]

    @cached_property
    def open_posts(self) -> Bools:
        return np.array([post.max_units != 0 for post in self.posts])

    @cached_property
    def stations(self) -> Bools:
        return np.array([post.kind == "station" for post in self.posts])

    @cached_property
    def urgency(self) -> Urgency:
        names, which = self.demand.priorities
        standard, order = self.config.standard, [name.casefold() for name in self.config.calls.priority_order]
        own = {name.casefold(): minutes for name, minutes in standard.priorities.items()}
        limit = np.array([own.get(name.casefold(), standard.minutes) for name in names], float)
        rank = np.array([(*order, name.casefold()).index(name.casefold()) for name in names], np.int32)
        return Urgency(self.timing.group_of(names)[which], limit[which], rank[which])

    @property
    def drives(self) -> bool:
        """Whether units drive back to their posts, as against the simple cycle of `return_minutes`."""
        return self.config.service.return_minutes is None

    @property
    def added_busy_minutes(self) -> float:
        return self.more_busy_minutes + (self.config.service.return_minutes or 0)

    @cached_property
    def transport_share(self) -> float:
        """For the jobs of which the log does not say."""
        if (stated := self.config.service.transport_share) is not None:
            return stated
        known = self.calls.transported[np.isfinite(self.calls.transported)]
        return float(known.mean()) if len(known) else DEFAULT_TRANSPORT_SHARE

    @cached_property
    def destination(self) -> tuple[Bools, Ints]:
        """Whether each call names one of the hospitals, and which."""
        return match_names(self.calls.destination, self.hospitals)

    @cached_property
    def response_rate(self) -> Floats:
        """Shifts by posts, with a last row for minutes in no shift."""
        names = [shift.name for shift in self.shifts] + [""]
        return np.array([[post.response_rate_in(name) for post in self.posts] for name in names], float)

    @cached_property
    def lead_in_minutes(self) -> int:
        """How long before a shift a replay of it must start."""
        minutes = max(
            LEAD_IN_MINUTES, float(np.quantile(self.demand.jobs.busy_minutes, 0.98)) + self.added_busy_minutes
        )
        rules = self.config.attendance
        if (self.response_rate < 1).any() and rules.procedure == "attended":  # a station that failed stays out
            minutes += min(DAY_MINUTES, 60 * (rules.back_after_hours or 24))
        return int(minutes)

    def with_policy(self, policy: Policy, slack: int | None = None) -> Self:
        was = self.config.move_ups
        now = was.model_copy(update={"policy": policy, "slack": was.slack if slack is None else slack})
        return self if now == was else replace(self, config=self.config.model_copy(update={"move_ups": now}))

    def nearest(self, node: Ints, among: Bools) -> tuple[Ints, Floats]:
        """For each node, the nearest of those posts and its road minutes; -1 and infinity if there is none."""
        best, minutes, posts = np.full(len(node), -1), np.full(len(node), np.inf), np.flatnonzero(among)
        for start in range(0, len(node) if len(posts) else 0, 20_000):
            part = slice(start, start + 20_000)
            road = self.road_minutes[node[part]]
            road = road if among.all() else road[:, posts]
            own = road.argmin(axis=1)
            best[part], minutes[part] = posts[own], road[np.arange(len(road)), own]
        return np.where(np.isfinite(minutes), best, -1), minutes

    def roster(self, orders: Orders) -> Roster:
        """A row for every shift, and one for minutes in none. Unplanned time takes the next planned shift's."""
        return make_roster([orders[shift] for shift in self.staffed_as(list(orders)).tolist()], len(self.posts))

    def staffed_as(self, planned: list[int]) -> Ints:
        """For each row of a roster, the planned shift whose units it has."""
        week = self.rules.shift
        minutes = np.flatnonzero(np.isin(week, planned))
        return week[minutes[np.searchsorted(minutes, self._first_minutes) % len(minutes)]]

    @cached_property
    def _first_minutes(self) -> Ints:
        return np.array([np.argmax(self.rules.shift == shift) for shift in range(len(self.shifts) + 1)])

    @cached_property
    def rules(self) -> Rules:
        week = (week_table(self.shifts) % (len(self.shifts) + 1)).astype(np.int64)
        attendance, moves = self.config.attendance, self.config.move_ups
        turnout = np.array([post.turnout_minutes for post in self.posts], float)  # NaN where it has none
        return Rules(
            road=self.road_minutes,
            routes=self.atlas.routes(self.post_node) if self.drives or moves.policy != "none" else no_routes(),
            **week_rules(week),
            policy=POLICIES.index(moves.policy),
            slack=moves.slack,
            drives=self.drives,
            routine_factor=max(float(self.config.service.routine_factor), self.timing.pace),
            kept=np.array([post.min_units for post in self.posts], np.int64),
            has_turnout=np.isfinite(turnout),
            turnout=np.nan_to_num(turnout),
            turnout_counts=self.config.standard.clock != "en_route",
            response_rate=self.response_rate,
            tracks_attendance=attendance.procedure == "attended",
            acknowledge_minutes=float(attendance.acknowledge_minutes),
            reset_minute=float(int(attendance.reset[:2]) * 60 + int(attendance.reset[3:])),
            back_after_minutes=np.inf if attendance.back_after_hours is None else attendance.back_after_hours * 60.0,
        )


def week_rules(row: Ints) -> dict[str, Any]:
    """The fields of `Rules` that follow from the roster's row in each minute of the week."""
    changes, minute = np.flatnonzero(row != np.roll(row, 1)), np.arange(WEEK_MINUTES)
    changes = np.r_[changes - WEEK_MINUTES, changes, changes + WEEK_MINUTES] if len(changes) else np.r_[0, 10**12]
    following = np.searchsorted(changes, minute, side="right")
    return {
        "shift": row.astype(np.int64),
        "until_change": changes[following] - minute,
        "since_change": minute - changes[following - 1],
    }


def match_names(labels: Texts, places: tuple[Post, ...] | tuple[Hospital, ...]) -> tuple[Bools, Ints]:
    """Whether each label is the id or the name of a place, and its index; 0 where it is not."""

    def key(text: str) -> str:
        return text.casefold().lstrip("0") or text

    index = {key(text): i for field in ("name", "id") for i, p in enumerate(places) if (text := getattr(p, field))}
    names, which = np.unique(labels.astype(str), return_inverse=True)
    keys = [key(name) for name in names.tolist()]
    return np.array([k in index for k in keys], bool)[which], np.array([index.get(k, 0) for k in keys], int)[which]
