"""A shift's units, one kind at a time: what every file and page is written from."""

from dataclasses import dataclass

from planner.model.plan import Plan, PostPlan, ShiftPlan
from planner.simulation.policies import MoveUpPolicy, OwnPost, policy_of


@dataclass(frozen=True)
class Level:
    """The post that is held, beside those of the levels before it, once so many units are free."""

    units_free: int
    post: PostPlan
    units_at_post: int
    move_up_at: int | None  # the fewest free units at which one is moved there; None if none ever is


@dataclass(frozen=True)
class Fleet:
    """The units of one kind in one shift. Without [kinds] a shift has one fleet, whose kind has no name."""

    kind: str
    given: bool
    posts: tuple[PostPlan, ...]
    order: tuple[PostPlan, ...]  # a post for each unit
    policy: MoveUpPolicy

    @property
    def order_meaning(self) -> str:
        """What a dispatcher is to do with the posting order."""
        if self.given:
            return "This kind is given: each unit returns to its own post. The order only says which posts matter most."
        return self.policy.words.order_meaning

    @property
    def levels(self) -> list[Level]:
        keys = [post.key for post in self.order]
        levels = []
        for free, post in enumerate(self.order, 1):
            filled_at = (units for units in range(free, len(keys) + 1) if self.policy.ranks_filled(units) >= free)
            levels.append(Level(free, post, keys[:free].count(post.key), move_up_at=next(filled_at, None)))
        return levels


def fleets(plan: Plan, shift: ShiftPlan) -> list[Fleet]:
    """One for each of the plan's kinds, even if it has no unit on duty. A given kind is never moved up."""
    found = []
    for kind, given in [(kind.name, kind.given) for kind in plan.kinds] or [("", False)]:
        posts = {post.key: post for post in shift.posts if (post.unit_kind or "") == kind}
        order = tuple(posts[key] for key in shift.posting_order if key in posts)
        found.append(Fleet(kind, given, tuple(posts.values()), order, OwnPost() if given else policy_of(plan)))
    return found


def planned_posts(plan: Plan, shift: ShiftPlan) -> set[str]:
    """The ids of the posts that hold its `units`: those of a given kind aside."""
    return {post.post_id for fleet in fleets(plan, shift) if not fleet.given for post in fleet.posts}


def kind_column(has_kinds: object) -> tuple[str, ...]:
    """The files of a study without kinds have no such column."""
    return ("unit_kind",) if has_kinds else ()


def kind_cell(kind: str | None) -> tuple[str, ...]:
    """Under that header."""
    return (kind,) if kind else ()
