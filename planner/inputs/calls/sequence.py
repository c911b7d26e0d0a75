"""Tell the stages of a call from the order of its times, where the headers do not say."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache

import numpy as np

from planner.arrays import Floats
from planner.inputs.calls.names import STAGE_NAMES
from planner.inputs.tables.table import Table
from planner.inputs.times.stamps import DAY, scan

SAMPLE_ROWS = 2000
SAME_CALL_MINUTES = 240
# Round figures for any ambulance service; they only have to tell a drive from a turnout and from a visit.
LEAST_DRIVE_MINUTES, LATEST_ARRIVAL_MINUTES, LEAST_VISIT_MINUTES, LEAST_CALL_MINUTES = 2, 20, 8, 20
RIVAL_MINUTES = 15  # a time so soon before the last may be the unit's own clear, and the last the call's close
STAGES = list(STAGE_NAMES)


@dataclass
class Guess:
    columns: dict[str, str] = field(default_factory=dict)
    open_roles: list[str] = field(default_factory=list)  # those that some column may hold, but which is not known
    unsure: dict[str, float] = field(default_factory=dict)  # those columns in order, and their minutes after the call


class _Times:
    """The same rows of several columns of times."""

    def __init__(self, table: Table, headers: Sequence[str]) -> None:
        rows = np.arange(0, len(table), len(table) // SAMPLE_ROWS + 1)
        self.stamps = {header: scan(table.cells[header].take(rows)) for header in headers}
        self.filled = {header: int(np.isfinite(stamps.clock).sum()) for header, stamps in self.stamps.items()}
        self.minutes = cache(self._minutes)

    def _minutes(self, first: str, second: str) -> Floats:
        """From one to the other, in the rows that have both; infinite where they are days apart."""
        a, b = self.stamps[first], self.stamps[second]
        seconds = b.clock.astype(float) - a.clock - np.nan_to_num(b.offset - a.offset)
        days = np.fmin(abs(a.day - b.day), abs(a.day_if_day_first - b.day_if_day_first))
        return np.where(days > 1, np.inf, (seconds + DAY / 2) % DAY - DAY / 2)[np.isfinite(seconds)] / 60

    def usual(self, first: str, second: str, quantile: float = 0.5) -> float:
        minutes = self.minutes(first, second)
        return float(np.quantile(minutes, quantile, method="lower")) if len(minutes) else np.nan

    def together(self, first: str, second: str) -> bool:
        """Of one call, and not the same time on another clock."""
        minutes, usual = self.minutes(first, second), self.usual(first, second)
        if not len(minutes) or (abs(minutes) <= SAME_CALL_MINUTES).mean() < 0.75:
            return False
        return not (abs(usual) >= 120 and (minutes % 30 == 0).mean() > 0.9)

    def precedes(self, first: str, second: str) -> bool:
        minutes = self.minutes(first, second)
        return bool((minutes > 0).sum() > (minutes < 0).sum())

    def is_duration(self, header: str) -> bool:
        stamps = self.stamps[header]
        return not stamps.has_dates and bool((stamps.clock > 3 * 3600).sum() < 0.05 * self.filled[header])


def guess_stages(table: Table, known: Mapping[str, str], free: Sequence[str], wanted: Collection[str]) -> Guess:
    """Columns among `free` for the `wanted` stages, given those that are `known`."""
    times = _Times(table, list(dict.fromkeys([*known.values(), *free])))
    order = _in_order(times, list(known.values()), free)
    found, guess = dict(known), Guess()

    def between(role: str, share: float = 0) -> list[str]:
        """The free columns after every earlier stage and before every later one, that so many rows have."""
        place = STAGES.index(role)
        placed = {STAGES.index(r): order.index(header) for r, header in found.items() if header in order}
        start = max((index + 1 for stage, index in placed.items() if stage < place), default=0)
        end = min((index for stage, index in placed.items() if stage > place), default=len(order))
        most = max((times.filled[header] for header in order), default=0)
        return [
            h for h in order[start:end] if h in free and h not in found.values() and times.filled[h] >= share * most
        ]

    if "received" in wanted and (first := between("received", 0.8)):
        found["received"] = first[0]
    if not (start := found.get("received") or found.get("dispatched")):
        return guess
    rivals: list[str] = []
    late = [header for header in between("cleared", 0.6) if times.usual(start, header, 0.75) >= LEAST_CALL_MINUTES]
    if "cleared" in wanted and late:
        found["cleared"] = last = late[-1]
        rivals = [
            header
            for header in late[:-1]
            if times.usual(header, last) <= RIVAL_MINUTES and times.filled[header] >= 0.9 * times.filled[last]
        ]
    arrivals = [header for header in between("on_scene", 0.5) if _is_arrival(times, order, start, header)]
    if "on_scene" in wanted and len(arrivals) == 1:
        found["on_scene"] = arrivals[0]
    missing = [role for role in ("dispatched", "en_route") if role in wanted]
    if missing and "on_scene" in found and len(early := between(missing[0], 0.5)) == len(missing):
        found |= dict(zip(missing, early, strict=True))

    guess.columns = {role: header for role, header in found.items() if role not in known}
    left = {role: between(role) for role in STAGES[1:] if role in wanted and role not in found}
    if not guess.columns:  # these two are not worth a question of their own
        left = {role: headers for role, headers in left.items() if role not in ("left_scene", "at_hospital")}
    if rivals:
        left["cleared"] = [*rivals, found["cleared"]]
    guess.open_roles = [role for role, headers in left.items() if headers]
    guess.unsure = {h: times.usual(start, h) for h in order if any(h in headers for headers in left.values())}
    return guess


def _in_order(times: _Times, known: list[str], free: Sequence[str]) -> list[str]:
    """The columns that belong to the call, earliest first."""
    options = [header for header in free if not times.is_duration(header)] or ([] if known else list(free))
    everything = list(dict.fromkeys([*known, *options]))
    if not everything:
        return []

    def company(header: str) -> list[str]:
        return [other for other in everything if other in (header, *known) or times.together(header, other)]

    group = company(max(known[:1] or options, key=lambda header: (len(company(header)), times.filled[header])))
    return sorted(group, key=lambda header: sum(times.precedes(other, header) for other in group))


def _is_arrival(times: _Times, order: list[str], start: str, header: str) -> bool:
    """It ends a step as long as a drive, and starts one as long as a visit."""
    place = order.index(header)
    if not place or times.usual(start, header) > LATEST_ARRIVAL_MINUTES:
        return False
    visit = min((times.usual(header, later) for later in order[place + 1 :]), default=np.inf)
    return times.usual(order[place - 1], header) >= LEAST_DRIVE_MINUTES and visit >= LEAST_VISIT_MINUTES
