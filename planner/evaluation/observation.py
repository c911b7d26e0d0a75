"""From the raw outcome of a replay to one shift's `Responses`."""

from dataclasses import replace
from typing import Any

import numpy as np

from planner.arrays import Bools
from planner.evaluation.basis import Basis, scored_calls
from planner.evaluation.responses import Responses
from planner.model.shifts import DAY_MINUTES
from planner.replay.sample import Dispatches, Sample
from planner.simulation.state import TOLERANCE, Records
from planner.study import Study
from planner.tuning.evaluation import Doubts, Lateness

NO_CALLS = 1e-6  # the weight of a shift without logged calls, so that its own shares are still defined


def observe(study: Study, basis: Basis, shift: int, sample: Sample, run: Dispatches, staffed: Bools) -> Responses:
    """The sample's scored calls in the shift: what each met with, and would have with free units.

    `staffed` is by post. However many calls the sample has, together they weigh as much as the shift's logged ones.
    """
    entries = np.flatnonzero(sample.scored & (sample.shift == shift))
    count = len(entries)
    stream = sample.stream
    served = sample.outcomes(run, entries)
    node = stream.node[entries]
    limit = sample.calls["limit"][entries].astype(float) + TOLERANCE

    open_posts = study.open_in(shift)
    if study.kinds.are_named:  # a what-if may put a unit of a given kind anywhere
        open_posts = study.could_staff(shift) | (staffed & open_posts)
    nodes, node_of_call = np.unique(node, return_inverse=True)  # many calls share one
    first_due = sample.first_choice(entries, staffed, on_our_map=True)
    district = first_due.post
    if study.kinds.are_named:  # districts are drawn on a map, so they cannot depend on what a call asks for
        district = study.first_due(nodes, staffed & study.stands(sample.clock)).post[node_of_call]
    delay = sample.delay(entries, first_due.post)
    travel = sample.travel(first_due.road, entries, first_due.post)
    best_minutes = sample.best_minutes(entries, open_posts)

    def in_reach_of(posts: Bools) -> Bools:
        in_reach = np.zeros(count, bool)
        for kind in sample.clock:
            reach = study.reach(shift, node=node, kind=kind) - stream.off_road_minutes[entries] + TOLERANCE
            road = study.least_reach_minutes(nodes, posts & study.stands([kind]))[node_of_call]
            in_reach |= (road <= reach) & study.admitted[kind, sample.source[entries]]
        return in_reach

    # Counted from the shift's start, so that one night is one day.
    day = (stream.minute[entries] - study.shifts[shift].start_minute) // DAY_MINUTES
    return Responses(
        weight=np.full(count, max(scored_calls(study, shift, sample.clock), NO_CALLS) / max(count, 1)),
        day=day.astype(np.int32),
        source=sample.source[entries],
        node=node,
        **_outcomes(served),
        area=study.nearest(nodes, study.stations).post[node_of_call],
        district=district,
        best_minutes=best_minutes.astype(np.float32),
        has_road=np.isfinite(best_minutes),
        optimism=np.full(count, basis.optimism.get(shift, 0.0)),
        rate_doubt=np.full(count, _rate_doubt(study, basis, shift), np.float32),
        in_reach=in_reach_of(staffed),
        reachable=in_reach_of(open_posts),
        best_case=best_minutes <= limit,
        from_district=delay + travel <= limit,
        with_good_delay=np.minimum(delay, Lateness.GOOD_DELAY_MINUTES) + travel <= limit,
    )


def with_outcomes(responses: Responses, shift: int, sample: Sample, run: Dispatches) -> Responses:
    """The same calls' responses in another replay. What depends on the staffed posts stays as it was."""
    served = sample.outcomes(run, np.flatnonzero(sample.scored & (sample.shift == shift)))
    return replace(responses, **_outcomes(served))


def _outcomes(served: Records) -> dict[str, Any]:
    load = served["load"] - served["load"].sum() / max(len(served), 1)
    return {name: served[name].copy() for name in ("post", "minutes", "on_time")} | {"load": load.astype(np.float32)}


def _rate_doubt(study: Study, basis: Basis, shift: int) -> float:
    """The relative standard error of the call rate at which the shift is replayed: sqrt(season^2 + sampling).

    A promise is for a whole year, so it doubts the seasons that the log lacks. Drawn calls come at an estimated rate,
    whose relative variance is 1 / calls + (that of one day's rate) / days.
    """
    logged_days = study.demand.logged_time.hours / 24
    season = 0.0
    if basis.fitted:
        unseen_share_of_year = max(1 - logged_days / 365, 0)
        season = Doubts.SEASON * unseen_share_of_year
    sampling = 0.0
    if basis.sources[shift] != "logged":
        shift_days = max(logged_days * len(study.shifts[shift].days) / 7, 1)
        sampling = 1 / max(scored_calls(study, shift), 1) + study.demand.rates.day_variance / shift_days
    return float(np.sqrt(season**2 + sampling))
