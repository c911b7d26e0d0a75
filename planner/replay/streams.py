"""Calls to replay, logged or drawn, each with its random draws fixed once.

Every function that takes `random` draws from it, so the order of those draws is part of every result.
"""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, fields, replace

import numpy as np
from scipy.spatial import KDTree

from planner.arrays import Bools, Floats, Ints
from planner.demand.measure import Demand
from planner.model.records import Calls
from planner.model.shifts import DAY_MINUTES, WEEK_MINUTES, week_table
from planner.replay.timing import DELAY_DRAW, DRAWS_PER_CALL, QUANTILES
from planner.tuning.demand import JobTimes
from planner.tuning.replay import Samples

Random = np.random.Generator
KEY_VALUES = 2**62  # a key is a random whole number below this
FIELD_VALUES = 2**20  # and a field of 20 bits in it is one below this


@dataclass(frozen=True, eq=False)
class Stream:
    """One entry for each ambulance asked for, in order of time.

    An entry carries all its random numbers, so every deployment and scenario meets the same luck. `key` seeds several
    uniform numbers, which come from different bits and so are independent for any practical purpose:

        key / 2**62    `thinning_draw`
        bits 0-19      `transport_draw`
        bits 20-39     `limit_draw`

    The replay also hashes it with a post's number, to decide whether that station answers.
    """

    minute: Floats  # since a Monday midnight
    node: Ints
    off_road_minutes: Floats
    job: Ints  # the logged job that gives it its priority, time on task and transport
    ask: Ints  # its row in `Asks`; without kinds of unit, the same as `job`
    family: Ints  # the `key` of its call's first entry
    first: Bools  # the first ambulance to a located emergency: the only kind that can be scored
    takes_unit: Bools  # or else it is a probe, which is timed and changes nothing
    draws: Ints  # entries by `DELAY_DRAW`, `LUCK_DRAW` and `EXTRA_DRAW`: random indices into `QUANTILES`
    key: Ints  # random, below `KEY_VALUES`

    @property
    def delay_draw(self) -> Ints:
        """A random index into `QUANTILES`, for the delay and the turnout alike."""
        return self.draws[:, DELAY_DRAW]

    @property
    def thinning_draw(self) -> Floats:
        """Uniform from 0 to 1. With a share of the demand, an entry still comes if this is below the share."""
        return self.key / KEY_VALUES

    @property
    def transport_draw(self) -> Floats:
        """Uniform from 0 to 1. The patient is taken to hospital if this is below the chance of a transport."""
        return self.key % FIELD_VALUES / FIELD_VALUES

    @property
    def limit_draw(self) -> Floats:
        """Uniform from 0 to 1. A search that aims at a mean response makes a random time limit of it."""
        return self.key // FIELD_VALUES % FIELD_VALUES / FIELD_VALUES

    def __getitem__(self, index: Ints | Bools) -> "Stream":
        return Stream(**{field.name: getattr(self, field.name)[index] for field in fields(self)})

    def merged(self, other: "Stream") -> "Stream":
        """The entries of both, in order of time."""
        names = [field.name for field in fields(self)]
        both = Stream(**{name: np.concatenate([getattr(self, name), getattr(other, name)]) for name in names})
        return both[np.argsort(both.minute, kind="stable")]

    def during(self, week: Bools) -> "Stream":
        """The entries in those minutes of the week."""
        minute_of_week = np.floor(self.minute).astype(np.int64) % WEEK_MINUTES
        return self[week[minute_of_week]]


def with_lead_in(demand: Demand, shifts: Collection[int], minutes: int) -> Bools:
    """For each minute of the week, whether it is in one of these shifts or within so many minutes before one."""
    inside = np.isin(week_table(demand.shifts), list(shifts))
    starts = np.flatnonzero(inside & ~np.roll(inside, 1))
    lead_in = (starts[:, None] - np.arange(1, minutes + 1)) % WEEK_MINUTES
    inside[lead_in] = True
    return inside


def logged(demand: Demand, random: Random) -> Stream:
    """The log itself. An unlocated call borrows the position of a random call of its shift, and is not scored."""
    located = demand.node >= 0
    position_from = np.arange(len(located))
    for shift in np.unique(demand.shift[~located]):
        unlocated = ~located & (demand.shift == shift)
        position_from[unlocated] = random.choice(demand.like(shift, located), unlocated.sum())
    stream = _make_stream(
        demand.calls,
        random,
        minute=demand.minute,
        node=demand.node[position_from],
        off_road_minutes=demand.off_road_minutes[position_from],
        source=np.arange(len(located)),
    )
    return replace(stream, first=stream.first & located[demand.jobs.call[stream.job]])


def poisson_minutes(demand: Demand, week: Bools, weeks: Ints, factor: float, random: Random) -> Floats:
    """Sorted random times of calls, at `factor` times the log's rates, with some days busier than others as there.

    `week` says which minutes of the week are wanted, and `weeks` numbers the weeks.
    """
    per_minute = (demand.rates.by_minute * week * factor / 60).reshape(7, DAY_MINUTES)
    variance = max(demand.rates.day_variance, 1e-9)
    minutes = [np.empty(0)]
    for weekday in np.flatnonzero(per_minute.any(axis=1)):
        usual_calls = per_minute[weekday].sum()
        day_factor = random.gamma(1 / variance, variance, len(weeks))  # with mean 1 and that variance
        calls_by_week = random.poisson(usual_calls * day_factor)
        minute_of_day = random.choice(DAY_MINUTES, calls_by_week.sum(), p=per_minute[weekday] / usual_calls)
        part_of_minute = random.random(len(minute_of_day))
        midnight = np.repeat(weeks * WEEK_MINUTES + weekday * DAY_MINUTES, calls_by_week)
        minutes.append(midnight + minute_of_day + part_of_minute)
    return np.sort(np.concatenate(minutes))


