"""Kinds of unit in the clean inputs.

With kinds, a post has a *stand* for each: a `Post` of its own, at the same place, which holds the units of that kind.
So a posting order, a closure or a bound needs no second index. The post itself then holds none, and names an area.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from planner.arrays import Bools, Ints
from planner.model.records import Calls, Post, stand_id


def stands_of(posts: Iterable[Post], kinds: Sequence[str]) -> list[Post]:
    """A post's `min_units` counts all kinds together, so no stand has one."""
    stands = []
    for post in posts:
        for kind in kinds:
            most = post.max_units_by_kind.get(kind)
            stands.append(replace(post, id=stand_id(post.id, kind), unit_kind=kind, min_units=0, max_units=most))
    return stands


class SomeCalls(NamedTuple):
    calls: Calls
    numbers: Ints  # the index of each among all the calls


def calls_with(calls: Calls, jobs: Bools) -> SomeCalls:
    """The log as it would be with only those of its units' rows, which are by job."""
    rows = calls.rows
    if rows is None:
        raise ValueError("the log was read without kinds")
    call_of_job = np.r_[np.arange(len(calls)), calls.extra_call]
    kept = np.flatnonzero(jobs)
    kept = kept[np.lexsort((rows.on_scene_after[kept], call_of_job[kept]))]  # NaN sorts last
    is_first = np.diff(call_of_job[kept], prepend=-1) > 0
    first, further = kept[is_first], kept[~is_first]
    index = call_of_job[first]
    busy_minutes = np.r_[calls.busy_minutes, calls.extra_busy_minutes]
    unit = np.r_[calls.unit, calls.extra_unit]
    transported = np.r_[calls.transported, calls.extra_transported]
    some = Calls(
        id=calls.id[index],
        received=calls.received[index],
        dispatched_after=rows.dispatched_after[first],
        en_route_after=rows.en_route_after[first],
        on_scene_after=rows.on_scene_after[first],
        busy_minutes=busy_minutes[first],
        lon=calls.lon[index],
        lat=calls.lat[index],
        priority=calls.priority[index],
        code=calls.code[index],
        station=rows.station[first],
        extra_call=np.searchsorted(index, call_of_job[further]),
        extra_after=np.r_[calls.dispatched_after, calls.extra_after][further],
        extra_busy_minutes=busy_minutes[further],
        extra_unit=unit[further],
        extra_transported=transported[further],
        unit=unit[first],
        transported=transported[first],
        destination=calls.destination[index],
        emergency=calls.emergency[index],
        whole_minutes=calls.whole_minutes,
        other={name: values[index] for name, values in calls.other.items()},
    )
    return SomeCalls(some, index)
