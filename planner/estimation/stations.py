"""What the log's stations and units tell: whose station each job was, and how many units each had."""

import re
from dataclasses import dataclass
from typing import Literal

import numpy as np

from planner.arrays import Bools, Floats, Ints
from planner.demand.jobs import in_progress
from planner.estimation.trips import Trips
from planner.model.records import Note
from planner.replay.service import ServiceModel, match_names

FEWEST = 30  # calls, for a test to count
STAFFED = 0.3  # the least share of the calls that were its to take, for a unit to count as on duty
PRIOR_CALLS = 5  # what the same hours of other days count for, against a shift's own


@dataclass(frozen=True, eq=False)
class Homes:
    """For each job, the station that the log gives it."""

    known: Bools
    post: Ints
    column: Literal["origin", "district", "none"]  # what the log's station is: the unit's, or only the call's
    notes: tuple[Note, ...]
    by_unit: bool = False  # the stations were worked out from the units instead

    @property
    def role(self) -> Literal["origin", "district", "none"]:
        return "origin" if self.by_unit else self.column


def find_homes(model: ServiceModel, trips: Trips) -> Homes:
    """From the station column if it is an origin, and else from the units, where each keeps to one station."""
    calls, jobs = model.calls, model.demand.jobs
    known, post = match_names(np.r_[calls.station, np.full(len(calls.extra_call), "", object)], model.posts)
    column = Homes(known, post, "none", ())
    if known.sum() >= min(FEWEST, len(calls) / 2):
        column = Homes(known, post, *_role(model, known, post, trips))
    elif (given := calls.station != "").any():
        text = f"The log's stations, such as {calls.station[given][0][:30]!r}, match no post's id or name, such as "
        column = Homes(known, post, "none", (Note("warning", f"{text}{model.posts[0].id!r}. Make them agree."),))
    if (named := jobs.unit != "").sum() < len(named) / 2:
        return column
    names, unit = np.unique(jobs.unit.astype(str), return_inverse=True)
    if column.role == "origin":  # further ambulances have no station of their own in the log
        counts = np.zeros((len(names), len(model.posts)))
        np.add.at(counts, (unit[known], post[known]), 1)
        placed = named & counts[unit].any(axis=1)
        return Homes(known | placed, np.where(known, post, counts.argmax(axis=1)[unit]), "origin", column.notes)
    located = named & (model.demand.node[jobs.call] >= 0)
    road = np.minimum(model.road_minutes[model.demand.node[jobs.call[located]]], 60)
    home = np.array([np.sqrt(road[unit[located] == each]).sum(axis=0).argmin() for each in range(len(names))])
    by_name, post_by_name = _by_name(names.tolist(), model)
    home = np.where(by_name, post_by_name, home)
    used = np.unique(home[unit[located]])
    if np.mean(used[road[:, used].argmin(axis=1)] == home[unit[located]]) < max(0.4, min(2 / len(used), 0.6)):
        text = "The log's units keep to no one station, so their origins cannot be traced."
        return Homes(known, post, column.role, (*column.notes, Note("measured", text)))
    text = "Each unit's station is taken from its name, or else is the one that lies best for its calls."
    return Homes(named, home[unit], column.role, (*column.notes, Note("measured", text)), by_unit=True)


def _by_name(names: list[str], model: ServiceModel) -> tuple[Bools, Ints]:
    """A unit called as a post is, such as E01, or E01-B."""
    found, post = match_names(np.array(names, object), model.posts)
    stem, its_post = match_names(np.array([re.sub(r"[-_ ]\w{1,2}$", "", name) for name in names], object), model.posts)
    return found | stem, np.where(found, post, its_post)


