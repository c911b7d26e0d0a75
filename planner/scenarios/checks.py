"""From a scenario as a user gives it to one that is known to make sense in a study."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from planner.errors import InputError, suggest
from planner.model.records import Hospital, Post
from planner.scenarios.scenario import Scenario, leaves_a_post
from planner.study import Study

FARTHEST_POST_METRES = 2_000  # from a road; a farther one has its longitude and latitude swapped, or mistyped
RANGES = {
    "demand_percent": (-99, 1000),
    "delay_minutes": (-60, 60),
    "busy_minutes": (-240, 600),
    "add_units": (-2000, 500),
}


def resolved(study: Study, scenario: Scenario) -> Scenario:
    """With ids in place of names, shifts in place of their groups, and any hospital in `close` where it belongs.

    A name that is not known stays as it is, for `check` to refuse.
    """
    posts, hospitals = _ids_by_name(study.posts), _ids_by_name(study.hospitals)
    hospitals_as_posts = [name for name in scenario.close if not _id_of(name, posts) and _id_of(name, hospitals)]
    closed_posts = [name for name in scenario.close if name not in hospitals_as_posts]
    closed_hospitals = [*scenario.close_hospitals, *hospitals_as_posts]
    return replace(
        scenario,
        close=tuple(_id_of(name, posts) or name for name in closed_posts),
        unattended=tuple(_id_of(name, posts) or name for name in scenario.unattended),
        close_hospitals=tuple(_id_of(name, hospitals) or name for name in closed_hospitals),
        shifts=study.shifts_named(*scenario.shifts),
    )


def _ids_by_name(places: Sequence[Post] | Sequence[Hospital]) -> dict[str, str]:
    """An id beats another place's name."""
    return {place.name.casefold(): place.id for place in places} | {place.id: place.id for place in places}


def _id_of(name: str, ids: Mapping[str, str]) -> str | None:
    return ids.get(name) or ids.get(name.casefold())


def check(study: Study, scenario: Scenario) -> None:
    """Raises `InputError` unless a `resolved` scenario can be answered."""
    _check_closed_posts(study, scenario)
    _check_closed_hospitals(study, scenario)
    for name, (low, high) in RANGES.items():
        if not low <= getattr(scenario, name) <= high:
            raise InputError(f"{name} is {getattr(scenario, name)}", f"Give a number from {low} to {high}.")
    _check_added_posts(study, scenario)


def _check_closed_posts(study: Study, scenario: Scenario) -> None:
    gone = [study.post_index(post_id) for post_id in (*scenario.close, *scenario.unattended)]
    if study.shifts_named(*scenario.shifts) and not (gone or scenario.add_units):
        cause = "it limits only closures, unattended posts and added units, and there are none"
        raise InputError(cause, "Leave it out; the results are given for each shift.", where="--shift")
    if not leaves_a_post(study, scenario):
        raise InputError("this closes every post, so no call could be answered", "Leave one open, or add one.")


def _check_closed_hospitals(study: Study, scenario: Scenario) -> None:
    ids = [hospital.id for hospital in study.hospitals]
    for name in scenario.close_hospitals:
        if name not in ids:
            remedy = suggest(name, ids) or "Give their file under [hospitals] path."
            raise InputError(f"there is no hospital {name!r}", remedy)
    if ids and len(scenario.close_hospitals) == len(ids):
        raise InputError("this closes every hospital, so no patient could be taken anywhere", "Leave one open.")


def _check_added_posts(study: Study, scenario: Scenario) -> None:
    # A post that was added and then closed is no longer among the study's, but its id would keep a new one closed.
    taken = {post.id for post in study.posts}.union(*study.closed.values())
    for name, (lon, lat) in scenario.add_posts.items():
        if name in taken:
            raise InputError(f"there is already a post {name!r}", "Give the new one another id.")
        _, (metres,) = study.network.snap(np.array([lon]), np.array([lat]))
        if not metres <= FARTHEST_POST_METRES:
            raise InputError(f"the new post {name!r} is far from any road", "Give its longitude, then its latitude.")
