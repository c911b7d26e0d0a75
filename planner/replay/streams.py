"""Calls to replay, logged or drawn, each with its random draws fixed once."""

from collections.abc import Collection
from dataclasses import dataclass, fields, replace

import numpy as np

from planner.arrays import Bools, Floats, Ints
from planner.demand.measure import Demand
from planner.model.shifts import DAY_MINUTES, WEEK_MINUTES, week_table
from planner.replay.timing import QUANTILES

LATEST_FURTHER_MINUTES = 180  # after its call, for a further ambulance
Random = np.random.Generator


@dataclass(frozen=True, eq=False)
class Stream:
    """One entry for each ambulance asked for, in order of time."""

    minute: Floats
    node: Ints
    off_road_minutes: Floats
    job: Ints  # the logged job that gives it its priority, time on task and transport
    first: Bools  # the first ambulance to a located emergency: the only kind that can be scored
    takes_unit: Bools  # or else it is a probe, which is timed and changes nothing
    draws: Ints  # its quantiles of delay, luck and extra minutes
    key: Ints  # random, below 2**62

    def __getitem__(self, index: Ints | Bools) -> "Stream":
        return Stream(*(getattr(self, field.name)[index] for field in fields(self)))

    def merged(self, other: "Stream") -> "Stream":
        both = Stream(*(np.concatenate([getattr(self, f.name), getattr(other, f.name)]) for f in fields(self)))
        return both[np.argsort(both.minute, kind="stable")]

    def during(self, week: Bools) -> "Stream":
        return self[week[np.floor(self.minute).astype(np.int64) % WEEK_MINUTES]]


def with_lead_in(demand: Demand, shifts: Collection[int], minutes: int) -> Bools:
    """The minutes of the week in these shifts, and those just before them."""
    inside = np.isin(week_table(demand.shifts), list(shifts))
    starts = np.flatnonzero(inside & ~np.roll(inside, 1))
    inside[(starts[:, None] - np.arange(1, minutes + 1)) % WEEK_MINUTES] = True
    return inside


def logged(demand: Demand, random: Random) -> Stream:
    """The log itself. An unlocated call borrows the position of another call of its shift."""
    located = demand.node >= 0
    place = np.arange(len(located))
    for shift in np.unique(demand.shift[~located]):
        lost = ~located & (demand.shift == shift)
        place[lost] = random.choice(demand.like(shift, located), lost.sum())
    source = np.arange(len(located))
    stream = _stream(demand, demand.minute, demand.node[place], demand.off_road_minutes[place], source, random)
    return replace(stream, first=stream.first & located[demand.jobs.call[stream.job]])


def poisson_minutes(demand: Demand, week: Bools, weeks: Ints, factor: float, random: Random) -> Floats:
    """Times in those minutes of those weeks, with some days busier than others as in the log."""
    rate = (demand.rates.by_minute * week * factor / 60).reshape(7, DAY_MINUTES)
    variance = max(demand.rates.day_variance, 1e-9)
    minutes = [np.empty(0)]
    for day in np.flatnonzero(rate.any(axis=1)):
        counts = random.poisson(rate[day].sum() * random.gamma(1 / variance, variance, len(weeks)))
        clock = random.choice(DAY_MINUTES, counts.sum(), p=rate[day] / rate[day].sum())
        start = np.repeat(weeks * WEEK_MINUTES + day * DAY_MINUTES, counts)
        minutes.append(start + clock + random.random(len(clock)))
    return np.sort(np.concatenate(minutes))


def from_surface(demand: Demand, minute: Floats, random: Random) -> Stream:
    """Calls at those times, placed by the density surface, with the busy times and priorities of logged ones."""
    surface = demand.surface
    point, source = np.empty((2, len(minute)), np.int64)
    for shift, at in _by_shift(demand, minute):
        # Evenly spaced quantiles, shuffled, follow the surface more closely than independent draws.
        point[at] = surface.at_quantiles(shift, (random.permutation(len(at)) + random.random()) / len(at))
        source[at] = random.choice(demand.like(shift), len(at))
    return _stream(demand, minute, surface.nodes[point], surface.off_road_minutes[point], source, random)


def from_calls(demand: Demand, minute: Floats, random: Random) -> Stream:
    """Copies of located calls, at those times. Each shift takes its borrowed share of them from all shifts."""
    source, located = np.empty(len(minute), np.int64), demand.node >= 0
    for shift, at in _by_shift(demand, minute):
        borrowed = random.random(len(at)) < demand.surface.borrowed[shift]
        for part, among in ((at[borrowed], np.flatnonzero(located)), (at[~borrowed], demand.like(shift, located))):
            source[part] = random.permutation(np.resize(random.permutation(among), len(part)))  # each about as often
    return _stream(demand, minute, demand.node[source], demand.off_road_minutes[source], source, random)


def _by_shift(demand: Demand, minute: Floats) -> list[tuple[int, Ints]]:
    shift = week_table(demand.shifts)[minute.astype(np.int64) % WEEK_MINUTES]
    return [(int(index), np.flatnonzero(shift == index)) for index in np.unique(shift)]


def _stream(demand: Demand, minute: Floats, node: Ints, off_road: Floats, source: Ints, random: Random) -> Stream:
    """Add the random draws, and an entry for each further ambulance that the source call took."""
    calls, count = demand.calls, len(minute)
    draws = random.integers(len(QUANTILES), size=(count, 3), dtype=np.int16)
    first, key = calls.emergency[source], random.integers(2**62, size=count)
    stream = Stream(minute, node, off_road, source, first, np.ones(count, bool), draws, key)
    if not len(calls.extra_call):
        return stream
    each = np.bincount(calls.extra_call, minlength=len(calls))
    parent = np.repeat(np.arange(count), each[source])
    nth = np.arange(len(parent)) - np.searchsorted(parent, parent)
    extra = np.argsort(calls.extra_call, kind="stable")[(each.cumsum() - each)[source[parent]] + nth]
    later = np.clip(np.nan_to_num(calls.extra_after[extra]), 0, LATEST_FURTHER_MINUTES)
    further = replace(
        stream[parent],
        minute=minute[parent] + later,
        job=len(calls) + extra,
        first=np.zeros(len(parent), bool),
        key=random.integers(2**62, size=len(parent)),
    )
    return stream.merged(further)