def from_surface(demand: Demand, minute: Floats, random: Random, node_xy: Floats | None = None) -> Stream:
    """Calls at those times, placed by the density surface, with the busy times and priorities of logged ones.

    Given the nodes' positions, each copies a call from nearby, so that a sort of call keeps to where it is common.
    """
    surface = demand.surface
    point = np.empty(len(minute), np.int64)
    source = np.empty(len(minute), np.int64)
    for shift, in_shift in _by_shift(demand, minute):
        # Evenly spaced quantiles, shuffled, follow the surface more closely than independent draws.
        count = len(in_shift)
        quantiles = (random.permutation(count) + random.random()) / count
        point[in_shift] = surface.at_quantiles(shift, quantiles)
        if node_xy is None:
            source[in_shift] = random.choice(demand.like(shift), count)
        else:
            source[in_shift] = _logged_nearby(demand, shift, surface.nodes[point[in_shift]], node_xy, random)
    return _make_stream(
        demand.calls,
        random,
        minute=minute,
        node=surface.nodes[point],
        off_road_minutes=surface.off_road_minutes[point],
        source=source,
    )


def _logged_nearby(demand: Demand, shift: int, node: Ints, node_xy: Floats, random: Random) -> Ints:
    """For each node, one of the nearest calls of the shift."""
    calls = demand.like(shift, demand.node >= 0)
    # A metre's shake lets every call at one address have its turn.
    logged_xy, drawn_xy = (node_xy[nodes] + random.normal(size=(len(nodes), 2)) for nodes in (demand.node[calls], node))
    neighbours = min(Samples.NEARBY_CALLS, len(calls))
    _, nearest = KDTree(logged_xy).query(drawn_xy, np.arange(1, neighbours + 1))
    return calls[nearest[np.arange(len(node)), random.integers(neighbours, size=len(node))]]


def from_calls(demand: Demand, minute: Floats, random: Random) -> Stream:
    """Copies of located calls, at those times. Each shift takes its borrowed share of them from all shifts."""
    located = demand.node >= 0
    source = np.empty(len(minute), np.int64)
    for shift, in_shift in _by_shift(demand, minute):
        borrows = random.random(len(in_shift)) < demand.surface.borrowed[shift]
        borrowing = in_shift[borrows]
        not_borrowing = in_shift[~borrows]
        source[borrowing] = _draw_evenly(np.flatnonzero(located), len(borrowing), random)
        source[not_borrowing] = _draw_evenly(demand.like(shift, located), len(not_borrowing), random)
    return _make_stream(
        demand.calls,
        random,
        minute=minute,
        node=demand.node[source],
        off_road_minutes=demand.off_road_minutes[source],
        source=source,
    )


def _draw_evenly(choices: Ints, count: int, random: Random) -> Ints:
    """So many of the choices in random order, none of them used more than once oftener than another."""
    repeated = np.resize(random.permutation(choices), count)
    return random.permutation(repeated)


def _by_shift(demand: Demand, minute: Floats) -> Iterator[tuple[int, Ints]]:
    """Each shift that occurs, -1 for none, with the indices of its minutes."""
    shift_of_minute = week_table(demand.shifts)[minute.astype(np.int64) % WEEK_MINUTES]
    for shift in np.unique(shift_of_minute):
        yield int(shift), np.flatnonzero(shift_of_minute == shift)


def _make_stream(
    calls: Calls, random: Random, *, minute: Floats, node: Ints, off_road_minutes: Floats, source: Ints
) -> Stream:
    """Draw the random numbers of calls at those times and places. `source` is the logged call that each copies."""
    count = len(minute)
    draws = random.integers(len(QUANTILES), size=(count, DRAWS_PER_CALL), dtype=np.int16)
    key = random.integers(KEY_VALUES, size=count)
    first_ambulances = Stream(
        minute=minute,
        node=node,
        off_road_minutes=off_road_minutes,
        job=source,  # a call's first job has the call's own index
        ask=source,
        family=key,
        first=calls.emergency[source],
        takes_unit=np.ones(count, bool),
        draws=draws,
        key=key,
    )
    if not len(calls.extra_call):
        return first_ambulances
    return first_ambulances.merged(_further_ambulances(calls, first_ambulances, random))


def _further_ambulances(calls: Calls, first_ambulances: Stream, random: Random) -> Stream:
    """An entry for each further ambulance that the copied calls took. It shares the first's draws, but not its key."""
    source = first_ambulances.job
    further_by_call = np.bincount(calls.extra_call, minlength=len(calls))
    parent = np.repeat(np.arange(len(source)), further_by_call[source])  # the entry that each one follows
    rank_in_call = np.arange(len(parent)) - np.searchsorted(parent, parent)

    # Sorted by call, the log's further ambulances form one run for each call.
    sorted_by_call = np.argsort(calls.extra_call, kind="stable")
    run_start = further_by_call.cumsum() - further_by_call
    extra = sorted_by_call[run_start[source[parent]] + rank_in_call]  # an index into the `extra_*` arrays

    minutes_later = np.clip(np.nan_to_num(calls.extra_after[extra]), 0, JobTimes.LATEST_FURTHER_MINUTES)
    return replace(
        first_ambulances[parent],
        minute=first_ambulances.minute[parent] + minutes_later,
        job=len(calls) + extra,
        ask=len(calls) + extra,
        first=np.zeros(len(parent), bool),
        key=random.integers(KEY_VALUES, size=len(parent)),
    )
