"""What a saved scenario needs beyond a table of units: its checks, its posting orders, and the way back to one."""

from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np

from planner.config.scenario import ScenarioPost, ScenarioSettings
from planner.errors import InputError
from planner.model.saved_scenario import SavedScenario
from planner.replay.deployment import Closed, Deployment
from planner.study import Study


def check_posts(study: Study, scenario: SavedScenario) -> None:
    stations = set(study.ids_of(np.flatnonzero(study.stations)))
    for post in scenario.posts:
        if post.id in stations or study.split_id(post.id)[1]:
            raise InputError(f"there is already a post {post.id!r}", "Give the new one another id.", where="[posts]")
        study.check_near_roads(post, where="[posts]")


def closures(study: Study, scenario: SavedScenario) -> Closed:
    """By stand, in a study that has the scenario's posts."""
    closed = {}
    for shift, keys in scenario.closed.items():
        study.shift_index(shift)
        stands = tuple(dict.fromkeys(stand for key in keys for stand in study.stand_ids(key)))
        if staffed := [stand for stand in stands if scenario.get(shift, {}).get(stand)]:
            cause = f"post {staffed[0]!r} is closed in {shift}, but has units there"
            raise InputError(cause, "Take its units away, or open it.", where="[closed]")
        if stands:
            closed[shift] = stands
    return closed


def trimmed(study: Study, scenario: ScenarioSettings) -> tuple[ScenarioSettings, list[str]]:
    """Without the shifts and posts that the study no longer has; and those, in words."""
    shifts = {shift.name for shift in study.shifts}
    sites = {post.site_id for post in study.posts} | scenario.posts.keys()

    def is_known(key: str) -> bool:
        return study.split_id(key)[0] in sites

    def known_keys(table: Mapping[str, Sequence[str]]) -> dict[str, tuple[str, ...]]:
        return {shift: tuple(filter(is_known, keys)) for shift, keys in table.items() if shift in shifts}

    units = {
        shift: {key: count for key, count in own.items() if is_known(key)}
        for shift, own in scenario.units.items()
        if shift in shifts
    }
    gone = [f"the shift {shift}" for shift in scenario.units if shift not in shifts]
    staffed = (key for own in scenario.units.values() for key, count in own.items() if count)
    gone += [f"the post {key}" for key in dict.fromkeys(staffed) if not is_known(key)]
    rest = {"units": units, "closed": known_keys(scenario.closed), "order": known_keys(scenario.order)}
    return scenario.model_copy(update=rest), gone


def mended_order(saved: Sequence[str], fresh: Sequence[str]) -> tuple[str, ...]:
    """The units of `fresh`, ranked as in `saved` as far as it has them.

    Ranking them all afresh would undo a search, and pass that loss off as the effect of one edit. A post gives up its
    last units; and a unit that is new comes after as many others as it does in `fresh`.
    """
    unranked = Counter(fresh)
    order = []
    for post in saved:
        if unranked[post]:
            unranked[post] -= 1
            order.append(post)
    ranked = Counter(order)
    for rank, post in enumerate(fresh):
        if ranked[post]:
            ranked[post] -= 1
        else:
            order.insert(rank, post)
    return tuple(order)


def as_scenario(study: Study, deployment: Deployment, *, name: str = "") -> ScenarioSettings:
    """To be edited. It has the deployment's very figures."""
    sites = {post.site_id: post for post in deployment.posts if post.kind != "station"}
    posts = {
        key: ScenarioPost(
            lon=post.lon, lat=post.lat, kind="corner" if post.kind == "corner" else "added", name=post.name
        )
        for key, post in sites.items()
    }
    known = {post.site_id for post in study.posts} | posts.keys()
    closed = {
        shift: tuple(key for key in keys if study.split_id(key)[0] in known)
        for shift, keys in deployment.closed.items()
    }
    policy = deployment.policy
    return ScenarioSettings(
        name=name,
        policy=policy.name,
        slack=None if policy == study.policy_named(policy.name) else policy.slack,
        **vars(deployment.adjustments),
        posts=posts,
        closed={shift: keys for shift, keys in closed.items() if keys},
        units={shift: _counted(study, shift, order) for shift, order in deployment.orders.items()},
        order=dict(deployment.orders),
    )


def _counted(study: Study, shift: str, order: Sequence[str]) -> dict[str, int]:
    """A given kind is always mentioned, or taking its last unit away would bring them all back."""
    return dict.fromkeys(study.given.get(shift, {}), 0) | dict(sorted(Counter(order).items()))