def _role(
    model: ServiceModel, known: Bools, post: Ints, trips: Trips
) -> tuple[Literal["origin", "district"], tuple[Note, ...]]:
    """An origin gives way to another station when the nearest is busy, and the trips from there take longer."""
    demand, jobs = model.demand, model.demand.jobs
    call = np.flatnonzero(known[: len(demand.node)] & (demand.node >= 0))
    usual, near = model.nearest(demand.node[call], np.bincount(post[known], minlength=len(model.posts)) > 0)
    call, usual, near = call[usual >= 0], usual[usual >= 0], near[usual >= 0]
    elsewhere, busy, weight, gap = post[call] != usual, np.zeros(len(call), bool), 0.0, 0.0
    for each in np.unique(usual):
        own, its = usual == each, known & (post == each)
        busy[own] = in_progress(jobs.start[its], jobs.end[its], jobs.start[call[own]]) > 0
        if 0 < (count := busy[own].sum()) < own.sum():
            share = count * (1 - count / own.sum())
            weight += share
            gap += share * (elsewhere[own & busy].mean() - elsewhere[own & ~busy].mean())
    further = model.road_minutes[demand.node[call], post[call]] - near
    follows = _follows(trips.travel[call], near, further)
    gives_way = None if weight < FEWEST / 2 else gap / weight > 0.05 + 1 / np.sqrt(weight)
    tests = [test for test in (follows, gives_way) if test is not None]
    text = f"The log's station is the nearest one for {1 - elsewhere.mean():.0%} of calls. It is taken as "
    if tests and all(tests):
        return "origin", (Note("measured", text + "the origin of the unit, since other stations answer from afar."),)
    why = "it does not change when that station is busy" if gives_way is False else "nothing shows otherwise"
    why = "trips from a farther one take little longer" if follows is False else why
    return "district", (Note("measured", f"{text}the call's district, and not the unit's origin: {why}."),)


def _follows(travel: Floats, near: Floats, further: Floats) -> bool | None:
    """Whether a minute of road beyond the nearest station costs at least half what one within it does."""
    timed = np.isfinite(travel + further)
    home, away = timed & (further == 0), timed & (further > 1)
    if min(home.sum(), away.sum()) < FEWEST or np.ptp(near[home]) < 1:
        return None
    slope, start = np.polyfit(near[home], np.minimum(travel[home], np.quantile(travel[home], 0.95)), 1)
    return bool(np.median((travel[away] - start - slope * near[away]) / further[away]) > max(slope, 0.2) / 2)


def count_units(model: ServiceModel, homes: Homes) -> Ints:
    """Shifts by posts. A station has an n-th unit if, with n - 1 out, it still took the calls that were its to take.

    Counting the units seen would miss a quiet one and count a relief twice.
    """
    demand, jobs = model.demand, model.demand.jobs
    call = np.flatnonzero(homes.known[: len(demand.node)] & (demand.node >= 0))
    shift, node, went = demand.shift[call] % len(demand.period), demand.node[call], homes.post[call]
    driven, units = model.road_minutes[node, went], np.zeros((len(demand.period), len(model.posts)), np.int64)
    alike = (demand.period[:, None] == demand.period) * 1.0
    for post in np.unique(went):
        own, its = model.road_minutes[node, post] <= driven, homes.known & (homes.post == post) & jobs.timed
        out = in_progress(jobs.start[its], jobs.end[its], jobs.start[call[own]])
        chances, taken = np.zeros((2, len(demand.period), out.max() + 1))
        np.add.at(chances, (shift[own], out), 1)
        np.add.at(taken, (shift[own], out), went[own] == post)
        # Where a period never had the chance, the whole log speaks, but only for a first unit.
        overall = (np.arange(out.max() + 1) == 0) * taken[:, 0].sum() / max(chances[:, 0].sum(), 1)
        usual = (alike @ taken + overall) / (alike @ chances + 1)
        rate = (taken + PRIOR_CALLS * usual) / (chances + PRIOR_CALLS)
        units[:, post] = (rate >= STAFFED).cumprod(axis=1).sum(axis=1)
    return units[:-1]
