"""Today's deployment, as the configuration gives it: under [posts], and for each kind that is not planned."""

from collections.abc import Sequence
from pathlib import Path

from planner.config import Config
from planner.errors import InputError
from planner.inputs.deployment import read_deployment
from planner.inputs.plan_file import read_plan
from planner.model.plan import Staffing, StaffingWithPolicy
from planner.model.records import Note, Post, stand_id
from planner.model.shifts import make_shifts


def given_deployment(config: Config, posts: Sequence[Post]) -> Staffing | None:
    """That of [posts] deployment."""
    return None if config.posts.deployment is None else _read(config.posts.deployment, config, posts)


def by_kind(config: Config, posts: Sequence[Post], today: Staffing | None) -> dict[str, Staffing]:
    """The units at each station, for the kinds of which they are known. A kind's own table comes first."""
    planned = [name for name, kind in config.kinds.items() if kind.deployment is None]
    stated = {}
    if today is not None:
        unsorted = {post.id for post in posts} & {key for units in today.values() for key in units}
        if unsorted and len(planned) > 1:
            cause = f"does not say which kind of unit is at {min(unsorted)!r}"
            raise InputError(cause, "Add a column unit_kind.", file=config.posts.deployment)
        stated = {name: _of_kind(today, name, posts) for name in planned}
    for name, kind in config.kinds.items():
        if kind.deployment is not None:
            stated[name] = _of_kind(_read(kind.deployment, config, posts), name, posts)
            if not any(stated[name].values()):
                raise InputError(
                    f"has no units of the kind {name!r}", "Give a post at least one.", file=kind.deployment
                )
    return stated


def _of_kind(staffing: Staffing, kind: str, posts: Sequence[Post]) -> Staffing:
    """A row that names no kind is of this one."""
    return {
        shift: {p.id: n for p in posts if (n := units.get(stand_id(p.id, kind), 0) + units.get(p.id, 0))}
        for shift, units in staffing.items()
    }


def _read(path: Path, config: Config, posts: Sequence[Post]) -> Staffing:
    ids, kinds = [post.id for post in posts], list(config.kinds)
    if path.suffix.lower() == ".json":
        given = read_plan(path).deployment
    else:
        names = [post.name for post in posts]
        given = read_deployment(path, shifts=config.shifts.meanings, post_ids=ids, post_names=names, kinds=kinds)
    known = {stand_id(post_id, kind) for post_id in ids for kind in ("", *kinds)}
    if unknown := {post for units in given.values() for post in units} - known:
        raise InputError(f"there is no post {min(unknown)!r}", "Add it to the posts' file.", file=path)
    if absent := [s.name for s in make_shifts(config.shifts.hours, config.shifts.days) if s.name not in given]:
        remedy = "Today's deployment needs every shift; for one without units, give a post 0."
        raise InputError(f"leaves out the shift {absent[0]!r}", remedy, file=path)
    if not any(given.values()):
        raise InputError("has no units", "Give a post at least one.", file=path)
    return given


def policy_notes(config: Config, given: Staffing | None) -> list[Note]:
    today = config.move_ups.today
    if not isinstance(given, StaffingWithPolicy) or given.policy == today:
        return []
    text = (
        f"The table under [posts] deployment has the move-up policy '{given.policy}', but today's units follow "
        f"[move_ups] today, which is '{today}'. Make the two agree."
    )
    return [Note("warning", text)]
