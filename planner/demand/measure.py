"""The logged calls placed on the network and in shifts, with the rates and surfaces they give."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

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

ROADSIDE_METRES = 500  # a call within this of a street is taken to be on it
OFF_ROAD_KPH = 30


@dataclass(frozen=True, eq=False)
class Demand:
    """The arrays have one entry for each of `calls`."""

    calls: Calls
    shifts: tuple[Shift, ...]
    minute: Floats  # since a Monday, on the local clock
    shift: Ints  # -1 outside every shift
    day: Ints
    node: Ints  # -1 where unlocated
    off_road_minutes: Floats
    jobs: Jobs
    logged_time: LoggedTime
    rates: Rates
    sites: Sites
    notes: tuple[Note, ...]
    band: Ints | None = None  # of each node, by its drive from the stations; see `Study.timed`

    @cached_property
    def scored(self) -> Bools:
        """The located emergencies. Other calls only keep units busy."""
        return (self.node >= 0) & self.calls.emergency

    @cached_property
    def surface(self) -> Surface:
        return self.surface_of(self.scored)

    def surface_of(self, used: Bools, like: Surface | None = None) -> Surface:
        """From some scored calls, smoothed as suits them or `like` another."""
        arrays = self.node[used], self.shift[used], self.day[used], self.off_road_minutes[used]
        surface = fit_surface(self.sites, *arrays, len(self.shifts), like)
        return surface if self.band is None else surface.balanced(self.band, self.node[used])

    @cached_property
    def period(self) -> Ints:
        """Of each shift: those with the same hours share a number, weekends apart. The last is for no shift."""
        hours = [(shift.start, shift.end, set(shift.days) <= {"sat", "sun"}) for shift in self.shifts]
        distinct = list(dict.fromkeys(hours))
        return np.array([*map(distinct.index, hours), len(distinct)])

    @cached_property
    def load(self) -> Ints:
        """As each call came, how many other ambulances were out or awaited, by the log."""
        first = np.arange(len(self.jobs.call)) < len(self.minute)
        return in_progress(np.where(first, self.minute[self.jobs.call], self.jobs.start), self.jobs.end, self.minute)

    @cached_property
    def units_out(self) -> Ints:
        """As each call's unit was sent, how many were on a call, itself included. Only logged times count."""
        jobs = self.jobs
        return 1 + in_progress(jobs.start[jobs.timed], jobs.end[jobs.timed], jobs.start[: len(self.minute)])

    @cached_property
    def priorities(self) -> tuple[Texts, Ints]:
        """The distinct priorities, and the index of each call's."""
        return np.unique(self.calls.priority.astype(str), return_inverse=True)

    def like(self, shift: int, among: Bools | None = None) -> Ints:
        """Calls whose busy times and priorities stand for the shift's: its own, or all if it has few."""
        among = np.ones(len(self.shift), bool) if among is None else among
        own = np.flatnonzero(among & (self.shift == shift))
        return own if len(own) >= 50 else np.flatnonzero(among)

    @cached_property
    def work_minutes(self) -> Floats:
        """Each shift's mean busy time for a call, over every ambulance sent."""
        total = np.bincount(self.jobs.call, self.jobs.busy_minutes)
        return np.array([total[self.like(shift)].mean() for shift in range(len(self.shifts))])


def measure_demand(calls: Calls, network: Network, shifts: Sequence[Shift], config: Config) -> Demand:
    located = calls.located
    if not (located & calls.emergency).any():
        remedy = "Check [calls.columns] lon and lat, [calls] crs, and that the roads cover the same area."
        raise InputError("no emergency call has a usable position", remedy, file=config.calls.path[0])
    minute = to_minutes(calls.received)
    day = day_of(minute, shifts)
    node, metres = np.full(len(calls), -1), np.zeros(len(calls))
    node[located], metres[located] = network.snap(calls.lon[located], calls.lat[located])
    jobs = measure_jobs(calls, minute, config.service.default_minutes)
    logged_time = find_logged_time(minute)
    rates = measure_rates(minute, logged_time, shifts)
    notes = (*logged_time.notes, *rates.notes, *_notes(calls, metres[located]), *jobs.notes)
    return Demand(
        calls, tuple(shifts), minute, shift_of(minute, shifts), day, node,
        np.maximum(metres - ROADSIDE_METRES, 0) * 0.06 / OFF_ROAD_KPH, jobs,
        logged_time, rates, make_sites(network, config.demand.cell_metres), notes,
    )  # fmt: skip


def _notes(calls: Calls, metres: Floats) -> list[Note]:
    notes = [Note("read", f"Calls lie a median of {np.median(metres):.0f} m from the nearest street node.")]
    if far := (metres > ROADSIDE_METRES).sum():
        text = f"{far:,} calls lie over {ROADSIDE_METRES} m from a street; "
        text += f"the rest of the way is driven at {OFF_ROAD_KPH} km/h."
        notes.append(Note("warning" if far > 0.02 * len(metres) else "assumed", text))
    if unlocated := len(calls) - len(metres):
        text = f"The {unlocated:,} unlocated calls keep units busy, spread as the located ones are: "
        notes.append(Note("assumed", text + f"demand is scaled up by {unlocated / len(metres):.1%}."))
    return notes
