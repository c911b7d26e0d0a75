"""Whose station each job was, from the log's station column or from its units."""

import re
from dataclasses import dataclass, replace

import numpy as np

from planner.arrays import Bools, Floats, Ints, Texts
from planner.estimation.station_column import Role, judge_column
from planner.estimation.trips import Trips
from planner.model.records import Note
from planner.replay.names import match_names
from planner.replay.service import ServiceModel
from planner.tuning.estimation import HomeStations

UNIT_SUFFIX = re.compile(r"[-_ ]\w{1,2}$")  # as in E01-B


@dataclass(frozen=True, eq=False, kw_only=True)
class Homes:
    """For each job, the station that the log gives it."""

    known: Bools
    post: Ints  # meaningless where it is not known
    column: Role  # what the log's station column holds
    notes: tuple[Note, ...] = ()
    by_unit: bool = False  # the stations were worked out from the units instead

    @property
    def role(self) -> Role:
        """What `post` holds."""
        return "origin" if self.by_unit else self.column


def find_homes(model: ServiceModel, trips: Trips) -> Homes:
    """From the station column if it is an origin, and else from the units, where each keeps to one station."""
    homes = _from_column(model, trips)
    named = model.demand.jobs.unit != ""
    if named.sum() < HomeStations.NAMED_SHARE * len(named):
        return homes
    if homes.column == "origin":
        return _filled_in_by_unit(model, homes, named)
    return _from_units(model, homes, named)


def _from_column(model: ServiceModel, trips: Trips) -> Homes:
    calls = model.calls
    station_of_job = np.r_[calls.station, np.full(len(calls.extra_call), "", object)]
    known, post = match_names(station_of_job, model.posts)
    if known.sum() >= min(HomeStations.FEWEST_MATCHES, HomeStations.MATCHED_SHARE * len(calls)):
        role, note = judge_column(model, known, post, trips)
        return Homes(known=known, post=post, column=role, notes=(note,))
    logged_stations = calls.station[calls.station != ""]
    if not len(logged_stations):
        return Homes(known=known, post=post, column="none")
    text = (
        f"The log's stations, such as {logged_stations[0][:30]!r}, match no post's id or name, "
        f"such as {model.posts[0].id!r}. Make them agree."
    )
    return Homes(known=known, post=post, column="none", notes=(Note("warning", text),))


def _filled_in_by_unit(model: ServiceModel, homes: Homes, named: Bools) -> Homes:
    """A job with a `named` unit but no station, as every further ambulance is, gets that unit's commonest."""
    names, unit = np.unique(model.demand.jobs.unit.astype(str), return_inverse=True)
    jobs_from = np.zeros((len(names), len(model.posts)))  # units by posts
    np.add.at(jobs_from, (unit[homes.known], homes.post[homes.known]), 1)
    unit_has_station = named & jobs_from[unit].any(axis=1)
    commonest = jobs_from.argmax(axis=1)[unit]
    return replace(homes, known=homes.known | unit_has_station, post=np.where(homes.known, homes.post, commonest))


def _from_units(model: ServiceModel, from_column: Homes, named: Bools) -> Homes:
    """Give each `named` unit one station. If their calls do not bear that out, the column's stations stand."""
    demand = model.demand
    names, unit = np.unique(demand.jobs.unit.astype(str), return_inverse=True)
    job_node = demand.node[demand.jobs.call]
    located = named & (job_node >= 0)
    located_unit = unit[located]
    road = np.minimum(model.road_minutes[job_node[located]], HomeStations.FARTHEST_MINUTES)  # those jobs by posts

    # The square root keeps a unit's few far calls from drawing it away from its many near ones.
    best_placed = np.array([np.sqrt(road[located_unit == index]).sum(axis=0).argmin() for index in range(len(names))])
    named_for_post, namesake = _posts_named_alike(names, model)
    unit_home = np.where(named_for_post, namesake, best_placed)

    if not _keep_to_homes(road, unit_home[located_unit]):
        text = "The log's units keep to no one station, so their origins cannot be traced."
        return replace(from_column, notes=(*from_column.notes, Note("measured", text)))
    text = "Each unit's station is taken from its name, or else is the one that lies best for its calls."
    notes = (*from_column.notes, Note("measured", text))
    return Homes(known=named, post=unit_home[unit], column=from_column.column, notes=notes, by_unit=True)


def _posts_named_alike(names: Texts, model: ServiceModel) -> tuple[Bools, Ints]:
    """Whether each unit is called as a post is, such as E01 or E01-B, and which post."""
    stems = np.array([UNIT_SUFFIX.sub("", name) for name in names.tolist()], object)
    name_matches, post_of_name = match_names(names, model.posts)
    stem_matches, post_of_stem = match_names(stems, model.posts)
    return name_matches | stem_matches, np.where(name_matches, post_of_name, post_of_stem)


def _keep_to_homes(road: Floats, home: Ints) -> bool:
    """Whether a job's home is its nearest of all the homes well more often than by chance. `road` is jobs by posts."""
    stations = np.unique(home)
    nearest = stations[road[:, stations].argmin(axis=1)]
    beyond_chance = HomeStations.LOYALTY_MULTIPLE / len(stations)
    needed = np.clip(beyond_chance, HomeStations.LEAST_LOYALTY, HomeStations.MOST_LOYALTY)
    return bool(np.mean(nearest == home) >= needed)
