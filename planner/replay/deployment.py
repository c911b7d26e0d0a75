"""Everything that says where units wait and how they move, as one value."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from typing import TypeAlias

from planner.model.plan import Plan
from planner.model.records import Post
from planner.model.saved_scenario import Adjustments
from planner.simulation.policies import MoveUpPolicy

Closed: TypeAlias = Mapping[str, tuple[str, ...]]  # post ids, by the name of the shift


@dataclass(frozen=True, kw_only=True)
class Deployment:
    """It goes by names and positions, so it means the same in any study of the service.

    `evaluation.deployments.deployment_of` makes one from whatever a user may give, and `Study.under` applies it.
    """

    posts: tuple[Post, ...]  # those that it staffs
    orders: Mapping[str, tuple[str, ...]]  # by the name of the shift: a post id for each unit, in posting order
    policy: MoveUpPolicy
    closed: Closed = field(default_factory=dict)  # no unit may be put there, and they count for no ceiling
    adjustments: Adjustments = field(default_factory=Adjustments)  # only a saved scenario has any


def also_closed(closed: Closed, posts: Collection[str], shifts: Iterable[str]) -> Closed:
    """With those posts closed in those shifts too."""
    more = {shift: tuple(dict.fromkeys((*closed.get(shift, ()), *posts))) for shift in shifts}
    return {shift: ids for shift, ids in {**closed, **more}.items() if ids}


def saved_posts(plan: Plan) -> tuple[Post, ...]:
    """The posts that a plan staffs, where they were when it was made."""
    posts = {
        post.key: Post(post.key, post.name, post.lon, post.lat, kind=post.kind, unit_kind=post.unit_kind or "")
        for shift in plan.shifts
        for post in shift.posts
    }
    return tuple(posts.values())
