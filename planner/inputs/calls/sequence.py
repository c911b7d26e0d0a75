"""Tell the stages of a call from the order of its times, where the headers do not say."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from planner.inputs.calls.clocks import Clocks
from planner.inputs.calls.names import STAGE_NAMES

# Round figures for any ambulance service; they only have to tell a drive from a turnout and from a visit.
LEAST_DRIVE_MINUTES, LATEST_ARRIVAL_MINUTES, LEAST_VISIT_MINUTES, LEAST_CALL_MINUTES = 2, 20, 8, 20
RIVAL_MINUTES = 15  # a time so soon before the last may be the unit's own clear, and the last the call's close
STAGES = list(STAGE_NAMES)
SOONEST_MINUTES = dict.fromkeys(STAGES, LEAST_VISIT_MINUTES) | {
    "dispatched": 0,
    "en_route": 0,
    "on_scene": LEAST_DRIVE_MINUTES,
}


@dataclass
class Guess:
    columns: dict[str, str] = field(default_factory=dict)
    open_roles: dict[str, list[str]] = field(default_factory=dict)  # the columns that may each be it
    unsure: dict[str, float] = field(default_factory=dict)  # those columns in order, and their minutes after the call


def guess_stages(clocks: Clocks, known: Mapping[str, str], free: Sequence[str], wanted: Collection[str]) -> Guess:
    """Columns among `free` for the `wanted` stages, given those that are `known`."""
    order = in_order(clocks, list(known.values()), free)
    found, guess = dict(known), Guess()

    def between(role: str, share: float = 0) -> list[str]:
        """The free columns after every earlier stage and before every later one, that so many rows have."""
        place = STAGES.index(role)
        placed = {STAGES.index(r): order.index(header) for r, header in found.items() if header in order}
        start = max((index + 1 for stage, index in placed.items() if stage < place), default=0)
        end = min((index for stage, index in placed.items() if stage > place), default=len(order))
        most = max((clocks.filled(header) for header in order), default=0)
        untaken = [header for header in order[start:end] if header in free and header not in found.values()]
        return [header for header in untaken if clocks.filled(header) >= share * most]

    if "received" in wanted and (first := between("received", 0.8)):
        found["received"] = first[0]
    if not (start := found.get("received") or found.get("dispatched")):
        return guess
    rivals: list[str] = []
    late = [header for header in between("cleared", 0.6) if clocks.usual(start, header, 0.75) >= LEAST_CALL_MINUTES]
    if "cleared" in wanted and late:
        found["cleared"] = last = late[-1]
        rivals = [
            header
            for header in late[:-1]
            if clocks.usual(header, last) <= RIVAL_MINUTES and clocks.filled(header) >= 0.9 * clocks.filled(last)
        ]
    arrivals = [header for header in between("on_scene", 0.5) if is_arrival(clocks, order, start, header)]
    if "on_scene" in wanted and len(arrivals) == 1:
        found["on_scene"] = arrivals[0]
    missing = [role for role in ("dispatched", "en_route") if role in wanted]
    if missing and "on_scene" in found and len(early := between(missing[0], 0.5)) == len(missing):
        found |= dict(zip(missing, early, strict=True))

    guess.columns = {role: header for role, header in found.items() if role not in known}
    left = {
        role: [header for header in between(role) if clocks.usual(start, header) >= SOONEST_MINUTES[role]]
        for role in STAGES[1:]
        if role in wanted and role not in found
    }
    if not guess.columns:  # these two are not worth a question of their own
        left = {role: headers for role, headers in left.items() if role not in ("left_scene", "at_hospital")}
    if rivals:
        left["cleared"] = [*rivals, found["cleared"]]
    guess.open_roles = {role: headers for role, headers in left.items() if headers}
    guess.unsure = {h: clocks.usual(start, h) for h in order if any(h in headers for headers in left.values())}
    return guess


def in_order(clocks: Clocks, known: list[str], free: Sequence[str]) -> list[str]:
    """The columns that belong to the call, earliest first."""
    options = [header for header in free if not clocks.is_duration(header)] or ([] if known else list(free))
    everything = list(dict.fromkeys([*known, *options]))
    copies = [header for header in options if any(clocks.is_rounded(header, other) for other in everything)]
    options, everything = ([header for header in headers if header not in copies] for headers in (options, everything))
    if not everything:
        return []

    def company(header: str) -> list[str]:
        return [other for other in everything if other in (header, *known) or clocks.together(header, other)]

    def likeness_to_a_call(header: str) -> tuple[bool, int, bool, int]:
        dated = clocks.stamps(header).has_dates
        return clocks.goes_round_the_day(header), len(company(header)), dated, clocks.filled(header)

    group = company(max(known[:1] or options, key=likeness_to_a_call))
    return sorted(group, key=lambda header: sum(clocks.precedes(other, header) for other in group))


def is_arrival(clocks: Clocks, order: list[str], start: str, header: str) -> bool:
    """It ends a step as long as a drive, and starts one as long as a visit."""
    place = order.index(header)
    if not place or clocks.usual(start, header) > LATEST_ARRIVAL_MINUTES:
        return False
    visit = min((clocks.usual(header, later) for later in order[place + 1 :]), default=np.inf)
    return clocks.usual(order[place - 1], header) >= LEAST_DRIVE_MINUTES and visit >= LEAST_VISIT_MINUTES
