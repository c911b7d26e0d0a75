"""What a plan changes from today: at each station, and for the callers around it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from planner.model.plan import AreaChange, Plan
from planner.model.records import Post
from planner.study import Study

NOTICED = 0.005  # a smaller change in an area's share on time is no gain or loss to speak of


@dataclass(frozen=True)
class PostChange:
    """Units are by shift. Where today's deployment is not known, `today` is empty and `kind` is "planned"."""

    post: Post
    today: Mapping[str, int]
    planned: Mapping[str, int]
    hours_today: float
    hours: float
    kind: Literal["emptied", "opened", "less", "more", "shifted", "same", "planned"]

    @property
    def emptied_shifts(self) -> list[str]:
        return [shift for shift in self.today if shift not in self.planned]


def post_changes(study: Study, plan: Plan) -> list[PostChange]:
    """Each post with units today or in the plan: the emptied first, and then by the size of the change."""
    hours, changes = {shift.name: shift.hours_per_week for shift in plan.shifts}, []
    deployments = plan.today.deployment if plan.today else {}, plan.deployment
    for post in study.posts:
        old, new = ({s: each[s][post.id] for s in hours if each.get(s, {}).get(post.id)} for each in deployments)
        if old or new:
            before, after = (sum(units * hours[shift] for shift, units in each.items()) for each in (old, new))
            changes.append(
                PostChange(post, old, new, before, after, _kind(old, new, after - before) if plan.today else "planned")
            )
    return sorted(changes, key=lambda each: (each.kind != "emptied", -abs(each.hours - each.hours_today)))


def _kind(
    old: Mapping[str, int], new: Mapping[str, int], more: float
) -> Literal["emptied", "opened", "less", "more", "shifted", "same"]:
    if not old or not new:
        return "emptied" if old else "opened"
    return "same" if old == new else "shifted" if abs(more) < 1e-6 else "more" if more > 0 else "less"


def outcome(area: AreaChange) -> Literal["gains", "loses", "unclear"]:
    """Only a change that its interval bears out counts."""
    change, (low, high) = area.on_time - area.on_time_today, area.change_interval
    return "gains" if low > 0 and change >= NOTICED else "loses" if high < 0 and change <= -NOTICED else "unclear"
