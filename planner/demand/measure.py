"""The logged calls placed on the network and in shifts, with the rates and surfaces they give."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from planner.arrays import Bools, Floats, Ints, Texts
from planner.config import Config
from planner.demand.jobs import Jobs, in_progress, measure_jobs
from planner.demand.outages import LoggedTime, find_logged_time
from planner.demand.rates import Rates, measure_rates
from planner.demand.sites import Sites, make_sites
from planner.demand.surface import Surface, fit_surface
from planner.errors import InputError
from planner.model.records import Calls, Note
from planner.model.shifts import Shift, day_of, shift_of, to_minutes
from planner.network.graph import Network
from planner.tuning.demand import OffRoad, ShiftCalls

MINUTES_A_METRE_AT_1_KPH = 60 / 1000


class Priorities(NamedTuple):
    names: Texts  # distinct, and sorted
    of_call: Ints  # an index into them


@dataclass(frozen=True, eq=False, kw_only=True)
class Demand:
    """The arrays have one entry for each of `calls`, unless they say otherwise."""

    calls: Calls
    shifts: tuple[Shift, ...]
    minute: Floats  # since a Monday midnight, on the local clock
    shift: Ints  # -1 outside every shift
    day: Ints  # the number of the day on which its shift started
    node: Ints  # -1 where unlocated
    off_road_minutes: Floats  # from that node to the call
    jobs: Jobs
    logged_time: LoggedTime
    rates: Rates
    sites: Sites
    notes: tuple[Note, ...]
    band: Ints | None = None  # by node: its band of drive time from the stations; see `Surface.balanced`

    @cached_property
    def scored(self) -> Bools:
        """The located emergencies. Other calls only keep units busy."""
        return (self.node >= 0) & self.calls.emergency

    @cached_property
    def surface(self) -> Surface:
        return self.surface_of(self.scored)

    def surface_of(self, used: Bools, like: Surface | None = None) -> Surface:
        """From some scored calls, smoothed as suits them or `like` another."""
        surface = fit_surface(
            self.sites,
            node=self.node[used],
            shift=self.shift[used],
            day=self.day[used],
            off_road_minutes=self.off_road_minutes[used],
            shifts=len(self.shifts),
            like=like,
        )
        return surface if self.band is None else surface.balanced(self.band, self.node[used])

    @cached_property
    def shift_row(self) -> Ints:
        """Like `shift`, but `len(shifts)` in place of -1: the last row of a table by shift."""
        return self.shift % (len(self.shifts) + 1)

    @cached_property
    def period(self) -> Ints:
        """By shift, with a last entry for no shift: the number of its period.

        A period is the shifts with the same hours, weekends apart. They are likely to be staffed alike, so they pool
        their evidence. The time in no shift is a period of its own, with the highest number.
        """
        hours = [(shift.start, shift.end, set(shift.days) <= {"sat", "sun"}) for shift in self.shifts]
        distinct = list(dict.fromkeys(hours))
        return np.array([*map(distinct.index, hours), len(distinct)])

    @cached_property
    def load(self) -> Ints:
        """As each call came, how many other ambulances were out or awaited, by the log."""
        jobs = self.jobs
        is_first_job = np.arange(len(jobs.call)) < len(self.calls)
        needed_from = np.where(is_first_job, self.minute[jobs.call], jobs.start)
        return in_progress(needed_from, jobs.end, self.minute)

    @cached_property
    def units_out(self) -> Ints:
        """As each call's unit was sent, how many were on a call, itself included. Only logged times count."""
        jobs = self.jobs
        dispatched = jobs.start[: len(self.calls)]
        return 1 + in_progress(jobs.start[jobs.timed], jobs.end[jobs.timed], dispatched)

    @cached_property
    def priorities(self) -> Priorities:
        return Priorities(*np.unique(self.calls.priority.astype(str), return_inverse=True))

    def like(self, shift: int, among: Bools | None = None) -> Ints:
        """The indices of calls that stand for the shift's: its own, or all if it has few. Only those `among` count."""
        if among is None:
            among = np.ones(len(self.calls), bool)
        in_shift = np.flatnonzero(among & (self.shift == shift))
        return in_shift if len(in_shift) >= ShiftCalls.FEWEST else np.flatnonzero(among)

    @cached_property
    def work_minutes(self) -> Floats:
        """By shift: the mean busy time for a call, added up over every ambulance sent."""
        by_call = np.bincount(self.jobs.call, self.jobs.busy_minutes)
        return np.array([by_call[self.like(shift)].mean() for shift in range(len(self.shifts))])


def measure_demand(calls: Calls, network: Network, shifts: Sequence[Shift], config: Config) -> Demand:
    located = calls.located
    if not (located & calls.emergency).any():
        remedy = "Check [calls.columns] lon and lat, [calls] crs, and that the roads cover the same area."
        raise InputError("no emergency call has a usable position", remedy, file=config.calls.path[0])

    node = np.full(len(calls), -1)
    metres_to_node = np.zeros(len(calls))
    node[located], metres_to_node[located] = network.snap(calls.lon[located], calls.lat[located])
    off_road_metres = np.maximum(metres_to_node - OffRoad.ROADSIDE_METRES, 0)

    minute = to_minutes(calls.received)
    jobs = measure_jobs(calls, minute, config.service.default_minutes)
    logged_time = find_logged_time(minute)
    rates = measure_rates(minute, logged_time, shifts)
    return Demand(
        calls=calls,
        shifts=tuple(shifts),
        minute=minute,
        shift=shift_of(minute, shifts),
        day=day_of(minute, shifts),
        node=node,
        off_road_minutes=off_road_metres * MINUTES_A_METRE_AT_1_KPH / OffRoad.KPH,
        jobs=jobs,
        logged_time=logged_time,
        rates=rates,
        sites=make_sites(network, config.demand.cell_metres),
        notes=(*logged_time.notes, *rates.notes, *_position_notes(calls, metres_to_node[located]), *jobs.notes),
    )


def _position_notes(calls: Calls, metres_to_node: Floats) -> list[Note]:
    """The metres are those of the located calls."""
    located = len(metres_to_node)
    unlocated = len(calls) - located
    off_road = (metres_to_node > OffRoad.ROADSIDE_METRES).sum()
    notes = [Note("read", f"Calls lie a median of {np.median(metres_to_node):.0f} m from the nearest street node.")]
    if off_road:
        text = (
            f"{off_road:,} calls lie over {OffRoad.ROADSIDE_METRES} m from a street; "
            f"the rest of the way is driven at {OffRoad.KPH} km/h."
        )
        notes.append(Note("warning" if off_road > OffRoad.WARNING_SHARE * located else "assumed", text))
    if unlocated:
        text = (
            f"The {unlocated:,} unlocated calls keep units busy, spread as the located ones are: "
            f"demand is scaled up by {unlocated / located:.1%}."
        )
        notes.append(Note("assumed", text))
    return notes
