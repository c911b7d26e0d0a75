"""How often firefighters would arrive before the ambulance, and the runs that this costs each station."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from planner.arrays import Floats, Ints
from planner.model.records import Post
from planner.policy.triage.accuracy import Estimate

SAME_MINUTES = 1e-3


@dataclass(frozen=True)
class StationRuns:
    """Runs are for a year. Without present practice, all of them count as added."""

    station: str
    name: str
    hot_runs: float
    cold_runs: float
    present_runs: float | None
    added_runs: float
    first_on_scene: float | None  # on its hot runs


@dataclass(frozen=True)
class FireCover:
    first_on_scene: Estimate
    calls: int  # on which the two services were compared
    stations: tuple[StationRuns, ...]


def arrives_first(fire_minutes: Floats, ambulance_minutes: Floats) -> Floats:
    """1 where firefighters are first. A dead heat, as from a shared station, counts as a half."""
    level = np.isclose(fire_minutes, ambulance_minutes, rtol=0, atol=SAME_MINUTES)
    return np.where(level, 0.5 * np.isfinite(fire_minutes), fire_minutes < ambulance_minutes)


def station_runs(
    stations: Sequence[Post],
    sent_from: Ints,
    first: Floats,
    *,
    hot: Floats,
    cold: Floats,
    present: Floats | None,
) -> tuple[StationRuns, ...]:
    """The arrays have an entry a call; the last three are the runs a year that it stands for.

    `sent_from` is an index into `stations`, or -1 where no unit can come.
    """
    answered = sent_from >= 0

    def total(runs: Floats) -> list[float]:
        return np.bincount(sent_from[answered], runs[answered], len(stations)).tolist()

    now: Sequence[float | None] = [None] * len(stations) if present is None else total(present)
    columns = zip(stations, total(hot), total(cold), now, total(hot * first), strict=True)
    return tuple(
        StationRuns(post.site_id, post.name, fast, slow, was, fast + slow - (was or 0), won / fast if fast else None)
        for post, fast, slow, was, won in columns
    )
