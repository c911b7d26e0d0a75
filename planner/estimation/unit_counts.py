"""How many units the log itself shows on duty."""

from typing import NamedTuple

import numpy as np

from planner.arrays import Floats, Ints
from planner.demand.jobs import in_progress
from planner.demand.measure import Demand
from planner.estimation.stations import Homes
from planner.replay.service import ServiceModel
from planner.tuning.estimation import UnitCounts


def least_fleet(demand: Demand) -> Ints:
    """By period: the units that the log shows out at once, its rarest peaks aside; 1 where it has no calls."""
    call_period = demand.period[demand.shift]
    fleet = np.ones(demand.period.max() + 1, np.int64)
    for period in np.unique(call_period):
        units_out = demand.units_out[call_period == period]
        fleet[period] = np.quantile(units_out, UnitCounts.FULL_FLEET_QUANTILE, method="lower")
    return fleet


def has_busy_times(demand: Demand) -> bool:
    return bool(demand.jobs.timed.mean() >= UnitCounts.TIMED_SHARE)


def count_units(model: ServiceModel, homes: Homes) -> Ints:
    """Shifts by posts. A station has an n-th unit if, with n - 1 out, it still took the calls that were its to take.

    Counting the units seen would miss a quiet one and count a relief twice.
    """
    demand = model.demand
    call = np.flatnonzero(homes.known[: len(model.calls)] & (demand.node >= 0))
    units = np.zeros((len(demand.period), len(model.posts)), np.int64)
    for post in np.unique(homes.post[call]):
        tally = _tally(model, homes, call, post)
        staffed = _share_taken(tally, demand.period) >= UnitCounts.STAFFED_SHARE
        if not has_busy_times(demand):  # a second call so soon is rare, so all shifts are taken together
            share_taken = tally.taken.sum(axis=0) / (tally.offered.sum(axis=0) + 1)
            staffed[:, 1:] = share_taken[1:] >= UnitCounts.UNTIMED_STAFFED_SHARE
        units[:, post] = np.logical_and.accumulate(staffed, axis=1).sum(axis=1)  # up to the first that is not
    return units[:-1]  # less the row for no shift


class _Tally(NamedTuple):
    """One station's calls: shifts, with a last row for none, by how many of its units were already out."""

    offered: Floats  # it was at least as near as the station that went
    taken: Floats


def _tally(model: ServiceModel, homes: Homes, call: Ints, post: int) -> _Tally:
    """Over those calls, which are located and have a known station."""
    demand = model.demand
    jobs = demand.jobs
    node = demand.node[call]
    offered = call[model.road_minutes[node, post] <= model.road_minutes[node, homes.post[call]]]
    post_jobs = homes.known & (homes.post == post)
    if has_busy_times(demand):
        post_jobs &= jobs.timed
    surely_out_until = np.where(jobs.timed, jobs.end, jobs.start + UnitCounts.SURELY_OUT_MINUTES)
    already_out = in_progress(jobs.start[post_jobs], surely_out_until[post_jobs], jobs.start[offered])

    shape = (len(demand.period), already_out.max() + 1)
    tally = _Tally(offered=np.zeros(shape), taken=np.zeros(shape))
    entry = (demand.shift_row[offered], already_out)
    np.add.at(tally.offered, entry, 1)
    np.add.at(tally.taken, entry, homes.post[offered] == post)
    return tally


def _share_taken(tally: _Tally, period: Ints) -> Floats:
    """Taken over offered, with each shift drawn towards its period, and each period towards the whole log."""
    # The whole log counts as one call, and vouches only for a first unit.
    whole_log_share = np.zeros(tally.taken.shape[1])
    whole_log_share[0] = tally.taken[:, 0].sum() / max(tally.offered[:, 0].sum(), 1)
    same_period = (period[:, None] == period).astype(float)  # shifts by shifts
    period_share = (same_period @ tally.taken + whole_log_share) / (same_period @ tally.offered + 1)
    return (tally.taken + UnitCounts.PRIOR_CALLS * period_share) / (tally.offered + UnitCounts.PRIOR_CALLS)
