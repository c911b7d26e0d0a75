"""From a scenario as a user gives it to one that is known to make sense in a study."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from numbers import Integral

import numpy as np

from planner.errors import InputError, suggest
from planner.model.plan import Staffing
from planner.model.records import Hospital, Note, Post
from planner.scenarios.scenario import Scenario, leaves_a_post, units_in_words
from planner.study import Study

FARTHEST_POST_METRES = 2_000  # from a road; a farther one has its longitude and latitude swapped, or mistyped
MOST_UNITS_AT_A_POST = 500
RANGES = {
    "demand_percent": (-99, 1000),
    "delay_minutes": (-60, 60),
    "busy_minutes": (-240, 600),
    "add_units": (-2000, 500),
}


def resolved(study: Study, scenario: Scenario) -> Scenario:
    """With ids in place of names, shifts in place of their groups, and any hospital in `close` where it belongs.

    A post that is left no unit is closed. A name that is not known stays as it is, for `check` to refuse.
    """
    posts, hospitals = _ids_by_name(study.posts), _ids_by_name(study.hospitals)
    hospitals_as_posts = [name for name in scenario.close if not _id_of(name, posts) and _id_of(name, hospitals)]
    closed_posts = [name for name in scenario.close if name not in hospitals_as_posts]
    closed_hospitals = [*scenario.close_hospitals, *hospitals_as_posts]
    units = _units_by_id(scenario.units, posts | {name: name for name in scenario.add_posts})
    emptied = [post_id for post_id, count in units.items() if count == 0]
    return replace(
        scenario,
        close=(*(_id_of(name, posts) or name for name in closed_posts), *emptied),
        units={post_id: count for post_id, count in units.items() if count},
        unattended=tuple(_id_of(name, posts) or name for name in scenario.unattended),
        close_hospitals=tuple(_id_of(name, hospitals) or name for name in closed_hospitals),
        shifts=study.shifts_named(*scenario.shifts),
    )


def _units_by_id(units: Mapping[str, object], ids: Mapping[str, str]) -> dict[str, int]:
    by_id = {}
    for name, count in units.items():
        post_id = _id_of(str(name), ids) or str(name)
        if post_id in by_id:
            raise InputError(f"the units of post {post_id!r} are given twice", "Give them once.", where="--units")
        if isinstance(count, bool) or not isinstance(count, Integral) or not 0 <= int(count) <= MOST_UNITS_AT_A_POST:
            remedy = f"Give the number that it is to have, a whole one from 0 to {MOST_UNITS_AT_A_POST}."
            raise InputError(f"post {post_id!r} cannot have {count!r} units", remedy, where="--units")
        by_id[post_id] = int(count)
    return by_id


def _ids_by_name(places: Sequence[Post] | Sequence[Hospital]) -> dict[str, str]:
    """An id beats another place's name."""
    return {place.name.casefold(): place.id for place in places} | {place.id: place.id for place in places}


def _id_of(name: str, ids: Mapping[str, str]) -> str | None:
    return ids.get(name) or ids.get(name.casefold())


def check(study: Study, scenario: Scenario) -> None:
    """Raises `InputError` unless a `resolved` scenario can be answered."""
    _check_closed_posts(study, scenario)
    _check_held_posts(study, scenario)
    _check_closed_hospitals(study, scenario)
    for name, (low, high) in RANGES.items():
        if not low <= getattr(scenario, name) <= high:
            raise InputError(f"{name} is {getattr(scenario, name)}", f"Give a number from {low} to {high}.")
    _check_added_posts(study, scenario)


def _check_closed_posts(study: Study, scenario: Scenario) -> None:
    gone = [study.post_index(post_id) for post_id in (*scenario.close, *scenario.unattended)]
    if study.shifts_named(*scenario.shifts) and not (gone or scenario.add_units or scenario.units):
        cause = "it limits only closures, unattended posts and changes of units, and there are none"
        raise InputError(cause, "Leave it out; the results are given for each shift.", where="--shift")
    if not leaves_a_post(study, scenario):
        raise InputError("this closes every post, so no call could be answered", "Leave one open, or add one.")


def _check_held_posts(study: Study, scenario: Scenario) -> None:
    closed_before = {post_id for shift, ids in study.closed.items() if scenario.covers(shift) for post_id in ids}
    for post_id in scenario.units:
        if post_id in (*scenario.close, *scenario.unattended):
            how = "closed" if post_id in scenario.close else "unattended"
            raise InputError(f"post {post_id!r} is both {how} and given units", "Leave one out.", where="--units")
        if post_id in closed_before:
            remedy = "Start from a plan in which it is open."
            raise InputError(f"post {post_id!r} is closed in the baseline", remedy, where="--units")
        if post_id not in scenario.add_posts and study.posts[study.post_index(post_id)].max_units == 0:
            raise InputError(f"post {post_id!r} has max_units 0", "Raise that in the posts' file.", where="--units")


def held_post_warnings(study: Study, scenario: Scenario, before: Staffing) -> list[Note]:
    """Where a stated number of units may not be what was meant. `study` has any added posts."""
    texts = []
    for post_id, units in scenario.units.items():
        post = study.posts[study.post_index(post_id)]
        had = {shift: posts.get(post_id, 0) for shift, posts in before.items() if scenario.covers(shift)}
        gaining = [shift for shift, count in had.items() if count < units]
        if gaining and any(count > units for count in had.values()):
            texts.append(
                f"{post.name} had fewer than {units_in_words(units)} in {', '.join(gaining)}, so it gains there while "
                "it loses in other shifts. --shift limits the change."
            )
        if units < post.min_units:
            texts.append(f"{post.name} is held at {units_in_words(units)}, below its min_units of {post.min_units}.")
        if post.max_units is not None and units > post.max_units:
            texts.append(f"{post.name} is held at {units_in_words(units)}, above its max_units of {post.max_units}.")
    return [Note("warning", text) for text in texts]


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
