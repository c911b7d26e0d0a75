"""Which of a call's units stops a clock, where a call has several."""

import numpy as np

from planner.arrays import Bools, Ints
from planner.replay.streams import Stream
from planner.simulation.needs import first_arrivals
from planner.simulation.state import NOBODY, Records


def siblings_of(stream: Stream, leads: Ints, is_further: Bools) -> Ints:
    """A row for each of those entries: those of its call that may stop a clock. It fills the row up itself."""
    entries = np.flatnonzero(~is_further)
    entries = entries[np.argsort(stream.family[entries], kind="stable")]
    start = np.searchsorted(stream.family[entries], stream.family[leads])
    end = np.searchsorted(stream.family[entries], stream.family[leads], side="right")
    places = start[:, None] + np.arange((end - start).max(initial=1))
    return entries[np.where(places < end[:, None], places, start[:, None])]


def first_of(served: Records, siblings: Ints, stops_clock: Bools) -> Ints:
    """For each row of `siblings`, the entry of the first unit that counts, or -1. `stops_clock` is by post."""
    first = np.empty(len(siblings), np.int64)
    first_arrivals(served, siblings, stops_clock, first)
    return first


def outcomes_of(served: Records, siblings: Ints, first: Ints) -> Records:
    """What became of each call. Where nothing stopped the clock, no unit ever came."""
    outcomes = served.take(np.where(first >= 0, first, siblings[:, 0]))  # far quicker than an index, for records
    outcomes["load"] = served["load"][siblings[:, 0]]
    never = np.flatnonzero(first < 0)
    for name, value in {
        "minutes": np.inf,
        "road": np.inf,
        "post": NOBODY,
        "on_time": False,
        "from_post": False,
    }.items():
        outcomes[name][never] = value
    return outcomes
