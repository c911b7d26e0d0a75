"""From a scenario as a user gives it to one that is known to make sense in a study."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from numbers import Integral, Real

from planner.errors import InputError, suggest
from planner.model.plan import Staffing
from planner.model.records import Hospital, Note, Post, stand_id
from planner.model.saved_scenario import ADJUSTMENT_RANGES
from planner.scenarios.responses import responses_of, with_responses
from planner.scenarios.scenario import Scenario, check_kinds, leaves_a_post, units_in_words
from planner.study import Study

MOST_UNITS_AT_A_POST = 500
ADDED_UNITS = -2000, 500


def resolved(study: Study, scenario: Scenario) -> Scenario:
    """With ids in place of names, shifts in place of their groups, and any hospital in `close` where it belongs.

    With [kinds], each post gives way to the stands that it means. A post that is left no unit is closed. A name that
    is not known stays as it is, for `check` to refuse.
    """
    posts = _ids_by_name([post for post in study.posts if not post.unit_kind])
    posts |= {name: name for name in scenario.add_posts}
    hospitals = _ids_by_name(study.hospitals)
    hospitals_as_posts = [name for name in scenario.close if not _id_of(name, posts) and _id_of(name, hospitals)]
    closed_posts = [name for name in scenario.close if name not in hospitals_as_posts]
    closed_hospitals = [*scenario.close_hospitals, *hospitals_as_posts]
    units = _units_by_key(study, scenario.units, posts)
    emptied = [key for key, count in units.items() if count == 0]
    return replace(
        scenario,
        close=_stands(study, [*closed_posts, *emptied], posts),
        units={key: count for key, count in units.items() if count},
        unattended=_stands(study, scenario.unattended, posts),
        close_hospitals=tuple(_id_of(name, hospitals) or name for name in closed_hospitals),
        shifts=study.shifts_named(*scenario.shifts),
        responses=[
            response.model_dump(mode="json", exclude_defaults=True) for response in responses_of(study, scenario)
        ],
    )


def _key(study: Study, name: str, ids: Mapping[str, str]) -> str:
    """A post's id, perhaps with a kind after it."""
    if post_id := _id_of(name, ids):
        return post_id
    post, _, kind = name.rpartition(":")
    if not (post_id := _id_of(post, ids)):
        return study.split_id(name)[0]
    check_kinds(study, [kind], name)
    return stand_id(post_id, kind)


def _stands(study: Study, names: Iterable[str], ids: Mapping[str, str]) -> tuple[str, ...]:
    keys: list[str] = []
    for key in (_key(study, name, ids) for name in names):
        is_whole_post = study.kinds.are_named and key in ids.values()
        keys += [stand_id(key, kind) for kind in study.kinds.names] if is_whole_post else [key]
    return tuple(keys)


def _units_by_key(study: Study, units: Mapping[str, object], ids: Mapping[str, str]) -> dict[str, int]:
    by_key = {}
    for name, count in units.items():
        key = _key(study, str(name), ids)
        if isinstance(count, bool) or not isinstance(count, Integral) or not 0 <= int(count) <= MOST_UNITS_AT_A_POST:
            remedy = f"Give the number that it is to have, a whole one from 0 to {MOST_UNITS_AT_A_POST}."
            raise InputError(f"post {key!r} cannot have {count!r} units", remedy, where="--units")
        if count and key in ids.values():
            key = _only_planned_stand(study, key, int(count))
        if key in by_key:
            raise InputError(f"the units of post {key!r} are given twice", "Give them once.", where="--units")
        by_key[key] = int(count)
    return by_key


def _only_planned_stand(study: Study, post_id: str, units: int) -> str:
    planned = [name for name, is_planned in zip(study.kinds.names, study.kinds.planned, strict=True) if is_planned]
    if len(planned) > 1:
        remedy = f"Write it like {stand_id(post_id, planned[0])}={units}."
        raise InputError(f"{post_id!r} does not say which kind of unit", remedy, where="--units")
    return stand_id(post_id, planned[0])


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
    for name, (low, high) in ADJUSTMENT_RANGES.items():
        if not low <= getattr(scenario, name) <= high:
            raise InputError(f"{name} is {getattr(scenario, name)}", f"Give a number from {low} to {high}.")
    _check_added_units(study, scenario)
    _check_added_posts(study, scenario)
    with_responses(study, scenario)


def _check_added_units(study: Study, scenario: Scenario) -> None:
    low, high = ADDED_UNITS
    if isinstance(scenario.add_units, Mapping):
        check_kinds(study, scenario.add_units, "--add-units")
    for kind, units in scenario.added_by_kind.items():
        if not isinstance(units, Real) or units not in range(low, high + 1):
            raise InputError(f"add_units is {units}", f"Give a number from {low} to {high}.")
        if kind and not study.kinds.planned[study.kinds.names.index(kind)]:
            remedy = f"Say where, as in --units {stand_id(study.posts[0].id, kind)}=1."
            raise InputError(
                f"the deployment of {kind} is given, so no post is chosen for it", remedy, where="--add-units"
            )


def _check_closed_posts(study: Study, scenario: Scenario) -> None:
    gone = [study.post_index(key) for key in (*scenario.close, *scenario.unattended)]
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
        site, _ = study.split_id(post_id)
        if site not in scenario.add_posts and 0 in (
            study.posts[study.post_index(key)].max_units for key in (site, post_id)
        ):
            raise InputError(f"post {post_id!r} has max_units 0", "Raise that in the posts' file.", where="--units")


def held_post_warnings(study: Study, scenario: Scenario, before: Staffing) -> list[Note]:
    """Where a stated number of units may not be what was meant. `study` has any added posts."""
    texts = []
    for post_id, units in scenario.units.items():
        post = study.posts[study.post_index(post_id)]
        had = {shift: posts.get(post_id, 0) for shift, posts in before.items() if scenario.covers(shift)}
        gaining = [shift for shift, count in had.items() if count < units]
        stated = units_in_words(units, post.unit_kind)
        if gaining and any(count > units for count in had.values()):
            texts.append(
                f"{post.name} had fewer than {stated} in {', '.join(gaining)}, so it gains there while "
                "it loses in other shifts. --shift limits the change."
            )
        if units < post.min_units:
            texts.append(f"{post.name} is held at {stated}, below its min_units of {post.min_units}.")
        limits = (study.posts[study.post_index(key)].max_units for key in (post_id, post.site_id))
        if units > (most := min((limit for limit in limits if limit is not None), default=units)):
            texts.append(f"{post.name} is held at {stated}, above its max_units of {most}.")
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
    taken |= {study.split_id(key)[0] for key in taken}
    for name, (lon, lat) in scenario.add_posts.items():
        if name in taken or study.split_id(name)[1]:
            raise InputError(f"there is already a post {name!r}", "Give the new one another id.")
        study.check_near_roads(Post(name, name, lon, lat))
